"""Argument checks shared by the public functions. Each names the argument it refuses."""

import math
import numbers
import secrets
from collections.abc import Collection

import numpy as np

# Variances are squares of times, some of them far from the mean, and must fit in a float.
SHORTEST_TIME, LONGEST_TIME = 1e-100, 1e100


def integer(name: str, value: object, least: int) -> int:
    """Return `value` as an int of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)


def real(name: str, value: object) -> float:
    """Return `value` as a float that is not NaN."""
    # NumPy counts a duration as an integer, whose unit would be lost here.
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if math.isnan(value):
        raise ValueError(f"{name} must be a number, not NaN")
    return float(value)


def positive(name: str, value: object) -> float:
    """Return `value` as a finite float above zero."""
    number = real(name, value)
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be positive and finite, not {value}")
    return number


def not_negative(name: str, value: object) -> float:
    """Return `value` as a finite float of at least zero."""
    number = real(name, value)
    if not 0 <= number < math.inf:
        raise ValueError(f"{name} must be finite and not negative, not {value}")
    return number


def time_scale(name: str, value: float) -> None:
    """Refuse a typical time whose statistics would underflow or overflow."""
    if not SHORTEST_TIME <= value <= LONGEST_TIME:
        raise ValueError(
            f"{name} is {value:g}, but must lie between {SHORTEST_TIME:g} and {LONGEST_TIME:g}, or "
            "the variances of times would not fit in a float: use another unit of time"
        )


def choice(name: str, value: object, options: Collection[str]) -> str:
    """Return `value` if it is one of `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value


def seed(value: object) -> int:
    """Return the seed, or draw one that a spreadsheet can hold without rounding."""
    return secrets.randbits(48) if value is None else integer("seed", value, 0)


def flag(name: str, value: object) -> bool:
    """Return a true or false value as a bool. The text "false" is neither."""
    if value not in (True, False):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)
