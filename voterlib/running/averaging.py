"""`curves`: the state of the model at given times, averaged over runs."""

from __future__ import annotations

import os
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from voterlib.arrays import Floats
from voterlib.docstrings import filled_from
from voterlib.inputs import checks
from voterlib.inputs.laws import Law
from voterlib.inputs.model import MAX_LINKS, Model
from voterlib.inputs.silences import Spread
from voterlib.results.runs import Runs
from voterlib.results.store import Store
from voterlib.running import dispatch, encoding, engine_choice
from voterlib.running.job import Job
from voterlib.running.parameter_docs import PARAMETERS
from voterlib.running.simulation import about_runs

if TYPE_CHECKING:
    import pandas as pd


@filled_from(PARAMETERS)
def curves(
    graph: Any,
    law: Law,
    times: ArrayLike,
    *,
    rule: str = "link",
    initial: float | ArrayLike | Mapping[Any, int] = 0.5,
    runs: int = 1000,
    seed: int | None = None,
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
) -> pd.DataFrame:
    """Give the state of the voter model at given times, averaged over many runs.

    Every run counts, whether or not its nodes have agreed by then. Consensus need not be possible,
    so this also serves for noise, and for zealots that differ.

    Parameters
    ----------
    {graph}
    {law}
    times : array_like
        The clock times at which to look, from 0 up and in any order. The state at a time includes
        the events at that very time. The runs stop at the latest of them.
    {rule}
    {initial}
    {runs}
    {seed}
    engine : {"auto", "direct", "thinning", "active"}, default "auto"
        The algorithm. All are exact, and "auto" picks the one that is expected to be fastest. The
        dual engine cannot follow a run through time.
    {workers}
    {weight}
    {store}
    {executor}
    {progress}
    {ages}
    {reset}
    {opinions}
    {zealots}
    {noise}

    Returns
    -------
    pandas.DataFrame
        A row for each of the times, in the order given. Its `attrs` hold the seed and the engine.
        The columns are:

        - `time`: the clock time.
        - `m`: the mean share of nodes with opinion 1, from 0 to 1. This is the paper's m.
        - `interfaces`: the mean share of links whose ends disagree.
        - `m_error`, `interfaces_error`: the standard errors of these two means.
        - `ongoing`: the share of runs whose nodes have not yet agreed, even once.
        - `abs_magnetisation`, `squared_magnetisation`: the means of the absolute value and of the
          square of a run's magnetisation, 2m - 1. Both are 0 for an even split and 1 at consensus,
          and both are NaN if the model has more than two opinions.
        - `abs_magnetisation_error`, `squared_magnetisation_error`: their standard errors.

    Raises
    ------
    {invalid_arguments}
    {MemoryError}
    {StoreError}

    Notes
    -----
    The magnetisation is the mean opinion of the nodes, with the two opinions counted as -1 and +1.
    Every node counts alike, whatever its degree, and zealots count too. Many works call it m, but
    the column `m` is a share. From a fair start that column stays near 0.5 while the runs order,
    since some go to 0 and others to 1. The absolute value and the square are taken in each run,
    before the average, and so they do show the ordering.

    With more than two opinions, the share of opinion 1 does not tell how ordered a run is: that
    opinion may have died out while others still compete. Read `interfaces` then.

    Memory grows with the number of runs times the number of times, and not with the length of a
    run.

    Examples
    --------
    On a ring that starts as two halves, 2 of the 10 links disagree and the magnetisation is 0. In
    the end no link disagrees, and the magnetisation is -1 or 1.

    >>> halves = [0] * 5 + [1] * 5
    >>> table = vl.curves(vl.ring(10), vl.Exponential(), [0, 10_000], initial=halves, seed=1)
    >>> table[["time", "interfaces", "ongoing", "abs_magnetisation"]]
          time  interfaces  ongoing  abs_magnetisation
    0      0.0         0.2      1.0                0.0
    1  10000.0         0.0      0.0                1.0
    """
    options = dispatch.check_options(runs, workers, store, executor, progress)
    times, seed = _checked_times(times), checks.seed(seed)
    max_time = float(times.max()) or 1e-300  # it must be positive
    variant = dict(ages=ages, reset=reset, opinions=opinions, zealots=zealots, noise=noise)
    model = Model.checked(graph, law, rule, initial, max_time, weight, **variant)
    if model.start.n_opinions > 2 and model.graph.n_links > MAX_LINKS:
        raise ValueError(f"with many opinions each link is looked at, and {MAX_LINKS:,} at most")
    clock = encoding.clock(model.law)
    engine = engine_choice.choose(
        engine, model, clock, tail=np.inf, count_flips=True, ages=False, horizon=max_time
    )

    distinct_times, row_of_time = np.unique(times, return_inverse=True)
    job = replace(Job.of(model, engine, seed), times=distinct_times)
    inputs = model.describe() | {"times": distinct_times}
    about = about_runs(model, job, weight, Spread())
    finished = dispatch.execute(job, inputs, about, runs=runs, **options)

    frame = _averages(finished, model, distinct_times).iloc[row_of_time].reset_index(drop=True)
    frame.attrs |= {"seed": seed, "engine": engine}
    return frame


def _averages(runs: Runs, model: Model, times: Floats) -> pd.DataFrame:
    """A row for each of the times at which the runs were observed."""
    import pandas as pd

    m, m_error = _mean_share(runs.columns["ones"], model.graph.n_nodes)
    interfaces, interfaces_error = _mean_share(runs.columns["disagreeing"], model.graph.n_links)
    consensus_times = np.sort(runs.time[~runs.censored])
    agreed = np.searchsorted(consensus_times, encoding.just_after(times), "right")
    columns = {
        "time": times,
        "m": m,
        "interfaces": interfaces,
        "m_error": m_error,
        "interfaces_error": interfaces_error,
        "ongoing": 1 - agreed / len(runs),
    }
    return pd.DataFrame(columns | _magnetisation(runs.columns["ones"], model))


def _magnetisation(ones: NDArray[np.int64], model: Model) -> dict[str, Floats]:
    """The columns on the magnetisation, from the number of ones by run and by time."""
    n = model.graph.n_nodes
    lead = np.abs(2.0 * ones - n)  # of the majority over the minority, in nodes
    if model.start.n_opinions > 2:
        lead[:] = np.nan
    absolute, absolute_error = _mean_share(lead, n)
    squared, squared_error = _mean_share(np.square(lead, out=lead), n**2)
    return {
        "abs_magnetisation": absolute,
        "squared_magnetisation": squared,
        "abs_magnetisation_error": absolute_error,
        "squared_magnetisation_error": squared_error,
    }


def _mean_share(counts: NDArray[Any], total: int) -> tuple[Floats, Floats]:
    """The mean of counts / total over the runs, which are the rows, and its standard error."""
    runs, n_times = counts.shape
    deviation = counts.std(axis=0, ddof=1) if runs > 1 else np.full(n_times, np.nan)
    return counts.mean(axis=0) / total, deviation / total / runs**0.5


def _checked_times(times: ArrayLike) -> Floats:
    asked = np.atleast_1d(times)
    if asked.dtype.kind not in "iuf":
        raise TypeError(f"times must be numbers, not {times!r}")
    if asked.ndim != 1 or not len(asked) or not (np.isfinite(asked) & (asked >= 0)).all():
        raise ValueError("times must be a flat list of one or more finite times from 0 up")
    return asked.astype(float)
