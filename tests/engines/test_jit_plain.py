"""A version of numba that has not been tested compiles in the plain way, with the same results."""

import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest

from voterlib.engines import jit, jit_plain

pytestmark = pytest.mark.slow

# Between them, these models use every kind of helper and every machine operation.
WORK = """
import numba
import numpy as np
import voterlib as vl
from voterlib.engines import clocks, jit, random
from voterlib.running import encoding, law_behaviour

@numba.njit("int64(int64)")
def declared(n):
    return n

@jit.outline
def factorial(n):
    return 1 if n == 0 else n * factorial(n - 1)

@jit.by_class
def stretch(law): ...

class Stretched(vl.Exponential):
    pass

class StretchedClock(clocks.Clock, law="Stretched"):
    of = classmethod(lambda cls, law: cls.with_fields())
    stretch = numba.njit(lambda self: factorial(declared(3.5)))

    @jit.inline
    def interval(self, rng):
        return stretch(self) * random.exponential(rng)

    equilibrium = interval

def draws(clock):
    clocks.fill(clock, encoding.stream(1), False, out := np.empty(5))
    return out.tolist()

clock = encoding.clock(Stretched())
key = law_behaviour.checked_behaviour(Stretched(), clock, "direct")
results = {"draws": draws(clock), "store key": key}
for engine in ("active", "dual"):
    runs = vl.simulate(vl.ring(12), vl.PowerLaw(3.5), engine=engine, runs=50, seed=1)
    results[engine] = runs.time.tolist(), runs.winner.tolist()
try:
    clock.interval(encoding.stream(1))
except TypeError as error:
    results["called from Python"] = str(error)
"""
WITH_A_NEWER_NUMBA = f"""
import pickle, sys, numba
numba.__version__ = "99.0.0"
sys.modules["voterlib.engines.jit_tuned"] = None  # so that importing it fails
{WORK}
pickle.dump((results, draws(pickle.load(sys.stdin.buffer))), sys.stdout.buffer)
"""


@pytest.mark.filterwarnings("ignore:.* is not consistent")
@pytest.mark.skipif(not jit.IS_TUNED, reason="this numba has no tuned path to compare with")
def test_the_plain_path_gives_the_numbers_and_keys_of_the_tuned_one(tmp_path):
    exec(WORK, tuned := {"__name__": __name__})
    printed = subprocess.check_output(
        [sys.executable, "-c", WITH_A_NEWER_NUMBA],
        input=pickle.dumps(tuned["clock"]),  # as to a worker with another numba
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
    )
    results, draws_of_sent_clock = pickle.loads(printed)
    assert results == tuned["results"] and "called from Python" in results
    assert draws_of_sent_clock == results["draws"]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("version", "is_tested"),
    [("0.61.0", True), ("0.62.1", True), ("0.60.9", False), ("0.62.0rc1", False), ("1.0.0", False)],
)
def test_which_versions_count_as_tested(version, is_tested):
    assert jit.is_tested(version) == is_tested


def test_the_pinned_versions_are_tested_ones():
    """Or a new pin would turn off the cache, and skip its tests, with no failure."""
    pins = (Path(__file__).parents[2] / "requirements.txt").read_text("utf-8")
    versions = re.findall(r"^numba==([^;\s]+)", pins, re.MULTILINE)
    assert versions and all(map(jit.is_tested, versions))


def test_an_undocumented_option_that_numba_has_dropped_is_left_out(monkeypatch):
    monkeypatch.setattr(jit_plain, "_UNDOCUMENTED", {"_dropped", "nogil"})
    kernel = jit_plain.kernel(lambda: 1, {"_dropped": False, "nogil": True})
    assert kernel() == 1
    assert kernel.dispatcher().targetoptions["nogil"]
