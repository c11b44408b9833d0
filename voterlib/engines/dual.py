"""The dual engine: T and the winner alone, from coalescing random walks.

Traced backwards, an opinion hops from the node that copied to the node that was copied, and an
equilibrium clock run backwards is the same clock. Deal the opinions in random order, and let L be
the length of their leading run of equal values. With a walker on every node, T is the first time
at which at most L walkers remain, and the winner is the leading value.

Asked for sums, it walks on to a single walker, so that they can average over L.
"""

import math
from typing import Any

import numpy as np
from numpy import int64, uint64
from numpy.typing import NDArray

from .batch import CENSORED, Terms, deal, new_tally, settle
from .clocks import EXPONENTIAL, POWER, Clock, equilibrium, interval, wake
from .jit import inline, kernel
from .machine import prefetch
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
from .queue import Queue, earliest, heapify, new_queue, pop, replace
from .random import Stream, exponential, halted, pick, restart, word

NONE = -1
NODE, CLOCK, GOAL = range(3)  # a walker's place, the clock it waits for, and where that may lead
FITS_IN_CACHE = 30_000  # links


def workspace(net: Network, law: Clock) -> tuple[Any, ...]:
    """Walkers that hop without memory, at one rate, to a uniform neighbour need no queue."""
    alike = not len(net.rates) and (net.degree > 0 or net.rule == VOTER)
    clocks, queued = (0, 0) if alike and law.kind == EXPONENTIAL else (net.clocks, net.n)
    walkers, occupant = np.empty((net.n, 3), np.int32), np.empty(net.n, np.int32)
    return walkers, occupant, np.empty(clocks), new_queue(queued), new_tally(net.n)


@kernel
def run(net: Network, law: Clock, terms: Terms, rng: Stream, work: Any, out: NDArray[Any]) -> None:
    walkers, occupant, due, _, until = work
    for row in out:
        restart(rng, row.run)
        if len(terms.opinions):  # each its own, on a graph whose nodes are all alike
            winner, enough = int64(terms.opinions[pick(word(rng), net.n)]), 1
        else:
            winner, enough = deal(terms, rng), 1
            while enough < net.n and deal(terms, rng) == winner:
                enough += 1
        for node in range(net.n):
            walkers[node, NODE] = occupant[node] = node
        fewest = 1 if len(terms.weights) else enough
        # The same call in two branches: the compiler strips from the first what it cannot need.
        if not len(due):
            end, row.flips = _walk_without_memory(net, rng, work, fewest, terms.max_time)
        elif (
            net.rule == LINK
            and law.kind == POWER
            and not (len(net.rates) or net.complete or net.directed)
        ):  # noqa: SIM114
            end, row.flips = _walk(net, law, rng, work, fewest, terms.max_time)
        else:
            end, row.flips = _walk(net, law, rng, work, fewest, terms.max_time)
        if halted(rng):
            return
        row.time = until[enough + 1] if until[enough + 1] or enough == net.n else end
        row.winner = winner if row.time < terms.max_time else CENSORED
        if end >= terms.max_time:
            until[2] = math.inf  # the sums are censored, even if T is not
        settle(terms, row, until)


@inline
def _hop(walkers: Any, occupant: Any, walker: int, origin: int, goal: int) -> bool:
    """Move a walker, and say whether it merged into another."""
    occupant[uint64(origin)] = NONE
    if occupant[uint64(goal)] != NONE:
        walkers[uint64(walker), NODE] = NONE
        return True
    occupant[uint64(goal)], walkers[uint64(walker), NODE] = walker, goal
    return False


@inline
def _schedule(
    net: Network, law: Clock, rng: Stream, due: Any, walkers: Any, walker: Any, now: float
) -> float:
    """Wake the clocks that can move a walker, and make it wait for the first to fire."""
    node = int64(walkers[walker, NODE])
    slot, count = slots_of(net, node)
    end = slot + (1 if net.rule == VOTER else count)
    soonest, best = math.inf, slot
    while slot < end:
        other, link = neighbour(net, node, slot)
        clock = carrier(net, other, node, link)
        time = due[uint64(clock)]
        if time < now:
            speed = rate(net, clock)
            time = due[uint64(clock)] = now + wake(law, rng, (now - time) * speed)[1] / speed
        best = slot if time < soonest else best
        soonest = min(time, soonest)
        slot += 1
    goal, link = neighbour(net, node, best)
    walkers[walker, CLOCK], walkers[walker, GOAL] = carrier(net, goal, node, link), goal
    return soonest


@inline
def _walk(net: Network, law: Clock, rng: Stream, work: Any, enough: int, max_time: float) -> Any:
    """Queue each walker under the first event that may move it."""
    walkers, occupant, due, queue, until = work
    for i in range(net.clocks):
        if halted(rng):
            return 0.0, 0
        due[i] = equilibrium(law, rng) / rate(net, i)
    for i in range(net.n):
        if halted(rng):
            return 0.0, 0
        queue.time[i + 1] = _schedule(net, law, rng, due, walkers, uint64(i), 0.0)
    heapify(queue, net.n, rng)
    now, moves, size, left = 0.0, 0, net.n, net.n
    while left > enough:
        now, walker = earliest(queue)
        until[uint64(left)] = now
        if now >= max_time or halted(rng):
            break
        if len(net.ends) > FITS_IN_CACHE and net.rule == LINK:
            _look_ahead(net, work, queue, size)
        clock = int64(walkers[uint64(walker), CLOCK])
        if due[uint64(clock)] == now:  # else a walker that waited for the same clock has played it
            due[uint64(clock)] = now + interval(law, rng) / rate(net, clock)
            source, target = update(net, clock, word(rng))
            mover = occupant[uint64(target)]
            if mover != NONE:
                left -= _hop(walkers, occupant, mover, target, source)
                moves += 1
        if walkers[uint64(walker), NODE] == NONE:
            size = pop(queue, size)
        else:
            replace(
                queue, size, _schedule(net, law, rng, due, walkers, uint64(walker), now), walker
            )
    return now, moves


@inline
def _look_ahead(net: Network, work: Any, queue: Queue, size: int) -> None:
    """Load what the next walkers will read, one pointer further at each level up the heap."""
    walkers, occupant, due, _, _ = work
    for i in range(8, min(16, size + 1)):
        prefetch(walkers, 3 * int64(queue.item[i]) + 1)
    for i in range(4, min(8, size + 1)):
        clock, goal = int64(walkers[queue.item[i], CLOCK]), int64(walkers[queue.item[i], GOAL])
        prefetch(net.slots, 2 * slots_of(net, goal)[0])
        prefetch(net.ends, 2 * clock)
        prefetch(occupant, goal)
    for i in range(2, min(4, size + 1)):
        node, goal = int64(walkers[queue.item[i], NODE]), int64(walkers[queue.item[i], GOAL])
        prefetch(occupant, node)
        prefetch(net.slots, 2 * slots_of(net, node)[0])
        slot, count = slots_of(net, goal)
        for j in range(slot, slot + min(count, 8)):
            prefetch(due, neighbour(net, goal, j)[1])


@inline
def _walk_without_memory(net: Network, rng: Stream, work: Any, enough: int, max_time: float) -> Any:
    """Move a uniformly chosen walker at each step, keeping the live ones at the front."""
    hop_rate = net.degree / (1 if net.directed else 2) if net.rule == LINK else 1.0
    walkers, occupant, _, _, until = work
    now, moves, left = 0.0, 0, net.n
    while left > enough and now < max_time and not halted(rng):
        now += exponential(rng) / (left * hop_rate)
        until[uint64(left)] = now
        moves += 1
        walker = pick(word(rng), left)
        node = int64(walkers[uint64(walker), NODE])
        if _hop(walkers, occupant, walker, node, random_neighbour(net, node, word(rng))):
            left -= 1
            walkers[walker, NODE] = walkers[left, NODE]
    return now, moves
