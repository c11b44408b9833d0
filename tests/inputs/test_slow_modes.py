import networkx as nx
import numpy as np
import pytest

import voterlib as vl
from voterlib.inputs.slow_modes import slow_modes


@pytest.mark.parametrize(
    ("graph", "weight", "count"),
    [
        (vl.ring(200), None, 4),  # two pairs, each whole
        (nx.grid_2d_graph(12, 12, periodic=True), None, 8),
        (nx.barbell_graph(4, 0), None, 1),
        (nx.planted_partition_graph(3, 40, 0.5, 0.004, seed=1), None, 2),
        (nx.from_edgelist((i, i + 1, {"w": 0.01 if i == 9 else 1.0}) for i in range(19)), "w", 1),
    ],
)
def test_the_modes_are_those_of_a_dense_solve(graph, weight, count):
    graph = vl.as_graph(graph)
    laplacian = nx.laplacian_matrix(graph.to_networkx(), weight=weight).toarray()
    values, vectors = np.linalg.eigh(laplacian)
    expected = vectors[:, 1 : count + 1] / np.sqrt(values[1 : count + 1])
    found = slow_modes(graph, graph.attributes.get(weight), 8)
    # The controls depend on this product alone, which no rotation within a pair changes.
    ours, theirs = found @ found.T, expected @ expected.T
    assert found.shape[1] == count and np.abs(ours - theirs).max() < 0.01 * theirs.max()


@pytest.mark.parametrize(
    "graph", [vl.complete(50), vl.random_regular(500, 4, seed=1), nx.star_graph(30), vl.complete(2)]
)
def test_there_are_none_where_none_stands_out(graph):
    assert slow_modes(vl.as_graph(graph), None, 8).size == 0
