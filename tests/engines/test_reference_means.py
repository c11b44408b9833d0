"""Mean of min(T, cap) against an independent brute-force simulator, within 4 standard errors."""

import math

import networkx as nx
import pytest
from scipy import stats

import voterlib as vl
from voterlib.inputs.laws import parse_law

pytestmark = pytest.mark.slow

GRAPHS = {
    "ring 20": vl.ring(20),
    "ring 50": vl.ring(50),
    "complete": vl.complete(50),
    "extended": vl.extended_ring(100, 4),
    "karate": nx.karate_club_graph(),
}
# (graph, rule): {law: (cap, mean, its standard error)}
REFERENCE = {
    ("ring 20", "link"): {
        "exponential": (1e4, 40.927, 0.13),
        "power:3.5": (1e4, 72.056, 0.29),
        "power:2.5": (1e3, 314.85, 2.5),
        "weibull:0.5": (1e4, 100.89, 0.66),
        "lognormal:1.5": (1e4, 111.03, 0.67),
        "gamma:0.5": (1e4, 59.138, 0.26),
        "gamma:3": (1e4, 28.54, 0.097),
    },
    ("ring 50", "link"): {"power:3.5": (1e5, 456.63, 4.4)},
    ("complete", "link"): {
        "exponential": (1e3, 1.3588, 0.0056),
        "power:3.5": (1e3, 1.363, 0.0067),
        "power:2.5": (1e3, 1.4052, 0.007),
    },
    ("complete", "voter"): {
        "exponential": (1e4, 32.946, 0.12),
        "power:3.5": (1e4, 76.577, 0.5),
        "power:2.5": (500, 379.85, 1.6),
    },
    ("complete", "invasion"): {
        "power:3.5": (1e4, 25.601, 0.088),
        "power:2.5": (1e4, 18.518, 0.053),
    },
    ("extended", "link"): {"exponential": (1e4, 218.51, 2.1), "power:2.5": (1e3, 445.88, 3.3)},
    ("karate", "link"): {"exponential": (1e4, 13.225, 0.041), "power:3.5": (1e3, 16.718, 0.065)},
    ("karate", "voter"): {"exponential": (1e4, 17.968, 0.044), "power:3.5": (1e3, 43.71, 0.19)},
    ("karate", "invasion"): {"exponential": (1e4, 105.8, 0.55), "power:3.5": (1e3, 100.95, 0.53)},
}
ROWS = [(*key, law, *values) for key, laws in REFERENCE.items() for law, values in laws.items()]


@pytest.mark.parametrize(("graph", "rule", "law", "cap", "mean", "error"), ROWS)
def test_reference(graph, rule, law, cap, mean, error):
    """`auto` resolves about 4% of the mean; the others, with fewer runs, about 8%."""
    engines = {"auto": 12_000} | dict.fromkeys(("direct", "thinning", "active", "dual"), 2000)
    if law in ("weibull:0.5", "gamma:0.5"):
        del engines["thinning"]  # their hazards are unbounded
    while engines:
        engine = next(iter(engines))
        options = {"rule": rule, "max_time": cap, "engine": engine, "runs": engines.pop(engine)}
        runs = vl.simulate(GRAPHS[graph], parse_law(law), seed=2011, **options)
        engines.pop(runs.about.engine, None)  # auto's choice would repeat the first of its runs
        assert abs(runs.time.mean() - mean) < 4 * math.hypot(error, stats.sem(runs.time)), engine
