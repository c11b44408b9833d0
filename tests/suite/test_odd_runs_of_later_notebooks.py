"""Notebooks 14 to 18 at odd parameters: each must end, and say only what its runs show."""

import re

import pandas as pd
import pytest

import voterlib as vl

from .running import run_notebook

pytestmark = pytest.mark.notebooks


def test_laws_that_are_nearly_alike_leave_tail_or_variance_undecided(tmp_path):
    seen = run_notebook("14_tail_or_variance", tmp_path, variances=[0.25], other_variance=0.25)
    assert "leave the question undecided" in seen.text
    assert "neither alone" not in seen.text


def test_an_infinite_mean_is_not_compared_between_sizes(tmp_path):
    seen = run_notebook("15_large_networks", tmp_path, alphas=[2.1, 20], sizes=[20, 6])
    assert r"At $\alpha = 2.1$ the mean is infinite" in seen.text
    assert r"At $\alpha = 20$.** By full runs, going from 6 to 20 nodes" in seen.text
    assert "exact" not in seen.labels and "3.5" not in seen.labels


def test_a_finite_mean_with_a_heavy_tail_is_capped(tmp_path):
    seen = run_notebook("15_large_networks", tmp_path, alphas=[2.26], sizes=[6], max_time=5)
    assert "(censored)" in seen.text and "undecided" in seen.text


def test_a_users_heavy_tail_is_capped_and_the_censoring_is_reported(tmp_path):
    seen = run_notebook("16_your_network", tmp_path, law="power:2.05", runs=50)
    assert re.search(r"\d+ of 50 runs were censored at time", seen.text)
    assert "the slowdown of the median of $T$ is at least" in seen.text
    assert "cannot say whether its structure matters" in seen.text
    assert "There is no full interval for your network" in seen.text


def test_a_missed_precision_is_reported(tmp_path):
    seen = run_notebook("16_your_network", tmp_path, law="power:5", precision=0.005, max_runs=300)
    assert "The precision was missed for your network" in seen.text


def test_structure_matters_with_a_leaf_but_not_in_a_random_regular_graph(tmp_path):
    path = tmp_path / "regular.csv"
    edges = vl.random_regular(34, 4, seed=1).edges
    pd.DataFrame(edges, columns=["source", "target"]).to_csv(path, index=False)
    regular = run_notebook("16_your_network", tmp_path, law="power:2.2", file=str(path))
    assert "cannot say whether its structure matters" in regular.text
    karate_club = run_notebook("16_your_network", tmp_path, law="power:2.2")
    assert "so its structure matters" in karate_club.text


def test_a_single_run_still_gives_the_users_figures(tmp_path):
    seen = run_notebook("16_your_network", tmp_path, runs=1)
    assert seen.saved == ["your_curves", "your_network", "your_slowdowns"]
    assert not re.search(r"\bnan\b", seen.text)


def test_large_weights_do_not_cut_the_twins_runs_short(tmp_path):
    path = tmp_path / "weighted.csv"
    edges = pd.DataFrame(vl.complete(5).edges, columns=["source", "target"])
    edges.assign(calls=10_000).to_csv(path, index=False)
    seen = run_notebook("16_your_network", tmp_path, file=str(path), weight="calls", precision=0)
    assert "twins of degree 4" in seen.text and "censored" not in seen.text


def test_messages_that_pass_opinions_round_for_ever_are_capped(tmp_path):
    path = tmp_path / "cycle.csv"
    path.write_text("time,source,target\n10,a,b\n20,c,a\n30,b,c\n")
    seen = run_notebook("17_your_contacts", tmp_path, file=str(path), reading={"directed": True})
    assert "runs were censored after 30,000 time units" in seen.text
    assert "no verdict" in seen.text


def test_the_prediction_on_tiny_graphs_whose_means_are_infinite_or_out_of_reach(tmp_path):
    seen = run_notebook("18_why_1_8", tmp_path, n=4, ring_n=3, laws="power:2.05 weibull:0.08")
    assert "We compare 0 cases, and leave out 13" in seen.text
    assert "Another 13 are too slow to measure" in seen.text
    assert "Over all" not in seen.text
