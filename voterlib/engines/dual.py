"""The dual engine: T and the winner alone, from coalescing random walks.

Traced backwards, an opinion hops from the node that copied to the node that was copied, and an
equilibrium clock run backwards is the same clock. Deal the opinions in random order, and let L be
the length of their leading run of equal values. With a walker on every node, T is the first time
at which at most L walkers remain, and the winner is the leading value.
"""

import math
from typing import Any

import numpy as np
from numpy import int64, uint64
from numpy.typing import NDArray

from .batch import CENSORED, Terms
from .clocks import EXPONENTIAL, Clock, equilibrium, interval, wake
from .jit import inline, kernel
from .network import (
    LINK,
    VOTER,
    Network,
    carrier,
    neighbour,
    random_neighbour,
    rate,
    slots_of,
    update,
)
from .queue import earliest, heapify, new_queue, pop, replace
from .random import Stream, exponential, halted, pick, restart, uniform, word

NONE = -1


def needs_no_queue(net: Network, law: Clock) -> bool:
    """Whether all walkers hop without memory, at one rate, to a uniform neighbour."""
    return law.kind == EXPONENTIAL and not len(net.rates) and (net.degree > 0 or net.rule == VOTER)


def workspace(net: Network, law: Clock) -> tuple[Any, ...]:
    clocks, walkers = (0, 0) if needs_no_queue(net, law) else (net.clocks, net.n)
    place, occupant = np.empty(net.n, np.int32), np.empty(net.n, np.int32)
    return place, occupant, np.empty(clocks), np.empty(walkers, np.uint32), new_queue(walkers)


@kernel
def run(net: Network, law: Clock, terms: Terms, rng: Stream, work: Any, out: NDArray[Any]) -> None:
    place, occupant, due, _, _ = work
    for row in out:
        restart(rng, row.run)
        winner, enough = uniform(rng) < terms.chance, 1
        while enough < net.n and (uniform(rng) < terms.chance) == winner:
            enough += 1
        for node in range(net.n):
            place[node] = occupant[node] = node
        if len(due):
            row.time = _walk(net, law, rng, work, enough, terms.max_time)
        else:
            row.time = _walk_without_memory(net, rng, place, occupant, enough, terms.max_time)
        if halted(rng):
            return
        row.winner = winner if row.time < terms.max_time else CENSORED


@inline
def _hop(place: Any, occupant: Any, walker: int, origin: int, goal: int) -> bool:
    """Move a walker, and say whether it merged into another."""
    occupant[uint64(origin)] = NONE
    if occupant[uint64(goal)] != NONE:
        place[uint64(walker)] = NONE
        return True
    occupant[uint64(goal)], place[uint64(walker)] = walker, goal
    return False


@inline
def _next_event(
    net: Network, law: Clock, rng: Stream, due: Any, node: int, now: float
) -> tuple[float, int]:
    """Wake the clocks that can move a walker off this node, and return the first to fire."""
    slot, count = slots_of(net, node)
    end = slot + (1 if net.rule == VOTER else count)
    soonest, first = math.inf, 0
    while slot < end:
        other, link = neighbour(net, node, slot)
        clock = carrier(net, other, node, link)
        time = due[uint64(clock)]
        if time < now:
            speed = rate(net, clock)
            time = due[uint64(clock)] = now + wake(law, rng, (now - time) * speed)[1] / speed
        first = clock if time < soonest else first
        soonest = min(time, soonest)
        slot += 1
    return soonest, first


@inline
def _walk(net: Network, law: Clock, rng: Stream, work: Any, enough: int, max_time: float) -> float:
    """Queue each walker under the first event that may move it."""
    place, occupant, due, watched, queue = work
    for i in range(net.clocks):
        due[i] = equilibrium(law, rng) / rate(net, i)
    for i in range(net.n):
        queue.time[i + 1], watched[i] = _next_event(net, law, rng, due, i, 0.0)
    heapify(queue, net.n)
    now, size, walkers = 0.0, net.n, net.n
    while walkers > enough:
        now, walker = earliest(queue)
        if now >= max_time or halted(rng):
            break
        clock = int64(watched[uint64(walker)])
        if due[uint64(clock)] == now:  # else a walker that watched the same clock has played it
            due[uint64(clock)] = now + interval(law, rng) / rate(net, clock)
            source, target = update(net, clock, word(rng))
            mover = occupant[uint64(target)]
            if mover != NONE:
                walkers -= _hop(place, occupant, mover, target, source)
        node: Any = int64(place[uint64(walker)])
        if node == NONE:
            size = pop(queue, size)
        else:
            time, watched[uint64(walker)] = _next_event(net, law, rng, due, node, now)
            replace(queue, size, time, walker)
    return now


@inline
def _walk_without_memory(
    net: Network, rng: Stream, place: Any, occupant: Any, enough: int, max_time: float
) -> float:
    """Move a uniformly chosen walker at each step, keeping the live ones at the front."""
    hop_rate = net.degree / 2 if net.rule == LINK else 1.0
    now, walkers = 0.0, net.n
    while walkers > enough and now < max_time and not halted(rng):
        now += exponential(rng) / (walkers * hop_rate)
        walker = pick(word(rng), walkers)
        node = int64(place[uint64(walker)])
        if _hop(place, occupant, walker, node, random_neighbour(net, node, word(rng))):
            walkers -= 1
            place[walker] = place[walkers]
    return now
