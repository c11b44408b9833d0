"""Giving up on runs that may never end.

With fixed timing, and no fair coin to say who copies whom, opinions can go round a cycle or hold
two places for ever. Whether they do depends on the start of each run. So such a model is played
with a limit, and a run that reaches it is an error. Runs that end are the same as with no limit,
and no others are returned or stored.

A *round* is the time in which every clock fires, or one loop of a record. If all rounds are alike,
a run that has not ended after one round for each node never will. Where something is left to
chance, a run may just be slow, so the limit is far longer than that.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.engines.batch import CENSORED
from voterlib.inputs.base_law import Law
from voterlib.inputs.contacts import Contacts
from voterlib.inputs.laws import Empirical
from voterlib.inputs.model import Model, Start

# A run may take the longest of these.
LEAST_ROUNDS = 1000
ROUNDS_PER_NODE = 10
LEAST_EVENTS = 1e8  # a second or two

LEAST_JITTER = 1e-4  # intervals that differ by a smaller share need 10^7 rounds to change places


def limit_of_model(model: Model) -> float:
    """The clock time at which to give up on a run. It is infinite if none is needed."""
    # On undirected links, the other two rules always leave some way for one opinion to spread.
    may_be_trapped = model.graph.directed or model.rule == "invasion"
    if not may_be_trapped or _user_has_decided(model.start):
        return math.inf
    interval = _fixed_interval(model.law)
    if interval is None:
        return math.inf
    slowest_rate = 1.0 if model.weights is None else float(model.weights.min())
    n = model.graph.n_nodes
    return _limit(n, interval / slowest_rate, events_per_time=n * model.sweeps_per_time)


def limit_of_replay(contacts: Contacts, timing: str, start: Start) -> float:
    """The same for a record. Only the timing "activity" draws every loop afresh."""
    if not contacts.directed or timing == "activity" or _user_has_decided(start):
        return math.inf
    return _limit(contacts.n_nodes, contacts.period, contacts.n_contacts / contacts.period)


def _user_has_decided(start: Start) -> bool:
    return start.max_time is not None or start.never_gives_up


def _fixed_interval(law: Law) -> float | None:
    """The length that all positive intervals have, or None if they differ."""
    if law.mean == math.inf:
        return None
    interval = law.mean
    if isinstance(law, Empirical):
        interval /= float(law.survival(0))  # it may have intervals of 0
    # No wait exceeds the mean interval exactly if no interval does.
    return interval if law.equilibrium_survival(interval) < LEAST_JITTER else None


def _limit(n_nodes: int, round_length: float, events_per_time: float) -> float:
    rounds = max(LEAST_ROUNDS, ROUNDS_PER_NODE * n_nodes)
    return max(rounds * round_length, LEAST_EVENTS / events_per_time)


def require_ended(rows: NDArray[Any], limit: float) -> None:
    """Raise ValueError if one of an engine's runs, or one of its sums, was cut short."""
    cut_short = (rows["winner"] == CENSORED) | ~np.isfinite(rows["sums"]).all(axis=1)
    if cut_short.any():
        run = rows["run"][cut_short][0]
        raise ValueError(
            f"run {run} had not ended by time {limit:.4g}, and may never end: "
            "with fixed timing and no coin to say who copies whom, opinions can go round for ever. "
            "Set max_time to censor such runs, or max_time=math.inf to wait however long they take"
        )
