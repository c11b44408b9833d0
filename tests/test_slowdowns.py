"""Measured and predicted slowdowns under the link rule, against values from far longer runs."""

import math

import pytest

import voterlib as vl
from voterlib.inputs.laws import parse_law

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


@pytest.mark.filterwarnings("ignore::voterlib.PrecisionWarning")
@pytest.mark.parametrize(("graph", "law", "values"), ROWS)
def test_measured(graph, law, values, tmp_path_factory):
    """Within four standard errors. With an infinite variance, the usual scatter stands in."""
    store = tmp_path_factory.getbasetemp() / "slowdowns"  # so that the laws share a baseline
    found = vl.slowdown(graph, law, 0.03, method="controls", max_runs=200, seed=1, store=store)
    mean, mean_error, ratio, ratio_error = values
    share = found.top.error / found.top.value
    assert math.isnan(share) == (vl.tails.tail_bound(graph, law).bound <= 2)
    if math.isnan(share):  # the controls divide the variance by 30 on rings, and 300 otherwise
        share = 1 / math.sqrt(200 * (30 if "ring" in graph.name else 300))
    assert abs(found.top.value - mean) < 4 * math.hypot(share * mean, mean_error)
    share = math.hypot(share, found.bottom.error / found.bottom.value)
    assert abs(found.value - ratio) < 4 * math.hypot(share * ratio, ratio_error)


@pytest.mark.parametrize(("graph", "law", "values"), ROWS)
def test_predicted(graph, law, values):
    """Three silent links cut the one exception in two, and the theory takes links one by one."""
    exception = (graph.name, law) == ("extended_ring(500, 4)", vl.PowerLaw(2.5))
    assert vl.theory.slowdown(graph, law) == pytest.approx(
        values[2], rel=0.07 if exception else 0.025
    )
