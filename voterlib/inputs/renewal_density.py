"""The renewal density u(t), the rate of events a time t after one, as a table.

Time is in mean intervals, and * is a convolution. With p the density of an interval and S its
survival function, the renewal equation u - p * u = p is ill conditioned at long times, and its
integral S * u = 1 - S at short ones. Their sum is well conditioned everywhere:

    u + (S - p) * u = p + 1 - S.

It is solved forwards in z = log t, one polynomial at a time, by collocation. The unknown is
v = u t / (1 + t), which stays bounded even where u has a pole at 0.
"""

import math
from itertools import combinations_with_replacement

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray
from scipy.interpolate import PPoly

from voterlib.arrays import Floats
from voterlib.inputs.density import NODES, TO_CHEBYSHEV, Integrals, polynomials
from voterlib.inputs.tables import MOST_PIECES, Table, tabulate

EARLIEST, LATEST = 2.0, 1e20  # the range of the table, whose key is -EARLIEST / (2 t)
GREATEST_ERROR = 1e-7
NEGLIGIBLE = 1e-12  # times are left out that are so short, and intervals that are so rare
NARROWEST_STEP = 1e-10  # in log time. Such a step may hold a jump
# A solution is given up after so many evaluations of its integrand, each step counting as at least
# `WORK_OF_STEP`. That is about half a second, and the same on every machine.
MOST_WORK, WORK_OF_STEP = 3e6, 10_000
# Collocation stays just inside a step, since the density may jump at its ends.
_INSET = 2e-12


def renewal_table(law: Integrals) -> Table | None:
    """The table of u, or None if it cannot be had to `GREATEST_ERROR` in reasonable time.

    Its error is measured against a second solution, with other steps and a coarser quadrature.
    """
    fine = _solve(law, tolerance=1e-9, gauss_points=8, longest_step=3.0)
    coarse = fine and _solve(law, tolerance=1e-8, gauss_points=7, longest_step=3.7)
    if fine is None or coarse is None:
        return None

    def key(z: Floats) -> Floats:
        return -EARLIEST / 2 * np.exp(-z)

    def rate(solution: PPoly, z: Floats) -> Floats:
        return solution(z) * (1 + np.exp(-z))

    def within_table(edges: Floats) -> Floats:
        return np.unique(np.clip(edges, math.log(EARLIEST), math.log(LATEST)))

    # Raised by 1, so that the error counts as a share of the mean rate where u is near 0.
    raised = tabulate(lambda z: (key(z), 1 + rate(fine, z)), within_table(fine.x))
    raised.rows[:, 2] -= 1
    edges = within_table(np.union1d(fine.x, coarse.x))
    is_wide = np.diff(edges) > 10 * NARROWEST_STEP
    z = np.linspace(edges[:-1][is_wide], edges[1:][is_wide], 22)[1:-1].ravel()
    expected = rate(coarse, z)
    error = float((np.abs(raised.at(key(z)) - expected) / np.maximum(expected, 1)).max())
    is_usable = error <= GREATEST_ERROR and len(raised.rows) <= MOST_PIECES
    return Table(raised.rows, error) if is_usable else None


def _solve(
    law: Integrals, tolerance: float, gauss_points: int, longest_step: float
) -> PPoly | None:
    """v as a function of z, or None if that takes too much work."""
    intervals = law.intervals
    cells = intervals.edges
    start = cells[np.flatnonzero(intervals.below(cells) <= NEGLIGIBLE).max(initial=0)]
    is_felt = (cells >= start) & (law.covering.above(np.r_[cells[0], cells[:-1]]) > NEGLIGIBLE)
    kernel_edges = np.r_[np.arange(start, math.log(NEGLIGIBLE), -2.0)[:0:-1], cells[is_felt]]
    equation = _Equation(law, kernel_edges, *legendre.leggauss(gauss_points))

    stops = np.r_[_sums_of_breaks(law.breaks), math.log(LATEST)]
    solution = polynomials(np.array([start - 1, start]), np.zeros((1, len(NODES))))
    step, work = 0.5, 0.0
    while (left := solution.x[-1]) < stops[-1]:
        right = min(left + step, stops[stops > left + NARROWEST_STEP / 2].min(initial=stops[-1]))
        values, evaluations = equation.next_values(solution, right)
        work += max(evaluations, WORK_OF_STEP)
        if work > MOST_WORK:
            return None
        error = np.abs(values @ TO_CHEBYSHEV[:, -2:]).sum() / max(values.max(), 1)
        if not (error <= tolerance or right - left < NARROWEST_STEP):
            step = (right - left) / 2.5
            continue
        piece = polynomials(np.array([left, right]), values[None])
        solution.extend(piece.c, piece.x[1:])
        if right == left + step:  # the error of a smooth function goes as the step to the tenth
            growth = 0.85 * (tolerance / max(error, 1e-16)) ** 0.1
            step = min(max(step * growth, NARROWEST_STEP / 2), longest_step)
    return solution


def _sums_of_breaks(breaks: Floats) -> Floats:
    """The log times at which u is least smooth: where p breaks, and sums of a few such times."""
    most_terms = 6 if len(breaks) <= 3 else 1
    sums = [
        np.logaddexp.reduce(terms)
        for count in range(1, most_terms + 1)
        for terms in combinations_with_replacement(breaks, count)
    ]
    return np.array([z for z in sums if z < math.log(LATEST)])


class _Equation:
    """The equation for one more step, given the solution so far."""

    def __init__(
        self, law: Integrals, kernel_edges: Floats, nodes: Floats, weights: Floats
    ) -> None:
        self.intervals = law.intervals
        self.kernel_times = np.exp(kernel_edges)  # between these, S - p is smooth
        self.nodes, self.weights = (nodes + 1) / 2, weights / 2

    def next_values(self, solution: PPoly, right: float) -> tuple[Floats, int]:
        """v at the nodes of the step that ends at `right`, and the evaluations that this took."""
        left = solution.x[-1]
        inset = min(_INSET / (right - left), 0.01)
        places = np.clip(NODES, inset, 1 - inset)
        z = left + (right - left) * places
        t = np.exp(z)

        # The convolution is split at t / 2, and each half is integrated in the logarithm of its
        # smaller time: first the delay that S - p takes, and then the time that u takes.
        solved_times = np.exp(solution.x[1:])
        row_a, delay, weight_a = self._half(t, self.kernel_times, solved_times)
        row_b, time, weight_b = self._half(t, solved_times, self.kernel_times)
        row, weight = np.r_[row_a, row_b], np.r_[weight_a, weight_b]
        delay, time = np.r_[delay, t[row_b] - time], np.r_[t[row_a] - delay, time]
        log_delay, log_time = np.log(delay), np.log(time)
        kernel = self.intervals.above(log_delay) - self.intervals.at(log_delay) / delay
        weight = (weight * kernel) * (1 + 1 / time)  # in this order, nothing overflows

        # Delays far below the rounding of t must not be taken for a time before this step.
        is_known = log_time < left - 1e-15 * abs(left)
        from_known = np.bincount(row[is_known], (weight * solution(log_time))[is_known], len(t))
        basis = self._basis((log_time[~is_known] - left) / (right - left))
        from_step = ((row[~is_known] == np.arange(len(t))[:, None]) * weight[~is_known]) @ basis

        share = t / (1 + t)  # which turns u into v
        source = self.intervals.at(z) / t + self.intervals.below(z) - from_known
        series = np.linalg.solve(self._basis(places) + share[:, None] * from_step, share * source)
        return self._basis(NODES) @ series, len(row)

    @staticmethod
    def _basis(places: Floats) -> Floats:
        return np.asarray(chebyshev.chebvander(2 * places - 1, len(NODES) - 1), dtype=float)

    def _half(
        self, t: Floats, own: Floats, other: Floats
    ) -> tuple[NDArray[np.intp], Floats, Floats]:
        """Gauss's rule from `own[0]` to t / 2, for a product f(s) g(t - s).

        f is smooth between the times `own`, and g between the times `other`. Return, for every
        point, the index of its t, its s and its weight.
        """
        half = t[:, None] / 2
        own, other = own[: np.searchsorted(own, t[-1] / 2) + 1], other[other > t[0] / 2]
        near_half = half * np.exp(-np.array([0, 0.5, 1.5, 3, 5]))
        edges = np.c_[np.tile(own, (len(t), 1)), t[:, None] - other[other < t[-1]], near_half]
        edges = np.log(np.sort(np.minimum(np.maximum(edges, own[0]), half)))
        row, column = np.nonzero(np.diff(edges) > 0)
        widths = (edges[row, column + 1] - edges[row, column])[:, None]
        s = np.exp(edges[row, column][:, None] + widths * self.nodes)
        return row.repeat(len(self.nodes)), s.ravel(), (s * widths * self.weights).ravel()
