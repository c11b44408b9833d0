"""A claim gets no verdict that its evidence cannot carry: too small, too few, or censored."""

import numpy as np
import pytest

import voterlib as vl
from voterlib.results.statistics import Estimate
from voterlib.suite import experiments, growth
from voterlib.suite.claims import Claim, complete, findings, ring, rules, sizes, tails
from voterlib.suite.verdicts import every, rounded

from .controls.samples import MILD, POISSON, runs, sized

pytestmark = pytest.mark.filterwarnings("ignore::voterlib.InfiniteMeanWarning")
NOT_THE_PAPERS = "not the paper's case"


def sharp(by_key):
    return {key: Estimate.normal(value, 0.005) for key, value in by_key.items()}


def test_long_silences_leave_the_mean_age_without_an_interval():
    heavy = vl.simulate(vl.ring(6), vl.PowerLaw(2.6), runs=50, seed=1, record_ages=True)
    assert rounded(ring.measured_age(heavy)).endswith("(no interval)")


def test_small_graphs_fail_the_criteria_and_give_no_verdict():
    dense = {n: runs(vl.complete, n, count_flips=True) for n in (4, 8)}
    for claim in (
        complete.n_ln_2(dense),
        complete.interval_falls(dense),
        ring.mean_age(sized(vl.ring, MILD), 3.5),
        ring.slowdown(sharp({4: 1.5}), 3.5),
    ):
        assert every(claim.holds) is False and claim.verdict == NOT_THE_PAPERS


def test_large_graphs_with_the_papers_clocks_give_a_verdict():
    dense = {n: runs(vl.complete, n, count_flips=True) for n in (100, 200)}
    assert complete.interval_falls(dense).verdict == "confirmed"
    assert ring.slowdown(sharp({100: 1.5}), 3.5).verdict == "corrected"


def test_a_small_size_gives_only_a_note_and_a_large_one_counts():
    claim = ring.slowdown(sharp({10: 1.5, 100: 1.8}), 3.5)
    assert claim.verdict == "confirmed" and "At N = 10 we measure 1.500" in claim.note
    assert ring.slowdown(sharp({100: 1.5, 1000: 1.8}), 3.5).caveat.startswith("It fails")

    holding = Claim("A claim", "1", "1", "it is 1", "06_fig4_ring", True)
    for n, verdict in ((99, "confirmed"), (100, "confirmed with a qualification")):
        row = sharp({n: 1.5, 1000: 1})
        assert sizes.qualified_by_each_size(holding, [row], 1, 0.1).verdict == verdict


def test_low_degrees_cannot_refute_a_limit():
    assert ring.fades_with_degree("extended ring", [sharp({2: 1.8, 4: 1.3})]).verdict == "undecided"


def test_the_time_with_two_interfaces_runs_on_to_the_censoring():
    start = np.arange(40) < 20
    path = vl.trajectory(vl.ring(40), POISSON, initial=start, seed=1, max_time=2)
    assert path.censored and ring.share_with_two([path]).value == pytest.approx(1)


def test_the_papers_question_is_answered_only_if_both_starts_agree():
    faster, slower = Estimate.normal(0.8, 0.01), Estimate.normal(5, 0.1)
    zero = {(False, "event"): slower, (True, "event"): slower}
    zero |= {(False, "change"): faster, (True, "change"): faster}
    assert rules.reset_decides(zero, 2.8, 400, zero).verdict == "answered"
    equilibrium = zero | {(False, "change"): slower}
    assert rules.reset_decides(zero, 2.8, 400, equilibrium).verdict == "undecided"
    assert "equilibrium" not in rules.reset_decides(zero, 2.8, 400).criterion


def test_each_graph_may_have_its_own_suitable_inertia():
    faster, slower = Estimate.normal(0.5, 0.01), Estimate.normal(4, 0.1)
    claim = rules.inertia_helps(
        {"small torus": {0.003: slower, 0.01: faster}, "large torus": {0.003: faster, 0.01: slower}}
    )
    assert claim.verdict == "confirmed"
    assert "On the large torus, mu = 0.01 slows consensus, by a factor of 4.0" in claim.note
    assert rules.inertia_helps([faster, faster]).verdict == "confirmed"
    assert rules.inertia_helps([faster, slower]).verdict == "undecided"


def test_one_size_shows_no_dependence_on_the_size():
    link, small, large = (Estimate(x, 0.9 * x, 1.1 * x) for x in (1, 10, 100))
    assert "depends on the size" not in findings.bursty_nodes_are_worse(link, {20: small}).text
    both = {20: small, 200: large}
    assert "depends on the size" in findings.bursty_nodes_are_worse(link, both).text


def test_a_handful_of_runs_does_not_correct_the_threshold(tmp_path):
    few = experiments.far_tail(vl.Study(tmp_path), 2000)
    assert tails.far_index(few).low > 1
    assert tails.diverges_up_to_three(few).verdict == "undecided"


def test_a_sample_that_is_largely_censored_gives_no_tail_index():
    """Its middle falls slowly, and would make this finite mean look infinite."""
    runs = vl.simulate(vl.ring(6), vl.PowerLaw(3), runs=1000, max_time=8, seed=1)
    assert tails.far_index(runs).remark == "too little of the tail was seen"


@pytest.mark.parametrize(
    ("alpha", "index", "is_finite"),
    [(1.8, 0.48, False), (1.8, 2.4, True), (1.95, 0.91, None), (2, 0.6, None)],
)
def test_a_fresh_starts_tail_may_yet_steepen(alpha, index, is_finite):
    """On a ring of 10 at α = 1.95, an index of 0.91 becomes 1.17 a hundred times further out."""
    assert tails.mean_looks_finite(alpha, vl.Estimate.normal(index, 0.01)) is is_finite


def test_too_few_averages_leave_the_closing_experiment_undecided():
    claim = tails.voter_average(vl.simulate(vl.complete(4), vl.Exponential(), runs=10, seed=1), 200)
    assert (claim.ours, claim.verdict) == ("too few runs to tell", "undecided")


def test_exponents_above_two_are_no_verdict_on_the_claim_about_those_below():
    assert tails.diverges_up_to_two([1.5, 2]).verdict == "follows from the definitions"
    assert tails.diverges_up_to_two([2.1]).verdict == "not the paper's case"


def test_the_sizes_end_at_the_first_censored_median(tmp_path):
    study = vl.Study(tmp_path, runs=10)
    for medians in (
        growth.medians(study, "link", 2.05, [32, 16]),
        growth.one_way_medians(study, vl.PowerLaw(2.05), [32, 16], 20),
    ):
        assert list(medians) == [16] and medians[16].bound


def test_one_size_gives_no_exponent(tmp_path):
    medians = growth.medians(vl.Study(tmp_path, runs=10), "link", 2.5, [10])
    assert tails.ring_outgrows_poisson(medians).verdict == "undecided"
