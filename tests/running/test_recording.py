import numpy as np
import pytest
from scipy import stats

import voterlib as vl
from voterlib.running import recording

LAW = vl.PowerLaw(3.5, mean=2)


@pytest.mark.parametrize("rule", ["link", "voter", "invasion"])
@pytest.mark.parametrize("graph", [vl.random_regular(20, 3, seed=1), vl.complete(8)], ids=str)
def test_a_trajectory_is_a_run_of_simulate(graph, rule):
    path = vl.trajectory(graph, LAW, rule=rule, seed=1, run=3)
    runs = vl.simulate(graph, LAW, rule=rule, seed=1, runs=4, engine="active", count_flips=True)
    assert (path.end, path.winner) == (runs.time[3], runs.winner[3])
    assert (len(path.flipped), path.time[-1]) == (runs.flips[3], runs.time[3])
    opinions, (i, j) = path.opinions, graph.edges.T
    assert np.array_equal(opinions.mean(axis=1), path.m)
    assert np.array_equal((opinions[:, i] != opinions[:, j]).sum(axis=1), path.disagreeing)
    assert np.array_equal(path.opinions_at(0), path.initial)


def test_a_censored_trajectory_knows_nothing_after_its_end():
    path = vl.trajectory(vl.ring(200), LAW, seed=1, max_time=5)
    assert path.censored and path.time[-1] < path.end == 5
    with pytest.raises(ValueError, match="within the run"):
        path.opinions_at([6])


def test_sojourns_agree_with_the_mean_age_also_when_the_log_overflows():
    table = vl.sojourns(vl.ring(100), LAW, runs=500, seed=1)
    assert len(table) > 1_000_000
    runs = vl.simulate(vl.ring(100), LAW, runs=500, seed=1, record_ages=True)
    assert table.age[table.case == "b"].mean() == pytest.approx(runs.mean_age.value)
    untouched = table[table.case == "a"]
    assert np.array_equal(untouched.age, untouched.time)


def test_exponential_sojourns_have_no_memory():
    table = vl.sojourns(vl.ring(30), vl.Exponential(), runs=200, seed=2)
    assert stats.kstest(table.sojourn[table.age > 1], "expon").pvalue > 1e-4


def test_a_record_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(recording, "MAX_ROWS", 1_000_000)
    with pytest.raises(ValueError, match="max_time"):
        vl.sojourns(vl.ring(100), LAW, runs=500, seed=1)
