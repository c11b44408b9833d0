"""A law's memory, as the Laplace transform of the extra events that follow an event.

Time is in mean intervals. If u(t) is the rate of events a time t after one, then X(s) is the
transform of u - 1. With S the survival function of an interval, and P1 that of the wait from a
random instant, 1 + X is the transform of P1 over that of S. This module computes that ratio.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from voterlib.arrays import Floats
from voterlib.inputs.base_law import is_unchanged, require_own_formulas
from voterlib.inputs.laws import Empirical, Law, is_exponential
from voterlib.inputs.scipy_law import ScipyLaw, as_law


def excess_events(law: Law, s: ArrayLike) -> Floats:
    """Give the number of extra events that follow an event, each discounted by its delay.

    This measures a law's memory. It is 0 for exponential clocks, and positive where events come in
    bursts.

    Parameters
    ----------
    law : Law or SciPy distribution
        The law of the intervals between a clock's events. It must have a finite mean.
    s : float or array_like
        The rate of the discount, in inverse mean intervals. An event after a time t counts as
        exp(-s t).

    Returns
    -------
    float or numpy.ndarray
        X(s), in the shape of `s`. X(0) is infinite if the variance of the intervals is.

    Raises
    ------
    TypeError
        If `law` is not a law.
    ValueError
        If `s` is negative or not finite, or the law has no mean.

    Notes
    -----
    With time in mean intervals, let u(t) be the rate of events a time t after one. A Poisson clock
    has u = 1, so the excess is

        X(s) = the integral over t > 0 of exp(-s t) * (u(t) - 1).

    X(0) is (v - 1) / 2, where v is the variance of an interval over its squared mean.

    Examples
    --------
    >>> float(vl.theory.excess_events(vl.PowerLaw(4), 0))
    1.0
    """
    law = as_law(law)
    require_own_formulas(law)
    if law.mean == np.inf:
        raise ValueError(f"{law!r} has no mean interval, and so no equilibrium")
    s = np.asarray(s, dtype=float)
    if not ((s >= 0) & np.isfinite(s)).all():
        raise ValueError("s must be finite and not negative")
    excess = np.zeros(s.shape)
    if not is_exponential(law):
        excess[s == 0] = (law.variance / law.mean**2 - 1) / 2
        if s.any():
            excess[s > 0] = _ratio_of_transforms(law, s[s > 0]) - 1
    return excess[()]  # a scalar for a scalar


def _ratio_of_transforms(law: Law, s: Floats) -> Floats:
    if isinstance(law, Empirical) and is_unchanged(law, Empirical):
        return _by_sums(law, s)
    return _by_quadrature(law, s)


def _by_quadrature(law: Law, s: Floats) -> Floats:
    # The range leaves out less than exp(-45) at either end.
    log_t, weights = _rule_in_log_time(law, -math.log(max(s.max(), 1)) - 45, 4 - math.log(s.min()))
    t = np.exp(log_t)
    with np.errstate(over="ignore"):
        curves = np.array([law.equilibrium_survival(t * law.mean), law.survival(t * law.mean)])
        integrands = weights * t * curves  # since dt = t d(log t)
    ratios = []
    for rate in s:
        of_wait, of_interval = integrands @ np.exp(-rate * t)
        ratios.append(of_wait / of_interval)
    return np.array(ratios)


def _rule_in_log_time(law: Law, start: float, end: float) -> tuple[Floats, Floats]:
    """The points of a quadrature, and weights that are right up to a common factor."""
    if isinstance(law, ScipyLaw):  # it may have kinks, so Gauss's rule is applied between them
        edges = np.union1d(
            np.arange(start, end, 0.5), law._integrals.intervals.edges.clip(start, end)
        )
        nodes, weights = np.polynomial.legendre.leggauss(6)
        widths = np.diff(edges)[:, None]
        return (edges[:-1, None] + widths * (nodes + 1) / 2).ravel(), (widths * weights).ravel()
    # Both integrands are smooth and die fast, so the trapezoid rule is near exact.
    step = min(max(math.sqrt(law.variance) / law.mean / 5, 1e-3), 0.15)  # to resolve a narrow law
    points = np.arange(start, end, step)
    return points, np.ones(len(points))


def _by_sums(law: Empirical, s: Floats) -> Floats:
    """Values within 0.1% of each other are merged into their mean, so any number costs little."""
    values = law.intervals[law.intervals > 0] / law.mean  # a zero adds to neither transform
    rounded_logs = np.round(1000 * np.log(values))
    _, cell, counts = np.unique(rounded_logs, return_inverse=True, return_counts=True)
    intervals = np.bincount(cell, values) / counts
    ratios = []
    for rate in s:
        # With x = s * interval, an interval adds (x - 1 + exp(-x)) / s^2 to the transform of P1,
        # and (1 - exp(-x)) / s to that of S. For small x a series avoids the cancellation.
        x = rate * intervals
        of_wait = np.where(x < 1e-4, x * x / 2 * (1 - x / 3), x + np.expm1(-x))
        of_interval = -np.expm1(-x)
        ratios.append(counts @ of_wait / (counts @ of_interval) / rate)
    return np.array(ratios)
