"""A record of who met whom, and when."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from voterlib.arrays import Floats
from voterlib.inputs import checks
from voterlib.inputs.durations import are_dates, are_durations, in_seconds
from voterlib.inputs.graphs import Graph, largest_part, merge_repeated_links
from voterlib.inputs.options import Option
from voterlib.inputs.reading_warning import warn_of_reading
from voterlib.inputs.time_steps import LONGEST_STEP, PAUSE, grid_step, missed_step


class Contacts:
    """A record of time-stamped contacts between pairs of nodes, which `replay` plays as a loop.

    Treat it as immutable. `read_contacts` makes one from a file or a DataFrame.

    Parameters
    ----------
    times : array_like, shape (n_contacts,)
        The time of each contact, in any order. Numbers keep their unit. Durations become seconds,
        and dates seconds since 1970, in UTC unless they have a zone.
    pairs : array_like of int, shape (n_contacts, 2)
        The two nodes of each contact, numbered from 0.
    labels : sequence, optional
        The name of each node. By default the nodes are 0 to the largest number in `pairs`.
    notes : sequence of str, default ()
        Remarks that are printed with the record, such as what a reader dropped.
    name : str, default "contacts"
        What the record is called when it is printed.
    directed : bool, default False
        If true, the contact (u, v) is a message from u to v: v copies u.
    unit : float, optional
        The number of seconds in one unit of `times`. It is set to 1 for dates and durations, and
        is otherwise unknown by default.
    gap : float, optional
        The longest time between two contacts of a link that are back to back, which
        `conversations` merges. By default it is `resolution`.

    Attributes
    ----------
    times : ndarray of float
        The time of each contact, sorted.
    link : ndarray of int
        For each contact, the row of `graph.edges` on which it took place.
    n_nodes, n_links, n_contacts : int
        The numbers of nodes, of pairs that ever meet, and of contacts.
    start : float
        The time of the first contact.
    resolution : float
        The smallest gap between two different times, or 0 if all times are equal.
    period : float
        The length of the loop: the time from the first contact to the last, plus `resolution`.
    unit : float or None
        The number of seconds in the unit of time, if it is known.
    gap : float or None
        The gap that was given, or the one with which the contacts were merged.
    labels, notes, name, directed
        As given to the constructor; a repeated note is kept once.

    Raises
    ------
    ValueError
        If there is no contact, a time is not finite, `times` and `pairs` do not match, or a
        contact does not join two different nodes.

    Notes
    -----
    A record made by `conversations` or `largest_component` keeps the `start`, `resolution` and
    `period` of the whole, so that both are played on the same loop.

    Examples
    --------
    >>> record = vl.Contacts([0, 20, 60, 100], [(0, 1), (0, 1), (1, 2), (0, 1)])
    >>> record
    contacts: 3 nodes, 2 links, 4 contacts; resolution 20, period 120
    >>> record.intervals().tolist()
    [20.0, 80.0]
    """

    # Defaults for pickles that lack these attributes.
    directed = False
    unit: float | None = None
    gap: float | None = None

    def __init__(
        self,
        times: ArrayLike,
        pairs: ArrayLike,
        *,
        labels: Sequence[Any] | None = None,
        notes: Sequence[str] = (),
        name: str = "contacts",
        directed: bool = False,
        unit: float | None = None,
        gap: float | None = None,
    ) -> None:
        self.directed = checks.flag("directed", directed)
        stamps, ends = np.asarray(times), np.asarray(pairs)
        if are_dates(stamps) or are_durations(stamps):
            stamps, unit = in_seconds(stamps), 1
        stamps = stamps.astype(float, copy=False)
        self.unit = None if unit is None else checks.positive("unit", unit)
        self.gap = None if gap is None else checks.not_negative("gap", gap)
        if stamps.size == 0:
            raise ValueError("the record holds no contacts")
        if stamps.ndim != 1 or ends.shape != (len(stamps), 2) or ends.dtype.kind not in "iu":
            raise ValueError("each contact needs one time and one pair of node indices")
        if not np.isfinite(stamps).all():
            raise ValueError("contact times must be finite numbers")
        self.labels = range(int(ends.max()) + 1) if labels is None else labels
        self.n_nodes = len(self.labels)
        if ends.min() < 0 or ends.max() >= self.n_nodes or (ends[:, 0] == ends[:, 1]).any():
            raise ValueError(f"contacts must join two different nodes, 0 to {self.n_nodes - 1}")
        self._edges, link = merge_repeated_links(self.n_nodes, ends, directed)
        order = np.lexsort((link, stamps))
        self.times, self.link = stamps[order], link[order]
        self.n_contacts, self.n_links = len(stamps), len(self._edges)
        self.notes = tuple(dict.fromkeys(map(str, notes)))
        self.name = name
        gaps = np.diff(self.times)
        self.resolution = float(gaps[gaps > 0].min()) if gaps.any() else 0.0
        self.start = float(self.times[0])
        self.period = float(self.times[-1]) - self.start + self.resolution

    def __repr__(self) -> str:
        head = (
            f"{self.name}: {self.n_nodes:,} nodes, {self.n_links:,} links, {self.n_contacts:,} "
            f"contacts; resolution {self.resolution:,.10g}, period {self.period:,.10g}"
        )
        return "\n  ".join([head, *self.notes])

    @cached_property
    def graph(self) -> Graph:
        """The network of who ever met whom.

        Its link attribute "contacts" counts each link's contacts, and "rate" is that count
        divided by `period`. A record whose period is 0 has no rates.
        """
        counts = np.bincount(self.link)
        attributes: dict[str, ArrayLike] = {"contacts": counts}
        if self.period:
            attributes["rate"] = counts / self.period
        return Graph(
            self.n_nodes,
            self._edges,
            labels=self.labels,
            attributes=attributes,
            name=self.name,
            directed=self.directed,
        )

    @cached_property
    def by_link(self) -> NDArray[np.intp]:
        """The order that sorts the contacts by link, and by time within a link."""
        return np.argsort(self.link, kind="stable")

    def require_duration(self) -> None:
        """Check that the record spans some time, without which it cannot be played.

        Raises
        ------
        ValueError
            If all contacts have the same time.
        """
        if not self.period:
            raise ValueError("all contacts have the same time stamp, so the record has no duration")

    def intervals(self, closed: bool = False) -> Floats:
        """List the gaps between successive contacts of the same link.

        Parameters
        ----------
        closed : bool, default False
            If true, add for each link the gap from its last contact, round the loop, to its first.
            A link's gaps then add up to `period`, so their mean is one over its rate. Without
            them, long gaps are under-represented, since the record's ends cut them off. So give
            closed intervals to `Empirical`, or its clocks will be more active than the links were.

        Returns
        -------
        ndarray of float
            The gaps in the record's unit of time: those of link 0 in order, then of link 1, and
            so on.
        """
        times, link = self.times[self.by_link], self.link[self.by_link]
        is_last = np.diff(link, append=-1) != 0  # of its link's contacts
        is_first = np.roll(is_last, 1)
        gaps = np.diff(times, append=0)
        gaps[is_last] = times[is_first] + self.period - times[is_last]
        return gaps if closed else gaps[~is_last]

    def conversations(self) -> Contacts:
        """Merge each run of back-to-back contacts of a link into its first contact.

        Sensors log one long conversation as a contact at every time step. Two contacts of a link
        are back to back if they lie at most `gap` apart, or `resolution` if no gap was given.

        Returns
        -------
        Contacts
            A record with one contact for each conversation, at its start.

        Warns
        -----
        ReadingWarning
            If no gap was given, and the sensor's step seems to be longer than `resolution`, as it
            is when the times are slightly uneven.
        """
        return self._conversations(is_asked=False)

    def _conversations(self, is_asked: bool) -> Contacts:
        times, link = self.times[self.by_link], self.link[self.by_link]
        slack = 4 * np.spacing(np.abs(times).max())  # decimal stamps are rounded in binary
        gap = self.resolution if self.gap is None else self.gap
        is_start = np.r_[True, (np.diff(link) > 0) | (np.diff(times) > gap + slack)]
        note = f"Merged {self.n_contacts:,} rows into {is_start.sum():,} conversations."
        merged = self._part(times[is_start], self._edges[link[is_start]], self.labels, note)
        merged.gap = gap
        doubt = _doubt_about_gap(self, gap + slack, is_asked) if self.gap is None else ""
        if doubt:
            merged.notes += (doubt,)
            warn_of_reading(self.name, doubt)
        return merged

    def largest_component(self, strong: bool = False) -> Contacts:
        """Keep the contacts within the connected component of `graph` that has the most nodes.

        Parameters
        ----------
        strong : bool, default False
            If true, keep the largest strongly connected component: the largest set of nodes that
            can all reach each other along the directions of the links, whatever the times. If
            false, directions are ignored. It makes no difference to an undirected record.

        Returns
        -------
        Contacts
            Those contacts, with a note on what was dropped. The nodes keep their order and are
            numbered from 0. A record of one component is returned itself.
        """
        component = self.graph.strong_component if strong else self.graph.component
        if not component.any():
            return self
        part, note = largest_part(component, self.labels, self._edges[self.link], "contacts")
        return self._part(self.times[part.kept_rows], part.pairs, part.labels, note)

    def _part(
        self, times: ArrayLike, pairs: ArrayLike, labels: Sequence[Any], note: str
    ) -> Contacts:
        """A record of some of these contacts, on the same loop."""
        part = Contacts(
            times,
            pairs,
            labels=labels,
            notes=(*self.notes, note),
            name=self.name,
            directed=self.directed,
            unit=self.unit,
            gap=self.gap,
        )
        part.resolution, part.start, part.period = self.resolution, self.start, self.period
        return part


def merge_as_asked(contacts: Contacts) -> Contacts:
    """The conversations for `merge=True`, with a warning if the default gap finds hardly any."""
    return contacts._conversations(is_asked=True)


def _doubt_about_gap(contacts: Contacts, reach: float, is_asked: bool) -> str:
    """Why the default gap, which joins rows up to `reach` apart, may be too short; or else empty.

    That it joins hardly any rows is usual in a log of messages, so counts only if merging
    `is_asked` for.
    """
    intervals, gap = contacts.intervals(), contacts.resolution
    lengths = np.sort(intervals[intervals > 0])
    if not len(lengths):
        return ""
    taken = (
        f"Took rows for one conversation only if they are at most {gap:.10g} apart, the "
        "smallest gap in the record"
    )
    step = missed_step(lengths, reach) or grid_step(contacts.times, intervals, gap, contacts.unit)
    if step and step * (contacts.unit or 0) <= LONGEST_STEP:
        return (
            f"{taken}, but many are about {step:.3g} apart. If that is the sensor's step, give "
            f"{_gap(1.5 * step, 3)} where the record is read or made; if not, {_gap(gap, 10)}."
        )
    has_pauses = contacts.intervals(closed=True).max() > PAUSE * lengths[0]
    if is_asked and has_pauses and (lengths <= reach).mean() < 0.02:
        return (
            f"{taken}, and hardly any are. If a sensor's scans are uneven, give {Option('gap')} "
            f"as 1.5 to 2 of its steps where the record is read or made; if not, {_gap(gap, 10)}."
        )
    return ""


def _gap(value: float, digits: int) -> Option:
    rounded = float(f"{value:.{digits}g}")
    return Option("gap", int(rounded) if rounded.is_integer() else rounded)
