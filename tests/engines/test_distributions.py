"""Every engine, rule and law against exact facts, and against the direct engine.

Means must lie within four standard errors. A Kolmogorov-Smirnov test must give p > 1e-5: with
about 200 of them, a sound library fails at a given seed once in 500 times, and at 20,000 runs a
side a gap of 2.5% between two distribution functions is caught.
"""

from functools import cache

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import voterlib as vl
from voterlib import theory
from voterlib.theory import exact

pytestmark = pytest.mark.filterwarnings("ignore::voterlib.InfiniteMeanWarning")

RUNS, LEVEL = 20_000, 1e-5
RULES = ("link", "voter", "invasion")
FORWARD = ("direct", "thinning", "active")
ENGINES = (*FORWARD, "dual")
BOUNDED = [
    vl.Exponential(),
    vl.PowerLaw(3.5),
    vl.PowerLaw(2.5),
    vl.Gamma(3),
    vl.LogNormal(1.0),
    vl.PowerLawCutoff(1.9, 10),
    vl.Inertia(0.5, 0.7),
    vl.Ageing(1.5, 0.5, 0.3),
]
UNBOUNDED = [vl.Weibull(0.5), vl.Weibull(2), vl.Gamma(0.4), vl.Empirical([0, 0.2, 0.2, 1, 7])]
IRREGULAR = nx.lollipop_graph(4, 3)


def able(engines):
    pairs = [(e, law) for law in BOUNDED + UNBOUNDED for e in engines]
    return [(e, law) for e, law in pairs if e != "thinning" or law in BOUNDED]


def assert_mean(values, expected):
    assert abs(np.mean(values) - expected) < 4 * stats.sem(values)


def assert_same_law(a, b):
    """T, and T signed by the winner, so that their joint law is compared too."""
    assert stats.ks_2samp(a.time, b.time, method="asymp").pvalue > LEVEL
    assert stats.ks_2samp(*(r.time * (r.winner - 0.5) for r in (a, b)), method="asymp")[1] > LEVEL


@cache
def on_irregular(engine, law, rule, seed):
    options = {"rule": rule, "initial": 0.4, "max_time": 60, "runs": RUNS}
    return vl.simulate(IRREGULAR, law, engine=engine, seed=seed, **options)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("engine", "law"), able(ENGINES[1:]), ids=str)
def test_matches_direct(engine, law, rule):
    assert_same_law(on_irregular(engine, law, rule, 1), on_irregular("direct", law, rule, 2))


@pytest.mark.parametrize("law", [vl.PowerLaw(2.5), vl.Weibull(0.5), vl.Gamma(0.4)], ids=str)
def test_long_sleeps_match_direct(law):
    options = {"max_time": 300, "runs": RUNS}
    direct = vl.simulate(vl.ring(14), law, engine="direct", seed=3, **options)
    for engine in ("active", "dual"):
        assert_same_law(vl.simulate(vl.ring(14), law, engine=engine, seed=4, **options), direct)


@pytest.mark.parametrize("n", [5, 6])
@pytest.mark.parametrize("rule", RULES)
def test_complete_graph_without_tables_matches_one_with_them(n, rule):
    listed = nx.complete_graph(n)
    options = {"rule": rule, "runs": RUNS}
    tables = vl.simulate(listed, vl.PowerLaw(3), engine="direct", seed=5, **options)
    for engine in ENGINES:
        runs = vl.simulate(vl.complete(n), vl.PowerLaw(3), engine=engine, seed=6, **options)
        assert_same_law(runs, tables)


@pytest.mark.parametrize(("engine", "law"), able(FORWARD), ids=str)
def test_count_of_ones_is_a_simple_random_walk(engine, law):
    graph, start = vl.extended_ring(7, 4), [1, 1, 0, 0, 0, 0, 0]
    runs = vl.simulate(
        graph, law, initial=start, count_flips=True, engine=engine, runs=RUNS, seed=7
    )
    assert_mean(runs.winner, 2 / 7)
    assert_mean(runs.flips, 2 * 5)


@pytest.mark.parametrize("engine", FORWARD)
def test_one_domain_on_a_ring(engine):
    start = np.arange(12) < 4
    runs = vl.simulate(
        vl.ring(12), vl.Exponential(), initial=start, engine=engine, runs=RUNS, seed=8
    )
    assert_mean(runs.time, theory.ring_domain_time(12, 4))


@pytest.mark.parametrize(("engine", "law"), able(ENGINES), ids=str)
def test_two_nodes_wait_for_the_first_event(engine, law):
    runs = vl.simulate(vl.complete(2), law, engine=engine, runs=RUNS, seed=9, max_time=50)
    assert_mean(runs.time > 0, 0.5)
    levels = law.equilibrium_survival(runs.time[runs.time > 0])  # uniform, but for the censored
    levels[runs.censored[runs.time > 0]] *= np.linspace(0, 1, runs.censored.sum())
    assert stats.kstest(levels, "uniform").pvalue > LEVEL


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("law", [vl.Exponential(2), vl.Gamma(2, mean=0.5)], ids=str)
def test_exact_solve(kite, law, rule):
    for graph in (kite, vl.ring(5)):
        expected = exact.mean_time(graph, law, rule=rule, initial=0.3)
        for engine in ENGINES:
            options = {"rule": rule, "initial": 0.3, "engine": engine, "runs": 2 * RUNS}
            assert_mean(vl.simulate(graph, law, seed=10, **options).time, expected)


def weighted_mean_time(graph, rule):
    """Exponential clocks: solve the chain in which each link's rate is scaled by its weight."""
    n = len(graph)
    generator = np.zeros((2**n, 2**n))
    for source, target, weight in graph.to_directed().edges(data="weight"):
        share = {"link": 2, "voter": graph.degree[target], "invasion": graph.degree[source]}[rule]
        for state in range(2**n):
            if (state >> source ^ state >> target) & 1:
                generator[state, state ^ 1 << target] += weight / share
                generator[state, state] -= weight / share
    return np.linalg.solve(-generator[1:-1, 1:-1], np.ones(2**n - 2)).sum() / 2**n


@pytest.mark.parametrize("rule", RULES)
def test_weights_scale_rates(kite, rule):
    options = {"rule": rule, "weight": "weight", "runs": RUNS}
    direct = vl.simulate(kite, vl.PowerLaw(3.2), engine="direct", seed=11, max_time=99, **options)
    for engine in ENGINES:
        runs = vl.simulate(kite, vl.Exponential(), engine=engine, seed=12, **options)
        assert_mean(runs.time, weighted_mean_time(kite, rule))
        runs = vl.simulate(kite, vl.PowerLaw(3.2), engine=engine, seed=13, max_time=99, **options)
        assert_same_law(runs, direct)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("engine", ENGINES)
def test_a_uniform_weight_divides_all_times(engine, rule):
    """On a ring with long sleeps. A power of two scales without rounding, so run by run."""

    def weighted(w):
        ring = vl.Graph(14, vl.ring(14).edges, attributes={"w": np.full(14, w)})
        options = {"rule": rule, "engine": engine, "record_ages": ages, "max_time": 300 / w}
        return vl.simulate(ring, vl.PowerLaw(2.5), weight="w", runs=300, seed=14, **options)

    ages = (engine, rule) == ("active", "link")
    slow, fast = weighted(1), weighted(8)
    assert 0 < slow.censored.sum() < 150
    assert np.array_equal(fast.time * 8, slow.time) and np.array_equal(fast.winner, slow.winner)
    assert not ages or fast.mean_age.value * 8 == slow.mean_age.value


@pytest.mark.parametrize("engine", ENGINES)
def test_the_mean_interval_multiplies_all_times(engine):
    def scaled(mean):
        options = {"engine": engine, "record_ages": engine == "active", "max_time": 300 * mean}
        return vl.simulate(vl.ring(14), vl.PowerLaw(2.5, mean), runs=300, seed=15, **options)

    fast, slow = scaled(1), scaled(8)
    assert 0 < slow.censored.sum() < 150 and np.array_equal(fast.time * 8, slow.time)
    assert engine != "active" or fast.mean_age.value * 8 == slow.mean_age.value
