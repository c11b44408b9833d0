"""One clock for any law that is given as tables, so that a new law compiles nothing.

`inputs/tables.py` describes a table: pieces of polynomials, for keys between -1/2 and 1/2. The
clock's `table` holds the pieces of three, one after another. Its `first_table` has a *guide* for
each, which gives the piece at the start of each of many equal ranges of keys, and then a row of
constants for the skip.

A long sleep is skipped by rejection, with the renewal density u. docs/engines.md has the argument.
"""

import math
from typing import Any

import numpy as np
from numpy import int64, uint64

from voterlib.arrays import Floats

from .clocks import Clock, interval, play_sleep
from .jit import inline, outline
from .random import Stream, halted, search_sorted, uniform, word

# The tables: the quantiles of an interval; those of the interval that covers a random instant; and
# u, whose key at the time t is -early / (2 t).
INTERVALS, COVERING, RENEWAL, CONSTANTS = range(4)
START, INVERSE_WIDTH, COEFFICIENTS = range(3)  # the columns of a piece
# The constants: bounds on u from the time `early` on; the weights of both kinds of trial together;
# and the chance that an interval is longer than skip - early.
LEAST_RATE, GREATEST_RATE, BOTH_WEIGHTS, CHANCE_OF_LONG = range(4)
GUIDE_BITS = 12
RANGES = 2**GUIDE_BITS


class TableClock(Clock, law="ScipyLaw"):
    """`scale` is the time `early` at which the table of u begins, and `cutoff` where it ends."""

    @classmethod
    def of(cls, law: Any) -> Clock:
        return cls.with_tables(law._quantiles.rows, law._covering_quantiles.rows)

    @classmethod
    def with_tables(cls, *tables: Floats, constants: Any = (), **fields: float) -> Clock:
        """The clock with the pieces of these tables. Without a third, it plays every sleep."""
        guides, first_row = np.zeros((CONSTANTS + 1, RANGES + 1)), 0
        keys = np.linspace(-0.5, 0.5, RANGES + 1)
        for guide, pieces in zip(guides, tables, strict=False):
            guide[:] = first_row + np.maximum(
                np.searchsorted(pieces[:, START], keys, "right") - 1, 0
            )
            first_row += len(pieces)
        guides[CONSTANTS, : len(constants)] = constants
        return cls.with_fields(table=np.concatenate(tables), first_table=guides, **fields)

    @inline
    def interval(self, rng: Stream) -> float:
        return _draw(self, INTERVALS, rng)

    @inline
    def equilibrium(self, rng: Stream) -> float:
        return uniform(rng) * _draw(self, COVERING, rng)

    @inline
    def wake(self, rng: Stream, gap: float) -> tuple[float, float]:
        if gap <= self.skip or gap > self.cutoff:
            return play_sleep(self, rng, gap)
        constants = self.first_table[CONSTANTS]
        while not halted(rng):
            # One number picks the kind of trial, and then serves as a uniform level for u.
            level = uniform(rng) * constants[BOTH_WEIGHTS]
            if level < constants[GREATEST_RATE]:
                length = _draw(self, COVERING, rng)
                age = uniform(rng) * length
                last_event = gap - age
                if last_event >= self.scale and (
                    level < constants[LEAST_RATE] or level < _renewal_density(self, last_event)
                ):
                    return age, length - age
            else:
                last_event, next_event = _early_trial(self, rng)
                if next_event > gap:
                    return gap - last_event, next_event - gap
        return gap, 0.0


@inline
def _early_trial(law: Clock, rng: Stream) -> tuple[float, float]:
    """Play from an event until an interval of `early` or more, and put a long one in its place.

    Return where that starts and ends. If it would not start before `early`, the trial has failed,
    and its end is given as 0.
    """
    last_event, early = 0.0, law.scale
    while last_event < early and not halted(rng):
        step = interval(law, rng)
        if step >= early:
            key = (uniform(rng) - 1) * law.first_table[CONSTANTS, CHANCE_OF_LONG]
            return last_event, last_event + _at_key(law, INTERVALS, key)
        last_event += step
    return last_event, 0.0


@inline
def _renewal_density(law: Clock, t: float) -> float:
    return _at_key(law, RENEWAL, -0.5 * law.scale / t)


@inline
def _draw(law: Clock, which: int, rng: Stream) -> float:
    """A quantile at a uniform key. All 64 bits count, so the key can be as small as 2^-65."""
    bits = int64(word(rng))
    key = (float(bits) + 0.5) * 2.0**-64
    return _look_up(law, which, key, (bits >> (64 - GUIDE_BITS)) + RANGES // 2)


@inline
def _at_key(law: Clock, which: int, key: float) -> float:
    return _look_up(law, which, key, int64(math.floor(key * RANGES)) + RANGES // 2)


@inline
def _look_up(law: Clock, which: int, key: float, key_range: int) -> float:
    """The value of a table at a key, which lies in the range of this number."""
    pieces = law.table
    row = uint64(int64(law.first_table[which, uint64(key_range)]))
    x = (key - pieces[row, START]) * pieces[row, INVERSE_WIDTH]
    if x > 1:  # the range holds several pieces, and the key is not in the first
        last_row = int64(law.first_table[which, uint64(key_range + 1)])
        row = uint64(_piece_of(pieces, int64(row), last_row, key))
        x = min((key - pieces[row, START]) * pieces[row, INVERSE_WIDTH], 1.0)
    # In pairs of terms, which the processor can work out side by side.
    low = pieces[row, COEFFICIENTS] + x * pieces[row, COEFFICIENTS + 1]
    middle = pieces[row, COEFFICIENTS + 2] + x * pieces[row, COEFFICIENTS + 3]
    high = pieces[row, COEFFICIENTS + 4] + x * pieces[row, COEFFICIENTS + 5]
    square = x * x
    return low + square * (middle + square * high)


@outline
def _piece_of(pieces: Floats, first_row: int, last_row: int, key: float) -> int:
    """The last of these rows that starts at or before the key."""
    return search_sorted(pieces[:, START], first_row + 1, last_row + 1, key, past_equal=True) - 1
