"""Estimates with 95% intervals that stay honest under heavy tails and censoring.

T is the time to consensus. A run is censored if it reached `max_time` first, so that only a lower
bound on its T is known. The tail index of T is b in Pr(T > t) ~ t^-b: the mean of T is infinite if
b is at most 1, and its variance is infinite if b is at most 2.

`divide` is the one way to divide independent estimates. `ratio` and `median_ratio` apply it to the
mean and the median times of two sets of runs. Values that were measured in the same runs are not
independent, and `quotient` divides those.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from voterlib.arrays import Floats
from voterlib.docstrings import filled_from
from voterlib.inputs import checks
from voterlib.results.reasons import Reasons

# The other names of this module serve the library, and may change in any release.
__all__ = [
    "INFINITE_MEAN",
    "INFINITE_VARIANCE",
    "LOWER_BOUND",
    "NO_BOUND",
    "UPPER_BOUND",
    "Z",
    "Estimate",
    "divide",
    "exponent",
    "heaviness",
    "mean",
    "median_ratio",
    "number",
    "quantile",
    "quotient",
    "ratio",
    "sample_mean",
    "survival",
    "tail_index",
]

Z = 1.959964  # standard errors in half of a 95% interval

# The values of `Estimate.heavy`.
INFINITE_MEAN = "infinite mean"
INFINITE_VARIANCE = "infinite variance"
HEAVY_IN_SAMPLE = "the sample's tail is very heavy"  # measured, where nothing is proved

# The values of `Estimate.bound`.
LOWER_BOUND = "lower bound"
UPPER_BOUND = "upper bound"
NO_BOUND = "no bound either way"

_RESAMPLES = 1000
_TEXTS = {
    "runs": """
        runs : Runs
            The runs, from `vl.simulate` or `vl.replay`.
        """,
    "baseline": """
        baseline : Runs
            The runs to compare with, such as those with exponential clocks. They give the
            denominator.
        """,
    "resample": """
        resample : bool, default False
            Where the tail is too heavy for an interval, put into `low` and `high` the range of the
            middle 95% of 1000 bootstrap resamples. That shows the scatter of this sample, and
            understates the uncertainty.
        """,
}


class Sample(Protocol):
    """What the statistics read of a `Runs`, whose module imports this one."""

    time: Floats
    censored: NDArray[np.bool_]
    tail_bound: float
    seed: int
    about: Any

    def __len__(self) -> int: ...


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% interval, or with the reason why it has none.

    Each parameter is also a read-only attribute. Printing an estimate shows the value, the
    interval and any caveat.

    Parameters
    ----------
    value : float
        The estimate itself.
    low : float, default nan
        The lower end of the 95% interval, or NaN if there is no valid interval.
    high : float, default nan
        The upper end of that interval, which need not be symmetric about `value`. It is infinite if
        censored runs leave the truth without an upper limit, as `low` is 0 if they leave no lower.
    error : float, default nan
        The standard error, or NaN if there is none.
    heavy : str, default ""
        Why a heavy tail rules out an interval: "infinite mean" or "infinite variance" where that is
        proved, and "the sample's tail is very heavy" where it is only measured. Then `error` is
        NaN. So are `low` and `high`, unless they hold a bootstrap range that was asked for, which
        is no confidence interval.
    bound : str, default ""
        What censored runs make of the value: "lower bound", "upper bound" or "no bound either way".
        It is empty if censoring does not affect the value.
    remark : str, default ""
        Anything else that a reader of the value should know.
    runs : int, default 0
        How many runs went into it. Only `vl.mean_time` and `vl.slowdown` set this.
    method : str, default ""
        The method by which `vl.mean_time` or `vl.slowdown` found it.
    seed : int, optional
        The seed with which `vl.mean_time` or `vl.slowdown` finds it again.
    seed_was_drawn : bool, default False
        Whether that seed was drawn, and not given. It is then printed with the estimate.
    reasons : object, default Reasons()
        The facts from which `vl.mean_time` or `vl.slowdown` worded `remark`. They serve the
        library, and may change in any release.

    Examples
    --------
    >>> estimate = vl.Estimate.normal(2.0, error=0.1)
    >>> estimate
    2 (95%: 1.804 to 2.196)
    >>> estimate.low > 1
    True
    """

    value: float
    low: float = math.nan
    high: float = math.nan
    error: float = math.nan
    heavy: str = ""
    bound: str = ""
    remark: str = ""
    runs: int = 0
    method: str = ""
    seed: int | None = field(default=None, compare=False)
    seed_was_drawn: bool = field(default=False, compare=False)
    reasons: Reasons = field(default=Reasons(), compare=False)

    @classmethod
    def normal(cls, value: float, error: float) -> Estimate:
        """Make an estimate whose error is normally distributed.

        Parameters
        ----------
        value : float
            The estimate itself.
        error : float
            Its standard error.

        Returns
        -------
        Estimate
            The value, with an interval that reaches 1.96 standard errors to either side.
        """
        return cls(float(value), float(value - Z * error), float(value + Z * error), float(error))

    def scaled(self, factor: float) -> Estimate:
        """Multiply the estimate by a constant, as for a change of unit.

        Parameters
        ----------
        factor : float
            A positive number that has no uncertainty of its own.

        Returns
        -------
        Estimate
            A copy with `value`, `low`, `high` and `error` multiplied.
        """
        return replace(
            self,
            value=self.value * factor,
            low=self.low * factor,
            high=self.high * factor,
            error=self.error * factor,
        )

    def __repr__(self) -> str:
        prefix = {LOWER_BOUND: "at least ", UPPER_BOUND: "at most "}.get(self.bound, "")
        notes = []
        if self.bound:
            notes.append(f"{self.bound}, as runs were censored")
        if self.heavy:
            notes.append(f"sample value only; {self.heavy}, so no error bar")
        elif self.high == math.inf:
            notes.append(f"95%: {number(self.low)} or more" if self.low > 0 else "no upper limit")
        elif not math.isnan(self.low):
            notes.append(f"95%: {number(self.low)} to {number(self.high)}")
        if self.remark:
            notes.append(self.remark)
        if self.seed_was_drawn:
            notes.append(f"seed {self.seed}")
        text = prefix + number(self.value)
        return f"{text} ({'; '.join(notes)})" if notes else text


def explained(estimate: Estimate, reasons: Reasons, **changes: Any) -> Estimate:
    """The estimate with these reasons, the remark that words them, and any other changes."""
    return replace(estimate, reasons=reasons, remark=reasons.remark(), **changes)


def number(x: float) -> str:
    """Write a number to four significant digits.

    Parameters
    ----------
    x : float
        The number.

    Returns
    -------
    str
        The digits. From a thousand up to 1e12 they have commas and no exponent, as in "12,350".
    """
    text = f"{x:.4g}"
    if 1e3 <= abs(x) < 1e12:
        return f"{float(text):,.0f}"
    return text


# Statistics of one set of runs


@filled_from(_TEXTS)
def mean(runs: Sample, *, sweeps: bool = False, resample: bool = False) -> Estimate:
    """Estimate the mean time to consensus.

    Parameters
    ----------
    {runs}
    sweeps : bool, default False
        Give the mean in sweeps, in each of which a node is updated once on average, and not in
        clock time.
    {resample}

    Returns
    -------
    Estimate
        The average of the runs' times. A censored run counts as `max_time`, which makes the
        average a lower bound. The true mean may then be any larger number, so `high` is infinite.
        There is no interval if the tail is too heavy for one, or if the start is so close to
        consensus that there are too few runs for one. The estimate then says why.

    Notes
    -----
    The interval is Student's, widened on the side of the long tail according to the skewness of
    the sample. Where rare long silences of the clocks are known to add variance that the runs may
    not have met yet, the interval allows for that too.

    Examples
    --------
    >>> runs = vl.simulate(vl.ring(10), vl.PowerLaw(4.5), runs=500, seed=1)
    >>> estimate = vl.statistics.mean(runs)
    >>> estimate.low < estimate.value < estimate.high
    True
    """
    average = float(runs.time.mean())
    heavy = heaviness(runs)
    if heavy:
        estimate = Estimate(average, heavy=heavy)
        if resample:
            estimate = _with_range(estimate, _resampled_means(runs.time, seed=0))
    elif len(runs) < runs.about.least_runs:
        why = f"from so lopsided a start, an interval takes {runs.about.least_runs:,} runs"
        estimate = Estimate(average, remark=why)
    else:
        estimate = skewed_mean(runs.time, runs.about.least_variance)
        estimate = replace(estimate, low=max(estimate.low, 0.0))
    if runs.censored.any():
        estimate = _as_bound(estimate, LOWER_BOUND)
    return estimate.scaled(runs.about.sweeps_per_time) if sweeps else estimate


def _as_bound(estimate: Estimate, bound: str) -> Estimate:
    """Mark an estimate as censored, and open its interval wherever the truth may lie beyond it."""
    low, high = estimate.low, estimate.high
    if not math.isnan(low):
        low = 0.0 if bound in (UPPER_BOUND, NO_BOUND) else low
        high = math.inf if bound in (LOWER_BOUND, NO_BOUND) else high
    return replace(estimate, low=low, high=high, bound=bound)


def _resampled_means(values: NDArray[Any], seed: int) -> Floats:
    rng = np.random.default_rng(seed)
    return np.array([rng.choice(values, len(values)).mean() for _ in range(_RESAMPLES)])


def _with_range(estimate: Estimate, resampled: Floats) -> Estimate:
    """The estimate, with the middle 95% of its bootstrap values in place of an interval."""
    low, high = np.quantile(resampled, [0.025, 0.975])
    return replace(estimate, low=float(low), high=float(high))


@filled_from(_TEXTS)
def quantile(runs: Sample, level: float = 0.5) -> Estimate:
    """Estimate a quantile of the time to consensus, by default the median.

    Parameters
    ----------
    {runs}
    level : float, default 0.5
        The share of runs that have agreed by the time sought. It lies strictly between 0 and 1.

    Returns
    -------
    Estimate
        The quantile in clock time. `high` is infinite if too few runs finished beyond it. If it
        lies among the censored runs, the value is `max_time`, marked as a lower bound. `low` is
        then still the lower limit of the 95% interval, which may lie below `max_time`.

    Raises
    ------
    ValueError
        If `level` is not between 0 and 1.

    Notes
    -----
    The number of runs that end before the true quantile is binomial, whatever the distribution of
    the times. The interval joins the two sorted times whose ranks enclose 95% of that binomial, so
    it holds for any tail. `error` is the width of the interval over 2 x 1.96.
    """
    from scipy.special import bdtr as binomial_cdf

    if not 0 < checks.real("level", level) < 1:
        raise ValueError(f"level must lie between 0 and 1, not {level}")
    n = len(runs)
    # The k-th shortest time is at index k. Ranks beyond the sample give 0 and infinity.
    times = np.r_[0, np.sort(np.where(runs.censored, math.inf, runs.time)), math.inf]
    centre = int(n * level)
    margin = 3 * math.isqrt(n) + 3  # at least six standard deviations of the binomial
    ranks = np.arange(max(centre - margin, 0), min(centre + margin, n) + 1)
    low_rank, high_rank = ranks[np.searchsorted(binomial_cdf(ranks, n, level), [0.025, 0.975])]
    low, value, high = times[[low_rank, math.ceil(n * level), high_rank + 1]].tolist()
    if value == math.inf:
        max_time = float(runs.time.max())
        return Estimate(max_time, min(low, max_time), math.inf, math.inf, bound=LOWER_BOUND)
    return Estimate(value, low, high, (high - low) / (2 * Z))


@filled_from(_TEXTS)
def survival(runs: Sample, points: int = 200) -> Any:
    """Estimate the chance that a run has not yet agreed, as a function of time.

    Parameters
    ----------
    {runs}
    points : int, default 200
        About how many times to give, at most. Half are spread evenly over the finished runs. The
        others crowd towards the longest runs, so that the far tail is resolved too.

    Returns
    -------
    pandas.DataFrame
        The columns `time`, in clock time; `survival`, the share of runs that last longer; and `low`
        and `high`, Wilson's 95% interval for that share. If runs were censored, the last row is at
        `max_time`.
    """
    import pandas as pd

    n = len(runs)
    finished = np.sort(runs.time[~runs.censored])
    tail_ranks = n - np.geomspace(1, n, points // 2)
    even_ranks = np.linspace(0, len(finished) - 1, points // 2)
    ranks = np.unique(np.r_[tail_ranks, even_ranks].astype(int))
    times = np.unique(finished[ranks[(ranks >= 0) & (ranks < len(finished))]])
    if runs.censored.any():
        times = np.r_[times, runs.time.max()]

    share = 1 - np.searchsorted(finished, times, "right") / n
    centre = share + Z**2 / (2 * n)
    half_width = Z * np.sqrt(share * (1 - share) / n + (Z / (2 * n)) ** 2)
    low = np.clip((centre - half_width) / (1 + Z**2 / n), 0, 1)
    high = np.clip((centre + half_width) / (1 + Z**2 / n), 0, 1)
    return pd.DataFrame({"time": times, "survival": share, "low": low, "high": high})


@filled_from(_TEXTS)
def tail_index(runs: Sample, top: int | None = None) -> Estimate:
    """Estimate the exponent b with which Pr(T > t) falls as t^-b.

    Parameters
    ----------
    {runs}
    top : int, optional
        How many of the longest finished runs count as the tail, beside the censored runs. By
        default it is the square root of the number of finished runs, and at least 30.

    Returns
    -------
    Estimate
        The tail index b. The mean of T is infinite if b is at most 1, and its variance if b is at
        most 2. The value is NaN if no more than `top` runs finished, or if more than `top` were
        censored. Runs that began in consensus are not counted.

    Raises
    ------
    ValueError
        If `top` is below 1.

    Notes
    -----
    This is Hill's estimator, allowing for censoring. With u the longest finished time that is not
    among the `top` longest, it is

        b = top / (the sum of log(T / u) over all runs with T > u).

    Its standard error is b / sqrt(top). The interval does not include the bias that arises where
    the tail beyond u is not yet a pure power.
    """
    finished = np.sort(runs.time[~runs.censored & (runs.time > 0)])
    if top is None:
        top = max(math.isqrt(len(finished)), 30)
    top = checks.integer("top", top, 1)
    if len(finished) <= top or top < runs.censored.sum():
        return Estimate(math.nan, remark="too little of the tail was seen")
    threshold = finished[-top - 1]
    log_excess = np.log(runs.time[runs.time > threshold] / threshold).sum()
    if log_excess == 0:  # the longest runs are all equally long
        return Estimate(math.inf)
    return Estimate.normal(top / log_excess, top**0.5 / log_excess)


@filled_from(_TEXTS)
def heaviness(runs: Sample) -> str:
    """Say why the tail of the times is too heavy for their mean to have an interval.

    Parameters
    ----------
    {runs}

    Returns
    -------
    str
        "infinite mean" or "infinite variance" where that is proved for the model, and "the sample's
        tail is very heavy" where it is only measured. It is empty if the tail allows an interval.

    Notes
    -----
    A proof that the variance is finite, or that it is infinite, overrules the sample. Without one,
    the tail is very heavy if its measured index is at most 2. The tail of a small sample reaches
    into the bulk and looks heavy. So below 1000 runs the whole interval of the index must be at
    most 2, and below 200 runs the tail is never called heavy.
    """
    if runs.tail_bound <= 1:
        return INFINITE_MEAN
    if runs.tail_bound <= 2:
        return INFINITE_VARIANCE
    if runs.about.finite_variance:
        return ""
    # Runs that begin in consensus take no time, and say nothing about the tail.
    size = min(len(runs), 2 * int(np.count_nonzero(runs.time)))
    if size < 200:
        return ""
    index = tail_index(runs)
    measured = index.value if size >= 1000 else index.high
    return HEAVY_IN_SAMPLE if measured <= 2 else ""


# Ratios


@filled_from(_TEXTS)
def ratio(runs: Sample, baseline: Sample, *, resample: bool = False) -> Estimate:
    """Estimate the ratio of two mean times to consensus.

    Parameters
    ----------
    {runs}
    {baseline}
    {resample}

    Returns
    -------
    Estimate
        The mean clock time of `runs` over that of `baseline`. It has an interval only if both means
        have one. Censored runs make it a lower bound if they are in `runs`, an upper bound if they
        are in `baseline`, and no bound if they are in both. With censoring or a heavy tail, its
        `remark` gives the ratio of the medians.

    Notes
    -----
    Two sets with the same seed and the same number of runs share their random numbers, so they are
    compared run by run. Any other two sets are taken to be independent, and `divide` combines the
    intervals of their means on a logarithmic scale.

    Censored runs open the interval: in `runs` they make `high` infinite, and in `baseline` they
    make `low` 0.

    Examples
    --------
    >>> bursty = vl.simulate(vl.ring(20), vl.PowerLaw(4), runs=2000, seed=1)
    >>> poisson = vl.simulate(vl.ring(20), vl.Exponential(), runs=2000, seed=2)
    >>> vl.statistics.ratio(bursty, poisson).low > 1
    True
    """
    top, bottom = mean(runs), mean(baseline)
    if not bottom.value:
        return Estimate(math.nan, remark="every baseline run began in consensus")
    value = top.value / bottom.value
    bound = bound_of_ratio(top, bottom)
    heavy = top.heavy or bottom.heavy
    too_few_runs = top.remark or bottom.remark
    if heavy:
        estimate = Estimate(value, heavy=heavy)
        if resample:
            ratios = _resampled_means(runs.time, seed=0) / _resampled_means(baseline.time, seed=1)
            estimate = _with_range(estimate, ratios)
    elif too_few_runs:
        return Estimate(value, bound=bound, remark=too_few_runs)
    elif runs.seed == baseline.seed and len(runs) == len(baseline):
        estimate = _ratio_of_paired_runs(runs, baseline, value, bottom.value)
    else:
        estimate = divide(top, bottom)
    remark = f"ratio of medians {median_ratio(runs, baseline)}" if heavy or bound else ""
    return _as_bound(replace(estimate, remark=remark), bound)


def _ratio_of_paired_runs(
    runs: Sample, baseline: Sample, value: float, baseline_mean: float
) -> Estimate:
    """The ratio `value`, with an interval from what it leaves unexplained in each pair of runs.

    That is the method of `quotient`, with an interval that allows for the skewness of times.
    """
    least_variance = runs.about.least_variance + value**2 * baseline.about.least_variance
    residual = skewed_mean(runs.time - value * baseline.time, least_variance)
    shift = residual.scaled(1 / baseline_mean)
    return Estimate(value, max(value + shift.low, 0.0), value + shift.high, shift.error)


@filled_from(_TEXTS)
def median_ratio(runs: Sample, baseline: Sample) -> Estimate:
    """Estimate the ratio of two median times to consensus.

    Medians exist however heavy the tails are, so this has an interval where the ratio of the means
    has none.

    Parameters
    ----------
    {runs}
    {baseline}

    Returns
    -------
    Estimate
        The median clock time of `runs` over that of `baseline`. Its interval takes the two sets to
        be independent, so give them different seeds. If most runs of `runs` were censored, the
        value is a lower bound and `high` is infinite. If most of `baseline` were, it is an upper
        bound and `low` is 0. It is NaN if most runs of either set began in consensus.
    """
    return divide(quantile(runs), quantile(baseline))


def divide(top: Estimate, bottom: Estimate) -> Estimate:
    """Divide one positive estimate by another that is independent of it.

    Parameters
    ----------
    top : Estimate
        The numerator.
    bottom : Estimate
        The denominator.

    Returns
    -------
    Estimate
        The ratio, which keeps their marks of a heavy tail or of censoring. It has an interval only
        if both are positive, neither has a heavy tail, and each has an interval or a standard
        error. It is NaN if either is zero.

    Notes
    -----
    On a logarithmic scale, the distances to the ends of the two intervals add in quadrature. Each
    side is combined by itself, so an interval that is lopsided, or open at one end, stays so:

        low  = value / exp(hypot(log(top.value / top.low), log(bottom.high / bottom.value)))
        high = value * exp(hypot(log(top.high / top.value), log(bottom.value / bottom.low)))

    An interval that reaches down to 0 counts as open below. In `top` it makes `low` 0, and in
    `bottom` it makes `high` infinite. For `error`, the relative errors add in quadrature.

    Examples
    --------
    >>> vl.statistics.divide(vl.Estimate.normal(6, 0.18), vl.Estimate.normal(3, 0.12))
    2 (95%: 1.815 to 2.21)
    """
    if top.value == 0 or bottom.value == 0:
        return Estimate(math.nan, remark="most runs began in consensus")
    value = top.value / bottom.value
    heavy, bound = top.heavy or bottom.heavy, bound_of_ratio(top, bottom)
    if heavy:
        return Estimate(value, heavy=heavy, bound=bound)
    if top.value < 0 or bottom.value < 0:
        return Estimate(value, bound=bound, remark="no interval, since an estimate is negative")
    top_below, top_above = _logarithmic_sides(top)
    bottom_below, bottom_above = _logarithmic_sides(bottom)
    if math.isnan(top_below + bottom_below):
        return Estimate(value, bound=bound)
    low = value / math.exp(math.hypot(top_below, bottom_above))
    high = value * math.exp(math.hypot(top_above, bottom_below))
    error = value * math.hypot(top.error / top.value, bottom.error / bottom.value)
    return _as_bound(Estimate(value, low, high, error), bound)


def _logarithmic_sides(estimate: Estimate) -> tuple[float, float]:
    """How far the interval reaches below and above the value, as logarithms of factors."""
    if math.isnan(estimate.low):
        estimate = Estimate.normal(estimate.value, estimate.error)
    below = math.inf if estimate.low <= 0 else math.log(estimate.value / estimate.low)
    return below, math.log(estimate.high / estimate.value)


def quotient(top: NDArray[Any], bottom: NDArray[Any]) -> Estimate:
    """Divide the sums of two quantities that were measured in the same runs.

    An example is the time for each flip, `quotient(runs.time, runs.flips)`.

    Parameters
    ----------
    top : numpy.ndarray
        One value for each run. The runs must be independent, and the variances finite.
    bottom : numpy.ndarray
        One value for each of the same runs, none of them negative. It may be correlated with `top`.

    Returns
    -------
    Estimate
        The sum of `top` over the sum of `bottom`, or NaN if `bottom` is all zero.

    Notes
    -----
    The interval is that of the delta method. With q the quotient, its standard error is that of the
    mean of top - q * bottom, divided by the mean of `bottom`.
    """
    if not bottom.any():
        return Estimate(math.nan)
    value = top.sum() / bottom.sum()
    return Estimate.normal(value, sample_mean(top - value * bottom).error / bottom.mean())


def bound_of_ratio(top: Estimate, bottom: Estimate) -> str:
    """What censoring makes of a ratio, each of whose parts may be a bound."""
    inverse = {LOWER_BOUND: UPPER_BOUND, UPPER_BOUND: LOWER_BOUND}.get(bottom.bound, bottom.bound)
    return joint_bound([top.bound, inverse])


def joint_bound(bounds: Sequence[str]) -> str:
    """What censoring makes of a sum or a product of positive parts with these bounds."""
    kinds = set(bounds) - {""}
    return NO_BOUND if len(kinds) > 1 else "".join(kinds)


# Statistics of other values


def exponent(x: ArrayLike, estimates: Sequence[Estimate]) -> Estimate:
    """Fit the exponent b with which estimates grow as x^b.

    Parameters
    ----------
    x : array_like
        Positive numbers, such as the sizes of graphs. At least two must differ.
    estimates : sequence of Estimate
        A positive estimate for each of them, all independent.

    Returns
    -------
    Estimate
        The slope of log(value) against log(x), by least squares weighted with the standard errors.
        Its interval comes from those errors alone, so it assumes that a pure power fits. If any
        estimate is censored, the slope has no interval, and is no bound either way.

    Raises
    ------
    ValueError
        If an estimate has no positive standard error.

    Examples
    --------
    >>> times = [vl.Estimate.normal(100, 1), vl.Estimate.normal(10_000, 100)]
    >>> vl.statistics.exponent([10, 100], times)
    2 (95%: 1.988 to 2.012)
    """
    values, errors = np.array([(e.value, e.error) for e in estimates]).T
    if not (errors > 0).all():
        raise ValueError("an exponent needs a standard error at every point")
    weights = (values / errors) ** 2  # one over the variance of log(value)
    log_x = np.log(np.asarray(x, dtype=float))
    log_x -= np.average(log_x, weights=weights)
    sum_of_squares = weights @ log_x**2
    slope = (weights * log_x) @ np.log(values) / sum_of_squares
    if any(estimate.bound for estimate in estimates):
        return Estimate(float(slope), bound=NO_BOUND)
    return Estimate.normal(slope, sum_of_squares**-0.5)


def sample_mean(values: ArrayLike) -> Estimate:
    """Estimate the mean of independent values of finite variance.

    Parameters
    ----------
    values : array_like
        The values. An array of several dimensions is flattened.

    Returns
    -------
    Estimate
        Their average with Student's 95% interval, or with no interval if there is only one value.
    """
    x = np.asarray(values, dtype=float).ravel()
    value = float(x.mean())
    if len(x) < 2:
        return Estimate(value)
    error = float(x.std(ddof=1)) / len(x) ** 0.5
    half_width = student_t(len(x)) * error
    return Estimate(value, value - half_width, value + half_width, error)


def student_t(n: int) -> float:
    """The standard errors in half of Student's 95% interval for the mean of `n` values."""
    from scipy.special import stdtrit

    return float(stdtrit(n - 1, 0.975))


def skewed_mean(values: NDArray[Any], least_variance: float = 0.0) -> Estimate:
    """The mean of independent values that may be skewed, and have at least the variance given.

    A skewed sample that happens to lack large values has both a low mean and a low scatter, so
    Student's interval misses on that side. That side is widened by Hall's transformation, which
    takes the sample's skewness out of the t statistic.
    """
    n, value = len(values), float(values.mean())
    if n < 2:
        return Estimate(value)
    deviation, t = float(values.std(ddof=1)), student_t(n)
    error = max(deviation, math.sqrt(least_variance)) / math.sqrt(n)
    below = above = t * error
    if deviation:
        skewness = float(np.mean(((values - value) / deviation) ** 3))
        a = max(abs(skewness) / (6 * math.sqrt(n)), 1e-9)  # the transformation divides by it
        widened_t = (1 - math.cbrt(1 - 6 * a * (t + a))) / (2 * a)
        long_side = max(widened_t * deviation / math.sqrt(n), t * error)
        if skewness > 0:
            above = long_side
        else:
            below = long_side
    return Estimate(value, value - below, value + above, error)


# Control variates, for `vl.mean_time`. A control is a quantity that is measured in each run, is
# correlated with its time, and is known to have mean zero. Subtracting it lowers the variance.


def controlled(values: NDArray[Any], controls: NDArray[Any]) -> Floats:
    """Each value, less the part that its row of controls explains.

    A value's slopes are fitted to the other rows alone. They are thus independent of its controls,
    so the mean stays exactly what it was, where a fit to all rows is biased by order 1/rows.
    """
    return _leave_one_out(values, controls).controlled


def controlled_mean(
    values: NDArray[Any], controls: NDArray[Any], least_variance: float = 0.0
) -> Estimate:
    """The mean of the `controlled` values.

    If the controls' mean in this sample lies far from zero, the slopes are used far from where they
    were fitted. The scatter of the values does not show that error, and the jackknife's does.
    """
    fit = _leave_one_out(values, controls)
    return skewed_mean(fit.controlled, max(least_variance, fit.jackknife_variance))


class _Fit(NamedTuple):
    controlled: Floats
    jackknife_variance: float  # of the intercept, times the number of rows


def _leave_one_out(values: NDArray[Any], controls: NDArray[Any]) -> _Fit:
    """Regress the values on the controls once, and deduce each fit that leaves out one row."""
    design = np.column_stack([np.ones(len(values)), controls])
    inverse = np.linalg.pinv(design, rtol=1e-9)  # on a tiny graph the controls are not independent
    coefficients = inverse @ values
    leverage = np.einsum("ij,ji->i", design, inverse)
    # How far each value lies from the fit to the other rows, and its weight in the intercept.
    residuals = (values - design @ coefficients) / np.maximum(1 - leverage, 1e-9)
    weights = inverse[0]
    return _Fit(
        controlled=coefficients[0] + residuals * (1 - weights),
        jackknife_variance=len(values) * float(np.sum((weights * residuals) ** 2)),
    )


# Tables


def to_frame(series: Mapping[Any, Mapping[Any, Estimate | float]], x: str) -> Any:
    """Lay out series of estimates as a long table, as for a CSV file.

    Parameters
    ----------
    series : mapping
        For the name of each series, a mapping from each position on the x axis to an `Estimate` or
        to a plain number, such as a prediction.
    x : str
        The name of the column that holds those positions.

    Returns
    -------
    pandas.DataFrame
        One row for each point, with the columns `series`, the one that `x` names, `value`, `low`,
        `high`, `standard_error` and `caveat`. The caveat names a heavy tail or censoring.
    """
    import pandas as pd

    rows = []
    for label, points in series.items():
        for position, point in points.items():
            estimate = as_estimate(point)
            caveats = [text for text in (estimate.heavy, estimate.bound) if text]
            rows.append(
                {
                    "series": label,
                    x: position,
                    "value": estimate.value,
                    "low": estimate.low,
                    "high": estimate.high,
                    "standard_error": estimate.error,
                    "caveat": "; ".join(caveats),
                }
            )
    return pd.DataFrame(rows)


def as_estimate(value: Estimate | float) -> Estimate:
    """A plain number as an estimate with no interval. An estimate stays as it is."""
    return value if isinstance(value, Estimate) else Estimate(value)
