"""The direct engine: every clock sits in a heap, and every event is played.

This is the plainest statement of the model, with all its variants, and the baseline for the others.
"""

import math
from typing import Any

import numpy as np
from numpy import int64, uint64
from numpy.typing import NDArray

from .batch import CENSORED, FREE, Terms, begin, new_tally, observe, settle
from .clocks import Clock, equilibrium, first_wait, interval, remaining
from .jit import inline, kernel, outline
from .log import Log, new_log, note
from .network import LINK, Network, rate, update
from .queue import earliest, heapify, new_queue, pop, push, replace
from .random import Stream, exponential, halted, pick, word


def workspace(net: Network, law: Clock, log: Log | None = None) -> tuple[Any, ...]:
    """Only node clocks can be reset. Each has a last reset, a next event, and stale entries."""
    nodes = 0 if net.rule == LINK else net.clocks
    opinion, queue = np.empty(net.n, np.int32), new_queue(net.clocks + nodes)
    return opinion, queue, np.empty(nodes), np.empty(nodes), new_tally(net.n), log or new_log()


@kernel
def run(net: Network, law: Clock, terms: Terms, rng: Stream, work: Any, out: NDArray[Any]) -> None:
    for row in out:
        extras = terms.noise or terms.reset or len(terms.zealots) or terms.kinds > 2
        if extras or work[-1].kind or len(terms.weights) or len(terms.times):
            _play(net, law, terms, rng, work, row, True)
        else:  # the compiler strips from this copy all that the paper's model spares
            _play(net, law, terms, rng, work, row, False)
        if halted(rng):
            return


@inline
def _play(
    net: Network, law: Clock, terms: Terms, rng: Stream, work: Any, row: Any, extras: bool
) -> None:
    opinion, queue, born, due, tally, log = work
    noisy, reset = extras and terms.noise > 0, extras and terms.reset
    ones = begin(terms, rng, row, opinion)
    _wind(net, law, terms, rng, work)
    # All nodes hold opinion x just if the opinions' mean is x and that of their squares x^2.
    total: Any = 0
    squares: Any = 0
    for node in range(net.n):
        total, squares = total + opinion[node], squares + int64(opinion[node]) ** 2
        if log.kind and opinion[node]:
            note(log, float(row.run), -1.0, float(node), float(opinion[node]), 0.0)
    if log.kind:
        note(log, float(row.run), 0.0, -1.0, 0.0, 0.0)

    now, size, flips, row.winner = 0.0, net.clocks, 0, CENSORED
    new: Any = int64(opinion[0])
    horizon = observe(terms, net, row, opinion, -1.0)
    whim = exponential(rng) / (net.n * terms.noise) if noisy else math.inf
    while True:
        agreed = total == net.n * new and (not extras or squares == total * new)
        if agreed and row.winner == CENSORED:
            row.time, row.winner = now, new
            if not noisy:
                break
        now, clock = earliest(queue)
        now = min(now, whim) if noisy else now
        if now >= horizon or halted(rng):
            horizon = observe(terms, net, row, opinion, now) if extras else horizon
            if now >= terms.max_time or halted(rng):
                break
        if noisy and now == whim:
            whim += exponential(rng) / (net.n * terms.noise)
            target, new = pick(word(rng), net.n), pick(word(rng), terms.kinds)
        elif reset and due[clock] != now:
            size = pop(queue, size)
            continue
        else:
            speed = rate(net, clock)
            if reset:
                due[clock] = now + remaining(law, rng, (now - born[clock]) * speed) / speed
            replace(queue, size, due[clock] if reset else now + interval(law, rng) / speed, clock)
            source, target = update(net, clock, word(rng))
            new = int64(opinion[uint64(source)])

        old = int64(opinion[uint64(target)])
        if extras and len(terms.zealots) and terms.zealots[target] != FREE:
            new = old
        opinion[uint64(target)] = new
        total, squares, flips = total + new - old, squares + new**2 - old**2, flips + (new != old)
        if extras and len(terms.weights):
            tally[ones] += new != old
            ones += new - old
        if extras and log.kind and new != old:
            note(log, float(row.run), now, float(target), float(new), 0.0)
        if reset and new != old:
            size = _reset(net, law, rng, work, size, target, now)
    observe(terms, net, row, opinion, math.inf)
    row.flips = flips
    settle(terms, row, tally)


@outline
def _wind(net: Network, law: Clock, terms: Terms, rng: Stream, work: Any) -> None:
    _, queue, born, due, _, _ = work
    for clock in range(net.clocks):
        if halted(rng):
            return
        speed = rate(net, clock)
        if terms.reset:
            age = 0.0 if terms.fresh else equilibrium(law, rng)
            born[clock], due[clock] = -age / speed, remaining(law, rng, age) / speed
        queue.time[clock + 1] = (
            due[clock] if terms.reset else first_wait(law, rng, terms.fresh) / speed
        )
    heapify(queue, net.clocks, rng)


@outline
def _reset(
    net: Network, law: Clock, rng: Stream, work: Any, size: int, node: int, now: float
) -> int:
    """Start a node's clock afresh. Its old entry goes stale, and a full queue is built again."""
    _, queue, born, due, _, _ = work
    born[node], due[node] = now, now + interval(law, rng) / rate(net, node)
    if size < 2 * net.clocks:
        return push(queue, size, due[node], node)
    for clock in range(net.clocks):
        queue.time[clock + 1] = due[clock]
    heapify(queue, net.clocks, rng)
    return net.clocks
