"""Conclusions that are computed from a run, and can come out otherwise.

A test is True, False, or None where the interval leaves it undecided.
"""

import math
from typing import Any

from voterlib.results.statistics import LOWER_BOUND, UPPER_BOUND, Estimate, number

Test = bool | None


def above(estimate: Estimate, value: float) -> Test:
    """Censoring leaves one side of an estimate open. A censored median is known to pass its cap."""
    low = estimate.value if math.isnan(estimate.low) and not estimate.heavy else estimate.low
    if estimate.bound == LOWER_BOUND:
        return bool(low > value) or None
    if estimate.bound:
        return None
    return True if estimate.low > value else False if estimate.high < value else None


def below(estimate: Estimate, value: float) -> Test:
    return None if (test := above(estimate, value)) is None else not test


def within(estimate: Estimate, value: float, tolerance: float) -> Test:
    """Whether the whole interval lies within the tolerance of the value, or wholly outside."""
    if estimate.bound:
        return False if above(estimate, value + tolerance) else None
    low, high = value - tolerance, value + tolerance
    if estimate.high < low or estimate.low > high:
        return False
    return bool(low <= estimate.low and estimate.high <= high) or None


def every(*tests: Any) -> Test:
    """Whether all of some tests hold. That none was made decides nothing."""
    if any(test is not None and not test for test in tests):
        return False
    return None if not tests or any(test is None for test in tests) else True


def word(test: Test, yes: str = "yes", no: str = "no", undecided: str = "undecided") -> str:
    return undecided if test is None else yes if test else no


def rough(value: float, digits: int) -> str:
    """A number to only so many significant digits."""
    return number(float(f"{value:.{digits}g}"))


def rounded(estimate: Estimate) -> str:
    """A value and half its 95% interval, as 1.80 ± 0.02, in no more digits than that supports."""
    value, half = estimate.value, (estimate.high - estimate.low) / 2
    if math.isnan(value):
        return "not measured"
    if estimate.bound:
        side = {LOWER_BOUND: "at least", UPPER_BOUND: "at most"}.get(estimate.bound)
        return f"{side} {rough(value, 2)} (censored)" if side else "unknown (censored)"
    if estimate.heavy:
        return f"about {rough(value, 2)} ({estimate.heavy})"
    if not 0 < half < math.inf:
        return number(value)
    places = -math.floor(math.log10(half / 1.95))  # one digit of the half-width, or 10 to 19
    middle, spread = (f"{round(x, places):,.{max(places, 0)}f}" for x in (value, half))
    return f"{middle} ± {spread}"
