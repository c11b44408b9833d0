"""What is said of a contact record, on records whose cause is known."""

import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import voterlib as vl
from voterlib.results.statistics import Estimate
from voterlib.suite import causes, records
from voterlib.suite.verdicts import rounded

EDGES = vl.ring(8).edges


def poisson(rates, seed=1):
    rng = np.random.default_rng(seed)
    link = np.repeat(range(8), rng.poisson(rates, 8))
    return vl.Contacts(rng.integers(0, 10**6, len(link)), EDGES[link])


def judged(contacts, runs=1000, **options):
    options |= {"runs": runs, "seed": 1, "even": True, "activity": True}
    return causes.Causes(vl.null_models(contacts, **options))


def planted(feature):
    """Eight nodes whose links have about 1,500 contacts each, and one feature at most."""
    rng, count = np.random.default_rng(1), 1500
    if feature == "unequal rates":
        return poisson([2500, 500] * 4)
    if feature == "order of the intervals":
        # Exponential intervals, sorted. That also makes links regular, which on a ring hastens
        # consensus as much as the slow stretch delays it, so this graph is complete.
        gaps = np.diff(np.sort(rng.uniform(0, 10**6, (28, count))), prepend=0)
        times = np.sort(gaps).cumsum(axis=1)
        return vl.Contacts(times.ravel(), np.repeat(vl.complete(8).edges, count, axis=0))
    times = np.sort(rng.uniform(0, 10**6, (8, count)))
    if feature == "shape of the intervals":  # independent bursty intervals, from start to end
        ends = rng.gamma(0.25, size=(8, count)).cumsum(axis=1)
        times = 10**6 * ends / ends[:, -1:]
    elif feature == "first and last contacts":  # two of the links come late, and two leave early
        times[[0, 4]] /= 2
        times[[2, 6]] = (10**6 + times[[2, 6]]) / 2
    return vl.Contacts(times.ravel(), np.repeat(EDGES, count, axis=0))


CHAIN = [name for name in causes.FEATURES if name != causes.BESIDE_THE_CHAIN]


@pytest.mark.parametrize("feature", [*CHAIN, None])
def test_a_planted_feature_is_found_and_no_other(feature):
    found = judged(planted(feature), runs=2000)
    for name in CHAIN:
        factor = found.factors[name]
        if name == feature:
            assert factor.value - 1 > 4 * factor.error
        else:
            assert abs(factor.value - 1) < 4 * factor.error, name
    product = np.prod([found.factors[name].value for name in CHAIN])
    assert product == pytest.approx(found.total.value)
    cause, words = found.largest()
    if feature == "order of the intervals":  # its links slow down together, so activity falls too
        assert words.startswith("undecided") and feature in words and "activity curve" in words
    else:
        assert cause == feature


def test_renewal_clocks_would_take_absence_for_bursts():
    found = judged(planted("first and last contacts"))
    assert found.renewal.value - 1 > 4 * found.renewal.error


def always_present(law):
    """Equal links in equilibrium, seen for five mean intervals."""
    graph = vl.complete(30)
    gaps = law.sample(graph.n_links * 1000, 1).reshape(-1, 1000)
    gaps[:, 0] = law.sample(graph.n_links, 2, equilibrium=True)
    times = gaps.cumsum(axis=1)
    link, nth = np.nonzero(times < 5)
    return vl.Contacts(times[link, nth], graph.edges[link])


def test_bursts_alone_shorten_lifetimes_and_the_verdict_says_so():
    bursty, steady = (judged(always_present(law)) for law in (vl.Gamma(0.03), vl.Exponential()))
    factor, control = (found.factors["first and last contacts"] for found in (bursty, steady))
    assert factor.value - 1 > 4 * factor.error and abs(control.value - 1) < 4 * control.error
    assert "does not show that anyone was absent" in causes.verdict({"every row": bursty})
    assert "absence" not in str(bursty)
    assert "Bursts" not in causes.verdict({"every row": steady})


@pytest.mark.parametrize("feature", [*CHAIN, None])
def test_only_a_planted_feature_beats_chance(feature):
    beyond_chance = set(CHAIN) - set(records.within_chance(planted(feature)))
    assert feature in beyond_chance if feature else not beyond_chance
    if feature in ("unequal rates", "first and last contacts"):  # the links are otherwise Poisson
        assert beyond_chance == {feature}


def test_small_poisson_records_hardly_ever_beat_chance():
    """Each of 500 tests errs with the chance 0.002: 1 is expected, and over 5 once in 1,700."""
    by_chance = [records.within_chance(poisson(12, seed)) for seed in range(100)]
    assert sum(len(causes.FEATURES) - len(features) for features in by_chance) <= 5


def test_bursts_beat_chance_in_a_small_record():
    times = np.random.default_rng(1).gamma(0.25, size=(8, 15)).cumsum(axis=1)
    bursty = vl.Contacts(times.ravel(), np.repeat(EDGES, 15, axis=0))
    assert "shape of the intervals" not in records.within_chance(bursty)


def test_the_luck_of_a_small_record_is_not_named_as_its_cause():
    """Three contacts on each link, of which the first two happen to be close."""
    times = np.random.default_rng(1).integers(100, size=(3, 1)) + [0, 70, 900]
    contacts = vl.Contacts(times.ravel(), np.repeat(vl.ring(3).edges, 3, axis=0))
    models = vl.null_models(contacts, runs=20_000, seed=1, even=True)
    assert causes.Causes(models).factors["shape of the intervals"].low > 1
    found = causes.Causes(models, None, records.within_chance(contacts))
    assert found.largest()[0] is None
    assert re.search("shape of the intervals .* delays consensus, but may be chance", str(found))


def test_a_delay_from_unequal_rates_has_its_own_caution():
    words = causes.verdict({"every row": judged(planted("unequal rates"), runs=200)})
    assert "unequal numbers of contacts" in words and "lifetimes" not in words


def test_day_and_night_are_found_beside_the_chain():
    steady = poisson(2000)
    pairs = steady.graph.edges[steady.link]
    by_day = vl.Contacts(steady.times // 10**5 * 10**5 + steady.times % 10**5 / 20, pairs)
    assert "activity curve alone" not in records.within_chance(by_day)
    assert judged(by_day, runs=300).factors["activity curve alone"].low > 2


def test_no_cause_is_named_from_censored_runs():
    found = judged(poisson([3000, 100] * 4), runs=200, max_time=1e5)
    assert "censored" in found.largest()[1] and "at least" in found.looping()


def test_models_that_lack_the_even_one_are_completed_or_give_no_verdict():
    contacts = planted("first and last contacts")
    with ThreadPoolExecutor(1) as executor:
        models = vl.null_models(contacts, runs=200, seed=1, activity=True, executor=executor)
    assert causes.Causes(models).factors == judged(contacts, runs=200).factors
    assert len(models) == 6
    lacking = causes.Causes(dict(models))
    assert lacking.largest()[0] is None and "even=True" in lacking.largest()[1]
    assert "not measured" in str(lacking)


def test_the_report_gives_the_total_and_the_loops():
    contacts = vl.Contacts(np.arange(16), EDGES[np.arange(16) * 3 % 8])
    found = judged(contacts, runs=200)
    lengths = found.models["as recorded"].time.mean() / 16
    assert lengths > 1 and f"looped the record {lengths:.2g} times" in str(found)
    assert re.search(f"all four together +{rounded(found.total)}", str(found))


def test_an_interval_that_includes_one_is_undecided():
    effects = [causes.effect(Estimate.normal(value, 0.1)) for value in (0.7, 1.1, 1.3)]
    assert effects == ["hastens consensus", "undecided", "delays consensus"]


def test_a_lead_counts_a_shared_model_twice():
    found = judged(poisson(2000), runs=200)
    share = {name: mean.error / mean.value for name, mean in found.means.items()}
    own, one, even = (share[k] for k in ("Poisson, own rates", "Poisson, one rate", causes.EVEN))
    lead = found.lead("unequal rates", "first and last contacts")
    assert lead.error == pytest.approx(np.linalg.norm([2 * own, one, even]))
    lead = found.lead("activity curve alone", "first and last contacts")
    assert lead.error == pytest.approx(np.hypot(share["activity curve"], even))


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


def test_no_cause_is_named_in_a_few_poisson_contacts():
    """One more contact than a Poisson number, of mean 2, keeps the ring connected."""
    rng = np.random.default_rng(1)
    link = np.repeat(range(8), 1 + rng.poisson(2, 8))
    contacts = vl.Contacts(rng.integers(0, 10**6, len(link)), vl.ring(8).edges[link])
    models = vl.null_models(contacts, runs=5000, seed=1, even=True, activity=True)
    assert causes.Causes(models).factors["unequal rates"].low > 1
    cause, words = causes.Causes(models, None, records.within_chance(contacts)).largest()
    assert cause is None and "chance could explain" in words


def test_chance_does_not_explain_a_planted_feature():
    rng, edges = np.random.default_rng(1), vl.ring(8).edges
    unequal = np.repeat(edges, [5, 35] * 4, axis=0)
    at_random = vl.Contacts(rng.random(160), unequal)
    assert set(records.within_chance(at_random)) == set(causes.FEATURES) - {"unequal rates"}
    in_turn = vl.Contacts(np.arange(160), np.repeat(edges, 20, axis=0))
    by_chance = records.within_chance(in_turn)
    assert "unequal rates" in by_chance and "first and last contacts" not in by_chance
