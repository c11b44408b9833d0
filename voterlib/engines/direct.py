"""The direct engine: every clock sits in a heap, and every event is played.

This is the plainest statement of the model, and the baseline for the others.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .batch import Terms, begin, copy, finish, new_tally, settle
from .clocks import Clock, equilibrium, interval
from .jit import kernel
from .network import Network, rate, update
from .queue import earliest, heapify, new_queue, replace
from .random import Stream, halted, word


def workspace(net: Network, law: Clock) -> tuple[Any, ...]:
    return np.empty(net.n, np.uint8), new_queue(net.clocks), new_tally(net.n)


@kernel
def run(net: Network, law: Clock, terms: Terms, rng: Stream, work: Any, out: NDArray[Any]) -> None:
    opinion, queue, tally = work
    for row in out:
        ones = begin(terms, rng, row, opinion)
        for clock in range(net.clocks):
            if halted(rng):
                return
            queue.time[clock + 1] = equilibrium(law, rng) / rate(net, clock)
        heapify(queue, net.clocks, rng)
        now, flips = 0.0, 0
        while 0 < ones < net.n:
            now, clock = earliest(queue)
            if now >= terms.max_time or halted(rng):
                break
            replace(queue, net.clocks, now + interval(law, rng) / rate(net, clock), clock)
            source, target = update(net, clock, word(rng))
            change = copy(opinion, source, target)
            tally[ones] += change & 1
            ones += change
            flips += change & 1
        if halted(rng):
            return
        finish(row, now, ones, net.n, flips)
        settle(terms, row, tally)
