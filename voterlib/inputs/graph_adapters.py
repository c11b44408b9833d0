"""Graphs from networkx and from SciPy's sparse matrices."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.inputs import checks
from voterlib.inputs.graphs import Graph, pair_codes

_KEEP = "use vl.as_graph(graph, directed=True) to keep the directions"


def as_graph(graph: Any, directed: bool = False) -> Graph:
    """Convert a networkx graph or a SciPy sparse adjacency matrix; pass a Graph through.

    Nodes keep their order. Self-loops are dropped and parallel links merged, with a note.
    Numeric edge attributes are kept, and a matrix's entries become the attribute "weight".
    With `directed`, a link u -> v (or the entry at row u) lets v copy u, and an undirected link
    becomes one each way.
    """
    directed = checks.flag("directed", directed)
    if isinstance(graph, Graph):
        if graph.directed or not directed:
            return graph
        values = {key: np.tile(column, 2) for key, column in graph.attributes.items()}
        pairs = np.r_[graph.edges, graph.edges[:, ::-1]]
        return _simplified(graph.labels, pairs, values, graph.name, True, graph.notes)
    if hasattr(graph, "is_directed"):
        return _from_networkx(graph.to_directed(as_view=True) if directed else graph, directed)
    if hasattr(graph, "tocoo"):
        return _from_matrix(graph, directed)
    raise TypeError(
        "graph must be a voterlib graph, a networkx graph or a SciPy sparse matrix, "
        f"not {type(graph).__name__}; vl.read_graph reads files and DataFrames"
    )


def _from_networkx(graph: Any, directed: bool) -> Graph:
    if graph.is_directed() and not directed:
        raise ValueError(f"the graph is directed: {_KEEP}, or graph.to_undirected() to drop them")
    index = {node: i for i, node in enumerate(graph)}
    rows = list(graph.edges(data=True))
    pairs = np.array([(index[u], index[v]) for u, v, _ in rows], np.int64).reshape(-1, 2)
    keys = {key for *_, data in rows for key, v in data.items() if isinstance(v, numbers.Real)}
    attributes = {
        key: np.array(
            [v if isinstance(v := data.get(key), numbers.Real) else np.nan for *_, data in rows],
            float,
        )
        for key in keys
    }
    return _simplified(list(graph), pairs, attributes, graph.name or "graph", directed)


def _from_matrix(matrix: Any, directed: bool) -> Graph:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    matrix = matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if matrix.dtype.kind == "c" or not np.isfinite(matrix.data).all():
        raise ValueError("the adjacency matrix holds NaN, infinite or complex entries")
    if not directed and (matrix != matrix.T).nnz:
        raise ValueError(
            f"the matrix is not symmetric, so directed: {_KEEP}, or A + A.T to drop them"
        )
    entries = matrix.tocoo()
    upper = (entries.row <= entries.col) | directed
    pairs = np.column_stack([entries.row[upper], entries.col[upper]])
    return _simplified(
        range(matrix.shape[0]), pairs, {"weight": entries.data[upper]}, "graph", directed
    )


def _simplified(
    labels: Sequence[Any],
    pairs: NDArray[Any],
    attributes: dict[str, Any],
    name: str,
    directed: bool,
    earlier: Sequence[str] = (),
) -> Graph:
    n = len(labels)
    proper = pairs[:, 0] != pairs[:, 1]
    codes, link = np.unique(pair_codes(n, pairs[proper], directed), return_inverse=True)
    notes = list(earlier)
    if loops := len(pairs) - len(link):
        notes.append(f"Dropped {loops:,} self-loop(s).")
    if repeats := len(link) - len(codes):
        notes.append(f"Merged {repeats:,} parallel link(s), adding their attributes.")
    return Graph(
        n,
        np.column_stack(np.divmod(codes, max(n, 1))),
        labels=labels,
        attributes={key: np.bincount(link, values[proper]) for key, values in attributes.items()},
        notes=notes,
        name=name,
        directed=directed,
    )
