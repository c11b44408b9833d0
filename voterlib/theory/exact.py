"""The mean consensus time on a small graph, from a linear solve and with no sampling.

An Erlang interval (gamma with a whole shape k) is k exponential phases in a row, so the opinions
together with the phase of every clock form a Markov chain. Its mean times to consensus u solve
-Q u = 1, with Q the generator on the states that disagree. In equilibrium every phase is equally
likely. Nothing here is shared with the engines, which makes it a check on them.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import linalg

from voterlib.arrays import Floats
from voterlib.inputs import checks
from voterlib.inputs.base_law import is_unchanged
from voterlib.inputs.graph_adapters import as_graph
from voterlib.inputs.graphs import Graph
from voterlib.inputs.laws import Gamma, Law, is_exponential
from voterlib.inputs.scipy_law import as_law
from voterlib.inputs.start import in_node_order

MAX_STATES = 2**18


def mean_time(
    graph: Any, law: Law, *, rule: str = "link", initial: ArrayLike | Mapping[Any, int] = 0.5
) -> float:
    """Solve for the mean time to consensus on a small graph, with no sampling.

    Parameters
    ----------
    graph : Graph, networkx graph or SciPy sparse matrix
        A connected, undirected graph. Weights are ignored.
    law : Exponential or Gamma
        The law of the intervals between a clock's events. A `Gamma` must have a whole shape.
    rule : {"link", "voter", "invasion"}, default "link"
        Under "link" each link has a clock, and at its event a random end copies the other. Under
        the other two each node has a clock. At its event the node copies a random neighbour
        ("voter"), or a random neighbour copies it ("invasion").
    initial : float, array_like or mapping, default 0.5
        The chance that each node starts with opinion 1. Or each node's opinion, 0 or 1, in an array
        in the order of the graph's nodes, or by label in a dict or Series.

    Returns
    -------
    float
        The mean clock time, in the same unit as `law.mean`, with a relative error below 1e-8. The
        clocks start in equilibrium.

    Raises
    ------
    TypeError
        If the law is neither an `Exponential` nor a `Gamma`.
    ValueError
        If the graph is directed or not connected, the shape is not whole, `initial` does not suit
        the graph, or there are more than 2^18 states. Exponential clocks thus allow 18 nodes.
    ArithmeticError
        If the linear solve does not converge.

    Notes
    -----
    A gamma interval of whole shape k is k exponential phases in a row. So the opinions together
    with the phase of every clock form a Markov chain, which has 2^nodes * k^clocks states. The mean
    times to consensus from all states solve one linear system.

    Examples
    --------
    >>> round(vl.exact.mean_time(vl.ring(6), vl.Exponential(), initial=[1, 1, 1, 0, 0, 0]), 6)
    4.5
    """
    graph, law = as_graph(graph), as_law(law)
    checks.choice("rule", rule, ("link", "voter", "invasion"))
    n, phases = graph.n_nodes, _phases(law)
    clocks = graph.n_links if rule == "link" else n
    graph.require_connected()
    if graph.directed:
        raise ValueError("the exact solve is for undirected graphs; use vl.mean_time instead")
    if n + clocks * np.log2(phases) > np.log2(MAX_STATES):
        raise ValueError(
            f"{n} nodes and {clocks} clocks make 2^{n} x {phases}^{clocks} states, "
            f"and the exact solve takes at most {MAX_STATES}; use simulate instead"
        )
    chances = _chances_at_start(n, in_node_order(graph.labels, initial))

    # The first and the last set of opinions are the two of consensus. They take no steps.
    phase_states = phases**clocks
    disagreeing = slice(phase_states, -phase_states)
    transitions = _transitions(graph, rule, phases, clocks)
    steps = _steps_to_leave(transitions[disagreeing, disagreeing])
    steps_by_opinions = steps.reshape(-1, phase_states).mean(axis=1)
    return float(chances[1:-1] @ steps_by_opinions) * law.mean / (phases * clocks)


def _transitions(graph: Graph, rule: str, phases: int, clocks: int) -> sparse.csr_array:
    """The chance of each next state, when one random clock moves on by one phase.

    All phases end at the same rate, so a step takes mean / (phases * clocks) on average, and only
    the number of steps is unknown. A state's number is opinions * phases**clocks + digits. Bit i of
    `opinions` is node i's opinion, and digit c of `digits`, in base `phases`, is clock c's phase.
    """
    phase_states = phases**clocks
    states = np.arange(2**graph.n_nodes * phase_states)
    opinions, digits = np.divmod(states, phase_states)
    total = sparse.csr_array((states.size, states.size))
    for clock, source, target, chance in _copies(graph, rule):
        place_value = phases**clock
        phase = digits // place_value % phases
        fires = phase == phases - 1
        next_digits = digits + ((phase + 1) % phases - phase) * place_value
        source_opinion = (opinions >> source) & 1
        after_copy = (opinions & ~(1 << target)) | (source_opinion << target)
        next_states = np.where(fires, after_copy, opinions) * phase_states + next_digits
        chances = np.full(states.size, chance / clocks)
        total += sparse.csr_array((chances, (states, next_states)), total.shape)
    return total


def _phases(law: Law) -> int:
    """The number of exponential phases in one interval."""
    if is_exponential(law):
        return 1
    if not isinstance(law, Gamma) or not is_unchanged(law, Gamma):
        raise TypeError(f"the exact solve needs an Exponential or a Gamma law, not {law!r}")
    if law.shape != int(law.shape):
        raise ValueError(f"the exact solve needs a whole gamma shape, not {law.shape}")
    return int(law.shape)


def _copies(graph: Graph, rule: str) -> list[tuple[int, int, int, float]]:
    """All that a clock can do when it fires: (clock, node copied, node that copies, chance)."""
    copies = []
    for link, (i, j) in enumerate(graph.edges.tolist()):
        for source, target in ((i, j), (j, i)):
            if rule == "link":
                copies.append((link, source, target, 0.5))
            else:
                owner = target if rule == "voter" else source
                copies.append((owner, source, target, 1 / graph.degrees[owner]))
    return copies


def _chances_at_start(n: int, initial: ArrayLike) -> Floats:
    """The chance of each set of opinions at time 0, with node i's opinion in bit i."""
    if np.ndim(initial) == 0:
        chance = np.full(n, checks.real("initial", initial))
        if not 0 <= chance[0] <= 1:
            raise ValueError(f"initial must be a probability from 0 to 1, not {initial!r}")
    else:
        chance = np.asarray(initial)
        if chance.shape != (n,) or not np.isin(chance, (0, 1)).all():
            raise ValueError(f"initial must hold one opinion, 0 or 1, for each of the {n} nodes")
    bits = (np.arange(2**n)[:, None] >> np.arange(n)) & 1
    return np.where(bits, chance, 1.0 - chance).prod(axis=1)


def _steps_to_leave(transitions: sparse.csr_array) -> Floats:
    """The mean number of steps u until the chain leaves these states: u = 1 + transitions u.

    The solve is iterative, because the factors of such a matrix are nearly dense.
    """
    size = transitions.shape[0]
    system, ones = sparse.eye_array(size) - transitions, np.ones(size)
    steps, _ = linalg.lgmres(system, ones, rtol=1e-12)
    # The inverse of the system is non-negative, so the residual bounds the relative error of u.
    if not np.abs(system @ steps - ones).max() < 1e-8:
        raise ArithmeticError("the linear solve did not converge")
    return steps
