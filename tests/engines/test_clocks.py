"""The generator, the ziggurat, the hazards and the skip, each on its own."""

import itertools

import numba
import numpy as np
import pytest
from scipy import stats

import voterlib as vl
from voterlib.engines import clocks, jit, random
from voterlib.running import encoding


@numba.njit
def words(rng, count):
    return [random.word(rng) for _ in range(count)]


@numba.njit
def woken(law, rng, gap, count):
    random.restart(rng, 0)
    out = np.empty((2, count))
    for i in range(count):
        out[0, i], out[1, i] = clocks.wake(law, rng, gap)
    return out


@numba.njit
def hazard(law, t):
    return clocks.hazard(law, t)


@numba.njit
def equilibrium_hazard(law, t):
    return clocks.equilibrium_hazard(law, t)


def test_a_helper_still_works_for_other_code_after_a_kernel_has_used_it():
    """Both functions are new, so they are compiled here and in this order, whatever is cached."""
    law, rng = encoding.clock(vl.PowerLaw(3.5)), encoding.stream(1)
    jit.kernel(lambda law, rng: clocks.wake(law, rng, 3.0))(law, rng)
    ages, waits = numba.njit(woken.py_func)(law, rng, 3.0, 100_000)
    assert 0 <= ages.min() <= ages.max() <= 3 and waits.min() >= 0


def test_the_generator_is_numpys_sfc64():
    theirs, ours = np.random.SFC64(5), encoding.stream(0)
    ours.state[:] = theirs.state["state"]["state"]
    assert words(ours, 100) == theirs.random_raw(100).tolist()


@pytest.mark.parametrize("side", ["left", "right"])
def test_the_binary_search_is_numpys(side):
    values, past_equal = np.array([9, 1, 2, 2, 2, 5, 0]), side == "right"  # sorted from 1 to 6
    for value in range(7):
        found = random.search_sorted.py_func(values, 1, 6, value, past_equal)
        assert found == 1 + np.searchsorted(values[1:6], value, side)


@pytest.mark.parametrize("shape", [0.0, 0.25, 0.5, 2.5, 1e4])
def test_ziggurat_layers_have_equal_areas(shape):
    widths, heights = random.ziggurat(shape)
    areas = widths[:-1] * np.diff(heights)
    np.testing.assert_allclose(areas, areas[0], rtol=1e-10)
    assert heights[-2] < 1 <= heights[-1]


@pytest.mark.parametrize("law", [vl.PowerLaw(3.5), vl.PowerLaw(2.5)], ids=str)
@pytest.mark.parametrize("gap", [3.0, 20.0])
def test_a_skipped_sleep_equals_a_played_one(law, gap):
    check_skip(law, gap, 300_000)


@pytest.mark.parametrize("law", [vl.Weibull(0.4), vl.Gamma(0.2), vl.Exponential()], ids=str)
@pytest.mark.parametrize("gap", [0.5, 5.0])
def test_the_skip_for_other_laws(law, gap):
    check_skip(law, gap, 100_000)


@pytest.mark.parametrize(
    "law", [vl.PowerLawCutoff(1.5, 5), vl.PowerLawCutoff(2, 50), vl.PowerLawCutoff(3.5, 4)], ids=str
)
@pytest.mark.parametrize("gap", [0.5, 8.0])
@pytest.mark.parametrize("skip", [0.0, np.inf])
def test_both_ways_of_waking_a_cutoff_clock_equal_a_plain_replay(law, gap, skip):
    count, seeds = 100_000, itertools.count(3)
    last, due = np.zeros(count), np.zeros(count)
    while (early := due < gap).any():
        last[early] = due[early]
        due[early] += law.sample(early.sum(), next(seeds))
    ours = woken(encoding.clock(law)._replace(skip=skip), encoding.stream(1), gap, count)
    for a, b in zip(ours.round(9), np.round([gap - last, due - gap], 9), strict=True):
        assert stats.ks_2samp(a, b, method="asymp").pvalue > 1e-4


def check_skip(law, gap, count):
    """Short gaps take the rare branch often. Leaving it out would move the laws by over 2%."""
    clock = encoding.clock(law)
    skipped = woken(clock._replace(skip=0.0), encoding.stream(1), gap, count)
    played = woken(clock._replace(skip=np.inf), encoding.stream(2), gap, count)
    for a, b in zip(skipped.round(9), played.round(9), strict=True):
        assert stats.ks_2samp(a, b, method="asymp").pvalue > 1e-4


@pytest.mark.parametrize(
    "law", [vl.Weibull(0.5), vl.Gamma(0.3), vl.Gamma(40), vl.LogNormal(1.5)], ids=str
)
def test_hazards(law):
    clock = encoding.clock(law)
    times = np.geomspace(0.3 if law == vl.Gamma(40) else 1e-4, 8, 40)
    h = np.array([hazard(clock, t) for t in times])
    np.testing.assert_allclose(h, law.pdf(times) / law.survival(times), rtol=1e-9)
    assert h.max() <= clock.bound
    if clock.skip < np.inf:
        h1 = [equilibrium_hazard(clock, t) for t in times]
        expected = law.equilibrium_pdf(times) / law.equilibrium_survival(times)
        np.testing.assert_allclose(h1, expected, rtol=1e-9)
