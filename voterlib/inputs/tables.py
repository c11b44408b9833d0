"""Tables of polynomials that stand in for a law's functions, with their measured errors.

A table is a function of a *key* between -1/2 and 1/2. Each row is one piece, and holds the key at
which it starts, one over its width, and the coefficients of a polynomial on the range from 0 to 1,
the constant first. `engines/table_clock.py` reads these tables.

The key of a quantile is the chance of a shorter time in the lower half of the law, and minus the
chance of a longer time in the upper half. So a float resolves both tails, and a uniform key gives a
draw.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from voterlib.arrays import Floats
from voterlib.inputs.density import LOG_LONGEST, LogDensity

DEGREE = 5
TOLERANCE = 1e-9  # a piece is halved until its relative error is below this
# Across a gap in the support a quantile jumps, so a key counts as known only to this share.
KEY_ROUNDING = 1e-14
LEAST_KEY = 2.0**-66  # every key that is drawn is further from 0 than this
RAREST = 1e-15  # the quantiles must be right out to this chance
MOST_PIECES = 9000  # so that three tables take under 2 MB

# A piece is fitted at every other one of these points, and its error is measured at the rest.
_POINTS = (1 + chebyshev.chebpts2(2 * DEGREE + 1)) / 2


class Table(NamedTuple):
    """The rows of the pieces, in the order of their keys, and the largest relative error."""

    rows: Floats
    error: float

    def at(self, keys: Floats) -> Floats:
        """The function at these keys."""
        rows = self.rows[np.maximum(np.searchsorted(self.rows[:, 0], keys, "right") - 1, 0)]
        places = np.clip((keys - rows[:, 0]) * rows[:, 1], 0, 1)
        return np.asarray(polynomial.polyval(places, rows[:, 2:].T, tensor=False), dtype=float)

    def bounds(self) -> tuple[float, float]:
        """A lower and an upper bound on the function, with a margin for the points between."""
        values = polynomial.polyval(np.linspace(0, 1, 33), self.rows[:, 2:].T)
        margin = 1e-3 * values.max()
        return float(values.min() - margin), float(values.max() + margin)


def quantiles(density: LogDensity) -> Table:
    """The table of a law's quantiles. Raise ValueError if it cannot be made accurate."""
    from scipy.optimize import brentq

    if density.above(LOG_LONGEST) > RAREST:
        raise ValueError("its tail is so heavy that the longest waits, above 1e300, overflow")
    edges = np.r_[density.edges, math.floor(density.edges[-1]) + 1 : LOG_LONGEST]
    median = brentq(lambda z: density.below(z) - 0.5, edges[0], edges[-1], xtol=1e-16, maxiter=500)
    lower = tabulate(lambda z: (density.below(z), np.exp(z)), np.r_[edges[edges < median], median])
    upper = tabulate(lambda z: (-density.above(z), np.exp(z)), np.r_[median, edges[edges > median]])
    rows = np.r_[upper.rows, lower.rows]
    if len(rows) > MOST_PIECES:
        raise ValueError(f"its quantiles need a table of more than {MOST_PIECES:,} pieces")
    # At a pole, the nearest float to the median may be some way from the chance 1/2.
    if rows[0, 0] > -0.5:
        at_median = [-0.5, 1 / (rows[0, 0] + 0.5), math.exp(median), *np.zeros(DEGREE)]
        rows = np.r_[[at_median], rows]
    return Table(rows, max(lower.error, upper.error))


def tabulate(curve: Callable[[Floats], tuple[Floats, Floats]], edges: Floats) -> Table:
    """Tabulate a curve that gives a rising key, and a positive value, for each log time.

    The pieces begin as the cells between these log times.
    """
    left, right = edges[:-1], edges[1:]
    kept, worst = [], 0.0
    while len(left):
        if len(left) > 10 * MOST_PIECES:
            raise ValueError(f"it is too irregular for a table with an error of {TOLERANCE:g}")
        keys, values = curve(left[:, None] * (1 - _POINTS) + right[:, None] * _POINTS)
        is_used = (keys[:, -1] > keys[:, 0]) & (np.abs(keys).max(axis=1) > LEAST_KEY)
        rows, errors = _fit(keys[is_used], values[is_used])
        left, right = left[is_used], right[is_used]
        is_good = errors <= TOLERANCE
        kept.append(rows[is_good])
        worst = max(worst, errors[is_good].max(initial=0))
        middle = (left + right)[~is_good] / 2
        left, right = np.r_[left[~is_good], middle], np.r_[middle, right[~is_good]]
    rows = np.concatenate(kept)
    return Table(rows[np.argsort(rows[:, 0], kind="stable")], float(worst))


def _fit(keys: Floats, values: Floats) -> tuple[Floats, Floats]:
    """A row for each piece, from its keys and values at the `_POINTS`, and that row's error."""
    widths = keys[:, -1] - keys[:, 0]
    places = (keys - keys[:, :1]) / widths[:, None]
    rises = values - values[:, :1]
    # A polynomial through crowded points could swing unseen, so such a piece is a straight line.
    is_spread = np.diff(places[:, ::2]).min(axis=1, initial=1) > 0.01
    coefficients = np.zeros((len(keys), DEGREE + 1))
    coefficients[:, 1] = rises[:, -1]
    powers = polynomial.polyvander(places, DEGREE)
    solved = np.linalg.solve(powers[is_spread, ::2], rises[is_spread, ::2, None])
    coefficients[is_spread] = solved[..., 0]

    misses = np.abs((powers * coefficients[:, None]).sum(axis=2) - rises)
    by_rounding = np.abs(rises[:, -1]) * (KEY_ROUNDING * np.abs(keys[:, 0]) / widths)
    errors = ((misses - by_rounding[:, None]) / values).max(axis=1, initial=0)
    coefficients[:, 0] = values[:, 0]
    return np.column_stack([keys[:, 0], 1 / widths, coefficients]), errors
