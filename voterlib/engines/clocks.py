"""Renewal clocks of mean interval 1: their draws, their hazards, and how a sleeping one wakes.

The exponential and power laws are inlined into the engines; the others cost a call.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import inline, kernel, outline
from .random import (
    Stream,
    exponential,
    gamma,
    gamma_beyond,
    halted,
    lomax,
    normal,
    pick,
    restart,
    uniform,
    word,
)

EXPONENTIAL, POWER, WEIBULL, GAMMA, LOGNORMAL, CUTOFF, EMPIRICAL, INERTIA, AGEING = range(9)
FLOOR, FLOOR_SUM, FLOOR_SHARE = range(3)  # the hazard's floor; its integral up to there; P1 there


class Clock(NamedTuple):
    kind: int
    shape: float  # alpha - 1 for the power laws, sigma for the log-normal, mu or b for the floored
    scale: float
    cutoff: float  # or the age at which the hazard reaches its floor
    bound: float  # of the hazard; infinite if there is none
    skip: float  # sleeps longer than this are skipped; infinite unless the hazard decreases
    table: NDArray[np.float64]  # for intervals: a ziggurat, or one row of values or of FLOOR...
    first_table: NDArray[np.float64]  # for first waits: a ziggurat, or the values' running sum


@inline
def interval(law: Clock, rng: Stream) -> float:
    """The time from one event to the next: a draw from p."""
    if law.kind <= POWER:
        return law.scale * lomax(rng, law.table, law.shape)
    return _other_interval(law, rng)


@outline
def _other_interval(law: Clock, rng: Stream) -> float:
    if law.kind == WEIBULL:
        return law.scale * exponential(rng) ** (1 / law.shape)
    if law.kind == GAMMA:
        return law.scale * gamma(rng, law.shape)
    if law.kind == LOGNORMAL:
        return law.scale * math.exp(law.shape * normal(rng))
    if law.kind == CUTOFF:
        return min(law.scale * lomax(rng, law.table, law.shape), law.cutoff * exponential(rng))
    if law.kind >= INERTIA:
        return _floored_remaining(law, rng, 0.0)
    return law.table[0, pick(word(rng), law.table.shape[1])]


@inline
def equilibrium(law: Clock, rng: Stream) -> float:
    """A draw from p1: the wait for the next event, or the age, at a random instant."""
    if law.kind <= POWER:
        return law.scale * lomax(rng, law.first_table, max(law.shape - 1, 0.0))
    return _other_equilibrium(law, rng)


@inline
def first_wait(law: Clock, rng: Stream, fresh: bool) -> float:
    """From the start to a clock's first event."""
    return interval(law, rng) if fresh else equilibrium(law, rng)


@outline
def _other_equilibrium(law: Clock, rng: Stream) -> float:
    if law.kind == WEIBULL:
        return law.scale * gamma(rng, 1 / law.shape) ** (1 / law.shape)
    if law.kind == CUTOFF:
        return _cutoff_wait_beyond(law, rng, 0.0)
    if law.kind >= INERTIA:
        return _floored_equilibrium(law, rng)
    # The others: a uniform point in an interval that is drawn in proportion to its length.
    if law.kind == GAMMA:
        length = law.scale * gamma(rng, law.shape + 1)
    elif law.kind == LOGNORMAL:
        length = law.scale * math.exp(law.shape * (law.shape + normal(rng)))
    else:
        length = law.table[0, weighted(law.first_table[0], uniform(rng))]
    return uniform(rng) * length


@outline
def _cutoff_wait_beyond(law: Clock, rng: Stream, s: float) -> float:
    """A draw from p1, given that it exceeds s."""
    least = (law.scale + s) / law.cutoff
    return s + law.cutoff * (gamma_beyond(rng, 1 - law.shape, least) - least)


@inline
def weighted(running_sum: NDArray[np.float64], u: float) -> int:
    """The index on which the fraction u of a running sum of weights falls."""
    low, high = 0, len(running_sum) - 1
    target = u * running_sum[high]
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if running_sum[middle] > target else (middle + 1, high)
    return low


@inline
def remaining(law: Clock, rng: Stream, age: float) -> float:
    """The wait for the next event, given the age. The law must have a hazard."""
    if law.kind <= POWER:
        return (law.scale + age * law.kind) * lomax(rng, law.table, law.shape)
    return _other_remaining(law, rng, age)


@outline
def _other_remaining(law: Clock, rng: Stream, age: float) -> float:
    if law.kind == CUTOFF:
        return min(
            (law.scale + age) * lomax(rng, law.table, law.shape), law.cutoff * exponential(rng)
        )
    if law.kind >= INERTIA:
        return _floored_remaining(law, rng, age)
    x = age / law.scale
    if x < 1e-290:
        return _other_interval(law, rng)
    if law.kind == WEIBULL:
        return law.scale * max((x**law.shape + exponential(rng)) ** (1 / law.shape) - x, 0.0)
    if law.bound == math.inf:
        return law.scale * (gamma_beyond(rng, law.shape, x) - x)
    wait = exponential(rng) / law.bound
    while not (fires(law, age + wait, uniform(rng)) or halted(rng)):
        wait += exponential(rng) / law.bound
    return wait


@outline
def _floored_remaining(law: Clock, rng: Stream, age: float) -> float:
    """Invert the hazard's integral: first along its fall, then along its floor."""
    floor, left = law.table[0, FLOOR], exponential(rng)
    if age >= law.cutoff:
        return left / floor
    total = _fall(law, age) + left
    if total >= law.table[0, FLOOR_SUM]:
        return law.cutoff - age + (total - law.table[0, FLOOR_SUM]) / floor
    if law.kind == AGEING:
        return (law.scale + age) * math.expm1(left / law.shape)
    start = law.bound - law.shape * age
    return 2 * left / (start + math.sqrt(max(start * start - 2 * law.shape * left, 0.0)))


@inline
def _fall(law: Clock, age: float) -> float:
    """The integral of a floored law's hazard, at an age before the floor."""
    if law.kind == AGEING:
        return law.shape * math.log1p(age / law.scale)
    return age * (law.bound - law.shape * age / 2)


@outline
def _floored_equilibrium(law: Clock, rng: Stream) -> float:
    if uniform(rng) < law.table[0, FLOOR_SHARE]:
        return law.cutoff + exponential(rng) / law.table[0, FLOOR]
    if law.kind == AGEING:
        span, power, u = math.log1p(law.cutoff / law.scale), 1 - law.shape, uniform(rng)
        rise = math.log1p(u * math.expm1(power * span)) / power if power else u * span
        return law.scale * math.expm1(rise)
    while True:  # by rejection: the hazard's mean so far is at least half of its start
        wait = (2 * exponential(rng) / law.bound) % law.cutoff
        if exponential(rng) >= _fall(law, wait) - wait * law.bound / 2:
            return wait


@inline
def fires(law: Clock, age: float, u: float) -> bool:
    """Whether u * bound lies below the hazard at this age."""
    if law.kind == POWER:
        return u * (age + law.scale) < law.scale
    return u * law.bound < _hazard(law, age)


@outline
def _hazard(law: Clock, age: float) -> float:
    if law.kind >= INERTIA:
        falling = (
            law.shape / (age + law.scale) if law.kind == AGEING else law.bound - law.shape * age
        )
        return max(falling, law.table[0, FLOOR])
    x = age / law.scale
    if law.kind == WEIBULL:
        return law.shape * x ** (law.shape - 1) / law.scale
    if law.kind == GAMMA:
        return 1 / (age * _gamma_tail(law.shape, x))
    if law.kind == LOGNORMAL:
        z = math.log(x) / law.shape / math.sqrt(2)
        if z > 5:  # erfc would underflow at the ages that a clock reaches if it is not reset
            return math.sqrt(2) / (law.shape * age * z * _gamma_tail(0.5, z * z))
        return math.sqrt(2 / math.pi) * math.exp(-z * z) / (law.shape * age * math.erfc(z))
    return _cutoff_hazard(law, age)


@inline
def _cutoff_hazard(law: Clock, age: float) -> float:
    return law.shape / (age + law.scale) + 1 / law.cutoff


@outline
def _equilibrium_hazard(law: Clock, s: float) -> float:
    """h1 = p1 / P1, for the Weibull and gamma laws."""
    x = s / law.scale
    if law.kind == WEIBULL:
        return law.shape / (s * _gamma_tail(1 / law.shape, x**law.shape))
    return 1 / (law.scale * (law.shape - x + 1 / _gamma_tail(law.shape, x)))


@outline
def _gamma_tail(a: float, x: float) -> float:
    """The upper incomplete gamma function over x^a exp(-x): a series, or a continued fraction."""
    n = 0
    if x < a + 1:
        term = total = 1 / a
        while term > 1e-17 * total:
            n += 1
            term *= x / (a + n)
            total += term
        return math.exp(x - a * math.log(x) + math.lgamma(a)) - total
    c, d, change = math.inf, 1 / (x + 1 - a), 0.0
    total = d
    while abs(change - 1) > 1e-15:
        n += 1
        top, bottom = n * (a - n), x + 1 - a + 2 * n
        c, d = bottom + top / c, 1 / (bottom + top * d)
        change = c * d
        total *= change
    return total


@inline
def wake(law: Clock, rng: Stream, gap: float) -> tuple[float, float]:
    """The age of a clock that is known to have fired `gap` ago, and its wait for the next event.

    A sleeping clock is never reset. A short sleep is played event by event; a long one is skipped
    exactly, by the argument in docs/engines.md.
    """
    if gap > law.skip:
        age = equilibrium(law, rng)
        if age > gap:
            age = gap if law.kind == EXPONENTIAL else _age_without_renewal(law, rng, gap)
        return age, remaining(law, rng, age)
    if law.kind == CUTOFF:
        return _play_cutoff(law, rng, gap)
    age = gap
    while True:
        step = interval(law, rng)
        if step >= age or halted(rng):
            return age, step - age
        age -= step


@outline
def _play_cutoff(law: Clock, rng: Stream, gap: float) -> tuple[float, float]:
    """The cutoff is a Poisson stream of events. After its last one, the rest is a power law."""
    age = min(gap, law.cutoff * exponential(rng))
    while True:
        step = law.scale * lomax(rng, law.table, law.shape)
        if step >= age or halted(rng):
            return age, min(step - age, law.cutoff * exponential(rng))
        age -= step


@outline
def _age_without_renewal(law: Clock, rng: Stream, gap: float) -> float:
    """The rare branch of the skip: play the gap with the reduced hazard h(age) - h1(s)."""
    s = age = 0.0
    while True:
        step = remaining(law, rng, age)
        if step >= gap - s or halted(rng):
            return age + (gap - s)
        s += step
        age += step
        if law.kind == CUTOFF:  # h1(s) is the mean of h(wait) over the waits beyond s
            level = uniform(rng) * _cutoff_hazard(law, age)
            near = level < _cutoff_hazard(law, s)
            age *= near and level < _cutoff_hazard(law, _cutoff_wait_beyond(law, rng, s))
            continue
        if law.kind == POWER:
            h, h1 = law.shape * (s + law.scale), (law.shape - 1) * (age + law.scale)  # in ratio
        else:
            h, h1 = _hazard(law, age), _equilibrium_hazard(law, s)
        age *= uniform(rng) * h < h1


@kernel
def fill(law: Clock, rng: Stream, first: bool, out: NDArray[np.float64]) -> None:
    """Fill `out` with equilibrium waits, or with intervals."""
    restart(rng, 0)
    for i in range(len(out)):
        out[i] = equilibrium(law, rng) if first else interval(law, rng)
