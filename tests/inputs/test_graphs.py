import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import voterlib as vl
from voterlib.inputs.bottlenecks import smallest_cut

quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (vl.ring(7), nx.cycle_graph(7)),
        (vl.complete(6), nx.complete_graph(6)),
        (vl.complete(7), nx.complete_graph(7)),
        (vl.extended_ring(11, 6), nx.circulant_graph(11, [1, 2, 3])),
    ],
)
def test_families(ours, theirs):
    assert (ours.n_nodes, ours.n_links) == (len(theirs), theirs.number_of_edges())
    assert nx.utils.edges_equal(ours.to_networkx().edges, theirs.edges)


@quick
@given(st.integers(3, 30), st.integers(2, 29), st.integers(0, 99))
def test_random_regular(n, k, seed):
    if k >= n or n * k % 2:
        with pytest.raises(ValueError, match=f"n={n}.*k={k}"):
            vl.random_regular(n, k, seed=seed)
        return
    graph = vl.random_regular(n, k, seed=seed)
    assert {degree for _, degree in graph.to_networkx().degree} == {k}
    assert nx.is_connected(graph.to_networkx())
    assert np.array_equal(graph.edges, vl.random_regular(n, k, seed=seed).edges)


@quick
@given(st.integers(2, 6), st.integers(1, 4), st.integers(0, 99))
def test_smallest_cut_finds_the_bottleneck(k, ties, seed):
    half = vl.random_regular(8, k, seed=seed).to_networkx()
    graph = nx.disjoint_union(half, half)
    graph.add_edges_from((i, 8 + i) for i in range(ties))
    assert smallest_cut(vl.as_graph(graph)) == nx.edge_connectivity(graph)


def test_conversion_reports_what_it_drops():
    graph = nx.MultiGraph([("a", "b", {"w": 1}), ("b", "a", {"w": 2}), ("a", "a"), ("b", "c")])
    with pytest.warns(vl.ReadingWarning, match="weight='multiplicity'.*merge_parallel=True"):
        vl.as_graph(graph)
    with warnings.catch_warnings(action="error"):
        ours = vl.as_graph(graph, merge_parallel=True)
    assert list(ours.labels) == ["a", "b", "c"]
    assert ours.attributes["multiplicity"].tolist() == [2, 1]
    np.testing.assert_equal(ours.attributes["w"], [3, np.nan])
    assert "1 self-loop" in repr(ours) and "1 parallel" in repr(ours)


@pytest.mark.parametrize("dtype", [float, "Int64", object])
def test_blank_cells_join_nobody(dtype):
    frame = pd.DataFrame({"source": [1, 2, 3, 4], "target": [2, np.nan, 4, np.nan]}, dtype=dtype)
    with pytest.warns(vl.ReadingWarning, match="missing value, and its 2 link"):
        graph = vl.as_graph(nx.from_pandas_edgelist(frame))
    assert graph.labels == [1, 2, 3, 4] and graph.component_sizes() == [2, 2]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("convert", [nx.Graph, nx.to_scipy_sparse_array])
def test_negative_links(convert):
    graph = convert(
        nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": 1}), (2, 0, {"weight": -1})])
    )
    with pytest.warns(vl.ReadingWarning, match="negative_weights='drop'") as caught:
        vl.simulate(graph, vl.Gamma(2), runs=2, seed=1)
    assert caught[0].filename == __file__
    assert vl.as_graph(graph, negative_weights="keep").n_links == 3
    assert vl.as_graph(graph, negative_weights="drop").edges.tolist() == [[0, 1], [1, 2]]


@pytest.mark.parametrize("directed", [False, True])
def test_another_packages_graph_is_refused_with_advice(directed):
    like_igraph = type("Graph", (), {"__module__": "igraph", "is_directed": lambda self: False})
    with pytest.raises(TypeError, match=r"not igraph.Graph.*to_networkx\(\)"):
        vl.as_graph(like_igraph(), directed)


def test_a_matrix_gives_the_same_runs_as_networkx(kite):
    matrix = nx.to_scipy_sparse_array(kite)
    runs = [
        vl.simulate(graph, vl.Gamma(2), weight="weight", runs=20, seed=1).time
        for graph in (kite, matrix, sparse.lil_matrix(matrix))
    ]
    assert np.array_equal(runs[0], runs[1]) and np.array_equal(runs[0], runs[2])


def test_largest_component_keeps_labels_and_weights():
    graph = nx.Graph([("x", "y", {"w": 9}), ("a", "b", {"w": 1}), ("b", "c", {"w": 2})])
    kept = vl.as_graph(graph).largest_component().to_networkx()
    assert list(kept.edges(data="w")) == [("a", "b", 1), ("b", "c", 2)]


@pytest.mark.parametrize(
    "make",
    [
        lambda: vl.ring(2),
        lambda: vl.complete(1),
        lambda: vl.extended_ring(10, 3),
        lambda: vl.extended_ring(10, 10),
        lambda: vl.random_regular(10, 1),
        lambda: vl.Graph(3, [[0, 3]]),
        lambda: vl.Graph(3, [[0, 1], [1, 0]]),
    ],
)
def test_impossible_graphs(make):
    with pytest.raises(ValueError):
        make()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("key", "tie", "no_tie"),
    [
        ("rating", 3, -5),
        ("sign", "+", "-"),
        ("friend", True, False),
        ("friend", "yes", "no"),
        ("weight", np.True_, np.False_),
    ],
)
def test_attributes_that_deny_a_link(key, tie, no_tie):
    graph = nx.Graph([(0, 1, {key: tie}), (1, 2, {key: tie}), (0, 2, {key: no_tie})])
    with pytest.warns(vl.ReadingWarning, match=f"{key!r}.*negative_weights='drop'"):
        assert vl.as_graph(graph).n_links == 3
    assert vl.as_graph(graph, negative_weights="keep").n_links == 3
    assert vl.as_graph(graph, negative_weights="drop").edges.tolist() == [[0, 1], [1, 2]]
    other = nx.Graph([(0, 1, {"lon": tie}), (1, 2, {"lon": no_tie})])
    assert vl.as_graph(other).notes == ()
