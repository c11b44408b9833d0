"""What is said of a contact record, on records whose cause is known."""

import numpy as np
import pytest

import voterlib as vl
from voterlib.suite import causes, records

EDGES = vl.ring(8).edges


def poisson(rates, seed=1):
    rng = np.random.default_rng(seed)
    link = np.repeat(range(8), rng.poisson(rates, 8))
    return vl.Contacts(rng.integers(0, 10**6, len(link)), EDGES[link])


def judged(contacts, runs=1000, **options):
    return causes.Causes(vl.null_models(contacts, runs=runs, seed=1, activity=True, **options))


def test_each_planted_cause_is_named():
    steady = poisson(2000)
    pairs = steady.graph.edges[steady.link]
    by_day = vl.Contacts(steady.times // 10**5 * 10**5 + steady.times % 10**5 / 20, pairs)
    assert judged(poisson([3000, 100] * 4)).largest()[0] == "unequal rates"
    assert judged(by_day).factors["activity curve alone"].low > 2
    ends = vl.Weibull(0.3).sample(8 * 3000, 1).reshape(8, -1).cumsum(axis=1)
    link, nth = np.nonzero(ends < ends[:, -1].min())
    bursty = judged(vl.Contacts(ends[link, nth], EDGES[link]))
    assert bursty.largest()[0] == "shape of the intervals"


def test_no_cause_is_named_without_evidence():
    assert judged(poisson(2000)).largest()[0] is None
    assert "censored" in judged(poisson([3000, 100] * 4), max_time=1e5).largest()[1]


def test_a_lead_counts_a_shared_model_twice():
    found = judged(poisson(2000), runs=200)
    share = {name: mean.error / mean.value for name, mean in found.means.items()}
    own, one, renewal = (
        share[k] for k in ("Poisson, own rates", "Poisson, one rate", "renewal clocks")
    )
    lead = found.lead("unequal rates", "shape of the intervals")
    assert lead.error == pytest.approx(np.linalg.norm([2 * own, one, renewal]))
    lead = found.lead("activity curve alone", "shape of the intervals")
    assert lead.error == pytest.approx(np.hypot(share["activity curve"], renewal))


def test_unequal_rates_are_not_called_bursts():
    uneven = poisson([3000, 100] * 4)
    assert vl.timing.burstiness(uneven.intervals()) > 0.4
    assert "undecided" in records.burstiness(uneven, 1)
    pairs = np.repeat(uneven.graph.edges[uneven.link], 3, axis=0)
    talks = vl.Contacts((uneven.times[:, None] + [0, 1, 2]).ravel(), pairs)
    assert "It is burstier" in records.burstiness(talks, 1)
    assert list(records.readings(talks)) == ["every row", "conversations"]
    assert list(records.readings(uneven)) == ["every row"]


def test_a_poor_best_fit_is_called_poor():
    assert "Do not take it" not in records.fit_quality(poisson(300), 1)
    two_gaps = np.random.default_rng(1).choice([1, 3, 500], (8, 300)).cumsum(axis=1)
    lumpy = vl.Contacts(two_gaps.ravel(), np.repeat(EDGES, 300, axis=0))
    assert "misses by more than chance" in records.fit_quality(lumpy, 1)


def test_durations():
    assert [records.duration(7200, unit) for unit in (None, 1, 60)] == [
        "7,200 time units",
        "2 hours",
        "5 days",
    ]
