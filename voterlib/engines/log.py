"""A record of what happens inside runs."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import kernel, outline
from .network import Network, neighbour, slots_of

NOTHING, FLIPS, SOJOURNS, CHANGES = range(4)


class Log(NamedTuple):
    """Rows of (run, time, node, disagreeing links, ones) or (run, time, link, last, next event).

    The log of flips opens each run with a row at time -1 for each node of opinion 1, and one at
    time 0 for node -1. The direct engine's CHANGES give the new opinion in place of the last two.
    """

    kind: int
    rows: NDArray[np.float64]
    used: NDArray[np.int64]  # keeps counting when the rows are full


def new_log(kind: int = NOTHING, capacity: int = 0) -> Log:
    return Log(kind, np.empty((capacity, 5)), np.zeros(1, np.int64))


@outline
def note(log: Log, run: float, time: float, index: float, a: float, b: float) -> None:
    if log.used[0] < len(log.rows):
        for column, value in enumerate((run, time, index, a, b)):
            log.rows[log.used[0], column] = value
    log.used[0] += 1


@kernel
def count_along(net: Network, opinion: NDArray[Any], rows: NDArray[np.float64]) -> None:
    """Turn rows of CHANGES into rows of FLIPS. `opinion` starts all 0; slots must go both ways."""
    disagreeing = ones = 0
    for row in rows:
        node, new = int(row[2]), int(row[3])
        if node >= 0:
            first, count = slots_of(net, node)
            for slot in range(first, first + count):
                other = opinion[neighbour(net, node, slot)[0]]
                disagreeing += int(other != new) - int(other != opinion[node])
            ones += int(new == 1) - int(opinion[node] == 1)
            opinion[node] = new
        row[3], row[4] = disagreeing, ones
