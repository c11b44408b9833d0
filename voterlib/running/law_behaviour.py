"""What a user's own law does: the draws of its clock, and the values of its survival functions.

Code may reach its results by any route, so it is judged by those results. They are compared with
each other on first use, and the store files runs under their hash.
"""

import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from voterlib.arrays import Floats
from voterlib.engines import clocks
from voterlib.engines.clocks import Clock
from voterlib.engines.user_code import fingerprint
from voterlib.inputs.base_law import Law
from voterlib.running import encoding
from voterlib.running.interrupts import call_kernel
from voterlib.running.skipping import SLEEPING_ENGINES

# In the law's unit. They lie close together in the bulk, and reach as far as any integral does.
TIMES = np.exp(np.r_[-25:-5:0.5, -5:5:0.02, 5:40:0.25, 40:400:5])
DRAWS = 200_000  # enough to show a chance that is wrong by 0.01
FALSE_ALARM = 1e-10  # the chance that one comparison accuses a right law. There are a few hundred
ROUNDING = 1e-6  # a time or a chance may be off by this much

Survival = Callable[[Floats], Floats]
# The hash of each behaviour, with each method that was tried.
_checked: set[tuple[str, str]] = set()


class _Trial(NamedTuple):
    """Draws that test a method of the clock, and the function of the law that they must follow."""

    method: str
    function: str
    kernel: Callable[..., None]
    argument: Any


INTERVALS = _Trial("interval", "survival", clocks.fill, False)
WAITS = _Trial("equilibrium", "equilibrium_survival", clocks.fill, True)


def checked_behaviour(law: Law, clock: Clock, engine: str) -> str:
    """A hash of what the law does. The first time, warn of whatever disagrees in it."""
    usable = {trial.function: _usable(law, trial.function) for trial in (INTERVALS, WAITS)}
    functions = {name: function for name, function in usable.items() if function}
    curves = [function(TIMES) for function in functions.values()]
    draws = [_draws(trial, clock, 100) for trial in (INTERVALS, WAITS)]
    with np.errstate(all="ignore"):
        # Single precision hides the rounding in which machines differ.
        results = [np.log(values).astype(np.float32) for values in curves + draws]
    code = clock.fingerprint or type(clock).__name__
    behaviour = fingerprint([results, code, tuple(clock), law.unit, law.tail])

    new = [t for t in _trials(clock, engine) if (behaviour, t.method) not in _checked]
    faults = []
    for trial in new:
        function = functions.get(trial.function)
        if function and (miss := _worst_miss(_draws(trial, clock, DRAWS), function, law.unit)):
            faults.append(f"the clock's `{trial.method}` disagrees with `{trial.function}`: {miss}")
    if INTERVALS in new and len(curves) == 2:
        faults += _disagreement_of_curves(curves[0], curves[1], law.unit)
    if faults:
        message = f"{law!r} is not consistent, so results may be wrong: {'; '.join(faults)}"
        warnings.warn(message, stacklevel=2)
    _checked.update((behaviour, trial.method) for trial in new)
    return behaviour


def _trials(clock: Clock, engine: str) -> Iterator[_Trial]:
    """The trials for this engine, since a clock need not define what other engines call."""
    yield from (INTERVALS, WAITS)
    # A clock in equilibrium stays so, whether or not it sleeps.
    if engine in SLEEPING_ENGINES and type(clock).wake is not Clock.wake:
        gap = 3.0 + (clock.skip if clock.skip < 100 else 0.0)
        yield _Trial("wake", WAITS.function, clocks.fill_after_sleep, gap)


def _usable(law: Law, name: str) -> Survival | None:
    """One of the law's functions, for times in its unit; or None if it gives no values for them.

    A simulation needs few of a law's methods, so a law that lacks the others still works.
    """
    if name == "equilibrium_survival" and law.mean == np.inf:
        return None

    def curve(times: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(getattr(law, name)(times * law.unit), dtype=float)

    try:
        return curve if curve(TIMES[[0, -1]]).shape == (2,) else None
    except (NotImplementedError, TypeError, ValueError, ArithmeticError):
        return None


def _draws(trial: _Trial, clock: Clock, count: int) -> Floats:
    rng, out = encoding.stream(1), np.empty(count)
    try:
        call_kernel(trial.kernel, clock, rng, trial.argument, out)
    finally:
        rng.stop[0] = 1  # matters only if Ctrl-C has left the kernel running
    return out


def _worst_miss(draws: Floats, survival: Survival, unit: float) -> str:
    """Where the draws are furthest from a survival function; empty if chance can explain it."""
    if not (draws >= 0).all():
        return "some draws are negative or not a number"
    # The chance of exceeding the k-th longest of n draws follows a beta law.
    from_end = np.geomspace(1, DRAWS / 100, 10).astype(int)
    k = np.unique(np.r_[from_end, np.arange(1, 50) * DRAWS // 50, DRAWS + 1 - from_end])
    times = np.sort(draws)[DRAWS - k]
    least, most = special.betaincinv(k, DRAWS + 1 - k, [[FALSE_ALARM], [1 - FALSE_ALARM]])
    # The function is read on both sides of each time, since a discrete law jumps there.
    before = np.where(times > 1e-300, survival(times * (1 - ROUNDING)), 1.0)
    after = survival(times * (1 + ROUNDING) + 1e-300)
    misses = np.nan_to_num(np.maximum(least - before, after - most))
    worst = np.argmax(misses)
    if misses[worst] <= ROUNDING:
        return ""
    return (
        f"a share {np.mean(draws > times[worst]):.3g} of the draws is longer than "
        f"{times[worst] * unit:.3g}, but the function gives {after[worst]:.3g}"
    )


def _disagreement_of_curves(survival: Floats, waits: Floats, unit: float) -> Iterator[str]:
    """The survival function of the equilibrium wait must fall by the integral of the other.

    That integral lies between two sums, since a survival function never rises.
    """
    steps = np.diff(TIMES, prepend=0)
    least, most = np.cumsum(survival * steps), np.cumsum(np.r_[1, survival[:-1]] * steps)
    misses = np.nan_to_num(np.maximum(least - (1 - waits), (1 - waits) - most), posinf=0)
    misses[TIMES > 1e6] = 0  # there, the rounding of a survival function adds up
    if misses.max() > 1e-3:
        yield (
            "the law's `equilibrium_survival` is not the integral of its `survival` over its "
            f"`mean`: they differ by {misses.max():.2g} at {TIMES[np.argmax(misses)] * unit:.3g}"
        )
