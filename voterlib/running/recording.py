"""Looking inside runs: every flip of one run, or every sojourn of many.

Both use the active engine, so run i here is run i of `simulate(..., engine="active")`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from voterlib.engines import active
from voterlib.inputs import checks, memory
from voterlib.inputs.laws import Law
from voterlib.inputs.model import Model
from voterlib.inputs.tails import tail_of
from voterlib.results.runs import Columns
from voterlib.running import encoding
from voterlib.running.job import Job
from voterlib.running.simulation import warn_if_endless
from voterlib.running.stopping import aside

MAX_ROWS = 100_000_000  # 4 GB


@dataclass(frozen=True, repr=False)
class Trajectory:
    """One run. The arrays hold the state at time 0 and after each flip."""

    time: NDArray[np.float64]
    sweeps: NDArray[np.float64]
    m: NDArray[np.float64]  # the share of nodes with opinion 1
    disagreeing: NDArray[np.int64]  # the number of links whose ends differ
    initial: NDArray[np.uint8]  # each node's opinion at time 0
    flipped: NDArray[np.int64]  # the node that changed at time[1], time[2], ...
    end: float  # the consensus time, or max_time if censored
    winner: int
    seed: int

    @property
    def censored(self) -> bool:
        return self.winner < 0

    @property
    def opinions(self) -> NDArray[np.uint8]:
        """Every node's opinion at each entry of `time`. For long runs, use `opinions_at`."""
        return self.opinions_at(self.time)

    def opinions_at(self, times: ArrayLike) -> NDArray[np.uint8]:
        """Every node's opinion at a time, or one row for each of several times."""
        moments, back = np.unique(np.asarray(times, dtype=float), return_inverse=True)
        if not ((moments >= 0) & (moments <= (self.end if self.censored else np.inf))).all():
            raise ValueError(f"times must lie within the run, from 0 to {self.end:g}")
        toggles = np.zeros((len(moments) + 1, len(self.initial)), np.uint8)
        np.bitwise_xor.at(toggles, (np.searchsorted(moments, self.time[1:]), self.flipped), 1)
        return (np.bitwise_xor.accumulate(toggles) ^ self.initial)[back]

    def __repr__(self) -> str:
        outcome = "censored" if self.censored else f"opinion {self.winner} won"
        return f"{len(self.flipped):,} flips; {outcome} at time {self.end:.4g} (seed {self.seed})"


def trajectory(
    graph: Any,
    law: Law,
    *,
    rule: str = "link",
    initial: float | ArrayLike = 0.5,
    seed: int | None = None,
    run: int = 0,
    max_time: float | None = None,
    weight: str | None = None,
) -> Trajectory:
    """Follow run number `run` flip by flip. The other arguments are those of `simulate`."""
    model, seed = Model.checked(graph, law, rule, initial, max_time, weight), checks.seed(seed)
    run, n = checks.integer("run", run, 0), model.graph.n_nodes
    warn_if_endless(model, tail_of(model))
    result, rows = _logged(model, seed, active.FLIPS, run, 1)
    opinions = np.zeros(n, np.uint8)
    opinions[rows[rows[:, 1] < 0, 2].astype(int)] = 1
    _, time, node, disagreeing, ones = rows[rows[:, 1] >= 0].T
    return Trajectory(
        time=time * law.mean,
        sweeps=time * law.mean * model.sweeps_per_time,
        m=ones / n,
        disagreeing=disagreeing.astype(np.int64),
        initial=opinions,
        flipped=node[1:].astype(np.int64),
        end=float(result["time"][0]),
        winner=int(result["winner"][0]),
        seed=seed,
    )


def sojourns(
    graph: Any,
    law: Law,
    *,
    initial: float | ArrayLike = 0.5,
    runs: int = 100,
    seed: int | None = None,
    max_time: float | None = None,
    weight: str | None = None,
) -> Any:
    """A DataFrame with a row for each time that a flip makes a link disagree, under the link rule.

    case     "a" if the link has had no event since the start, and "b" otherwise
    age      the time since the start (a), or since the link's last event (b)
    sojourn  the wait for the link's next event, even if the run ends before it
    """
    import pandas as pd

    model, seed = Model.checked(graph, law, "link", initial, max_time, weight), checks.seed(seed)
    runs = checks.integer("runs", runs, 1)
    warn_if_endless(model, tail_of(model))
    run, time, link, last, due = _logged(model, seed, active.SOJOURNS, 0, runs)[1].T
    columns = {
        "run": run.astype(np.int64),
        "time": time * law.mean,
        "link": link.astype(np.int64),
        "case": pd.Categorical.from_codes((last != active.NEVER).astype(int), ["a", "b"]),
        "age": (time - np.maximum(last, 0)) * law.mean,
        "sojourn": (due - time) * law.mean,
    }
    frame = pd.DataFrame(columns)
    frame.attrs["seed"] = seed
    return frame


def _logged(model: Model, seed: int, kind: int, first: int, count: int) -> tuple[Columns, Any]:
    """Play runs with a log. If it overflows, play the same runs again with one that fits."""
    net, clock = encoding.network(model.graph, model.rule, model.weights), encoding.clock(model.law)
    job = Job("active", net, clock, model.start, model.law.mean, seed, ("time", "winner"))
    memory.require(job.workspace_bytes(), "following a run", "use a smaller graph")
    needed = 1_000_000
    try:
        while needed <= MAX_ROWS:
            log = active.new_log(kind, needed)
            result = aside(job.compute, first, count, log)
            needed = int(log.used[0])
            if needed <= len(log.rows):
                return result, log.rows[:needed]
            if needed <= MAX_ROWS:
                memory.require(120 * needed, f"a record of {needed:,} rows", "set max_time")
    finally:
        job.stop[0] = 1
    raise ValueError(
        f"the record would have {needed:,} rows, over the limit of {MAX_ROWS:,}: "
        "set max_time, or use fewer runs or nodes"
    )
