"""Which clock plays a law."""

import math
import warnings

from voterlib.engines.clocks import Clock, built_in_clocks
from voterlib.inputs.base_law import DEFINITIONS, Law, is_built_in, lacking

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
        for method in ("of", "interval", "equilibrium"):
            if not any(method in vars(base) for base in clock.__mro__ if base is not Clock):
                raise TypeError(lacking(clock, f"method `{method}`"))
        return clock
    if isinstance(law, Law):
        name = type(law).__name__
        raise TypeError(lacking(type(law), f'clock, a subclass of Clock with law="{name}"'))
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
