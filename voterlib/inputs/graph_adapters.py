"""Graphs from networkx and from SciPy's sparse matrices."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.arrays import Floats
from voterlib.inputs import checks
from voterlib.inputs.graphs import Graph, keep_nodes, merge_repeated_links
from voterlib.inputs.reading_warning import is_tie, warn_of_reading, words_as_numbers, words_of

_HOW_TO_KEEP = "use vl.as_graph(graph, directed=True) to keep the directions"


def as_graph(
    graph: Any,
    directed: bool = False,
    *,
    merge_parallel: bool = False,
    negative_weights: str | None = None,
) -> Graph:
    """Convert a networkx graph or a SciPy sparse adjacency matrix to a `Graph`.

    Nodes keep their order. Self-loops are dropped, and parallel links are merged by adding their
    attributes; the result's `notes` count both. A node that is a missing value, such as the NaN
    that networkx makes of a DataFrame's blank cell, is dropped with its links.

    Parameters
    ----------
    graph : Graph, networkx graph or SciPy sparse matrix
        The network. The nodes of a networkx graph become the labels, and its numeric edge
        attributes are kept, with NaN for a link that lacks one. The non-zero entries of a matrix
        are the links, and become the attribute "weight".
    directed : bool, default False
        If true, a link from u to v (in a matrix, the entry in row u and column v) lets v copy u,
        and an undirected link becomes one link each way.
    merge_parallel : bool, default False
        If true, merge the parallel links of a multigraph without a warning. Either way the
        attribute "multiplicity" counts them, and can be the `weight` of a simulation.
    negative_weights : {"drop", "keep"}, optional
        Whether links are dropped, or count like any other, if an attribute such as "weight",
        "sign", "rating" or "friend" is negative or false. By default they are kept, with a
        warning. It does not apply to a `Graph`.

    Returns
    -------
    Graph
        The converted graph. A `Graph` is returned itself, unless it is undirected and `directed`
        is true.

    Raises
    ------
    ValueError
        If `directed` is false and the networkx graph is directed or the matrix is not symmetric;
        or if the matrix is not square, or holds NaN, infinite or complex entries.
    TypeError
        If `graph` is of another type.

    Warns
    -----
    ReadingWarning
        If a node is a missing value, or there are parallel, negative or false links and no option
        says what to do with them.

    Examples
    --------
    >>> import networkx as nx
    >>> vl.as_graph(nx.path_graph(4))
    graph: 4 nodes, 3 links
    >>> vl.as_graph(nx.path_graph(4), directed=True)
    graph: 4 nodes, 6 directed links
    """
    directed = checks.flag("directed", directed)
    merge_parallel = checks.flag("merge_parallel", merge_parallel)
    if negative_weights is not None:
        checks.choice("negative_weights", negative_weights, ("drop", "keep"))
    if isinstance(graph, Graph):
        if graph.directed or not directed:
            return graph
        values = {key: np.tile(column, 2) for key, column in graph.attributes.items()}
        pairs = np.r_[graph.edges, graph.edges[:, ::-1]]
        return _Rows(graph.name, graph.labels, pairs, values, list(graph.notes)).merged(directed)
    # Asking for a method, not a class, avoids importing networkx for those who do not use it.
    if hasattr(graph, "is_multigraph"):
        rows = _from_networkx(graph.to_directed(as_view=True) if directed else graph, directed)
    elif hasattr(graph, "tocoo"):
        rows = _from_matrix(graph, directed)
    else:
        given, advice = type(graph).__name__, "vl.read_graph reads files and DataFrames"
        if hasattr(graph, "is_directed"):  # another package's graph, as igraph's is
            given = f"{type(graph).__module__}.{given}"
            advice = "convert it to networkx first, as igraph does with graph.to_networkx()"
        raise TypeError(
            "graph must be a voterlib graph, a networkx graph or a SciPy sparse matrix, "
            f"not {given}; {advice}"
        )
    rows.handle_negative_weights(negative_weights)
    return rows.merged(directed, warn_of_parallel=not merge_parallel)


def numbered_pairs(nodes: Iterable[Any], ends: Iterable[tuple[Any, Any]]) -> NDArray[np.int64]:
    """The two `ends` of each link, as positions in `nodes`."""
    position = {node: k for k, node in enumerate(nodes)}
    return np.array([(position[u], position[v]) for u, v in ends], np.int64).reshape(-1, 2)


def networkx_links(graph: Any) -> tuple[NDArray[np.int64], list[dict[Any, Any]]]:
    """Each edge of a networkx graph: the positions of its nodes, and its dict of attributes."""
    return numbered_pairs(graph, graph.edges()), [record for *_, record in graph.edges(data=True)]


def as_marks(values: list[Any], name: str) -> Floats | None:
    """An attribute's numbers, or its words such as yes and no as numbers, with NaN for the gaps."""
    marks = words_as_numbers(("" if value is None else str(value) for value in values), name)
    if marks is None and any(isinstance(value, Real) for value in values):
        return np.array([value if isinstance(value, Real) else np.nan for value in values], float)
    return marks


def _from_networkx(graph: Any, directed: bool) -> "_Rows":
    if graph.is_directed() and not directed:
        raise ValueError(
            f"the graph is directed: {_HOW_TO_KEEP}, or graph.to_undirected() to drop them"
        )
    pairs, records = networkx_links(graph)
    attributes, ties = {}, {}
    for key in dict.fromkeys(key for record in records for key in record):
        values = [record.get(key) for record in records]
        if any(isinstance(value, Real) for value in values):
            numbers = [value if isinstance(value, Real) else np.nan for value in values]
            attributes[key] = np.array(numbers, float)
        if is_tie(str(key)) or words_of(str(key))[-1:] == ["weight"]:
            is_plain = key in attributes and not np.isnan(attributes[key]).any()
            marks = attributes[key] if is_plain else as_marks(values, str(key))
            if marks is not None:
                ties[key] = marks
    if graph.is_multigraph():
        attributes.setdefault("multiplicity", np.ones(len(pairs)))
    rows = _Rows(graph.name or "graph", list(graph), pairs, attributes, ties=ties)
    rows.drop_missing_nodes()
    return rows


def _from_matrix(matrix: Any, directed: bool) -> "_Rows":
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    matrix = matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if matrix.dtype.kind == "c" or not np.isfinite(matrix.data).all():
        raise ValueError("the adjacency matrix holds NaN, infinite or complex entries")
    if not directed and (matrix != matrix.T).nnz:
        raise ValueError(
            f"the matrix is not symmetric, so directed: {_HOW_TO_KEEP}, or A + A.T to drop them"
        )
    if not directed:
        from scipy.sparse import triu

        matrix = triu(matrix)  # the lower triangle repeats the upper one
    entries = matrix.tocoo()
    pairs = np.column_stack([entries.row, entries.col])
    weights = {"weight": entries.data}
    return _Rows("graph", range(matrix.shape[0]), pairs, weights, ties=weights)


@dataclass
class _Rows:
    """Pairs of nodes, which may repeat or be self-loops, on their way to a `Graph`."""

    name: str
    labels: Sequence[Any]
    pairs: NDArray[Any]
    attributes: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    ties: dict[str, Any] = field(default_factory=dict)  # values that may say that a row is no link

    def _keep(self, rows: NDArray[np.bool_]) -> None:
        self.pairs = self.pairs[rows]
        self.attributes = {key: values[rows] for key, values in self.attributes.items()}
        self.ties = {key: values[rows] for key, values in self.ties.items()}

    def _warn(self, note: str) -> None:
        self.notes.append(note)
        warn_of_reading(self.name, note)

    def drop_missing_nodes(self) -> None:
        """Drop NaN and pandas' NA and NaT, which would join everyone who has no partner."""
        is_missing = np.array([_is_missing(label) for label in self.labels], bool)
        if not is_missing.any():
            return
        part = keep_nodes(~is_missing, self.labels, self.pairs)
        self._warn(
            f"Dropped the node {self.labels[int(is_missing.argmax())]}, which is a missing value, "
            f"and its {np.count_nonzero(~part.kept_rows):,} link(s). Blank cells of a table give "
            "such a node: remove their rows first, as DataFrame.dropna does."
        )
        self._keep(part.kept_rows)
        self.labels, self.pairs = part.labels, part.pairs

    def handle_negative_weights(self, choice: str | None) -> None:
        negative, names = np.zeros(len(self.pairs), bool), []
        for key, values in self.ties.items():
            is_yes_or_no = np.isin(values[~np.isnan(values)], (0, 1)).all()
            denies = values == 0 if is_yes_or_no else values < 0
            if denies.any():
                negative |= denies
                names.append(repr(key))
        links = f"{negative.sum():,} link(s) with a negative or false {' or '.join(names)}"
        if negative.any() and choice == "drop":
            self.notes.append(f"Dropped {links}; their nodes are kept.")
            self._keep(~negative)
        elif negative.any() and choice is None:
            self._warn(
                f"Kept {links}, and their nodes copy each other like any others. If they are no "
                "links, use vl.as_graph(graph, negative_weights='drop'); if they are, 'keep'."
            )

    def merged(self, directed: bool, warn_of_parallel: bool = False) -> Graph:
        """The graph without its self-loops, and with parallel links merged."""
        is_link = self.pairs[:, 0] != self.pairs[:, 1]
        if not is_link.all():
            self.notes.append(f"Dropped {np.count_nonzero(~is_link):,} self-loop(s).")
            self._keep(is_link)
        edges, link = merge_repeated_links(len(self.labels), self.pairs, directed)
        if len(edges) < len(link):
            note = f"Merged {len(link) - len(edges):,} parallel link(s), adding their attributes."
            if warn_of_parallel:
                self._warn(
                    f"{note} A merged link acts like a single one, unless you simulate with "
                    "weight='multiplicity'. vl.as_graph(graph, merge_parallel=True) ends this "
                    "warning."
                )
            else:
                self.notes.append(note)
        return Graph(
            len(self.labels),
            edges,
            labels=self.labels,
            attributes={key: np.bincount(link, values) for key, values in self.attributes.items()},
            notes=self.notes,
            name=self.name,
            directed=directed,
        )


def _is_missing(label: Any) -> bool:
    if isinstance(label, float | np.floating):
        return math.isnan(label)
    return type(label).__name__ in ("NAType", "NaTType")  # asking pandas would mean loading it
