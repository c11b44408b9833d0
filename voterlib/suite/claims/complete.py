"""Claims about the complete graph. Times are in sweeps."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from voterlib import theory
from voterlib.inputs.laws import Exponential, Law
from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate, divide, sample_mean
from voterlib.running.recording import Trajectory

from .claim import BySize, Claim, at_every_size, flips_ratio, large, near, power

FIG5, FIG7 = "07_fig5_fig6_complete", "08_fig7_extremal"


def per_flip(runs: Runs) -> Estimate:
    """The mean interval between flips: all the time over all the flips."""
    return statistics.quotient(runs.sweeps, runs.flips)


def _sweeps(runs: Runs) -> Estimate:
    return statistics.mean(runs, sweeps=True)


def _over_n_ln_2(runs: BySize) -> Estimate:
    if heavy := next(filter(None, (statistics.heaviness(runs[n]) for n in large(runs))), ""):
        return Estimate(math.nan, heavy=heavy)
    return sample_mean([runs[n].sweeps / (n * math.log(2)) for n in large(runs)])


def _by_size(
    statistic: Callable[[Runs], Estimate], runs: BySize, baseline: BySize
) -> dict[int, Estimate]:
    return {n: divide(statistic(runs[n]), statistic(baseline[n])) for n in runs}


def n_ln_2(poisson: BySize) -> Claim:
    statement = "Complete graph, no bursts: T over N ln 2, for N from 50"
    each = {n: _sweeps(runs).scaled(1 / (n * math.log(2))) for n, runs in poisson.items()}
    return at_every_size(near(statement, FIG5, [_over_n_ln_2(poisson)], 1, 0.05), [each], 1, 0.05)


def same_time(poisson: BySize, *bursty: BySize) -> Claim:
    pooled = [divide(_over_n_ln_2(runs), _over_n_ln_2(poisson)) for runs in bursty]
    claim = near("Complete graph: slowdown, for N from 50", FIG5, pooled, 1, 0.1)
    return at_every_size(claim, [_by_size(_sweeps, runs, poisson) for runs in bursty], 1, 0.1)


def flips_grow_as_square(*by_law: BySize) -> Claim:
    exponents = [power(some, lambda runs: sample_mean(runs.flips)) for some in by_law]
    return near("Complete graph: exponent of the flips, M_e, against N", FIG5, exponents, 2, 0.1)


def same_flips(poisson: BySize, *bursty: BySize) -> Claim:
    ratios = [flips_ratio(runs, poisson) for runs in bursty]
    return near("Complete graph: M_e with bursts, over M_e without", FIG5, ratios, 1, 0.1)


def interval_falls(*by_law: BySize) -> Claim:
    statement = "Complete graph: exponent of the time between flips, τ_e, against N"
    return near(statement, FIG5, [power(runs, per_flip) for runs in by_law], -1, 0.1)


def same_interval(poisson: BySize, *bursty: BySize) -> Claim:
    rows = [_by_size(per_flip, runs, poisson) for runs in bursty]
    statement = "Complete graph: τ_e with bursts, over τ_e without, at the largest N"
    claim = near(statement, FIG5, [row[max(row)] for row in rows], 1, 0.1)
    return at_every_size(claim, rows, 1, 0.1)


def product(runs: Runs) -> Claim:
    """With τ_e pooled over all flips this is an identity, so we average it run by run."""
    moved = runs.flips > 0
    flips, time = runs.flips[moved], runs.sweeps[moved]
    interval = time / flips
    value = flips.mean() * interval.mean() / time.mean()
    influence = flips / flips.mean() + interval / interval.mean() - time / time.mean()
    ours = Estimate.normal(value, value * sample_mean(influence).error)
    claim = near("Complete graph: mean M_e times mean τ_e, over mean T", FIG5, [ours], 1, 0.15)
    return replace(
        claim,
        criterion=f"{claim.criterion}, with τ_e averaged run by run; qualified if it is not 1",
        caveat="It is exact only if τ_e is pooled over all flips, and then it is an identity."
        * (not ours.low <= 1 <= ours.high),
    )


def disagreeing_links(path: Trajectory) -> Claim:
    n = path.opinions.shape[1]
    miss = np.abs(path.disagreeing - path.m * (1 - path.m) * n**2).max().round(6)
    statement = "Complete graph: largest gap between the disagreeing links, E_i, and m(1 − m)N²"
    criterion = f"none in the {len(path.m):,} states of a run"
    return Claim(statement, "0", f"{miss:g}", criterion, FIG5, bool(miss == 0))


def common_limit(laws: Sequence[Law]) -> Claim:
    values = [Estimate.normal(1000 * float(theory.extremal_interval(law, 1000)), 0) for law in laws]
    return near("Eq. 26 and 28 at 1000 disagreeing links, times 1000", FIG7, values, 1, 0.01)


def few_links_wait_longer(bursty: Sequence[Law]) -> Claim:
    least = min(float(theory.extremal_interval(law, 2)) for law in bursty)
    least /= float(theory.extremal_interval(Exponential(), 2))
    statement, criterion = "Eq. 28 over Eq. 26 at two disagreeing links", "above 1.2 for each law"
    return Claim(statement, "well above 1", f"{least:.2f}", criterion, FIG7, least > 1.2)
