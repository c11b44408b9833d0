"""`curves`: the state of the model at given times, averaged over runs."""

import os
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from voterlib.inputs import checks
from voterlib.inputs.laws import Law
from voterlib.inputs.model import MAX_LINKS, Model
from voterlib.inputs.tails import Tail
from voterlib.results.store import Store
from voterlib.running import dispatch, encoding, engine_choice
from voterlib.running.simulation import prepare

if TYPE_CHECKING:
    import pandas as pd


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
) -> "pd.DataFrame":
    """A row for each of the clock times given, averaged over all runs, finished or not.

    m           the share of nodes with opinion 1, and `m_error`, its standard error
    interfaces  the share of links that disagree, and `interfaces_error`
    ongoing     the share of runs that have not yet agreed

    The other arguments are those of `simulate`, and consensus need not be possible. The seed is in
    the result's `attrs`. Memory grows with runs x times, and not with the length of a run.
    """
    import pandas as pd

    dispatch.check_options(runs, workers, store, executor)
    asked, seed = _checked_times(times), checks.seed(seed)
    moments, back = np.unique(asked, return_inverse=True)
    end = float(moments[-1]) or 1e-300  # max_time must be positive
    model = Model.checked(
        graph,
        law,
        rule,
        initial,
        end,
        weight,
        ages=ages,
        reset=reset,
        opinions=opinions,
        zealots=zealots,
        noise=noise,
    )
    if model.start.kinds > 2 and model.graph.n_links > MAX_LINKS:
        raise ValueError(f"with many opinions each link is looked at, and {MAX_LINKS:,} at most")
    engine = engine_choice.choose(engine, model, encoding.clock(law), np.inf, True, False, end)
    job, about = prepare(model, Tail(), engine, seed, ("time", "winner"), weight)
    where = {"workers": workers, "store": store, "executor": executor, "progress": progress}
    inputs = model.describe() | {"times": moments}
    found = dispatch.execute(replace(job, times=moments), inputs, about, runs=runs, **where)  # type: ignore[arg-type]

    table = {"time": asked}
    for name, counts, whole in (
        ("m", found.columns["ones"], model.graph.n_nodes),
        ("interfaces", found.columns["disagreeing"], model.graph.n_links),
    ):
        spread = counts.std(axis=0, ddof=1) if runs > 1 else np.full(len(moments), np.nan)
        table[name] = counts.mean(axis=0)[back] / whole
        table[f"{name}_error"] = spread[back] / whole / runs**0.5
    consensus_times = np.sort(found.time[~found.censored])
    agreed = np.searchsorted(consensus_times, encoding.just_after(asked), "right")
    order = ["time", "m", "interfaces", "m_error", "interfaces_error", "ongoing"]
    frame = pd.DataFrame(table | {"ongoing": 1 - agreed / runs}, columns=order)
    frame.attrs |= {"seed": seed, "engine": engine}
    return frame


def _checked_times(times: ArrayLike) -> Any:
    asked = np.atleast_1d(times)
    if asked.dtype.kind not in "iuf":
        raise TypeError(f"times must be numbers, not {times!r}")
    if asked.ndim != 1 or not len(asked) or not (np.isfinite(asked) & (asked >= 0)).all():
        raise ValueError("times must be a flat list of one or more finite times from 0 up")
    return asked.astype(float)
