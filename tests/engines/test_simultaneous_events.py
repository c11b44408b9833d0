"""Events at one instant are played in a fresh random order, and count as past at that instant."""

import heapq
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import voterlib as vl

TICKS, ZERO = vl.Empirical([1]), {"ages": "zero"}


def play_with_exact_times(links, weights, intervals, start, rng):
    """The link rule in rational arithmetic. Return T and the winner."""

    def step(link):
        return intervals[int(rng.random() * len(intervals))] / weights[link]

    opinion, queue = list(start), sorted((step(link), link) for link in range(len(links)))
    while True:
        now, events = queue[0][0], []
        while queue[0][0] == now:
            events.append(link := queue[0][1])
            heapq.heapreplace(queue, (now + step(link), link))
        for link in rng.permutation(events):
            source, target = links[link][:: 1 if rng.random() < 0.5 else -1]
            opinion[target] = opinion[source]
        if len(set(opinion)) == 1:
            return float(now), opinion[0]


@pytest.mark.parametrize(
    ("intervals", "weights"),
    [("1", "1 1 1 1 1"), ("0.1 0.2 0.7", "1 1 1 1 1"), ("0 0 0.3 0.6", "1 3 1.5 3 1")],
)
def test_the_law_of_t_is_that_of_exact_arithmetic(intervals, weights):
    intervals, weights = ([Fraction(x) for x in text.split()] for text in (intervals, weights))
    links, start = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)], [0, 1, 1, 0, 0, 1]
    rng = np.random.default_rng(1)
    exact = [play_with_exact_times(links, weights, intervals, start, rng)[0] for _ in range(2500)]
    path = vl.Graph(6, links, attributes={"w": np.array(weights, float)})
    law = vl.Empirical(np.array(intervals, float))
    runs = vl.simulate(path, law, initial=start, weight="w", runs=40_000, seed=1, **ZERO)
    assert runs.engine == "direct"
    assert stats.ks_2samp(runs.time.round(9), np.round(exact, 9), method="asymp").pvalue > 1e-4


@pytest.mark.parametrize("rule", ["voter", "invasion"])
def test_two_nodes_that_fire_together_win_equally_often(rule):
    runs = vl.simulate(vl.complete(2), TICKS, rule=rule, initial=[0, 1], runs=4000, seed=2, **ZERO)
    assert (runs.time == 1).all() and abs(runs.winner.mean() - 0.5) < 4 * 0.5 / 4000**0.5


def test_rounding_errors_do_not_break_a_late_tie():
    """The slow node's first event, at time 3000, is the 30,000th of its neighbour."""
    links, weights = [(0, 1), (1, 2), (3, 0)], [10, 10, 1 / 3000]
    graph = vl.Graph(4, links, attributes={"w": weights}, directed=True)
    options = {"initial": [0, 0, 0, 1], "weight": "w", "runs": 300, "seed": 3, **ZERO}
    times = vl.simulate(graph, TICKS, **options).time.round(6)
    # The opinion passes all three links at that instant in one of their six orders.
    assert abs(np.mean(times == 3000) - 1 / 6) < 4 * (5 / 36 / 300) ** 0.5


def test_an_engine_that_cannot_shuffle_is_refused():
    with pytest.raises(ValueError, match="one instant"):
        vl.simulate(vl.ring(30), TICKS, engine="active", **ZERO)
    assert vl.simulate(vl.ring(300), TICKS, runs=1, initial=1).engine != "direct"


@pytest.mark.parametrize("tick", [1, 0.1, 20])
def test_curves_at_a_tie_do_not_depend_on_later_times(tick):
    def at_third_tick(times):
        law = vl.Empirical([tick, 2 * tick, 4 * tick])
        return vl.curves(vl.ring(3), law, times, runs=500, seed=4, **ZERO).iloc[0, 1:]

    third = round(3 * tick, 9)
    alone = at_third_tick([third])
    assert np.allclose(alone, at_third_tick([third, 9 * tick]))
    assert np.allclose(alone, at_third_tick([3.5 * tick]))
    assert alone.ongoing < at_third_tick([2.5 * tick]).ongoing
    assert alone.interfaces == pytest.approx(2 / 3 * alone.ongoing)  # two of three links, if any


def test_the_events_at_max_time_are_played():
    law, options = vl.Empirical([0.1, 0.2]), {"runs": 500, "seed": 5, **ZERO}
    free = vl.simulate(vl.ring(4), law, **options).time.round(9)
    capped = vl.simulate(vl.ring(4), law, max_time=0.3, **options)
    assert (free == 0.3).any() and np.array_equal(capped.censored, free > 0.3)
    ongoing = vl.curves(vl.ring(4), law, [0.3], **options).ongoing[0]
    assert ongoing == pytest.approx(capped.censored.mean())


def test_a_trajectory_shows_each_flip_of_a_tie_and_at_its_time_all_of_them():
    path = vl.trajectory(vl.ring(30), TICKS, seed=6, max_time=3, **ZERO)
    assert np.allclose(path.opinions.mean(axis=1), path.m) and np.sum(path.time == 1) > 1
    assert np.array_equal(path.opinions_at(1), path.opinions[np.sum(path.time <= 1) - 1])
