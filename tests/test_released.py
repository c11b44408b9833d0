"""What each release offered still works. The lists in fixtures/released-* never change.

The lists of 1.2 and later hold only what each added to those before it.
"""

import csv
import inspect
import json
import pickle
import subprocess
import sys
from functools import reduce
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

import voterlib as vl
from voterlib import cli, released
from voterlib.suite import causes, parameters, reproduce
from voterlib.theory.prediction import link_factors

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
    first = 1 if "self" in old else 0
    added = [p for p in list(new.values())[first:] if p.name not in old]
    optional = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    needed = [p for p in added if p.default is p.empty and p.kind not in optional]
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


def test_objects_keep_their_attributes(tmp_path):
    """These exist only on instances, so the list of names cannot hold them."""
    graph, law = vl.ring(4), vl.PowerLaw(5)
    contacts = vl.Contacts([0, 1, 3, 4, 7, 9], [(0, 1), (1, 2), (0, 2)] * 2)
    runs = vl.simulate(graph, law, runs=5, seed=1, store=tmp_path)
    examples = {
        "Causes": causes.Causes(vl.null_models(contacts, runs=5, seed=1)),
        "Contacts": contacts,
        "Empirical": vl.Empirical([1, 2]),
        "Entry": vl.Store(tmp_path).entries()[0],
        "Factors": link_factors(graph, law),
        "Graph": graph,
        "Ratio": vl.slowdown(graph, law, 0.3, seed=1),
        "Runs": runs,
        "Store": vl.Store(tmp_path),
        "Study": vl.Study(tmp_path),
        "Trajectory": vl.trajectory(graph, law, seed=1),
        "Law": law,
    }
    laws = [vl.Exponential(), law, vl.PowerLawCutoff(1.5, 10), vl.Weibull(0.5), vl.Gamma(2)]
    laws += [vl.LogNormal(1), vl.Inertia(0.1), vl.Ageing(1)]
    examples |= {type(law).__name__: law for law in laws}
    for kind, *names in map(str.split, lines("attributes")):
        assert [name for name in names if not hasattr(examples[kind], name)] == [], kind


def test_a_users_own_law_keeps_its_hooks():
    """In a process of its own, since defining a clock registers it."""
    source = (FIXTURES / "released-1.2" / "own_law.txt").read_text("utf-8")
    use = (
        "law = Uniform()\n"
        "waits = law.sample(10_000, seed=1, equilibrium=True)\n"
        "print(law.survival(1), law.equilibrium_survival(1), waits.mean())"
    )
    code = f"import numpy as np\nimport voterlib as vl\n{source}\n{use}"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    survival, equilibrium_survival, mean_wait = map(float, printed.split())
    assert (survival, equilibrium_survival) == (0.5, 0.25)
    standard_error = np.sqrt(2 / 9 / 10_000)  # the waits are triangular from 0 to 2
    assert mean_wait == pytest.approx(2 / 3, abs=4 * standard_error)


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
    releases = [json.loads(path.read_bytes()) for path in FIXTURES.glob("released-*/tables.json")]
    commands = sorted({command for release in releases for command in release})
    assert commands
    for command in commands:
        assert cli.main([*command.split(), "table.csv", "--runs=20", "--seed=1", "--force"]) == 0
        table = pd.read_csv("table.csv")
        for release in releases:
            for column, labels in release.get(command, {}).items():
                assert set(labels) <= set(table[column]), (command, column)


def test_the_figures_keep_the_columns_of_their_tables():
    for name, *columns in csv.reader(lines("figure_columns")):
        table = pd.read_csv(FIXTURES.parents[1] / "figures" / name, nrows=0)
        assert set(columns) <= set(table.columns), name


def test_an_alias_is_the_module_itself():
    for short, path in released.MODULES.items():
        module = import_module(f"voterlib.{path}")
        assert import_module(f"voterlib.{short}") is attrgetter(short)(vl) is module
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
