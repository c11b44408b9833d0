"""A user's network or contact record, described in words."""

import copy
import math
import textwrap
from contextlib import suppress

import numpy as np

from voterlib.inputs import checks
from voterlib.inputs.contacts import Contacts, merge_as_asked
from voterlib.inputs.graphs import Graph
from voterlib.results import chance, interval_fits
from voterlib.suite.verdicts import rough

_SECONDS_IN = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86_400}
_MOST_LOOPS = 1000  # of a directed record, in one replay
_POISSON_RECORDS = 39  # one more record of Poisson links falls outside their range once in twenty
_TESTS = {
    "unequal rates": chance.rates_differ,
    "first and last contacts": chance.lifetimes_are_short,
    "shape of the intervals": chance.intervals_have_a_shape,
    "order of the intervals": chance.intervals_have_an_order,
    "activity curve alone": chance.activity_varies,
}


def in_unit(contacts: Contacts, unit: str) -> Contacts:
    """The record with the unit of its times stated: "ms", "s", "min", "h" or "d".

    An empty `unit` leaves the record as it is.
    """
    if unit:
        contacts = copy.copy(contacts)
        contacts.unit = _SECONDS_IN[checks.choice("unit", unit, _SECONDS_IN)]
    return contacts


def scale(time: float, unit: float | None) -> tuple[float, str]:
    """The factor that converts this time to a unit that suits it, and the name of that unit.

    `unit` is the number of seconds in the record's own unit, or None if that is unknown.
    """
    if unit is None:
        return 1, "time units"
    for name, seconds in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if time * unit >= 2 * seconds:
            return unit / seconds, name
    return unit, "seconds"


def duration(time: float, unit: float | None) -> str:
    """A time of the record in words, such as "2.5 hours". `unit` is as in `scale`."""
    factor, name = scale(time, unit)
    return f"{rough(time * factor, 3)} {name}"


def require_playable(contacts: Contacts, remedy: str) -> None:
    """Raise a ValueError if a record lasts no time, or is in pieces that can never agree.

    `remedy` names, for the message, the option that keeps only the largest piece.
    """
    contacts.require_duration()
    sizes = contacts.graph.component_sizes()
    if len(sizes) > 1:
        raise ValueError(
            f"the record is disconnected: its {len(sizes):,} components can never agree. The "
            f"largest has {max(sizes):,} of the {contacts.n_nodes:,} nodes; keep it with {remedy}"
        )


def replay_limit(contacts: Contacts) -> float | None:
    """The time at which to stop a replay: 1000 lengths of a directed record, and otherwise None.

    Only the replay of a directed record can go on for ever.
    """
    return _MOST_LOOPS * contacts.period if contacts.directed else None


def within_chance(contacts: Contacts) -> list[str]:
    """List the features of a record that chance could explain, by their names in `Causes.factors`.

    In a small record, even contacts at random times look unequal, short-lived, bursty or ordered.
    A feature is listed unless it is stronger than in all but 0.2% of the records of this size
    that lack it. Bursts also make links unequal and short-lived, so a feature that is not listed
    may still be theirs.
    """
    contacts.require_duration()
    return [feature for feature, beats_chance in _TESTS.items() if not beats_chance(contacts)]


def readings(contacts: Contacts, merge: bool = False) -> dict[str, Contacts]:
    """The ways to count a record, by name: "every row" and "conversations".

    A conversation is a link's back-to-back rows, counted once. That reading is left out if it has
    under 5% fewer contacts, and is the only one if `merge` is true.
    """
    if merge:
        return {"conversations": merge_as_asked(contacts)}
    conversations = contacts.conversations()
    if conversations.n_contacts < 0.95 * contacts.n_contacts:
        return {"every row": contacts, "conversations": conversations}
    return {"every row": contacts}


def burstiness(contacts: Contacts, seed: int) -> str:
    """Sentences that compare the record's burstiness with that of Poisson links at the same rates.

    Burstiness is that of `vl.timing.burstiness`, for the intervals of all links together.
    """
    gaps = contacts.intervals()
    if not len(gaps):
        return "no link has two contacts, so there are no intervals and no bursts to measure."
    if np.count_nonzero(gaps) < 10:
        return f"{len(gaps)} intervals are too few to measure bursts."
    observed = interval_fits.burstiness(gaps)
    twins = (interval_fits.poisson_twin(contacts, seed + k) for k in range(_POISSON_RECORDS))
    by_chance = [interval_fits.burstiness(twin.intervals()) for twin in twins]
    low, high = min(by_chance), max(by_chance)
    if observed > high:
        verdict = "It is burstier than they are."
    elif observed < low:
        verdict = "It is more regular than they are."
    else:
        verdict = "Whether it differs is undecided."
    return (
        f"{len(gaps):,} intervals, with a median of {duration(np.median(gaps), contacts.unit)}.\n"
        f"  Burstiness {observed:.2f}; Poisson links at the same rates give {low:.2f} to "
        f"{high:.2f}. {verdict}"
    )


def fit_quality(contacts: Contacts, seed: int) -> str:
    """Sentences on how well the best law fits the record's intervals.

    They also say how far unequal rates alone would put that law ahead of the exponential.
    """
    try:
        fits = interval_fits.fit_laws(contacts).set_index("law")
    except ValueError as error:
        return f"No law is fitted: {error}."
    best, name = fits.iloc[0], fits.index[0]
    allowed = 1.36 / math.sqrt(np.count_nonzero(contacts.intervals()))  # Kolmogorov's 95% point
    lines = [
        f"The best law, {name}, misses the share of longer intervals by up to {best.distance:.3f}; "
        f"chance allows about {allowed:.3f}."
    ]
    faults = []
    if best.distance > allowed:
        faults.append("it misses by more than chance")
    if best.note:
        faults.append(best.note)
    if faults:
        lines.append(f"Do not take it for the record's law: {'; '.join(faults)}.")
    if name != "exponential":
        with suppress(ValueError):  # by chance, a small record's twin may have too few intervals
            twin = interval_fits.poisson_twin(contacts, seed)
            aic = interval_fits.fit_laws(twin, laws=[name, "exponential"]).set_index("law").aic
            lines.append(
                f"It leads the exponential by {fits.delta_aic['exponential']:,.0f} in AIC, and by "
                f"{aic['exponential'] - aic[name]:,.0f} on Poisson links at the same rates."
            )
    return "\n".join(textwrap.fill(line, 90, subsequent_indent="  ") for line in lines)


def describe(data: Graph | Contacts) -> str:
    """What was read, with a few links by name, so that a wrong reading shows."""
    graph = data if isinstance(data, Graph) else data.graph
    degrees = np.bincount(graph.edges.ravel(), minlength=graph.n_nodes)
    sizes = graph.component_sizes()
    dash = " -> " if graph.directed else " - "
    links = [dash.join(repr(graph.labels[k]) for k in edge) for edge in graph.edges[:4].tolist()]
    lines = [
        repr(data),
        f"First links: {', '.join(links)}.",
        f"Degrees: {degrees.min():,} to {degrees.max():,}, with a mean of {degrees.mean():.3g}; "
        f"the highest is that of {graph.labels[int(degrees.argmax())]!r}.",
    ]
    if len(sizes) == 1:
        lines.append("It is connected.")
    else:
        lines.append(f"It has {len(sizes):,} components; the largest has {max(sizes):,} nodes.")
    if isinstance(data, Contacts):
        span, step = duration(data.period, data.unit), duration(data.resolution, data.unit)
        lines.append(f"It lasts {span}, in steps of {step} or more.")
    return "\n  ".join(lines)
