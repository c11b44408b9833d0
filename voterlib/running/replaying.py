"""The link rule on a contact record, and on null models that simplify it one step at a time."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from voterlib.inputs import checks
from voterlib.inputs.contacts import Contacts
from voterlib.inputs.laws import Exponential
from voterlib.inputs.model import Start, directions
from voterlib.results.runs import About, Runs
from voterlib.results.store import Store
from voterlib.running import dispatch, encoding, record_encoding, replay_choice
from voterlib.running.job import Job
from voterlib.running.record_encoding import TIMINGS as TIMINGS
from voterlib.running.simulation import simulate

EVEN = "even within each link's lifetime"


def replay(
    contacts: Contacts,
    *,
    runs: int = 1000,
    seed: int | None = None,
    timing: str = "recorded",
    merge: bool = False,
    initial: float | ArrayLike | Mapping[Any, int] = 0.5,
    max_time: float | None = None,
    engine: str = "forward",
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
            first and last contact; "even", where each run spreads a link's other contacts
            uniformly between those two; "renewal", where each link is an independent equilibrium
            clock that draws from its own intervals, the one that closes the loop included; or
            "activity", where each recorded stamp goes to a link drawn in proportion to its rate
    merge   first merge back-to-back rows of a link into one conversation
    engine  "forward" plays every contact. "backward" gives the same law of the time and the
            winner, and is faster on large networks, but has no `flips` or `loops` and takes no
            `initial` array. "auto" picks the one that is expected to be faster

    The other arguments are those of `simulate`.
    """
    dispatch.check_options(runs, workers, store, executor)
    contacts, seed = _playable(contacts, merge), checks.seed(seed)
    timing, graph = checks.choice("timing", timing, TIMINGS), contacts.graph
    start = Start.checked(graph, initial, max_time)
    if start.kinds > 2:
        raise ValueError("a replay has two opinions: those in initial must all be 0 or 1")
    if reason := start.obstacle(graph):
        raise ValueError(f"there may be no consensus, as {reason}")
    backward = replay_choice.goes_backward(engine, contacts, timing, start)
    record, tick = record_encoding.record(contacts, timing, reverse=backward)
    module, columns = "replay", ["time", "winner"]
    if backward:
        module = "replay_backward"
    elif timing == "renewal":
        columns += ["flips"]
    else:
        columns += ["flips", "loops"]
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
        engine=module,
        seed=seed,
        max_time=start.max_time,
        sweeps_per_time=contacts.n_contacts / contacts.period / contacts.n_nodes,
        period=contacts.period,
        finite_variance=not graph.directed,  # the coins give every few loops a chance to agree
        least_runs=start.least_runs,
    )
    return dispatch.execute(
        Job(module, encoding.network(graph, "link"), record, start, tick, seed, tuple(columns)),
        inputs,
        about,
        runs=runs,
        workers=workers,
        store=store,
        executor=executor,
        progress=progress,
    )


class ModelsWithoutEven(dict[str, Runs]):
    """What `null_models` returns without `even=True`. It can still run the model that it lacks.

    No cause can be named without that model, so `suite.causes` asks for it.
    """

    run_even: Callable[[], Runs]

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle is a plain dict of runs, and does not carry the record."""
        return dict, (dict(self),)


def null_models(
    contacts: Contacts,
    *,
    seed: int | None = None,
    merge: bool = False,
    even: bool = False,
    activity: bool = False,
    engine: str = "forward",
    **options: Any,
) -> dict[str, Runs]:
    """Runs on the record and on null models that have the same links and total rate of contacts.

    Five of the keys form a chain, in which each model lacks one thing that the one before had:

    "as recorded"
    "intervals shuffled"                lacks the order of each link's intervals
    "even within each link's lifetime"  lacks their shape; given only with `even=True`
    "Poisson, own rates"                lacks each link's first and last contact
    "Poisson, one rate"                 lacks the differences between the links' rates

    Beside the chain stand "renewal clocks", which count a link's absence as one of its intervals,
    and with `activity=True` the "activity curve": Poisson links that follow the record's overall
    activity. `engine` is passed on to `replay`, and `options` to both `replay` and `simulate`.
    """
    contacts = _playable(contacts, merge)
    even, activity = checks.flag("even", even), checks.flag("activity", activity)
    seeds = np.random.SeedSequence(checks.seed(seed)).generate_state(7).tolist()
    graph, one_rate = contacts.graph, contacts.n_contacts / contacts.n_links / contacts.period
    replayed = partial(replay, contacts, engine=engine, **options)
    run_even = partial(replayed, timing="even", seed=seeds[6])
    models = {
        "as recorded": replayed(timing="recorded", seed=seeds[0]),
        "intervals shuffled": replayed(timing="shuffled", seed=seeds[1]),
    }
    if even:
        models[EVEN] = run_even()
    models |= {
        "renewal clocks": replayed(timing="renewal", seed=seeds[2]),
        "Poisson, own rates": simulate(
            graph, Exponential(), weight="rate", seed=seeds[3], **options
        ),
        "Poisson, one rate": simulate(graph, Exponential(1 / one_rate), seed=seeds[4], **options),
    }
    if activity:
        models["activity curve"] = replayed(timing="activity", seed=seeds[5])
    if not even:
        models = ModelsWithoutEven(models)
        models.run_even = partial(run_even, executor=None)  # which may be shut down by then
    return models


def _playable(contacts: Contacts, merge: bool) -> Contacts:
    if not isinstance(contacts, Contacts):
        raise TypeError(f"contacts must come from vl.read_contacts, not {type(contacts).__name__}")
    contacts.require_duration()
    contacts.graph.require_connected()
    return contacts.conversations() if checks.flag("merge", merge) else contacts
