import math

import pytest

from voterlib.results.statistics import INFINITE_VARIANCE, LOWER_BOUND, Estimate
from voterlib.suite.verdicts import above, every, within, word


@pytest.mark.parametrize(
    ("estimate", "is_above", "is_within"),
    [
        (Estimate(1.05, 1.02, 1.08), True, True),
        (Estimate(1.0, 0.8, 1.2), None, None),
        (Estimate(0.5, 0.4, 0.6), False, False),
        (Estimate(5.0, heavy=INFINITE_VARIANCE), None, None),
        (Estimate(5.0, bound=LOWER_BOUND), True, False),
        (Estimate(0.95, 0.92, 0.98, bound=LOWER_BOUND), None, None),
        (Estimate(math.nan), None, None),
    ],
)
def test_an_estimate_against_one(estimate, is_above, is_within):
    assert (above(estimate, 1), within(estimate, 1, 0.1)) == (is_above, is_within)


def test_no_evidence_is_undecided():
    tests = [(True, True), (True, None), (None, False), ()]
    assert [word(every(*some)) for some in tests] == ["yes", "undecided", "no", "undecided"]
