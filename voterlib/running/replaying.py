"""The link rule on a contact record, and on null models that simplify it one step at a time."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from voterlib.docstrings import filled_from
from voterlib.engines.record import Record
from voterlib.inputs import checks
from voterlib.inputs.contacts import Contacts, merge_as_asked
from voterlib.inputs.laws import Exponential
from voterlib.inputs.model import Start, describe_graph
from voterlib.results.runs import About, Runs
from voterlib.results.store import Store
from voterlib.running import dispatch, encoding, endless
from voterlib.running.job import Job
from voterlib.running.parameter_docs import PARAMETERS
from voterlib.running.simulation import simulate

TIMINGS = ("recorded", "shuffled", "renewal", "activity", "even")  # as the engines number them
ENGINES = ("forward", "backward", "auto")
EVEN = "even within each link's lifetime"  # a key of `null_models`


@filled_from(PARAMETERS)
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
    """Run the voter model to consensus on a record of contacts.

    At each contact a random one of the two nodes copies the other. In a directed record, the
    receiver copies the sender. Each run starts at a uniformly random instant, and the record is
    looped as often as needed. Simultaneous contacts are played in a fresh random order.

    Parameters
    ----------
    {contacts}
    {runs}
    {seed}
    timing : {"recorded", "shuffled", "even", "renewal", "activity"}, default "recorded"
        When the contacts take place. All but the first are null models, drawn anew for each run.

        - "recorded": as in the record.
        - "shuffled": each link's intervals come in a random order, between its first and its last
          contact.
        - "even": each link keeps its first and last contact, and the others fall uniformly between.
        - "renewal": each link is an independent clock in equilibrium that draws from its own
          intervals, of which the gap that closes the loop is one.
        - "activity": each recorded time goes to a link that is drawn in proportion to its rate.
    {merge}
    {initial}
    max_time : float, optional
        The time after its start, in the record's unit, at which a run is stopped if the nodes still
        disagree. Such a run is kept, and counts as *censored*. By default there is no limit. Set it
        for a directed record, where opinions can go round a cycle for ever.
    {replay_engine}
    {workers}
    {store}
    {executor}
    {progress}

    Returns
    -------
    Runs
        Arrays with one value for each run: the `time` to consensus in the record's unit, the
        `winner`, and whether it was `censored`. A forward replay also counts the `flips`, and,
        unless the timing is "renewal", the `loops`: how often the run passed the record's end.

    Raises
    ------
    {invalid_arguments}
    {cannot_replay}
    {endless}
    {MemoryError}
    {StoreError}

    See Also
    --------
    null_models : The record and its null models, in one call.

    Examples
    --------
    Two nodes that disagree meet every 10 seconds, so they agree after one flip, within 10 seconds.

    >>> contacts = vl.Contacts([0, 10, 20], [[0, 1], [0, 1], [0, 1]])
    >>> runs = vl.replay(contacts, initial=[0, 1], runs=100, seed=1)
    >>> set(runs.flips.tolist()), bool(runs.time.max() <= 10)
    ({1}, True)
    """
    options = dispatch.check_options(runs, workers, store, executor, progress)
    contacts, seed = _checked_contacts(contacts, merge), checks.seed(seed)
    timing = checks.choice("timing", timing, TIMINGS)
    graph = contacts.graph
    start = Start.checked(graph, initial, max_time)
    if start.n_opinions > 2:
        raise ValueError("a replay has two opinions: those in initial must all be 0 or 1")
    reason = start.obstacle(graph)
    if reason:
        raise ValueError(f"there may be no consensus, as {reason}")

    backward = _goes_backward(engine, contacts, timing, start)
    module = "replay_backward" if backward else "replay"
    columns = ["time", "winner"]
    if not backward:
        columns.append("flips")
        if timing != "renewal":
            columns.append("loops")
    record, tick = _encoded_record(contacts, timing, reverse=backward)
    job = Job(module, encoding.network(graph, "link"), record, start, tick, seed, tuple(columns))
    job.give_up_time = endless.limit_of_replay(contacts, timing, start)
    inputs = {
        "graph": describe_graph(graph),
        "contacts": {"times": contacts.times - contacts.start, "link": contacts.link},
        "period": contacts.period,
        "timing": timing,
        "rule": "link",
        "initial": start.initial,
        "max_time": start.max_time,
    }
    about = About(
        graph=str(contacts.name),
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
    return dispatch.execute(job, inputs, about, runs=runs, **options)


class NullModels(dict[str, Runs]):
    """What `null_models` returns: the runs of each model, and the seed that repeats them all."""

    seed: int
    seed_was_drawn = False

    def __repr__(self) -> str:
        runs = super().__repr__()
        return f"{runs}\nSeed of all models: {self.seed}" if self.seed_was_drawn else runs

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle is a plain dict of runs, and does not carry the record."""
        return dict, (dict(self),)


class ModelsWithoutEven(NullModels):
    """What `null_models` returns without `even=True`. It can still run the model that it lacks.

    No cause can be named without that model, so `suite.causes` asks for it.
    """

    run_even: Callable[[], Runs]


@filled_from(PARAMETERS)
def null_models(
    contacts: Contacts,
    *,
    seed: int | None = None,
    merge: bool = False,
    even: bool = False,
    activity: bool = False,
    engine: str = "forward",
    **options: Any,
) -> NullModels:
    """Run the voter model on a record of contacts, and on null models that simplify its timing.

    Every model has the record's links and its total rate of contacts. Comparing their consensus
    times shows which feature of the timing delays consensus.

    Parameters
    ----------
    {contacts}
    {seed}
    {merge}
    even : bool, default False
        Whether to include the model "even within each link's lifetime". Without it, the shape of
        the intervals cannot be told apart from the times of each link's first and last contact.
    activity : bool, default False
        Whether to include the model "activity curve".
    {replay_engine}
    **options : dict
        Keywords for every model: the number of `runs` (default 1000), the `initial` chance of
        opinion 1 (default 0.5) or each node's opinion, `max_time` in the record's unit (default no
        limit), the number of `workers` (default all cores), a `store` folder that keeps the runs,
        an `executor` to compute on, and whether to show `progress`.

    Returns
    -------
    dict of str to Runs
        The runs of each model, with times in the record's unit. Five keys form a chain, in which
        each model lacks one feature of the one before:

        - "as recorded".
        - "intervals shuffled" lacks the order of each link's intervals.
        - "even within each link's lifetime" lacks their shape. It needs `even=True`.
        - "Poisson, own rates" lacks each link's first and last contact.
        - "Poisson, one rate" lacks the differences between the links' rates.

        Two more stand beside the chain:

        - "renewal clocks" draw independently from each link's intervals, and count the silence
          outside its lifetime as one of them.
        - "activity curve" has Poisson links that follow the record's overall activity, such as day
          and night. It needs `activity=True`.

        Its attribute `seed` repeats the whole call. If that seed was drawn, it is printed too.

    Raises
    ------
    {invalid_arguments}
    {cannot_replay}
    {endless}
    {MemoryError}
    {StoreError}

    Notes
    -----
    Each model gets its own seed, derived from `seed`, so the models are independent. `engine` does
    not apply to the two Poisson models, which are simulated and not replayed.

    Examples
    --------
    >>> contacts = vl.Contacts([0, 20, 20, 60, 200], [[0, 1], [1, 2], [0, 1], [2, 0], [1, 2]])
    >>> models = vl.null_models(contacts, runs=50, seed=1)
    >>> list(models)
    ['as recorded', 'intervals shuffled', 'renewal clocks', 'Poisson, own rates',
     'Poisson, one rate']
    >>> len(models["as recorded"])
    50
    """
    contacts = _checked_contacts(contacts, merge)
    even, activity = checks.flag("even", even), checks.flag("activity", activity)
    seed_was_drawn, seed = seed is None, checks.seed(seed)
    seeds = np.random.SeedSequence(seed).generate_state(7).tolist()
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
    found = NullModels(models)
    if not even:
        found = ModelsWithoutEven(models)
        found.run_even = partial(run_even, executor=None)  # which may be shut down by then
    found.seed, found.seed_was_drawn = seed, seed_was_drawn
    return found


def _checked_contacts(contacts: Contacts, merge: bool) -> Contacts:
    if not isinstance(contacts, Contacts):
        raise TypeError(f"contacts must come from vl.read_contacts, not {type(contacts).__name__}")
    contacts.require_duration()
    checks.time_scale("the length of the record", contacts.period)
    contacts.graph.require_connected()
    return merge_as_asked(contacts) if checks.flag("merge", merge) else contacts


def _encoded_record(contacts: Contacts, timing: str, reverse: bool) -> tuple[Record, float]:
    """The record as the engines take it, and the length of their unit of time, a *tick*.

    All its times are whole numbers of ticks, so that their sums are exact.
    """
    times, tick = contacts.times - contacts.start, 1.0
    are_whole_numbers = contacts.period < 2**50 and np.array_equal(times, np.rint(times))
    if not are_whole_numbers:
        tick = _tick(contacts)
        times = np.rint(times / tick)
    period = float(max(round(contacts.period / tick), times[-1] + 1))
    links = contacts.link.astype(np.int64)

    # The timings that keep the stamps group the contacts by time, and the others by link.
    by_link = timing not in ("recorded", "activity")
    if by_link:
        times, links = times[contacts.by_link], links[contacts.by_link]
    if reverse:
        order = np.lexsort((-times, links)) if by_link else np.arange(len(times))[::-1]
        times, links = times.max() - times[order], links[order]
    group_starts = np.flatnonzero(np.diff(links if by_link else times)) + 1
    bounds = np.r_[0, group_starts, len(times)].astype(np.int64)
    first_times = times[bounds[:-1]]

    gaps = elapsed = np.empty(0)
    if by_link:
        next_times = np.roll(times, -1)
        next_times[bounds[1:] - 1] = first_times + period  # after a link's last comes its first
        gaps, elapsed = next_times - times, next_times - first_times[links]
    return Record(TIMINGS.index(timing), period, bounds, first_times, links, gaps, elapsed), tick


def _tick(contacts: Contacts) -> float:
    """A length of time of which every stamp is a multiple, but for its rounding in binary.

    In floating point 0.1 + 0.2 is not 0.3, so shuffled intervals would miss the ties that they
    should make. Stamps that lie on no grid get a tick near the precision of the period.
    """
    finest = 2.0 ** (math.frexp(contacts.period)[1] - 51)  # the period is under 2^51 such ticks
    times = np.r_[contacts.times - contacts.start, contacts.period]
    rounding = 4 * np.spacing(max(abs(contacts.start), abs(contacts.times[-1]), contacts.period))
    grids = [10.0**-places for places in range(10)]
    if contacts.resolution > finest:
        grids.append(contacts.period / round(contacts.period / contacts.resolution))
    for tick in grids:
        if tick > 10 * rounding and np.abs(times - np.rint(times / tick) * tick).max() <= rounding:
            return tick
    return finest


def _goes_backward(engine: str, contacts: Contacts, timing: str, start: Start) -> bool:
    """Check the engine that was asked for, or pick one for "auto"."""
    if checks.choice("engine", engine, ENGINES) == "auto" and start.is_random:
        forward, backward = _expected_costs(contacts, timing, start.max_time or math.inf)
        return backward < forward
    if engine == "backward" and not start.is_random:
        raise ValueError(
            "engine='backward' cannot do this job: it needs independent random opinions, not an "
            "initial array"
        )
    return engine == "backward"


def _expected_costs(contacts: Contacts, timing: str, max_time: float) -> tuple[float, float]:
    """Rough nanoseconds for one run forwards, and for one backwards, from the inputs alone.

    Both ways are exact, so a poor guess costs time and nothing else. `python -m benchmarks replay`
    shows which is picked.
    """
    n, rows, graph = contacts.n_nodes, contacts.n_contacts, contacts.graph
    contacts_of_node = np.bincount(graph.edges[contacts.link].ravel())

    # Poisson links agree after N ln 2 times the resistance between two nodes, which is at least
    # that of the two nodes' own links. Meanwhile the number of walkers falls as 1 / time.
    # These three count contacts: until consensus, until the run stops, and at a walker's node.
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
