"""Conclusions that are computed from a run, and can come out otherwise.

A test is True, False, or None where the interval leaves it undecided.
"""

import math
from typing import Any

from voterlib.results.statistics import LOWER_BOUND, Estimate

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
