"""Dates and durations, from NumPy, pandas or the standard library, as numbers of seconds."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from voterlib.arrays import Floats

_DATES = ("datetime64", "datetime", "date")  # as pandas calls them
_DURATIONS = ("timedelta64", "timedelta")


def are_dates(values: NDArray[Any]) -> bool:
    return values.dtype.kind == "M" or _type_of_objects(values) in _DATES


def are_durations(values: NDArray[Any]) -> bool:
    return values.dtype.kind == "m" or _type_of_objects(values) in _DURATIONS


def _type_of_objects(values: NDArray[Any]) -> str:
    """What an array of Python objects holds, apart from missing values; empty for other arrays."""
    if values.dtype.kind != "O":
        return ""
    import pandas as pd

    return pd.api.types.infer_dtype(values[pd.notna(values)])


def in_seconds(times: NDArray[Any]) -> Floats:
    """Durations in seconds, and dates in seconds since 1970; in UTC unless they have a zone."""
    if times.dtype.kind == "O":
        import pandas as pd

        if are_durations(times):
            times = pd.to_timedelta(times).to_numpy()
        else:
            times = pd.to_datetime(times, utc=True).tz_convert(None).to_numpy()
    origin = np.datetime64(0, "s") if times.dtype.kind == "M" else np.timedelta64(0, "s")
    return (times - origin) / np.timedelta64(1, "s")


def as_intervals(intervals: ArrayLike) -> Floats:
    """A user's intervals as floats. Numbers keep their unit, and durations become seconds."""
    try:
        values = np.asarray(intervals)
        if are_durations(values):
            return in_seconds(values)
        if not are_dates(values):
            return np.asarray(intervals, dtype=float)
    except (TypeError, ValueError) as error:
        raise TypeError(f"intervals must be a sequence of numbers or durations: {error}") from None
    raise TypeError(
        "intervals must be numbers or durations, and these are dates: give the times between "
        "them, as dates.sort_values().diff().dropna() does for a pandas Series"
    )
