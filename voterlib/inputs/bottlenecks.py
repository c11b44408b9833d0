"""Two measures of a connected graph's bottlenecks, each in about linear time."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from voterlib.inputs.graphs import Circulant, Graph, pair_codes

_CUTS: WeakKeyDictionary[Graph, int] = WeakKeyDictionary()


def _spanning_tree(graph: Graph) -> tuple[NDArray[Any], NDArray[Any]]:
    """The nodes in breadth-first order from node 0, and their parents. Node 0 is its own."""
    from scipy.sparse.csgraph import breadth_first_order

    order, parent = breadth_first_order(graph.adjacency(), 0)
    parent[0] = 0
    return order, parent


def smallest_cut(graph: Graph) -> int:
    """The size of a small set of links whose loss would split the graph.

    This is the edge connectivity, except on graphs of over 1000 links and connectivity above 2,
    for which it is the least degree.
    """
    if graph not in _CUTS:  # every simulation asks, and the exact search can take longer than one
        _CUTS[graph] = _find_cut(graph)
    return _CUTS[graph]


def _find_cut(graph: Graph) -> int:
    if graph.directed:  # as if its links had no directions
        codes = np.unique(pair_codes(graph.n_nodes, graph.edges))
        graph = Graph(graph.n_nodes, np.column_stack(np.divmod(codes, graph.n_nodes)))
    least = int(graph.degrees.min())
    if isinstance(graph, Circulant) or graph.is_complete or least == 1:
        return least
    # Mark links at random so that the marks across any cut XOR to zero. A bridge then has mark 0,
    # and the two links of a cut of size two have equal marks (Pritchard and Thurimella, 2011).
    order, parent = _spanning_tree(graph)
    i, j = graph.edges.T
    spare = graph.edges[(parent[i] != j) & (parent[j] != i)]
    marks = np.random.default_rng(0).integers(1, 2**63, len(spare))
    upward = np.zeros(graph.n_nodes, np.int64)
    np.bitwise_xor.at(upward, spare, marks[:, None])
    sums, parents = upward.data, parent.data
    for node in order[:0:-1].tolist():
        sums[parents[node]] ^= sums[node]
    marks = np.sort(np.r_[marks, upward[1:]])
    if marks[0] == 0:
        return 1
    if (marks[1:] == marks[:-1]).any():
        return 2
    if least > 3 and graph.n_links <= 1000:
        import networkx as nx

        return nx.edge_connectivity(nx.Graph(graph.edges.tolist()))
    return least


def typical_resistance(graph: Graph, weights: NDArray[np.float64] | None) -> float:
    """A rough mean resistance between two nodes, with links as conductors."""
    n = graph.n_nodes
    if weights is None and graph.is_complete:
        return 2 / n
    if weights is None and isinstance(graph, Circulant):
        k = graph.degree
        return 2 / k + 4 * n / (k * (k + 1) * (k + 2))
    # Short the nodes at equal distance from node 0, and add the layers in series.
    ancestor = _spanning_tree(graph)[1]
    depth = (np.arange(n) > 0).astype(np.int32)
    while ancestor.any():
        depth, ancestor = depth + depth[ancestor], ancestor[ancestor]
    conductance = np.ones(graph.n_links) if weights is None else weights
    i, j = depth[graph.edges].T
    layers = np.bincount(np.minimum(i, j)[i != j], conductance[i != j])
    strength = np.bincount(graph.edges.ravel(), np.repeat(conductance, 2))
    beyond_first = np.r_[0, 0, np.cumsum(1 / layers[1:])]
    return float(2 * np.mean(1 / strength) + 2 * beyond_first[depth].mean())
