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
