"""When silent clocks make the mean or the variance of T infinite.

A power-law clock stays silent from the start until t with probability of order t^-(alpha - 2). If
j silent clocks can block consensus, Pr(T > t) falls no faster than t^-j(alpha - 2): the *tail
index* of T is at most j(alpha - 2). The mean is infinite at index 1 or less, the variance at 2 or
less. In the paper's model the bound is the index itself; notebook 12 has the proof. From age zero,
alpha - 1 takes the place of alpha - 2.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from voterlib.inputs.bottlenecks import smallest_cut
from voterlib.inputs.graphs import Graph
from voterlib.inputs.model import Model
from voterlib.inputs.start import FREE


class InfiniteMeanWarning(UserWarning):
    """The mean consensus time of the model is known to be infinite."""


class Tail(NamedTuple):
    bound: float = math.inf  # on the tail index of T
    reason: str = ""


def tail_bound(
    graph: Any, law: Any, *, rule: str = "link", initial: Any = 0.5, **variant: Any
) -> Tail:
    """A proved upper bound on the tail index of T, and its reason; infinite if none is known.

    `variant` takes `simulate`'s ages, reset, opinions, zealots and noise.
    """
    return tail_of(Model.checked(graph, law, rule, initial, None, None, **variant))


def tail_of(model: Model) -> Tail:
    if model.law.tail == math.inf or model.start.is_unanimous or model.noise:
        return Tail()
    count, what = _blockers(model)
    if not count:
        return Tail()
    what = what.replace("s ", " ", 1) if count == 1 else what
    bound = round(count * (model.law.tail - (model.ages == "equilibrium")), 12)
    reason = (
        f"{count} silent {what} can block consensus, so Pr(T > t) falls no faster than t^-{bound:g}"
    )
    return Tail(bound, reason)


def _blockers(model: Model) -> tuple[int, str]:
    """How many silent clocks are known to block consensus, and which; 0 if none are."""
    graph, start, rule = model.graph, model.start, model.rule
    if start.zealots is not None:  # their opinion must win, so one holdout is enough
        dissent = start.zealots == FREE
        if not start.is_random:
            dissent &= start.initial != start.zealots.max()
        if rule == "invasion" or not dissent.any():
            return 0, ""
        if rule == "voter":
            return 1, "nodes against the zealots"
        return int(_ways_in(graph)[dissent].min()), "links into a node against the zealots"
    if rule == "voter":
        return 2, "nodes that disagree"
    if graph.directed:
        known = rule == "link" and start.is_random
        return known * int(np.sort(_ways_in(graph))[:2].sum()), "links into two nodes"
    if rule == "link":
        return smallest_cut(graph), "links across a cut"
    if graph.is_complete:
        return graph.n_nodes, "nodes"
    if model.reset == "change":  # others go on converting the silent nodes, which wakes them
        return 0, ""
    # A set of nodes that splits the graph need be no larger than a set of links that does.
    count = smallest_cut(graph)
    if (
        not start.is_random
        and graph.n_nodes - np.unique_counts(start.initial).counts.max() <= count
    ):
        return 0, ""  # those nodes might be the whole minority
    return count, "nodes at a bottleneck"


def _ways_in(graph: Graph) -> NDArray[Any]:
    return (
        np.bincount(graph.edges[:, 1], minlength=graph.n_nodes) if graph.directed else graph.degrees
    )
