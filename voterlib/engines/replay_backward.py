"""T and the winner of a replay, from coalescing walkers on the reversed record.

Traced backwards, an opinion hops from the node that copied to the node that was copied. Deal the
opinions independently, and let L be the length of their leading run of equal values. With a walker
on every node, the time until at most L walkers remain has the law of T, and the winner is the
leading value. This needs only that the contacts look alike from every instant, which a uniformly
random start ensures; docs/contacts.md has the argument.

The record arrives already reversed, so time rises here. Only the contacts of nodes that hold a
walker are looked at, and on a large network those are few.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy import int64, uint64
from numpy.typing import NDArray

from .batch import CENSORED, Terms, begin
from .jit import inline, kernel, outline
from .network import Network, neighbour, slots_of
from .queue import Queue, earliest, heapify, new_queue, pop, push, replace
from .random import Stream, exponential, halted, pick, uniform, word
from .record import (
    ACTIVITY,
    DRAWN,
    RECORDED,
    RENEWAL,
    Drawing,
    Loop,
    Record,
    draw_contacts,
    first_at_least,
    link_update,
    merge_stamp,
    new_drawing,
    new_loop,
    renewal_interval,
    renewal_wait,
)

NONE = -1


class Walkers(NamedTuple):
    node: NDArray[np.int64]  # of each walker; NONE once it has merged into another
    occupant: NDArray[np.int64]  # the walker on each node, or NONE
    awaited: NDArray[np.int64]  # by each walker: an entry of its node's diary, or a link
    queue: Queue
    opinion: NDArray[np.uint8]


class Diaries(NamedTuple):
    """For each node, in order of time, the contacts of a loop at which it may copy."""

    bounds: NDArray[np.int64]  # node x has entries bounds[x] to bounds[x + 1]
    stamps: NDArray[np.int32]  # of each entry
    contacts: NDArray[np.int32]  # of each entry
    partners: NDArray[np.int32]  # the node at the other end of each entry's contact
    onward: NDArray[np.int32]  # the partner's first entry after that contact


class Ties(NamedTuple):
    """The contacts of the current stamp that have been given a place in its random order."""

    queue: Queue  # those still to be played, by their places, which lie between 0 and 1
    placed_at: NDArray[np.int64]  # the step at which each contact of the loop was last placed
    woken: NDArray[np.int64]  # the walkers that have a contact at this stamp


def workspace(net: Network, record: Record) -> tuple[Any, ...]:
    node, occupant, awaited, woken = np.empty((4, net.n), np.int64)
    walkers = Walkers(node, occupant, awaited, new_queue(net.n), np.empty(net.n, np.uint8))
    if record.timing == RENEWAL:
        return walkers, np.empty(net.clocks)
    rows = len(record.links)
    diaries = Diaries(np.empty(net.n + 1, np.int64), *np.empty((4, 2 * rows), np.int32))
    if record.timing == ACTIVITY:
        return walkers, diaries, new_loop(record)
    drawing = new_drawing(rows, net.clocks) if record.timing in DRAWN else new_drawing(0, 0)
    ties = Ties(new_queue(rows), np.empty(rows, np.int64), woken)
    return walkers, diaries, new_loop(record), drawing, ties


def run(net: Network, record: Record, terms: Terms, rng: Stream, work: Any, out: Any) -> None:
    walk = {RENEWAL: _walk_renewal, ACTIVITY: _walk_activity}.get(record.timing, _walk_loop)
    walk(net, record, terms, rng, out, *work)


@outline
def _begin_walk(terms: Terms, rng: Stream, row: Any, walkers: Walkers) -> int:
    """Put a walker on every node, note the winner, and return L: how few walkers are enough."""
    opinion = walkers.opinion
    begin(terms, rng, row, opinion)
    row.winner, enough = opinion[0], 1
    while enough < len(opinion) and opinion[enough] == opinion[0]:
        enough += 1
    for node in range(len(opinion)):
        walkers.node[node] = walkers.occupant[node] = node
    return enough


@inline
def _finish_walk(terms: Terms, row: Any, time: float) -> None:
    row.time = time
    if time >= terms.max_time:
        row.winner = CENSORED


@inline
def _hop(walkers: Walkers, walker: int, goal: int) -> bool:
    """Move a walker, and say whether it merged into another."""
    walkers.occupant[walkers.node[walker]] = NONE
    if walkers.occupant[goal] != NONE:
        walkers.node[walker] = NONE
        return True
    walkers.node[walker], walkers.occupant[goal] = goal, walker
    return False


@outline
def _fill_diaries(net: Network, rng: Stream, loop: Loop, stamps: int, diaries: Diaries) -> None:
    """Enter each contact at both its ends, or a directed one at its receiver alone."""
    bounds, first_side = diaries.bounds, int64(net.directed)
    for node in range(net.n + 1):
        bounds[node] = 0
    for link in loop.links:
        for side in range(first_side, 2):
            bounds[net.ends[link, side]] += 1
    for node in range(net.n):
        bounds[node + 1] += bounds[node]
    # Each bound is now the end of a diary. Filling from the back moves it to the beginning.
    for stamp in range(stamps - 1, -1, -1):
        if halted(rng):
            return
        for contact in range(loop.bounds[stamp], loop.bounds[stamp + 1]):
            link = loop.links[contact]
            for side in range(first_side, 2):
                entry, partner = bounds[net.ends[link, side]] - 1, net.ends[link, 1 - side]
                diaries.stamps[entry], diaries.contacts[entry] = stamp, contact
                diaries.partners[entry], diaries.onward[entry] = partner, bounds[partner]
            for side in range(first_side, 2):
                bounds[net.ends[link, side]] -= 1


@outline
def _draw_loop(record: Record, rng: Stream, drawing: Drawing, loop: Loop, start: float) -> Any:
    """Draw a whole loop that begins at the start, and return its number of stamps."""
    draw_contacts(record, rng, drawing, start)
    stamps, queued = int64(0), len(record.opening)
    while queued and not halted(rng):
        queued = merge_stamp(record, drawing, start, loop, stamps, queued)
        stamps += 1
    return stamps


@inline
def _open_diary(walkers: Walkers, diaries: Diaries, walker: int, stamp: int) -> None:
    """Make a walker await its node's first entry at this stamp or later."""
    node = walkers.node[walker]
    first, end = diaries.bounds[node], diaries.bounds[node + 1]
    walkers.awaited[walker] = first_at_least(diaries.stamps, first, end, stamp)


@inline
def _awaited_step(
    walkers: Walkers, diaries: Diaries, walker: int, pass_step: int, stamps: int
) -> float:
    """The step of a walker's awaited entry, as the queue keeps it.

    The current pass began at `pass_step`. Past the end of its diary, a walker awaits the next pass.
    """
    node = walkers.node[walker]
    first, end = diaries.bounds[node], diaries.bounds[node + 1]
    if first == end:  # this node copies nobody, so the walker stays for ever
        return math.inf
    if walkers.awaited[walker] == end:
        walkers.awaited[walker] = first
        pass_step += stamps
    return float(pass_step + diaries.stamps[walkers.awaited[walker]])


@inline
def _pass_lone_contact(
    net: Network, rng: Stream, walkers: Walkers, diaries: Diaries, walker: int
) -> None:
    """Play a contact that is alone at its stamp, and has no walker at its other end."""
    entry, node = uint64(walkers.awaited[walker]), walkers.node[walker]
    moves = net.directed | (word(rng) & uint64(1) == 1)
    goal = int64(diaries.partners[entry]) if moves else node
    walkers.awaited[walker] = int64(diaries.onward[entry]) if moves else int64(entry) + 1
    walkers.occupant[node] = NONE
    walkers.node[walker], walkers.occupant[goal] = goal, walker


@inline
def _place_contacts(
    rng: Stream,
    walkers: Walkers,
    diaries: Diaries,
    ties: Ties,
    walker: int,
    stamp: int,
    step: int,
    reached: float,
    pending: int,
) -> int:
    """Give a place to each contact that a walker's node has at this stamp, unless it has one.

    Places are independent and uniform, so one may be drawn as late as this. A contact that falls
    before the place `reached` met no walker, and did nothing. Return how many are to be played.
    """
    entry, end = walkers.awaited[walker], diaries.bounds[walkers.node[walker] + 1]
    while entry < end and diaries.stamps[entry] == stamp:
        contact = int64(diaries.contacts[entry])
        if ties.placed_at[contact] != step:
            ties.placed_at[contact] = step
            place = uniform(rng)
            if place >= reached:
                pending = push(ties.queue, pending, place, contact)
        entry += 1
    walkers.awaited[walker] = entry
    return pending


@inline
def _play_stamp(
    net: Network,
    rng: Stream,
    walkers: Walkers,
    diaries: Diaries,
    loop: Loop,
    ties: Ties,
    stamp: int,
    step: int,
    queued: int,
) -> int:
    """Play the contacts of a stamp that touch a walker, in a fresh random order.

    The walkers that await it go from the queue to `ties.woken`. Return their number.
    """
    woken, pending = 0, int64(0)
    while woken < queued and earliest(walkers.queue)[0] == step:
        walker = ties.woken[woken] = earliest(walkers.queue)[1]
        pop(walkers.queue, queued - woken)
        woken += 1
        pending = _place_contacts(rng, walkers, diaries, ties, walker, stamp, step, 0.0, pending)
    while pending and not halted(rng):
        place, contact = earliest(ties.queue)
        pending = pop(ties.queue, pending)
        source, target = link_update(net, loop.links[contact], word(rng))
        walker = walkers.occupant[target]
        if walker != NONE and not _hop(walkers, walker, source):
            _open_diary(walkers, diaries, walker, stamp)
            pending = _place_contacts(
                rng, walkers, diaries, ties, walker, stamp, step, place, pending
            )
    return woken


@kernel
def _walk_loop(
    net: Network,
    record: Record,
    terms: Terms,
    rng: Stream,
    out: Any,
    walkers: Walkers,
    diaries: Diaries,
    loop: Loop,
    drawing: Drawing,
    ties: Ties,
) -> None:
    """Go from one stamp at which a walker may move to the next.

    A *step* counts stamps without wrapping round the loop. The count goes on from run to run, so
    that the places of one run are never taken for those of another.
    """
    queue, stamps, pass_step = walkers.queue, len(loop.times), int64(0)
    if record.timing == RECORDED:
        _fill_diaries(net, rng, loop, stamps, diaries)
    for contact in range(len(loop.links)):
        ties.placed_at[contact] = NONE
    for row in out:
        enough = _begin_walk(terms, rng, row, walkers)
        start = now = uniform(rng) * record.period
        if record.timing != RECORDED:
            stamps = _draw_loop(record, rng, drawing, loop, start)
            if not halted(rng):
                _fill_diaries(net, rng, loop, stamps, diaries)
        stamp = first_at_least(loop.times, int64(0), stamps, start)
        left, passes = net.n, 0
        for walker in range(net.n):
            if halted(rng):
                return
            _open_diary(walkers, diaries, walker, stamp)
            queue.time[walker + 1] = _awaited_step(walkers, diaries, walker, pass_step, stamps)
        heapify(queue, left)

        while left > enough:
            if halted(rng):
                return
            step, walker = int64(earliest(queue)[0]), earliest(queue)[1]
            if step >= pass_step + stamps:
                pass_step, passes = pass_step + stamps, passes + 1
            stamp = step - pass_step
            now = passes * record.period + loop.times[stamp]
            if now - start >= terms.max_time:
                break

            alone = loop.bounds[stamp + 1] == loop.bounds[stamp] + 1
            if alone and walkers.occupant[diaries.partners[walkers.awaited[walker]]] == NONE:
                _pass_lone_contact(net, rng, walkers, diaries, walker)
                awaited = _awaited_step(walkers, diaries, walker, pass_step, stamps)
                replace(queue, left, awaited, walker)
            else:
                woken = _play_stamp(net, rng, walkers, diaries, loop, ties, stamp, step, left)
                left -= woken
                for i in range(woken):
                    walker = ties.woken[i]
                    if walkers.node[walker] != NONE:
                        awaited = _awaited_step(walkers, diaries, walker, pass_step, stamps)
                        left = push(queue, left, awaited, walker)
        _finish_walk(terms, row, now - start)
        pass_step += stamps


@inline
def _await_link(
    net: Network, record: Record, rng: Stream, walkers: Walkers, due: Any, walker: int, now: float
) -> float:
    """Bring the clocks that can move a walker up to date, and return when the first one fires."""
    node, soonest, awaited = walkers.node[walker], math.inf, 0
    first, count = slots_of(net, node)
    for slot in range(first, first + count):
        link = neighbour(net, node, slot)[1]
        time = due[uint64(link)]
        while time < now and not halted(rng):
            time += renewal_interval(record, rng, link)
        due[uint64(link)] = time
        awaited = link if time < soonest else awaited
        soonest = min(time, soonest)
    walkers.awaited[walker] = awaited
    return soonest


@kernel
def _walk_renewal(
    net: Network, record: Record, terms: Terms, rng: Stream, out: Any, walkers: Walkers, due: Any
) -> None:
    """Queue each walker under the next contact of its node. Other links' clocks fall behind."""
    queue = walkers.queue
    for row in out:
        enough = _begin_walk(terms, rng, row, walkers)
        for link in range(net.clocks):
            if halted(rng):
                return
            due[link] = renewal_wait(record, rng, link)
        now, left, queued = 0.0, net.n, net.n
        for walker in range(net.n):
            queue.time[walker + 1] = _await_link(net, record, rng, walkers, due, walker, now)
        heapify(queue, queued)
        while left > enough:
            if halted(rng):
                return
            now, walker = earliest(queue)
            if now >= terms.max_time:
                break
            link = walkers.awaited[walker]
            if due[link] == now:  # or else the walker at its other end has played this contact
                due[link] = now + renewal_interval(record, rng, link)
                source, target = link_update(net, link, word(rng))
                mover = walkers.occupant[target]
                if mover != NONE and _hop(walkers, mover, source):
                    left -= 1
            if walkers.node[walker] == NONE:
                queued = pop(queue, queued)
            else:
                time = _await_link(net, record, rng, walkers, due, walker, now)
                replace(queue, queued, time, walker)
        _finish_walk(terms, row, now)


@inline
def _entries(diaries: Diaries, node: int) -> int:
    return diaries.bounds[node + 1] - diaries.bounds[node]


@kernel
def _walk_activity(
    net: Network,
    record: Record,
    terms: Terms,
    rng: Stream,
    out: Any,
    walkers: Walkers,
    diaries: Diaries,
    loop: Loop,
) -> None:
    """Skip the contacts that move no walker: each is a uniform entry of all the diaries.

    The number skipped is therefore geometric. The walker that moves is drawn in proportion to its
    node's entries, by a race of exponential times that have nothing to do with the record's time.
    """
    queue, rows = walkers.queue, len(loop.links)
    _fill_diaries(net, rng, loop, len(loop.times), diaries)
    for row in out:
        enough = _begin_walk(terms, rng, row, walkers)
        if halted(rng):
            return
        start = now = uniform(rng) * record.period
        contact = loop.bounds[first_at_least(loop.times, int64(0), len(loop.times), start)] - 1
        for walker in range(net.n):
            queue.time[walker + 1] = exponential(rng) / _entries(diaries, walker)
        heapify(queue, net.n)
        left, occupied_entries = net.n, diaries.bounds[net.n]
        while left > enough and now - start < terms.max_time:
            if halted(rng):
                return
            chance = occupied_entries / diaries.bounds[net.n]
            contact += 1 + int64(exponential(rng) / -math.log1p(-chance))
            stamp = first_at_least(loop.bounds, int64(0), len(loop.times), contact % rows + 1) - 1
            now = contact // rows * record.period + loop.times[stamp]

            race_time, walker = earliest(queue)
            node = walkers.node[walker]
            entry = diaries.bounds[node] + pick(word(rng), _entries(diaries, node))
            goal = int64(diaries.partners[entry])
            occupied_entries -= _entries(diaries, node)
            if _hop(walkers, walker, goal):
                left = pop(queue, left)
            else:
                occupied_entries += _entries(diaries, goal)
                replace(queue, left, race_time + exponential(rng) / _entries(diaries, goal), walker)
        _finish_walk(terms, row, now - start)
