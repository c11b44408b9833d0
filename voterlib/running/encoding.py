"""Laws, graphs and seeds in the form that the engines take."""

import hashlib
import math
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.arrays import Floats
from voterlib.engines.batch import Terms
from voterlib.engines.cache import is_engine_code
from voterlib.engines.clocks import Clock, ExponentialClock
from voterlib.engines.network import Network, fill_slots
from voterlib.engines.poisson_dual import Hops
from voterlib.engines.random import Stream
from voterlib.engines.schedules import SAME_INSTANT
from voterlib.inputs.base_law import Law
from voterlib.inputs.graphs import Circulant, Graph
from voterlib.inputs.laws import is_exponential
from voterlib.inputs.model import BOTH_ENDS, RULES, Model, Start, clock_rates, listed_ends
from voterlib.inputs.model import MAX_LINKS as MAX_LINKS
from voterlib.inputs.options import Option
from voterlib.running import law_identity
from voterlib.running.interrupts import call_kernel


def stream(seed: int, stop: NDArray[np.uint8] | None = None) -> Stream:
    """A generator of random numbers. An engine restarts it for each run, from the run's number."""
    state = np.zeros(36, np.uint64)[16:20]  # padded: no two threads may share a cache line
    key: Any = np.random.SeedSequence(seed).generate_state(3, np.uint64)
    return Stream(state, key, np.zeros(1, np.uint8) if stop is None else stop)


def derived_seed(*parts: object) -> int:
    """A seed below 2^48 from the text of these values. A change would orphan every store's runs."""
    return int.from_bytes(hashlib.sha256("|".join(map(str, parts)).encode()).digest()[:6])


def clock(law: Law) -> Clock:
    """The law as a clock, in its own unit of time."""
    clock_class = law_identity.clock_class(law)
    if is_engine_code(clock_class) and is_exponential(law):  # a user's own clock is always played
        return ExponentialClock.of(law)
    return clock_class.of(law)


def terms(start: Start, time_unit: float, weights: Collection[NDArray[Any]] = ()) -> Terms:
    """How runs start and stop. `weights` are those of the sums that `mean_time` asks for."""
    return Terms(
        chance=start.share,
        opinions=np.asarray([] if start.is_random else start.initial, np.int32),
        max_time=just_after(start.max_time or math.inf) / time_unit,
        n_opinions=start.n_opinions,
        weights=np.array(list(weights)) if weights else np.empty((0, 0)),
        zealots=np.empty(0, np.int32) if start.zealots is None else start.zealots,
    )


def just_after(times: Any) -> Any:
    """Times a little later, so that an event at one of them comes first, however it was rounded."""
    return times * (1 + SAME_INSTANT)


def network(
    graph: Graph, rule: str, weights: Floats | None = None, both_ways: bool = False
) -> Network:
    """The graph as arrays. `both_ways` lists a directed link at both its ends, for counting."""
    needs_no_tables = isinstance(graph, Circulant) and graph.is_complete and weights is None
    if needs_no_tables:
        ends, slots = np.empty((0, 2), np.uint32), np.empty((0, 2), np.uint32)
        first, degrees = np.zeros(1, np.uint32), graph.degrees
    else:
        ends = graph.edges.astype(np.uint32)
        first, slots = _slots(graph, rule, ends, both_ways)
        degrees = np.diff(first)
    net = Network(
        n=graph.n_nodes,
        clocks=graph.n_links if rule == "link" else graph.n_nodes,
        rule=RULES.index(rule),
        complete=needs_no_tables,
        degree=int(degrees[0]) if degrees.min() == degrees.max() else 0,
        ends=ends,
        first=first,
        slots=slots,
        rates=np.empty(0),
        top_rate=1.0,
        shares=np.empty(0),
        directed=graph.directed,
    )
    return net if weights is None else _weighted(net, graph, rule, weights)


def _slots(
    graph: Graph, rule: str, ends: NDArray[np.uint32], both_ways: bool
) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """The number of each node's first slot, and the slots. A slot is a row (neighbour, link)."""
    listed = BOTH_ENDS if both_ways else listed_ends(graph, rule)
    degrees = np.bincount(graph.edges[:, slice(*listed)].ravel(), minlength=graph.n_nodes)
    # On a directed graph a node with a clock may have no link to pick. It gets a slot to itself.
    without_link = (degrees == 0) & (rule != "link")
    degrees[without_link] = 1
    first = np.r_[0, np.cumsum(degrees)].astype(np.uint32)
    spare_rows = 1 if graph.directed else 0  # since a node with no slots reads the one after
    slots = np.zeros((first[-1] + spare_rows, 2), np.uint32)
    call_kernel(fill_slots, ends, first.copy(), slots, listed, show_progress=False)
    slots[first[:-1][without_link], 0] = np.flatnonzero(without_link)
    return first, slots


# What follows serves weights, variants and the dual engine.


def variant_terms(model: Model) -> dict[str, Any]:
    """The fields of `Terms` for a start from age zero, a reset at a change, and noise."""
    law = clock(model.law)
    if model.reset == "change" and not law.has_hazard():
        raise ValueError(f"{Option('reset', 'change')} needs a hazard, which {model.law!r} lacks")
    age_matters = type(law) is not ExponentialClock
    return {
        "from_age_zero": age_matters and model.ages == "zero",
        "reset_by_change": age_matters and model.reset == "change",
        "noise": model.noise * model.law.unit,
    }


def _weighted(net: Network, graph: Graph, rule: str, weights: Floats) -> Network:
    rates = clock_rates(graph, rule, weights)
    net = net._replace(rates=rates, top_rate=float(rates.max()))
    if rule == "link":
        return net
    link_of_slot = net.slots[: net.first[-1], 1]
    return net._replace(shares=_running_sums(weights[link_of_slot], net.first))


def _running_sums(values: Floats, first: NDArray[np.uint32]) -> Floats:
    """The running sum over each node's slots. One sum over all would lose the small weights."""
    sums, degrees = np.empty(len(values)), np.diff(first)
    for degree in np.unique(degrees):  # the slots of all nodes of one degree make a matrix
        slots: Any = first[:-1][degrees == degree, None] + np.arange(degree, dtype=np.uint32)
        sums[slots] = np.cumsum(values[slots], axis=1)
    return sums


def poisson_hops(model: Model, net: Network) -> tuple[Network, Hops]:
    """For the dual with exponential clocks: whom each node copies, and at what total rate.

    `Hops` gets one rate if all nodes have the same, and otherwise a rate for each node.
    """
    if model.rule == "voter":
        return net, Hops(net.rates if len(net.rates) else np.ones(1))
    link_share = 1.0 if net.directed else 0.5  # of a link's events, at which a given end copies
    if model.weights is None and net.degree:
        rate = link_share * net.degree if model.rule == "link" else 1.0
        return net, Hops(np.array([rate]))
    degrees = np.diff(net.first)
    if model.weights is None and model.rule == "link":
        return net, Hops(link_share * degrees)

    neighbours, links = net.slots[: net.first[-1]].T
    weights = np.ones(1) if model.weights is None else model.weights[links]
    slot_rates = weights * link_share if model.rule == "link" else weights / degrees[neighbours]
    shares = _running_sums(slot_rates, net.first)
    last_slots = net.first[1:].astype(np.int64) - 1
    node_rates = np.where(degrees > 0, shares[last_slots], 0.0)
    return net._replace(shares=shares), Hops(node_rates)
