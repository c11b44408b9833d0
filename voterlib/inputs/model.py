"""The checked inputs of a simulation."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.inputs import checks, memory
from voterlib.inputs.graph_adapters import as_graph
from voterlib.inputs.graphs import Circulant, Graph
from voterlib.inputs.laws import Law

RULES = ("link", "voter", "invasion")  # in the order of the engines' codes
MAX_LINKS = 2**31 - 1  # slots are numbered in 32 bits


@dataclass(frozen=True)
class Start:
    """How opinions are dealt, and when a run is given up."""

    initial: float | NDArray[np.uint8]
    max_time: float | None

    @classmethod
    def checked(cls, graph: Graph, initial: Any, max_time: Any) -> "Start":
        if max_time is not None and checks.real("max_time", max_time) == math.inf:
            max_time = None
        cap = None if max_time is None else checks.positive("max_time", max_time)
        if isinstance(initial, numbers.Real | str | None):
            if not 0 <= checks.real("initial", initial) <= 1:
                raise ValueError(f"initial is a probability, from 0 to 1, not {initial}")
            return cls(checks.real("initial", initial), cap)
        if isinstance(initial, Mapping):
            raise TypeError("initial must be a probability or an array in the order of the nodes")
        opinions = np.asarray(initial)
        if opinions.shape != (graph.n_nodes,):
            raise ValueError(
                f"initial needs one opinion for each of the {graph.n_nodes} nodes, "
                f"but has shape {opinions.shape}"
            )
        if opinions.dtype.kind not in "biuf" or not np.isin(opinions, (0, 1)).all():
            raise ValueError("the opinions in initial must all be 0 or 1")
        return cls(opinions.astype(np.uint8), cap)

    @property
    def is_random(self) -> bool:
        return isinstance(self.initial, float)

    @property
    def share(self) -> float:
        """The expected share of nodes with opinion 1."""
        return float(np.mean(self.initial))


@dataclass(frozen=True)
class Model:
    graph: Graph
    law: Law
    rule: str
    start: Start
    weights: NDArray[np.float64] | None

    @classmethod
    def checked(
        cls, graph: Any, law: Any, rule: Any, initial: Any, max_time: Any, weight: Any
    ) -> "Model":
        if not isinstance(law, Law):
            raise TypeError(f"law must be a law, such as vl.PowerLaw(3.5), not {law!r}")
        rule = checks.choice("rule", rule, RULES)
        graph = as_graph(graph)
        if graph.n_links > MAX_LINKS and (rule == "link" or not graph.is_complete):
            raise ValueError(f"{graph.n_links:,} links are over the limit, {MAX_LINKS:,}")
        listed = 0 if isinstance(graph, Circulant) and graph.is_complete else graph.n_links
        need = 24 * graph.n_nodes + 56 * listed
        memory.require(need, f"the tables of {graph.name}", "use a smaller graph")
        graph.require_connected()
        weights = None if weight is None else _checked_weights(graph, weight)
        return cls(graph, law, rule, Start.checked(graph, initial, max_time), weights)

    @property
    def n_clocks(self) -> int:
        return self.graph.n_links if self.rule == "link" else self.graph.n_nodes

    @property
    def sweeps_per_time(self) -> float:
        """The mean number of events for each node in a unit of clock time."""
        total: float = self.n_clocks
        if self.weights is not None:
            total = float(clock_rates(self.graph, self.rule, self.weights).sum())
        return total / self.graph.n_nodes / self.law.mean

    def describe(self) -> dict[str, Any]:
        """Everything that defines the model, as plain values and arrays."""
        graph, law = self.graph, self.law
        links = {"circulant": graph.degree} if isinstance(graph, Circulant) else {}
        return {
            "graph": {"nodes": graph.n_nodes, **(links or {"edges": graph.edges})},
            "weights": self.weights,
            "law": {"name": type(law).__name__, **law.parameters()},
            "rule": self.rule,
            "initial": self.start.initial,
            "max_time": self.start.max_time,
        }


def clock_rates(graph: Graph, rule: str, weights: NDArray[np.float64]) -> NDArray[Any]:
    """A link ticks at its weight, and a node at the mean weight of its links."""
    if rule == "link":
        return weights.copy()
    return np.bincount(graph.edges.ravel(), np.repeat(weights, 2)) / graph.degrees


def _checked_weights(graph: Graph, name: Any) -> NDArray[np.float64]:
    if not isinstance(name, str):
        raise TypeError(f"weight must be the name of an edge attribute, not {name!r}")
    if name not in graph.attributes:
        known = ", ".join(sorted(map(repr, graph.attributes))) or "none"
        raise ValueError(f"the links have no numeric attribute {name!r} to use as weight ({known})")
    weights = graph.attributes[name]
    bad = np.flatnonzero(~((weights > 0) & np.isfinite(weights)))
    if len(bad):
        i, j = (graph.labels[node] for node in graph.edges[bad[0]])
        value = "missing or not a number" if np.isnan(weights[bad[0]]) else weights[bad[0]]
        raise ValueError(
            f"weights must be positive and finite, but {name!r} of link {i!r}-{j!r} is {value} "
            f"({len(bad)} such link(s))"
        )
    return weights
