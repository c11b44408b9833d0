"""`simulate`: many runs of the voter model with renewal clocks."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from voterlib.docstrings import filled_from
from voterlib.inputs import checks
from voterlib.inputs.laws import Law
from voterlib.inputs.model import Model
from voterlib.inputs.options import MAX_TIME
from voterlib.inputs.silences import Spread, spread_of
from voterlib.inputs.start import FREE
from voterlib.inputs.tails import InfiniteMeanWarning, Tail
from voterlib.results.runs import About, Runs
from voterlib.results.store import Store
from voterlib.running import dispatch, encoding, engine_choice
from voterlib.running.job import Job
from voterlib.running.parameter_docs import PARAMETERS


@filled_from(PARAMETERS)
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
    """Run the voter model to consensus many times, and give the time that each run took.

    Each node of a graph holds an opinion. Independent clocks fire at random intervals, and at each
    event one node copies a neighbour. The consensus time T is the first moment at which all nodes
    agree. The defaults give the model of Takaguchi and Masuda (2011).

    Parameters
    ----------
    {graph}
    {law}
    {rule}
    {initial}
    {runs}
    {seed}
    {max_time}
    count_flips : bool, default False
        Whether to count each run's changes of opinion, as `flips`. The dual engine cannot.
    record_ages : bool, default False
        Whether to measure `mean_age`: the mean time since a link's last event, at the moments when
        a flip makes its ends disagree. Links that have had no event yet are left out. It needs the
        link rule and the active engine.
    {engine}
    {workers}
    {weight}
    {store}
    {executor}
    {progress}
    {ages}
    {reset}
    {opinions}
    {zealots}
    noise : float, default 0
        The rate at which each node draws a random opinion. It must be 0 here, since noise breaks
        every consensus again. `vl.curves` and `vl.trajectory` can follow a model with noise.

    Returns
    -------
    Runs
        Arrays with one value for each run: `time`, which is T in clock time; `sweeps`, which is T
        in the paper's unit of one event for each node; `winner`; and `censored`. A censored run has
        `max_time` as its time, and -1 as its winner. The result keeps its `seed` and `engine`, and
        prints as a summary.

    Raises
    ------
    {invalid_arguments}
    {no_consensus}
    {endless}
    {MemoryError}
    {StoreError}

    Warns
    -----
    {InfiniteMeanWarning}

    See Also
    --------
    mean_time : The mean of T to a given precision, for far less work.
    curves : The mean state at given times.
    trajectory : Every flip of one run.

    Notes
    -----
    The simulation is exact: there is no time step. Run i depends on the model, the engine, the seed
    and i alone, so it stays the same if you ask for more runs or use other workers.

    An engine is compiled when it is first used with a kind of law, which takes a few seconds.

    Examples
    --------
    >>> runs = vl.simulate(vl.ring(20), vl.PowerLaw(3.5), runs=200, seed=1)
    >>> len(runs), sorted(set(runs.winner.tolist()))
    (200, [0, 1])

    A run that reaches `max_time` is censored, and not dropped:

    >>> short = vl.simulate(vl.ring(100), vl.PowerLaw(3.5), runs=3, max_time=1, seed=1)
    >>> short.time, short.censored
    (array([1., 1., 1.]), array([ True,  True,  True]))
    """
    options = dispatch.check_options(runs, workers, store, executor, progress)
    seed = checks.seed(seed)
    variant = dict(ages=ages, reset=reset, opinions=opinions, zealots=zealots, noise=noise)
    model = Model.checked(graph, law, rule, initial, max_time, weight, **variant)
    model.require_consensus()
    columns = _columns_to_keep(rule, count_flips, record_ages)

    spread = spread_of(model)
    clock = encoding.clock(model.law)
    engine = engine_choice.choose(engine, model, clock, spread.tail.bound, count_flips, record_ages)
    warn_if_endless(model, spread.tail)

    job = Job.of(model, engine, seed, columns)
    about = about_runs(model, job, weight, spread)
    return dispatch.execute(job, model.describe(), about, runs=runs, **options)


def _columns_to_keep(rule: str, count_flips: bool, record_ages: bool) -> tuple[str, ...]:
    columns = ["time", "winner"]
    if checks.flag("count_flips", count_flips):
        columns.append("flips")
    if checks.flag("record_ages", record_ages):
        if rule != "link":
            raise ValueError("record_ages needs rule='link': the ages are those of links")
        columns += ["age_sum", "age_count"]
    return tuple(columns)


def about_runs(model: Model, job: Job, weight: str | None, spread: Spread) -> About:
    """What a job's runs will say about themselves, in their summary and in the store."""
    return About(
        graph=_graph_title(model, weight),
        law=_law_title(model),
        rule=model.rule,
        engine=job.engine,
        seed=job.seed,
        max_time=model.start.max_time,
        sweeps_per_time=model.sweeps_per_time,
        tail_bound=spread.tail.bound if spread.tail.bound < math.inf else None,
        tail_reason=spread.tail.reason,
        finite_variance=spread.finite_variance,
        least_variance=spread.least_variance,
        least_runs=spread.least_runs,
    )


def _graph_title(model: Model, weight: str | None) -> str:
    title = str(model.graph.name)
    if model.graph.directed:
        title += " (directed)"
    if weight:
        title += f" weighted by {weight!r}"
    return title


def _law_title(model: Model) -> str:
    """The law, followed by the ways in which the model differs from the paper's."""
    parts = [repr(model.law)]
    for name, value in model.variant.items():
        if name == "zealots":
            parts.append(f"{(value != FREE).sum()} zealot(s)")
        else:
            parts.append(f"{name}={value}")
    return ", ".join(parts)


def warn_if_endless(model: Model, tail: Tail, stacklevel: int = 3) -> None:
    """Warn if the mean of T is infinite, and nothing limits the length of a run."""
    if tail.bound <= 1 and model.start.max_time is None:
        warnings.warn(
            f"the mean consensus time is infinite: {tail.reason}. Every run ends, but some may "
            f"take very long: set {MAX_TIME} to censor them, and read the median",
            InfiniteMeanWarning,
            stacklevel=stacklevel,
        )
