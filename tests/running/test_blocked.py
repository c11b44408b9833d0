"""The method "blocked". Values must lie within four standard errors of the truth."""

import math
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest

import voterlib as vl
from voterlib import exact
from voterlib.engines import blocking, clocks, jit
from voterlib.inputs import first_waits
from voterlib.inputs.model import Model
from voterlib.results import statistics
from voterlib.running import encoding, estimators, method_choice
from voterlib.running.job import Job

RULES = ["link", "voter", "invasion"]
KARATE, FLORENTINE = nx.karate_club_graph(), nx.florentine_families_graph()


def assert_near(estimate, truth, error=0.0):
    assert abs(estimate.value - truth) < 4 * math.hypot(estimate.error, error)


@pytest.mark.parametrize("clocks", [1, 5, 1000])
@pytest.mark.parametrize("alpha", [2.3, 2.5, 3.2, 6])
def test_the_mean_gaps_of_a_power_law_follow_its_recursion(alpha, clocks):
    """From time w, the least of r first waits takes (a + w) / (r a - 1) more on average."""
    a, wait, expected = alpha - 2, 0.0, {}
    for silent in range(clocks, 0, -1):
        expected[silent] = (a + wait) / (silent * a - 1) if silent * a > 1 else math.inf
        wait += expected[silent]
    found = first_waits.mean_gaps(vl.PowerLaw(alpha, mean=7), clocks)
    assert found[1:] == pytest.approx([expected[r] for r in range(1, len(found))], rel=1e-8)
    assert len(found) - 1 == min(clocks, first_waits.ORDERED_WAITS)


def test_the_mean_gaps_of_other_laws():
    assert first_waits.mean_gaps(vl.Gamma(1), 10**6)[1:] == pytest.approx(1 / np.arange(1, 65))
    assert first_waits.mean_gaps(vl.Empirical([2.0]), 9)[1:] == pytest.approx(0.1, rel=1e-5)
    with pytest.raises(ArithmeticError, match="too irregular"):
        first_waits.mean_gaps(vl.Empirical([2.0]), 10**6)


@jit.kernel
def mean_less_actual(net, waits, work):
    return blocking.mean_less_actual(net, waits, work)


def parts(graph, rule, fired):
    """The number of parts, as the manual defines it."""
    links = list(map(tuple, graph.edges.tolist()))
    everything = nx.Graph(links)
    if rule == "link":
        return nx.number_connected_components(
            nx.restricted_view(everything, [], [e for k, e in enumerate(links) if k not in fired])
        )
    if rule == "voter":
        return max(graph.n_nodes - len(fired), 1)
    unreached = [x for x in everything if x not in fired and fired.isdisjoint(everything[x])]
    return nx.number_connected_components(everything.subgraph(fired)) + len(unreached)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("ordered", [4, 12, 100])
def test_the_kernel_agrees_with_the_definition(rule, ordered):
    rng, not_zero = np.random.default_rng(1), 0
    for graph in map(vl.as_graph, [FLORENTINE, nx.path_graph(14), vl.complete(5), vl.ring(13)]):
        net = encoding.network(graph, rule)
        gaps = rng.random(min(ordered, net.clocks) + 1)
        disagreement = np.r_[0, 0, rng.random(graph.n_nodes - 1)]
        for _ in range(10):
            waits = rng.exponential(size=net.clocks)
            order, times = np.argsort(waits), np.r_[0, np.sort(waits)]
            expected = 0.0
            for silent in range(1, len(gaps)):
                j = net.clocks - silent
                count = parts(graph, rule, set(order[:j].tolist()))
                expected += disagreement[count] * (gaps[silent] - times[j + 1] + times[j])
            work = blocking.new_blocking(graph.n_nodes, gaps, disagreement)
            assert mean_less_actual(net, waits, work) == pytest.approx(expected, abs=1e-12)
            not_zero += expected != 0
    assert not_zero > 10


def test_two_nodes_leave_no_scatter():
    """T is one first wait half of the time, and that has the mean 3 at α = 3.5."""
    found = vl.mean_time(vl.complete(2), vl.PowerLaw(3.5, mean=2), 0.2, seed=1)
    assert found.value == pytest.approx(2 * 1.5, rel=1e-8)


@pytest.mark.parametrize("rule", RULES)
def test_it_meets_the_exact_solve(kite, rule):
    law, options = vl.Gamma(2, mean=3), {"rule": rule, "initial": 0.3}
    found = vl.mean_time(kite, law, 0.005, method="blocked", seed=1, **options)
    assert_near(found, exact.mean_time(kite, law, **options))


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (nx.star_graph(80), {}),  # more clocks than are ordered
        (FLORENTINE, {"rule": "invasion", "opinions": 3}),
        (vl.complete(6), {"rule": "voter", "initial": range(6)}),
    ],
)
def test_it_meets_plain_runs_where_their_variance_is_finite(graph, options):
    law = vl.PowerLaw(5)
    plain = statistics.mean(vl.simulate(graph, law, runs=20_000, seed=1, **options))
    found = vl.mean_time(graph, law, 0.015, method="blocked", seed=2, **options)
    assert_near(found, plain.value, plain.error)


@pytest.mark.parametrize(
    ("graph", "rule", "alpha", "mean", "error"),
    [
        (KARATE, "link", 3.5, 16.746, 0.015),
        (FLORENTINE, "link", 3.2, 27.401, 0.036),
        (nx.path_graph(10), "link", 3.3, 41.43, 0.09),
        (vl.ring(10), "link", 2.75, 36.108, 0.047),
        (vl.complete(10), "voter", 2.75, 24.723, 0.033),
        (FLORENTINE, "invasion", 3.5, 37.695, 0.039),
    ],
)
def test_an_infinite_variance_gets_an_interval_by_itself(graph, rule, alpha, mean, error):
    """The means are from a separate simulator."""
    found = vl.mean_time(graph, vl.PowerLaw(alpha), 0.01, rule=rule, seed=1)
    assert (found.method, found.heavy) == ("blocked", "")
    assert found.high - found.value <= 0.01 * found.value
    assert_near(found, mean, error)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "alpha"),
    [
        (nx.path_graph(4), 3.2),
        (nx.lollipop_graph(14, 1), 3.2),  # a third of the samples never have its leaf fire last
    ],
)
def test_the_intervals_cover_where_those_of_a_plain_average_do_not(graph, alpha):
    """Over 400 samples, the standard error of the share is 1.1%."""
    model = Model.checked(graph, vl.PowerLaw(alpha), "link", 0.5, None, None)
    estimator = estimators.Blocked(model)
    job = estimator.equip(Job.of(model, "dual", seed=1))
    runs = job.compute(0, 400 * 100)
    truth = runs["sum_blocked"].mean()

    def share_covered(estimates):
        return np.mean([estimate.low <= truth <= estimate.high for estimate in estimates])

    ours = [
        statistics.skewed_mean(sample, estimator.variance_at_mean(sample.mean()))
        for sample in runs["sum_blocked"].reshape(400, -1)
    ]
    plain = map(statistics.skewed_mean, runs["time"].reshape(400, -1))
    assert share_covered(ours) > 0.95 - 4 * 0.011 > share_covered(plain)


def test_it_is_chosen_where_it_is_cheaper():
    law = vl.LogNormal(2)
    found = vl.mean_time(FLORENTINE, law, 0.1, seed=1)
    without = vl.mean_time(FLORENTINE, law, 0.2, method="dual", seed=1)
    assert found.method == "blocked" and found.runs < without.runs


def test_one_node_that_splits_the_graph_calls_for_it_under_the_invasion_rule():
    graph = nx.windmill_graph(3, 4)  # no cut has fewer than three links
    assert vl.mean_time(graph, vl.PowerLaw(3.5), 0.1, rule="invasion", seed=1).method == "blocked"
    assert vl.tails.tail_bound(graph, vl.PowerLaw(3.5), rule="invasion").bound == 1.5


def test_two_nodes_under_the_invasion_rule_are_not_taken_for_a_bridge():
    found = vl.mean_time(nx.path_graph(2), vl.PowerLaw(2.8), 0.05, rule="invasion", seed=1)
    assert found.high - found.value <= 0.05 * found.value


def test_a_slowdown_can_ask_for_it_by_name():
    named, chosen = (
        vl.slowdown(nx.path_graph(4), vl.PowerLaw(3.5), 0.05, method=method, seed=seed)
        for seed, method in ((2, "blocked"), (4, "auto"))
    )
    assert (named.method, named.bottom.method) == ("blocked", "dual")
    assert_near(named, chosen.value, chosen.error)


def test_the_formulas_of_a_users_law_are_not_trusted_unasked():
    @dataclass(frozen=True, repr=False)
    class Mine(vl.PowerLaw):
        pass

    class MineClock(clocks.PowerClock, law="Mine"):
        pass

    model = Model.checked(nx.path_graph(4), Mine(3.5), "link", 0.5, None, None)
    assert "by name" in method_choice.why_not_blocked(model)
    assert not estimators.Blocked.obstacle(model)


@pytest.mark.parametrize(
    ("graph", "law", "options", "words"),
    [
        (vl.ring(6), vl.PowerLaw(2.6), {}, "as low as 1.8"),
        (nx.path_graph(4), vl.PowerLaw(3.1), {}, "as low as 2.1"),
        (nx.path_graph(4), vl.PowerLaw(3.1), {"method": "blocked"}, "as low as 2.1"),
        (KARATE, vl.PowerLaw(3.5), {"weight": "weight"}, "no weights"),
        (nx.path_graph(4), vl.PowerLaw(3.5), {"initial": [0, 0, 1, 1]}, "initial array"),
        (nx.path_graph(4), vl.PowerLaw(3.5), {"engine": "active"}, "dual engine"),
        (nx.path_graph(4), vl.PowerLaw(3.5), {"method": "plain"}, "would give an interval"),
    ],
)
def test_where_it_does_not_help_there_is_no_interval(graph, law, options, words):
    found = vl.mean_time(graph, law, max_runs=200, seed=1, **options)
    assert math.isnan(found.low) and found.heavy == statistics.INFINITE_VARIANCE
    assert words in found.remark


def test_a_cut_that_the_search_missed_gives_no_interval():
    """Three links join two complete graphs. At α = 2.3 they make the mean infinite."""
    graph = nx.disjoint_union(nx.complete_graph(6), nx.complete_graph(6))
    graph.add_edges_from([(0, 6), (1, 7), (2, 8)])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("voterlib.inputs.bottlenecks.EXACT_UP_TO", 0)
        found = vl.mean_time(graph, vl.PowerLaw(2.3), max_runs=2000, seed=1)
    assert math.isnan(found.low) and found.heavy


@pytest.mark.parametrize(
    ("graph", "law", "words"),
    [
        (vl.ring(6), vl.Exponential(), "no long first waits"),
        (vl.ring(6), vl.PowerLaw(2.5), "infinite"),
        (vl.Graph(3, [(0, 1), (1, 2), (2, 0)], directed=True), vl.PowerLaw(5), "undirected"),
    ],
)
def test_refusals(graph, law, words):
    with pytest.raises(ValueError, match=words):
        vl.mean_time(graph, law, method="blocked")


def test_a_study_stops_early_only_where_there_can_be_no_interval(tmp_path):
    study = vl.Study(tmp_path, runs=200)
    assert study.slowdown(nx.path_graph(4), vl.PowerLaw(3.1), 0.05).runs == 40
    found = study.slowdown(nx.path_graph(4), vl.PowerLaw(3.5), 0.05)
    assert found.high - found.value <= 0.05 * found.value
    assert study.slowdown(nx.path_graph(4), vl.PowerLaw(3.5), 0.05) == found  # from the store
    median = study.slowdown(nx.path_graph(4), vl.PowerLaw(3.1), 0.2, statistic="median")
    assert median.high - median.value <= 0.2 * median.value
