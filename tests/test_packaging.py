"""The files that repeat the dependencies and the version agree with pyproject.toml."""

import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import voterlib

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
NEEDED = PROJECT["dependencies"] + sum(PROJECT["optional-dependencies"].values(), [])


def specifiers(lines):
    return {canonicalize_name(r.name): r.specifier for r in map(Requirement, lines)}


def test_the_conda_environment_lists_the_same_requirements():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    *from_pypi, project = pip["pip"]
    listed = [line.replace("matplotlib-base", "matplotlib") for line in conda + from_pypi]
    assert project == "--editable ."
    assert specifiers(listed) == specifiers([*NEEDED, "pip", "python" + PROJECT["requires-python"]])


def test_the_pins_meet_the_requirements():
    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    for name, specifier in specifiers(NEEDED).items():
        assert pins[name] in specifier, name


def test_the_citation_has_this_version_and_credits_the_paper():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    authors = citation["preferred-citation"]["authors"]
    assert citation["version"] == voterlib.__version__
    assert [author["family-names"] for author in authors] == ["Takaguchi", "Masuda"]
