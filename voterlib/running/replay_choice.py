"""Whether a replay goes forwards or backwards.

Both ways are exact, so a poor guess here costs time and nothing else. The guess uses the inputs
alone. Its constants are rough nanoseconds. `python -m benchmarks replay` shows what it picks.
"""

import math

import numpy as np

from voterlib.inputs import checks
from voterlib.inputs.contacts import Contacts
from voterlib.inputs.model import Start

ENGINES = ("forward", "backward", "auto")


def goes_backward(engine: str, contacts: Contacts, timing: str, start: Start) -> bool:
    """Check the engine that was asked for, or pick one for "auto"."""
    if checks.choice("engine", engine, ENGINES) == "auto" and start.is_random:
        forward, backward = expected_costs(contacts, timing, start.max_time or math.inf)
        return backward < forward
    if engine == "backward" and not start.is_random:
        raise ValueError(
            "engine='backward' cannot do this job: it needs independent random opinions, not an "
            "initial array"
        )
    return engine == "backward"


def expected_costs(contacts: Contacts, timing: str, max_time: float) -> tuple[float, float]:
    """Rough nanoseconds for one run forwards, and for one backwards."""
    n, rows, graph = contacts.n_nodes, contacts.n_contacts, contacts.graph
    contacts_of_node = np.bincount(graph.edges[contacts.link].ravel())

    # Poisson links agree after N ln 2 times the resistance between two nodes, which is at least
    # that of the two nodes' own links. Meanwhile the number of walkers falls as 1 / time.
    to_consensus = math.log(2) * n * 2 * np.mean(1 / contacts_of_node) * rows
    played = min(to_consensus, max_time / contacts.period * rows)
    near_walkers = 3 * to_consensus / n * math.log1p(n * played / to_consensus / 3)

    if timing == "renewal":
        degree = np.average(graph.degrees, weights=contacts_of_node)
        return 25 * played, 4 * played + (60 + 8 * degree) * near_walkers
    forward, backward = 6 * played, 100 * (near_walkers + n)
    if timing in ("shuffled", "even"):  # the backward run must first put the whole loop in order
        return forward + 70 * min(played, rows), backward + 85 * rows
    return forward, backward
