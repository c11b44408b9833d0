"""How a run begins and ends, whatever the engine."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import inline, outline
from .network import Network, ends_of
from .random import Stream, pick, restart, uniform, word

# One row for each run. The caller numbers the rows, and an engine fills in the rest.
RESULT = np.dtype(
    [
        ("run", "i8"),
        ("time", "f8"),
        ("winner", "i8"),
        ("flips", "i8"),  # for the dual, walker moves; only the benchmark reads those
        ("age_sum", "f8"),
        ("age_count", "i8"),
        ("loops", "i8"),
        ("seen", "i8"),  # how many of `Terms.times` have been observed
        ("sums", "f8", 3),  # see `settle`
    ]
)
CENSORED = FREE = -1


class Terms(NamedTuple):
    """How a batch's runs start and stop, what else acts on them, and what they record."""

    chance: float  # of opinion 1, used if `opinions` is empty and there are two kinds
    opinions: NDArray[Any]
    max_time: float
    weights: NDArray[np.float64] = np.empty((0, 0))  # a row for each sum wanted; see `settle`
    kinds: int = 2  # of opinion
    zealots: NDArray[np.int32] = np.empty(0, np.int32)  # each node's fixed opinion, or FREE
    noise: float = 0.0  # the rate for each node
    fresh: bool = False  # whether clocks start at age 0
    reset: bool = False  # whether only a change of opinion sets a node's age to 0
    times: NDArray[np.float64] = np.empty(0)  # at which to `observe`, in order
    first: int = 0  # the batch's first run
    curves: NDArray[np.int64] = np.empty((0, 0, 2), np.int64)  # see `observe`


def new_results(first: int, count: int) -> NDArray[Any]:
    rows = np.zeros(count, RESULT)
    rows["run"] = np.arange(first, first + count)
    return rows


@inline
def deal(terms: Terms, rng: Stream) -> Any:
    """A random opinion."""
    return (
        np.int64(uniform(rng) < terms.chance) if terms.kinds == 2 else pick(word(rng), terms.kinds)
    )


@outline
def begin(terms: Terms, rng: Stream, row: Any, opinion: NDArray[np.uint8]) -> int:
    """Start the run's stream, deal the opinions, and return the number of ones."""
    restart(rng, row.run)
    ones = 0
    for node in range(len(opinion)):
        if len(terms.zealots) and terms.zealots[node] != FREE:
            opinion[node] = terms.zealots[node]
        else:
            opinion[node] = terms.opinions[node] if len(terms.opinions) else deal(terms, rng)
        ones += opinion[node] == 1
    return ones


@inline
def copy(opinion: NDArray[np.uint8], source: int, target: int) -> Any:
    """Copy an opinion, and return the change in the number of ones."""
    new, old = opinion[np.uint64(source)], opinion[np.uint64(target)]
    opinion[np.uint64(target)] = new
    return np.int64(new) - np.int64(old)


@inline
def finish(row: Any, time: float, ones: int, n: int, flips: int) -> None:
    row.time, row.flips = time, flips
    row.winner = CENSORED if 0 < ones < n else ones // n


@outline
def observe(terms: Terms, net: Network, row: Any, opinion: NDArray[Any], now: float) -> float:
    """Record the ones and the disagreeing links for each time up to now, before the event at now.

    Return when to call again: at the next time wanted, or else at max_time.
    """
    if row.seen < len(terms.times) and terms.times[row.seen] <= now:
        ones = apart = 0
        for node in range(net.n):
            ones += opinion[node] == 1
        if net.complete and terms.kinds == 2:
            apart = ones * (net.n - ones)
        else:
            for link in range(net.n * net.degree // 2 if net.complete else len(net.ends)):
                x, y = ends_of(net, link)
                apart += opinion[x] != opinion[y]
        while row.seen < len(terms.times) and terms.times[row.seen] <= now:
            terms.curves[row.run - terms.first, row.seen, 0] = ones
            terms.curves[row.run - terms.first, row.seen, 1] = apart
            row.seen += 1
    return terms.times[row.seen] if row.seen < len(terms.times) else terms.max_time


def new_tally(n: int) -> NDArray[np.float64]:
    return np.zeros(n + 2)


@outline
def settle(terms: Terms, row: Any, tally: NDArray[np.float64]) -> None:
    """Record weighted sums of the run's tally, and clear it.

    A forward engine's tally[n] counts the flips made while n nodes held opinion 1. The dual's is
    the time until which n walkers remained.
    """
    for k in range(len(terms.weights)):
        total = 0.0
        for n in range(terms.weights.shape[1]):
            total += terms.weights[k, n] * tally[n]
        row.sums[k] = total
    for n in range(len(tally)):
        tally[n] = 0.0
