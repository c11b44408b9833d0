"""`simulate`: many runs of the voter model with renewal clocks."""

import math
import os
import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from voterlib.engines.clocks import ExponentialClock, PowerClock
from voterlib.engines.network import specialised
from voterlib.inputs import checks, silences
from voterlib.inputs.laws import Law
from voterlib.inputs.model import Model
from voterlib.inputs.tails import InfiniteMeanWarning, Tail, has_finite_variance, tail_of
from voterlib.results.runs import About, Runs
from voterlib.results.store import Store
from voterlib.running import dispatch, encoding, engine_choice
from voterlib.running.job import Job


def simulate(
    graph: Any,
    law: Law,
    *,
    rule: str = "link",
    initial: float | ArrayLike | Mapping[Any, int] = 0.5,
    runs: int = 1000,
    seed: int | None = None,
    max_time: float | None = None,
    count_flips: bool = False,
    record_ages: bool = False,
    engine: str = "auto",
    workers: int | None = None,
    weight: str | None = None,
    store: str | os.PathLike[str] | Store | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    ages: str = "equilibrium",
    reset: str = "event",
    opinions: int = 2,
    zealots: Mapping[Any, int] | None = None,
    noise: float = 0,
) -> Runs:
    """Run the model to consensus many times, exactly.

    graph        a voterlib or networkx graph, or a SciPy sparse adjacency matrix; connected
    law          of the intervals between a clock's events
    rule         "link": at a link's event, a random end copies the other; "voter": at a node's
                 event, it copies a random neighbour; "invasion": a random neighbour copies it
    initial      the chance of opinion 1; or each node's opinion, in an array, or by label in a
                 dict or Series
    seed         run i depends on the model, the seed and i alone; drawn and recorded if omitted
    max_time     in clock time; runs that reach it are censored, never dropped
    count_flips  also give `flips`; rules out the dual engine
    record_ages  also give `mean_age`; link rule only
    engine       "auto", "direct", "thinning", "active" or "dual"
    workers      threads; all cores by default
    weight       the name of an edge attribute that scales each link's rate
    store        a folder that keeps finished runs, and supplies them when they are asked for again
    executor     where to compute in place of threads, such as Dask's `client.get_executor()`
    progress     show a bar after two seconds; on unless VOTERLIB_PROGRESS=0

    The rest leave the paper's model:

    ages         "equilibrium", or "zero": every clock has just fired
    reset        "event", or for node clocks "change": only a change of its opinion resets a node
    opinions     how many, dealt uniformly; an `initial` array may hold any of 0, 1, 2, ...
    zealots      maps node labels to the opinions that they hold for ever
    noise        the rate at which each node draws a uniform opinion; see `curves`
    """
    dispatch.check_options(runs, workers, store, executor)
    seed = checks.seed(seed)
    count_flips = checks.flag("count_flips", count_flips)
    record_ages = checks.flag("record_ages", record_ages)
    model = Model.checked(
        graph,
        law,
        rule,
        initial,
        max_time,
        weight,
        ages=ages,
        reset=reset,
        opinions=opinions,
        zealots=zealots,
        noise=noise,
    )
    model.require_consensus()
    if record_ages and rule != "link":
        raise ValueError("record_ages needs rule='link': the ages are those of links")
    tail, clock = tail_of(model), encoding.clock(law)
    engine = engine_choice.choose(engine, model, clock, tail.bound, count_flips, record_ages)
    warn_if_endless(model, tail)

    columns = ("time", "winner") + ("flips",) * count_flips + ("age_sum", "age_count") * record_ages
    job, about = prepare(model, tail, engine, seed, columns, weight)
    return dispatch.execute(
        job,
        model.describe(),
        with_variance(about, model),
        runs=runs,
        workers=workers,
        store=store,
        executor=executor,
        progress=progress,
    )


def prepare(
    model: Model, tail: Tail, engine: str, seed: int, columns: tuple[str, ...], weight: str | None
) -> tuple[Job, About]:
    """The job for a model, and what its runs will say about themselves."""
    net = encoding.network(model.graph, model.rule, model.weights)
    timing: Any = encoding.clock(model.law)
    # Each class of network costs a compilation, so only the paper's two laws get the narrow ones.
    if isinstance(timing, ExponentialClock | PowerClock):
        net = specialised(net)
    if engine == "dual" and isinstance(timing, ExponentialClock):
        net, timing = encoding.poisson_hops(model, net)
    about = About(
        graph=model.graph.name
        + " (directed)" * model.graph.directed
        + (f" weighted by {weight!r}" if weight else ""),
        law=", ".join([repr(model.law), *(_shown(*item) for item in model.variant.items())]),
        rule=model.rule,
        engine=engine,
        seed=seed,
        max_time=model.start.max_time,
        sweeps_per_time=model.sweeps_per_time,
        tail_bound=tail.bound if tail.bound < math.inf else None,
        tail_reason=tail.reason,
    )
    job = Job(engine, net, timing, model.start, model.law.unit, seed, columns)
    return replace(job, dynamics=encoding.dynamics(model)), about


def with_variance(about: About, model: Model) -> About:
    """Add what is known beforehand of the variance of T, on which the intervals of means rest."""
    if about.tail_bound is not None and about.tail_bound <= 2:
        return about
    return replace(
        about,
        finite_variance=has_finite_variance(model),
        least_variance=silences.variance_of_longest(model),
        least_runs=model.start.least_runs,
    )


def _shown(name: str, value: Any) -> str:
    return f"{(value >= 0).sum()} zealot(s)" if name == "zealots" else f"{name}={value}"


def warn_if_endless(model: Model, tail: Tail, stacklevel: int = 3) -> None:
    if tail.bound <= 1 and model.start.max_time is None:
        warnings.warn(
            f"the mean consensus time is infinite: {tail.reason}. Every run ends, but some may "
            "take very long: set max_time to censor them, and read the median",
            InfiniteMeanWarning,
            stacklevel=stacklevel,
        )
