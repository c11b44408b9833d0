"""Messages carry the options that they name, and the command line spells those as flags."""

import ast
import pickle
import re
import shlex
from pathlib import Path

import pytest

import voterlib as vl
from voterlib import cli
from voterlib.cli.arguments import READER_OPTIONS, as_flag
from voterlib.inputs.options import Option, OptionError, spelt_by

READERS = sorted(Path(vl.__file__).with_name("readers").glob("*.py"))


def test_an_error_carries_its_options(tmp_path):
    (path := tmp_path / "log.csv").write_text("i,j,t\na,b,01/02/2024\nb,c,02/03/2024\n")
    with pytest.raises(OptionError, match="Give dayfirst=True or dayfirst=False") as caught:
        vl.read_contacts(path)
    assert caught.value.options == (Option("dayfirst", True), Option("dayfirst", False))
    assert caught.value.cause == "log.csv: line 2: '01/02/2024' is ambiguous"
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.options) == (str(caught.value), caught.value.options)


@pytest.mark.parametrize("value", ["i j t", "it's", "$HOME `id`", "{0}", ""])
def test_a_flag_reaches_the_command_with_its_value(value):
    with spelt_by(as_flag):
        error = OptionError("a {cause}", "{}", Option("zero_weights", value))
    assert shlex.split(str(error).removeprefix("a {cause}. ")) == [f"--zero-weights={value}"]
    assert str(Option("zero_weights", value)) == f"zero_weights={value!r}"


def test_a_label_that_looks_like_advice_stays_as_it_is(tmp_path, capsys):
    (path := tmp_path / "links.csv").write_text("source,target\nuse header=True,b\nb,c\n")
    assert cli.main(["inspect", str(path)]) == 0
    printed = capsys.readouterr().out
    assert "'use header=True'" in printed and "(--columns changes this)" in printed


def spelt_options(source):
    """The options that the strings of some code spell out. Docstrings and bytes do not count."""
    tree = ast.parse(source)
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    texts = [
        node.value
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings
    ]
    return re.findall(rf"\b({'|'.join(READER_OPTIONS)})=", "\n".join(texts))


def test_no_reader_spells_an_option_itself():
    assert spelt_options('"""header=True"""\nraise ValueError(f"give skip={n}")') == ["skip"]
    found = {path.name: spelt_options(path.read_text("utf-8")) for path in READERS[1:]}
    assert READERS[0].name == "__init__.py"  # whose strings are parts of docstrings
    assert {name: options for name, options in found.items() if options} == {}
