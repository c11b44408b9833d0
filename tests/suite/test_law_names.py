import pytest

import voterlib as vl
from voterlib.suite.law_names import in_words


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (vl.Exponential(), "exponential"),
        (vl.LogNormal(1.5, mean=2), "log-normal, σ = 1.5, mean = 2"),
        (vl.PowerLawCutoff(1.9, 10), "power law, α = 1.9, cutoff = 10"),
    ],
)
def test_a_law_is_named_in_words(law, words):
    assert in_words(law) == words
