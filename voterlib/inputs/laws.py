"""Laws of intervals with a chosen mean, and reading any law from text."""

from __future__ import annotations

import math
from dataclasses import MISSING, dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from voterlib.arrays import Floats
from voterlib.docstrings import filled_from
from voterlib.inputs import checks
from voterlib.inputs.base_law import LAW_TEXTS, Law, is_unchanged, zero_at_negative_times
from voterlib.inputs.durations import as_intervals
from voterlib.inputs.hazard_laws import Ageing, Floored, Inertia
from voterlib.inputs.scipy_law import ScipyLaw, named_distribution

_LOG_RATIOS = (-200, 60)  # the range in which PowerLawCutoff seeks log(scale / cutoff)


def _equilibrium_survival_from(law: Law, t: Floats, share_of_time_in_longer: Floats) -> Floats:
    """The chance of an equilibrium wait above t, from the share of time in intervals above t.

    The random instant must fall in such an interval, but not in its last stretch of length t.
    """
    return share_of_time_in_longer - t * law.equilibrium_pdf(t)


@filled_from(LAW_TEXTS)
@dataclass(frozen=True, repr=False)
class Exponential(Law):
    """Exponential intervals: Poisson clocks, which give the standard voter model.

    Parameters
    ----------
    {mean}

    Attributes
    ----------
    {variance}
    {tail}

    Raises
    ------
    {not_a_number}
    ValueError
        If `mean` is not positive and finite.

    Notes
    -----
    The density is exp(-t / mean) / mean, and the variance is mean^2. The tail falls faster than
    any power. The hazard is 1 / mean at every age: the clock has no memory, and the wait from a
    random instant has the same law as a whole interval.

    Examples
    --------
    >>> law = vl.Exponential(mean=2)
    >>> law.variance
    4.0
    >>> print(f"{law.survival(2):.3f} {law.equilibrium_survival(2):.3f}")
    0.368 0.368
    """

    mean: float = 1.0

    def _freeze(self, stats: Any) -> Any:
        return stats.expon(scale=self.mean)

    def _equilibrium_survival(self, t: Floats) -> Floats:
        return np.exp(-t / self.mean)

    def _waits(self, rng: Generator, size: int) -> Floats:
        return self._intervals(rng, size)


@filled_from(LAW_TEXTS)
@dataclass(frozen=True, repr=False)
class PowerLaw(Law):
    """Intervals whose density falls as t^-alpha: the bursty clocks of the paper.

    Parameters
    ----------
    alpha : float
        The exponent of the density, above 2. The smaller it is, the burstier the clock.
    {mean}

    Attributes
    ----------
    scale : float
        The time c = (alpha - 2) * mean, beyond which the power law sets in.
    {variance}
    {tail}

    Raises
    ------
    {not_a_number}
    ValueError
        If `alpha` is at most 2, or a parameter is not positive and finite.

    Notes
    -----
    This is the Lomax law. With the scale c,

        density   (alpha - 1) / c * (1 + t / c)^-alpha
        survival  (1 + t / c)^-(alpha - 1)
        hazard    (alpha - 1) / (t + c)

    So `tail` is alpha - 1. The variance is mean^2 * (alpha - 1) / (alpha - 3) for alpha above 3,
    and otherwise infinite. The wait from a random instant has the heavier survival function
    (1 + t / c)^-(alpha - 2), and its mean is infinite for alpha up to 3.

    For alpha up to 2 the mean interval would be infinite. `PowerLawCutoff` and `Ageing` allow such
    exponents.

    Examples
    --------
    >>> law = vl.PowerLaw(alpha=3.5)
    >>> law.scale, law.tail, law.variance
    (1.5, 2.5, 5.0)
    >>> vl.PowerLaw(2.5).variance
    inf
    """

    alpha: float
    mean: float = 1.0

    def __post_init__(self) -> None:
        if checks.real("alpha", self.alpha) <= 2:
            raise ValueError(
                f"alpha must be above 2, not {self.alpha}: otherwise the mean interval is infinite "
                "and the clocks have no equilibrium. PowerLawCutoff and Ageing allow smaller ones"
            )
        super().__post_init__()

    @property
    def scale(self) -> float:
        """The time c = (alpha - 2) * mean, beyond which the power law sets in."""
        return (self.alpha - 2) * self.mean

    @property
    def tail(self) -> float:
        """The exponent of the survival function at long times, alpha - 1."""
        return self.alpha - 1

    @property
    def variance(self) -> float:
        """The variance of an interval, which is infinite for alpha up to 3."""
        if self.alpha <= 3:
            return math.inf
        return self.mean**2 * (self.alpha - 1) / (self.alpha - 3)

    def _freeze(self, stats: Any) -> Any:
        return stats.lomax(self.alpha - 1, scale=self.scale)

    def _equilibrium_survival(self, t: Floats) -> Floats:
        return (1 + t / self.scale) ** (2 - self.alpha)

    def _waits(self, rng: Generator, size: int) -> Floats:
        return self.scale * rng.pareto(self.alpha - 2, size)


@filled_from(LAW_TEXTS)
@dataclass(frozen=True, repr=False)
class Weibull(Law):
    """Weibull intervals: bursty below shape 1, and more regular than Poisson above it.

    Parameters
    ----------
    shape : float
        The exponent in the survival function, at least 0.01. Shape 1 is the exponential law.
    {mean}

    Attributes
    ----------
    scale : float
        The time mean / G(1 + 1 / shape), where G is the gamma function.
    {variance}
    {tail}

    Raises
    ------
    {not_a_number}
    ValueError
        If `shape` is below 0.01, or a parameter is not positive and finite.

    Notes
    -----
    The survival function is exp(-(t / scale)^shape), which falls faster than any power. The hazard
    is shape / scale * (t / scale)^(shape - 1). The variance is
    scale^2 * G(1 + 2 / shape) - mean^2.

    Unless the shape is 1, the hazard has no bound, so the thinning engine cannot play this law.

    Examples
    --------
    >>> law = vl.Weibull(shape=0.5)
    >>> law.scale, round(law.variance, 6)
    (0.5, 5.0)
    """

    shape: float
    mean: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.shape < 0.01:
            raise ValueError(f"shape must be at least 0.01, not {self.shape}: intervals underflow")

    @property
    def scale(self) -> float:
        """The time in the survival function exp(-(t / scale)^shape)."""
        return self.mean / math.gamma(1 + 1 / self.shape)

    def _freeze(self, stats: Any) -> Any:
        return stats.weibull_min(self.shape, scale=self.scale)

    def _equilibrium_survival(self, t: Floats) -> Floats:
        from scipy.special import gammaincc

        return gammaincc(1 / self.shape, (t / self.scale) ** self.shape)

    def _waits(self, rng: Generator, size: int) -> Floats:
        return self.scale * rng.gamma(1 / self.shape, size=size) ** (1 / self.shape)


@filled_from(LAW_TEXTS)
@dataclass(frozen=True, repr=False)
class Gamma(Law):
    """Gamma intervals: bursty below shape 1, and more regular than Poisson above it.

    Parameters
    ----------
    shape : float
        The shape, above 0. Shape 1 is the exponential law, and a whole number k gives the sum of k
        exponential times, an Erlang law.
    {mean}

    Attributes
    ----------
    scale : float
        The time mean / shape.
    {variance}
    {tail}

    Raises
    ------
    {not_a_number}
    ValueError
        If a parameter is not positive and finite.

    Notes
    -----
    The density is proportional to t^(shape - 1) * exp(-t / scale), so the tail is exponential. The
    variance is mean^2 / shape.

    The hazard tends to 1 / scale at great ages. Below shape 1 it falls there from infinity, so the
    thinning engine cannot play the law. Above shape 1 it rises there from 0.

    Examples
    --------
    >>> law = vl.Gamma(shape=4, mean=2)
    >>> law.scale, law.variance
    (0.5, 1.0)
    """

    shape: float
    mean: float = 1.0

    @property
    def scale(self) -> float:
        """The time in the density's factor exp(-t / scale), which is mean / shape."""
        return self.mean / self.shape

    def _freeze(self, stats: Any) -> Any:
        return stats.gamma(self.shape, scale=self.scale)

    def _equilibrium_survival(self, t: Floats) -> Floats:
        from scipy.special import gammaincc

        share_of_time_in_longer = gammaincc(self.shape + 1, t / self.scale)
        return _equilibrium_survival_from(self, t, share_of_time_in_longer)

    def _waits(self, rng: Generator, size: int) -> Floats:
        return rng.random(size) * rng.gamma(self.shape + 1, self.scale, size)


@filled_from(LAW_TEXTS)
@dataclass(frozen=True, repr=False)
class LogNormal(Law):
    """Intervals whose logarithm is normal.

    Parameters
    ----------
    sigma : float
        The standard deviation of the natural logarithm of an interval, above 0 and at most 20. The
        larger it is, the burstier the clock.
    {mean}

    Attributes
    ----------
    scale : float
        The median interval, mean * exp(-sigma^2 / 2).
    {variance}
    {tail}

    Raises
    ------
    {not_a_number}
    ValueError
        If `sigma` is above 20, or a parameter is not positive and finite.

    Notes
    -----
    The density is exp(-ln(t / scale)^2 / (2 * sigma^2)) / (t * sigma * sqrt(2 * pi)), and the
    variance is mean^2 * (exp(sigma^2) - 1). The tail falls faster than any power, but more slowly
    than any exponential. The hazard rises from 0 to one peak, and then falls back towards 0.

    Examples
    --------
    >>> law = vl.LogNormal(sigma=1)
    >>> print(f"{law.scale:.3f} {law.variance:.3f} {law.survival(law.scale):.3f}")
    0.607 1.718 0.500
    """

    sigma: float
    mean: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sigma > 20:
            raise ValueError(f"sigma must be at most 20, not {self.sigma}: intervals underflow")

    @property
    def scale(self) -> float:
        """The median interval."""
        return self.mean * math.exp(-(self.sigma**2) / 2)

    def _freeze(self, stats: Any) -> Any:
        return stats.lognorm(self.sigma, scale=self.scale)

    def _equilibrium_survival(self, t: Floats) -> Floats:
        # Drawing intervals in proportion to their length multiplies them by exp(sigma^2).
        share_of_time_in_longer = self.survival(t * math.exp(-(self.sigma**2)))
        return _equilibrium_survival_from(self, t, share_of_time_in_longer)

    def _waits(self, rng: Generator, size: int) -> Floats:
        return rng.random(size) * self._intervals(rng, size) * math.exp(self.sigma**2)


@filled_from(LAW_TEXTS)
@dataclass(frozen=True, repr=False)
class PowerLawCutoff(Law):
    """Power-law intervals with an exponential cutoff, for any exponent above 1.

    Parameters
    ----------
    alpha : float
        The exponent, above 1. The density falls as t^-alpha between the scale and the cutoff.
    cutoff : float
        The time beyond which the tail is exponential, in the same unit as `mean`, which it must
        exceed.
    {mean}

    Attributes
    ----------
    scale : float
        The time c beyond which the power law sets in. It is solved for, to give the mean.
    {variance}
    {tail}

    Raises
    ------
    {not_a_number}
    ValueError
        If `alpha` is at most 1, `cutoff` is at most the mean, or a parameter is not positive and
        finite. Also if `alpha` is so near 1 that the scale would be below exp(-200) * cutoff.

    Notes
    -----
    With the scale c,

        survival  (1 + t / c)^-(alpha - 1) * exp(-t / cutoff)
        hazard    (alpha - 1) / (t + c) + 1 / cutoff

    An interval is thus the shorter of a power-law time and an exponential one. The variance is
    finite for every alpha, and is found by numerical integration. For alpha above 2, the law tends
    to `PowerLaw` as the cutoff grows.

    Examples
    --------
    >>> law = vl.PowerLawCutoff(alpha=1.5, cutoff=100)
    >>> law.mean, law.tail
    (1.0, inf)
    >>> round(vl.PowerLawCutoff(3.5, cutoff=1e9).scale, 6), vl.PowerLaw(3.5).scale
    (1.5, 1.5)
    """

    alpha: float
    cutoff: float
    mean: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.alpha <= 1:
            raise ValueError(f"alpha must be above 1, not {self.alpha}")
        if self.cutoff <= self.mean:
            raise ValueError(f"cutoff ({self.cutoff}) must be above the mean ({self.mean})")
        if self._excess_of_mean(_LOG_RATIOS[0]) >= 0:
            raise ValueError(f"alpha={self.alpha} is too near 1 for a mean so far below the cutoff")

    @classmethod
    def from_scale(cls, alpha: float, cutoff: float, scale: float) -> PowerLawCutoff:
        """Make the law with a given scale, whatever mean that implies.

        Parameters
        ----------
        alpha : float
            The exponent of the density, above 1.
        cutoff : float
            The time beyond which the tail is exponential, above 0.
        scale : float
            The time beyond which the power law sets in, above 0 and in the unit of `cutoff`.

        Returns
        -------
        PowerLawCutoff
            The law whose survival function is (1 + t / scale)^-(alpha - 1) * exp(-t / cutoff).

        Raises
        ------
        ValueError
            If `alpha` is at most 1, or `cutoff` or `scale` is not positive.
        """
        cutoff, scale = checks.positive("cutoff", cutoff), checks.positive("scale", scale)
        return cls(alpha, cutoff, cutoff * _damped_moment(alpha, scale / cutoff))

    def _excess_of_mean(self, log_ratio: float) -> float:
        """How far the mean would exceed `self.mean`, in cutoffs, at this log(scale / cutoff)."""
        return _damped_moment(self.alpha, math.exp(log_ratio)) - self.mean / self.cutoff

    @cached_property
    def scale(self) -> float:
        """The time beyond which the power law sets in. It is solved for, to give the mean."""
        from scipy.optimize import brentq

        log_ratio = brentq(self._excess_of_mean, *_LOG_RATIOS, xtol=1e-14, maxiter=500)
        return self.cutoff * math.exp(log_ratio)

    @property
    def variance(self) -> float:
        """The variance of an interval, by numerical integration."""
        moment = _damped_moment(self.alpha, self.scale / self.cutoff, power=1)
        return 2 * self.cutoff**2 * moment - self.mean**2

    def survival(self, t: ArrayLike) -> Floats:
        t = np.maximum(np.asarray(t, dtype=float), 0)
        return np.exp((1 - self.alpha) * np.log1p(t / self.scale) - t / self.cutoff)

    def pdf(self, t: ArrayLike) -> Floats:
        hazard = (self.alpha - 1) / (np.abs(t) + self.scale) + 1 / self.cutoff
        return zero_at_negative_times(t, self.survival(t) * hazard)

    def _equilibrium_survival(self, t: Floats) -> Floats:
        # At age t the remaining wait has this same law, with the scale t + c.
        mean_rest = np.vectorize(_damped_moment)(self.alpha, (t + self.scale) / self.cutoff)
        return self.equilibrium_pdf(t) * self.cutoff * mean_rest

    def _intervals(self, rng: Generator, size: int) -> Floats:
        uncut = self.scale * rng.pareto(self.alpha - 1, size)
        return np.minimum(uncut, rng.exponential(self.cutoff, size))

    def _waits(self, rng: Generator, size: int) -> Floats:
        """By rejection, under a staircase that covers S. Its steps double until S underflows."""
        first_power = math.floor(math.log2(min(self.scale / self.alpha, self.mean)))
        grid = np.append(0, 2.0 ** np.arange(first_power, math.log2(self.cutoff) + 11))
        heights = self.survival(grid[:-1])
        areas = heights * np.diff(grid)
        waits = np.empty(0)
        while len(waits) < size:
            step = rng.choice(len(areas), size, p=areas / areas.sum())
            t = rng.uniform(grid[step], grid[step + 1])
            accepted = rng.random(size) * heights[step] < self.survival(t)
            waits = np.append(waits, t[accepted])
        return waits[:size]


def _damped_moment(alpha: float, z: float, power: int = 0) -> float:
    """The integral of u^power (1 + u/z)^(1 - alpha) exp(-u) over u > 0.

    With z = scale / cutoff and power 0, it is the mean of PowerLawCutoff over its cutoff. In log u
    the integrand is smooth and dies fast, so the trapezoid rule is good to rounding.
    """
    step = 0.125
    lowest, highest = math.log(min(z / alpha, 1)) - 38, 4.5  # outside, about exp(-38) of it is left
    u = np.exp(step * np.arange(round(lowest / step), round(highest / step)))
    return float(step * np.sum(u ** (power + 1) * np.exp((1 - alpha) * np.log1p(u / z) - u)))


@filled_from(LAW_TEXTS)
class Empirical(Law):
    """Intervals that are drawn from observed ones, with replacement.

    Parameters
    ----------
    intervals : array_like
        A flat sequence of observed intervals. Numbers keep their unit, and durations become
        seconds. They must be finite and not negative, and at least one must be positive.

        For a record of contacts, give `contacts.intervals(closed=True)`. That includes each link's
        silence before its first contact and after its last, so the clocks fire as often as the
        links did. Without it, they can be tens of times too active.
    mean : float, optional
        If given, the intervals are rescaled to have this mean. By default they keep their own, and
        simulated times are in their unit.

    Attributes
    ----------
    intervals : ndarray
        The intervals, sorted and rescaled. It is read-only.
    mean : float
        Their mean.
    {variance}
    {tail}

    Raises
    ------
    TypeError
        If `intervals` holds dates, or anything but numbers or durations, or `mean` is no number.
    ValueError
        If `intervals` is not as described above, or `mean` is not positive and finite.

    Notes
    -----
    Each of the n values has the chance 1 / n, so the mean and the variance are those of the values,
    with the divisor n. No interval exceeds the largest value, however heavy the tail of the law
    from which the values came. Correlations between successive intervals are not kept.

    The law is discrete, and has no density or hazard. So `pdf` raises an error, and neither the
    thinning engine nor reset="change" can use it.

    Examples
    --------
    >>> law = vl.Empirical([3, 1])
    >>> law.mean, law.variance
    (2.0, 1.0)
    >>> law.survival([0, 1, 3])
    array([1. , 0.5, 0. ])
    >>> vl.Empirical([3, 1], mean=1).intervals
    array([0.5, 1.5])
    """

    def __init__(self, intervals: ArrayLike, mean: float | None = None) -> None:
        values = as_intervals(intervals)
        if values.ndim != 1 or not values.any():
            raise ValueError("intervals must be a flat sequence with at least one positive value")
        if not np.isfinite(values).all() or values.min() < 0:
            raise ValueError("intervals must be finite, not NaN and not negative")
        values = np.sort(values)
        self.mean = float(values.mean()) if mean is None else checks.positive("mean", mean)
        checks.time_scale("the mean interval", self.mean)
        self.intervals = values * (self.mean / values.mean())
        self.intervals.flags.writeable = False

    def __repr__(self) -> str:
        return f"Empirical({len(self.intervals):,} intervals, mean={self.mean:g})"

    def parameters(self) -> dict[str, Any]:
        return {"intervals": self.intervals, "mean": self.mean}

    @property
    def variance(self) -> float:
        """The variance of the intervals, with their number as the divisor."""
        return float(self.intervals.var())

    @filled_from(LAW_TEXTS)
    def pdf(self, t: ArrayLike) -> Floats:
        """Refuse to give a density, which a discrete law does not have.

        Parameters
        ----------
        {t}

        Raises
        ------
        TypeError
            Always. Use `survival` instead.
        """
        raise TypeError("an empirical law is discrete and has no density: use survival(t)")

    def survival(self, t: ArrayLike) -> Floats:
        return 1 - np.searchsorted(self.intervals, np.asarray(t), "right") / len(self.intervals)

    def _equilibrium_survival(self, t: Floats) -> Floats:
        sum_from_index = np.append(np.cumsum(self.intervals[::-1])[::-1], 0)
        sum_of_longer = sum_from_index[np.searchsorted(self.intervals, t, "right")]
        return _equilibrium_survival_from(self, t, sum_of_longer / sum_from_index[0])

    def _intervals(self, rng: Generator, size: int) -> Floats:
        return rng.choice(self.intervals, size)

    def _waits(self, rng: Generator, size: int) -> Floats:
        lengths = rng.choice(self.intervals, size, p=self.intervals / self.intervals.sum())
        return rng.random(size) * lengths


def is_exponential(law: Law) -> bool:
    """Whether the law is the exponential one, under any name. All shortcuts for it ask here."""
    if isinstance(law, Weibull | Gamma):
        return law.shape == 1 and (is_unchanged(law, Weibull) or is_unchanged(law, Gamma))
    if isinstance(law, Floored):  # whose hazard may be at its floor from the start
        return (is_unchanged(law, Inertia) or is_unchanged(law, Ageing)) and law.knee == 0
    if isinstance(law, ScipyLaw):
        return is_unchanged(law, ScipyLaw) and law._has_no_memory
    return is_unchanged(law, Exponential)


# The names by which text gives a law. Those in NAMES have a `mean` among their parameters.
NAMES: dict[str, Any] = {
    "exponential": Exponential,
    "power": PowerLaw,
    "weibull": Weibull,
    "gamma": Gamma,
    "lognormal": LogNormal,
    "cutoff": PowerLawCutoff,
}
BY_HAZARD: dict[str, Any] = {"inertia": Inertia, "ageing": Ageing}
_OTHER_SPELLINGS = {"exp": "exponential", "aging": "ageing"}


def parse_law(text: str) -> Law:
    """Read a law from text.

    Parameters
    ----------
    text : str
        A name, and after a colon the arguments of the law's class in their order, as in
        "exponential", "power:3.5" or "cutoff:1.5,100". Arguments that have a default may be left
        out. The names are exponential, power, weibull, gamma, lognormal, cutoff, inertia and
        ageing, in upper or lower case. After "scipy:" come the name of a distribution of
        `scipy.stats` and its shapes, as in "scipy:fisk,3", and that law has mean 1.

    Returns
    -------
    Law
        The law that the text describes.

    Raises
    ------
    ValueError
        If the name is unknown, or the arguments do not suit the law.
    """
    name, _, arguments = str(text).strip().lower().partition(":")
    name = _OTHER_SPELLINGS.get(name, name)
    classes = NAMES | BY_HAZARD
    if checks.choice("the law", name, [*classes, "scipy"]) == "scipy":
        return _parse_scipy_law(text, arguments)
    law_class = classes[name]

    required = [field.name for field in fields(law_class) if field.default is MISSING]
    form = ",".join(required).upper() or "MEAN"
    unreadable = f"cannot read the law {text!r}: write {name}:{form}, with numbers"
    words = arguments.replace(":", ",").split(",") if arguments else []
    if not len(required) <= len(words) <= len(fields(law_class)):
        raise ValueError(unreadable)
    try:
        values = [float(word) for word in words]
    except ValueError:
        raise ValueError(unreadable) from None
    return law_class(*values)


def _parse_scipy_law(text: str, arguments: str) -> Law:
    name, *words = arguments.replace(":", ",").split(",")
    try:
        shapes = [float(word) for word in words]
    except ValueError:
        raise ValueError(
            f"cannot read the law {text!r}: write scipy:NAME,SHAPES, as in scipy:fisk,3"
        ) from None
    return named_distribution(name.strip(), shapes)
