"""The files that repeat the dependencies and the version agree, and the stub serves."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import voterlib

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
INTEL_MAC = {"sys_platform": "darwin", "platform_machine": "x86_64"}
NEEDED = PROJECT["dependencies"] + sum(PROJECT["optional-dependencies"].values(), [])


def specifiers(lines):
    return {canonicalize_name(r.name): r.specifier for r in map(Requirement, lines)}


def test_the_conda_environment_lists_the_same_requirements():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    *from_pypi, project = pip["pip"]
    listed = [line.replace("matplotlib-base", "matplotlib") for line in conda + from_pypi]
    assert project == "--editable ."
    assert specifiers(listed) == specifiers([*NEEDED, "pip", "python" + PROJECT["requires-python"]])


@pytest.mark.parametrize("system", ["linux", "darwin"])
@pytest.mark.parametrize("processor", ["x86_64", "arm64"])
def test_the_pins_meet_the_requirements(system, processor):
    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    pinned = [Requirement(line) for line in lines if not line.startswith("#")]
    machine = {"sys_platform": system, "platform_machine": processor}
    here = [pin for pin in pinned if not pin.marker or pin.marker.evaluate(machine)]
    pins = {pin.name: str(pin.specifier).removeprefix("==") for pin in here}
    assert len(pins) == len(here)
    assert (pins["numba"] == "0.62.1") == (machine == INTEL_MAC)
    pins["jupyterlab"] = re.search(r"jupyterlab==(\S+)", (ROOT / "Makefile").read_text())[1]
    for name, specifier in specifiers(NEEDED).items():
        assert pins[name] in specifier, name


def test_the_citation_has_this_version_and_credits_the_paper():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    authors = citation["preferred-citation"]["authors"]
    assert citation["version"] == voterlib.__version__
    assert [author["family-names"] for author in authors] == ["Takaguchi", "Masuda"]


def test_a_type_checker_sees_every_export(tmp_path):
    names = [name for name in dir(voterlib) if name != "__version__"]
    lines = ["import voterlib as vl", *(f"reveal_type(vl.{name})" for name in names)]
    lines += ["reveal_type(vl.timing.burstiness([1]))", "vl.simulat", "vl.ring('9')"]
    (script := tmp_path / "user.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", script]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    seen = re.findall(r'Revealed type is "(.*)"', report)
    assert len(seen) == len(names) + 1 and "Any" not in seen and seen[-1].endswith("float")
    assert seen[names.index("simulate")].endswith("runs.Runs")
    assert re.findall(r"error: .*\[(.*)\]", report) == ["attr-defined", "arg-type"]
