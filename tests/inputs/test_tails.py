"""What can block consensus: the tail bound, and the variance of the longest silence."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest

import voterlib as vl
from voterlib.inputs import bottlenecks, silences, tails
from voterlib.inputs.model import Model

LAW = vl.PowerLaw(3)  # so that the bound is the number of silent clocks


def model(graph, law=LAW, rule="link", initial=0.5, weight=None, **variant):
    return Model.checked(graph, law, rule, initial, None, weight, **variant)


def fed_by_one_link(group):
    graph = group.to_directed()
    graph.add_edge("source", 0)
    return vl.as_graph(graph, directed=True)


BARBELL = nx.barbell_graph(10, 0)
LARGE_GROUP = vl.random_regular(3000, 4, seed=1).to_networkx()
LARGE_BARBELL = nx.disjoint_union(LARGE_GROUP, LARGE_GROUP)
LARGE_BARBELL.add_edge(17, 4000)


@pytest.mark.parametrize(
    ("graph", "options", "bound"),
    [
        (BARBELL, {"zealots": {0: 1}}, 1),
        (BARBELL, {"zealots": {0: 1}, "rule": "invasion"}, 1),
        (BARBELL, {"zealots": {0: 1, 19: 1}}, 9),  # the bridge no longer shuts anyone off
        (BARBELL, {"zealots": {0: 1}, "initial": np.arange(20) != 15}, 1),
        (BARBELL, {"zealots": {0: 1}, "initial": np.arange(20) != 5}, 9),
        (vl.complete(9), {"zealots": {0: 1}}, 8),
        (vl.complete(9), {"zealots": {0: 1, 1: 1}, "rule": "invasion"}, 2),
        (vl.as_graph(BARBELL, directed=True), {}, 2),
        (fed_by_one_link(nx.complete_graph(6)), {}, 1),
        (fed_by_one_link(nx.complete_graph(6)), {"initial": [0] * 6 + [1]}, 1),
        (fed_by_one_link(nx.complete_graph(6)), {"rule": "voter"}, 1),
        (vl.Graph(6, vl.ring(6).edges, directed=True), {"initial": [0, 0, 0, 1, 1, 1]}, 2),
        (fed_by_one_link(LARGE_GROUP), {}, 1),
        (LARGE_BARBELL, {"zealots": {0: 1}}, 1),
    ],
)
def test_cuts_count_with_zealots_and_directions(graph, options, bound):
    assert tails.tail_bound(graph, LAW, **options).bound == bound


def test_an_infinite_mean_behind_a_bridge_gets_no_interval():
    with pytest.warns(vl.InfiniteMeanWarning):
        found = vl.mean_time(BARBELL, LAW, 0.1, zealots={0: 1}, max_runs=20, seed=1)
    assert math.isnan(found.low) and "infinite mean" in str(found)


def test_the_narrowest_entry_is_that_of_a_search_of_all_sets():
    for seed in range(20):
        graph = vl.as_graph(nx.gnp_random_graph(7, 0.6, seed=seed, directed=True), directed=True)

        def links_into(part, links=graph.edges):
            return np.sum(~part[links[:, 0]] & part[links[:, 1]])

        outside = np.arange(7) < 2
        parts = [
            np.array([False, False, *rest]) for rest in itertools.product([False, True], repeat=5)
        ]
        found = bottlenecks.narrowest_entry(graph, outside, ~outside)
        assert found.any() and not found[:2].any()
        assert links_into(found) == min(map(links_into, parts[1:]))


@pytest.mark.parametrize(
    ("graph", "law", "options", "finite"),
    [
        (nx.path_graph(4), vl.LogNormal(3), {}, True),
        (nx.path_graph(4), vl.PowerLaw(4), {}, False),
        (nx.path_graph(4), vl.PowerLaw(4.1), {"rule": "voter"}, True),
        (vl.ring(5), vl.PowerLaw(3.1), {}, True),
        (vl.ring(5), vl.PowerLaw(3.1), {"zealots": {0: 1}}, False),
        (vl.ring(5), vl.PowerLaw(9), {"rule": "voter", "reset": "change"}, False),
        (LARGE_GROUP, vl.PowerLaw(2.6), {}, False),  # a cut of three links is not ruled out
    ],
)
def test_where_the_variance_is_known_to_be_finite(graph, law, options, finite):
    assert tails.has_finite_variance(model(graph, law, **options)) == finite


def least_variance(model):
    return silences.spread_of(model).least_variance


def longest_silences(count, rate, law, rng):
    """Draws of the longest wait among `count` bridges, of which half block on average."""
    blocking = rng.poisson(count / 2, 100_000)
    waits = law.sample(blocking.sum(), 1, equilibrium=True) / rate
    longest = np.zeros(len(blocking))
    np.maximum.at(longest, np.repeat(np.arange(len(blocking)), blocking), waits)
    return longest


@pytest.mark.parametrize(("leaves", "rate"), [(1, 1), (30, 1), (30, 0.1)])
def test_the_variance_is_that_of_the_longest_wait_and_not_of_their_sum(leaves, rate):
    star, law = vl.as_graph(nx.star_graph(leaves)), vl.Weibull(0.7, mean=2)
    star.attributes["w"] = np.full(leaves, rate)
    draws = longest_silences(leaves, rate, law, np.random.default_rng(1))
    squares = (draws - draws.mean()) ** 2
    found = least_variance(model(star, law, weight="w"))
    # The grid of lengths is good to 2%.
    assert abs(found - squares.mean()) < 4 * squares.std() / len(draws) ** 0.5 + 0.02 * found


@pytest.mark.parametrize(
    ("graph", "alpha", "options"),
    [
        (nx.barbell_graph(4, 0), 3.5, {"zealots": {0: 1, 7: 1}}),
        (nx.lollipop_graph(5, 1), 3.8, {"zealots": {0: 1}, "initial": [1, 0, 1, 1, 1, 1]}),
        (vl.complete(3), 2.9, {"rule": "invasion"}),
    ],
)
def test_a_narrow_place_that_cannot_block_adds_no_variance(graph, alpha, options):
    runs = vl.simulate(graph, vl.PowerLaw(alpha), runs=20_000, seed=1, **options)
    assert 0 < runs.about.least_variance < 10 * runs.time.var()


def test_a_weak_second_link_hardly_helps():
    def floor(weight):
        graph = nx.complete_graph(6)
        graph.add_edges_from([(0, 6), (1, 6)])
        nx.set_edge_attributes(graph, 1.0, "w")
        graph.edges[1, 6]["w"] = weight
        return least_variance(model(graph, vl.LogNormal(1.5), weight="w"))

    leaf = least_variance(model(nx.lollipop_graph(6, 1), vl.LogNormal(1.5)))
    assert floor(1e-6) == pytest.approx(leaf, rel=0.05) and floor(1) < leaf / 10


def test_the_blockers_are_searched_for_once_in_a_call(monkeypatch):
    def spy(model, search=tails.find_blockers):
        searches.append(model)
        return search(model)

    searches = []
    monkeypatch.setattr(tails, "find_blockers", spy)
    monkeypatch.setattr(silences, "find_blockers", spy)
    runs = vl.simulate(vl.ring(5), vl.PowerLaw(3.5), runs=2, seed=1)
    assert runs.tail_bound == 3 and runs.about.least_variance > 0
    assert len(searches) == 1


@pytest.mark.parametrize(
    ("graph", "options", "is_proved"),
    [
        (nx.star_graph(5), {"rule": "voter"}, True),
        (nx.path_graph(4), {"rule": "voter", "opinions": 3}, True),
        (nx.path_graph(4), {"rule": "voter", "initial": [0, 0, 0, 1]}, True),
        (nx.path_graph(4), {"rule": "voter", "ages": "zero"}, False),
        (nx.path_graph(4), {"rule": "voter", "reset": "change"}, False),
        (nx.path_graph(4), {"rule": "voter", "zealots": {0: 1}}, False),
        (vl.Graph(4, vl.ring(4).edges, directed=True), {"rule": "voter"}, False),
        (vl.ring(6), {"rule": "invasion"}, False),
    ],
)
def test_the_voter_rules_theorem_is_used_just_where_it_is_proved(graph, options, is_proved):
    law = vl.PowerLaw(3.2)
    tail = vl.tails.tail_bound(graph, law, **options)
    assert ("falls as t^-2.4" in tail.reason) == is_proved
    runs = vl.simulate(graph, law, runs=1, max_time=1, seed=1, **options)
    assert runs.about.finite_variance == is_proved


@pytest.mark.parametrize("graph", [nx.path_graph(6), nx.star_graph(5)])
def test_under_the_voter_rule_a_leaf_does_not_make_the_tail_heavier(graph):
    """The theorem gives 1. One silent clock would give 0.5, which is ten standard errors away."""
    runs = vl.simulate(graph, vl.PowerLaw(2.5), rule="voter", runs=200_000, max_time=1e6, seed=1)
    index = vl.statistics.tail_index(runs, 400)
    assert abs(index.value - 1) < 4 * index.error
