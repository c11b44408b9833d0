"""Looking inside runs: every flip of one run, or every sojourn of many.

Both use the active engine, so run i here is run i of `simulate(..., engine="active")`. A model that
it cannot play is followed by the direct engine.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from voterlib.arrays import Floats
from voterlib.docstrings import filled_from
from voterlib.engines import active
from voterlib.engines.batch import CENSORED
from voterlib.engines.log import CHANGES, count_along
from voterlib.inputs import checks, memory
from voterlib.inputs.laws import Law
from voterlib.inputs.model import Model
from voterlib.inputs.tails import tail_of
from voterlib.results.runs import Columns
from voterlib.running import encoding, engine_choice
from voterlib.running.interrupts import call_kernel
from voterlib.running.job import Job
from voterlib.running.parameter_docs import PARAMETERS
from voterlib.running.simulation import warn_if_endless

if TYPE_CHECKING:
    import pandas as pd

MAX_ROWS = 100_000_000  # of a log, which then takes 4 GB
FIRST_LOG_ROWS = 1_000_000


@dataclass(frozen=True, repr=False)
class Trajectory:
    """One run of the voter model, flip by flip, as `vl.trajectory` returns it.

    A *flip* is a change of one node's opinion. The arrays `time`, `sweeps`, `m` and `disagreeing`
    hold the state at time 0 and after each flip. Each parameter is also an attribute.

    Parameters
    ----------
    time : ndarray of float
        The clock times: 0, and then that of each flip.
    sweeps : ndarray of float
        The same times in the paper's unit, in which there is one event for each node.
    m : ndarray of float
        The share of nodes with opinion 1.
    disagreeing : ndarray of int
        The number of links whose ends disagree.
    initial : ndarray of int
        Each node's opinion at time 0.
    flipped : ndarray of int
        The node that changed at each flip, by its place in the graph's labels. It has one entry
        fewer than `time`.
    end : float
        The consensus time, or `max_time` if the run was censored.
    winner : int
        The opinion that won, or -1 if the run was censored.
    seed : int
        The seed that gave this run.
    adopted : ndarray of int, optional
        The opinion that was taken at each flip. It is None if there are only two opinions.

    Attributes
    ----------
    censored : bool
        Whether the run stopped at `max_time`, and not at a lasting consensus.
    opinions : ndarray of int
        Every node's opinion, with a row for each entry of `time`.

    Examples
    --------
    >>> path = vl.trajectory(vl.ring(4), vl.Exponential(), initial=[1, 1, 0, 0], seed=1)
    >>> path.opinions_at(0).tolist()
    [1, 1, 0, 0]
    >>> path.opinions_at(path.end).tolist() == [path.winner] * 4
    True
    """

    time: Floats
    sweeps: Floats
    m: Floats
    disagreeing: NDArray[np.int64]
    initial: NDArray[Any]
    flipped: NDArray[np.int64]
    end: float
    winner: int
    seed: int
    adopted: NDArray[Any] | None = None

    @property
    def censored(self) -> bool:
        """Whether the run stopped at `max_time`, and not at a lasting consensus."""
        return self.winner < 0

    @property
    def opinions(self) -> NDArray[Any]:
        """Every node's opinion, with a row for each entry of `time`.

        It has a value for every flip and node, so for a long run use `opinions_at`.
        """
        return self._opinions_after(np.arange(len(self.time)))

    def opinions_at(self, times: ArrayLike) -> NDArray[Any]:
        """Give every node's opinion at one time, or at several.

        Parameters
        ----------
        times : float or array_like
            Clock times from 0 up. The state at a time includes a flip at that very time.

        Returns
        -------
        ndarray of int
            The opinions in the order of the graph's labels. For several times, it has a row for
            each.

        Raises
        ------
        ValueError
            If a time is negative, or lies after the end of a censored run.
        """
        times = np.asarray(times, dtype=float)
        known_until = self.end if self.censored else np.inf
        if not ((times >= 0) & (times <= known_until)).all():
            raise ValueError(f"times must lie within the run, from 0 to {self.end:g}")
        flip_counts = np.searchsorted(self.time[1:], encoding.just_after(times), "right")
        return self._opinions_after(flip_counts)

    def _opinions_after(self, flip_counts: Any) -> NDArray[Any]:
        """Every node's opinion after each of these numbers of flips."""
        # A table has a row for each distinct count, and a last one for the flips after them all.
        # Each flip is entered in the first row that includes it, and carried down from there.
        distinct_counts, row_of_count = np.unique(flip_counts, return_inverse=True)
        shape = len(distinct_counts) + 1, len(self.initial)
        flip_numbers = 1 + np.arange(len(self.flipped))
        cells = np.searchsorted(distinct_counts, flip_numbers), self.flipped
        if self.adopted is None:  # with two opinions, one byte tells if a node's flips are odd
            is_odd = np.zeros(shape, np.uint8)
            np.bitwise_xor.at(is_odd, cells, 1)
            return (np.bitwise_xor.accumulate(is_odd) ^ self.initial)[row_of_count]
        last_flip = np.zeros(shape, np.int64)  # 0 if the node has had none
        np.maximum.at(last_flip, cells, flip_numbers)
        last_flip = np.maximum.accumulate(last_flip)[row_of_count]
        return np.where(last_flip > 0, np.r_[0, self.adopted][last_flip], self.initial)

    def __repr__(self) -> str:
        outcome = "censored" if self.censored else f"opinion {self.winner} won"
        return f"{len(self.flipped):,} flips; {outcome} at time {self.end:.4g} (seed {self.seed})"


@filled_from(PARAMETERS)
def trajectory(
    graph: Any,
    law: Law,
    *,
    rule: str = "link",
    initial: float | ArrayLike | Mapping[Any, int] = 0.5,
    seed: int | None = None,
    run: int = 0,
    max_time: float | None = None,
    weight: str | None = None,
    ages: str = "equilibrium",
    reset: str = "event",
    opinions: int = 2,
    zealots: Mapping[Any, int] | None = None,
    noise: float = 0,
) -> Trajectory:
    """Follow one run of the voter model, and record every change of opinion.

    Parameters
    ----------
    {graph}
    {law}
    {rule}
    {initial}
    {seed}
    run : int, default 0
        Which of the seed's runs to follow, counted from 0.
    max_time : float, optional
        The clock time at which the run is stopped if the nodes still disagree. By default there is
        no limit. It is needed where the nodes may never agree for good. With noise, the run always
        goes on until this time, and counts as censored.
    {weight}
    {ages}
    {reset}
    {opinions}
    {zealots}
    {noise}

    Returns
    -------
    Trajectory
        The state at time 0 and after each flip: the arrays `time`, `sweeps`, `m` (the share of
        nodes with opinion 1) and `disagreeing` (the number of links whose ends differ). It also has
        the run's `end`, `winner` and `seed`, and `opinions_at` gives every node's opinion.

    Raises
    ------
    {invalid_arguments}
    ValueError
        If the nodes may never agree for good and there is no `max_time`, or if the record would
        have over 100 million rows.
    {endless}
    {MemoryError}

    Warns
    -----
    {InfiniteMeanWarning}

    Notes
    -----
    Where the active engine can play the model, this is run number `run` of `vl.simulate` with the
    same seed and `engine="active"`. Other models are played by the direct engine.

    Examples
    --------
    On a ring that starts as two halves, two links disagree until the last flip.

    >>> path = vl.trajectory(vl.ring(10), vl.PowerLaw(3.5), initial=[0] * 5 + [1] * 5, seed=1)
    >>> set(path.disagreeing[:-1].tolist()), int(path.disagreeing[-1])
    ({2}, 0)
    """
    variant = dict(ages=ages, reset=reset, opinions=opinions, zealots=zealots, noise=noise)
    model = Model.checked(graph, law, rule, initial, max_time, weight, **variant)
    seed, run = checks.seed(seed), checks.integer("run", run, 0)
    if model.start.max_time is None:
        model.require_consensus("set max_time")
    warn_if_endless(model, tail_of(model))

    result, rows, new_opinions = _log_flips(model, seed, run)
    _, time, node, disagreeing, ones = rows.T
    has_two_opinions = model.start.n_opinions == 2
    # The log opens with a row at time -1 for each node whose first opinion is not 0.
    is_opening = time < 0
    first_opinions = np.zeros(model.graph.n_nodes, np.uint8 if has_two_opinions else np.int32)
    first_opinions[node[is_opening].astype(int)] = new_opinions[is_opening]
    # Then come a row for the state at time 0, and one for each flip.
    is_state, is_flip = ~is_opening, ~is_opening & (node >= 0)

    end, winner = float(result["time"][0]), int(result["winner"][0])
    if model.noise:  # the engine reports the first consensus, but the run went on
        end, winner = cast(float, model.start.max_time), CENSORED
    clock_time = time[is_state] * model.law.unit
    return Trajectory(
        time=clock_time,
        sweeps=clock_time * model.sweeps_per_time,
        m=ones[is_state] / model.graph.n_nodes,
        disagreeing=disagreeing[is_state].astype(np.int64),
        initial=first_opinions,
        flipped=node[is_flip].astype(np.int64),
        end=end,
        winner=winner,
        seed=seed,
        adopted=None if has_two_opinions else new_opinions[is_flip],
    )


def _log_flips(model: Model, seed: int, run: int) -> tuple[Columns, Floats, NDArray[np.int32]]:
    """One run's result, its log of the kind FLIPS, and the opinion that each row gives its node."""
    clock = encoding.clock(model.law)
    if not engine_choice.obstacle("active", model, clock, count_flips=True, ages=False):
        result, rows = _play_with_log(Job.of(model, "active", seed), active.FLIPS, run, 1)
        # Of two opinions, only those of the opening rows are read, and they are all 1.
        return result, rows, np.ones(len(rows), np.int32)
    # The direct engine logs each new opinion, and the counts are worked out afterwards.
    result, rows = _play_with_log(Job.of(model, "direct", seed), CHANGES, run, 1)
    new_opinions = rows[:, 3].astype(np.int32)
    net = encoding.network(model.graph, "link", both_ways=True)
    call_kernel(count_along, net, np.zeros(net.n, np.int32), rows)
    return result, rows, new_opinions


@filled_from(PARAMETERS)
def sojourns(
    graph: Any,
    law: Law,
    *,
    initial: float | ArrayLike | Mapping[Any, int] = 0.5,
    runs: int = 100,
    seed: int | None = None,
    max_time: float | None = None,
    weight: str | None = None,
) -> pd.DataFrame:
    """Record how long each interface has to wait for its link's next event, under the link rule.

    An *interface* is a link whose ends disagree. Its *sojourn* is the time from the flip that made
    it until the link's next event. The interfaces that are there at time 0 are not recorded.

    Parameters
    ----------
    {graph}
    {law}
    {initial}
    runs : int, default 100
        The number of independent runs.
    {seed}
    {max_time}
    {weight}

    Returns
    -------
    pandas.DataFrame
        A row for each time that a flip makes a link disagree. Its `attrs` hold the seed. All times
        are in clock time, and the columns are:

        - `run`: the number of the run, from 0.
        - `time`: the time of the flip.
        - `link`: the link's row in the graph's `edges`.
        - `case`: the paper's case, "a" if the link has had no event since the start, or else "b".
        - `age`: the time since the start in case "a", and since the link's last event in case "b".
        - `sojourn`: the wait for the link's next event, even if the link agrees again or the run
          ends before it.

    Raises
    ------
    {invalid_arguments}
    ValueError
        If the graph is directed, there are more than two opinions, or the table would have over
        100 million rows.
    {MemoryError}

    Warns
    -----
    {InfiniteMeanWarning}

    Notes
    -----
    The runs are those of `vl.simulate` with the same seed and `engine="active"`.

    Examples
    --------
    An exponential clock has no memory, so the mean sojourn is the mean interval.

    >>> table = vl.sojourns(vl.ring(20), vl.Exponential(mean=2), seed=1)
    >>> list(table.columns)
    ['run', 'time', 'link', 'case', 'age', 'sojourn']
    >>> round(table.sojourn.mean())
    2
    """
    import pandas as pd

    model = Model.checked(graph, law, "link", initial, max_time, weight)
    seed, runs = checks.seed(seed), checks.integer("runs", runs, 1)
    clock = encoding.clock(model.law)
    reason = engine_choice.obstacle("active", model, clock, count_flips=True, ages=True)
    if reason:
        raise ValueError(f"sojourns come from the active engine, but {reason}")
    warn_if_endless(model, tail_of(model))

    _, rows = _play_with_log(Job.of(model, "active", seed), active.SOJOURNS, 0, runs)
    run, time, link, last_event, next_event = rows.T
    has_fired = last_event != active.NEVER
    columns = {
        "run": run.astype(np.int64),
        "time": time * model.law.unit,
        "link": link.astype(np.int64),
        "case": pd.Categorical.from_codes(has_fired.astype(int), ["a", "b"]),
        "age": np.where(has_fired, time - last_event, time) * model.law.unit,
        "sojourn": (next_event - time) * model.law.unit,
    }
    frame = pd.DataFrame(columns)
    frame.attrs["seed"] = seed
    return frame


def _play_with_log(job: Job, kind: int, first: int, count: int) -> tuple[Columns, Floats]:
    """Play runs with a log. If it overflows, play the same runs again with one that fits."""
    memory.require(job.workspace_bytes(), "following a run", "use a smaller graph")
    needed = FIRST_LOG_ROWS
    try:
        while needed <= MAX_ROWS:
            # A row takes 40 bytes in the log, and twice that in the arrays made from it.
            if needed > FIRST_LOG_ROWS:
                memory.require(120 * needed, f"a record of {needed:,} rows", "set max_time")
            log = active.new_log(kind, needed)
            result = call_kernel(job.compute, first, count, log)
            needed = int(log.used[0])
            if needed <= len(log.rows):
                return result, log.rows[:needed]
    finally:
        job.stop[0] = 1  # after Ctrl-C, the engine is still running on its own thread
    raise ValueError(
        f"the record would have {needed:,} rows, over the limit of {MAX_ROWS:,}: "
        "set max_time, or use fewer runs or nodes"
    )
