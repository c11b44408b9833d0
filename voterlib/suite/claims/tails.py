"""Claims about heavy tails: when the mean is infinite, and what else changes there."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate, divide
from voterlib.suite import growth
from voterlib.suite.verdicts import above, below, every, rough, rounded

from .claim import Claim, near
from .ring import group_averages

TAILS, GROWTH = "12_infinite_mean", "19_growth_with_size"


def far_index(runs: Runs, top: int = 400) -> Estimate:
    """Hill's estimate from the longest runs, which must outnumber the censored ones."""
    return statistics.tail_index(
        runs, max(min(top, len(runs) // 20), 2 * int(runs.censored.sum()), 1)
    )


def diverges_up_to_three(runs: Runs) -> Claim:
    """`runs` are at α = 2.75, where the paper's threshold and the proved one disagree."""
    index = far_index(runs)
    return Claim(
        "Ring: the mean of T is infinite for α ≤ 3 (tail index at α = 2.75)",
        "at most 1",
        rounded(index),
        "the index of the longest runs is below 1",
        TAILS,
        below(index, 1),
        note=f"The proved index is {runs.tail_bound:g}. The mean is infinite just for α ≤ 2.5.",
    )


def diverges_near_two(*by_graph: Runs) -> Claim:
    indices = [far_index(runs) for runs in by_graph]
    return Claim(
        "T diverges on any graph as α nears 2 (tail index at α = 2.1)",
        "at most 1",
        rounded(max(indices, key=lambda index: index.value)),
        "below 1 on a ring and on a complete graph, of six nodes (we quote the larger)",
        TAILS,
        every(*(below(index, 1) for index in indices)),
        note="At α ≤ 2 itself the clocks have no equilibrium to start from.",
    )


def alike(span: str, pairs: Mapping[float, tuple[Runs, Estimate, Estimate]]) -> Claim:
    """For each α: runs on a ring, their slowdown in medians, and that of a complete graph."""
    excess = [divide(ring, dense) for _, ring, dense in pairs.values()]
    endless = [f"{alpha:g}" for alpha, (runs, *_) in pairs.items() if runs.tail_bound <= 1]
    mixed = 0 < len(endless) < len(pairs)
    return Claim(
        f"Throughout {span}: slowdown of the ring, over that of the complete graph",
        "above 1",
        rounded(min(excess, key=lambda factor: factor.value)),
        f"at α = {', '.join(f'{alpha:g}' for alpha in pairs)} the ring's median is slowed, "
        "and more than the complete graph's (we quote the least); "
        "qualified if only some means are finite",
        TAILS,
        every(*(above(e, 1) for e in excess), *(above(ring, 1) for _, ring, _ in pairs.values())),
        caveat=f"The ring's mean is infinite only at α = {' and '.join(endless)} of these." * mixed,
    )


def voter_average(runs: Runs, n: int) -> Claim:
    averages = group_averages(runs, 1000)
    enough = len(averages) >= 40  # for a central 95% to mean something
    low, middle, high = np.quantile(averages if len(averages) else [math.nan], [0.025, 0.5, 0.975])
    return Claim(
        "Voter rule, complete graph of 200, α = 2.5: a typical average of 1000 runs",
        "38,400",
        rough(middle, 1),
        "the paper's lies among the central 95% of ours; qualified if the mean is infinite",
        TAILS,
        bool(low <= 3.84e4 <= high) if enough else None,
        caveat="The mean is infinite, so such averages have no limit." * (runs.tail_bound <= 1),
        note=f"That range is {rough(low, 2)} to {rough(high, 2)}." * enough,
        papers_case=n == 200,
    )


def square_at_heavy_tail(medians: dict[int, Estimate]) -> Claim:
    statement = "Ring, α = 2.5: exponent of the median of T against N"
    claim = near(statement, GROWTH, [growth.exponent(medians)], 2, 0.1)
    return replace(claim, note="The paper states N² for both laws, and shows it at α = 3.5.")


def voter_outgrows_poisson(medians: dict[int, Estimate]) -> Claim:
    steep = growth.exponent(medians)
    return Claim(
        "Voter rule, complete graph, α = 2.5: exponent of the median of T against N",
        "T is far above N ln 2",
        rounded(steep),
        "above 1.1, where Poisson clocks have 1",
        GROWTH,
        above(steep, 1.1),
    )
