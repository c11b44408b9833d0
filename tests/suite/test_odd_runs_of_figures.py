"""The notebooks that reproduce the paper say nothing false at small sizes or other exponents."""

import re

import pytest

from .running import run_notebook

pytestmark = pytest.mark.notebooks
NOT_THE_PAPERS = "not the paper's case"


def run_odd(stem, out, **parameters):
    """Run a notebook on a case that is not the paper's, where it must not correct the paper."""
    seen = run_notebook(stem, out, **parameters)
    assert "corrected" not in seen.text
    assert not re.search(r"\b(nan|inf)\b", seen.text + seen.labels, re.IGNORECASE)
    return seen


def test_the_first_notebook_reports_the_runs_that_it_stops(tmp_path):
    text = run_odd("00a_start_here", tmp_path, alpha=2.002, runs=50).text
    assert re.search(r"we censored [1-9]\d* of our 50 runs", text)
    assert re.search(r"ring of 10 at \$\\alpha = 2.002\$, bursts slow agreement: .* at least", text)


def test_fig2_says_when_its_typical_run_is_censored(tmp_path):
    seen = run_odd("05_fig2_trajectories", tmp_path, n=10, alpha=2.05, runs=9, max_time=1000)
    assert "α = 2.05: a censored run" in seen.labels
    assert "only the first 1,000 sweeps" in seen.text
    assert "on this run's own scale" in seen.labels
    assert "mean share of a run's time" in seen.text
    assert {"opinion 0", "opinion 1", "after the run"} <= set(seen.labels.split("\n"))


def test_fig4_labels_follow_the_exponents(tmp_path):
    small = {"sizes": "4,8", "runs": 40, "precision": 0, "heavy_n": 4, "heavy_runs": 500}
    seen = run_odd("06_fig4_ring", tmp_path, alpha=6, heavy_alpha=2.1, max_time=1000, **small)
    assert set(re.findall(".*α.*", seen.labels)) == {
        "power law, α = 6",
        "power law, α = 2.1 (held down by censoring)",
        "control: power law, α = 3.5",
    }
    assert "We measure that factor at α = 6 and N = 8" in seen.text
    assert re.search(r"ring of 4 \(power law, α = 2.1\), we censored \d+ of 500 runs", seen.text)
    assert seen.text.count(NOT_THE_PAPERS) == 1 and "Verdict" not in seen.text


def test_fig4_gives_no_verdict_on_three_runs(tmp_path):
    few = {"sizes": "50", "runs": 3, "precision": 0, "heavy_n": 4, "heavy_runs": 20}
    text = run_odd("06_fig4_ring", tmp_path, **few).text
    assert text.count(NOT_THE_PAPERS) == 1 and "Verdict" not in text


def test_fig5_names_an_infinite_mean_and_caps_it_at_the_border(tmp_path):
    border = {"sizes": "11", "alphas": "2.1", "runs": 20, "max_time": 1}
    text = run_odd("07_fig5_fig6_complete", tmp_path, **border).text
    assert "On 11 nodes (power law, α = 2.1), we censored" in text
    assert "the slowdown has no interval (infinite mean)" in text


def test_fig5_survives_one_run_on_two_nodes(tmp_path):
    text = run_odd("07_fig5_fig6_complete", tmp_path, sizes="2", alphas="6,2.5", runs=1).text
    assert "confirmed" not in text and "these runs cannot tell" in text


def test_fig7_does_not_correct_the_paper_for_mild_bursts(tmp_path):
    seen = run_odd("08_fig7_extremal", tmp_path, alphas="20,2.01", n=20, runs=1)
    assert "the ratio of the two estimates for two links: 1.02." in seen.text  # below the criterion
    assert seen.text.count(NOT_THE_PAPERS) == 1
    assert "infinite up to 100 links" in seen.labels


def test_fig8_with_infinite_means_and_too_high_a_degree(tmp_path):
    seen = run_odd("09_fig8_degree", tmp_path, sizes="11", alphas="2.1")
    assert "cannot have k = 3 and 30" in seen.text and "infinite at every degree" in seen.text
    assert "about" not in seen.text  # even k = 10, on the border, is not simulated
    assert "off the scale: its mean is infinite" in seen.labels
