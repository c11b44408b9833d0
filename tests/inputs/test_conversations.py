"""The gap up to which rows are one conversation."""

import pickle

import numpy as np
import pandas as pd
import pytest

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")
# Nine conversations of four scans, 20 seconds apart, in turn on the links of a triangle.
TIMES = (500 * np.arange(9)[:, None] + 20 * np.arange(4)).ravel()
PAIRS = np.repeat([[0, 1], [1, 2], [2, 0]] * 3, 4, axis=0)
UNEVEN = TIMES + np.random.default_rng(1).integers(-1, 2, 36)


@pytest.mark.parametrize("times", [UNEVEN, TIMES + 10 * (np.arange(36) == 0)])
def test_uneven_times_need_a_gap(times):
    with pytest.warns(vl.ReadingWarning, match="about 20 apart.*gap=30 ") as caught:
        split = vl.Contacts(times, PAIRS).conversations()
    assert split.n_contacts > 9 and split.notes[-1] in str(caught[0].message)
    assert caught[0].filename == __file__
    merged = vl.Contacts(times, PAIRS, gap=30).conversations()
    assert merged.times.tolist() == times[::4].tolist()


@pytest.mark.parametrize("unit", [1, 3600])
def test_even_times_need_none(unit):
    merged = vl.Contacts(TIMES / unit, PAIRS).conversations()
    assert merged.n_contacts == merged.conversations().n_contacts == 9


def test_the_gap_stays_with_the_record():
    frame = pd.DataFrame(PAIRS, columns=["from", "to"]).assign(time=UNEVEN)
    frame.loc[36] = 7, 8, 0
    record = vl.read_contacts(frame, gap=30, largest_component=True)
    merged = vl.read_contacts(frame, gap=30, largest_component=True, merge=True)
    assert (record.n_contacts, merged.n_contacts) == (36, 9)
    runs = vl.replay(pickle.loads(pickle.dumps(record)), merge=True, runs=9, seed=1)
    assert runs.time.tolist() == vl.replay(merged, runs=9, seed=1).time.tolist()


@pytest.mark.parametrize(("jitter", "share"), [(1, 0.2), (5, 0.4), (8, 0.6)])
def test_a_merge_that_joins_hardly_any_rows_gets_a_warning(jitter, share):
    rng = np.random.default_rng(1)
    goes_on = np.r_[False, rng.random(599) < share]
    scans = np.cumsum(np.where(goes_on, 1, rng.integers(4, 200, 600)))
    times = 20 * scans + rng.integers(-jitter, jitter + 1, 600)
    frame = pd.DataFrame({"from": 1, "to": 2, "time": times})
    frame.loc[600] = 2, 3, times[0] + 1
    with pytest.warns(vl.ReadingWarning, match="give gap=") as caught:
        vl.read_contacts(frame, merge=True)
    assert len(caught) == 1
    assert vl.read_contacts(frame, merge=True, gap=40).n_contacts == (~goes_on).sum() + 1


def test_a_day_is_no_step_of_a_sensor():
    times = 86_400 * np.arange(60) + np.random.default_rng(1).integers(7200, size=60)
    frame = pd.DataFrame({"from": [1, 2] * 30, "to": 3, "time": times})
    assert vl.read_contacts(frame, merge=True).n_contacts == 60
    times[30:] += 86_400 * 20  # a holiday
    assert vl.Contacts(times, [(0, 2), (1, 2)] * 30, unit=1).conversations().n_contacts == 60
