"""A user's network or contact record, described in words."""

import copy
import math
import textwrap
from contextlib import suppress

import numpy as np

from voterlib.inputs import checks
from voterlib.inputs.contacts import Contacts
from voterlib.inputs.graphs import Graph
from voterlib.results import interval_fits
from voterlib.suite.verdicts import rough

_UNITS = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86_400}
_TWINS = 39  # a record of Poisson links falls outside their range once in twenty


def in_unit(contacts: Contacts, unit: str) -> Contacts:
    """The record, with the unit of its times stated: ms, s, min, h or d. Empty leaves it be."""
    if unit:
        contacts = copy.copy(contacts)
        contacts.unit = _UNITS[checks.choice("unit", unit, _UNITS)]
    return contacts


def scale(time: float, unit: float | None) -> tuple[float, str]:
    """The factor and the name of a unit that suits this time. `unit` is that of the record."""
    if unit is None:
        return 1, "time units"
    names = {"days": 86_400, "hours": 3600, "minutes": 60}
    name = next((name for name, size in names.items() if time * unit >= 2 * size), "seconds")
    return unit / names.get(name, 1), name


def duration(time: float, unit: float | None) -> str:
    factor, name = scale(time, unit)
    return f"{rough(time * factor, 3)} {name}"


def require_playable(contacts: Contacts, remedy: str) -> None:
    """Refuse a record on which there is no consensus to wait for, before any work is done."""
    contacts.require_duration()
    if len(sizes := contacts.graph.component_sizes()) > 1:
        raise ValueError(
            f"the record is disconnected: its {len(sizes):,} components can never agree. The "
            f"largest has {max(sizes):,} of the {contacts.n_nodes:,} nodes; keep it with {remedy}"
        )


def readings(contacts: Contacts, merge: bool = False) -> dict[str, Contacts]:
    """The record by rows and by conversations; the first alone if they differ by under 5%."""
    talks = contacts.conversations()
    if merge:
        return {"conversations": talks}
    differ = talks.n_contacts < 0.95 * contacts.n_contacts
    return {"every row": contacts} | ({"conversations": talks} if differ else {})


def burstiness(contacts: Contacts, seed: int) -> str:
    """The pooled burstiness, against that of Poisson links which have the same counts."""
    gaps = contacts.intervals()
    if not len(gaps):
        return "no link has two contacts, so there are no intervals and no bursts to measure."
    if np.count_nonzero(gaps) < 10:
        return f"{len(gaps)} intervals are too few to measure bursts."
    ours = interval_fits.burstiness(gaps)
    twins = (interval_fits.poisson_twin(contacts, seed + k) for k in range(_TWINS))
    chance = [interval_fits.burstiness(twin.intervals()) for twin in twins]
    low, high = min(chance), max(chance)
    verdict = "burstier than" if ours > high else "more regular than" if ours < low else ""
    return (
        f"{len(gaps):,} intervals, with a median of {duration(np.median(gaps), contacts.unit)}.\n"
        f"  Burstiness {ours:.2f}; Poisson links at the same rates give {low:.2f} to {high:.2f}. "
        + (f"It is {verdict} they are." if verdict else "Whether it differs is undecided.")
    )


def fit_quality(contacts: Contacts, seed: int) -> str:
    """How well the best law fits, and how far unequal rates alone would put it ahead."""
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
    joint, sizes = " -> " if graph.directed else " - ", graph.component_sizes()
    links = [joint.join(repr(graph.labels[k]) for k in edge) for edge in graph.edges[:4].tolist()]
    lines = [
        repr(data),
        f"First links: {', '.join(links)}.",
        f"Degrees: {degrees.min():,} to {degrees.max():,}, with a mean of {degrees.mean():.3g}; "
        f"the highest is that of {graph.labels[int(degrees.argmax())]!r}.",
        "It is connected."
        if len(sizes) == 1
        else f"It has {len(sizes):,} components; the largest has {max(sizes):,} nodes.",
    ]
    if isinstance(data, Contacts):
        span, step = (duration(time, data.unit) for time in (data.period, data.resolution))
        lines.append(f"It lasts {span}, in steps of {step} or more.")
    return "\n  ".join(lines)
