"""Judging a claim on runs at several sizes N.

The paper names only sizes from 100 to 1000, and its arguments are for large N. So every claim is
judged on graphs of 100 nodes or more, and one such size that clearly fails qualifies it. What
smaller graphs do is our own note, and changes no verdict.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from voterlib.inputs.laws import Exponential, PowerLaw
from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate
from voterlib.suite.verdicts import rounded, within

from .claim import BySize, Claim

LARGE = 100  # the fewest nodes of any graph whose size the paper names
LEAST_RUNS = 30  # with fewer, an interval is too unreliable to correct the paper
NOT_MEASURED = Estimate(math.nan)


def judged_sizes(sizes: Iterable[int]) -> list[int]:
    """The sizes on which a claim is judged: those of 100 nodes or more, in rising order.

    If fewer than two are so large, they are the two largest.
    """
    ordered = sorted(sizes)
    return [n for n in ordered if n >= LARGE or n in ordered[-2:]]


def range_in_words(sizes: Iterable[int]) -> str:
    """The range of the `judged_sizes` as text, such as "N = 100 to 1,000"."""
    judged = judged_sizes(sizes)
    if len(judged) == 1:
        return f"N = {judged[0]:,}"
    return f"N = {judged[0]:,} to {judged[-1]:,}"


def listed_in_words(numbers: Iterable[float]) -> str:
    """One or more numbers as text, such as "10, 20 and 50"."""
    *first, last = (f"{number:g}" for number in numbers)
    if not first:
        return last
    return f"{', '.join(first)} and {last}"


def is_papers_case(by_law: Sequence[BySize], alphas: Iterable[float]) -> bool:
    """Whether all the judged runs are on large graphs, are enough, and have the paper's clocks.

    Those are exponential clocks, and power laws with one of the exponents `alphas`.
    """
    laws = {repr(Exponential()), *(repr(PowerLaw(alpha)) for alpha in alphas)}
    return all(
        n >= LARGE and len(runs[n]) >= LEAST_RUNS and runs[n].about.law in laws
        for runs in by_law
        for n in judged_sizes(runs)
    )


def is_censored(runs: BySize) -> bool:
    """Whether any run at a judged size was stopped before consensus."""
    return any(runs[n].censored.any() for n in judged_sizes(runs))


def growth_exponents(
    by_law: Sequence[BySize], statistic: Callable[[Runs], Estimate]
) -> list[Estimate]:
    """For each law, the b with which a statistic grows as N^b over the judged sizes.

    A fit needs two sizes, each with a standard error. If one law lacks that, nothing is measured.
    """
    exponents = []
    for runs in by_law:
        values = {n: statistic(runs[n]) for n in judged_sizes(runs)}
        has_errors = all(value.error > 0 for value in values.values())
        if len(values) < 2 or not has_errors or is_censored(runs):
            return [NOT_MEASURED]
        exponents.append(statistics.exponent(list(values), list(values.values())))
    return exponents


def flips_ratio(runs: BySize, baseline: BySize) -> Estimate:
    """The ratio of two mean numbers of flips. Dividing by N² lets the judged sizes be pooled."""
    if is_censored(runs) or is_censored(baseline):
        return NOT_MEASURED

    def pooled(some: BySize) -> Estimate:
        return statistics.sample_mean([some[n].flips / n**2 for n in judged_sizes(some)])

    return statistics.divide(pooled(runs), pooled(baseline))


def qualified_by_each_size(
    claim: Claim, rows: Iterable[Mapping[int, Estimate]], target: float, tolerance: float
) -> Claim:
    """Say which single sizes are clearly outside the tolerance, if the claim holds.

    Each row holds one law's estimates, by size. Only a large graph qualifies the claim.
    """
    if not claim.holds:
        return claim
    misses = [
        (n, estimate)
        for row in rows
        for n, estimate in row.items()
        if within(estimate, target, tolerance) is False
    ]

    def failure(some: list[tuple[int, Estimate]]) -> str:
        failing = listed_in_words(sorted({n for n, _ in some}))
        n, worst = max(some, key=lambda miss: abs(miss[1].value - target))
        return f"fails at N = {failing}. At N = {n} we measure {rounded(worst)}."

    if large := [miss for miss in misses if miss[0] >= LARGE]:
        claim = replace(claim, caveat=f"It {failure(large)}")
    if small := [miss for miss in misses if miss[0] < LARGE]:
        note = f"Our own note, on graphs smaller than the paper names: it {failure(small)}"
        claim = replace(claim, note=note)
    return claim
