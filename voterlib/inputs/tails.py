"""When silent clocks make the mean or the variance of T infinite.

A power-law clock stays silent from the start until t with probability of order t^-(alpha - 2). If
j silent clocks can block consensus, Pr(T > t) falls no faster than t^-j(alpha - 2): the *tail
index* of T is at most j(alpha - 2). The mean is infinite at index 1 or less, the variance at 2 or
less. Under the link rule the bound is the index itself; notebook 12 has the proof.
"""

import math
from typing import Any, NamedTuple

from voterlib.inputs.bottlenecks import smallest_cut
from voterlib.inputs.laws import PowerLaw
from voterlib.inputs.model import Model


class InfiniteMeanWarning(UserWarning):
    """The mean consensus time of the model is known to be infinite."""


class Tail(NamedTuple):
    bound: float = math.inf  # on the tail index of T
    reason: str = ""


def tail_bound(graph: Any, law: Any, *, rule: str = "link", initial: Any = 0.5) -> Tail:
    """A proved upper bound on the tail index of T, and its reason; infinite if none is known."""
    return tail_of(Model.checked(graph, law, rule, initial, None, None))


def tail_of(model: Model) -> Tail:
    graph, share = model.graph, model.start.share
    if not isinstance(model.law, PowerLaw) or share in (0, 1):
        return Tail()
    if model.rule == "voter":
        count, what = 2, "nodes that disagree"
    elif model.rule == "link":
        count, what = smallest_cut(graph), "links across a cut"
    elif graph.is_complete:
        count, what = graph.n_nodes, "nodes"
    else:  # a set of nodes that splits the graph need be no larger than a set of links that does
        count, what = smallest_cut(graph), "nodes at a bottleneck"
        if not model.start.is_random and round(min(share, 1 - share) * graph.n_nodes) <= count:
            return Tail()  # those nodes might be the whole minority
    what = what.replace("s ", " ", 1) if count == 1 else what
    bound = round(count * (model.law.alpha - 2), 12)
    reason = (
        f"{count} silent {what} can block consensus, so Pr(T > t) falls no faster than t^-{bound:g}"
    )
    return Tail(bound, reason)
