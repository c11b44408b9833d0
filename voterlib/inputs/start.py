"""How opinions are dealt, and whether they can ever agree."""

import math
import numbers
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.inputs import checks
from voterlib.inputs.graphs import Graph
from voterlib.inputs.labels import NodeFinder, is_labelled, name_some

FREE = -1  # in place of a zealot's opinion


@dataclass(frozen=True)
class Start:
    """How opinions are dealt, and when a run is given up."""

    initial: float | NDArray[Any]  # the chance of opinion 1, or each node's opinion
    max_time: float | None
    kinds: int = 2  # opinions are below this
    zealots: NDArray[np.int32] | None = None  # each node's fixed opinion, or FREE

    @classmethod
    def checked(
        cls, graph: Graph, initial: Any, max_time: Any, opinions: Any = 2, zealots: Any = None
    ) -> "Start":
        if max_time is not None and checks.real("max_time", max_time) == math.inf:
            max_time = None
        cap = None if max_time is None else checks.positive("max_time", max_time)
        kinds = checks.integer("opinions", opinions, 2)
        if isinstance(initial, numbers.Real | str | None):
            if not 0 <= (dealt := checks.real("initial", initial)) <= 1:
                raise ValueError(f"initial is a probability, from 0 to 1, not {initial}")
            if kinds > 2 and dealt != 0.5:
                raise ValueError("more than two opinions are dealt uniformly: leave out initial")
        else:
            dealt = _checked_array(graph, initial)
            if 2 < kinds <= np.max(dealt):
                raise ValueError(f"initial holds opinion {np.max(dealt)}, but opinions={kinds}")
            kinds = max(kinds, int(np.max(dealt)) + 1)
        if kinds**2 * graph.n_nodes >= 2**63:
            raise ValueError(f"{kinds:,} opinions are too many for {graph.n_nodes:,} nodes")
        return cls(dealt, cap, kinds, _checked_zealots(graph, zealots, kinds))

    @property
    def is_random(self) -> bool:
        return isinstance(self.initial, float)

    @property
    def share(self) -> float:
        """The expected share of nodes with opinion 1, zealots aside."""
        if self.is_random:
            return float(self.initial) if self.kinds == 2 else 1 / self.kinds
        return float(np.mean(self.initial == 1))

    @property
    def chances(self) -> list[tuple[float, int]]:
        """Of a random start: each chance that an opinion has, and how many opinions have it."""
        return (
            [(self.share, 1), (1 - self.share, 1)]
            if self.kinds == 2
            else [(self.share, self.kinds)]
        )

    @property
    def is_unanimous(self) -> bool:
        """Whether every run begins in consensus."""
        free = self.zealots is None or FREE in self.zealots
        if free and self.is_random and self.share not in (0, 1):
            return False
        dealt = np.asarray(self.initial)
        return not np.ptp(
            dealt if self.zealots is None else np.where(self.zealots == FREE, dealt, self.zealots)
        )

    @property
    def least_runs(self) -> int:
        """The runs that it takes to see a small minority win; 0 if there is no such minority.

        It wins in about its own share of the runs, and those hold much of the mean of T. An
        interval from fewer runs is too often too low.
        """
        if self.zealots is None:
            if self.is_random:
                agreeing = max(chance for chance, _ in self.chances)
            else:
                agreeing = np.unique_counts(self.initial).counts.max() / np.size(self.initial)
        elif self.is_random:
            agreeing = self.share if self.zealots.max() == 1 or self.kinds > 2 else 1 - self.share
        else:
            agreeing = float(np.mean((self.initial == self.zealots.max()) | (self.zealots != FREE)))
        return round(1.5 / (1 - agreeing)) if 0.9 < agreeing < 1 else 0

    @property
    def all_differ(self) -> bool:
        return not self.is_random and len(np.unique(self.initial)) == np.size(self.initial)

    def obstacle(self, graph: Graph) -> str:
        """Why a connected graph may never agree from this start; empty if it surely will."""
        held = np.unique(FREE if self.zealots is None else self.zealots)
        if (held != FREE).sum() > 1:
            return "zealots hold different opinions"
        if not graph.directed:
            return ""
        # A source is a group of nodes that copy only each other.
        groups = graph.strong_component
        source, target = groups[graph.edges].T
        sources = np.setdiff1d(groups, target[source != target])
        if self.zealots is not None:
            free = np.setdiff1d(sources, groups[self.zealots != FREE])
            return f"the zealots cannot reach {len(free):,} group(s) of nodes" * bool(len(free))
        return (len(sources) > 1) * (
            f"{len(sources):,} separate groups of nodes copy nobody outside them. To keep the "
            "largest group in which all can reach each other, use graph.largest_component("
            "strong=True), or largest_component='strong' when reading a file"
        )


def in_node_order(labels: Sequence[Any], initial: Any) -> Any:
    """Opinions by label, in a mapping or a Series, as a list. Anything else stays as it is."""
    if not is_labelled(initial):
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


def _has_default_index(values: Any) -> bool:
    """Whether it is a Series that was made without labels."""
    index = getattr(values, "index", None)
    return getattr(index, "start", None) == 0 and getattr(index, "step", None) == 1


def _checked_array(graph: Graph, initial: Any) -> Any:
    opinions = np.asarray(in_node_order(graph.labels, initial))
    if opinions.shape != (graph.n_nodes,):
        raise ValueError(
            f"initial needs one opinion for each of the {graph.n_nodes} nodes, "
            f"but has shape {opinions.shape}"
        )
    number = opinions.astype(float) if opinions.dtype.kind in "biuf" else np.array(math.nan)
    if not ((number >= 0) & (number < 2**31) & (number == np.floor(number))).all():
        raise ValueError("the opinions in initial must be whole numbers: 0, 1, 2 and so on")
    return opinions.astype(np.uint8 if number.max() < 2 else np.int32)


def _checked_zealots(graph: Graph, zealots: Any, kinds: int) -> NDArray[np.int32] | None:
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
        if checks.integer(f"the opinion of zealot {label!r}", opinion, 0) >= kinds:
            raise ValueError(f"zealot {label!r} holds opinion {opinion}, but opinions={kinds}")
        fixed[node] = opinion
    return fixed.astype(np.int32)


def parse_zealots(text: str, labels: Sequence[Any]) -> dict[Any, int]:
    """Read "Ann=1,Bob=0" as a mapping from labels, which need not be text, to opinions."""
    by_text, found = {str(label): label for label in labels}, {}
    for item in filter(None, map(str.strip, text.split(","))):
        name, _, opinion = (part.strip() for part in item.rpartition("="))
        if not name or not opinion.isdecimal():
            raise ValueError(f"cannot read the zealot {item!r}: write LABEL=OPINION, as in Ann=1")
        found[by_text.get(name, name)] = int(opinion)
    return found
