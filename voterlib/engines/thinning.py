"""The thinning engine, for dense graphs and bounded hazards. It needs no queue.

Events are proposed at a constant rate, each on a clock chosen uniformly, and a proposal is accepted
with probability hazard(age) / bound.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .batch import Terms, begin, copy, finish, new_tally, observe, settle
from .clocks import EXPONENTIAL, POWER, Clock, equilibrium, fires
from .jit import inline, kernel
from .machine import local_state
from .network import LINK, Network, rate, update
from .random import Stream, exponential, halted, leftover, pick, uniform, word


def workspace(net: Network, law: Clock) -> tuple[Any, ...]:
    last = np.empty(0 if law.kind == EXPONENTIAL else net.clocks)
    return np.empty(net.n, np.uint8), last, new_tally(net.n)


@kernel
def run(net: Network, law: Clock, terms: Terms, rng: Stream, work: Any, out: NDArray[Any]) -> None:
    opinion = work[0]
    for row in out:
        ones = begin(terms, rng, row, opinion)
        if len(terms.weights) or len(terms.times):  # noqa: SIM114
            _sort(net, law, terms, rng, work, row, ones)
        else:
            _sort(net, law, terms, rng, work, row, ones)
        if halted(rng):
            return
        settle(terms, row, work[2])


@inline
def _sort(
    net: Network, law: Clock, terms: Terms, rng: Stream, work: Any, row: Any, ones: int
) -> None:
    """The same call in each branch, as in `run`: the compiler strips what a copy cannot need."""
    plain = net.rule == LINK and not (len(net.rates) or net.directed or terms.reset)
    if plain and law.kind == EXPONENTIAL and not net.complete:  # noqa: SIM114
        _play(net, law, terms, rng, work, row, ones)
    elif plain and law.kind == POWER and net.complete:  # noqa: SIM114
        _play(net, law, terms, rng, work, row, ones)
    elif plain and law.kind == POWER:
        _play(net, law, terms, rng, work, row, ones)
    else:
        _play(net, law, terms, rng, work, row, ones)


@inline
def _play(
    net: Network, law: Clock, terms: Terms, stream: Stream, work: Any, row: Any, start: int
) -> None:
    opinion, last, tally = work
    rng = Stream(local_state(stream.state), stream.key, stream.stop)
    spacing = 1 / (net.clocks * net.top_rate * law.bound)
    for clock in range(len(last)):
        if halted(rng):
            return
        last[clock] = 0.0 if terms.fresh else -equilibrium(law, rng) / rate(net, clock)
    now, ones, flips = 0.0, start, 0
    horizon = observe(terms, net, row, opinion, -1.0)
    while 0 < ones < net.n:
        now += spacing * exponential(rng)
        if now >= horizon or halted(rng):
            if not len(terms.times) or halted(rng):
                break
            horizon = observe(terms, net, row, opinion, now)
            if now >= terms.max_time:
                break
        bits = word(rng)
        clock = pick(bits, net.clocks)
        speed = rate(net, clock)
        if len(net.rates) and uniform(rng) * net.top_rate >= speed:
            continue
        source, target = update(net, clock, bits if net.rule == LINK else word(rng))
        if law.kind != EXPONENTIAL:
            before = last[np.uint64(clock)]
            accepted = fires(law, (now - before) * speed, leftover(bits, net.clocks))
            last[np.uint64(clock)] = now if accepted and not terms.reset else before
            source = source if accepted else target
        change = copy(opinion, source, target)
        if terms.reset and change:
            last[np.uint64(target)] = now
        if len(terms.weights):
            tally[np.uint64(ones)] += change & 1
        ones += change
        flips += change & 1
    for i in range(4):
        stream.state[i] = rng.state[i]
    observe(terms, net, row, opinion, math.inf)
    finish(row, now, ones, net.n, flips)
