"""The Makefile's choice of an interpreter, and the working copy that `make lab` opens."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tools.lab import lay_out

ROOT = Path(__file__).parents[1]
# An interpreter that claims a version. It makes an environment of copies, and installs nothing.
PYTHON = """#!/bin/sh
case "$1 $2" in
"-c "*) exec {real} -c "import sys; sys.version_info = sys.version = {version}; $2" ;;
"-m venv") rm -rf .venv; mkdir -p .venv/bin; cp "$0" .venv/bin/python; cp "$0" .venv/bin/pip ;;
*) exit {status} ;;
esac
"""


@pytest.fixture
def make(tmp_path):
    for name in ("Makefile", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)

    def setup(minor, install_fails=False):
        """What `make setup` said, if it failed, and else the version that .venv has."""
        python = tmp_path / f"python3.{minor}"
        fields = {"real": sys.executable, "version": (3, minor), "status": int(install_fails)}
        python.write_text(PYTHON.format(**fields))
        python.chmod(0o755)
        command = ["env", "-u", "MAKEFLAGS", "make", "setup", f"PYTHON={python}"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        if done.returncode:
            return done.stdout + done.stderr
        return int(re.search(r"\(3, (\d+)\)", (tmp_path / ".venv/bin/python").read_text())[1])

    return setup


@pytest.mark.parametrize("minor", [10, 15])
def test_a_python_without_wheels_is_refused_at_once(make, tmp_path, minor):
    assert "need Python 3.11 to 3.14" in make(minor) and not (tmp_path / ".venv").exists()


def test_another_python_replaces_the_environment_and_the_same_keeps_it(make, tmp_path):
    assert "Error" in make(12, install_fails=True)
    assert make(13) == 13
    (mine := tmp_path / ".venv" / "mine").touch()
    assert make(13) == 13 and "need Python" in make(15) and mine.exists()
    assert make(14) == 14


def test_the_lab_keeps_edits_to_itself_and_holds_what_the_notebooks_link_to(tmp_path):
    assert lay_out(tmp_path) == []
    for path in [*tmp_path.glob("notebooks/*"), *tmp_path.glob("figures/*.md")]:
        for target in re.findall(r"\]\(((?:\.\./[\w/]+|\w+)\.\w+)[)#]", path.read_text("utf-8")):
            assert (path.parent / target).is_file(), (path.name, target)
    name = "notebooks/16_your_network.ipynb"
    (tmp_path / name).write_text("mine")
    assert lay_out(tmp_path) == [name]
    assert (tmp_path / name).read_text() == "mine" != (ROOT / name).read_text("utf-8")
