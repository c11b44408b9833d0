"""Claims about heavy tails: when the mean of T is infinite, and how its median grows with N.

The tail index is b in Pr(T > t) ~ t^-b. The mean is finite just if b > 1.
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from voterlib.inputs.laws import Ageing
from voterlib.released import old_names
from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate, divide
from voterlib.suite import growth
from voterlib.suite.verdicts import Test, above, below, every, rough, rounded

from .claim import IDENTITY, OURS, Claim
from .ring import group_averages
from .sizes import LARGE, listed_in_words

TAILS, GROWTH, VARIANTS = "12_infinite_mean", "19_growth_with_size", "21_variants"
PAPERS_VOTER_AVERAGE = 3.84e4

# In a smaller sample even the longest runs are hardly in the tail, and their index is too high.
_RUNS_TO_REACH_THE_TAIL = 100_000
_GROUPS_FOR_A_RANGE = 40  # so that each 2.5% outside the central 95% holds a group
_WELL_BELOW_ONE = 0.75  # from a fresh start, indices measured near 0.9 pass 1 further out
_EFFECTIVE = "An effective exponent describes these sizes, and need not be the limit for large N."


def far_index(runs: Runs, top: int = 400) -> Estimate:
    """Estimate the tail index, the b in Pr(T > t) ~ t^-b, by Hill's method from the longest runs.

    It uses `top` runs, or a twentieth of all if that is less, but at least twice the censored ones.
    It is NaN, which decides nothing, if they are under 20, or over a quarter of the sample.
    """
    count = _longest(runs, top)
    if not 20 <= count <= len(runs) / 4:
        return Estimate(math.nan, remark="too little of the tail was seen")
    return statistics.tail_index(runs, count)


def _longest(runs: Runs, top: int = 400) -> int:
    """`top`, or a twentieth of the runs if that is less; but twice the censored runs at least."""
    return max(min(top, len(runs) // 20), 2 * int(runs.censored.sum()), 1)


def diverges_up_to_three(runs: Runs) -> Claim:
    """Judge the paper's claim that the ring's mean T is infinite for every α ≤ 3.

    `runs` are on a ring at α = 2.75, where the paper's threshold and the proved one disagree. The
    claim holds if their tail index is below 1, and it takes 100,000 runs to refute it.
    """
    index = far_index(runs)
    holds = below(index, 1)
    if holds is False and len(runs) < _RUNS_TO_REACH_THE_TAIL:
        holds = None
    return Claim(
        statement="On the ring, the mean of T is infinite for every α ≤ 3",
        section="III A",
        beside="fig4",
        measured="the tail index of T on a ring of six at α = 2.75",
        paper="at most 1",
        ours=rounded(index),
        criterion="the index is below 1, which makes the mean infinite "
        f"(it takes {_RUNS_TO_REACH_THE_TAIL:,} runs to refute that)",
        notebook=TAILS,
        holds=holds,
        note="The paper infers this from Eq. 13, the mean wait for one link, but it takes two "
        "silent links to block a ring. We prove that on a ring of any size the index is 2(α − 2), "
        "so the mean is infinite for 2 < α ≤ 2.5 and finite for α > 2.5. Fig. 4b has α = 2.5, "
        "where the paper is right.",
    )


def diverges_up_to_two(alphas: Iterable[float]) -> Claim:
    """Judge that T diverges for α ≤ 2, from the formula for the mean interval at each α given.

    If the mean interval is infinite, a clock that starts in equilibrium never fires.
    """
    means = {alpha: Ageing(alpha - 1).mean for alpha in alphas}
    shortest = min(means.values())
    return Claim(
        statement="For α ≤ 2, T diverges on any network, because the mean interval does",
        section="II",
        measured=f"the shortest mean interval at α = {listed_in_words(means)}, by its formula",
        paper="infinite",
        ours=rounded(Estimate(shortest)),
        criterion="it is infinite, so that a clock which starts in equilibrium never fires",
        notebook=TAILS,
        holds=shortest == math.inf,
        note="This rests on the paper's start in equilibrium. If every clock has just fired, "
        "every run ends.",
        papers_case=max(means) <= 2,
        kind=IDENTITY,
    )


def mean_looks_finite(alpha: float, index: Estimate) -> Test:
    """Whether a tail index from clocks of age zero suggests a finite mean T: True, False or None.

    It is True if the index is above 1. Such tails steepen as they are followed further, so it is
    False only if the index is below 0.75 and α < 2. At α ≥ 2 we expect the index to go on rising
    towards its bound.
    """
    if above(index, 1):
        return True
    return False if alpha < 2 and below(index, _WELL_BELOW_ONE) else None


def fresh_start(alpha: float, n: int, on_ring: Runs, on_complete: Runs) -> Claim:
    """Judge our claim that the mean of T is finite on the complete graph and infinite on the ring.

    Both sets of runs are on `n` nodes, with clocks that start at age zero. `mean_looks_finite`
    reads the tail index of each.
    """
    ring_index, complete_index = far_index(on_ring), far_index(on_complete)
    finite_on_ring = mean_looks_finite(alpha, ring_index)
    infinite_on_ring = None if finite_on_ring is None else not finite_on_ring
    return Claim(
        statement=f"If every clock has just fired, at α = {alpha:g} the mean of T is finite on the "
        f"complete graph of {n} and infinite on the ring of {n}",
        measured="the tail index of T on each",
        paper="above 1, and at most 1",
        ours=f"{rounded(complete_index)} on the complete graph, {rounded(ring_index)} on the ring",
        criterion=f"the first is above 1 and the second is below {_WELL_BELOW_ONE:g}",
        notebook=TAILS,
        holds=every(mean_looks_finite(alpha, complete_index), infinite_on_ring),
        note="This is a measurement of the tail as far as the runs reach, and not a proof.",
        kind=OURS,
    )


def alike(
    span: str, pairs: Mapping[float, tuple[Runs, Estimate, Estimate]], n: int | None = None
) -> Claim:
    """Judge that the results are alike throughout a range of α, which `span` names.

    `pairs` is what `experiments.across` gives for `n`. At each α the ring must be slowed, and by
    more than the complete graph.
    """
    ring_slowdowns = [on_ring for _, on_ring, _ in pairs.values()]
    ratios = [divide(on_ring, on_complete) for _, on_ring, on_complete in pairs.values()]
    infinite_at = [alpha for alpha, (runs, _, _) in pairs.items() if runs.tail_bound <= 1]
    caveat = ""
    if 0 < len(infinite_at) < len(pairs):
        which = listed_in_words(infinite_at)
        caveat = f"Of these exponents, only α = {which} give the ring an infinite mean."
    return Claim(
        statement=f"The results are qualitatively the same throughout {span}",
        section="II",
        measured=f"the slowdown of the median on a ring of {n or 20} over that on a complete graph "
        f"of {n or 50} (the least such ratio at α = {listed_in_words(pairs)})",
        paper="above 1",
        ours=rounded(min(ratios, key=lambda ratio: ratio.value)),
        criterion="at each α the ring is slowed, and by more than the complete graph; "
        "the claim is qualified if the ring's mean is finite at only some of them",
        notebook=TAILS,
        holds=every(*(above(estimate, 1) for estimate in ratios + ring_slowdowns)),
        caveat=caveat,
        note=f"We try no α below {min(pairs):g} or above {max(pairs):g}.",
        papers_case=n is not None and n >= LARGE,
    )


def voter_average(runs: Runs, n: int) -> Claim:
    """Judge that the paper's average T under the voter rule is a usual average of 1000 runs.

    It must lie among the central 95% of ours, and fewer than 40,000 runs decide nothing. `runs` are
    on the complete graph of `n` nodes, at α = 2.5.
    """
    averages = group_averages(runs, 1000)
    ours, holds, caveat = "too few runs to tell", None, ""
    if len(averages) >= _GROUPS_FOR_A_RANGE:
        low, high = np.quantile(averages, [0.025, 0.975])
        ours = f"{rough(low, 2)} to {rough(high, 2)}"
        holds = bool(low <= PAPERS_VOTER_AVERAGE <= high)
    if runs.tail_bound <= 1:
        caveat = "The mean is infinite, so such averages have no limit as runs are added."
    return Claim(
        statement="Under the voter rule on the complete graph of 200, at α = 2.5, the average of T "
        f"is about {PAPERS_VOTER_AVERAGE:,.0f}",
        section="IV B",
        measured=f"the range that holds the central 95% of our averages of 1000 runs, at N = {n}",
        paper=f"{PAPERS_VOTER_AVERAGE:,.0f}",
        ours=ours,
        criterion="the paper's value lies in that range; the claim is qualified if the mean is "
        "infinite",
        notebook=TAILS,
        holds=holds,
        caveat=caveat,
        papers_case=n == 200,
    )


def ring_outgrows_poisson(medians: dict[int, Estimate]) -> Claim:
    """Judge our claim that the median of T on rings at α = 2.5 grows faster than N².

    `medians` holds it by size, and their `growth.exponent` must be above 2.1.
    """
    return _outgrows_poisson("On the ring at α = 2.5", medians, 2, "N²")


def voter_outgrows_poisson(medians: dict[int, Estimate]) -> Claim:
    """Judge our claim that the voter rule's median T at α = 2.5 grows faster than N.

    `medians` holds it for complete graphs by size, and their `growth.exponent` must be above 1.1.
    """
    setting = "Under the voter rule on the complete graph at α = 2.5"
    return _outgrows_poisson(setting, medians, 1, "N")


def _outgrows_poisson(
    setting: str, medians: dict[int, Estimate], poisson_exponent: int, poisson_growth: str
) -> Claim:
    exponent, threshold = growth.exponent(medians), poisson_exponent + 0.1
    return Claim(
        statement=f"{setting}, the median of T grows faster than {poisson_growth} {_span(medians)}",
        measured="the effective exponent, which is the slope of ln(median) against ln N",
        paper=f"above {poisson_exponent}",
        ours=rounded(exponent),
        criterion=f"it is above {threshold:g}, where Poisson clocks tend to {poisson_exponent}",
        notebook=GROWTH,
        holds=above(exponent, threshold),
        note=_EFFECTIVE,
        kind=OURS,
    )


def one_way_exponent(
    alpha: float, bursty: dict[int, Estimate], poisson: dict[int, Estimate]
) -> Claim:
    """Judge our claim that bursts lower the `growth.exponent` of a one-way ring by over 0.1.

    `bursty` and `poisson` hold the medians of T, by size.
    """
    with_bursts, without = growth.exponent(bursty), growth.exponent(poisson)
    drop = Estimate.normal(
        without.value - with_bursts.value, math.hypot(without.error, with_bursts.error)
    )
    return Claim(
        statement=f"On a one-way ring, bursts with α = {alpha:g} lower the exponent with which the "
        f"median of T grows {_span(bursty)}",
        measured="the effective exponent, which is the slope of ln(median) against ln N",
        paper="below that of Poisson clocks",
        ours=f"{rounded(with_bursts)} with bursts, {rounded(without)} with Poisson clocks",
        criterion="bursts lower it by more than 0.1",
        notebook=VARIANTS,
        holds=above(drop, 0.1),
        note=_EFFECTIVE,
        kind=OURS,
    )


def _span(sizes: Iterable[int]) -> str:
    ordered = sorted(sizes)
    return f"from N = {ordered[0]} to {ordered[-1]}"


__getattr__ = old_names(__name__)
