"""`voterlib replay` and `voterlib inspect`."""

import re
import shlex

import pandas as pd
import pytest

import voterlib as vl
from voterlib import cli

LOG = "t,i,j\n0,1,-1\n10,1,2\n20,1,2\n30,2,3\n70,3,-2\n90,1,3\n200,2,3\n"
CYCLE = "time,source,target\n10,a,b\n20,c,a\n30,b,c\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(command, text=LOG):
        (tmp_path / "log.csv").write_text(text)
        return cli.main(shlex.split(command)), *capsys.readouterr()

    return run


def test_replay_writes_the_librarys_runs(run):
    command = (
        "replay log.csv --ignore -1 -2 --runs 50 --seed 3 --unit h --out r.csv --summary s.csv"
    )
    status, out, err = run(command)
    assert (status, err) == (0, "") and "Mean T, in days" in out and "Counting conversations" in out
    contacts = vl.read_contacts("log.csv", ignore=[-1, -2])
    expected = vl.null_models(contacts, runs=50, seed=3, even=True, activity=True)
    table = pd.read_csv("r.csv").query("counting == 'every row'")
    for name, runs in expected.items():
        assert table[table.model == name].time.tolist() == pytest.approx(runs.time)
    assert len(pd.read_csv("s.csv")) == 2 * (7 + 5 + 3)
    assert table[table.model == "as recorded"][["flips", "loops"]].notna().all(axis=None)
    assert "all four together" in out and "looped the record" in out
    assert "--force" in run(command)[2]


@pytest.mark.filterwarnings("default::voterlib.ReadingWarning")
def test_a_warning_gives_the_flag_that_ends_it(run):
    _, _, err = run("replay log.csv --runs 20")
    assert run(f"replay log.csv --runs 20 {re.search('--ignore=[^;]+', err)[0]}")[::2] == (0, "")


@pytest.mark.filterwarnings("default::voterlib.ReadingWarning")
def test_the_gap_and_the_repeats_have_flags(run):
    times = [900 * talk + lag for talk in range(4) for lag in (0, 19, 40, 60)]
    text = "t,i,j\n" + "".join(f"{time},a,b\n{time},b,a\n" for time in times)
    _, _, err = run("replay log.csv --runs 20 --merge", text)
    assert "--repeats=drop" in err and "--gap=30 " in err
    status, out, err = run("replay log.csv --runs 20 --merge --repeats drop --gap 30", text)
    assert (status, err) == (0, "") and "Conversations: 3 intervals" in out
    _, out, _ = run("inspect log.csv --merge --repeats drop --gap 30", text)
    assert "Merged 16 rows into 4 conversations" in out


def test_replay_says_what_it_cannot_conclude(run):
    assert "no verdict" in run("replay log.csv --ignore --runs 20 --max-time 1")[1]
    status, out, _ = run("replay log.csv --runs 20", "i,j,t\na,b,1\nb,c,4\n")
    assert status == 0 and "no link has two contacts" in out
    status, _, err = run("replay log.csv", "i,j,t\na,b,1\nc,d,4\n")
    assert status == 1 and "--largest-component" in err


def test_replay_stops_messages_that_pass_opinions_round_for_ever(run):
    status, out, _ = run("replay log.csv --directed --runs 20 --seed 1", CYCLE)
    assert status == 0 and "runs were censored" in out


def test_inspect_simulates_nothing(run, monkeypatch):
    monkeypatch.setattr("voterlib.running.dispatch.execute", None)
    status, out, _ = run("inspect log.csv")
    assert status == 0 and "5 nodes, 5 links, 7 contacts" in out and "--ignore=-1,-2" in out
    status, out, _ = run("inspect log.csv", "a,b\nb,c\nx,y\n")
    assert status == 0 and "2 components" in out and "no time" in out
    status, _, err = run("inspect log.csv", "a\n")
    assert status == 1 and "line 1" in err
