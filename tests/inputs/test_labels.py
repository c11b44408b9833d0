"""Opinions and zealots that are given by label."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import voterlib as vl
from voterlib.inputs.start import Start
from voterlib.theory import exact


def path(*labels):
    return vl.as_graph(nx.path_graph(labels))


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_opinions_go_to_the_people_who_are_named(kind):
    graph, opinions = path("Ann", "Bo", "Cy", "Zoe"), kind({"Zoe": 1, "Cy": 0, "Ann": 1, "Bo": 0})
    assert Start.checked(graph, opinions, None).initial.tolist() == [1, 0, 0, 1]
    by_label, by_place = (
        exact.mean_time(graph, vl.Exponential(), initial=given)
        for given in (opinions, [1, 0, 0, 1])
    )
    assert by_label == by_place != exact.mean_time(graph, vl.Exponential(), initial=[1, 0, 1, 0])


def test_numbers_find_the_text_labels_of_files():
    graph = path("7", "10", "2")
    start = Start.checked(graph, {2: 1, np.int64(7): 0, 10.0: 1}, None, 2, pd.Series({10: 0}))
    assert start.initial.tolist() == [0, 1, 1] and start.zealots.tolist() == [-1, 0, -1]


def test_an_exact_label_comes_first():
    assert Start.checked(path(7, "7"), {"7": 1, 7: 0}, None).initial.tolist() == [0, 1]


def test_a_series_without_labels_is_by_label_if_it_can_be_and_else_warns():
    series = pd.Series([1, 0, 0])
    assert Start.checked(path(2, 1, 0), series, None).initial.tolist() == [0, 0, 1]
    with pytest.warns(UserWarning, match="order of graph.labels"):
        assert Start.checked(path("c", "b", "a"), series, None).initial.tolist() == [1, 0, 0]


@pytest.mark.parametrize(
    ("labels", "initial", "message"),
    [
        ("abc", {"a": 0, "b": 1}, "no opinion for 'c'"),
        ("ab", {"a": 0, "b": 1, "x": 1}, "'x' is no node"),
        ("ab", pd.Series({"a": 0, "b": np.nan}), "gives 'b' the opinion nan"),
        ("ab", {"a": 0, "b": "yes"}, "gives 'b' the opinion 'yes'"),
        ("ab", pd.Series([0, 1, 1], list("aba")), "'a' twice"),
        ("78", {7: 0, "7": 1, 8: 0}, "'7' twice"),
        (["7", "007"], {7: 0, "007": 1}, "7 is ambiguous.*'007'"),
    ],
)
def test_a_bad_label_is_named(labels, initial, message):
    with pytest.raises(ValueError, match=message):
        Start.checked(path(*labels), initial, None)
