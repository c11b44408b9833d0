"""Where a file is sought: a ~ in its path, and the folder that an error names."""

import pytest

import voterlib as vl
from voterlib import cli
from voterlib.readers.opinions import parse_initial

LOG = "from,to,time\na,b,1\nb,c,2\nc,a,4\n"


@pytest.fixture(autouse=True)
def home(write, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    write(LOG, "log.csv")
    write("a,1\nb,0\nc,1\n", "views.csv")


def test_the_readers_expand_it():
    assert vl.read_graph("~/log.csv").n_links == vl.read_contacts("~/log.csv").n_contacts == 3
    assert parse_initial("~/views.csv", "abc", {})[0] == [1, 0, 1]


def test_a_name_may_start_with_it(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert vl.read_graph(write(LOG, "~draft.csv").name).n_links == 3


def test_the_commands_expand_it(tmp_path, capsys):
    command = "simulate ~/log.csv --initial=~/views.csv --law exponential --runs 5 --out=~/runs.csv"
    assert cli.main(command.split()) == 0 and (tmp_path / "runs.csv").exists()
    assert "the opinions of 3 nodes" in capsys.readouterr().out


def test_a_missing_file_names_the_folder_that_was_searched(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for read in (vl.read_graph, vl.read_contacts, lambda name: parse_initial(name, "abc", {})):
        with pytest.raises(FileNotFoundError, match="lost.csv") as caught:
            read("data/lost.csv")
        assert f"the folder {tmp_path / 'data'}" in str(caught.value)
