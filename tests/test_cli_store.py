"""Where the commands keep their results, and how they resume."""

from pathlib import Path

import pytest

import voterlib as vl
from voterlib.cli import main
from voterlib.results.store import Entry

COMMANDS = {
    "simulate": "simulate log.csv --law exponential --runs 20 --workers 1",
    "replay": "replay log.csv --runs 20 --workers 1",
}


@pytest.fixture(autouse=True)
def log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("log.csv").write_text("t,i,j\n0,1,2\n30,2,3\n70,3,1\n80,1,2\n200,2,3\n")


def seeds():
    return {entry.about.seed for entry in vl.Store("runs").entries()}


@pytest.mark.filterwarnings("ignore:.* lacks .* runs")  # a stop can leave a gap among the runs
@pytest.mark.parametrize(("failure", "status"), [(KeyboardInterrupt, 130), (ConnectionError, 1)])
@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_with_no_seed_resumes_until_it_is_done(
    name, failure, status, monkeypatch, capsys
):
    command, save = [*COMMANDS[name].split(), "--store=runs"], Entry.save

    def save_and_fail(*arguments):
        save(*arguments)
        raise failure

    with monkeypatch.context() as patch:
        patch.setattr(Entry, "save", save_and_fail)
        assert main(command) == status
    (begun,) = vl.Store("runs").entries()
    assert len(begun.load()) < 20

    assert main([*command, "--runs=21"]) == 0  # another command
    assert "resuming" not in capsys.readouterr().err and len(begun.load()) < 20
    assert main([*command, "--workers=2"]) == 0
    assert "resuming" in capsys.readouterr().err and len(begun.load()) == 20

    earlier = seeds()
    assert main(command) == 0
    assert seeds() > earlier and not Path("runs/unfinished").exists()


def test_a_mistake_leaves_no_store():
    assert main([*COMMANDS["simulate"].split(), "--store=runs", "--weight=absent"]) == 1
    assert not Path("runs").exists()


@pytest.mark.parametrize(("name", "flag"), [("simulate", "survival"), ("replay", "summary")])
def test_a_tilde_is_the_home_folder(name, flag, tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(home))
    command = [*COMMANDS[name].split(), "--store=~/runs", "--out=~/a.csv", f"--{flag}=~/b.csv"]
    assert main(command) == 0
    assert {path.name for path in home.iterdir()} >= {"runs", "a.csv", "b.csv"}
    assert not Path("~").exists()
    assert main(command) == 1  # since the files exist
