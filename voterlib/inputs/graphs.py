"""Simple graphs as arrays, and the paper's four families of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from voterlib.inputs import checks, memory

MAX_NODES = 2**31 - 1


class Graph:
    """Nodes 0 to n_nodes - 1, and the links between them. Treat it as immutable.

    `edges` has one row for each link. `labels` names the nodes, `attributes` holds numbers for
    each link (for `simulate(weight=...)`), and `notes` says what a reader merged or dropped.
    If it is `directed`, a row (u, v) lets v copy u, and (v, u) is another link.
    """

    directed = False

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
        return self._edges

    @property
    def is_complete(self) -> bool:
        return not self.directed and 2 * self.n_links == self.n_nodes * (self.n_nodes - 1)

    @cached_property
    def degrees(self) -> NDArray[np.int64]:
        if self.is_complete:
            return np.full(self.n_nodes, self.n_nodes - 1)
        return np.bincount(self.edges.ravel(), minlength=self.n_nodes)

    def adjacency(self) -> Any:
        """The symmetric adjacency matrix, as a SciPy CSR array. It ignores directions."""
        from scipy.sparse import csr_array

        ends = (self.edges.ravel(), self.edges[:, ::-1].ravel())
        return csr_array((np.ones(2 * self.n_links, np.int32), ends), shape=(self.n_nodes,) * 2)

    @cached_property
    def component(self) -> NDArray[np.int32]:
        """The index of each node's connected component."""
        from scipy.sparse.csgraph import connected_components

        if self.is_complete:
            return np.zeros(self.n_nodes, np.int32)
        return connected_components(self.adjacency(), directed=False)[1]

    def component_sizes(self) -> list[int]:
        """The numbers of nodes in the connected components, largest first."""
        return sorted(np.bincount(self.component).tolist(), reverse=True)

    @cached_property
    def strong_component(self) -> NDArray[np.int32]:
        """The same as `component`, for the sets of nodes that can all reach each other."""
        from scipy.sparse import csgraph, csr_array

        if not self.directed:
            return self.component
        arrows = csr_array((np.ones(self.n_links), self.edges.T), (self.n_nodes,) * 2)
        return csgraph.connected_components(arrows, connection="strong")[1]

    def largest_component(self, strong: bool = False) -> Graph:
        """The largest connected component, or strongly connected one, with its attributes."""
        component = self.strong_component if strong else self.component
        sizes = np.bincount(component)
        if len(sizes) <= 1:
            return self
        nodes = component == sizes.argmax()
        links = nodes[self.edges].all(axis=1)
        note = (
            f"Kept the largest of {len(sizes):,} components; dropped "
            f"{(~nodes).sum():,} nodes and {(~links).sum():,} links."
        )
        return Graph(
            int(nodes.sum()),
            (np.cumsum(nodes) - 1)[self.edges[links]],
            labels=[self.labels[i] for i in np.flatnonzero(nodes).tolist()],
            attributes={key: values[links] for key, values in self.attributes.items()},
            notes=(*self.notes, note),
            name=self.name,
            directed=self.directed,
        )

    def require_connected(self) -> None:
        """Raise ValueError unless consensus can be reached, and means something."""
        if self.n_nodes == 0:
            raise ValueError("the graph is empty: it has no nodes")
        sizes = self.component_sizes()
        if self.n_links == 0 or len(sizes) > 1:
            shown = ", ".join(map(str, sizes[:8])) + (", ..." if len(sizes) > 8 else "")
            fault = "is disconnected" if len(sizes) > 1 else "is a lone node"
            raise ValueError(
                f"the graph {fault}, and consensus needs two or more nodes, all connected "
                f"({len(sizes)} component(s), of sizes {shown}). To keep the largest component, "
                "use vl.as_graph(graph).largest_component(), or largest_component=True when "
                "reading a file (--largest-component on the command line)"
            )

    def to_networkx(self) -> Any:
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
    """One integer for each pair of nodes; divmod(code, n) gives the pair back."""
    i, j = pairs.T
    i, j = (i, j) if directed else (np.minimum(i, j), np.maximum(i, j))
    return i.astype(np.int64) * n + j


def ring(n: int) -> Graph:
    """A cycle of n nodes."""
    return Circulant(checks.integer("n", n, 3), 2, f"ring({n})")


def complete(n: int) -> Graph:
    """n nodes, each linked to all the others."""
    n = checks.integer("n", n, 2)
    return Circulant(n, n - 1, f"complete({n})")


def extended_ring(n: int, k: int) -> Graph:
    """A ring on which each node is linked to its k/2 nearest neighbours on either side."""
    n, k = checks.integer("n", n, 3), checks.integer("k", k, 2)
    if k % 2 or k >= n:
        raise ValueError(f"an extended ring needs an even degree k below n, not n={n}, k={k}")
    return Circulant(n, k, f"extended_ring({n}, {k})")


def random_regular(n: int, k: int, seed: int | None = None) -> Graph:
    """A connected random graph in which every node has degree k.

    As in the paper, stubs are paired at random, a pair that would make a self-loop or a repeated
    link is put back, and a dead end or a disconnected result starts the pairing again.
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
        if not graph.component.any():
            return graph


def _pair_stubs(n: int, k: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """The pair codes of a k-regular graph. (networkx takes ten times the time and memory.)"""
    while True:
        stubs = np.repeat(np.arange(n, dtype=np.int32), k)
        made = np.array([n * n])  # sorted, and ends in a sentinel
        stalls = 0
        while len(stubs) and stalls < 20:
            pairs = rng.permutation(stubs).reshape(-1, 2)
            codes, first = np.unique(pair_codes(n, pairs), return_index=True)
            place = np.searchsorted(made, codes)
            good = (made[place] != codes) & (pairs[first, 0] != pairs[first, 1])
            made = np.insert(made, place[good], codes[good])
            stubs = np.delete(pairs, first[good], axis=0).ravel()
            stalls = 0 if good.any() else stalls + 1
        if not len(stubs):
            return made[:-1]
