"""Measured and predicted slowdowns under the link rule, against values from far longer runs."""

import math
import warnings
from functools import partial

import numpy as np
import pytest

import voterlib as vl
from voterlib.inputs.laws import parse_law

pytestmark = pytest.mark.slow

# graph: {law: (mean T, its standard error, the slowdown, its standard error)}
REFERENCE = {
    vl.ring(200): {
        "power:3.5": (7345.85, 16.0, 1.7963, 0.0052),
        "weibull:0.5": (10125.2, 20.0, 2.476, 0.0067),
        "gamma:3": (2878.79, 5.2, 0.704, 0.0018),
    },
    vl.extended_ring(500, 4): {
        "power:3.5": (6888.05, 31.0, 1.3398, 0.0085),
        "power:2.5": (12493.0, 56.0, 2.43, 0.0153),
    },
    vl.extended_ring(500, 10): {
        "power:3.5": (581.243, 4.5, 1.1278, 0.012),
        "power:2.5": (716.45, 5.3, 1.3902, 0.0145),
    },
    vl.random_regular(500, 3, seed=1): {
        "power:3.5": (634.918, 0.5, 1.3875, 0.0013),
        "power:2.5": (1207.72, 3.0, 2.6392, 0.0068),
    },
    vl.random_regular(500, 4, seed=1): {
        "power:3.5": (321.114, 0.25, 1.2549, 0.0011),
        "power:2.5": (490.114, 1.0, 1.9153, 0.004),
        "weibull:0.5": (479.942, 0.35, 1.8756, 0.0016),
        "gamma:3": (201.766, 0.071, 0.7885, 0.0004),
    },
    vl.random_regular(500, 10, seed=1): {
        "power:3.5": (83.4716, 0.063, 1.0801, 0.001),
        "power:2.5": (96.9039, 0.15, 1.2539, 0.0021),
    },
    vl.complete(100): {
        "power:3.5": (1.37711, 0.0022, 1.0072, 0.0021),
        "power:2.5": (1.39908, 0.0025, 1.0233, 0.0023),
    },
}
ROWS = [
    pytest.param(graph, parse_law(law), values, id=f"{graph.name}-{law}")
    for graph, laws in REFERENCE.items()
    for law, values in laws.items()
]
FINITE = [row for row in ROWS if vl.tails.tail_bound(*row.values[:2]).bound > 2]


@pytest.fixture
def measure(tmp_path_factory):
    store = tmp_path_factory.getbasetemp() / "slowdowns"  # so that the laws share a baseline
    with warnings.catch_warnings(action="ignore", category=vl.PrecisionWarning):
        yield partial(vl.slowdown, method="controls", store=store)


@pytest.mark.parametrize(("graph", "law", "values"), FINITE)
def test_measured(graph, law, values, measure):
    """Within four standard errors."""
    found = measure(graph, law, 0.01, max_runs=200, seed=1)
    mean, mean_error, ratio, ratio_error = values
    assert abs(found.top.value - mean) < 4 * math.hypot(found.top.error, mean_error)
    assert abs(found.value - ratio) < 4 * math.hypot(found.error, ratio_error)


@pytest.mark.parametrize(("graph", "law", "values"), [row for row in ROWS if row not in FINITE])
def test_measured_with_an_infinite_variance(graph, law, values, measure):
    """One long run can lift a mean by any amount, but it cannot lift the median of five means.

    So the mean of 200 runs must not be too low, nor that median too high. The usual scatter stands
    in for a standard error: the controls divide the variance by 30 on rings, and by 300 otherwise.
    """
    groups = [measure(graph, law, 0.03, max_runs=40, seed=seed) for seed in range(0, 10, 2)]
    assert all(math.isnan(group.error) for group in groups)
    scatter = 1 / math.sqrt(200 * (30 if "ring" in graph.name else 300))
    baseline = np.mean([group.bottom.error / group.bottom.value for group in groups]) / 5**0.5
    share = math.hypot(scatter, baseline)
    mean, mean_error, ratio, ratio_error = values
    for found, truth, error in [
        ([group.top.value for group in groups], mean, math.hypot(scatter * mean, mean_error)),
        ([group.value for group in groups], ratio, math.hypot(share * ratio, ratio_error)),
    ]:
        assert np.mean(found) > truth - 4 * error and np.median(found) < truth + 4 * error


@pytest.mark.parametrize(("graph", "law", "values"), ROWS)
def test_predicted(graph, law, values):
    """Three silent links cut the one exception in two, and the theory takes links one by one."""
    exception = (graph.name, law) == ("extended_ring(500, 4)", vl.PowerLaw(2.5))
    assert vl.theory.slowdown(graph, law) == pytest.approx(
        values[2], rel=0.07 if exception else 0.025
    )
