"""The recipe of docs/extending.md for adding a law, whose example has uniform intervals."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import voterlib as vl
from voterlib.engines import cache, clocks, jit, random
from voterlib.running import encoding


def recipe():
    """The manual's own code."""
    manual = (Path(__file__).parents[2] / "docs" / "extending.md").read_text("utf-8")
    examples = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    (code,) = (example for example in examples if "UniformClock" in example)
    return code


def uniform_law(code, module=__name__):
    names = {"__name__": module, "np": np, "vl": vl}
    exec(code, names)
    return names["Uniform"](mean=3)


@pytest.fixture(scope="module")
def law():
    return uniform_law(recipe())


def test_a_law_may_define_silent_in_place_of_equilibrium_survival():
    code = recipe().partition("class UniformClock")[0]
    assert "def _equilibrium_survival" in code
    law = uniform_law(code.replace("def _equilibrium_survival", "def _silent"), "with_silent")
    assert law.equilibrium_survival([-1, 3, 7]).tolist() == [1, 0.25, 0]


def test_silent_also_overrides_a_built_in_law_and_can_call_it():
    class Squared(vl.Exponential):
        def _silent(self, t):
            return super()._silent(t) ** 2

    assert Squared().equilibrium_survival(1) == pytest.approx(np.exp(-2))
    assert vl.Exponential().equilibrium_survival(1) == pytest.approx(np.exp(-1))


@pytest.mark.parametrize("engine", ["direct", "active", "dual"])
def test_a_new_law_plays_like_a_fine_table_of_its_intervals(law, engine):
    table = vl.Empirical(np.linspace(0, 6, 100_001))
    expected = vl.simulate(vl.ring(6), table, engine="direct", runs=20_000, seed=1)
    found = vl.simulate(vl.ring(6), law, engine=engine, runs=20_000, seed=2)
    assert stats.ks_2samp(found.time, expected.time, method="asymp").pvalue > 1e-4


def test_its_equilibrium_waits_are_those_of_the_law(law):
    clocks.fill(encoding.clock(law), encoding.stream(1), True, waits := np.empty(20_000))
    assert stats.kstest(law.equilibrium_survival(3 * waits), "uniform").pvalue > 1e-4


@pytest.mark.skipif(not jit.IS_TUNED, reason="nothing is cached with an untested numba")
def test_it_is_not_cached_since_an_edit_to_it_would_go_unnoticed(law, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "folder", lambda: tmp_path)
    fill = jit.kernel(clocks.fill.py_func)  # which no other test has compiled
    fill(encoding.clock(law), encoding.stream(1), True, np.empty(1))
    assert not list(tmp_path.iterdir())
    fill(encoding.clock(vl.Exponential()), encoding.stream(1), True, np.empty(1))
    assert len(list(tmp_path.iterdir())) == 1


def test_what_needs_a_hazard_is_refused(law):
    with pytest.raises(ValueError, match="bounded hazard"):
        vl.simulate(vl.ring(6), law, engine="thinning")
    with pytest.raises(ValueError, match="needs a hazard"):
        vl.simulate(vl.ring(6), law, rule="voter", reset="change")


def test_a_clock_built_from_its_code_is_the_clock_of_that_law():
    tables = random.ziggurat(2.5), random.ziggurat(1.5)
    by_hand = clocks.Clock(clocks.POWER, 2.5, 1.5, np.inf, 2.5 / 1.5, 0.5, *tables)
    draws = np.empty((2, 100))
    for clock, out in zip((by_hand, encoding.clock(vl.PowerLaw(3.5))), draws, strict=True):
        clocks.fill(clock, encoding.stream(1), False, out)
    assert np.array_equal(*draws)
