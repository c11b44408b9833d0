"""Runs that can never end are refused, and the limit that finds them changes no other run."""

import math

import networkx as nx
import numpy as np
import pytest

import voterlib as vl
from voterlib.inputs.model import Model
from voterlib.running import endless

CYCLE = vl.Graph(3, [(0, 1), (1, 2), (2, 0)], directed=True)
MESSAGES = vl.Contacts([0, 1, 2], [[1, 0], [2, 1], [0, 2]], directed=True)
FIXED = vl.Empirical([1.0])


@pytest.fixture(autouse=True)
def short_limit(monkeypatch):
    monkeypatch.setattr(endless, "LEAST_EVENTS", 1e4)


def follow_many_runs():
    for run in range(50):
        vl.trajectory(CYCLE, FIXED, seed=1, run=run)


CALLS = {
    "replay": lambda: vl.replay(MESSAGES, seed=1),
    "backward": lambda: vl.replay(MESSAGES, engine="backward", seed=1),
    "shuffled": lambda: vl.replay(MESSAGES, timing="shuffled", seed=1),
    "even": lambda: vl.replay(MESSAGES, timing="even", seed=1),
    "renewal": lambda: vl.replay(MESSAGES, timing="renewal", seed=1),
    "null_models": lambda: vl.null_models(MESSAGES, seed=1),
    "simulate": lambda: vl.simulate(CYCLE, FIXED, engine="direct", seed=1),
    "voter": lambda: vl.simulate(CYCLE, FIXED, rule="voter", engine="direct", seed=1),
    "invasion, undirected": lambda: vl.simulate(
        nx.path_graph(4), FIXED, rule="invasion", engine="direct", seed=1
    ),
    "mean_time": lambda: vl.mean_time(CYCLE, FIXED, method="dual", seed=1),
    "slowdown": lambda: vl.slowdown(CYCLE, FIXED, 0.5, engine="direct", seed=1),
    "trajectory": follow_many_runs,
}


@pytest.mark.parametrize("name", CALLS)
def test_an_endless_run_is_refused(name):
    with pytest.raises(ValueError, match="may never end.*max_time"):
        CALLS[name]()


@pytest.mark.parametrize(
    ("law", "max_time", "is_limited"),
    [
        (vl.Empirical([0, 2, 2]), None, True),
        (vl.Empirical(np.diff(np.arange(0, 1, 0.1))), None, True),  # equal but for rounding
        (vl.LogNormal(1e-9), None, True),
        (vl.Empirical([1.0, 1.00001]), None, True),
        (vl.Empirical([1, 1.01]), None, False),
        (vl.Exponential(), None, False),
        (FIXED, 1e12, False),
        (FIXED, math.inf, False),
    ],
)
def test_only_fixed_intervals_with_no_max_time_get_a_limit(law, max_time, is_limited):
    model = Model.checked(CYCLE, law, "link", 0.5, max_time, None)
    assert (endless.limit_of_model(model) < math.inf) == is_limited


def test_max_time_censors_the_endless_runs():
    runs = vl.replay(MESSAGES, max_time=1e5, runs=50, seed=1)  # later than the limit
    assert set(runs.time[runs.censored]) == {1e5} and runs.time[~runs.censored].max() <= 9


@pytest.mark.parametrize("engine", ["forward", "backward"])
@pytest.mark.parametrize("timing", ["recorded", "shuffled", "renewal"])
def test_runs_that_end_are_those_with_no_limit_under_the_same_key(tmp_path, timing, engine):
    chain = vl.Contacts([0, 1, 3, 7, 8], [[2, 3], [1, 2], [0, 1], [1, 2], [1, 2]], directed=True)
    options = {"timing": timing, "engine": engine, "runs": 50, "seed": 1}
    limited = vl.replay(chain, store=tmp_path / "a", **options)
    unlimited = vl.replay(chain, store=tmp_path / "b", max_time=math.inf, **options)
    assert limited.max_time is None and np.array_equal(limited.time, unlimited.time)
    assert vl.Store(tmp_path / "a").to_frame().equals(vl.Store(tmp_path / "b").to_frame())
