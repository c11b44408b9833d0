"""Each fault that `make mutants` plants still fits its source, and names a test that exists."""

import re
from pathlib import Path

import pytest

from tools.mutants import FAULTS

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_matches_its_source(name):
    file, sound, faulty, *tests = FAULTS[name]
    source = (ROOT / "voterlib" / file).read_text("utf-8")
    assert source.count(sound) == 1 and faulty != sound
    compile(source.replace(sound, faulty), file, "exec")
    for test in tests:
        path, function = re.match(r"(.+)::(\w+)", test).groups()
        assert f"def {function}(" in (ROOT / "tests" / path).read_text("utf-8")
