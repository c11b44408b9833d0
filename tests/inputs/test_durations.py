"""Durations become seconds wherever intervals are taken, and dates are no intervals."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import voterlib as vl

SECONDS = [20.0, 40.0, 720.0]
SERIES = pd.Series(pd.to_timedelta(SECONDS, unit="s"))
DATES = pd.Timestamp("2024-03-01") + SERIES


@pytest.mark.parametrize(
    "durations",
    [
        SERIES.astype("timedelta64[us]"),
        SERIES.astype("timedelta64[ns]"),
        SERIES.astype(object),
        SERIES.tolist(),
        np.array([20_000, 40_000, 720_000], "timedelta64[ms]"),
        [timedelta(seconds=seconds) for seconds in SECONDS],
    ],
)
def test_durations_become_seconds(durations):
    assert vl.Empirical(durations).intervals.tolist() == SECONDS
    assert vl.timing.burstiness(durations) == vl.timing.burstiness(SECONDS)
    assert vl.Contacts(durations, [(0, 1)] * 3).times.tolist() == SECONDS


@pytest.mark.parametrize("take", [vl.Empirical, vl.timing.burstiness])
def test_dates_and_missing_durations_are_refused(take):
    for dates in (DATES, DATES.dt.tz_localize("UTC"), [date(2024, 3, 1), date(2024, 3, 2)]):
        with pytest.raises(TypeError, match="these are dates"):
            take(dates)
    for with_gap in (DATES.diff(), DATES.diff().tolist()):
        with pytest.raises(ValueError, match="finite"):
            take(with_gap)


def test_a_duration_is_not_taken_for_a_number_of_its_ticks():
    with pytest.raises(TypeError, match="mean must be a number"):
        vl.Empirical(SERIES, mean=np.timedelta64(5, "ns"))
