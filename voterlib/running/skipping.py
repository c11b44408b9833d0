"""The clock with which the active and dual engines skip a sleep under most laws.

It draws from tables, and skips by the renewal density. The other engines keep the law's own clock.
"""

import math
from functools import lru_cache

import numpy as np

from voterlib.engines.clocks import Clock, ExponentialClock, PowerClock
from voterlib.engines.other_clocks import CutoffClock, EmpiricalClock
from voterlib.engines.table_clock import TableClock
from voterlib.inputs.base_law import Law, is_built_in
from voterlib.inputs.scipy_law import ScipyLaw

SLEEPING_ENGINES = ("active", "dual")
SHORTEST_SKIP = 12.0  # in mean intervals. Any from 4 on is exact, and this is about the fastest
# The first three skip at least about as fast by themselves, and the last has no density.
KEPT_CLOCKS = (ExponentialClock, PowerClock, CutoffClock, EmpiricalClock)


def skipping_clock(law: Law, own_clock: Clock) -> Clock:
    """A clock of tables that skips; or the law's own, if that is as fast or tables fall short."""
    is_users_own = not is_built_in(type(law)) and type(own_clock) is not TableClock
    if is_users_own or isinstance(own_clock, KEPT_CLOCKS):
        return own_clock
    return _from_tables(law) or own_clock


@lru_cache(maxsize=32)
def _from_tables(law: Law) -> Clock | None:
    # These load much of SciPy, which the paper's laws do not need.
    from voterlib.inputs import density, tables
    from voterlib.inputs.renewal_density import EARLIEST, LATEST, renewal_table

    try:
        if isinstance(law, ScipyLaw):
            integrals, quantiles = law._integrals, (law._quantiles, law._covering_quantiles)
        else:
            integrals = density.integrate(
                log_pdf=lambda t: np.log(law.pdf(t)),
                cdf=lambda t: 1 - law.survival(t),
                support=(0.0, math.inf),
                landmarks=np.array([law.mean]),
            )
            quantiles = tables.quantiles(integrals.intervals), tables.quantiles(integrals.covering)
        renewal = renewal_table(integrals)
    except ValueError:
        return None
    if renewal is None:
        return None

    least_rate, greatest_rate = renewal.bounds()
    beyond_early, chance_of_long = np.maximum(
        integrals.intervals.above(np.log([EARLIEST, SHORTEST_SKIP - EARLIEST])), 0
    )
    early_weight = chance_of_long / beyond_early if chance_of_long else 0.0
    return TableClock.with_tables(
        *(table.rows for table in (*quantiles, renewal)),
        constants=(least_rate, greatest_rate, greatest_rate + early_weight, chance_of_long),
        skip=SHORTEST_SKIP,
        scale=EARLIEST,
        cutoff=LATEST,
    )
