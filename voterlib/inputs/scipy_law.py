"""Any continuous distribution of SciPy's as a law, and `as_law`, which every entry point calls."""

from __future__ import annotations

import hashlib
import math
import sys
import warnings
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from voterlib.arrays import Floats
from voterlib.docstrings import filled_from
from voterlib.inputs import checks
from voterlib.inputs.base_law import LAW_TEXTS, Law, lacking

LONGEST_NAME = 50  # a longer description of a distribution gives way to the name of its class


@filled_from(LAW_TEXTS)
class ScipyLaw(Law):
    """Intervals from any continuous distribution of `scipy.stats`.

    Every function that takes a law also takes such a distribution as it is. Make a `ScipyLaw` to
    set its mean or its tail, or to use its methods.

    Parameters
    ----------
    distribution : SciPy distribution
        A frozen one, such as `stats.fisk(3)`, or one of the newer objects, such as a
        `stats.Mixture`. Its values must be positive, and its mean finite.
    mean : float, optional
        If given, the intervals are rescaled to have this mean. By default they keep their own, and
        simulated times are in their unit.
    tail : float, optional
        The exponent b with which the survival function falls as t^-b, or `math.inf` if it falls
        faster than any power. By default it is found from the density. It decides which means of
        the consensus time are finite, and has no effect on the draws.

    Attributes
    ----------
    distribution : SciPy distribution
        The distribution, not rescaled.
    name : str
        Its name and parameters. Where these may not identify it, a hash of its quantiles follows.
    mean : float
        The mean interval.
    {variance}
    {tail}
    error : float
        The largest relative error of a draw, as measured when the law was made. It is below 1e-8.

    Raises
    ------
    TypeError
        If `distribution` is not a continuous distribution with all its parameters set.
    ValueError
        If its values can be negative, its mean is infinite, its draws cannot be made accurate, or
        its tail cannot be classified and `tail` is not given.

    Notes
    -----
    All is computed from the distribution's `logpdf`. Draws come from tables of quantiles, which are
    accurate out to a chance of 1e-15 in both tails. docs/engines.md says what is tabulated.

    The tables hold no hazard, so neither the thinning engine nor reset="change" can use this law.

    Examples
    --------
    >>> from scipy import stats
    >>> law = vl.ScipyLaw(stats.lomax(2.5), mean=1)
    >>> law
    ScipyLaw(lomax(2.5), mean=1)
    >>> law.tail, round(law.variance, 6), law.error < 1e-8
    (2.5, 5.0, True)
    """

    def __init__(
        self, distribution: Any, mean: float | None = None, *, tail: float | None = None
    ) -> None:
        # These load much of SciPy, which a built-in law seldom needs.
        from voterlib.inputs import density, tables

        _require_continuous(distribution)
        self.distribution = distribution
        self._given: dict[str, float] = {}
        if mean is not None:
            self._given["mean"] = checks.positive("mean", mean)
        if tail is not None:
            self._given["tail"] = checks.real("tail", tail)
            if tail <= 1:
                raise ValueError(f"tail must be above 1, not {tail}, or the mean would be infinite")

        self.name, identifies_it = _name_of(distribution)
        try:
            with warnings.catch_warnings(action="ignore"):  # of overflow, far out in the tails
                support = _support_of(distribution)
                self._integrals = density.integrate(
                    distribution.logpdf, distribution.cdf, support, _landmarks_of(distribution)
                )
            if math.isnan(self.tail):
                raise ValueError(
                    "its tail is neither a plain power nor clearly lighter than every power. Say "
                    "which by vl.ScipyLaw(distribution, tail=b), where the survival function falls "
                    "about as t^-b, or by tail=math.inf for a light tail"
                )
            self._quantiles = tables.quantiles(self._integrals.intervals)
            self._covering_quantiles = tables.quantiles(self._integrals.covering)
        except ValueError as reason:
            raise ValueError(f"{self.name} cannot be a law of intervals: {reason}") from None

        # The last digits of an integral are noise, which would turn a mean of 2 into 1.999...
        self.mean = self._given.get("mean", float(f"{self._integrals.mean:.12g}"))
        checks.time_scale("the mean interval", self.mean)
        self.error = self._integrals.error + max(
            self._quantiles.error, self._covering_quantiles.error
        )
        if not identifies_it:
            # Single precision hides the rounding in which machines differ.
            typical = self._quantiles.at(np.arange(-15.5, 16) / 32.1) * self._integrals.mean
            self.name += f" #{_digest(np.log(typical).round(6) + 0.0)[:6]}"

    def __repr__(self) -> str:
        given = [f"{name}={value:g}" for name, value in self._given.items()]
        return f"ScipyLaw({', '.join([self.name, *given])})"

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def _identity(self) -> tuple[Any, ...]:
        return self._tables_digest, self.mean, self.tail

    @cached_property
    def _tables_digest(self) -> str:
        """What tells this law's draws from those of any other, whatever their names."""
        return _digest(np.r_[self._quantiles.rows, self._covering_quantiles.rows])

    @cached_property
    def _has_no_memory(self) -> bool:
        """Whether it is the exponential law, far more closely than its tables could tell."""
        t = np.geomspace(1e-12, 50, 500)
        is_alike = np.allclose(self.survival(t * self.mean), np.exp(-t), rtol=1e-10, atol=0)
        return bool(is_alike) and self.tail == math.inf

    def parameters(self) -> dict[str, Any]:
        tail = self._given.get("tail")
        # JSON, in which the store writes these, has no infinity.
        as_stored = "inf" if tail == math.inf else tail
        return {"distribution": self.name, "mean": self.mean, "tail": as_stored}

    @property
    def tail(self) -> float:
        """The exponent b of a survival function that falls as t^-b; infinite for a faster fall."""
        return self._given.get("tail", self._integrals.tail)

    @property
    def variance(self) -> float:
        """The variance of an interval, which is infinite for a `tail` of up to 2."""
        return self._integrals.variance * self.mean**2 if self.tail > 2 else math.inf

    def pdf(self, t: ArrayLike) -> Floats:
        stretch = self.mean / self._integrals.mean if "mean" in self._given else 1.0
        with warnings.catch_warnings(action="ignore"):  # some formulas overflow far out in a tail
            times = np.asarray(t, dtype=float) / stretch
            found = np.exp(self.distribution.logpdf(times)) / stretch
        return np.where(np.isnan(found) & ~np.isnan(times), 0.0, found)[()]

    def survival(self, t: ArrayLike) -> Floats:
        z, intervals = self._log_time(t), self._integrals.intervals
        above = np.maximum(intervals.above(z), 0)
        return np.where(above > 0.5, 1 - np.maximum(intervals.below(z), 0), above)[()]

    def _equilibrium_survival(self, t: Floats) -> Floats:
        waits = self._integrals.waits
        # Up to the shortest interval the survival function is 1, so this one is a straight line.
        z, line = self._log_time(t), 1 - np.minimum(t, self.mean) / self.mean
        return np.where(z <= waits.edges[0], line, np.clip(waits.above(z), 0, 1))[()]

    def _log_time(self, t: ArrayLike) -> Floats:
        unit = self._given.get("mean", self._integrals.mean)
        with np.errstate(divide="ignore", over="ignore"):
            return np.log(np.maximum(np.asarray(t, dtype=float), 0) / unit)

    def _intervals(self, rng: Generator, size: int) -> Floats:
        return self.mean * self._quantiles.at(rng.random(size) - 0.5)

    def _waits(self, rng: Generator, size: int) -> Floats:
        return self.mean * rng.random(size) * self._covering_quantiles.at(rng.random(size) - 0.5)


def as_law(law: Any) -> Law:
    """Take a law as it is, and make a SciPy distribution into one.

    Parameters
    ----------
    law : Law or SciPy distribution
        One of voterlib's laws, a law of your own, or anything that `ScipyLaw` takes.

    Returns
    -------
    Law
        The law itself, or the `ScipyLaw` of the distribution.

    Raises
    ------
    TypeError
        If it is neither a law nor a continuous distribution.
    ValueError
        If `ScipyLaw` refuses the distribution.

    Examples
    --------
    >>> from scipy import stats
    >>> vl.as_law(stats.fisk(3))
    ScipyLaw(fisk(3))
    """
    if isinstance(law, Law):
        if not hasattr(law, "mean"):
            raise TypeError(lacking(type(law), "attribute `mean`"))
        return law
    if not _is_from_scipy(law):
        raise TypeError(
            "law must be a law, such as vl.PowerLaw(3.5), or a SciPy distribution, such as "
            f"scipy.stats.fisk(3), not {law!r}"
        )
    return ScipyLaw(law)


def named_distribution(name: str, shapes: list[float]) -> ScipyLaw:
    """The law of mean 1 from the distribution that `scipy.stats` has under this name."""
    from scipy import stats

    family = getattr(stats, name, None)
    if not isinstance(family, stats.rv_continuous):
        raise ValueError(f"scipy.stats has no continuous distribution named {name!r}")
    if len(shapes) != family.numargs:
        form = ",".join([name, *(family.shapes or "").upper().replace(",", " ").split()])
        raise ValueError(f"{name} takes {family.numargs} shape(s): write scipy:{form}")
    return ScipyLaw(family(*shapes), mean=1)


def _is_from_scipy(value: Any) -> bool:
    """Whether it is an object, or a class, of `scipy.stats`. The newer ones have no public base."""
    if "scipy.stats" not in sys.modules:
        return False
    classes = (value if isinstance(value, type) else type(value)).__mro__
    return any(ancestor.__module__.startswith("scipy.stats.") for ancestor in classes)


def _require_continuous(distribution: Any) -> None:
    """Refuse anything but a continuous distribution that has all its parameters."""
    from scipy import stats

    family = getattr(distribution, "dist", distribution)
    is_newer_discrete = any(k.__name__ == "DiscreteDistribution" for k in type(family).__mro__)
    if isinstance(family, stats.rv_discrete) or is_newer_discrete:
        raise TypeError(
            "the distribution is discrete, and a ScipyLaw needs a density: for intervals that take "
            "a few values, use vl.Empirical"
        )
    if isinstance(distribution, stats.rv_continuous) and distribution.numargs:
        raise TypeError(
            f"the distribution lacks its parameters: call it with {distribution.shapes}"
        )
    if isinstance(distribution, type) and _is_from_scipy(distribution):
        raise TypeError("the distribution is a class: call it with its parameters")
    if not all(hasattr(distribution, name) for name in ("logpdf", "cdf", "support", "median")):
        raise TypeError(
            "distribution must be a continuous SciPy distribution of one variable, such as "
            f"scipy.stats.fisk(3), not {distribution!r}"
        )


def _support_of(distribution: Any) -> tuple[float, float]:
    shortest, longest = distribution.support()
    if np.ndim(shortest) or np.ndim(longest):
        raise ValueError("its parameters must be single numbers, not arrays")
    if not shortest < longest:
        raise ValueError("its parameters are not valid")
    if shortest < 0:
        raise ValueError(
            f"its values can be negative, as its support starts at {shortest:g}. Shift or truncate "
            "it, or give a class of your own the lower end a=0"
        )
    return float(shortest), float(longest)


def _landmarks_of(distribution: Any) -> Floats:
    """Its median, and the median and ends of each part of a mixture, however light that is."""
    times = [distribution.median()]
    if not 0 < times[0] < math.inf:
        raise ValueError(f"its median is {times[0]:g}, and must be positive and finite")
    for part in getattr(distribution, "components", []):
        times += [part.median(), *part.support()]
    return np.array(times, dtype=float)


def _name_of(distribution: Any) -> tuple[str, bool]:
    """A short name, and whether that is sure to identify the distribution."""
    from scipy import stats

    family = getattr(distribution, "dist", distribution)
    if not isinstance(family, stats.rv_continuous):
        with np.printoptions(legacy=False):
            text = " ".join(str(distribution).split())
        is_fit = len(text) <= LONGEST_NAME and " at 0x" not in text
        return text if is_fit else type(distribution).__name__, False

    # Arguments are named alike whether they were given by position or by keyword.
    shapes = (family.shapes or "").replace(",", " ").split()
    given = dict(zip([*shapes, "loc", "scale"], getattr(distribution, "args", ()), strict=False))
    given |= getattr(distribution, "kwds", {})
    arguments = [_number(given[shape]) for shape in shapes]
    for name, default in (("loc", 0), ("scale", 1)):
        if np.any(given.get(name, default) != default):
            arguments.append(f"{name}={_number(given[name])}")
    is_standard = type(getattr(stats, str(family.name), None)) is type(family)
    name = family.name if is_standard else type(family).__name__
    return f"{name}({', '.join(arguments)})" if arguments else name, is_standard


def _number(value: Any) -> str:
    """The shortest text that gives the number back."""
    return str(value) if np.ndim(value) else repr(float(value)).removesuffix(".0")


def _digest(values: Floats) -> str:
    return hashlib.sha256(values.tobytes()).hexdigest()[:16]
