"""A `Model` is the checked inputs of a simulation: the graph, the law, the rule and the start."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.arrays import Floats
from voterlib.inputs import checks, memory
from voterlib.inputs.graph_adapters import as_graph
from voterlib.inputs.graphs import Circulant, Graph
from voterlib.inputs.laws import Law
from voterlib.inputs.options import Option, OptionError
from voterlib.inputs.scipy_law import as_law
from voterlib.inputs.start import Start

RULES = ("link", "voter", "invasion")  # in the order of the engines' codes
_FOLLOW, _CURVES = "{} follows such a model through time", Option("times", in_python="vl.curves")
_USUAL_REMEDY = _FOLLOW.format(_CURVES.in_python)
MAX_LINKS = 2**31 - 1  # the engines number the ends of links in 32 bits
BOTH_ENDS = (0, 2)  # see `listed_ends`


@dataclass(frozen=True)
class Model:
    """Everything that decides the law of the consensus time. Make one with `Model.checked`."""

    graph: Graph
    law: Law
    rule: str
    start: Start
    weights: Floats | None  # of each link
    # With these defaults, it is the paper's model.
    ages: str = "equilibrium"
    reset: str = "event"
    noise: float = 0.0

    @classmethod
    def checked(
        cls,
        graph: Any,
        law: Any,
        rule: Any,
        initial: Any,
        max_time: Any,
        weight: Any,
        *,
        ages: Any = "equilibrium",
        reset: Any = "event",
        opinions: Any = 2,
        zealots: Any = None,
        noise: Any = 0,
    ) -> "Model":
        """Check a user's arguments, which have the meanings that they have in `simulate`."""
        law = as_law(law)
        rule = checks.choice("rule", rule, RULES)
        _check_ages_and_reset(law, rule, ages, reset)
        graph = as_graph(graph)
        _check_size(graph, rule)
        graph.require_connected()
        weights = None if weight is None else _checked_weights(graph, weight)
        _check_time_scale(law, weights)
        start = Start.checked(graph, initial, max_time, opinions, zealots)
        noise = checks.not_negative("noise", noise)
        return cls(graph, law, rule, start, weights, ages, reset, noise)

    @property
    def variant(self) -> dict[str, Any]:
        """The keywords in which this differs from the paper's model. Directions are not listed."""
        changed: dict[str, Any] = {}
        if self.ages != "equilibrium":
            changed["ages"] = self.ages
        if self.reset != "event":
            changed["reset"] = self.reset
        if self.start.n_opinions != 2:
            changed["opinions"] = self.start.n_opinions
        if self.noise:
            changed["noise"] = self.noise
        if self.start.zealots is not None:
            changed["zealots"] = self.start.zealots
        return changed

    def require_consensus(self, remedy: str = _USUAL_REMEDY) -> None:
        """Raise ValueError unless every run ends in a consensus that lasts."""
        reason = "noise breaks it again" if self.noise else self.start.obstacle(self.graph)
        if reason:
            if remedy is _USUAL_REMEDY:  # spell it anew, as the caller may be the command line
                remedy = _FOLLOW.format(_CURVES)
            raise ValueError(f"there may be no lasting consensus, as {reason}; {remedy}")

    @property
    def n_clocks(self) -> int:
        return self.graph.n_links if self.rule == "link" else self.graph.n_nodes

    @property
    def sweeps_per_time(self) -> float:
        """The mean number of events for each node in a unit of clock time.

        It counts one event for each mean interval, or for each unit of time if there is no mean.
        """
        total: float = self.n_clocks
        if self.weights is not None:
            total = float(clock_rates(self.graph, self.rule, self.weights).sum())
        return total / self.graph.n_nodes / self.law.unit

    def describe(self) -> dict[str, Any]:
        """The model as plain values and arrays. The store files runs under this description."""
        return {
            "graph": describe_graph(self.graph),
            "weights": self.weights,
            "law": {"name": type(self.law).__name__, **self.law.parameters()},
            "rule": self.rule,
            "initial": self.start.initial,
            "max_time": self.start.max_time,
            **self.variant,
        }


def describe_graph(graph: Graph) -> dict[str, Any]:
    """The graph's part of the description under which the store files runs."""
    description: dict[str, Any] = {"nodes": graph.n_nodes}
    if isinstance(graph, Circulant):
        description["circulant"] = graph.degree
    else:
        description["edges"] = graph.edges
    if graph.directed:
        description["directed"] = True
    return description


def clock_rates(graph: Graph, rule: str, weights: Floats) -> NDArray[Any]:
    """How fast each clock runs: a link's at its weight, and a node's at its links' mean weight."""
    if rule == "link":
        return weights.copy()
    ends = graph.edges[:, slice(*listed_ends(graph, rule))]
    total = np.bincount(ends.ravel(), np.repeat(weights, ends.shape[1]), graph.n_nodes)
    count = np.bincount(ends.ravel(), minlength=graph.n_nodes)
    # A node of a directed graph may have no link to pick. Its clock gets the mean of all weights.
    return np.divide(total, count, out=np.full(len(total), weights.mean()), where=count > 0)


def listed_ends(graph: Graph, rule: str) -> tuple[int, int]:
    """The ends of a link that count it as their own, as a range of the columns of `graph.edges`."""
    if not graph.directed:
        return BOTH_ENDS
    if rule == "invasion":
        return 0, 1  # the sender picks whom to convert
    return 1, 2  # the receiver picks whom to copy


def _check_ages_and_reset(law: Law, rule: str, ages: Any, reset: Any) -> None:
    checks.choice("ages", ages, ("equilibrium", "zero"))
    if ages == "equilibrium" and law.mean == math.inf:
        cause = f"{law!r} has no mean, so no equilibrium"
        raise OptionError(cause, "Start with {}", Option("ages", "zero"))
    checks.choice("reset", reset, ("event", "change"))
    if reset == "change" and rule == "link":
        cause = f"{Option('reset', reset)} needs clocks on nodes"
        raise OptionError(cause, "Give {} or {}", *(Option("rule", name) for name in RULES[1:]))


def _check_time_scale(law: Law, weights: Floats | None) -> None:
    checks.time_scale("the mean interval", law.unit)
    if weights is not None:
        for weight in (float(weights.min()), float(weights.max())):
            name = f"the mean interval of a link of weight {weight:g}"
            checks.time_scale(name, law.unit / weight)


def _check_size(graph: Graph, rule: str) -> None:
    """Refuse a graph whose tables the engines cannot number, or the memory cannot hold."""
    if graph.n_links > MAX_LINKS and (rule == "link" or not graph.is_complete):
        raise ValueError(f"{graph.n_links:,} links are over the limit, {MAX_LINKS:,}")
    listed_links = 0 if isinstance(graph, Circulant) and graph.is_complete else graph.n_links
    table_bytes = 24 * graph.n_nodes + 56 * listed_links
    memory.require(table_bytes, f"the tables of {graph.name}", "use a smaller graph")


def _checked_weights(graph: Graph, name: Any) -> Floats:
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
