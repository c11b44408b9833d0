"""`mean_time` and `slowdown`. Values must lie within four standard errors of the truth."""

import math
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import voterlib as vl
from voterlib import exact, theory
from voterlib.inputs.model import Model
from voterlib.results import statistics
from voterlib.running import estimators
from voterlib.running.job import MODE_SUMS, Job

LAW, ERLANG, POISSON = vl.PowerLaw(3.5), vl.Gamma(2, mean=3), vl.Exponential()


def assert_near(estimate, truth, error=0.0):
    assert abs(estimate.value - truth) < 4 * math.hypot(estimate.error, error)


@pytest.mark.parametrize("engine", ["direct", "thinning", "active", "dual"])
@pytest.mark.parametrize("rule", ["link", "voter", "invasion"])
def test_every_method_meets_the_exact_solve(kite, engine, rule):
    options = {"rule": rule, "initial": 0.3}
    found = vl.mean_time(kite, ERLANG, 0.008, engine=engine, seed=1, **options)
    assert found.method == (
        "dual" if engine == "dual" else "controls" if rule == "link" else "plain"
    )
    assert found.high - found.value <= 0.008 * found.value
    assert_near(found, exact.mean_time(kite, ERLANG, **options))


@pytest.mark.parametrize("initial", [0.5, 0.03, np.arange(60) < 7], ids=["fair", "rare", "given"])
def test_the_known_means_are_right_to_a_part_in_a_thousand(initial):
    found = vl.mean_time(
        vl.complete(60), POISSON, 0.0005, initial=initial, method="controls", seed=2
    )
    start = initial if np.isscalar(initial) else 7
    assert_near(found, theory.complete_chain_sweeps(60, start) / 29.5)


@pytest.mark.parametrize("graph", [vl.complete(2), vl.ring(3), vl.ring(4)], ids=lambda g: g.name)
def test_tiny_graphs_whose_controls_coincide(graph):
    for initial in (0.5, np.arange(graph.n_nodes) == 0):
        found = vl.mean_time(graph, ERLANG, initial=initial, method="controls", seed=3)
        assert_near(found, exact.mean_time(graph, ERLANG, initial=initial))


@pytest.mark.parametrize("method", ["controls", "dual"])
def test_weights(kite, method):
    plain = statistics.mean(vl.simulate(kite, ERLANG, weight="weight", runs=100_000, seed=4))
    found = vl.mean_time(kite, ERLANG, 0.005, weight="weight", method=method, seed=5)
    assert_near(found, plain.value, plain.error)


@pytest.mark.parametrize("engine", ["direct", "thinning", "active"])
def test_the_modes_add_no_bias_and_take_out_scatter(engine, tmp_path):
    graph = nx.barbell_graph(4, 1)
    nx.set_edge_attributes(graph, {link: 1.0 + sum(link) % 3 for link in graph.edges}, "w")
    options = {"weight": "w", "initial": 0.4, "max_runs": 20_000, "store": tmp_path, "seed": 1}
    with pytest.warns(vl.PrecisionWarning):
        found = vl.mean_time(graph, POISSON, 1e-4, engine=engine, **options)
    plain = statistics.mean(
        vl.simulate(graph, POISSON, weight="w", initial=0.4, runs=400_000, seed=2)
    )
    assert_near(found, plain.value, plain.error)

    (entry,) = vl.Store(tmp_path).entries()
    runs = entry.load()
    for name in MODE_SUMS:
        assert abs(runs.columns[name].mean()) < 4 * stats.sem(runs.columns[name])
    without = vl.Runs({k: v for k, v in runs.columns.items() if k not in MODE_SUMS}, runs.about)
    estimator = estimators.Controls(Model.checked(graph, POISSON, "link", 0.4, None, "w"))
    assert estimator.mean(runs, 0).error < 0.9 * estimator.mean(without, 0).error


def test_a_well_connected_graph_stops_early_but_one_with_a_leaf_does_not():
    graph = vl.random_regular(100, 6, seed=1).to_networkx()
    assert vl.mean_time(graph, vl.LogNormal(1), 0.05, seed=1).runs < 60
    graph.add_edge(0, 100)
    assert vl.mean_time(graph, vl.LogNormal(1), 0.05, seed=1).runs >= 200


def test_slopes_fitted_to_the_other_rows_leave_no_bias():
    """With 12 skewed rows, one fit to all of them is off by dozens of standard errors."""
    x = np.random.default_rng(1).exponential(size=(4000, 12))
    ours = [statistics.controlled(row**2, row[:, None] - 1).mean() for row in x]
    usual = [np.polyfit(row - 1, row**2, 1)[1] for row in x]
    assert abs(np.mean(ours) - 2) < 4 * stats.sem(ours) < abs(np.mean(usual) - 2) / 3


def test_one_seed_gives_one_answer_and_more_precision_reuses_the_runs(tmp_path, monkeypatch):
    def spy(job, first, count, compute=Job.compute):
        computed.extend(range(first, first + count))
        return compute(job, first, count)

    model, computed = (vl.ring(30), LAW), []
    alone = vl.slowdown(*model, 0.01, seed=1, workers=1)
    with ThreadPoolExecutor(3) as pool:
        assert vl.slowdown(*model, 0.01, seed=1, executor=pool) == alone
    monkeypatch.setattr(Job, "compute", spy)
    rough = vl.slowdown(*model, 0.03, seed=1, store=tmp_path)
    assert vl.slowdown(*model, 0.01, seed=1, store=tmp_path) == alone
    assert vl.slowdown(*model, 0.03, seed=1, store=tmp_path) == rough
    assert sorted(computed) == list(range(alone.runs)) and alone.runs > 2 * rough.runs
    (entry,) = vl.Store(tmp_path).entries()
    plain = vl.simulate(*model, seed=1, runs=alone.runs, engine=entry.about.engine)
    assert np.array_equal(entry.load().time, plain.time)


def test_the_averaging_dual_keeps_each_runs_own_time(tmp_path):
    for law in (LAW, POISSON):
        found = vl.mean_time(vl.ring(5), law, 0.1, method="dual", seed=1, store=tmp_path / str(law))
        (entry,) = vl.Store(tmp_path / str(law)).entries()
        plain = vl.simulate(vl.ring(5), law, engine="dual", seed=1, runs=found.runs)
        assert np.array_equal(entry.load().time, plain.time) and not plain.time.all()


def test_the_method_follows_the_work():
    graph = vl.random_regular(2000, 4, seed=1)
    assert vl.mean_time(graph, POISSON, 0.1, seed=1).method == "dual"
    assert vl.mean_time(vl.complete(100), LAW, seed=1).method == "controls"
    star = vl.mean_time(nx.star_graph(29), vl.PowerLaw(5), 0.03, rule="invasion", seed=1)
    assert star.method == "dual"  # once its forward runs have shown how long they are


def test_the_limit_is_labelled_and_close_on_a_complete_graph():
    """There it is exact but for the terms of order 1/N."""
    found = vl.mean_time(vl.complete(8000), POISSON, 0.02, rule="voter", method="limit", seed=1)
    assert "approximate" in str(found)
    assert_near(found, theory.complete_chain_sweeps(8000))


@pytest.mark.parametrize("method", ["controls", "dual"])
def test_censored_runs_give_a_lower_bound_and_no_interval(method):
    found = vl.mean_time(vl.ring(20), LAW, max_time=150, method=method, seed=1)
    assert math.isnan(found.low) and found.bound == statistics.LOWER_BOUND and found.runs == 1000
    assert "max_time" in str(found) and "cap" in str(found)
    assert vl.slowdown(vl.ring(20), LAW, max_time=150, seed=1).bound == statistics.LOWER_BOUND


def test_an_infinite_variance_or_mean_gives_no_interval_and_says_why():
    found = vl.slowdown(nx.path_graph(6), vl.PowerLaw(3.1), seed=1)
    assert math.isnan(found.high) and found.heavy == statistics.INFINITE_VARIANCE
    assert "1,000 runs" in str(found) and "1 silent link" in str(found)
    with pytest.warns(vl.InfiniteMeanWarning) as caught:
        found = vl.mean_time(vl.ring(6), vl.PowerLaw(2.5), max_runs=50, seed=1)
    assert (found.heavy, found.runs, caught[0].filename) == (statistics.INFINITE_MEAN, 50, __file__)


def test_a_tail_that_only_measures_heavy_gives_no_interval_and_claims_no_proof():
    """T is one wait of this law. Nothing is proved of an empirical law on a directed graph."""
    law = vl.Empirical(vl.PowerLaw(3.2).sample(100_000, seed=1))
    found = vl.mean_time(vl.Graph(2, [(0, 1)], directed=True), law, max_runs=2000, seed=1)
    assert math.isnan(found.low) and found.heavy == statistics.HEAVY_IN_SAMPLE
    assert "tail index measures" in str(found) and "infinite" not in str(found)


def test_a_precision_that_rare_silences_put_out_of_reach_is_given_up_early():
    with pytest.warns(vl.PrecisionWarning):
        found = vl.mean_time(vl.complete(2), vl.LogNormal(3), method="dual", seed=1)
    assert found.runs == 20_000 and "rare long silences" in str(found) and not found.heavy
    assert found.low <= math.exp(9) / 4 <= found.high  # half of the mean wait


def test_the_cap_is_reported():
    with pytest.warns(vl.PrecisionWarning, match="300 runs gave ± .*max_runs"):
        found = vl.mean_time(vl.ring(20), LAW, 0.001, max_runs=300, seed=1)
    assert found.high > 1.001 * found.value and "stopped at the cap" in str(found)
    with pytest.warns(vl.PrecisionWarning, match="too little"):
        assert math.isnan(vl.mean_time(vl.ring(20), LAW, 0.5, max_runs=30, seed=1).low)


@pytest.mark.parametrize("method", ["controls", "dual", "plain"])
def test_a_start_that_is_nearly_always_unanimous(method):
    found = vl.mean_time(vl.ring(5), POISSON, 0.1, initial=0.0005, method=method, seed=1)
    assert_near(found, exact.mean_time(vl.ring(5), POISSON, initial=0.0005))


def test_a_unanimous_start():
    assert vl.mean_time(vl.ring(5), LAW, initial=1).high == 0
    assert math.isnan(vl.slowdown(vl.ring(5), LAW, initial=0).value)


@pytest.mark.parametrize("rule", ["link", "voter", "invasion"])
@pytest.mark.parametrize(
    ("graph", "initial"),
    [
        (vl.complete(6), 0.2),
        (vl.complete(6), [0, 1, 1, 0, 0, 0]),
        (vl.ring(7), 0.5),
        (nx.cycle_graph(8), 0.5),
        (vl.ring(7), [1, 0, 0, 0, 0, 1, 1]),
    ],
)
def test_closed_forms_serve_as_the_baseline(graph, initial, rule):
    options = {"rule": rule, "initial": initial}
    bottom = vl.slowdown(graph, ERLANG, 0.2, seed=1, **options).bottom
    assert (bottom.runs, bottom.error) == (0, 0)
    assert bottom.value == pytest.approx(exact.mean_time(graph, vl.Exponential(3), **options))


@pytest.mark.parametrize("initial", [0.3, [1, 0, 1, 0, 0, 0]])
def test_other_starts_on_a_ring_are_simulated(initial):
    assert vl.slowdown(vl.ring(6), ERLANG, 0.2, initial=initial, seed=1).bottom.runs


def test_mean_visits_add_up_to_the_mean_flips():
    model = Model.checked(vl.ring(9), LAW, "link", 0.3, None, None)
    assert estimators.mean_visits(model).sum() == pytest.approx(theory.mean_flips(9, 0.3))


@pytest.mark.parametrize("function", [vl.mean_time, vl.slowdown])
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"precision": 0}, "precision"),
        ({"precision": 5}, "0.01 for 1%"),
        ({"max_runs": 3}, "max_runs"),
        ({"method": "best"}, "controls"),
        ({"method": "controls", "rule": "voter"}, "link rule"),
        ({"method": "controls", "engine": "dual"}, "flips"),
        ({"method": "dual", "engine": "active"}, "dual engine"),
        ({"method": "dual", "initial": [0, 1] * 3}, "initial array"),
        ({"method": "limit"}, "4,000 nodes"),
        ({"workers": 0}, "workers"),
    ],
)
def test_refusals(function, options, words):
    with pytest.raises(ValueError, match=words):
        function(vl.ring(6), LAW, **options)
