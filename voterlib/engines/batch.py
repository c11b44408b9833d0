"""How a run begins and ends, whatever the engine."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import inline, outline
from .random import Stream, restart, uniform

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
        ("sums", "f8", 3),  # see `settle`
    ]
)
CENSORED = -1


class Terms(NamedTuple):
    chance: float  # of opinion 1, used if `opinions` is empty
    opinions: NDArray[np.uint8]
    max_time: float
    weights: NDArray[np.float64] = np.empty((0, 0))  # a row for each sum wanted; see `settle`


def new_results(first: int, count: int) -> NDArray[Any]:
    rows = np.zeros(count, RESULT)
    rows["run"] = np.arange(first, first + count)
    return rows


@outline
def begin(terms: Terms, rng: Stream, row: Any, opinion: NDArray[np.uint8]) -> int:
    """Start the run's stream, deal the opinions, and return the number of ones."""
    restart(rng, row.run)
    ones = 0
    for node in range(len(opinion)):
        opinion[node] = terms.opinions[node] if len(terms.opinions) else uniform(rng) < terms.chance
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
