"""The opinions at the start of a run, and whether the nodes can ever agree from there."""

import math
import numbers
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.inputs import checks
from voterlib.inputs.bottlenecks import source_groups
from voterlib.inputs.graphs import Graph
from voterlib.inputs.labels import NodeFinder, is_labelled, label_of, name_some
from voterlib.inputs.options import Option
from voterlib.inputs.reading_warning import warn_of_reading

FREE = -1  # marks a node that is no zealot, in an array of the zealots' opinions


@dataclass(frozen=True)
class Start:
    """The opinions with which a run starts, and the time at which it is censored."""

    initial: float | NDArray[Any]  # the chance of opinion 1, or each node's opinion
    max_time: float | None
    n_opinions: int = 2  # the opinions are 0, 1, ..., n_opinions - 1
    zealots: NDArray[np.int32] | None = None  # each node's fixed opinion, or FREE
    never_gives_up: bool = False  # whether the user asked for no limit, with an infinite max_time

    @classmethod
    def checked(
        cls, graph: Graph, initial: Any, max_time: Any, opinions: Any = 2, zealots: Any = None
    ) -> "Start":
        """Check a user's arguments, which have the meanings that they have in `simulate`."""
        limit = _checked_max_time(max_time)
        n_opinions = checks.integer("opinions", opinions, 2)
        if isinstance(initial, numbers.Real | str | None):  # text and None fail as "not a number"
            initial = _checked_chance(initial, n_opinions)
        else:
            initial = _checked_array(graph, initial, n_opinions)
            n_opinions = max(n_opinions, int(initial.max()) + 1)
        if n_opinions**2 * graph.n_nodes >= 2**63:  # an engine sums their squares in 64 bits
            raise ValueError(f"{n_opinions:,} opinions are too many for {graph.n_nodes:,} nodes")
        zealots = _checked_zealots(graph, zealots, n_opinions)
        return cls(initial, limit, n_opinions, zealots, never_gives_up=max_time == math.inf)

    @property
    def is_random(self) -> bool:
        """Whether each run draws its own opinions."""
        return isinstance(self.initial, float)

    @property
    def share(self) -> float:
        """The expected share of nodes with opinion 1, before the zealots take their opinions."""
        if not self.is_random:
            return float(np.mean(self.initial == 1))
        if self.n_opinions == 2:
            return float(self.initial)
        return 1 / self.n_opinions

    @property
    def chances(self) -> list[tuple[float, int]]:
        """For a random start, pairs of a chance and the number of opinions that have it."""
        if self.n_opinions == 2:
            return [(self.share, 1), (1 - self.share, 1)]
        return [(self.share, self.n_opinions)]

    @property
    def is_unanimous(self) -> bool:
        """Whether every run begins in consensus."""
        has_free_nodes = self.zealots is None or FREE in self.zealots
        if has_free_nodes and self.is_random and self.share not in (0, 1):
            return False
        opinions = np.asarray(self.initial)  # a chance of 0 or 1 is also every free node's opinion
        if self.zealots is not None:
            opinions = np.where(self.zealots == FREE, opinions, self.zealots)
        return bool(opinions.min() == opinions.max())

    @property
    def least_runs(self) -> int:
        """The runs that it takes to see a small minority win; 0 if there is no such minority.

        It wins in about its own share of the runs, and those hold much of the mean of T. An
        interval from fewer runs is too often too low.
        """
        majority = self._majority_share()
        return round(1.5 / (1 - majority)) if 0.9 < majority < 1 else 0

    def _majority_share(self) -> float:
        """The share that starts with the zealots' opinion, or else with the most common one."""
        if self.zealots is None:
            if self.is_random:
                return max(chance for chance, _ in self.chances)
            return np.unique_counts(self.initial).counts.max() / np.size(self.initial)
        zealots_opinion = self.zealots.max()
        if not self.is_random:
            return float(np.mean((self.initial == zealots_opinion) | (self.zealots != FREE)))
        if self.n_opinions == 2 and zealots_opinion == 0:
            return 1 - self.share
        return self.share

    @property
    def all_differ(self) -> bool:
        """Whether each node starts with an opinion of its own."""
        return not self.is_random and len(np.unique(self.initial)) == np.size(self.initial)

    def obstacle(self, graph: Graph) -> str:
        """Why a connected graph may never agree from this start; empty if it surely will."""
        if self.zealots is not None and len(np.unique(self.zealots[self.zealots != FREE])) > 1:
            return "zealots hold different opinions"
        if not graph.directed:
            return ""
        sources = source_groups(graph)
        if self.zealots is not None:
            without_zealot = np.setdiff1d(sources, graph.strong_component[self.zealots != FREE])
            if len(without_zealot):
                return f"the zealots cannot reach {len(without_zealot):,} group(s) of nodes"
        elif len(sources) > 1:
            in_python = (
                "graph.largest_component(strong=True), or largest_component='strong' when reading "
                "a file"
            )
            return (
                f"{len(sources):,} separate groups of nodes copy nobody outside them. To keep the "
                "largest group in which all can reach each other, use "
                f"{Option('strong_component', in_python=in_python)}"
            )
        return ""


def in_node_order(labels: Sequence[Any], initial: Any) -> Any:
    """Opinions by label, in a mapping or a Series, as a list. Anything else stays as it is."""
    if not is_labelled(initial):
        _warn_if_order_misleads(labels, initial)
        return initial
    finder = NodeFinder(labels)
    if _has_default_index(initial) and any(finder.find(row) is None for row in initial.index):
        warnings.warn(
            "the index of initial only counts its rows, so the opinions were taken in the order "
            "of graph.labels. Index it by the nodes' labels, or pass a list if that order is meant",
            stacklevel=2,
        )
        return initial.tolist()
    by_node = finder.values_by_node("initial", initial.items())
    missing = [label for node, label in enumerate(labels) if node not in by_node]
    if missing:
        raise ValueError(f"initial has no opinion for {name_some(missing)}")
    for node, opinion in by_node.items():
        is_number = isinstance(opinion, numbers.Real | np.bool_)
        if not is_number or opinion < 0 or not float(opinion).is_integer():
            raise ValueError(
                f"initial gives {labels[node]!r} the opinion {opinion!r}, "
                "but opinions must be whole numbers: 0, 1, 2 and so on"
            )
    return [int(by_node[node]) for node in range(len(labels))]


def _warn_if_order_misleads(labels: Sequence[Any], initial: Any) -> None:
    """Warn if the nodes are numbered, and an array in the order of their numbers would differ."""
    if isinstance(labels, range) or np.shape(initial) != (len(labels),):
        return
    texts = [label_of(label) for label in labels]
    first = 0 if "0" in texts else 1
    if set(texts) != {str(first + k) for k in range(len(texts))}:
        return
    opinions = np.asarray(initial)
    if (opinions[np.array(texts, int) - first] != opinions).any():
        warn_of_reading(
            "initial",
            f"Took the opinions in the order of the graph's nodes, which is {name_some(labels)}, "
            "and not in that of their numbers. Give a dict from each node to its opinion, as "
            "dict(zip(nodes, opinions)) does for a list of the nodes in the order that is meant.",
        )


def _has_default_index(values: Any) -> bool:
    """Whether it is a Series that was made without labels."""
    index = getattr(values, "index", None)
    return getattr(index, "start", None) == 0 and getattr(index, "step", None) == 1


def _checked_max_time(max_time: Any) -> float | None:
    if max_time is None or checks.real("max_time", max_time) == math.inf:
        return None
    return checks.positive("max_time", max_time)


def _checked_chance(initial: Any, n_opinions: int) -> float:
    chance = checks.real("initial", initial)
    if not 0 <= chance <= 1:
        raise ValueError(f"initial is a probability, from 0 to 1, not {initial}")
    if n_opinions > 2 and chance != 0.5:
        raise ValueError("more than two opinions are dealt uniformly: leave out initial")
    return chance


def _checked_array(graph: Graph, initial: Any, n_opinions: int) -> NDArray[Any]:
    opinions = np.asarray(in_node_order(graph.labels, initial))
    if opinions.shape != (graph.n_nodes,):
        raise ValueError(
            f"initial needs one opinion for each of the {graph.n_nodes} nodes, "
            f"but has shape {opinions.shape}"
        )
    if not _are_opinions(opinions):
        raise ValueError("the opinions in initial must be whole numbers: 0, 1, 2 and so on")
    highest = int(opinions.max())
    if n_opinions > 2 and highest >= n_opinions:  # the default of 2 sets no limit
        raise ValueError(f"initial holds opinion {highest}, but {Option('opinions', n_opinions)}")
    return opinions.astype(np.uint8 if highest < 2 else np.int32)


def _are_opinions(values: NDArray[Any]) -> bool:
    """Whether all are whole numbers from 0 up that fit in 32 bits."""
    if values.dtype.kind not in "biuf":  # booleans, integers or floats
        return False
    values = values.astype(float)
    return bool(((values >= 0) & (values < 2**31) & (values == np.floor(values))).all())


def _checked_zealots(graph: Graph, zealots: Any, n_opinions: int) -> NDArray[np.int32] | None:
    if zealots is not None and not is_labelled(zealots):
        raise TypeError(
            f"zealots must map node labels to opinions, as in {{0: 1}}, not {zealots!r}"
        )
    if zealots is None or len(zealots) == 0:
        return None
    fixed = np.full(graph.n_nodes, FREE)
    by_node = NodeFinder(graph.labels).values_by_node("zealots", zealots.items())
    for node, opinion in by_node.items():
        label = graph.labels[node]
        if checks.integer(f"the opinion of zealot {label!r}", opinion, 0) >= n_opinions:
            given = Option("opinions", n_opinions)
            raise ValueError(f"zealot {label!r} holds opinion {opinion}, but {given}")
        fixed[node] = opinion
    return fixed.astype(np.int32)


def parse_zealots(text: str, labels: Sequence[Any]) -> dict[Any, int]:
    """Read "Ann=1,Bob=0" as a mapping from labels, which need not be text, to opinions."""
    label_by_text = {str(label): label for label in labels}
    zealots = {}
    for item in map(str.strip, text.split(",")):
        if not item:
            continue
        name, _, opinion = map(str.strip, item.rpartition("="))
        if not name or not opinion.isdecimal():
            raise ValueError(f"cannot read the zealot {item!r}: write LABEL=OPINION, as in Ann=1")
        zealots[label_by_text.get(name, name)] = int(opinion)
    return zealots
