"""Laws given by a hazard that falls with age. Their mean follows from it, and may be infinite."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from voterlib.arrays import Floats
from voterlib.docstrings import filled_from
from voterlib.inputs import checks
from voterlib.inputs.base_law import LAW_TEXTS, Law, zero_at_negative_times


class Floored(Law):
    """A law given by a hazard that falls to a `floor`, which it reaches at the age `knee`.

    A floor of 0 is never reached, and its knee is infinite. S is the survival function.
    """

    floor: float
    knee: float

    def hazard(self, t: ArrayLike) -> Floats:
        """Give the rate of events at age t, the time since the clock's last event.

        Parameters
        ----------
        t : float or array_like
            Ages, which must not be negative, in the law's unit of time.

        Returns
        -------
        float or ndarray
            The hazard for each age, in events per unit of time.
        """
        raise NotImplementedError

    def _falling_integral(self, t: Any) -> Floats:
        """The integral of the hazard, up to an age before the knee."""
        raise NotImplementedError

    def _survival_integral_to_knee(self, t: Any) -> Floats:
        """The integral of S from an age before the knee, up to the knee."""
        raise NotImplementedError

    def survival(self, t: ArrayLike) -> Floats:
        t = np.maximum(np.asarray(t, dtype=float), 0)
        hazard_integral = self._falling_integral(np.minimum(t, self.knee))
        if self.floor:
            hazard_integral = hazard_integral + self.floor * np.maximum(t - self.knee, 0)
        return np.exp(-hazard_integral)

    def pdf(self, t: ArrayLike) -> Floats:
        return zero_at_negative_times(t, self.survival(t) * self.hazard(np.abs(t)))

    def _survival_integral_from(self, t: Any) -> Floats:
        """The integral of S from t to infinity."""
        before_knee = self._survival_integral_to_knee(np.minimum(t, self.knee))
        if not self.floor:
            return before_knee
        return before_knee + self.survival(np.maximum(t, self.knee)) / self.floor

    @cached_property
    def mean(self) -> float:  # type: ignore[override]
        """The mean interval, which follows from the hazard and may be infinite."""
        return float(self._survival_integral_from(0.0)) if self.tail > 1 else math.inf

    def _equilibrium_survival(self, t: Floats) -> Floats:
        if self.mean == math.inf:
            raise ValueError(f"{self!r} has no mean interval, and so no equilibrium")
        return self._survival_integral_from(t) / self.mean

    @cached_property
    def variance(self) -> float:
        """The variance of an interval, which may be infinite."""
        if self.tail <= 2:
            return math.inf
        if not self.floor:  # a plain power law
            return self.mean**2 * self.tail / (self.tail - 2)
        # The mean square is the integral of 2 t S(t), here taken over log t.
        t = np.geomspace(1e-12 / self.hazard(0), 50 / self.floor, 20_001)
        return float(2 * np.trapezoid(t * t * self.survival(t), np.log(t)) - self.mean**2)

    def _intervals(self, rng: Generator, size: int) -> Floats:
        return _inverse(self.survival, rng.random(size))

    def _waits(self, rng: Generator, size: int) -> Floats:
        return _inverse(self._equilibrium_survival, rng.random(size))


def _inverse(survival: Callable[[Floats], Floats], levels: Floats) -> Floats:
    """The times at which a survival function falls to these levels, by bisection in log t."""
    log_t, step = np.zeros(len(levels)), 350.0  # the steps reach exp(700), near the largest float
    while step > 1e-14:
        log_t += np.where(survival(np.exp(log_t)) > levels, step, -step)
        step /= 2
    return np.exp(log_t)


@filled_from(LAW_TEXTS)
@dataclass(frozen=True, repr=False)
class Inertia(Floored):
    """A hazard that falls in a straight line: the longer a clock waits, the slower it runs.

    Parameters
    ----------
    mu : float
        How fast the hazard falls with age, at least 0. The unit of time is that in which the
        hazard at age 0 is 1.
    limit : float, default 0.9
        The most that the hazard can fall by, at least 0 and below 1.

    Attributes
    ----------
    floor : float
        The lowest hazard, 1 - limit; or 1 if `mu` is 0.
    knee : float
        The age at which the floor is reached, limit / mu; or 0 if `mu` is 0.
    mean : float
        The mean interval, which follows from the hazard.
    {variance}
    {tail}

    Raises
    ------
    {not_a_number}
    ValueError
        If `limit` is 1 or more, or a parameter is negative or not finite.

    Notes
    -----
    The hazard at age t is 1 - min(mu * t, limit). Up to the knee the survival function is
    exp(-t + mu * t^2 / 2), and beyond it the tail is exponential, at the rate `floor`.

    The mean, which is the integral of the survival function, lies between 1 and 1 / floor. The
    variance is finite, and is found by numerical integration. If `mu` or `limit` is 0, this is the
    exponential law of mean 1.

    Examples
    --------
    >>> law = vl.Inertia(mu=0.1)
    >>> law.hazard([0, 5, 100])
    array([1. , 0.5, 0.1])
    >>> round(law.mean, 2)
    1.22
    """

    mu: float
    limit: float = 0.9

    def __post_init__(self) -> None:
        self._set("mu", checks.not_negative("mu", self.mu))
        self._set("limit", checks.not_negative("limit", self.limit))
        if self.limit >= 1:
            raise ValueError(f"limit must be below 1, not {self.limit}, or a clock may never fire")
        self._set("floor", 1 - self.limit if self.mu else 1.0)
        self._set("knee", self.limit / self.mu if self.mu else 0.0)

    def hazard(self, t: ArrayLike) -> Floats:
        return 1 - np.minimum(self.mu * np.asarray(t), self.limit)

    def _falling_integral(self, t: Any) -> Floats:
        return t * (1 - self.mu * t / 2)

    def _survival_integral_to_knee(self, t: Any) -> Floats:
        from scipy.special import dawsn

        # S is the exponential of a parabola, whose integral is given by Dawson's function.
        root = math.sqrt(2 * self.mu) if self.mu else 1.0  # with mu = 0 the range is empty
        at_start = self.survival(t) * dawsn(self.hazard(t) / root)
        at_knee = self.survival(self.knee) * dawsn(self.hazard(self.knee) / root)
        return 2 / root * (at_start - at_knee)


@filled_from(LAW_TEXTS)
@dataclass(frozen=True, repr=False)
class Ageing(Floored):
    """A hazard that falls as one over the age, down to an optional floor.

    Parameters
    ----------
    b : float
        The factor in the hazard b / (age + c), above 0. The smaller it is, the burstier the clock.
    c : float, default 1.0
        The age at which that hazard has fallen to half, above 0. Simulated times are in its unit.
    floor : float, default 0.0
        The lowest hazard, at least 0, in events per unit of time.

    Attributes
    ----------
    knee : float
        The age at which the floor is reached, max(b / floor - c, 0); infinite with no floor.
    mean : float
        The mean interval, which follows from the hazard and may be infinite.
    {variance}
    {tail}

    Raises
    ------
    {not_a_number}
    ValueError
        If `b` or `c` is not positive, `floor` is negative, or a parameter is not finite.

    Notes
    -----
    The hazard at age t is max(b / (t + c), floor). Up to the knee the survival function is
    (1 + t / c)^-b.

    With no floor, `tail` is b. The mean is c / (b - 1) for b above 1, and the variance is
    mean^2 * b / (b - 2) for b above 2; otherwise they are infinite. `PowerLaw(alpha)` is the case
    b = alpha - 1 and c = alpha - 2. A clock with an infinite mean has no equilibrium, and must be
    simulated with ages="zero".

    With a floor, the tail is exponential beyond the knee, so the mean and the variance are finite.

    Examples
    --------
    >>> vl.Ageing(b=1, floor=0.1).hazard([0, 1, 100])
    array([1. , 0.5, 0.1])
    >>> vl.Ageing(b=1).mean, round(vl.Ageing(b=3, c=4).mean, 6)
    (inf, 2.0)
    """

    b: float
    c: float = 1.0
    floor: float = 0.0

    def __post_init__(self) -> None:
        self._set("b", checks.positive("b", self.b))
        self._set("c", checks.positive("c", self.c))
        self._set("floor", checks.not_negative("floor", self.floor))
        if not self.floor:  # c then sets the scale of all times, even if there is no mean
            checks.time_scale("c", self.c)
        knee = max(self.b / self.floor - self.c, 0.0) if self.floor else math.inf
        self._set("knee", knee)

    @property
    def tail(self) -> float:
        """The exponent of the survival function at long times: b, or infinite with a floor."""
        return math.inf if self.floor else self.b

    def hazard(self, t: ArrayLike) -> Floats:
        return np.maximum(self.b / (np.asarray(t) + self.c), self.floor)

    def _falling_integral(self, t: Any) -> Floats:
        return self.b * np.log1p(t / self.c)

    def _survival_integral_to_knee(self, t: Any) -> Floats:
        # In x = (age + c) / (t + c), S falls as x^-b from x = 1 to the knee.
        log_span, power = np.log((self.knee + self.c) / (t + self.c)), 1 - self.b
        integral_over_x = np.expm1(power * log_span) / power if power else log_span
        return (t + self.c) * self.survival(t) * integral_over_x
