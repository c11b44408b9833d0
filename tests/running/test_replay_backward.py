"""The backward replay against the forward one, which test_replaying.py holds to the definition."""

import threading

import numpy as np
import pytest
from scipy import stats

import voterlib as vl

TIMINGS = ["recorded", "shuffled", "even", "renewal", "activity"]
LINKS = np.array([[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [1, 3], [2, 1], [3, 5]])


def record(name):
    """Records with a direction in time: their contacts mostly sweep from node 0 to node 5."""
    link = np.r_[np.arange(8), 0, 1, 1, 1, 2, 2, 2, 4, 5, 5]
    times = np.r_[0, 1, 2, 3, 4, 9, 30, 31, 20, 5, 6, 21, 7, 22, 23, 24, 10, 40]
    if "tied" in name:  # all but one contact share two stamps, and some of them a link too
        times = np.r_[np.zeros(6), 2, 2, 0, 0, 2, 2, 0, 2, 2, 2, 2, 3]
    return vl.Contacts(times, LINKS[link], directed="directed" in name)


def signed_times(contacts, **options):
    """T, made negative where opinion 0 won, so that one test sees the law of both.

    Directed contacts that repeat can pass opinions round for ever, hence the cap.
    """
    cap = 30 * contacts.period
    runs = vl.replay(contacts, initial=0.3, max_time=cap, runs=40_000, workers=1, **options)
    assert runs.censored.mean() < 0.5
    return np.where(runs.winner == 0, -runs.time, runs.time)


def alike(one, other):
    return stats.ks_2samp(one, other, method="asymp").pvalue > 1e-4


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("name", ["distinct", "tied", "directed", "tied and directed"])
def test_both_directions_give_the_same_law(name, timing):
    forward = signed_times(record(name), timing=timing, seed=1)
    assert alike(forward, signed_times(record(name), timing=timing, engine="backward", seed=2))


@pytest.mark.parametrize("timing", ["recorded", "shuffled", "even"])
def test_the_comparison_sees_the_direction_of_time(timing):
    contacts = record("directed")
    mirrored = vl.Contacts(-contacts.times, contacts.graph.edges[contacts.link], directed=True)
    forward = signed_times(contacts, timing=timing, seed=1)
    assert not alike(forward, signed_times(mirrored, timing=timing, engine="backward", seed=2))


def test_a_walker_can_take_many_steps_within_one_stamp():
    """With every link twice at one stamp, T counts the random orders that consensus needs."""
    contacts = vl.Contacts(np.r_[np.zeros(40), 1], vl.ring(20).edges[np.arange(41) % 20])
    assert alike(signed_times(contacts, seed=1), signed_times(contacts, engine="backward", seed=2))


@pytest.mark.parametrize("timing", TIMINGS)
def test_a_capped_run_is_the_lesser_of_the_free_one_and_the_cap(timing):
    options = {"timing": timing, "engine": "backward", "seed": 1}
    free = vl.replay(record("tied"), runs=500, workers=2, **options)
    capped = vl.replay(record("tied"), runs=400, workers=1, max_time=4.5, **options)
    time, winner = free.time[:400], free.winner[:400]
    assert 50 < capped.censored.sum() < 350
    assert np.array_equal(capped.time, np.minimum(time, 4.5))
    assert np.array_equal(capped.winner, np.where(time > 4.5, -1, winner))


def test_what_a_backward_run_cannot_do_is_refused():
    with pytest.raises(ValueError, match="not an initial array"):
        vl.replay(record("tied"), engine="backward", initial=[0, 1] * 3)
    with pytest.raises(ValueError, match="engine"):
        vl.replay(record("tied"), engine="dual")
    runs = vl.replay(record("tied"), engine="backward", runs=5)
    for name in ("flips", "loops"):
        with pytest.raises(AttributeError, match="engine='forward'"):
            getattr(runs, name)


def test_auto_goes_backwards_only_where_that_pays():
    graph = vl.random_regular(2000, 4, seed=1)
    large = vl.Contacts(np.arange(graph.n_links), graph.edges)

    def engine(contacts, **options):
        return vl.replay(contacts, engine="auto", runs=1, seed=1, **options).engine

    assert engine(large) == "replay_backward"
    assert engine(record("distinct")) == engine(large, max_time=100) == "replay"
    assert engine(large, initial=[1] + [0] * 1999) == "replay"


@pytest.mark.parametrize("engine", ["forward", "backward"])
@pytest.mark.parametrize("timing", ["recorded", "even", "renewal", "activity"])
def test_a_long_run_hears_the_stop_flag(engine, timing, monkeypatch):
    monkeypatch.setattr("voterlib.running.dispatch.execute", lambda job, *_, **__: job)
    edges = vl.ring(50_000).edges
    job = vl.replay(vl.Contacts(np.arange(50_000) % 7, edges), timing=timing, engine=engine, seed=1)
    job.compute(0, 0)
    threading.Timer(0.02, job.stop.fill, [1]).start()
    with pytest.raises(InterruptedError):
        job.compute(0, 1000)


def test_the_two_directions_are_stored_apart(tmp_path):
    options = {"runs": 20, "seed": 1, "store": tmp_path}
    for engine in ("forward", "backward"):
        vl.replay(record("tied"), engine=engine, **options)
    stored = vl.Store(tmp_path).to_frame()
    assert stored.groupby("engine").size().to_dict() == {"replay": 20, "replay_backward": 20}
