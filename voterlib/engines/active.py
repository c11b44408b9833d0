"""The active engine, for graphs on which few links disagree.

Only clocks that can change an opinion are queued. The others sleep with their next event stored,
and are brought up to date when a neighbour's flip wakes them. This engine can also keep a log.
"""

import math
from typing import Any

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from .batch import Terms, begin, copy, finish, new_tally, observe, settle
from .clocks import POWER, Clock, first_wait, interval, wake
from .jit import inline, kernel
from .log import FLIPS, SOJOURNS, Log, new_log, note
from .log import NOTHING as NOTHING
from .machine import local_state
from .network import LINK, Network, neighbour, rate, slots_of, update
from .queue import earliest, new_queue, pop, push, replace
from .random import Stream, halted, word

NEVER = -1.0  # the last event of a clock that has not fired since the start


def workspace(net: Network, law: Clock, log: Log | None = None) -> tuple[Any, ...]:
    opinion, awake = np.empty(net.n, np.uint8), np.empty(net.clocks, np.bool_)
    last, due, found = np.empty(net.clocks), np.empty(net.clocks), np.empty(net.n + 1, np.uint32)
    return (
        opinion,
        awake,
        last,
        due,
        found,
        new_queue(net.clocks),
        new_tally(net.n),
        log or new_log(),
    )


@inline
def _opponents(net: Network, opinion: Any, node: int, found: Any) -> Any:
    """List a node's disagreeing links (link rule) or neighbours (node rules); return how many."""
    first, degree = slots_of(net, node)
    count = uint64(0)
    slot, own = first, opinion[uint64(node)]
    while slot < first + degree:
        other, link = neighbour(net, node, slot)
        found[count] = link if net.rule == LINK else other
        count += uint64(opinion[uint64(other)] ^ own)
        slot += 1
    return np.int64(count)


@kernel
def run(net: Network, law: Clock, terms: Terms, rng: Stream, work: Any, out: NDArray[Any]) -> None:
    for row in out:
        # The same call twice: the compiler strips from the first all that the paper's ring spares.
        plain = net.rule == LINK and not (
            len(net.rates) or net.complete or net.directed or work[-1].kind
        )
        if plain and law.kind == POWER and net.degree == 2:  # noqa: SIM114
            _play(net, law, terms, rng, work, row)
        else:
            _play(net, law, terms, rng, work, row)
        if halted(rng):
            return


@inline
def _play(net: Network, law: Clock, terms: Terms, stream: Stream, work: Any, row: Any) -> None:
    opinion, awake, last, due, found, queue, tally, log = work
    ones = begin(terms, stream, row, opinion)
    rng = Stream(local_state(stream.state), stream.key, stream.stop)
    for clock in range(net.clocks):
        if halted(rng):
            return
        awake[clock], last[clock] = False, NEVER
        due[clock] = first_wait(law, rng, terms.fresh) / rate(net, clock)
    size = disagreeing = 0
    for node in range(net.n):
        if halted(rng):
            return
        count = _opponents(net, opinion, node, found)
        disagreeing += count * opinion[node]
        for i in range(count):
            if not awake[found[i]]:
                awake[found[i]] = True
                size = push(queue, size, due[found[i]], found[i])
        if log.kind == FLIPS and opinion[node]:
            note(log, float(row.run), -1.0, float(node), 0.0, 0.0)
    if log.kind == FLIPS:
        note(log, float(row.run), 0.0, -1.0, float(disagreeing), float(ones))

    now, flips, age_sum, age_count = 0.0, 0, 0.0, 0
    horizon = observe(terms, net, row, opinion, -1.0)
    while 0 < ones < net.n:
        now, clock = earliest(queue)
        if now >= horizon or halted(rng):
            horizon = observe(terms, net, row, opinion, now)
            if now >= terms.max_time or halted(rng):
                break
        fired = uint64(clock)
        last[fired], due[fired] = now, now + interval(law, rng) / rate(net, clock)
        source, target = update(net, clock, word(rng))
        change = copy(opinion, source, target)
        tally[uint64(ones)] += change & 1
        ones += change
        # A link agrees after its event, and sleeps; a node may still have opponents.
        vacant = net.rule == LINK or _opponents(net, opinion, clock, found) == 0
        awake[fired] = not vacant
        if not vacant:
            replace(queue, size, due[fired], clock)
        count = 0
        if change:
            flips += 1
            count = _opponents(net, opinion, target, found)
            if log.kind == FLIPS:
                disagreeing += 2 * count - slots_of(net, target)[1]
                note(log, float(row.run), now, float(target), float(disagreeing), float(ones))
            if net.rule != LINK and count:
                found[count] = target
                count += 1
        for i in range(count):
            woken = found[uint64(i)]
            if not awake[woken]:
                awake[woken] = True
                if due[woken] < now:
                    speed = rate(net, woken)
                    age, wait = wake(law, rng, (now - due[woken]) * speed)
                    last[woken], due[woken] = now - age / speed, now + wait / speed
                if vacant:  # the fired clock's place saves a pop and a push
                    replace(queue, size, due[woken], woken)
                    vacant = False
                else:
                    size = push(queue, size, due[woken], woken)
            seen = last[woken] != NEVER
            age_sum += (now - last[woken]) * seen
            age_count += seen
            if log.kind == SOJOURNS:
                note(log, float(row.run), now, float(woken), last[woken], due[woken])
        if vacant:
            size = pop(queue, size)
    for i in range(4):
        stream.state[i] = rng.state[i]
    observe(terms, net, row, opinion, math.inf)
    finish(row, now, ones, net.n, flips)
    settle(terms, row, tally)
    row.age_sum, row.age_count = age_sum, age_count
