"""Simple graphs as arrays, and the paper's four families of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from voterlib.inputs import checks, memory
from voterlib.inputs.options import Option, OptionError

MAX_NODES = 2**31 - 1  # nodes are numbered with 32-bit integers
_MAX_FAILED_ROUNDS = 20  # rounds in a row that add no link, after which pairing starts again


class Graph:
    """A network without self-loops or repeated links, on the nodes 0 to `n_nodes` - 1.

    Treat it as immutable. Most graphs come from `read_graph`, `as_graph`, or a family such as
    `ring`, and not from this constructor.

    Parameters
    ----------
    n_nodes : int
        The number of nodes.
    edges : array_like of int, shape (n_links, 2)
        The two nodes of each link.
    labels : sequence, optional
        The name of each node. By default it is the node's number.
    attributes : mapping of str to array_like, optional
        Named numbers, one for each link, such as the weights that `simulate(weight=...)` uses.
    notes : sequence of str, default ()
        Remarks that are printed with the graph, such as what a reader merged or dropped.
    name : str, default "graph"
        What the graph is called when it is printed.
    directed : bool, default False
        If true, the link (u, v) lets v copy u, and (v, u) is another link.

    Attributes
    ----------
    n_nodes, n_links : int
        The numbers of nodes and of links.
    labels : sequence
        The name of each node.
    attributes : dict of str to ndarray
        One float for each row of `edges`, under each name.
    notes : tuple of str
        What was understood, merged or dropped in making the graph.
    name : str
        What the graph is called.
    directed : bool
        Whether the links have directions.

    Raises
    ------
    ValueError
        If `edges` holds a self-loop, a repeated link or a node out of range, or if `labels` or an
        attribute has the wrong length.
    TypeError
        If `n_nodes` is not an integer, or `directed` is neither true nor false.

    Examples
    --------
    >>> path = vl.Graph(3, [(0, 1), (1, 2)], labels=["Ann", "Bo", "Cy"], name="path")
    >>> path
    path: 3 nodes, 2 links
    >>> path.degrees.tolist()
    [1, 2, 1]
    """

    directed = False  # for pickles that lack the attribute

    def __init__(
        self,
        n_nodes: int,
        edges: ArrayLike,
        *,
        labels: Sequence[Any] | None = None,
        attributes: Mapping[str, ArrayLike] | None = None,
        notes: Sequence[str] = (),
        name: str = "graph",
        directed: bool = False,
    ) -> None:
        self.n_nodes = checks.integer("n_nodes", n_nodes, 0)
        self.directed = checks.flag("directed", directed)
        self._edges = _checked_edges(self.n_nodes, edges, self.directed)
        self.n_links = len(self._edges)
        self.labels: Sequence[Any] = range(n_nodes) if labels is None else labels
        self.attributes = {k: np.asarray(v, dtype=float) for k, v in (attributes or {}).items()}
        self.notes = tuple(notes)
        self.name = name
        if len(self.labels) != n_nodes:
            raise ValueError(f"there are {len(self.labels)} labels for {n_nodes} nodes")
        for key, values in self.attributes.items():
            if values.shape != (self.n_links,):
                raise ValueError(f"attribute {key!r} needs one value for each link")

    def __repr__(self) -> str:
        links = "directed links" if self.directed else "links"
        head = f"{self.name}: {self.n_nodes:,} nodes, {self.n_links:,} {links}"
        return "\n  ".join([head, *self.notes])

    @property
    def edges(self) -> NDArray[np.int32]:
        """The two nodes of each link, as a read-only array of shape (n_links, 2)."""
        return self._edges

    @property
    def is_complete(self) -> bool:
        """Whether the graph is undirected and links every pair of nodes."""
        return not self.directed and 2 * self.n_links == self.n_nodes * (self.n_nodes - 1)

    @cached_property
    def degrees(self) -> NDArray[np.int64]:
        """The number of links at each node, counting both incoming and outgoing ones."""
        if self.is_complete:
            return np.full(self.n_nodes, self.n_nodes - 1)
        return np.bincount(self.edges.ravel(), minlength=self.n_nodes)

    def adjacency(self) -> Any:
        """Build the symmetric adjacency matrix, which ignores directions and weights.

        Returns
        -------
        scipy.sparse.csr_array
            Entry (u, v) is the number of links between u and v: 0 or 1, or 2 if a directed graph
            links them both ways.
        """
        from scipy.sparse import csr_array

        ends = (self.edges.ravel(), self.edges[:, ::-1].ravel())
        return csr_array((np.ones(2 * self.n_links, np.int32), ends), shape=(self.n_nodes,) * 2)

    @cached_property
    def component(self) -> NDArray[np.int32]:
        """The index of each node's connected component, ignoring directions."""
        from scipy.sparse.csgraph import connected_components

        if self.is_complete:
            return np.zeros(self.n_nodes, np.int32)
        return connected_components(self.adjacency(), directed=False)[1]

    def component_sizes(self) -> list[int]:
        """Count the nodes of each connected component, ignoring directions.

        Returns
        -------
        list of int
            The sizes, largest first.
        """
        return sorted(np.bincount(self.component).tolist(), reverse=True)

    @cached_property
    def strong_component(self) -> NDArray[np.int32]:
        """The index of each node's strongly connected component.

        The nodes of such a component can all reach each other along the directions of the links.
        For an undirected graph this is `component`.
        """
        from scipy.sparse import csgraph, csr_array

        if not self.directed:
            return self.component
        arrows = csr_array((np.ones(self.n_links), self.edges.T), (self.n_nodes,) * 2)
        return csgraph.connected_components(arrows, connection="strong")[1]

    def largest_component(self, strong: bool = False) -> Graph:
        """Keep the connected component that has the most nodes.

        Parameters
        ----------
        strong : bool, default False
            If true, keep the largest strongly connected component: the largest set of nodes that
            can all reach each other along the directions of the links. If false, directions are
            ignored. It makes no difference to an undirected graph.

        Returns
        -------
        Graph
            The component with its labels and attributes, and a note on what was dropped. Its nodes
            keep their order and are numbered from 0. A graph of one component is returned itself.
        """
        component = self.strong_component if strong else self.component
        if not component.any():
            return self
        part, note = largest_part(component, self.labels, self.edges, "links")
        return Graph(
            len(part.labels),
            part.pairs,
            labels=part.labels,
            attributes={key: values[part.kept_rows] for key, values in self.attributes.items()},
            notes=(*self.notes, note),
            name=self.name,
            directed=self.directed,
        )

    def require_connected(self) -> None:
        """Check that the graph has two or more nodes, all connected if directions are ignored.

        Raises
        ------
        ValueError
            If the graph is empty, a lone node or disconnected.
        """
        if self.n_nodes == 0:
            raise ValueError("the graph is empty: it has no nodes")
        sizes = self.component_sizes()
        if self.n_links == 0 or len(sizes) > 1:
            shown = ", ".join(map(str, sizes[:8])) + (", ..." if len(sizes) > 8 else "")
            fault = "is disconnected" if len(sizes) > 1 else "is a lone node"
            in_python = (
                "vl.as_graph(graph).largest_component(), or largest_component=True when reading "
                "a file"
            )
            raise OptionError(
                f"the graph {fault}, and consensus needs two or more nodes, all connected "
                f"({len(sizes)} component(s), of sizes {shown})",
                "To keep the largest component, use {}",
                Option("largest_component", in_python=in_python),
            )

    def to_networkx(self) -> Any:
        """Copy the graph into networkx.

        Returns
        -------
        networkx.Graph or networkx.DiGraph
            Its nodes are the `labels`, and its edges carry the `attributes`.
        """
        import networkx as nx

        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.labels)
        for link, (i, j) in enumerate(self.edges):
            data = {key: float(values[link]) for key, values in self.attributes.items()}
            graph.add_edges_from([(self.labels[i], self.labels[j], data)])
        return graph


class Circulant(Graph):
    """A ring whose nodes also reach further neighbours. Its links are listed only on demand.

    Link number (d - 1) * n + x joins node x to node (x + d) mod n.
    """

    def __init__(self, n: int, degree: int, name: str) -> None:
        super().__init__(n, [], name=name)
        self.degree = degree
        self.n_links = n * degree // 2

    @cached_property
    def component(self) -> NDArray[np.int32]:
        return np.zeros(self.n_nodes, np.int32)

    @cached_property
    def edges(self) -> NDArray[np.int32]:
        memory.require(
            56 * self.n_links, f"listing the links of {self.name}", "use a smaller graph"
        )
        step, node = np.divmod(np.arange(self.n_links), self.n_nodes)
        edges = np.column_stack([node, (node + step + 1) % self.n_nodes]).astype(np.int32)
        edges.flags.writeable = False
        return edges


def _checked_edges(n: int, edges: ArrayLike, directed: bool) -> NDArray[np.int32]:
    if n > MAX_NODES:
        raise ValueError(f"a graph may have at most {MAX_NODES:,} nodes, not {n:,}")
    array = np.asarray(edges)
    if array.size == 0:
        return np.empty((0, 2), np.int32)
    if array.ndim != 2 or array.shape[1] != 2 or array.dtype.kind not in "iu":
        raise ValueError("edges must be an integer array with two columns")
    if array.min() < 0 or array.max() >= n:
        raise ValueError(f"edges must join nodes numbered 0 to {n - 1}")
    array = array.astype(np.int32, order="C")
    codes = np.sort(pair_codes(n, array, directed))
    if (array[:, 0] == array[:, 1]).any() or (codes[1:] == codes[:-1]).any():
        raise ValueError("edges must hold no self-loop and no repeated link")
    array.flags.writeable = False
    return array


def pair_codes(n: int, pairs: NDArray[Any], directed: bool = False) -> NDArray[np.int64]:
    """One integer for each pair of nodes; divmod(code, n) gives the pair back.

    Unless `directed`, (u, v) and (v, u) get the same code, that of the pair in rising order.
    """
    first, second = pairs.T
    if not directed:
        first, second = np.minimum(first, second), np.maximum(first, second)
    return first.astype(np.int64) * n + second


def merge_repeated_links(
    n: int, pairs: NDArray[Any], directed: bool
) -> tuple[NDArray[np.int64], NDArray[np.intp]]:
    """The distinct links among the pairs, sorted, and the index of each pair's link."""
    codes, link_of_pair = np.unique(pair_codes(n, pairs, directed), return_inverse=True)
    return np.column_stack(np.divmod(codes, n)), link_of_pair


class Part(NamedTuple):
    """Some nodes of a network, numbered from 0, and the pairs that lie among them."""

    labels: list[Any]
    pairs: NDArray[Any]
    kept_rows: NDArray[np.bool_]  # which of the original pairs remain


def keep_nodes(is_kept: NDArray[np.bool_], labels: Sequence[Any], pairs: NDArray[Any]) -> Part:
    """The part of a network that remains when only the marked nodes are kept."""
    kept_rows = is_kept[pairs].all(axis=1)
    new_number = np.cumsum(is_kept) - 1
    kept_labels = [labels[node] for node in np.flatnonzero(is_kept).tolist()]
    return Part(kept_labels, new_number[pairs[kept_rows]], kept_rows)


def largest_part(
    component: NDArray[np.int32], labels: Sequence[Any], pairs: NDArray[Any], noun: str
) -> tuple[Part, str]:
    """The largest component, and a note that counts the dropped nodes and pairs (the `noun`)."""
    sizes = np.bincount(component)
    part = keep_nodes(component == sizes.argmax(), labels, pairs)
    note = (
        f"Kept the largest of {len(sizes):,} components; dropped "
        f"{len(labels) - len(part.labels):,} nodes and {len(pairs) - len(part.pairs):,} {noun}."
    )
    return part, note


def ring(n: int) -> Graph:
    """Make a cycle, in which each node is linked to the one before and the one after.

    Parameters
    ----------
    n : int
        The number of nodes, at least 3.

    Returns
    -------
    Graph
        The ring, with `n` links.

    Raises
    ------
    ValueError
        If `n` is below 3.
    TypeError
        If `n` is not an integer.

    Examples
    --------
    >>> vl.ring(4).edges.tolist()
    [[0, 1], [1, 2], [2, 3], [3, 0]]
    """
    return Circulant(checks.integer("n", n, 3), 2, f"ring({n})")


def complete(n: int) -> Graph:
    """Make a graph in which each node is linked to all the others.

    Parameters
    ----------
    n : int
        The number of nodes, at least 2.

    Returns
    -------
    Graph
        The complete graph. Its n (n - 1) / 2 links are listed only when they are needed.

    Raises
    ------
    ValueError
        If `n` is below 2.
    TypeError
        If `n` is not an integer.

    Examples
    --------
    >>> vl.complete(100)
    complete(100): 100 nodes, 4,950 links
    """
    n = checks.integer("n", n, 2)
    return Circulant(n, n - 1, f"complete({n})")


def extended_ring(n: int, k: int) -> Graph:
    """Make a ring on which each node is linked to the k / 2 nearest nodes on either side.

    Parameters
    ----------
    n : int
        The number of nodes, at least 3.
    k : int
        The degree of every node: even, at least 2 and below `n`. With 2 it is the plain ring.

    Returns
    -------
    Graph
        The extended ring, with n k / 2 links.

    Raises
    ------
    ValueError
        If `n` or `k` is out of range, or `k` is odd.
    TypeError
        If `n` or `k` is not an integer.

    Examples
    --------
    >>> vl.extended_ring(10, 4)
    extended_ring(10, 4): 10 nodes, 20 links
    """
    n, k = checks.integer("n", n, 3), checks.integer("k", k, 2)
    if k % 2 or k >= n:
        raise ValueError(f"an extended ring needs an even degree k below n, not n={n}, k={k}")
    return Circulant(n, k, f"extended_ring({n}, {k})")


def random_regular(n: int, k: int, seed: int | None = None) -> Graph:
    """Draw a connected random graph in which every node has the same degree.

    Parameters
    ----------
    n : int
        The number of nodes, at least 2.
    k : int
        The degree, from 2 to n - 1 (or 1 if `n` is 2). The product n k must be even.
    seed : int, optional
        The same seed gives the same graph. By default one is drawn, and shown in the graph's name.

    Returns
    -------
    Graph
        The graph, with n k / 2 links.

    Raises
    ------
    ValueError
        If no connected graph has these `n` and `k`, or `seed` is negative.
    TypeError
        If an argument is not an integer.
    MemoryError
        If the links would not fit in memory.

    Notes
    -----
    Each node starts with k stubs, or halves of links. As in the paper, stubs are paired at random,
    a pair that would make a self-loop or a repeated link is put back, and a dead end or a
    disconnected result starts the pairing again. This does not make all regular graphs exactly
    equally likely. For k = 2 the result is a cycle through the nodes in random order, and for
    k > n / 2 it is the missing links that are drawn by pairing.

    Examples
    --------
    >>> graph = vl.random_regular(20, 3, seed=1)
    >>> graph
    random_regular(20, 3, seed=1): 20 nodes, 30 links
    >>> set(graph.degrees.tolist())
    {3}
    """
    n, k = checks.integer("n", n, 2), checks.integer("k", k, 1)
    if k >= n or n * k % 2 or (k == 1 and n > 2):
        raise ValueError(
            f"no connected regular graph has n={n} nodes of degree k={k}: "
            "it takes 2 <= k < n and an even n * k"
        )
    seed = checks.seed(seed)
    memory.require(50 * n * k, f"drawing {n * k // 2:,} random links", "use a smaller n or k")
    rng = np.random.default_rng(seed)
    while True:
        if k == 2:  # the only connected case is one cycle, which pairing would seldom find
            codes = pair_codes(n, rng.permutation(n)[ring(n).edges])
        elif 2 * k > n:  # pairing runs into dead ends on dense graphs: draw the missing links
            codes = np.setdiff1d(pair_codes(n, complete(n).edges), _pair_stubs(n, n - 1 - k, rng))
        else:
            codes = _pair_stubs(n, k, rng)
        edges = np.column_stack(np.divmod(np.sort(codes), n))
        graph = Graph(n, edges, name=f"random_regular({n}, {k}, seed={seed})")
        if len(graph.component_sizes()) == 1:
            return graph


def _pair_stubs(n: int, k: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """The pair codes of a k-regular graph. (networkx takes ten times the time and memory.)"""
    while True:
        stubs = np.repeat(np.arange(n, dtype=np.int32), k)
        # The codes of the links so far, sorted. The last is above any real code, so that
        # `searchsorted` always points at an element.
        links = np.array([n * n])
        failed_rounds = 0
        while len(stubs) and failed_rounds < _MAX_FAILED_ROUNDS:
            pairs = rng.permutation(stubs).reshape(-1, 2)
            codes, rows = np.unique(pair_codes(n, pairs), return_index=True)
            place = np.searchsorted(links, codes)
            is_new_link = (links[place] != codes) & (pairs[rows, 0] != pairs[rows, 1])
            links = np.insert(links, place[is_new_link], codes[is_new_link])
            stubs = np.delete(pairs, rows[is_new_link], axis=0).ravel()
            failed_rounds = 0 if is_new_link.any() else failed_rounds + 1
        if not len(stubs):
            return links[:-1]
