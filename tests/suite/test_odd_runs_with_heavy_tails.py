"""Notebooks 12, 19 and 21 stay truthful at tiny sizes and with very heavy tails."""

import re

import pytest

from .running import run_notebook

pytestmark = [
    pytest.mark.notebooks,
    pytest.mark.filterwarnings("ignore::voterlib.InfiniteMeanWarning"),
]


def shows_nan(seen):
    return re.search(r"\bnan\b", seen.text + seen.labels, re.IGNORECASE) is not None


def test_growth_at_tiny_sizes_and_censored_medians_is_undecided(tmp_path):
    seen = run_notebook(
        "19_growth_with_size",
        tmp_path,
        sizes=[3, 4],
        runs=1,
        ring_alphas=[2.05, 2.5],
        voter_alphas=[2.05],
    )
    assert not shows_nan(seen)
    assert "(censored)" in seen.text and "at least 0 " not in seen.text
    assert "Verdict: undecided" in seen.text


def test_the_variants_end_with_a_very_heavy_tail_and_report_the_cap(tmp_path):
    small = {"n": 4, "ring_sizes": [6], "one_way_sizes": [16, 32], "one_way_runs": 20}
    seen = run_notebook("21_variants", tmp_path, alpha=2.2, one_way_alphas=[2.05], **small)
    assert not shows_nan(seen)
    assert "(censored)" in seen.text
    assert "infinite mean" in seen.labels
    assert "α = 3.5" not in seen.labels


def test_the_variants_find_no_effect_in_a_few_runs_that_are_nearly_poisson(tmp_path):
    """All three runs can give the same value, and so an interval of no width."""
    small = {"n": 2, "ring_sizes": [3], "one_way_sizes": [3, 4], "one_way_runs": 3, "runs": 3}
    seen = run_notebook("21_variants", tmp_path, alpha=1000, **small)
    assert not re.search("(delay|hasten) agreement", seen.text)
