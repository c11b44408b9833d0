"""What each release offered still works. The lists in fixtures/released-* never change."""

import inspect
import json
import pickle
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import nbformat
import pandas as pd
import pytest

import voterlib as vl
from voterlib import aliases, cli
from voterlib.suite import parameters, reproduce

FIXTURES = Path(__file__).parent / "fixtures"


def lines(name):
    """The lines of one list, from all releases."""
    paths = sorted(FIXTURES.glob(f"released-*/{name}.txt"))
    assert paths
    return [line for path in paths for line in path.read_text("utf-8").splitlines()]


def signature_fault(found, text):
    """Why a call that suited the signature `text` might not suit `found`, if it might not."""
    old = inspect.signature(eval(f"lambda {text.replace('<factory>', '...')}: 0")).parameters
    new = inspect.signature(getattr(found, "py_func", found)).parameters
    for place, (name, was) in enumerate(old.items()):
        name = list(new)[0] if name == "self" else name
        if name not in new:
            return f"{name} is gone"
        by_place = was.kind not in (was.KEYWORD_ONLY, was.VAR_KEYWORD)
        if by_place and (list(new)[place], new[name].kind) != (name, was.kind):
            return f"{name} has moved"
        if was.default not in (was.empty, ...) and new[name].default != was.default:
            return f"the default of {name} has changed"
    added = [p for p in list(new.values())["self" in old :] if p.name not in old]
    needed = [p for p in added if p.default is p.empty and p.kind != p.VAR_KEYWORD]
    return ", ".join(f"{p.name} is now required" for p in needed)


def test_every_name_and_signature():
    faults = {}
    for line in lines("names"):
        module, _, rest = line.partition(":")
        name, _, signature = rest.partition("(")
        found = reduce(getattr, filter(None, name.split(".")), import_module(module))
        if signature:
            text = signature[:-1].replace("=nan", "=...").replace("=inf", "=1e999")
            faults[line] = signature_fault(found, text)
    assert len(faults) > 400 and {line: fault for line, fault in faults.items() if fault} == {}


@pytest.mark.parametrize(
    "now", [lambda a: 0, lambda b=1, a=0: 0, lambda a, b=2: 0, lambda a, b=1, *, c: 0]
)
def test_a_broken_signature_is_noticed(now):
    assert signature_fault(now, "a, b=1")
    assert not signature_fault(lambda a, b=1, c=2: 0, "a, b=1")


def test_notebooks_keep_their_names_and_parameters():
    for stem, *names in map(str.split, lines("notebooks")):
        notebook = nbformat.read(reproduce.SOURCE / f"{stem}.ipynb", as_version=4)
        assert set(names) <= set(parameters.defaults(notebook)), stem


def test_commands_keep_their_flags(capsys):
    for command, *flags in map(str.split, lines("flags")):
        with pytest.raises(SystemExit):
            cli.main([command, "--help"])
        assert set(flags) <= set(capsys.readouterr().out.replace(",", " ").split())


def test_commands_keep_the_columns_and_row_labels_of_their_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("log.csv").write_text("t,i,j\n0,1,2\n10,1,2\n20,1,2\n30,2,3\n70,3,1\n90,1,3\n200,2,3\n")
    tables = json.loads((FIXTURES / "released-1.1" / "tables.json").read_text("utf-8"))
    for command, columns in tables.items():
        assert cli.main([*command.split(), "table.csv", "--runs=20", "--seed=1", "--force"]) == 0
        table = pd.read_csv("table.csv")
        for column, labels in columns.items():
            assert set(labels) <= set(table[column]), (command, column)


def test_the_figures_keep_the_columns_of_their_tables():
    for name, *columns in (line.split(",") for line in lines("figure_columns")):
        table = pd.read_csv(FIXTURES.parents[1] / "figures" / name, nrows=0)
        assert set(columns) <= set(table.columns), name


def test_an_alias_is_the_module_itself():
    for short, path in aliases.MODULES.items():
        module = import_module(f"voterlib.{path}")
        assert import_module(f"voterlib.{short}") is getattr(vl, short) is module
        assert module.__spec__.name == f"voterlib.{path}"
    with pytest.raises(ModuleNotFoundError):
        import_module("voterlib.lawz")


def test_a_pickle_with_a_released_path_opens_in_a_new_process():
    old = pickle.dumps(vl.PowerLaw(3.5), protocol=0).replace(b"inputs.laws", b"laws")
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer))"
    printed = subprocess.check_output([sys.executable, "-c", code], input=old)
    assert printed == b"PowerLaw(alpha=3.5)\n"


def test_a_star_import_brings_no_module():
    exec("from voterlib import *", names := {})
    assert "simulate" in names and not any(map(inspect.ismodule, names.values()))
