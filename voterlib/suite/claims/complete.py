"""Claims about the complete graph. Times are in sweeps."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from voterlib import theory
from voterlib.inputs.laws import Exponential, Law, PowerLaw
from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate, divide, sample_mean
from voterlib.running.recording import Trajectory
from voterlib.suite.flip_waits import MANY, FlipWaits
from voterlib.suite.law_names import in_words
from voterlib.suite.verdicts import rough, rounded, within

from . import sizes
from .claim import IDENTITY, RESTATED, BySize, Claim, near

FIG5, FIG7 = "07_fig5_fig6_complete", "08_fig7_extremal"
SECTION = "III B"
ALPHAS = (2.5, 3.5)  # of Figs. 5 to 7


def per_flip(runs: Runs) -> Estimate:
    """The mean time between flips, in sweeps: the time of all the runs over all their flips."""
    estimate = statistics.quotient(runs.sweeps, runs.flips)
    if heavy := statistics.heaviness(runs):
        return Estimate(estimate.value, heavy=heavy)
    return estimate


def _mean_sweeps(runs: Runs) -> Estimate:
    return statistics.mean(runs, sweeps=True)


def _mean_flips(runs: Runs) -> Estimate:
    return sample_mean(runs.flips)


def _over_n_ln_2(runs: BySize) -> Estimate:
    """The mean of T / (N ln 2), pooled over the judged sizes, if each has an interval."""
    judged = sizes.judged_sizes(runs)
    if sizes.is_censored(runs) or any(statistics.heaviness(runs[n]) for n in judged):
        return sizes.NOT_MEASURED
    return sample_mean([runs[n].sweeps / (n * math.log(2)) for n in judged])


def _ratio_by_size(
    statistic: Callable[[Runs], Estimate], runs: BySize, baseline: BySize
) -> dict[int, Estimate]:
    return {n: divide(statistic(runs[n]), statistic(baseline[n])) for n in runs}


def pooled_slowdown(bursty: BySize, poisson: BySize) -> Estimate:
    """Estimate the mean of T / N with bursts over that without, pooled over `judged_sizes`.

    Each argument holds one law's runs, by size. Nothing is measured if one of those runs was
    censored, or if the variance of T is infinite.
    """
    return divide(_over_n_ln_2(bursty), _over_n_ln_2(poisson))


def n_ln_2(poisson: BySize) -> Claim:
    """Judge that the mean of T is N ln 2 sweeps, to within 5%, from Poisson runs by size."""
    claim = near(
        "On the complete graph without bursts, the mean of T is N ln 2 sweeps",
        FIG5,
        [_over_n_ln_2(poisson)],
        target=1,
        tolerance=0.05,
        section=SECTION,
        figure="fig5",
        measured=f"the mean of T over N ln 2, pooled over {sizes.range_in_words(poisson)}",
    )
    by_size = {n: _mean_sweeps(runs).scaled(1 / (n * math.log(2))) for n, runs in poisson.items()}
    claim = sizes.qualified_by_each_size(claim, [by_size], target=1, tolerance=0.05)
    return replace(claim, papers_case=sizes.is_papers_case([poisson], ALPHAS))


def same_time(poisson: BySize, *bursty: BySize) -> Claim:
    """Judge that bursts change the mean of T by at most 10%, pooled over the large graphs.

    Each argument holds one law's runs, by size.
    """
    claim = near(
        "On the complete graph, the mean of T at α = 2.5 and 3.5 is close to that without bursts",
        FIG5,
        [pooled_slowdown(runs, poisson) for runs in bursty],
        target=1,
        tolerance=0.1,
        section=SECTION,
        figure="fig5",
        measured=f"the ratio of the two means, pooled over {sizes.range_in_words(poisson)}",
    )
    rows = [_ratio_by_size(_mean_sweeps, runs, poisson) for runs in bursty]
    claim = sizes.qualified_by_each_size(claim, rows, target=1, tolerance=0.1)
    return replace(claim, papers_case=sizes.is_papers_case([poisson, *bursty], ALPHAS))


def flips_grow_as_square(*by_law: BySize) -> Claim:
    """Judge that the mean number of flips grows as N², from each law's runs by size.

    This is an identity: if a fair coin deals the opinions, that mean is N(N - 1)/4 under any law.
    """
    claim = near(
        "On the complete graph, the mean number of flips before consensus grows as N²",
        FIG5,
        sizes.growth_exponents(by_law, _mean_flips),
        target=2,
        tolerance=0.1,
        section=SECTION,
        figure="fig6",
        measured=f"the exponent of N, fitted over {sizes.range_in_words(by_law[0])}",
    )
    return replace(claim, kind=IDENTITY, papers_case=sizes.is_papers_case(by_law, ALPHAS))


def same_flips(poisson: BySize, *bursty: BySize) -> Claim:
    """Judge that bursts change the mean number of flips by at most 10%.

    Each argument holds one law's runs, by size.
    """
    claim = near(
        "On the complete graph, consensus takes about as many flips with bursts as without",
        FIG5,
        [sizes.flips_ratio(runs, poisson) for runs in bursty],
        target=1,
        tolerance=0.1,
        section=SECTION,
        figure="fig6",
        measured=f"the ratio of the mean numbers of flips, over {sizes.range_in_words(poisson)}",
    )
    papers_case = sizes.is_papers_case([poisson, *bursty], ALPHAS)
    return replace(claim, kind=IDENTITY, papers_case=papers_case)


def interval_falls(*by_law: BySize) -> Claim:
    """Judge that the mean time between flips falls as 1/N, from each law's runs by size."""
    claim = near(
        "On the complete graph, the mean time between flips, in sweeps, falls as 1/N, without "
        "bursts and at α = 2.5 and 3.5",
        FIG5,
        sizes.growth_exponents(by_law, per_flip),
        target=-1,
        tolerance=0.1,
        section=SECTION,
        figure="fig6",
        measured=f"the exponent of N, fitted over {sizes.range_in_words(by_law[0])}",
    )
    return replace(claim, kind=RESTATED, papers_case=sizes.is_papers_case(by_law, ALPHAS))


def same_interval(poisson: BySize, *bursty: BySize) -> Claim:
    """Judge that bursts change the mean time between flips by at most 10%, at the largest N.

    Each argument holds one law's runs, by size.
    """
    rows = [_ratio_by_size(per_flip, runs, poisson) for runs in bursty]
    n = max(poisson)
    claim = near(
        "On the complete graph, the mean time between flips at α = 2.5 and 3.5 is about the same "
        "as without bursts",
        FIG5,
        [row[n] for row in rows],
        target=1,
        tolerance=0.1,
        section=SECTION,
        figure="fig6",
        measured=f"the ratio of the two means, at N = {n:,}",
    )
    claim = sizes.qualified_by_each_size(claim, rows, target=1, tolerance=0.1)
    papers_case = sizes.is_papers_case([poisson, *bursty], ALPHAS)
    return replace(claim, kind=RESTATED, papers_case=papers_case)


def _product_run_by_run(runs: Runs) -> Estimate:
    """Mean flips times mean interval, over mean T, where each run gives one mean interval."""
    moved = runs.flips > 0
    if moved.sum() < 2:
        return sizes.NOT_MEASURED
    flips, time = runs.flips[moved], runs.sweeps[moved]
    interval = time / flips
    value = flips.mean() * interval.mean() / time.mean()
    # Each run's relative effect on the value, whose scatter gives the error (the delta method).
    influence = flips / flips.mean() + interval / interval.mean() - time / time.mean()
    return Estimate.normal(value, value * sample_mean(influence).error)


def product(runs: Runs) -> Claim:
    """Judge that the mean of T is the mean number of flips times the mean time between them.

    That is an identity if the time between flips is averaged over all flips. So the verdict is on
    the other reading, in which each run gives one average.
    """
    pooled = divide(_mean_flips(runs).scaled(per_flip(runs).value), _mean_sweeps(runs))
    by_run = _product_run_by_run(runs)
    return Claim(
        statement="The mean of T is the mean number of flips times the mean time between flips",
        paper="1",
        ours=f"{rounded(Estimate(pooled.value))} over all flips, and {rounded(by_run)} run by run",
        criterion="even the second lies within 0.15 of 1",
        notebook=FIG5,
        holds=within(by_run, 1, 0.15),
        note="The first is 1 by definition. The paper does not say which average it takes.",
        papers_case=len(runs) >= sizes.LEAST_RUNS and _is_on_a_large_complete_graph(runs),
        section=SECTION,
        figure="fig6",
        measured="that product over the mean of T, averaging the time between flips in two ways",
        kind=IDENTITY,
    )


def _is_on_a_large_complete_graph(runs: Runs) -> bool:
    n = 2 * runs.about.sweeps_per_time + 1  # a unit of clock time is (N - 1)/2 sweeps
    return n >= sizes.LARGE


def disagreeing_links(path: Trajectory) -> Claim:
    """Judge that m(1 − m)N² links disagree in every state of one recorded run.

    Here m is the share of the nodes that hold opinion 1.
    """
    n = len(path.initial)
    expected = np.rint(path.m * (1 - path.m) * n**2)
    wrong = int((path.disagreeing != expected).sum())
    return Claim(
        statement="On the complete graph, m(1 − m)N² links disagree when a share m of the nodes "
        "holds opinion 1",
        paper="0",
        ours=str(wrong),
        criterion="none does",
        notebook=FIG5,
        holds=wrong == 0,
        section=SECTION,
        figure="fig7",
        measured=f"how many of the {len(path.m):,} states of one run have another number",
        kind=IDENTITY,
    )


def _are_the_papers(laws: Sequence[Law]) -> bool:
    return all(law in (Exponential(), *map(PowerLaw, ALPHAS)) for law in laws)


def common_limit(laws: Sequence[Law]) -> Claim:
    """Judge that Eq. 26 and 28 give a wait of 1/E between flips when E links disagree, for large E.

    It evaluates them for each law at E = 1000, and needs no run.
    """
    links = 1000
    ratios = [links * float(theory.extremal_interval(law, links)) for law in laws]
    furthest = max(ratios, key=lambda ratio: abs(ratio - 1))
    return Claim(
        statement="When many links disagree, the estimated time between flips (Eq. 26 and 28) is "
        "one over their number, with bursts or without",
        paper="1",
        ours=rough(furthest, 4),
        criterion="it lies within 0.01 of 1 for each law (we quote the furthest)",
        notebook=FIG7,
        holds=abs(furthest - 1) <= 0.01,
        note="This is about the estimate. Whether real runs follow it is a claim of its own.",
        papers_case=_are_the_papers(laws),
        section=SECTION,
        figure="fig7",
        measured=f"the estimate for {links:,} links, divided by 1/{links:,}",
        kind=IDENTITY,
    )


def few_links_wait_longer(bursty: Sequence[Law]) -> Claim:
    """Judge that bursts lengthen the paper's estimate of the wait when just two links disagree.

    Eq. 28 must exceed 1.2 times Eq. 26 for each of the power laws in `bursty`. It needs no run.
    """
    without_bursts = float(theory.extremal_interval(Exponential(), 2))
    least = min(float(theory.extremal_interval(law, 2)) for law in bursty) / without_bursts
    return Claim(
        statement="When few links disagree, the estimated time between flips is considerably "
        "longer with bursts (Eq. 28) than without (Eq. 26)",
        paper="well above 1",
        ours=rough(least, 3),
        criterion="it is above 1.2 for each power law (we quote the least)",
        notebook=FIG7,
        holds=least > 1.2,
        papers_case=_are_the_papers(bursty),
        section=SECTION,
        figure="fig7",
        measured="the ratio of the two estimates for two links",
        kind=IDENTITY,
    )


def many_links_hide_bursts(dense: Sequence[FlipWaits], sparse: Sequence[FlipWaits] = ()) -> Claim:
    """Judge that the mean wait for a flip is about 1/E in runs where many links, E, disagree.

    Each argument lists results of `measure_waits` on one graph, one for each power law. The paper
    speaks of the complete graph, so `dense` alone decides. `sparse` can only add a note.
    """
    claim = near(
        "On the complete graph, many links disagree, so that even at α = 2.5 and 3.5 the mean "
        "wait for the next flip is about one over their number",
        FIG7,
        [waits.scaled_wait(MANY[0]) for waits in dense],
        target=1,
        tolerance=0.1,
        section=SECTION,
        measured=f"that number times the wait, in runs on {dense[0].graph.n_nodes:,} nodes while "
        f"{MANY[0]} or more links disagree",
    )
    misses = [
        f"{rounded(waits.scaled_wait(*MANY))} ({in_words(waits.law)})"
        for waits in sparse
        if within(waits.scaled_wait(*MANY), 1, 0.1) is False
    ]
    if misses and claim.holds:
        graph = sparse[0].graph
        note = (
            f"Our own note: with {MANY[0]} to {MANY[1]} disagreeing links, a graph of "
            f"{graph.n_nodes:,} nodes with {graph.degrees.mean():g} neighbours each gives "
            f"{' and '.join(misses)}. The paper does not apply its argument to such a graph."
        )
        claim = replace(claim, note=note)
    is_large = all(
        waits.graph.n_nodes >= sizes.LARGE and len(waits.flips) >= sizes.LEAST_RUNS
        for waits in dense
    )
    papers_case = is_large and _are_the_papers([waits.law for waits in dense])
    return replace(claim, beside="fig7", papers_case=papers_case)
