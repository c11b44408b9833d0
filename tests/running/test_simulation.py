import subprocess
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import voterlib as vl
from voterlib.running import dispatch

LAW = vl.PowerLaw(3.5)
ENGINES = ("direct", "thinning", "active", "dual")


@pytest.mark.parametrize("engine", ENGINES)
def test_run_i_depends_on_the_seed_and_i_alone(engine, monkeypatch):
    def times(**options):
        return vl.simulate(vl.extended_ring(12, 4), LAW, engine=engine, **options).time

    whole = times(runs=200, seed=1, workers=1)
    assert len(set(whole)) > 195
    assert np.array_equal(times(runs=200, seed=1, workers=3), whole)
    assert not set(times(runs=200, seed=2)) & set(whole) - {0}
    monkeypatch.setattr(dispatch, "BATCH_SECONDS", 0)  # batches of one run
    assert np.array_equal(times(runs=70, seed=1), whole[:70])


def test_any_executor_gives_the_same_numbers():
    local = vl.simulate(vl.ring(20), LAW, runs=50, seed=1)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        remote = vl.simulate(vl.ring(20), LAW, runs=50, seed=1, executor=pool)
    assert np.array_equal(local.time, remote.time)


def test_an_omitted_seed_is_recorded():
    runs = vl.simulate(vl.ring(9), LAW, runs=5)
    assert np.array_equal(runs.time, vl.simulate(vl.ring(9), LAW, runs=5, seed=runs.seed).time)
    assert str(runs.seed) in repr(runs)


@pytest.mark.parametrize("engine", ENGINES)
def test_max_time_censors_and_drops_nothing(engine):
    law, options = vl.PowerLaw(3.5, mean=0.3), {"runs": 200, "seed": 1, "engine": engine}
    free = vl.simulate(vl.ring(12), law, **options)
    capped = vl.simulate(vl.ring(12), law, max_time=5.1, **options)
    assert 0 < capped.censored.sum() < 200
    assert np.array_equal(capped.time, np.minimum(free.time, 5.1))
    assert np.array_equal(capped.winner, np.where(free.time > 5.1, -1, free.winner))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("initial", [0, 1])
def test_a_unanimous_start_takes_no_time(engine, initial):
    runs = vl.simulate(vl.ring(5), vl.PowerLaw(2.2), initial=initial, runs=300, engine=engine)
    assert not runs.time.any() and (runs.winner == initial).all()
    assert "mean T       0 " in repr(runs)


def test_sweeps(kite):
    def factor(graph, law=LAW, **options):
        runs = vl.simulate(graph, law, runs=9, seed=1, **options)
        return runs.sweeps.sum() / runs.time.sum()

    assert factor(vl.ring(9)) == pytest.approx(1)
    assert factor(vl.complete(9)) == pytest.approx(4)
    assert factor(vl.complete(9), vl.Exponential(2), rule="voter") == pytest.approx(0.5)
    assert factor(kite, weight="weight") == pytest.approx(7.5 / 5)


def test_a_huge_complete_graph_needs_no_link_table():
    runs = vl.simulate(vl.complete(100_000), vl.Exponential(), rule="voter", runs=2, seed=1)
    assert runs.engine == "dual" and (runs.time > 0).all()


@pytest.mark.parametrize(
    ("graph", "options", "engine"),
    [
        (vl.ring(1000), {}, "active"),
        (vl.random_regular(1000, 4, seed=1), {}, "dual"),
        (vl.complete(200), {"count_flips": True}, "thinning"),
        (vl.complete(200), {"rule": "voter"}, "dual"),
    ],
)
def test_auto(graph, options, engine):
    assert vl.simulate(graph, LAW, runs=1, seed=1, **options).engine == engine


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"graph": nx.DiGraph([(0, 1)])}, ValueError, "directed"),
        ({"graph": sparse.csr_array([[0, 1], [0, 0]])}, ValueError, "directed"),
        ({"graph": sparse.csr_array([[0, np.nan], [np.nan, 0]])}, ValueError, "NaN"),
        ({"graph": nx.Graph()}, ValueError, "empty"),
        ({"graph": nx.empty_graph(1)}, ValueError, "lone node.*sizes 1"),
        ({"graph": nx.Graph([(0, 1), (1, 2), (3, 4)])}, ValueError, "3, 2.*largest_component"),
        ({"graph": "edges.csv"}, TypeError, "read_graph"),
        ({"law": vl.PowerLaw}, TypeError, "law"),
        ({"rule": "edge"}, ValueError, "invasion"),
        ({"initial": [0, 1]}, ValueError, "6 nodes"),
        ({"initial": [0, 1, -2, 0, 0, 0]}, ValueError, "whole numbers"),
        ({"initial": [0, 1, 0.5, 0, 0, 0]}, ValueError, "whole numbers"),
        ({"initial": 1.5}, ValueError, "probability"),
        ({"initial": np.nan}, ValueError, "NaN"),
        ({"runs": 0}, ValueError, "runs"),
        ({"runs": 2.5}, TypeError, "runs"),
        ({"seed": -1}, ValueError, "seed"),
        ({"workers": 0}, ValueError, "workers"),
        ({"max_time": np.nan}, ValueError, "NaN"),
        ({"max_time": 0}, ValueError, "max_time"),
        ({"count_flips": "false"}, TypeError, "count_flips"),
        ({"progress": "false"}, TypeError, "progress"),
        ({"engine": "fast"}, ValueError, "thinning"),
        ({"engine": "dual", "count_flips": True}, ValueError, "flips"),
        ({"engine": "dual", "initial": [0, 1] * 3}, ValueError, "initial array"),
        ({"engine": "thinning", "law": vl.Weibull(0.5)}, ValueError, "bounded hazard"),
        ({"record_ages": True, "rule": "voter"}, ValueError, "link"),
        ({"weight": "w"}, ValueError, "no numeric attribute 'w'"),
        ({"graph": nx.Graph([(0, 1, {"w": 0})]), "weight": "w"}, ValueError, "link 0-1"),
        ({"executor": "tcp://127.0.0.1:1"}, TypeError, "get_executor"),
    ],
)
def test_refusals(options, error, words):
    with pytest.raises(error, match=words):
        vl.simulate(**{"graph": vl.ring(6), "law": LAW} | options)


def test_flips_must_be_asked_for():
    with pytest.raises(AttributeError, match="count_flips=True"):
        _ = vl.simulate(vl.ring(6), LAW, runs=2).flips


@pytest.mark.parametrize(
    ("graph", "rule", "threshold"),
    [
        (nx.barbell_graph(4, 0), "link", 3),
        (vl.ring(6), "link", 2.5),
        (nx.petersen_graph(), "link", 2 + 1 / 3),
        (vl.complete(6), "voter", 2.5),
        (nx.star_graph(4), "invasion", 3),
        (vl.complete(4), "invasion", 2.25),
    ],
)
def test_warns_exactly_where_the_mean_is_known_to_be_infinite(graph, rule, threshold):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(vl.InfiniteMeanWarning, match="silent.*max_time"):
            vl.simulate(graph, vl.PowerLaw(threshold), rule=rule, runs=1, seed=1)
        vl.simulate(graph, vl.PowerLaw(threshold), rule=rule, runs=1, seed=1, max_time=9)
        vl.simulate(graph, vl.PowerLaw(threshold + 0.01), rule=rule, runs=1, seed=1)


def test_simulating_loads_no_heavy_package():
    code = (
        "import sys, voterlib as vl; vl.simulate(vl.ring(5), vl.Exponential(), runs=2);"
        "print({'matplotlib', 'sympy', 'IPython', 'dask', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_bursty_voters_on_a_ring_are_traced_backwards():
    """Forwards, the neighbours of a silent node flip many times more often than links make them."""
    options = {"runs": 1, "seed": 1, "max_time": 1e6}
    assert vl.simulate(vl.ring(100), vl.PowerLaw(2.5), rule="voter", **options).engine == "dual"
