"""The share of 95% intervals that hold the truth. Over 400 seeds its standard error is 1.1%."""

import math
from concurrent.futures import Future, ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import voterlib as vl
from voterlib import exact, theory
from voterlib.results import statistics

pytestmark = pytest.mark.slow

ERLANG, POISSON = vl.Gamma(2, mean=3), vl.Exponential()
LEAST_SHARE = 0.95 - 4 * 0.011


class AtOnce(ThreadPoolExecutor):
    """For thousands of tiny calls, whose threads would cost more than their runs."""

    def submit(self, function, *args):
        (future := Future()).set_result(function(*args))
        return future


@pytest.mark.parametrize(
    ("function", "graph", "law", "rule", "precision"),
    [
        (vl.mean_time, vl.ring(30), POISSON, "link", 0.03),  # stops at the least number of runs
        (vl.mean_time, vl.ring(6), ERLANG, "link", 0.04),  # the others stop by the rule
        (vl.mean_time, vl.complete(5), ERLANG, "voter", 0.06),
        (vl.slowdown, vl.as_graph(nx.bull_graph()), ERLANG, "link", 0.1),
    ],
)
def test_light_tails(function, graph, law, rule, precision):
    truth = theory.ring_time(30) if law is POISSON else exact.mean_time(graph, law, rule=rule)
    if function is vl.slowdown:
        truth /= exact.mean_time(graph, vl.Exponential(law.mean))
    options = {"rule": rule, "workers": 1, "executor": AtOnce()}
    found = [function(graph, law, precision, seed=2 * s, **options) for s in range(400)]
    assert all(e.high - e.value <= precision * e.value for e in found)
    assert abs(np.mean([e.low <= truth <= e.high for e in found]) - 0.95) < 4 * 0.011
    assert abs(np.std([(e.value - truth) / e.error for e in found]) - 1) < 4 / math.sqrt(800)


def share_covered(estimates, truth):
    assert len(estimates) == 400
    return np.mean([estimate.low <= truth <= estimate.high for estimate in estimates])


def samples(graph, law, size, **options):
    """400 independent sets of runs."""
    runs = vl.simulate(graph, law, runs=400 * size, **options)
    columns = runs.columns.items()
    return [vl.Runs({k: v[i::400] for k, v in columns}, runs.about) for i in range(400)]


def test_a_leaf_with_log_normal_clocks():
    """On two nodes, T is one equilibrium wait half of the time, and its mean is known."""
    graph, law, truth = vl.complete(2), vl.LogNormal(1.5), math.exp(1.5**2) / 4
    options = {"workers": 1, "executor": AtOnce()}
    found = [vl.mean_time(graph, law, 0.6, seed=seed, **options) for seed in range(400)]
    assert share_covered(found, truth) > LEAST_SHARE

    bursty, poisson = samples(graph, law, 50, seed=1), samples(graph, POISSON, 50, seed=2)
    assert share_covered(list(map(statistics.mean, bursty)), truth) > LEAST_SHARE
    for baseline in (poisson, samples(graph, POISSON, 50, seed=1)):  # independent, then paired
        ratios = list(map(statistics.ratio, bursty, baseline))
        assert share_covered(ratios, 2 * truth) > LEAST_SHARE
    # The case has teeth: the scatter of the sample alone does not cover it.
    assert share_covered([statistics.sample_mean(r.time) for r in bursty], truth) < LEAST_SHARE


def test_a_leaf_on_a_well_mixed_graph_whose_other_scatter_the_controls_take_out():
    graph, law = vl.as_graph(nx.lollipop_graph(8, 1)), vl.LogNormal(1.5)
    truth = vl.mean_time(graph, law, 0.015, seed=400).value
    options = {"workers": 1, "executor": AtOnce()}
    found = [vl.mean_time(graph, law, 0.3, seed=seed, **options) for seed in range(400)]
    assert share_covered(found, truth) > LEAST_SHARE


def test_one_dissenter_has_a_finite_variance_however_heavy_its_tail_looks():
    graph, truth = vl.ring(100), theory.ring_domain_time(100, 1)
    sets = samples(graph, POISSON, 1000, initial=np.arange(100) == 0, seed=1)
    assert np.median([statistics.tail_index(runs).value for runs in sets]) < 2
    assert share_covered(list(map(statistics.mean, sets)), truth) > LEAST_SHARE
    few = statistics.mean(sets[0].first(100))
    assert math.isnan(few.low) and "takes 150 runs" in str(few)
    options = {"initial": np.arange(100) == 0, "workers": 1, "executor": AtOnce()}
    found = [vl.mean_time(graph, POISSON, 0.2, seed=seed, **options) for seed in range(400)]
    assert share_covered(found, truth) > LEAST_SHARE
    found = vl.mean_time(vl.ring(300), POISSON, 0.05, initial=np.arange(300) == 0, seed=1)
    assert abs(found.value - theory.ring_domain_time(300, 1)) < 4 * found.error
