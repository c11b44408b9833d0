"""Claims about the ring, and about the way from it to the complete graph."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from voterlib import theory
from voterlib.inputs.laws import PowerLaw
from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate, divide, quotient
from voterlib.running.recording import Trajectory
from voterlib.suite.verdicts import above, every, rounded

from .claim import BySize, Claim, at_every_size, flips_ratio, near, power

FIG2, FIG4, FIG8 = "05_fig2_trajectories", "06_fig4_ring", "09_fig8_degree"
Paths = Sequence[Sequence[Trajectory]]  # for each law
Row = Mapping[int, Estimate]  # by size, or by degree


def interfaces_never_rise(paths: Paths) -> Claim:
    steps = np.concatenate([np.diff(path.disagreeing) for some in paths for path in some])
    rises, statement = int((steps > 0).sum()), "Ring: flips that add to the interfaces"
    return Claim(statement, "none", str(rises), f"none in {len(steps):,} flips", FIG2, not rises)


def share_with_two(paths: Sequence[Trajectory]) -> Estimate:
    """The share of all time in which two links disagree."""
    with_two = [np.diff(path.time)[path.disagreeing[:-1] == 2].sum() for path in paths]
    return quotient(np.array(with_two), np.array([path.end for path in paths]))


def _mostly(statement: str, shares: Sequence[Estimate]) -> Claim:
    least = rounded(min(shares, key=lambda share: share.value))
    criterion = "above one half" + ", under each law (we quote the least)" * (len(shares) > 1)
    return Claim(statement, "most", least, criterion, FIG2, every(*(above(s, 0.5) for s in shares)))


def mostly_two_interfaces(paths: Paths) -> Claim:
    return _mostly("Ring: share of the time with two interfaces", [*map(share_with_two, paths)])


def mostly_case_b(visits: Any) -> Claim:
    """`visits` is a table from `sojourns`."""
    share = quotient(np.bincount(visits.run, visits.case == "b"), np.bincount(visits.run))
    return _mostly("Ring: share of steps onto a link that has fired before (case b)", [share])


def grows_as_square(*by_law: BySize) -> Claim:
    exponents = [power(runs, statistics.mean) for runs in by_law]
    return near("Ring: exponent of T against N", FIG4, exponents, 2, 0.1)


def same_steps(bursty: BySize, poisson: BySize) -> Claim:
    statement = "Ring: flips with bursts, over flips without"
    return near(statement, FIG4, [flips_ratio(bursty, poisson)], 1, 0.1)


def slowdown(ratios: Row, alpha: float) -> Claim:
    claim = near("Ring: slowdown at α = 3.5", FIG4, [ratios[max(ratios)]], 1.8, 0.1)
    return replace(at_every_size(claim, [ratios], 1.8, 0.1), papers_case=alpha == 3.5)


def mean_age(bursty: BySize, alpha: float) -> Claim:
    statement = "Ring: mean age of the link that an interface reaches, at α = 3.5"
    claim = near(statement, FIG4, [bursty[max(bursty)].mean_age], 1.2, 0.05)
    return replace(claim, papers_case=alpha == 3.5)


def age_explains(ratios: Row, bursty: BySize, alpha: float) -> Claim:
    law, left = PowerLaw(alpha), {}
    for n, ratio in ratios.items():
        age = bursty[n].mean_age
        sojourn = float(theory.sojourn_mean(law, age.value, "b"))
        explained = Estimate.normal(sojourn, age.error / (alpha - 2))
        left[n] = ratio.scaled(1 / sojourn) if ratio.heavy else divide(ratio, explained)
    claim = near("Ring: slowdown, over that which Eq. 20 gives", FIG4, [left[max(left)]], 1, 0.05)
    return at_every_size(claim, [left], 1, 0.05)


def group_averages(runs: Runs, size: int) -> Any:
    """The average of T in each whole group of that many runs."""
    return runs.time[: len(runs) // size * size].reshape(-1, size).mean(axis=1)


def rise(runs: Runs, size: int) -> Estimate:
    """The logarithm of the factor between typical averages of 10 runs and of `size` runs.

    Each large group is set against its own groups of ten, so the differences are independent.
    """
    large = np.log(group_averages(runs, size))
    if len(large) < 2 or size <= 10:
        return Estimate(math.nan)
    small = np.log(group_averages(runs, 10)[: len(large) * size // 10])
    return statistics.sample_mean(large - small.reshape(len(large), -1).mean(axis=1))


def average_creeps(heavy: Runs, control: Runs, alpha: float) -> Claim:
    """Any skewed T makes the typical average rise at first, so a rise alone proves nothing."""
    size = min(1000, len(control) // 100 * 10) or 10
    ours, usual = rise(heavy, size), rise(control, size)
    excess = Estimate.normal(ours.value - 2 * usual.value, math.hypot(ours.error, 2 * usual.error))
    factor, base = (Estimate(*np.exp([e.value, e.low, e.high])) for e in (ours, usual))
    return Claim(
        f"Ring, α = 2.5: growth of the typical average of T from 10 runs to {size:,}",
        "it keeps rising",
        f"× {rounded(factor)}",
        "on a logarithmic scale, over twice that of a control whose mean is finite",
        FIG4,
        above(excess, 0),
        note=f"The control's is × {rounded(base)}.",
        papers_case=alpha == 2.5,
    )


def fades_with_degree(family: str, rows: Sequence[Row]) -> Claim:
    """Each row is one law's ratios of means. Points without an interval are left out."""
    sound = [[row[k] for k in sorted(row) if not row[k].heavy] for row in rows]
    sound = [row for row in sound if len(row) > 1]
    statement = f"{family.capitalize()}: slowdown at the highest degree"
    claim = near(statement, FIG8, [row[-1] for row in sound], 1, 0.1)
    falls = [above(divide(row[0], row[-1]), 1) for row in sound]
    rises = any(above(divide(b, a), 1) for row in sound for a, b in pairwise(row))
    return replace(
        claim,
        paper="falls towards 1",
        criterion=f"the ratio of means falls with the degree, to 1 {claim.criterion}",
        holds=every(claim.holds, *falls),
        caveat="It rises between two degrees." * rises,
    )
