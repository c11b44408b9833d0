"""Which clock plays a law, and what tells one version of a user's own law from another."""

import math
import warnings
from collections.abc import Iterator
from functools import cached_property
from types import CodeType, FunctionType

from voterlib.engines import TABLES_VERSION
from voterlib.engines.clocks import Clock, built_in_clocks
from voterlib.engines.table_clock import TableClock
from voterlib.engines.user_code import fingerprint
from voterlib.inputs.base_law import DEFINITIONS, Law, is_built_in
from voterlib.inputs.scipy_law import ScipyLaw

# A subclass that defines one of these describes other intervals than its parent does.
_DISTRIBUTION = {"_freeze", "pdf", "survival", "hazard", "_intervals", "_waits", "_silent"}


def clock_class(law: Law) -> type[Clock]:
    """The clock of the law's class, or else that of its nearest ancestor that has one."""
    redefined: set[str] = set()
    for ancestor in type(law).__mro__:
        if is_built_in(ancestor):
            clock = built_in_clocks().get(ancestor.__name__)
        else:
            clock = _users_clock(ancestor)
        if clock is None:
            redefined |= _DISTRIBUTION.intersection(vars(ancestor))
            continue
        if redefined:
            warnings.warn(
                f"{type(law).__name__} redefines its distribution, but has no clock of its own, so "
                f"its intervals are drawn by {clock.__name__}: see docs/extending.md",
                stacklevel=1,  # so that it is shown once, and not for each step of a simulation
            )
        return clock
    if isinstance(law, Law):
        name = type(law).__name__
        raise TypeError(f'{name} has no clock: define a subclass of Clock with law="{name}"')
    raise TypeError(f"law must be one of voterlib's laws, such as vl.PowerLaw(3.5), not {law!r}")


def _users_clock(law_class: type) -> type[Clock] | None:
    """The newest clock that names this class, unless it belongs to another class of that name."""
    laws = DEFINITIONS.get(law_class.__name__, {})
    if law_class not in laws:  # a mixin
        return None
    own_module = law_class.__module__
    other_modules = {law.__module__ for law in laws} - {own_module}
    named = Clock.of_users.get(law_class.__name__, {})
    clocks = {clock: at for clock, at in named.items() if clock.__module__ not in other_modules}
    if not clocks:
        return None

    # A class that has been defined again, as by a notebook's cell, keeps the clock that it had.
    versions = [at for law, at in laws.items() if law.__module__ == own_module]
    end = min((at for at in versions if at > laws[law_class]), default=math.inf)
    are_clocks_written_first = min(clocks.values()) < versions[0]
    if end < math.inf and are_clocks_written_first:
        end = laws[law_class]
    earlier = [clock for clock, at in clocks.items() if at < end]
    return earlier[-1] if earlier else next(iter(clocks))


def code_of(law: Law, clock: Clock) -> str:
    """A fingerprint of a user's own law, as this clock plays it. It is empty for a built-in law.

    Compiled code counts with all that it uses. Python code may use anything at all, so it counts
    by its own instructions, and by all that it gives the engines: the clock's fields and the unit.
    """
    if isinstance(law, ScipyLaw) and is_built_in(type(law)):
        return f"tables {TABLES_VERSION}, {law._tables_digest}"
    if is_built_in(type(law)):
        return f"tables {TABLES_VERSION}" if isinstance(clock, TableClock) else ""
    classes = [*type(law).__mro__, *clock_class(law).__mro__]
    own_classes = [cls for cls in classes if not cls.__module__.startswith("voterlib.")]
    python_code = [dict(_python_methods(cls)) for cls in own_classes]
    compiled_code = clock.fingerprint or type(clock).__name__
    return fingerprint([python_code, compiled_code, tuple(clock), law.unit, law.tail])


def _python_methods(cls: type) -> Iterator[tuple[str, CodeType]]:
    for name, member in sorted(vars(cls).items()):
        if isinstance(member, classmethod | staticmethod):
            member = member.__func__
        elif isinstance(member, property):
            member = member.fget
        elif isinstance(member, cached_property):
            member = member.func
        if isinstance(member, FunctionType):
            yield name, member.__code__
