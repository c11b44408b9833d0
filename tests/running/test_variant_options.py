"""What surrounds the variants: refusals, curves, trajectories, the store, and the statistics."""

import math
import warnings

import networkx as nx
import numpy as np
import pytest
from scipy import sparse, stats

import voterlib as vl
from voterlib import tails, theory

LAW, POISSON = vl.PowerLaw(3.5), vl.Exponential()
CYCLE = vl.Graph(5, vl.ring(5).edges, directed=True)
TWO_SOURCES = vl.Graph(3, [(0, 2), (1, 2)], directed=True)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"noise": 0.1}, ValueError, "noise.*vl.curves"),
        ({"noise": 0.1, "max_time": 5}, ValueError, "vl.curves"),
        ({"noise": -1}, ValueError, "negative"),
        ({"zealots": {0: 0, 1: 1}}, ValueError, "different opinions.*vl.curves"),
        ({"graph": TWO_SOURCES}, ValueError, "2 separate groups.*strong.*vl.curves"),
        ({"graph": TWO_SOURCES, "zealots": {0: 1}}, ValueError, "cannot reach 1"),
        ({"graph": nx.DiGraph([(0, 1)])}, ValueError, "directed=True"),
        ({"zealots": {"0": 1}}, ValueError, "'0' is no node"),
        ({"zealots": {0: 2}}, ValueError, "opinions=2"),
        ({"zealots": [0]}, TypeError, "map node labels"),
        ({"opinions": 1}, ValueError, "at least 2"),
        ({"opinions": 3, "initial": 0.2}, ValueError, "uniformly"),
        ({"opinions": 3, "initial": [0, 1, 2, 3, 0, 0]}, ValueError, "opinion 3"),
        ({"ages": "new"}, ValueError, "zero"),
        ({"law": vl.Ageing(1)}, ValueError, "ages='zero'"),
        ({"reset": "change"}, ValueError, "on nodes"),
        ({"reset": "change", "rule": "voter", "law": vl.Empirical([1])}, ValueError, "hazard"),
        ({"ages": "zero", "engine": "dual"}, ValueError, "backwards"),
        ({"opinions": 3, "engine": "active"}, ValueError, "two opinions"),
        ({"opinions": 3, "record_ages": True}, ValueError, "two opinions"),
    ],
)
def test_refusals(options, error, words):
    with pytest.raises(error, match=words):
        vl.simulate(**{"graph": vl.ring(6), "law": LAW} | options)


def test_zealots_at_every_source_agree():
    assert (vl.simulate(TWO_SOURCES, LAW, zealots={0: 1, 1: 1}, runs=50).winner == 1).all()


def test_many_opinions_survive_the_store(tmp_path):
    options = {"initial": 1000 * np.arange(200), "rule": "voter", "runs": 60, "seed": 1}
    fresh = vl.simulate(vl.complete(200), POISSON, store=tmp_path, **options)
    again = vl.simulate(vl.complete(200), POISSON, store=tmp_path, **options)
    assert np.array_equal(again.winner, fresh.winner) and not (fresh.winner % 1000).any()
    assert fresh.winner.max() > 100_000 and not fresh.censored.any()
    assert np.array_equal(vl.Store(tmp_path).to_frame().winner, fresh.winner)


def test_every_variant_is_an_entry_of_its_own(tmp_path):
    variants = [{}, {"ages": "zero"}, {"reset": "change"}, {"opinions": 3}, {"zealots": {0: 1}}]
    variants += [{"zealots": {1: 1}}, {"graph": CYCLE}]
    shared = {
        "law": LAW,
        "rule": "voter",
        "engine": "direct",
        "runs": 5,
        "seed": 1,
        "store": tmp_path,
    }
    for variant in variants:
        vl.simulate(**{"graph": vl.Graph(5, CYCLE.edges)} | shared | variant)
    for times, noise in (([1], 0), ([1], 0.1), ([0.5, 1], 0.1)):
        vl.curves(vl.ring(5), times=times, noise=noise, **shared)
    assert len(vl.Store(tmp_path).entries()) == 10 and len(vl.Store(tmp_path).to_frame()) == 50


@pytest.mark.parametrize("engine", ["direct", "thinning", "active"])
def test_curves_against_the_decay_on_a_complete_graph(engine):
    times = [3, 0, 0.5, 40, 3]
    options = {"initial": 0.3, "engine": engine, "runs": 20_000, "seed": 1}
    found = vl.curves(vl.complete(8), vl.Exponential(2), times, **options)
    assert list(found.time) == times and found.iloc[0].equals(found.iloc[4].rename(0))
    assert (abs(found.m - 0.3) < 4 * found.m_error).all()
    expected = 0.42 * np.exp(-found.time / 2)
    assert (abs(found.interfaces - expected) < 4 * found.interfaces_error + 1e-8).all()
    runs = vl.simulate(vl.complete(8), vl.Exponential(2), **options)
    assert list(found.ongoing) == pytest.approx([np.mean(runs.time > t) for t in times])


def test_curves_do_not_depend_on_workers_or_the_store(tmp_path):
    def curves(**options):
        return vl.curves(CYCLE, LAW, [0, 1, 5], noise=0.1, opinions=3, seed=1, **options)

    curves(runs=70, store=tmp_path)
    assert curves(runs=300, store=tmp_path, workers=3).equals(curves(runs=300, workers=1))
    assert vl.curves(CYCLE, LAW, 0, initial=[1, 0, 0, 0, 0], runs=1).interfaces[0] == 0.4


@pytest.mark.parametrize("times", [[], [-1], [np.inf], [[1]], "1"])
def test_bad_times(times):
    with pytest.raises((ValueError, TypeError), match="times"):
        vl.curves(CYCLE, LAW, times)


@pytest.mark.parametrize("graph", [CYCLE, vl.complete(6), vl.as_graph(nx.bull_graph(), True)])
@pytest.mark.parametrize(
    "options",
    [
        {"opinions": 4},
        {"noise": 0.3, "opinions": 3},
        {"zealots": {0: 1, 2: 0}},
        {"rule": "invasion", "reset": "change", "ages": "zero"},
    ],
)
def test_a_trajectory_is_the_run_that_curves_sees(graph, options):
    paths = (vl.trajectory(graph, LAW, seed=seed, max_time=9, **options) for seed in range(20))
    path = next(path for path in paths if len(path.flipped))
    states, (x, y) = path.opinions, graph.edges.T
    assert (np.count_nonzero(np.diff(states.astype(int), axis=0), axis=1) == 1).all()
    assert np.array_equal(path.disagreeing, (states[:, x] != states[:, y]).sum(axis=1))
    assert np.allclose(path.m, (states == 1).mean(axis=1))
    seen = vl.curves(graph, LAW, [0, 1, 9], engine="direct", seed=path.seed, runs=1, **options)
    states = path.opinions_at(seen.time)
    assert np.allclose(seen.interfaces, (states[:, x] != states[:, y]).mean(axis=1))
    assert np.allclose(seen.m, (states == 1).mean(axis=1))


def test_a_trajectory_that_cannot_end_needs_a_cap():
    with pytest.raises(ValueError, match="set max_time"):
        vl.trajectory(CYCLE, LAW, noise=0.1)


@pytest.mark.parametrize(
    ("graph", "law", "options", "bound"),
    [
        (vl.ring(6), vl.PowerLaw(2.5), {"ages": "zero"}, 3),
        (vl.ring(6), vl.Ageing(1.5, 7), {}, 1),
        (vl.ring(6), vl.Ageing(0.4), {"ages": "zero", "rule": "voter"}, 0.8),
        (vl.ring(6), vl.Ageing(1.5, 1, 0.1), {}, math.inf),
        (vl.ring(6), LAW, {"initial": [2, 2, 2, 3, 3, 3]}, 3),
        (vl.ring(6), LAW, {"initial": [2] * 6}, math.inf),
        (vl.ring(6), LAW, {"zealots": {0: 1}, "initial": 0, "rule": "voter"}, 1.5),
        (vl.ring(6), LAW, {"rule": "invasion", "reset": "change"}, math.inf),
        (CYCLE, LAW, {}, 3),
        (vl.Graph(2, [(0, 1)], directed=True), LAW, {}, 1.5),
    ],
)
def test_tail_bounds(graph, law, options, bound):
    assert tails.tail_bound(graph, law, **options).bound == bound


def test_a_start_from_age_zero_has_the_lighter_tail():
    with warnings.catch_warnings(action="error"):
        runs = vl.simulate(vl.complete(2), vl.PowerLaw(2.5), ages="zero", runs=20_000, seed=1)
    times = runs.time[runs.time > 0]
    assert stats.kstest(times, lambda t: 1 - vl.PowerLaw(2.5).survival(t)).pvalue > 1e-4


@pytest.mark.parametrize(
    ("graph", "options", "methods"),
    [
        (vl.ring(8), {"ages": "zero"}, "controls"),
        (vl.ring(8), {"opinions": 3}, "dual"),
        (vl.ring(8), {"initial": range(8)}, "dual"),
        (vl.ring(8), {"zealots": {0: 1}}, ""),
        (vl.ring(8), {"rule": "voter", "reset": "change"}, ""),
        (CYCLE, {}, "dual"),
    ],
)
def test_each_estimator_knows_where_it_applies(graph, options, methods):
    law = vl.Weibull(0.7)
    plain = vl.statistics.mean(
        vl.simulate(graph, law, engine="direct", runs=40_000, seed=1, **options)
    )
    for method in ("auto", "controls", "dual"):
        if method in f"auto {methods}":
            found = vl.mean_time(graph, law, method=method, seed=2, **options)
            assert abs(found.value - plain.value) < 4 * math.hypot(found.error, plain.error)
        else:
            with pytest.raises(ValueError, match="cannot do this job"):
                vl.mean_time(graph, law, method=method, **options)
    exact = vl.slowdown(graph, law, 0.2, seed=1, **options).bottom.error == 0
    assert exact == bool({"ages", "reset"} & set(options))


def test_the_theory_refuses_what_it_does_not_cover():
    for refused in (theory.slowdown, theory.one_link, vl.exact.mean_time):
        with pytest.raises(ValueError, match="undirected"):
            refused(CYCLE, POISSON)
    for refused in (theory.slowdown, lambda *model: vl.slowdown(*model, ages="zero")):
        with pytest.raises(ValueError, match="no mean"):
            refused(vl.ring(5), vl.Ageing(1))
    assert theory.slowdown(vl.ring(50), vl.Ageing(2.5, 9)) == pytest.approx(
        theory.slowdown(vl.ring(50), LAW)
    )


def test_sweeps_without_a_mean_count_one_event_in_a_unit_of_time():
    runs = vl.simulate(vl.complete(5), vl.Ageing(1, 3), ages="zero", runs=9, seed=1, max_time=99)
    assert np.allclose(runs.sweeps, 2 * runs.time)


def test_directions_are_kept():
    arrows = [(0, 1), (1, 0), (1, 2), (3, 2)]
    matrix = sparse.coo_array((np.ones(4), np.transpose(arrows)), (4, 4))
    for source in (nx.DiGraph(arrows), matrix):
        graph = vl.as_graph(source, directed=True)
        assert sorted(graph.to_networkx().edges) == arrows and "4 directed links" in repr(graph)
    assert graph.largest_component().n_nodes == 4 and graph.largest_component(True).n_links == 2
    assert vl.as_graph(nx.path_graph(3), directed=True).n_links == 4


@pytest.mark.parametrize("timing", ["recorded", "shuffled", "renewal"])
def test_a_message_goes_one_way(timing):
    messages = vl.Contacts([0, 1, 2], [[2, 1], [1, 0], [2, 1]], directed=True)
    assert (vl.replay(messages, timing=timing, initial=[0, 0, 1], runs=50).winner == 1).all()
    with pytest.raises(ValueError, match="2 separate groups"):
        vl.replay(vl.Contacts([0, 1], [[0, 2], [1, 2]], directed=True), timing=timing)
