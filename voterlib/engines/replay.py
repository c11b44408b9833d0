"""The link rule on recorded contacts, and on three surrogates of them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .batch import Terms, begin, copy, finish
from .clocks import weighted
from .jit import inline, kernel, outline
from .network import Network, update
from .queue import earliest, heapify, new_queue, replace
from .random import Stream, halted, pick, uniform, word

RECORDED, SHUFFLED, RENEWAL, ACTIVITY = range(4)


class Record(NamedTuple):
    """Contacts in groups: by stamp if the stamps are kept, and otherwise by link."""

    timing: int
    period: float
    bounds: NDArray[np.int64]  # group g is rows bounds[g] to bounds[g + 1]
    opening: NDArray[np.float64]  # the time of each group's first contact
    links: NDArray[np.int64]  # by stamp: the link of each row
    gaps: NDArray[np.float64]  # by link: to the link's next row; the last one closes the loop
    elapsed: NDArray[np.float64]  # by link: the running sum of a link's gaps


def workspace(net: Network, record: Record) -> tuple[Any, ...]:
    together = np.empty(record.bounds[-1], np.int64)
    cursor = np.empty(net.clocks, np.int64)
    return np.empty(net.n, np.uint8), together, record.gaps.copy(), cursor, new_queue(net.clocks)


@kernel
def run(net: Network, record: Record, terms: Terms, rng: Stream, work: Any, out: Any) -> None:
    opinion, together, gaps, cursor, queue = work
    stamped = record.timing == RECORDED or record.timing == ACTIVITY
    for row in out:
        ones = begin(terms, rng, row, opinion)
        start = now = uniform(rng) * record.period
        group, loops, flips = _first_at(record.opening, start), 0, 0
        if not stamped:
            _wind(record, rng, gaps, cursor, queue, start)
            if halted(rng):
                return
        while 0 < ones < net.n:
            count = 0
            if stamped:
                if group == len(record.opening):
                    group, loops = 0, loops + 1
                now = loops * record.period + record.opening[group]
                for i in range(record.bounds[group], record.bounds[group + 1]):
                    drawn = pick(word(rng), len(together)) if record.timing == ACTIVITY else i
                    count = _deal(rng, together, count, record.links[drawn])
                group += 1
            else:
                now = earliest(queue)[0]
                while earliest(queue)[0] == now and count < len(together):
                    link = earliest(queue)[1]
                    count = _deal(rng, together, count, link)
                    replace(queue, net.clocks, now + _gap(record, rng, gaps, cursor, link), link)
            if now - start >= terms.max_time or halted(rng):
                break
            for i in range(count):
                source, target = update(net, together[i], word(rng))
                change = copy(opinion, source, target)
                ones += change
                flips += change & 1
        if halted(rng):
            return
        finish(row, now - start, ones, net.n, flips)
        row.loops = min(now, start + terms.max_time) // record.period


@inline
def _first_at(times: Any, time: float) -> int:
    low, high = 0, len(times)
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if times[middle] >= time else (middle + 1, high)
    return low


@inline
def _deal(rng: Stream, hand: Any, count: int, value: Any) -> int:
    """Add a value to the first `count` of a hand, keeping their order uniformly random."""
    place = pick(word(rng), count + 1)
    hand[count] = hand[place]
    hand[place] = value
    return count + 1


@inline
def _gap(record: Record, rng: Stream, gaps: Any, cursor: Any, link: int) -> float:
    """A link's next interval: drawn with replacement, or the next in its shuffled loop."""
    first, end = record.bounds[link], record.bounds[link + 1]
    if record.timing == RENEWAL:
        return record.gaps[first + pick(word(rng), end - first)]
    i = cursor[link]
    cursor[link] = i + 1 if i + 1 < end else first
    return gaps[i]


@outline
def _wind(record: Record, rng: Stream, gaps: Any, cursor: Any, queue: Any, start: float) -> None:
    """Queue each link's first surrogate contact after the start."""
    for link in range(len(cursor)):
        if halted(rng):
            return
        first, end = record.bounds[link], record.bounds[link + 1]
        if record.timing == RENEWAL:
            length = record.gaps[first + weighted(record.elapsed[first:end], uniform(rng))]
            time = start + uniform(rng) * length
        else:
            for i in range(end - first - 1):
                _deal(rng, gaps[first:end], i, record.gaps[first + i])
            time, cursor[link] = record.opening[link], first
            while time < start:
                time += _gap(record, rng, gaps, cursor, link)
        queue.time[link + 1] = time
    heapify(queue, len(cursor))
