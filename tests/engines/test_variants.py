"""The variants of the model: against an independent simulator, exact facts, and the direct engine.

Means must lie within four standard errors, and Kolmogorov-Smirnov tests give p > 1e-5.
"""

import math

import networkx as nx
import numpy as np
import pytest
from scipy import special, stats

import voterlib as vl
from voterlib.inputs.laws import parse_law
from voterlib.inputs.model import Model
from voterlib.running import encoding, engine_choice

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::voterlib.InfiniteMeanWarning")]

RUNS, POISSON, LAW = 20_000, vl.Exponential(), vl.PowerLaw(3.5)
VOTER, INVASION = {"rule": "voter"}, {"rule": "invasion"}
ZERO, CHANGE = {"ages": "zero"}, {"reset": "change"}
ARROWS = vl.Graph(12, [*vl.ring(12).edges, (0, 2), (0, 5), (0, 8), (0, 11)], directed=True)
ROOTED = vl.Graph(
    5,
    [
        (0, 1),
        (1, 2),
        (2, 1),
        (2, 3),
        (3, 1),
        (0, 3),
        (3, 4),
    ],  # 0 copies nobody, and nobody copies 4
    attributes={"w": [0.5, 1, 2, 1, 3, 0.25, 1]},
    directed=True,
)
LOLLIPOP = nx.lollipop_graph(4, 3)

# graph, law, options, the time at which interfaces are counted (or None for T), mean, its error
REFERENCE = [
    (vl.complete(12), "exponential", VOTER | {"initial": range(12)}, None, 10.055, 0.018),
    (vl.ring(20), "power:3.5", ZERO, None, 65.895, 0.22),
    (vl.complete(50), "inertia:0.1,0.9", VOTER | ZERO | CHANGE, None, 33.729, 0.063),
    (vl.complete(50), "inertia:0.1,0.9", VOTER | ZERO, None, 65.492, 0.18),
    (
        nx.grid_2d_graph(6, 6, periodic=True),
        "inertia:0.05,0.9",
        VOTER | ZERO | CHANGE,
        None,
        44.188,
        0.14,
    ),
    (vl.complete(50), "ageing:1.5,0.5,0.1", VOTER | ZERO | CHANGE, None, 32.32, 0.061),
    (vl.complete(50), "ageing:1,1,0", VOTER | ZERO | CHANGE, 30, 0.32544, 0.00047),
    (vl.complete(50), "ageing:1,1,0", VOTER | ZERO, 30, 0.41477, 0.00035),
    (nx.petersen_graph(), "power:3.5", {"opinions": 3}, None, 7.0122, 0.018),
    (ARROWS, "power:4.5", {}, None, 7.6758, 0.022),
    (ARROWS, "power:4.5", VOTER, None, 9.9069, 0.029),
    (vl.complete(20), "power:3.5", VOTER | {"noise": 0.05}, 40, 0.31204, 0.00058),
    (vl.ring(20), "power:3.5", {"zealots": {0: 0, 1: 1}}, 30, 0.12208, 0.00013),
]


def able(graph, law, options, follow=False):
    given = {"rule": "link", "initial": 0.5, "max_time": None, "weight": None} | options
    model = Model.checked(graph, law, **given)
    return [
        engine
        for engine in engine_choice.ENGINES
        if not engine_choice.obstacle(engine, model, encoding.clock(law), follow, False)
    ]


def assert_mean(values, expected, error=0.0):
    assert abs(np.mean(values) - expected) < 4 * math.hypot(stats.sem(values), error)


@pytest.mark.parametrize(("graph", "law", "options", "at", "mean", "error"), REFERENCE)
def test_reference(graph, law, options, at, mean, error):
    law = parse_law(law)
    for engine in able(graph, law, options, follow=bool(at)):
        given = options | {"engine": engine, "runs": RUNS, "seed": 1}
        if at:
            found = vl.curves(graph, law, [at], **given).iloc[0]
            assert abs(found.interfaces - mean) < 4 * math.hypot(found.interfaces_error, error)
        else:
            assert_mean(vl.simulate(graph, law, **given).time, mean, error)


@pytest.mark.parametrize(
    ("graph", "law", "options", "engines"),
    [
        (LOLLIPOP, vl.PowerLaw(2.5), ZERO, "thinning active"),
        (LOLLIPOP, vl.Ageing(0.8, 2), ZERO | VOTER, "thinning active"),
        (LOLLIPOP, vl.Weibull(0.5), ZERO | INVASION, "active"),
        (LOLLIPOP, LAW, CHANGE | VOTER, "thinning"),
        (LOLLIPOP, vl.Ageing(1), ZERO | CHANGE | INVASION, "thinning"),
        (LOLLIPOP, vl.Inertia(0.3), CHANGE | INVASION, "thinning"),
        (LOLLIPOP, vl.Gamma(3), CHANGE | VOTER, "thinning"),
        (LOLLIPOP, vl.LogNormal(0.3), CHANGE | VOTER, "thinning"),
        (LOLLIPOP, vl.PowerLawCutoff(1.9, 10), CHANGE | VOTER, "thinning"),
        (LOLLIPOP, LAW, {"opinions": 3}, "dual"),
        (LOLLIPOP, POISSON, {"opinions": 5} | VOTER, "dual"),
        (vl.ring(6), LAW, {"initial": [5, 0, 3, 1, 2, 9]}, "dual"),
        (ARROWS, LAW, {"initial": 0.3}, "thinning dual"),
        (ARROWS, LAW, INVASION, "thinning"),
        (vl.Graph(6, vl.ring(6).edges, directed=True), POISSON, {}, "thinning dual"),
        (ROOTED, LAW, {}, "thinning dual"),
        (ROOTED, POISSON, VOTER, "thinning dual"),
        (ROOTED, LAW, VOTER | {"weight": "w"}, "thinning dual"),
        (ROOTED, LAW, INVASION | CHANGE | {"weight": "w"}, "thinning"),
    ],
)
def test_each_fast_engine_matches_direct(graph, law, options, engines):
    def outcomes(engine, seed):
        runs = vl.simulate(graph, law, engine=engine, seed=seed, runs=RUNS, max_time=60, **options)
        return runs.time, runs.time + 100 * runs.winner

    assert able(graph, law, options) == ["direct", *engines.split()]
    direct = outcomes("direct", 2)
    for engine in engines.split():
        for ours, theirs in zip(outcomes(engine, 3), direct, strict=True):
            assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > 1e-5, engine


@pytest.mark.parametrize("law", [vl.Weibull(0.5), vl.Weibull(2), vl.Gamma(0.4)], ids=str)
def test_a_node_that_does_not_change_fires_at_its_hazard(law):
    """Node 1 copies node 0 at a third of its events, so it holds out with chance S^(1/3)."""
    graph = vl.Graph(4, [(0, 1), (2, 1), (3, 1)], directed=True)
    options = VOTER | ZERO | CHANGE | {"initial": [1, 0, 0, 0], "seed": 4}
    paths = [vl.trajectory(graph, law, run=i, max_time=3, **options) for i in range(600)]
    first = np.array([np.r_[path.time, np.inf][1] for path in paths])
    for t in (0.5, 2.9):
        assert_mean(first > t, law.survival(t) ** (1 / 3))


@pytest.mark.parametrize("counts", [(1,) * 9, (5, 3, 1)])
def test_many_opinions_on_the_complete_graph(counts):
    start, left = np.repeat(range(len(counts)), counts), 9 - np.array(counts)
    expected = 8 / 9 * left @ (special.digamma(10) - special.digamma(left + 1))
    runs = vl.simulate(vl.complete(9), POISSON, initial=start, runs=RUNS, seed=5, **VOTER)
    assert_mean(runs.time, expected)
    assert_mean(runs.winner == 0, counts[0] / 9)


@pytest.mark.parametrize(
    ("options", "free", "a", "b"),
    [({"noise": 0.2}, 10, 0.9, 0.9), ({"zealots": {0: 1, 1: 1, 2: 0}}, 7, 2, 1)],
)
def test_the_stationary_count_is_beta_binomial(options, free, a, b):
    ones = np.arange(free + 1) + 2 * (free < 10)
    chances = stats.betabinom.pmf(range(free + 1), free, a, b)
    found = vl.curves(vl.complete(10), POISSON, [40], runs=RUNS, seed=6, **VOTER, **options).iloc[0]
    assert abs(found.m - chances @ ones / 10) < 4 * found.m_error
    assert abs(found.interfaces - chances @ (ones * (10 - ones)) / 45) < 4 * found.interfaces_error


@pytest.mark.parametrize("rule", ["link", "voter", "invasion"])
def test_who_wins_on_a_directed_graph(rule):
    links = np.zeros((12, 12))
    links[tuple(ARROWS.edges.T)] = 1
    share = {"link": 1, "voter": links.sum(axis=0), "invasion": links.sum(axis=1)[:, None]}[rule]
    rates = links / share
    balance = np.r_[rates - np.diag(rates.sum(axis=0)), np.ones((1, 12))]
    chances = np.linalg.lstsq(balance, np.eye(13)[12])[0]
    winners = vl.simulate(ARROWS, POISSON, rule=rule, initial=range(12), runs=RUNS, seed=7).winner
    assert stats.chisquare(np.bincount(winners), RUNS * chances).pvalue > 1e-5


def test_a_lone_zealot_wins_after_the_walk_that_it_reflects():
    """On a path from the zealot, one interface walks at rate 1/2 each way: T = n (n - 1)."""
    options = {"initial": [0] * 6, "zealots": {0: 1}, "runs": RUNS, "seed": 8}
    runs = vl.simulate(nx.path_graph(6), POISSON, **options)
    assert (runs.winner == 1).all()
    assert_mean(runs.time, 30)
