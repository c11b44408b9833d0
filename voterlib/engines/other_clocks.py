"""The clocks of the laws that the paper does not use. `clocks` says what each method gives.

For several laws, the easiest equilibrium wait is a uniform point in an interval that is drawn in
proportion to its length.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from . import clocks
from .clocks import (
    Clock,
    PowerClock,
    SkippingClock,
    hazard,
    interval,
    remaining_by_thinning,
)
from .jit import by_class, inline, outline
from .random import (
    Stream,
    exponential,
    gamma,
    gamma_beyond,
    halted,
    log_of_power_draw,
    lomax,
    normal,
    pick,
    uniform,
    weighted,
    word,
    ziggurat,
)

NEARLY_ZERO = 1e-290  # an age below this many scales counts as 0, since its powers would overflow


def _shortest_skip(law: Any) -> float:
    """The shortest sleep to skip, in mean intervals.

    The skip's rare case is slow for these laws, so this is the first power of two, from 4 on, at
    which that case has a chance of at most 5%.
    """
    gaps = 2.0 ** np.arange(2, 60)
    is_rare = law.equilibrium_survival(gaps * law.mean) <= 0.05
    return float(gaps[is_rare].min(initial=math.inf))


class WeibullClock(SkippingClock, law="Weibull"):
    """The survival function is exp(-(age / scale)^shape)."""

    code = clocks.WEIBULL

    @classmethod
    def of(cls, law: Any) -> Clock:
        # Above shape 1 the hazard rises, and a skip would not be exact.
        skip = _shortest_skip(law) if law.shape < 1 else math.inf
        return cls.with_fields(shape=law.shape, scale=law.scale / law.mean, skip=skip)

    @outline
    def interval(self, rng: Stream) -> float:
        return self.scale * exponential(rng) ** (1 / self.shape)

    @outline
    def equilibrium(self, rng: Stream) -> float:
        return self.scale * gamma(rng, 1 / self.shape) ** (1 / self.shape)

    @outline
    def remaining(self, rng: Stream, age: float) -> float:
        """The wait ends when the hazard's integral, x^shape, has grown by an exponential draw."""
        x = age / self.scale
        x_at_event = (x**self.shape + exponential(rng)) ** (1 / self.shape)
        return self.scale * max(x_at_event - x, 0.0)  # rounding could make it negative

    @outline
    def hazard(self, age: float) -> float:
        return self.shape * (age / self.scale) ** (self.shape - 1) / self.scale

    @outline
    def equilibrium_hazard(self, wait: float) -> float:
        return self.shape / (wait * _gamma_tail(1 / self.shape, (wait / self.scale) ** self.shape))


class GammaClock(SkippingClock, law="Gamma"):
    """The density is proportional to age^(shape - 1) exp(-age / scale)."""

    code = clocks.GAMMA

    @classmethod
    def of(cls, law: Any) -> Clock:
        if law.shape > 1:  # the hazard rises, towards 1 / scale
            return cls.with_fields(shape=law.shape, scale=1 / law.shape, bound=law.shape)
        return cls.with_fields(shape=law.shape, scale=1 / law.shape, skip=_shortest_skip(law))

    @outline
    def interval(self, rng: Stream) -> float:
        return self.scale * gamma(rng, self.shape)

    @outline
    def equilibrium(self, rng: Stream) -> float:
        return uniform(rng) * self.scale * gamma(rng, self.shape + 1)

    @outline
    def remaining(self, rng: Stream, age: float) -> float:
        x = age / self.scale
        if x < NEARLY_ZERO:
            return interval(self, rng)
        if self.shape > 1:
            return remaining_by_thinning(self, rng, age)
        return self.scale * (gamma_beyond(rng, self.shape, x) - x)

    @outline
    def hazard(self, age: float) -> float:
        return 1 / (age * _gamma_tail(self.shape, age / self.scale))

    @outline
    def equilibrium_hazard(self, wait: float) -> float:
        x = wait / self.scale
        return 1 / (self.scale * (self.shape - x + 1 / _gamma_tail(self.shape, x)))


class LogNormalClock(Clock, law="LogNormal"):
    """`shape` is sigma, and `scale` the median."""

    code = clocks.LOGNORMAL

    @classmethod
    def of(cls, law: Any) -> Clock:
        bound = _lognormal_bound(law.sigma)
        return cls.with_fields(shape=law.sigma, scale=law.scale / law.mean, bound=bound)

    @inline
    def interval(self, rng: Stream) -> float:
        return self.scale * math.exp(self.shape * normal(rng))

    @outline
    def equilibrium(self, rng: Stream) -> float:
        return uniform(rng) * self.scale * math.exp(self.shape * (self.shape + normal(rng)))

    @outline
    def hazard(self, age: float) -> float:
        z = math.log(age / self.scale) / self.shape / math.sqrt(2)
        if z > 5:  # erfc would underflow at the ages that a clock reaches if it is not reset
            return math.sqrt(2) / (self.shape * age * z * _gamma_tail(0.5, z * z))
        return math.sqrt(2 / math.pi) * math.exp(-z * z) / (self.shape * age * math.erfc(z))


@lru_cache
def _lognormal_bound(sigma: float) -> float:
    """The hazard has one peak. Any number above it gives exact thinning, hence the margin."""
    from scipy.special import erfcx

    z = np.linspace(-sigma - 5, 1 / sigma + 5, 20001)  # log(age / median) / sigma, around the peak
    log_hazard = sigma**2 / 2 - sigma * z - np.log(erfcx(z / math.sqrt(2)) * sigma)
    return 1.01 * math.sqrt(2 / math.pi) * math.exp(log_hazard.max())


class CutoffClock(SkippingClock, law="PowerLawCutoff"):
    """A power-law clock that a Poisson stream, of mean interval `cutoff`, also makes fire.

    The hazard is shape / (age + scale) + 1 / cutoff. `table` is the power law's ziggurat.
    """

    code = clocks.CUTOFF

    @classmethod
    def of(cls, law: Any) -> Clock:
        shape, scale, cutoff = law.alpha - 1, law.scale / law.mean, law.cutoff / law.mean
        return cls.with_fields(
            shape=shape,
            scale=scale,
            cutoff=cutoff,
            bound=shape / scale + 1 / cutoff,
            skip=_shortest_skip(law),
            table=ziggurat(shape),
        )

    @inline
    def interval(self, rng: Stream) -> float:
        return clocks.remaining(self, rng, 0.0)

    @inline
    def equilibrium(self, rng: Stream) -> float:
        return _cutoff_wait_beyond(self, rng, 0.0)

    @outline
    def remaining(self, rng: Stream, age: float) -> float:
        uncut = (self.scale + age) * lomax(rng, self.table, self.shape)
        return min(uncut, self.cutoff * exponential(rng))

    @inline
    def hazard(self, age: float) -> float:
        return self.shape / (age + self.scale) + 1 / self.cutoff

    @outline
    def play_sleep(self, rng: Stream, gap: float) -> tuple[float, float]:
        """Start from the Poisson stream's last event, after which only the power law acts."""
        age = min(gap, self.cutoff * exponential(rng))
        while True:
            step = self.scale * lomax(rng, self.table, self.shape)
            if step >= age or halted(rng):
                return age, min(step - age, self.cutoff * exponential(rng))
            age -= step

    @inline
    def is_poisson_event(self, rng: Stream, age: float, elapsed: float) -> bool:
        """h1 has no cheap form, but is the mean of h(wait) over the waits beyond `elapsed`."""
        level = uniform(rng) * hazard(self, age)
        if level >= hazard(self, elapsed):  # no later wait has a higher hazard, so none is drawn
            return False
        return level < hazard(self, _cutoff_wait_beyond(self, rng, elapsed))


@outline
def _cutoff_wait_beyond(law: Clock, rng: Stream, elapsed: float) -> float:
    """A draw from p1, given that it exceeds `elapsed`."""
    least = (law.scale + elapsed) / law.cutoff
    return elapsed + law.cutoff * (gamma_beyond(rng, 1 - law.shape, least) - least)


class EmpiricalClock(Clock, law="Empirical"):
    """`table` is one row of intervals, and `first_table` their running sum. It has no hazard."""

    code = clocks.EMPIRICAL
    discrete = True

    @classmethod
    def of(cls, law: Any) -> Clock:
        intervals = law.intervals / law.mean
        return cls.with_fields(table=[intervals], first_table=[intervals.cumsum()])

    @inline
    def interval(self, rng: Stream) -> float:
        return self.table[0, pick(word(rng), self.table.shape[1])]

    @outline
    def equilibrium(self, rng: Stream) -> float:
        return uniform(rng) * self.table[0, weighted(self.first_table[0], uniform(rng))]


# The columns of a floored clock's table: the floor of the hazard, and at the age where the floor
# is reached, the integral of the hazard and P1.
FLOOR, INTEGRAL_TO_FLOOR, CHANCE_OF_FLOOR = range(3)


@by_class
def falling_integral(law: Clock, age: float) -> Any:
    """The integral of a floored clock's hazard, up to an age before the floor."""


@by_class
def falling_wait(law: Clock, age: float, integral: float) -> Any:
    """The wait from an age over which the falling hazard has this integral."""


@by_class
def falling_equilibrium(law: Clock, rng: Stream) -> Any:
    """A draw from p1, given that it lies before the floor."""


class FlooredClock(Clock):
    """The hazard falls from `bound` to a floor, which it reaches at the age `cutoff`."""

    @classmethod
    def with_floor(cls, law: Any, shape: float, scale: float = 1.0) -> Clock:
        row = [
            law.floor * law.mean,
            law._falling_integral(law.knee),
            law.equilibrium_survival(law.knee),
        ]
        cutoff, bound = law.knee / law.mean, law.hazard(0) * law.mean
        return cls.with_fields(shape=shape, scale=scale, cutoff=cutoff, bound=bound, table=[row])

    @inline
    def interval(self, rng: Stream) -> float:
        return clocks.remaining(self, rng, 0.0)

    @outline
    def equilibrium(self, rng: Stream) -> float:
        if uniform(rng) < self.table[0, CHANCE_OF_FLOOR]:
            return self.cutoff + exponential(rng) / self.table[0, FLOOR]
        return falling_equilibrium(self, rng)

    @outline
    def remaining(self, rng: Stream, age: float) -> float:
        """The wait ends when the integral of the hazard reaches an exponential draw."""
        integral = exponential(rng)
        if age >= self.cutoff:
            return integral / self.table[0, FLOOR]
        left_at_floor = falling_integral(self, age) + integral - self.table[0, INTEGRAL_TO_FLOOR]
        if left_at_floor >= 0:
            return self.cutoff - age + left_at_floor / self.table[0, FLOOR]
        return falling_wait(self, age, integral)


class InertiaClock(FlooredClock, law="Inertia"):
    """The hazard falls as bound - shape * age."""

    @classmethod
    def of(cls, law: Any) -> Clock:
        return cls.with_floor(law, shape=law.mu * law.mean**2)

    @inline
    def hazard(self, age: float) -> float:
        return max(self.bound - self.shape * age, self.table[0, FLOOR])

    @inline
    def falling_integral(self, age: float) -> float:
        return age * (self.bound - self.shape * age / 2)

    @inline
    def falling_wait(self, age: float, integral: float) -> float:
        # The hazard is a straight line, so its integral is the wait times the mean of its two ends.
        start = self.bound - self.shape * age
        end = math.sqrt(max(start * start - 2 * self.shape * integral, 0.0))
        return 2 * integral / (start + end)

    @inline
    def falling_equilibrium(self, rng: Stream) -> float:
        # By rejection, under exp(-wait * bound / 2): the hazard's mean so far is at least half of
        # its start. An exponential draw modulo the cutoff is that law, cut off there.
        while True:
            wait = (2 * exponential(rng) / self.bound) % self.cutoff
            if exponential(rng) >= falling_integral(self, wait) - wait * self.bound / 2:
                return wait


class AgeingClock(FlooredClock, law="Ageing"):
    """The hazard falls as shape / (age + scale)."""

    @classmethod
    def of(cls, law: Any) -> Clock:
        if law.floor == 0:
            return PowerClock.with_hazard(law.b, law.c / law.unit)
        return cls.with_floor(law, shape=law.b, scale=law.c / law.mean)

    @inline
    def hazard(self, age: float) -> float:
        return max(self.shape / (age + self.scale), self.table[0, FLOOR])

    @inline
    def falling_integral(self, age: float) -> float:
        return self.shape * math.log1p(age / self.scale)

    @inline
    def falling_wait(self, age: float, integral: float) -> float:
        return (self.scale + age) * math.expm1(integral / self.shape)

    @inline
    def falling_equilibrium(self, rng: Stream) -> float:
        # Before the floor, p1 is proportional to x^-shape, where x = 1 + wait / scale.
        log_span = math.log1p(self.cutoff / self.scale)
        return self.scale * math.expm1(log_of_power_draw(rng, 1 - self.shape, log_span))


@outline
def _gamma_tail(a: float, x: float) -> float:
    """The upper incomplete gamma function over x^a exp(-x), a ratio that does not underflow."""
    n = 0
    if x < a + 1:  # the whole gamma function, less the series for the lower incomplete one
        term = total = 1 / a
        while term > 1e-17 * total:
            n += 1
            term *= x / (a + n)
            total += term
        return math.exp(x - a * math.log(x) + math.lgamma(a)) - total
    # A continued fraction. From one convergent to the next, the numerator grows by the factor c,
    # and the denominator by 1 / d.
    c, d, change = math.inf, 1 / (x + 1 - a), 0.0
    total = d
    while abs(change - 1) > 1e-15:
        n += 1
        top, bottom = n * (a - n), x + 1 - a + 2 * n
        c, d = bottom + top / c, 1 / (bottom + top * d)
        change = c * d
        total *= change
    return total
