"""The link rule on a contact record, and on null models that simplify it one step at a time."""

import os
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from voterlib.engines.replay import Record
from voterlib.inputs import checks
from voterlib.inputs.contacts import Contacts
from voterlib.inputs.laws import Exponential
from voterlib.inputs.model import Start, directions
from voterlib.results.runs import About, Runs
from voterlib.results.store import Store
from voterlib.running import dispatch, encoding
from voterlib.running.job import Job
from voterlib.running.simulation import simulate

TIMINGS = ("recorded", "shuffled", "renewal", "activity")  # in the order of the engine's codes


def replay(
    contacts: Contacts,
    *,
    runs: int = 1000,
    seed: int | None = None,
    timing: str = "recorded",
    merge: bool = False,
    initial: float | ArrayLike = 0.5,
    max_time: float | None = None,
    workers: int | None = None,
    store: str | os.PathLike[str] | Store | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Runs:
    """Apply the link rule at each contact, from a uniformly random instant until consensus.

    The record is looped as often as needed (see `Runs.loops`), and simultaneous contacts are
    played in a fresh random order. Times are in the unit of the record. In a directed record, the
    receiver copies the sender.

    timing  "recorded"; "shuffled", where each run reorders every link's intervals between its
            first and last contact; "renewal", where each link is an independent equilibrium
            clock that draws from its own intervals, the one that closes the loop included; or
            "activity", where each recorded stamp goes to a link drawn in proportion to its rate
    merge   first merge back-to-back rows of a link into one conversation

    The other arguments are those of `simulate`.
    """
    dispatch.check_options(runs, workers, store, executor)
    contacts, seed = _playable(contacts, merge), checks.seed(seed)
    record = _record(contacts, checks.choice("timing", timing, TIMINGS))
    graph = contacts.graph
    start = Start.checked(graph, initial, max_time)
    if start.kinds > 2:
        raise ValueError("a replay has two opinions: those in initial must all be 0 or 1")
    if reason := start.obstacle(graph):
        raise ValueError(f"there may be no consensus, as {reason}")
    net = encoding.network(graph, "link")
    columns = ("time", "winner", "flips") + ("loops",) * (timing != "renewal")
    inputs = {
        "graph": {"nodes": graph.n_nodes, "edges": graph.edges} | directions(graph),
        "contacts": {"times": contacts.times - contacts.start, "link": contacts.link},
        "period": contacts.period,
        "timing": timing,
        "rule": "link",
        "initial": start.initial,
        "max_time": start.max_time,
    }
    about = About(
        graph=contacts.name,
        law=f"{timing} timing",
        rule="link",
        engine="replay",
        seed=seed,
        max_time=start.max_time,
        sweeps_per_time=contacts.n_contacts / contacts.period / contacts.n_nodes,
        period=contacts.period,
    )
    return dispatch.execute(
        Job("replay", net, record, start, 1.0, seed, columns),
        inputs,
        about,
        runs=runs,
        workers=workers,
        store=store,
        executor=executor,
        progress=progress,
    )


def null_models(
    contacts: Contacts,
    *,
    seed: int | None = None,
    merge: bool = False,
    activity: bool = False,
    **options: Any,
) -> dict[str, Runs]:
    """Runs on the record and on four null models, each lacking one thing that the last had.

    They lose, in turn: the order of each link's intervals; its first and last contact; the shape
    of the intervals; and the differences between the links' rates. `activity` adds a fifth, beside
    that chain: Poisson links that follow the record's overall activity. `options` are passed on.
    """
    contacts = _playable(contacts, merge)
    words = np.random.SeedSequence(checks.seed(seed)).generate_state(6).tolist()
    graph, one_rate = contacts.graph, contacts.n_contacts / contacts.n_links / contacts.period
    models = {
        "as recorded": replay(contacts, seed=words[0], **options),
        "intervals shuffled": replay(contacts, timing="shuffled", seed=words[1], **options),
        "renewal clocks": replay(contacts, timing="renewal", seed=words[2], **options),
        "Poisson, own rates": simulate(
            graph, Exponential(), weight="rate", seed=words[3], **options
        ),
        "Poisson, one rate": simulate(graph, Exponential(1 / one_rate), seed=words[4], **options),
    }
    if checks.flag("activity", activity):
        models["activity curve"] = replay(contacts, timing="activity", seed=words[5], **options)
    return models


def _playable(contacts: Contacts, merge: bool) -> Contacts:
    if not isinstance(contacts, Contacts):
        raise TypeError(f"contacts must come from vl.read_contacts, not {type(contacts).__name__}")
    contacts.require_duration()
    contacts.graph.require_connected()
    return contacts.conversations() if checks.flag("merge", merge) else contacts


def _record(contacts: Contacts, timing: str) -> Record:
    times, links = contacts.times - contacts.start, contacts.link.astype(np.int64)
    gaps = elapsed = np.empty(0)
    by_link = timing in ("shuffled", "renewal")
    if by_link:
        times, links = times[contacts.by_link], links[contacts.by_link]
    changes = np.flatnonzero(np.diff(links if by_link else times)) + 1
    bounds = np.r_[0, changes, len(times)].astype(np.int64)
    opening = times[bounds[:-1]]
    if by_link:
        following = np.roll(times, -1)
        following[bounds[1:] - 1] = opening + contacts.period
        gaps, elapsed = following - times, following - opening[links]
    return Record(TIMINGS.index(timing), contacts.period, bounds, opening, links, gaps, elapsed)
