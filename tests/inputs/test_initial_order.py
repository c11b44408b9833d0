"""An array of opinions follows the graph's order of nodes, and not that of their numbers."""

import networkx as nx
import pandas as pd
import pytest

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")
LINKS = [(2, 0), (2, 1), (2, 3), (3, 4)]
FIRST_ALONE = [1, 0, 0, 0, 0]


def share(graph, initial):
    """Under the voter rule, it is the share of the links' ends that start with the opinion."""
    runs = vl.simulate(graph, vl.Exponential(), rule="voter", initial=initial, runs=2000, seed=1)
    return runs.win_share(1)


@pytest.mark.parametrize("label", [int, str, lambda node: node + 1])
def test_numbered_nodes_in_another_order_get_a_warning(label):
    with pytest.warns(vl.ReadingWarning, match="order of the graph's nodes.*dict") as caught:
        found = share(nx.relabel_nodes(nx.Graph(LINKS), label), FIRST_ALONE)
    assert caught[0].filename == __file__
    assert abs(found.value - 3 / 8) < 4 * found.error


@pytest.mark.parametrize("initial", [dict(enumerate(FIRST_ALONE)), pd.Series(FIRST_ALONE)])
def test_opinions_by_node_need_none(initial):
    found = share(nx.Graph(LINKS), initial)
    assert abs(found.value - 1 / 8) < 4 * found.error


def test_nor_does_an_order_that_cannot_mislead():
    share(nx.path_graph(5), FIRST_ALONE)
    share(nx.relabel_nodes(nx.Graph(LINKS), "edcba".__getitem__), FIRST_ALONE)
    share(nx.Graph(LINKS), [0, 0, 0, 0, 1])
