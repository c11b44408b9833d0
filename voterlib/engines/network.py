"""The graph as arrays, and the three update rules.

Under the link rule there is a clock on each link; under the other two, one on each node. A node's
j-th *slot* leads to its j-th neighbour. A complete graph needs no tables: its link
(d - 1) * n + x joins x to (x + d) mod n.

On a directed graph the slots lead back along the links into a node, or under the invasion rule
forward along those out of it. Under a node rule, a node that has none gets a slot to itself.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import int64, uint32, uint64
from numpy.typing import NDArray

from .clocks import weighted
from .jit import inline, kernel
from .random import fraction, pick

LINK, VOTER, INVASION = range(3)


class Network(NamedTuple):
    n: int
    clocks: int
    rule: int
    complete: bool  # if so, the tables are empty
    degree: int  # of every node, or 0 if they differ
    ends: NDArray[np.uint32]  # the two nodes of each link
    first: NDArray[np.uint32]  # each node's first slot
    slots: NDArray[np.uint32]  # the neighbour and the link of each slot
    rates: NDArray[np.float64]  # of each clock; empty without weights
    top_rate: float
    shares: NDArray[np.float64]  # running sum of weights over a node's slots; node rules only
    directed: bool = False  # if so, a link's second end copies its first


@inline
def rate(net: Network, clock: int) -> float:
    return net.rates[uint64(clock)] if len(net.rates) else 1.0


@inline
def slots_of(net: Network, node: int) -> tuple[Any, Any]:
    """A node's first slot, and how many it has."""
    if net.degree:
        return node * net.degree, net.degree
    first = int64(net.first[uint64(node)])
    return first, int64(net.first[uint64(node + 1)]) - first


@inline
def neighbour(net: Network, node: int, slot: int) -> tuple[Any, Any]:
    """The node and the link to which a slot leads."""
    if not net.complete:
        return int64(net.slots[uint64(slot), 0]), int64(net.slots[uint64(slot), 1])
    d = slot - node * net.degree + 1
    other = node + d - net.n * (node + d >= net.n)
    return other, min((d - 1) * net.n + node, (net.n - d - 1) * net.n + other)


@inline
def random_neighbour(net: Network, node: int, bits: Any) -> int:
    first, count = slots_of(net, node)
    if len(net.shares):
        slot = first + weighted(net.shares[first : first + count], fraction(bits))
    else:
        slot = first + pick(bits, count)
    return neighbour(net, node, slot)[0]


@inline
def ends_of(net: Network, link: int, coin: Any = 0) -> tuple[Any, Any]:
    """The two nodes of a link, swapped if the coin is 1."""
    if not net.complete:
        row, side = uint64(link), uint64(coin)
        return int64(net.ends[row, side]), int64(net.ends[row, side ^ uint64(1)])
    step = int64(uint32(link) // uint32(net.n))
    x = link - step * net.n
    y = x + step + 1 - net.n * (x + step + 1 >= net.n)
    swap = (x ^ y) * int64(coin)
    return x ^ swap, y ^ swap


@inline
def update(net: Network, clock: int, bits: Any) -> tuple[Any, Any]:
    """The update rule: at an event of this clock, the second node returned copies the first.

    The link rule reads only the lowest of the random bits.
    """
    if net.rule != LINK:
        other = random_neighbour(net, clock, bits)
        return (other, clock) if net.rule == VOTER else (clock, other)
    return ends_of(net, clock, bits & uint64(not net.directed))


@inline
def carrier(net: Network, source: int, target: int, link: int) -> int:
    """The clock at whose events `target` may copy its neighbour `source`."""
    return link if net.rule == LINK else target if net.rule == VOTER else source


@kernel
def fill_slots(
    ends: NDArray[np.uint32],
    free: NDArray[np.uint32],
    slots: NDArray[Any],
    sides: tuple[int, int] = (0, 2),
) -> None:
    """List each node's links. `free` starts as each node's first slot, and is used up.

    A link is listed at the ends that lie in the range `sides`.
    """
    for link in range(len(ends)):
        for side in range(*sides):
            node = ends[link, side]
            slots[free[node], 0] = ends[link, 1 - side]
            slots[free[node], 1] = link
            free[node] += 1
