"""Renewal clocks: what the engines ask of one, and the clocks of the paper's two laws.

Each law of intervals has a subclass of `Clock` that holds all its compiled code. Those of the other
laws are in `other_clocks` and `table_clock`. The unit of time is the mean interval, if it exists.

A clock's *age* is the time since its last event. Below, p is the density of an interval, and h its
hazard: the rate of events at a given age. The wait for the next event from a random instant, the
*equilibrium wait*, has density p1, survival function P1 and hazard h1.

The functions marked `by_class` have no body: `interval(law, rng)` runs the method `interval` of the
law's class. The direct engine needs only `interval` and `equilibrium`. The rest serves the variants
of the model and the faster engines, in which a clock may *sleep*: its events are not drawn until it
matters again.
"""

import math
import time
import warnings
from collections.abc import Iterable
from importlib import import_module
from typing import Any, ClassVar, NamedTuple

import numpy as np

from voterlib.arrays import Floats

from .cache import is_engine_code
from .jit import by_class, inline, kernel, outline
from .random import Stream, exponential, halted, lomax, restart, uniform, ziggurat
from .random import weighted as weighted  # released programs import it from here
from .user_code import snapshot

# Codes by which a program can name a law in `Clock(kind, ...)`. The engines do not read them.
EXPONENTIAL, POWER, WEIBULL, GAMMA, LOGNORMAL, CUTOFF, EMPIRICAL = range(7)
NO_CODE = -1


@by_class
def interval(law: "Clock", rng: Stream) -> Any:
    """The time from one event to the next: a draw from p."""


@by_class
def equilibrium(law: "Clock", rng: Stream) -> Any:
    """A draw from p1: the wait for the next event, or the age, at a random instant."""


@by_class
def hazard(law: "Clock", age: float) -> Any:
    """The rate of events at an age, which is the time since the last event."""


@by_class
def equilibrium_hazard(law: "Clock", wait: float) -> Any:
    """The hazard of the equilibrium wait, h1 = p1 / P1."""


@by_class
def fires(law: "Clock", age: float, u: float) -> Any:
    """Whether thinning accepts an event at this age: u * bound < h(age), for a uniform u."""


@by_class
def remaining(law: "Clock", rng: Stream, age: float) -> Any:
    """The wait for the next event, given the age."""


@by_class
def wake(law: "Clock", rng: Stream, gap: float) -> Any:
    """The age of a clock that is known to have fired `gap` ago, and its wait for the next event."""


@by_class
def play_sleep(law: "Clock", rng: Stream, gap: float) -> Any:
    """What `wake` gives, found by playing the events that were missed."""


@by_class
def is_poisson_event(law: "Clock", rng: Stream, age: float, elapsed: float) -> Any:
    """Whether an event belongs to the Poisson stream of `SkippingClock`.

    That has the chance h1(elapsed) / h(age), where `elapsed` is the time since the sleep began.
    """


@inline
def first_wait(law: "Clock", rng: Stream, from_age_zero: bool) -> float:
    """The time from the start of a run to a clock's first event."""
    if from_age_zero:
        return interval(law, rng)
    return equilibrium(law, rng)


@kernel
def fill(law: "Clock", rng: Stream, first: bool, out: Floats) -> None:
    """Fill `out` with equilibrium waits if `first` is true, and otherwise with intervals."""
    restart(rng, 0)
    for i in range(len(out)):
        out[i] = equilibrium(law, rng) if first else interval(law, rng)


@kernel
def fill_after_sleep(law: "Clock", rng: Stream, gap: float, out: Floats) -> None:
    """Fill `out` with the waits of clocks in equilibrium that have slept for `gap`."""
    restart(rng, 0)
    for i in range(len(out)):
        due = equilibrium(law, rng)
        out[i] = due - gap if due >= gap else wake(law, rng, gap - due)[1]


class _Parameters(NamedTuple):
    """The fields of every clock. They stand apart since a NamedTuple may not define `__new__`."""

    kind: int  # the class's `code`
    shape: float  # this and the next two are parameters, whose meaning each class gives
    scale: float
    cutoff: float
    bound: float  # the hazard never exceeds it; infinite if no bound is known
    skip: float  # sleeps longer than this are skipped; see `SkippingClock`
    table: Floats  # whatever the class needs to draw intervals
    first_table: Floats  # and to draw equilibrium waits


class Clock(_Parameters):
    """A law in the form that the engines take.

    A subclass names its law, as in `class WeibullClock(Clock, law="Weibull")`. It defines `of`,
    `interval` and `equilibrium`. If it also has a `bound` and a `hazard`, then the thinning engine
    and reset="change" can use it.
    """

    by_law: ClassVar[dict[str, type["Clock"]]] = {}  # the built-in ones, by the name of their law
    # Those of users, by the name of their law, each with the time at which it was defined.
    of_users: ClassVar[dict[str, dict[type["Clock"], int]]] = {}
    fingerprint: ClassVar[str] = ""  # of the compiled code, if it is a user's; see `user_code`
    code: ClassVar[int] = NO_CODE
    discrete: ClassVar[bool] = False  # whether two clocks can draw the same interval

    def __init_subclass__(cls, law: str | None = None) -> None:
        if law is None:
            return
        if is_engine_code(cls):
            Clock.by_law[law] = cls
            return
        Clock.of_users.setdefault(law, {})[cls] = time.perf_counter_ns()
        if law in built_in_clocks():
            warnings.warn(
                f"vl.{law} keeps its built-in clock: {cls.__name__} plays only a law of your own "
                f"whose class is also named {law}",
                stacklevel=2,
            )

    def __new__(
        cls,
        kind: int,
        shape: float,
        scale: float,
        cutoff: float,
        bound: float,
        skip: float,
        table: Floats,
        first_table: Floats,
    ) -> "Clock":
        """`Clock(kind, ...)` itself gives a clock of the subclass that has this code."""
        if cls is Clock:
            by_code = {known.code: known for known in built_in_clocks().values()}
            cls = by_code[kind]
        return cls._make((kind, shape, scale, cutoff, bound, skip, table, first_table))

    @classmethod
    def _make(cls, fields: Iterable[Any]) -> "Clock":  # type: ignore[override]
        """Every clock is made here. That of a user gets its class's code as it is now."""
        return tuple.__new__(cls if is_engine_code(cls) else snapshot(cls), fields)

    @classmethod
    def of(cls, law: Any) -> "Clock":
        """The clock for a `voterlib.Law`, in units of `law.unit`."""
        raise NotImplementedError

    @classmethod
    def with_fields(
        cls,
        *,
        shape: float = 0.0,
        scale: float = 1.0,
        cutoff: float = math.inf,
        bound: float = math.inf,
        skip: float = math.inf,
        table: Any = ((),),
        first_table: Any = ((),),
    ) -> "Clock":
        """A clock of this class. The fields always get the same types, so one kernel serves."""
        numbers = map(float, (shape, scale, cutoff, bound, skip))
        tables = (np.array(rows, np.float64, order="C") for rows in (table, first_table))
        return cls._make((cls.code, *numbers, *tables))

    def has_hazard(self) -> bool:
        """Whether `remaining` works: by thinning under a bound, or by the subclass's own method."""
        return self.bound < math.inf or type(self).remaining is not Clock.remaining

    @inline
    def fires(self, age: float, u: float) -> bool:
        return u * self.bound < hazard(self, age)

    @outline
    def remaining(self, rng: Stream, age: float) -> float:
        return remaining_by_thinning(self, rng, age)

    @inline
    def wake(self, rng: Stream, gap: float) -> tuple[float, float]:
        return play_sleep(self, rng, gap)

    @inline
    def play_sleep(self, rng: Stream, gap: float) -> tuple[float, float]:
        age = gap  # the time from the latest event drawn to the present
        while True:
            step = interval(self, rng)
            if step >= age or halted(rng):
                return age, step - age
            age -= step


def built_in_clocks() -> dict[str, type[Clock]]:
    """The class of clock for each built-in law, by the name of the law."""
    for module in ("other_clocks", "table_clock"):
        import_module(f"{__package__}.{module}")  # which adds its classes to `by_law`
    return Clock.by_law


@inline
def remaining_by_thinning(law: Clock, rng: Stream, age: float) -> float:
    """Propose events at the rate `bound`, until the hazard accepts one."""
    wait = exponential(rng) / law.bound
    while not fires(law, age + wait, uniform(rng)) and not halted(rng):
        wait += exponential(rng) / law.bound
    return wait


class SkippingClock(Clock):
    """A clock whose hazard decreases, so that a long sleep can be skipped exactly.

    Its events split into a Poisson stream of rate h1(elapsed) and a remainder. Once that stream has
    fired, the clock is in equilibrium. docs/engines.md has the argument. A subclass defines
    `remaining`, and either `is_poisson_event` or the two hazards.
    """

    @inline
    def wake(self, rng: Stream, gap: float) -> tuple[float, float]:
        if gap <= self.skip:
            return play_sleep(self, rng, gap)
        age = equilibrium(self, rng)
        if age > gap:  # which has the chance that the Poisson stream did not fire, P1(gap)
            age = _age_without_poisson_event(self, rng, gap)
        return age, remaining(self, rng, age)

    @inline
    def is_poisson_event(self, rng: Stream, age: float, elapsed: float) -> bool:
        return uniform(rng) * hazard(self, age) < equilibrium_hazard(self, elapsed)


@outline
def _age_without_poisson_event(law: Clock, rng: Stream, gap: float) -> float:
    """The rare case that the Poisson stream did not fire: play the gap with the remainder alone."""
    elapsed = age = 0.0
    while True:
        step = remaining(law, rng, age)
        if step >= gap - elapsed or halted(rng):
            return age + (gap - elapsed)
        elapsed += step
        age += step
        # An event of the Poisson stream is known not to have happened, so it resets no age.
        if not is_poisson_event(law, rng, age, elapsed):
            age = 0.0


class ExponentialClock(Clock, law="Exponential"):
    """A Poisson clock. It has no memory, so its age never matters."""

    code = EXPONENTIAL

    @classmethod
    def of(cls, law: Any = None) -> Clock:
        return cls.with_fields(bound=1, skip=0)

    @inline
    def interval(self, rng: Stream) -> float:
        return self.scale * exponential(rng)

    equilibrium = interval

    @inline
    def fires(self, age: float, u: float) -> bool:
        return True

    @inline
    def remaining(self, rng: Stream, age: float) -> float:
        return interval(self, rng)

    @inline
    def wake(self, rng: Stream, gap: float) -> tuple[float, float]:
        age = min(interval(self, rng), gap)  # looking back, the events are Poisson too
        return age, interval(self, rng)


class PowerClock(SkippingClock, law="PowerLaw"):
    """The paper's law. The hazard is shape / (age + scale), with shape = alpha - 1.

    An interval is a Lomax draw of this shape, and an equilibrium wait is one of shape - 1. The two
    tables are their ziggurats.
    """

    code = POWER

    @classmethod
    def of(cls, law: Any) -> Clock:
        return cls.with_hazard(law.tail, law.scale / law.unit)

    @classmethod
    def with_hazard(cls, shape: float, scale: float) -> Clock:
        clock = cls.with_fields(
            shape=shape, scale=scale, bound=shape / scale, table=ziggurat(shape)
        )
        if shape <= 1:  # there is no mean interval, and so no equilibrium to skip to
            return clock
        # Any value of `skip` is exact. This one is about the fastest.
        return clock._replace(skip=0.5, first_table=ziggurat(shape - 1))

    @inline
    def interval(self, rng: Stream) -> float:
        return self.scale * lomax(rng, self.table, self.shape)

    @inline
    def equilibrium(self, rng: Stream) -> float:
        return self.scale * lomax(rng, self.first_table, self.shape - 1)

    @inline
    def fires(self, age: float, u: float) -> bool:
        return u * (age + self.scale) < self.scale  # u * bound < hazard, without a division

    @inline
    def remaining(self, rng: Stream, age: float) -> float:
        return (self.scale + age) * lomax(rng, self.table, self.shape)

    @inline
    def is_poisson_event(self, rng: Stream, age: float, elapsed: float) -> bool:
        # h1 is (shape - 1) / (elapsed + scale). Multiplying out spares two divisions.
        level = uniform(rng) * self.shape * (elapsed + self.scale)
        return level < (self.shape - 1) * (age + self.scale)
