"""No interval has an end that censored runs leave unknown."""

import math

import pytest

import voterlib as vl
from voterlib import statistics

RING, LAW = vl.ring(12), vl.Exponential()
TRUE_MEAN = float(vl.theory.ring_time(12))


def runs(seed, max_time=None):
    return vl.simulate(RING, LAW, runs=400, seed=seed, max_time=max_time)


@pytest.mark.parametrize("max_time", [0.01, 5, 30])
def test_a_censored_mean_has_no_upper_end(max_time):
    mean = statistics.mean(runs(1, max_time))
    assert mean.low < TRUE_MEAN and mean.high == math.inf
    assert "or more" in str(mean) and " to " not in str(mean)
    assert statistics.to_frame({"mean": {0: mean}}, "x").high[0] == math.inf


@pytest.mark.parametrize("seed", [1, 2])  # with one seed, the runs are compared in pairs
def test_a_censored_ratio_holds_the_truth_which_is_one(seed):
    above = statistics.ratio(runs(1), runs(seed, max_time=2))
    below = statistics.ratio(runs(1, max_time=2), runs(seed))
    both = statistics.ratio(runs(1, max_time=2), runs(seed, max_time=4))
    assert above.low == 0 and 1 < above.high < math.inf
    assert 0 < below.low < 1 and below.high == math.inf
    assert (both.low, both.high) == (0, math.inf) and "95%" not in str(both).partition(";")[0]


def test_a_bootstrap_range_is_opened_too():
    heavy = vl.simulate(RING, vl.PowerLaw(2.75), runs=50, seed=1, max_time=5)
    assert statistics.mean(heavy, resample=True).high == math.inf
    assert statistics.ratio(heavy, runs(2), resample=True).high == math.inf


def test_bounds_carry_through_division_and_fits():
    exact = vl.Estimate.normal(2, 0.1)
    at_least = statistics.mean(runs(1, max_time=2))
    at_most = statistics.divide(exact, at_least)
    again = statistics.divide(exact, at_most)
    assert again.bound == statistics.LOWER_BOUND and again.high == math.inf
    assert statistics.divide(at_most, at_least).bound == statistics.UPPER_BOUND
    slope = statistics.exponent([1, 2], [exact, at_least])
    assert slope.bound == statistics.NO_BOUND and math.isnan(slope.high)


@pytest.mark.parametrize("statistic", ["mean", "median"])
def test_a_sweep_gives_a_censored_row_no_upper_end(statistic):
    options = {"statistic": statistic, "max_time": 2, "max_runs": 200, "seed": 1}
    table = vl.sweep({"one": RING, "family": [RING, RING]}, LAW, 0.1, **options)
    assert table.bound.ne("").all() and not table.high.lt(math.inf).any()
