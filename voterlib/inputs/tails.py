"""When silent clocks make the mean or the variance of T infinite.

T is the consensus time. Its *tail index* is the b for which Pr(T > t) falls as t^-b. A clock is
*silent* for as long as it has no event. `tail_bound` gives the argument that joins the two.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from voterlib.inputs.bottlenecks import (
    directed_links,
    least_possible_cut,
    narrowest_entry,
    reachable,
    smallest_cut,
    source_groups,
)
from voterlib.inputs.laws import Empirical
from voterlib.inputs.model import Model
from voterlib.inputs.separators import Separator, smallest_separator
from voterlib.inputs.start import FREE


class InfiniteMeanWarning(UserWarning):
    """The mean consensus time of the model is known to be infinite.

    It is given before the runs start, if the tail index of the consensus time is proved to be 1 or
    less and there is no `max_time`. Every run still ends, but a few may take very long, and their
    average never settles. Set `max_time` to censor the long runs, and read the median.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", vl.InfiniteMeanWarning)
    ...     vl.simulate(vl.ring(10), vl.PowerLaw(2.5))
    Traceback (most recent call last):
    voterlib.inputs.tails.InfiniteMeanWarning: the mean consensus time is infinite: 2 silent ...
    """


class Tail(NamedTuple):
    """An upper bound on the tail index of the consensus time, with its reason.

    Parameters
    ----------
    bound : float, default inf
        The bound. It is infinite if none is known.
    reason : str, default ""
        Which silent clocks block consensus, in words. It is empty if no bound is known.
    """

    bound: float = math.inf
    reason: str = ""


@dataclass(frozen=True)
class Blockers:
    """Clocks that block consensus for as long as all of them are silent."""

    count: int = 0  # 0 if no such clocks are known
    carrier: str = ""  # what each clock is on: "link" or "node"
    place: str = ""  # where they are, such as "across a cut"

    def __str__(self) -> str:
        noun = self.carrier if self.count == 1 else f"{self.carrier}s"
        return f"{self.count} silent {noun} {self.place}".strip()


def tail_bound(
    graph: Any, law: Any, *, rule: str = "link", initial: Any = 0.5, **variant: Any
) -> Tail:
    """Give a proved upper bound on the tail index of the consensus time T, without simulating.

    The tail index is the b for which Pr(T > t) falls as t^-b. The mean of T is infinite if b is 1
    or less, and its variance if b is 2 or less.

    Parameters
    ----------
    graph : Graph, networkx.Graph or SciPy sparse array
        The network, which must be connected.
    law : Law or SciPy distribution
        The law of the intervals between a clock's events. Only a power-law tail gives a bound.
    rule : {"link", "voter", "invasion"}, default "link"
        The update rule. The clocks are on the links under the first, and on the nodes otherwise.
    initial : float, array_like or mapping, default 0.5
        The chance that a node starts with opinion 1, or each node's opinion.
    **variant : dict
        Departures from the paper's model: `ages="zero"` if every clock has just fired,
        `reset="change"` if only a change of opinion resets a node's clock, the number of
        `opinions`, `zealots` as a mapping from labels to opinions, and the rate of `noise`.

    Returns
    -------
    Tail
        The named pair of the `bound` and its `reason` in words. Where no bound is known, these are
        infinity and the empty text. The reason says "falls as" if b is proved to equal the bound.

    Raises
    ------
    TypeError, ValueError
        If an argument is not valid, or the graph is not connected.

    Notes
    -----
    A power-law clock in equilibrium has no event before time t with a chance of order
    t^-(alpha - 2). If the nodes cannot agree while j such clocks stay silent, then Pr(T > t) falls
    no faster than t^-j(alpha - 2), so b is at most j(alpha - 2). For clocks that start from age
    zero, alpha - 1 takes the place of alpha - 2.

    In the paper's model, j is the least number of links whose loss splits the graph, and b equals
    j(alpha - 2). Notebook 12 has the proof. On a graph of over 1000 links not every cut is
    searched, so the bound may be higher than b; but a cut of one or two links is always found.
    Under the voter rule, b equals 2(alpha - 2) on every undirected graph, as that notebook also
    proves. Under the invasion rule, that b equals its bound is only a conjecture.

    For the variants, only upper bounds are known. From age zero, b can lie far below its bound if
    alpha is 2 or less. With zealots or directed links, j depends on the rule. A *source* is a group
    of nodes that can all reach each other, and copy nobody outside the group.

    - Under the link or the invasion rule, consensus is blocked while a part of the graph gets no
      opinion from the zealots or the source, or while two parts that disagree get none from
      outside. Under the link rule, j is the least number of links that lead into such parts. Under
      the invasion rule, it is the number of nodes that those links come from.
    - Under the voter rule, j is 1 if some other node can start in disagreement with the zealots or
      the source. Otherwise it is 2.

    Under the invasion rule, no bound is known in three cases, unless the graph is complete and has
    no zealots:

    - with reset="change";
    - on a directed graph with an `initial` array;
    - on an undirected graph without zealots, if an `initial` array leaves no more nodes outside the
      largest opinion than it takes links to split the graph.

    Examples
    --------
    >>> tail = vl.tails.tail_bound(vl.ring(10), vl.PowerLaw(2.75))
    >>> tail.bound
    1.5
    >>> tail.reason
    '2 silent links across a cut can block consensus, so Pr(T > t) falls as t^-1.5'
    """
    model = Model.checked(graph, law, rule, initial, max_time=None, weight=None, **variant)
    return tail_of(model)


def tail_of(model: Model) -> Tail:
    """The `tail_bound` of a checked model."""
    if model.law.tail == math.inf or model.start.is_unanimous or model.noise:
        return Tail()
    return tail_from_blockers(model, find_blockers(model))


def tail_from_blockers(model: Model, blockers: Blockers) -> Tail:
    """The bound that these clocks give."""
    if model.law.tail == math.inf or not blockers.count:
        return Tail()
    index_of_one_clock = model.law.tail if model.ages == "zero" else model.law.tail - 1
    bound = round(blockers.count * index_of_one_clock, 12)  # so that a bound of 1 or 2 is exact
    falls = "as" if blockers.count == _proved_blockers(model) else "no faster than"
    return Tail(bound, f"{blockers} can block consensus, so Pr(T > t) falls {falls} t^-{bound:g}")


def _proved_blockers(model: Model) -> int:
    """How many silent clocks it is proved to take to block consensus; 0 where no proof applies.

    Both proofs need undirected links, and clocks in equilibrium that ignore the opinions.
    """
    if model.graph.directed or model.rule == "invasion":
        return 0
    if model.rule == "voter":  # its walkers do not care how many opinions there are
        return 2 if model.variant.keys() <= {"opinions"} else 0
    return 0 if model.variant else least_possible_cut(model.graph)


def has_finite_variance(model: Model) -> bool:
    """Whether the variance of T is known to be finite. False means unknown, or infinite.

    Whenever all clocks are young at once, consensus has a fixed chance to follow soon. So the tail
    of T is no heavier than that of one clock's equilibrium wait. A reset at a change breaks this
    for power laws: a node that fires and keeps its opinion only grows older.
    """
    if isinstance(model.law, Empirical) and model.graph.directed:
        return False  # with fixed intervals and no coin, opinions can go round a cycle for ever
    if model.law.tail == math.inf:
        return True
    if model.reset == "change":
        return False
    return round(max(_proved_blockers(model), 1) * (model.law.tail - 1), 12) > 2


def find_blockers(model: Model) -> Blockers:
    """The fewest clocks that are known to block consensus while they are silent."""
    graph, start, rule = model.graph, model.start, model.rule
    if rule == "voter":
        _, dissenters = _leaders_and_dissenters(model)
        if not dissenters.any():
            return Blockers(2, "node", "that disagree")
        leaders = "source" if start.zealots is None else "zealots"
        return Blockers(1, "node", f"against the {leaders}")

    if rule == "link":
        if start.zealots is not None or graph.directed:
            count = min(_ways_to_shut_off(model), default=0)
            return Blockers(count, "link", "into a part of the graph")
        return Blockers(smallest_cut(graph), "link", "across a cut")

    return _invasion_blockers(model)


def _invasion_blockers(model: Model) -> Blockers:
    graph, start = model.graph, model.start
    if graph.is_complete and start.zealots is None:
        return Blockers(graph.n_nodes, "node")
    if model.reset == "change":
        return Blockers()  # others go on converting the silent nodes, which resets their clocks
    if graph.directed and not start.is_random:
        return Blockers()  # the silent nodes might be those that had to spread the dissent
    if start.zealots is not None or graph.directed:
        return Blockers(min(_ways_to_shut_off(model), default=0), "node", "at a bottleneck")
    # A set of nodes that splits the graph need be no larger than a set of links that does.
    count = smallest_cut(graph)
    if start.is_random and model.law.tail < math.inf:
        count = separator_of(model).found
    if not start.is_random:
        minority = graph.n_nodes - np.unique_counts(start.initial).counts.max()
        if minority <= count:
            return Blockers()  # the silent nodes might be the whole minority
    return Blockers(count, "node", "at a bottleneck")


def separator_of(model: Model) -> Separator:
    """How few silent nodes block consensus under the invasion rule, on an undirected graph."""
    if model.graph.is_complete:
        return Separator(model.graph.n_nodes, model.graph.n_nodes)
    two_give_infinite_variance = 2 * (model.law.tail - 1) <= 2
    return smallest_separator(model.graph, search_flows=two_give_infinite_variance)


def _leaders_and_dissenters(model: Model) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Two masks of nodes. The *leaders* copy nobody else: the zealots, or the graph's one source.

    The *dissenters* are the other nodes whose first opinion may differ from the leaders' last.
    """
    graph, start = model.graph, model.start
    if start.zealots is not None:
        leaders = start.zealots != FREE
    elif graph.directed:
        leaders = graph.strong_component == source_groups(graph)[0]
    else:
        leaders = np.ones(graph.n_nodes, bool)
    if start.is_random:
        return leaders, ~leaders
    opinions = np.asarray(start.initial) if start.zealots is None else start.zealots
    leaders_opinions = np.unique(opinions[leaders])
    if len(leaders_opinions) > 1:  # any of them may win
        return leaders, ~leaders
    return leaders, ~leaders & (start.initial != leaders_opinions[0])


def _ways_to_shut_off(model: Model) -> Iterator[int]:
    """Numbers of clocks whose silence leaves two parts that differ, and copy nobody outside."""
    graph, start = model.graph, model.start
    leaders, dissenters = _leaders_and_dissenters(model)
    if graph.is_complete:  # whose links are not listed
        if dissenters.any():
            yield graph.n_nodes - 1 if model.rule == "link" else int(leaders.sum())
        return

    links = directed_links(graph)
    senders, receivers = links.T
    links_into_node = np.bincount(receivers, minlength=graph.n_nodes)

    def clocks_into(*parts: NDArray[np.bool_]) -> int:
        """How many clocks can bring an opinion into one of these parts from outside it."""
        outside_senders = np.concatenate([senders[~p[senders] & p[receivers]] for p in parts])
        if model.rule == "link":
            return len(outside_senders)
        return len(np.unique(outside_senders))

    if dissenters.any():  # shut off one dissenter from the leaders, or a part that holds one
        yield int(links_into_node[dissenters].min())
        part = narrowest_entry(graph, leaders, dissenters)
        # With a given start, the dissent must be able to take over the whole part.
        links_within_part = links[part[senders] & part[receivers]]
        if reachable(links_within_part, part & dissenters)[part].all():
            yield clocks_into(part)
        if model.rule == "invasion":
            yield int(leaders.sum())
    if start.zealots is not None:
        return

    if not start.is_random:
        # Shut off a part that holds the first node's opinion alone, and one that holds none of it.
        alike = np.asarray(start.initial) == np.asarray(start.initial)[0]
        yield clocks_into(
            narrowest_entry(graph, ~alike, alike), narrowest_entry(graph, alike, ~alike)
        )
    elif leaders.sum() > 1:
        yield int(np.sort(links_into_node)[:2].sum())  # shut off two single nodes
        # Or two parts of the source. The first is shut off from the leader with the most links in.
        hub = np.arange(graph.n_nodes) == np.argmax(np.where(leaders, links_into_node, 0))
        part = narrowest_entry(graph, hub, leaders & ~hub)
        yield clocks_into(part, narrowest_entry(graph, part, leaders & ~part))
