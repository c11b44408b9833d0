"""When silent clocks make the mean or the variance of T infinite.

A power-law clock stays silent from the start until t with probability of order t^-(alpha - 2). If
j silent clocks can block consensus, Pr(T > t) falls no faster than t^-j(alpha - 2): the *tail
index* of T is at most j(alpha - 2). The mean is infinite at index 1 or less, the variance at 2 or
less. In the paper's model the bound is the index itself; notebook 12 has the proof. From age zero,
alpha - 1 takes the place of alpha - 2.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from voterlib.inputs.bottlenecks import (
    arrows,
    least_possible_cut,
    narrowest_entry,
    reachable,
    smallest_cut,
)
from voterlib.inputs.laws import Empirical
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
    count, what = blockers(model)
    if not count:
        return Tail()
    if count == 1:
        what = what.replace("s ", " ", 1)
    index_of_one = model.law.tail if model.ages == "zero" else model.law.tail - 1
    bound = round(count * index_of_one, 12)
    reason = (
        f"{count} silent {what} can block consensus, so Pr(T > t) falls no faster than t^-{bound:g}"
    )
    return Tail(bound, reason)


def has_finite_variance(model: Model) -> bool:
    """Whether the variance of T is known to be finite. False means unknown, or infinite.

    Whenever all clocks are young at once, consensus has a fixed chance to follow soon. So the tail
    of T is no heavier than that of one clock's equilibrium wait. A reset at a change breaks this
    for power laws: a node that fires and keeps its opinion only grows older.
    """
    if isinstance(model.law, Empirical) and model.graph.directed:
        return False  # clockwork and no coin can pass the opinions round a cycle for ever
    if model.law.tail == math.inf:
        return True
    if model.reset == "change":
        return False
    is_the_papers = model.rule == "link" and not (model.graph.directed or model.variant)
    silent = least_possible_cut(model.graph) if is_the_papers else 1
    return round(silent * (model.law.tail - 1), 12) > 2


def blockers(model: Model) -> tuple[int, str]:
    """How many silent clocks are known to block consensus, and which; 0 if none are."""
    graph, start, rule = model.graph, model.start, model.rule
    if rule == "voter":
        if _leaders_and_dissenters(model)[1].any():
            leaders = "source" if start.zealots is None else "zealots"
            return 1, f"nodes against the {leaders}"
        return 2, "nodes that disagree"
    if rule == "invasion" and graph.is_complete and start.zealots is None:
        return graph.n_nodes, "nodes"
    if rule == "invasion" and model.reset == "change":
        return 0, ""  # others go on converting the silent nodes, which wakes them
    if rule == "invasion" and graph.directed and not start.is_random:
        return 0, ""  # the silent nodes might be those that had to spread the dissent
    if start.zealots is not None or graph.directed:
        what = "links into a part of the graph" if rule == "link" else "nodes at a bottleneck"
        return min(_ways_to_shut_off(model), default=0), what
    count = smallest_cut(graph)
    if rule == "link":
        return count, "links across a cut"
    # A set of nodes that splits the graph need be no larger than a set of links that does.
    if not start.is_random:
        minority = graph.n_nodes - np.unique_counts(start.initial).counts.max()
        if minority <= count:
            return 0, ""  # the silent nodes might be the whole minority
    return count, "nodes at a bottleneck"


def _leaders_and_dissenters(model: Model) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The *leaders* copy nobody else: they are the zealots, or else the graph's one source.

    The *dissenters* are the other nodes whose first opinion may differ from the leaders' last.
    """
    graph, start = model.graph, model.start
    if start.zealots is not None:
        leaders = start.zealots != FREE
    elif graph.directed:
        groups = graph.strong_component
        sender, receiver = groups[graph.edges].T
        leaders = groups == np.setdiff1d(groups, receiver[sender != receiver])[0]
    else:
        leaders = np.ones(graph.n_nodes, bool)
    if start.is_random:
        return leaders, ~leaders
    opinions = np.asarray(start.initial) if start.zealots is None else start.zealots
    held = np.unique(opinions[leaders])
    return leaders, ~leaders & ((start.initial != held[0]) | (len(held) > 1))


def _ways_to_shut_off(model: Model) -> Iterator[int]:
    """Numbers of clocks whose silence leaves two parts that differ, and copy nobody outside."""
    graph, start = model.graph, model.start
    leaders, dissenters = _leaders_and_dissenters(model)
    if graph.is_complete:  # whose links are not listed
        if dissenters.any():
            yield graph.n_nodes - 1 if model.rule == "link" else int(leaders.sum())
        return

    links = arrows(graph)

    def clocks_into(*parts: NDArray[np.bool_]) -> int:
        senders = [links[~part[links[:, 0]] & part[links[:, 1]], 0] for part in parts]
        if model.rule == "link":
            return sum(map(len, senders))
        return len(np.unique(np.concatenate(senders)))

    ways_in = np.bincount(links[:, 1], minlength=graph.n_nodes)
    if dissenters.any():
        yield int(ways_in[dissenters].min())
        part = narrowest_entry(graph, leaders, dissenters)
        # With a given start, the dissent must be able to take over the whole part.
        if reachable(links[part[links].all(axis=1)], part & dissenters)[part].all():
            yield clocks_into(part)
        if model.rule == "invasion":
            yield int(leaders.sum())
    if start.zealots is None and start.is_random and leaders.sum() > 1:
        yield int(np.sort(ways_in)[:2].sum())
        # Two parts of the source. The first is shut off from the node with the most links in.
        hub = np.arange(graph.n_nodes) == np.argmax(ways_in * leaders)
        part = narrowest_entry(graph, hub, leaders & ~hub)
        yield clocks_into(part, narrowest_entry(graph, part, leaders & ~part))
    if start.zealots is None and not start.is_random:
        # A part that holds the first node's opinion alone, and a part that holds none of it.
        alike = np.asarray(start.initial) == np.asarray(start.initial)[0]
        yield clocks_into(
            narrowest_entry(graph, ~alike, alike), narrowest_entry(graph, alike, ~alike)
        )
