"""A contact record in the form that the replay engines take."""

import math

import numpy as np

from voterlib.engines.record import Record
from voterlib.inputs.contacts import Contacts

TIMINGS = ("recorded", "shuffled", "renewal", "activity", "even")  # as the engines number them


def record(contacts: Contacts, timing: str, reverse: bool = False) -> tuple[Record, float]:
    """The record with its times in whole ticks, and the length of a tick in the record's unit."""
    times, tick = contacts.times - contacts.start, 1.0
    if not (contacts.period < 2**50 and np.array_equal(times, np.rint(times))):
        tick = _tick(contacts)
        times = np.rint(times / tick)
    period = float(max(round(contacts.period / tick), times[-1] + 1))
    links = contacts.link.astype(np.int64)
    by_link = timing not in ("recorded", "activity")
    if by_link:
        times, links = times[contacts.by_link], links[contacts.by_link]
    if reverse:
        order = np.lexsort((-times, links)) if by_link else np.arange(len(times))[::-1]
        times, links = times.max() - times[order], links[order]
    changes = np.flatnonzero(np.diff(links if by_link else times)) + 1
    bounds = np.r_[0, changes, len(times)].astype(np.int64)
    opening = times[bounds[:-1]]
    gaps = elapsed = np.empty(0)
    if by_link:
        following = np.roll(times, -1)
        following[bounds[1:] - 1] = opening + period
        gaps, elapsed = following - times, following - opening[links]
    return Record(TIMINGS.index(timing), period, bounds, opening, links, gaps, elapsed), tick


def _tick(contacts: Contacts) -> float:
    """A length of time of which every stamp is a multiple, but for its rounding in binary.

    In floating point 0.1 + 0.2 is not 0.3, so shuffled intervals would miss the ties that they
    should make. Stamps that lie on no grid get a tick near the precision of the period.
    """
    finest = 2.0 ** (math.frexp(contacts.period)[1] - 51)
    times = np.r_[contacts.times - contacts.start, contacts.period]
    slack = 4 * np.spacing(max(abs(contacts.start), abs(contacts.times[-1]), contacts.period))
    grids = [10.0**-places for places in range(10)]
    if contacts.resolution > finest:
        grids.append(contacts.period / round(contacts.period / contacts.resolution))
    for tick in grids:
        if tick > 10 * slack and np.abs(times - np.rint(times / tick) * tick).max() <= slack:
            return tick
    return finest
