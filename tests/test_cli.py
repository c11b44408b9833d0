import io
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import voterlib as vl
from voterlib.cli import main

SIMULATE = ["simulate", "edges.csv", "--law", "power:3.5", "--runs", "5e1"]


@pytest.fixture(autouse=True)
def edges(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("edges.csv").write_text("source,target,weight\na,b,1\nb,c,2\nc,a,1\nc,d,3\n")


@pytest.mark.parametrize("arguments", ["--version", "--help", "simulate -h", "reproduce -h"])
def test_help_and_version_load_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "voterlib", *arguments.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "voterlib" in done.stdout and "voterlib.cli" in loaded
    assert not loaded & {"numpy", "pandas", "nbformat", "papermill"}


def test_the_table_holds_the_librarys_runs_and_their_baseline(capsys):
    options = "--seed 4 --weight weight --initial 0,1,1,0 --max-time 3 --count-flips --workers 1"
    assert main([*SIMULATE, *options.split(), "--out", "runs.csv", "--survival", "s.csv"]) == 0
    graph = vl.read_graph("edges.csv")
    same = dict(runs=50, weight="weight", initial=[0, 1, 1, 0], max_time=3, count_flips=True)
    runs = vl.simulate(graph, vl.PowerLaw(3.5), seed=4, **same)
    baseline = vl.simulate(graph, vl.Exponential(), seed=5, **same)
    table = pd.read_csv("runs.csv")
    np.testing.assert_allclose(table["time"], runs.time, rtol=1e-12)
    np.testing.assert_array_equal(table["flips"], runs.flips)
    np.testing.assert_allclose(table["baseline_time"], baseline.time, rtol=1e-12)
    assert set(pd.read_csv("s.csv")["law"]) == {"power:3.5", "baseline"}
    printed = capsys.readouterr().out
    assert repr(runs) in printed and str(vl.statistics.ratio(runs, baseline)) in printed


def test_an_existing_table_is_replaced_only_by_force(capsys):
    Path("runs.csv").write_text("mine")
    assert main([*SIMULATE, "--out", "runs.csv"]) == 1
    printed = capsys.readouterr()
    assert "--force" in printed.err and not printed.out
    assert Path("runs.csv").read_text() == "mine"
    assert main([*SIMULATE, "--out", "runs.csv", "--force", "--seed", "1"]) == 0
    assert len(pd.read_csv("runs.csv")) == 50


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--out edges.csv --force", "is the input file"),
        ("--out nowhere/runs.csv", "no folder nowhere"),
        ("--out .", "is a folder"),
        ("--out a.csv --survival ./a.csv", "the same file"),
        ("--out a.csv --law power:2", "alpha"),
        ("--law pareto:3", "the law must be one of"),
        ("--runs 0", "runs must be at least 1"),
        ("--precision 5", "0.01 for 1%"),
        ("--max-runs 500", "--precision"),
        ("--noise 0.1", "--times"),
        ("--zealots a=0,b=1", "--times follows"),
        ("--zealots a", "LABEL=OPINION"),
        ("--law ageing:1", "--ages="),
        ("--initial half", "--initial must be"),
        ("--weight wieght", "wieght"),
        ("--engine dual --count-flips", "flips"),
        ("--encoding klingon", "with --encoding"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(options, message, capsys):
    assert main([*SIMULATE, *options.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("voterlib: error: ") and message in line
    assert [path.name for path in Path().iterdir()] == ["edges.csv"]


def test_a_malformed_command_gets_one_line(capsys):
    with pytest.raises(SystemExit, match="2"):
        main([*SIMULATE, "--runs", "2.5"])
    (line,) = capsys.readouterr().err.splitlines()
    assert "'2.5' is not a whole number" in line


def test_the_readers_options_and_the_largest_component(capsys):
    Path("edges.csv").write_text("A title\n1\t0,5\t2\n2\t1,5\t3\n8\t1\t9\n")
    options = ["--skip=1", "--header=False", r"--delimiter=\t", "--decimal=,", "--columns=i w j"]
    assert main([*SIMULATE, *options]) == 1
    assert "--largest-component" in capsys.readouterr().err
    assert main([*SIMULATE, *options, "--largest-component", "--initial=0,1,0", "--seed=1"]) == 0


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_name_that_the_terminal_cannot_show_is_escaped(monkeypatch, encoding):
    Path("edges.csv").rename("сеть.csv")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), encoding))
    assert main(["simulate", "сеть.csv", *SIMULATE[2:]]) == 0
    assert written.getvalue().startswith(rb"\u0441\u0435\u0442\u044c.csv: 4 nodes")


def test_precision(capsys):
    command = ["simulate", "edges.csv", "--law=weibull:0.5", "--precision=5%", "--seed=1"]
    assert main([*command, "--weight=weight"]) == 0
    expected = vl.slowdown(
        vl.read_graph("edges.csv"), vl.Weibull(0.5), 0.05, weight="weight", seed=1
    )
    printed = capsys.readouterr().out
    assert f"Slowdown: {expected}" in printed and str(expected.top) in printed
    assert "median" not in printed
    assert main([*command, "--out=runs.csv", "--runs=30"]) == 0
    assert len(pd.read_csv("runs.csv")) == 30


def test_variants(capsys):
    flags = "--directed --rule voter --ages zero --reset change --opinions 3 --zealots a=2"
    assert main([*SIMULATE, "--law=ageing:1", "--max-time=99", "--seed=1", *flags.split()]) == 0
    options = {"rule": "voter", "ages": "zero", "reset": "change", "opinions": 3, "max_time": 99}
    graph = vl.read_graph("edges.csv", directed=True)
    runs = vl.simulate(graph, vl.Ageing(1), zealots={"a": 2}, runs=50, seed=1, **options)
    printed = capsys.readouterr().out
    assert repr(runs) in printed and "exponential clocks of mean 1" in printed


def test_opinions_come_from_a_file_that_is_never_overwritten(capsys):
    Path("edges.csv").write_text("source,target\nZoe,Ann\nAnn,Bo\nfar,away\n")
    Path("start.csv").write_text("name,opinion\nZoe,1\nAnn,0\nBo,0\nfar,1\n")
    command = [*SIMULATE, "--directed", "--largest-component", "--initial=start.csv", "--seed=1"]
    assert main([*command, "--out=runs.csv"]) == 0
    assert set(pd.read_csv("runs.csv")["winner"]) == {1}
    assert "Left out 'far'" in capsys.readouterr().out
    assert main([*command, "--out=start.csv", "--force"]) == 1
    assert "is the input file" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "flag", "counts"),
    [
        ("a b 1\nb c 0\n", "--zero-weights=drop", "3 nodes, 1 links"),
        ("user,item\n1,1\n1,2\n", "--bipartite=true", "3 nodes, 2 links"),
        ("i,j,relation\na,b,x y\nb,c,z\n", "--relation='x y'", "3 nodes, 1 links"),
        ("i,j\n1.5E+17,2\n2,3\n", "--literal-labels=true", "3 nodes, 2 links"),
    ],
)
def test_advice_can_be_pasted(capsys, text, flag, counts):
    Path("edges.csv").write_text(text)
    assert main(["inspect", "edges.csv"]) == 0
    assert flag in capsys.readouterr().out
    assert main(["inspect", "edges.csv", *shlex.split(flag)]) == 0
    printed = capsys.readouterr().out
    assert counts in printed and flag not in printed


def test_times(capsys):
    flags = "--noise 0.1 --initial distinct --times 0,2 --seed 1 --out c.csv"
    assert main([*SIMULATE, *flags.split()]) == 0
    options = {"noise": 0.1, "initial": range(4), "runs": 50, "seed": 1}
    expected = vl.curves(vl.read_graph("edges.csv"), vl.PowerLaw(3.5), [0, 2], **options)
    table = pd.read_csv("c.csv")
    np.testing.assert_allclose(table[expected.columns][:2], expected)
    assert list(table.law) == ["power:3.5"] * 2 + ["baseline"] * 2
