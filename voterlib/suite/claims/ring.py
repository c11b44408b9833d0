"""Claims about the ring, and about the way from it to the complete graph."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from voterlib import theory
from voterlib.inputs.graphs import ring
from voterlib.inputs.laws import PowerLaw
from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate, divide, quotient
from voterlib.running.recording import Trajectory
from voterlib.suite.ages import at_mean_age
from voterlib.suite.flip_waits import FEWEST, FlipWaits
from voterlib.suite.law_names import in_words
from voterlib.suite.verdicts import above, every, rounded

from . import sizes
from .claim import IDENTITY, BySize, Claim, near

FIG2, FIG4 = "05_fig2_trajectories", "06_fig4_ring"
FIG7, FIG8 = "08_fig7_extremal", "09_fig8_degree"
SECTION = "III A"
ALPHA = 3.5  # of Fig. 4a
HIGH_DEGREE = 50  # a lower degree cannot refute a limit for high degrees
Paths = Sequence[Sequence[Trajectory]]  # for each law
Row = Mapping[int, Estimate]  # by size, or by degree


def interfaces_never_rise(paths: Paths) -> Claim:
    """Judge that no flip adds an interface. `paths` holds a list of trajectories for each law."""
    changes = np.concatenate([np.diff(path.disagreeing) for some in paths for path in some])
    rises = int((changes > 0).sum())
    return Claim(
        statement="On the ring, the number of interfaces (links whose ends disagree) never rises",
        paper="0",
        ours=str(rises),
        criterion="none does",
        notebook=FIG2,
        holds=rises == 0,
        section=SECTION,
        figure="fig1",
        measured=f"how many of {len(changes):,} flips add an interface",
        kind=IDENTITY,
    )


def share_with_two(paths: Sequence[Trajectory], *, run_by_run: bool = False) -> Estimate:
    """The share of all time in which two links disagree, or the mean of each run's own share.

    Only the second has a valid interval if the variance of T is infinite.
    """
    with_two = np.array([np.diff(p.time, append=p.end)[p.disagreeing == 2].sum() for p in paths])
    lengths = np.array([path.end for path in paths])
    if run_by_run:  # a run that begins in consensus has no share, and no weight
        return quotient(with_two / np.where(lengths > 0, lengths, 1), lengths > 0)
    return quotient(with_two, lengths)


def mostly_two_interfaces(paths: Paths, *, run_by_run: bool = False) -> Claim:
    """Judge that the ring has two interfaces for over half of the time, under each law.

    `paths` holds a list of trajectories for each law. With `run_by_run`, every run counts equally,
    however long it is. Use that where the variance of T is infinite.
    """
    shares = [share_with_two(some, run_by_run=run_by_run) for some in paths]
    what = "the mean share of a run's time" if run_by_run else "the share of the time"
    n = len(paths[0][0].initial)
    enough = all(len(some) >= sizes.LEAST_RUNS for some in paths)
    censored = any(path.censored for some in paths for path in some)
    return Claim(
        statement="The ring has just two interfaces for most of the time before consensus",
        paper="over one half",
        ours=rounded(min(shares, key=lambda share: share.value)),
        criterion="it is over one half for each law (we quote the least)",
        notebook=FIG2,
        holds=every(*(above(share, 0.5) for share in shares)),
        papers_case=n >= sizes.LARGE and enough and not censored,
        section=SECTION,
        figure="fig2",
        measured=f"{what} with two interfaces, at N = {n:,}",
    )


def mostly_case_b(visits: Any) -> Claim:
    """Judge that most steps are onto a link that has fired. `visits` comes from `sojourns`."""
    share = quotient(np.bincount(visits.run, visits.case == "b"), np.bincount(visits.run))
    return Claim(
        statement="Once a run on the ring is under way, most steps of an interface are onto a "
        "link that has fired before",
        paper="over one half",
        ours=rounded(share),
        criterion="it is over one half",
        notebook=FIG2,
        holds=above(share, 0.5),
        papers_case=visits.link.nunique() >= sizes.LARGE,
        section=SECTION,
        figure="fig3",
        measured="the share of such steps, over whole runs",
    )


def grows_as_square(*by_law: BySize) -> Claim:
    """Judge that the mean of T grows as N². Each argument holds one law's runs, by size."""
    claim = near(
        "On the ring, the mean of T grows as N², without bursts and at α = 3.5",
        FIG4,
        sizes.growth_exponents(by_law, statistics.mean),
        target=2,
        tolerance=0.1,
        section=SECTION,
        figure="fig4",
        measured=f"the exponent of N, fitted over {sizes.range_in_words(by_law[0])}",
    )
    return replace(claim, papers_case=sizes.is_papers_case(by_law, [ALPHA]))


def same_steps(bursty: BySize, poisson: BySize) -> Claim:
    """Judge that bursts leave the number of flips alone, from runs by size that counted them."""
    claim = near(
        "On the ring, the interfaces take as many steps to consensus with bursts as without",
        FIG4,
        [sizes.flips_ratio(bursty, poisson)],
        target=1,
        tolerance=0.1,
        section=SECTION,
        figure="fig4",
        measured=f"the ratio of the mean numbers of steps, over {sizes.range_in_words(bursty)}",
    )
    papers_case = sizes.is_papers_case([bursty, poisson], [ALPHA])
    return replace(claim, kind=IDENTITY, papers_case=papers_case)


def slowdown(ratios: Row, alpha: float) -> Claim:
    """Judge the factor of 1.8. `ratios` holds the mean of T with bursts over without, by size."""
    judged = [n for n in sizes.judged_sizes(ratios) if n >= sizes.LARGE] or [max(ratios)]
    claim = near(
        "On the ring at α = 3.5, bursts make the mean of T about 1.8 times as long, for different "
        "values of N",
        FIG4,
        [ratios[judged[-1]]],
        target=1.8,
        tolerance=0.1,
        section=SECTION,
        figure="fig4",
        measured=f"that factor at α = {alpha:g} and N = {sizes.listed_in_words(judged)}",
    )
    quoted = "; ".join(rounded(ratios[n]) for n in judged)
    criterion = f"{claim.criterion} at the largest size; another that fails qualifies the claim"
    claim = replace(claim, ours=quoted, criterion=criterion)
    claim = sizes.qualified_by_each_size(claim, [ratios], target=1.8, tolerance=0.1)
    return replace(claim, papers_case=alpha == ALPHA and judged[0] >= sizes.LARGE)


def measured_age(runs: Runs) -> Estimate:
    """Estimate a link's mean age, the time since it last fired, when an interface steps onto it.

    There is no interval if a run was censored, or if the variance of T is infinite.
    """
    if statistics.heaviness(runs) or runs.censored.any():
        return Estimate(runs.mean_age.value, remark="rare long silences rule out an interval")
    return runs.mean_age


def mean_age(bursty: BySize, alpha: float) -> Claim:
    """Judge the mean age of 1.2 on the largest ring, from runs by size that recorded ages."""
    n = max(bursty)
    claim = near(
        "On the ring at α = 3.5, the link onto which an interface steps last fired about 1.2 "
        "time units earlier, on average",
        FIG4,
        [measured_age(bursty[n])],
        target=1.2,
        tolerance=0.05,
        section=SECTION,
        figure="fig4",
        measured=f"that mean age at α = {alpha:g} and N = {n:,}",
    )
    by_size = {size: measured_age(runs) for size, runs in bursty.items()}
    claim = sizes.qualified_by_each_size(claim, [by_size], target=1.2, tolerance=0.05)
    enough = len(bursty[n]) >= sizes.LEAST_RUNS
    return replace(claim, papers_case=alpha == ALPHA and n >= sizes.LARGE and enough)


def _over_equation_20(ratio: Estimate, age: Estimate, alpha: float) -> Estimate:
    """A measured slowdown over the one that Eq. 20 gives at a measured mean age."""
    if math.isnan(age.value) or ratio.heavy == statistics.INFINITE_MEAN:
        return sizes.NOT_MEASURED
    sojourn = at_mean_age(lambda age: theory.sojourn_mean(PowerLaw(alpha), age, "b"), age)
    return ratio.scaled(1 / sojourn.value) if ratio.heavy else divide(ratio, sojourn)


def age_explains(ratios: Row, bursty: BySize, alpha: float) -> Claim:
    """Judge that Eq. 20, at the measured mean age, gives the measured slowdown.

    `ratios` holds the slowdowns, and `bursty` runs that recorded ages, both by size.
    """
    by_size = {n: _over_equation_20(ratios[n], bursty[n].mean_age, alpha) for n in ratios}
    n = max(ratios)
    claim = near(
        "On the ring at α = 3.5, the mean wait of an interface on a link (Eq. 20) accounts for "
        "the slowdown",
        FIG4,
        [by_size[n]],
        target=1,
        tolerance=0.05,
        section=SECTION,
        figure="fig4",
        measured=f"the slowdown over that which Eq. 20 gives, at α = {alpha:g} and N = {n:,}",
    )
    claim = sizes.qualified_by_each_size(claim, [by_size], target=1, tolerance=0.05)
    enough = len(bursty[n]) >= sizes.LEAST_RUNS
    return replace(claim, papers_case=alpha == ALPHA and n >= sizes.LARGE and enough)


def few_links_explain(bursty: FlipWaits, poisson: FlipWaits) -> Claim:
    """Judge the inference from Fig. 7 that the ring is slow, as only two links disagree on it.

    The arguments hold waits on one ring, with bursts and without. The conclusion needs a longer
    wait with two such links. The reason needs that excess to go when many links disagree. If the
    runs cannot tell whether it does, the claim is undecided.
    """
    few, many = (
        divide(bursty.scaled_wait(*band), poisson.scaled_wait(*band))
        for band in ((2, 2), (FEWEST, math.inf))
    )
    excess_remains = above(many, (1 + few.value) / 2)
    claim = Claim(
        statement="Fig. 7 is consistent with the ring: just two links disagree there, so bursts "
        "presumably lengthen the time between flips",
        paper="above 1",
        ours=rounded(few),
        criterion="it is above 1, and that the runs tell whether half of that excess remains when "
        f"{FEWEST} or more links disagree, which qualifies the claim",
        notebook=FIG7,
        holds=every(above(few, 1), None if excess_remains is None else True),
        papers_case=bursty.law == PowerLaw(ALPHA)
        and bursty.graph.n_nodes >= sizes.LARGE
        and len(bursty.flips) >= sizes.LEAST_RUNS,
        section="III B",
        beside="fig7",
        measured=f"the mean wait for a flip while two links disagree, with bursts "
        f"({in_words(bursty.law)}) over without, on a ring of {bursty.graph.n_nodes:,}",
    )
    if claim.holds and excess_remains:
        with_bursts, without = (
            theory.extremal_interval(waits.law, [2, FEWEST]) / waits.law.mean
            for waits in (bursty, poisson)
        )
        at_two, at_many = with_bursts / without
        caveat = (
            f"The conclusion holds, but with these clocks ({in_words(bursty.law)}) the small "
            f"number of links is not its cause. Fig. 7 gives the factor {at_two:.2f} for two "
            f"links, and at most {at_many:.2f} for {FEWEST} or more, where the same ring still "
            f"gives {rounded(many)}. The paper's main explanation, by the age of a link (Eq. 20), "
            "does not involve their number."
        )
        claim = replace(claim, caveat=caveat)
    return claim


def group_averages(runs: Runs, size: int) -> Any:
    """Split the runs into groups of `size`, and give an array of each group's average T.

    Runs that do not fill a last group are left out.
    """
    return runs.time[: len(runs) // size * size].reshape(-1, size).mean(axis=1)


def _log_rise(runs: Runs, size: int) -> Estimate:
    """The logarithm of the factor between typical averages of 10 runs and of `size` runs.

    Each large group is set against its own groups of ten, so the differences are independent.
    """
    n_groups = len(runs) // size
    if n_groups < 2 or runs.censored.any():
        return sizes.NOT_MEASURED
    large = np.log(group_averages(runs, size))
    small = np.log(group_averages(runs, 10)[: n_groups * size // 10])
    return statistics.sample_mean(large - small.reshape(n_groups, -1).mean(axis=1))


def _exp(estimate: Estimate) -> Estimate:
    return Estimate(math.exp(estimate.value), math.exp(estimate.low), math.exp(estimate.high))


def average_creeps(heavy: Runs, control: Runs, alpha: float) -> Claim:
    """Judge that the average of T in `heavy` goes on rising with the number of runs.

    Any skewed T makes the typical average rise at first, so a rise alone proves nothing. It must
    exceed the square of the rise in `control`, which are runs whose mean is finite.
    """
    size = len(control) // 100 * 10  # a multiple of ten, of which the control has ten groups
    size = min(max(size, 20), 1000)
    ours, usual = _log_rise(heavy, size), _log_rise(control, size)
    excess = Estimate.normal(ours.value - 2 * usual.value, math.hypot(ours.error, 2 * usual.error))
    return Claim(
        statement="On a ring of 100 at α = 2.5, the average of T rises slowly with the number "
        "of runs",
        paper="it rises",
        ours=rounded(_exp(ours)),
        criterion="it exceeds the square of the same factor for a control whose mean is finite",
        notebook=FIG4,
        holds=above(excess, 0),
        note=f"The control's factor is {rounded(_exp(usual))}.",
        papers_case=alpha == 2.5 and heavy.about.graph == ring(100).name and size >= 100,
        section=SECTION,
        figure="fig4",
        measured=f"the factor by which a typical average of {size:,} runs exceeds one of 10 runs, "
        f"at α = {alpha:g}",
    )


def fades_with_degree(family: str, rows: Sequence[Row], alphas: Sequence[float] = ()) -> Claim:
    """Judge that the slowdown falls towards 1 with the degree, on the named family of graphs.

    Each row is one law's ratios of means, by degree. Points without an interval are left out.
    `alphas` gives each row's exponent, under which its ratio is then quoted.
    """
    usable = [{k: row[k] for k in sorted(row) if row[k].low < row[k].high} for row in rows]
    usable = [row for row in usable if len(row) > 1]
    highest = max((max(row) for row in usable), default=0)
    measured = "the ratio of the mean times at the highest degree"
    if usable:
        measured += f", k = {highest}"
    graphs = "extended rings" if family == "extended ring" else f"{family} graphs"
    claim = near(
        f"On {graphs}, the slowdown falls towards 1 as the number of neighbours grows",
        FIG8,
        [row[max(row)] for row in usable],
        target=1,
        tolerance=0.1,
        section="III C",
        figure="fig8",
        measured=measured,
    )
    if len(usable) == len(rows) == len(alphas):
        by_alpha = zip(alphas, usable, strict=True)
        ends = [f"{rounded(row[max(row)])} at α = {alpha:g}" for alpha, row in by_alpha]
        criterion = "it lies within 0.1 of 1 for each law"
        claim = replace(claim, ours=", and ".join(ends), criterion=criterion)
    reaches_one = claim.holds
    if reaches_one is False and highest < HIGH_DEGREE:
        reaches_one = None
    falls = [above(divide(row[min(row)], row[max(row)]), 1) for row in usable]
    steps = [divide(after, before) for row in usable for before, after in pairwise(row.values())]
    if any(above(step, 1) for step in steps):
        claim = replace(claim, caveat="It rises between two neighbouring degrees.")
    return replace(
        claim,
        paper="falls towards 1",
        criterion=f"{claim.criterion}, and below the ratio at the lowest degree with an interval",
        holds=every(reaches_one, *falls),
    )
