"""The notebooks on update rules and inertia say nothing false at other parameters."""

import pytest

from .running import run_notebook

pytestmark = pytest.mark.notebooks


def test_a_small_graph_is_no_verdict_on_the_closing_experiment(tmp_path):
    text = run_notebook("10_voter_rule", tmp_path, n=8).text
    assert text.count("not the paper's case") == 1 and "Verdict" not in text


def test_a_heavy_tail_is_censored_and_reported(tmp_path):
    text = run_notebook("10_voter_rule", tmp_path, n=8, alpha=2.05, runs=20, max_time=1e3).text
    assert "median of $T$ is at least 1,000 (censored)" in text


def test_small_graphs_leave_the_papers_question_open(tmp_path):
    small = {"map_sizes": [8, 12], "sides": [3], "inertia_side": 3, "ordering_sizes": [5]}
    text = run_notebook("20_bursts_or_inertia", tmp_path, **small, runs=20, mus=[0.1]).text
    assert "corrected" not in text and "every speed-up" not in text
    assert "with and without a floor. Verdict: undecided." in text


def test_the_answer_names_the_exponents_that_need_a_floor(tmp_path):
    small = {"sides": [3], "inertia_side": 3, "ordering_sizes": [5], "mus": [0.1]}
    heavy = {"alphas": [2.2], "map_sizes": [10, 200], "runs": 40}
    text = run_notebook("20_bursts_or_inertia", tmp_path, **small, **heavy).text
    assert text.count(r"a floor of 0.1 as well as a reset at a change for $\alpha$ = 2.2.") == 2
    assert "is enough" not in text and "the start decides" not in text
