"""The outcome of many runs of one model."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

import voterlib
from voterlib.arrays import Floats
from voterlib.inputs import checks
from voterlib.results import statistics, wins

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class About:
    """How a set of runs was made, and what is known of its time to consensus, T.

    The store keeps these fields under these names.
    """

    graph: str
    law: str
    rule: str
    engine: str
    seed: int
    max_time: float | None
    sweeps_per_time: float
    tail_bound: float | None = None  # a proved upper bound on the tail index of T
    tail_reason: str = ""  # why that bound holds
    period: float | None = None  # the length of a replayed record
    voterlib: str = field(default_factory=lambda: voterlib.__version__)
    finite_variance: bool = False  # whether the variance of T is known to be finite
    least_variance: float = 0.0  # of T, from long silences that the runs may not have met yet
    least_runs: int = 0  # that an interval of the mean needs, where a few long runs hold most of it

    @property
    def title(self) -> str:
        return f"{self.graph}, {self.law}, {self.rule} rule"


class Runs:
    """The outcome of many runs of one model, as arrays with one value for each run.

    `vl.simulate` and `vl.replay` return it, and the functions of `vl.statistics` take it. `len`
    gives the number of runs, and printing it gives a summary of the times and of who won.

    Parameters
    ----------
    columns : dict of str to numpy.ndarray
        What was recorded for each run. It includes "time" and "winner".
    about : About
        How the runs were made, such as the `about` of other runs.

    Attributes
    ----------
    time : numpy.ndarray of float
        The clock time to consensus, in the same unit as the law's mean or the record's time stamps.
        It is `max_time` for a censored run.
    sweeps : numpy.ndarray of float
        The same in the paper's unit, the sweep, in which a node is updated once on average.
    winner : numpy.ndarray of int
        The opinion that won, or -1 for a censored run.
    censored : numpy.ndarray of bool
        Whether the run was stopped at `max_time`, before consensus.
    seed : int
        The seed that repeats these runs, whether it was given or drawn.
    engine : str
        The engine that made them.
    max_time : float or None
        The clock time at which runs were censored, or None if there was no limit.
    tail_bound : float
        A proved upper bound on the exponent b with which Pr(T > t) falls as t^-b, or infinity if
        none is known. The mean time is infinite if it is at most 1, and the variance if at most 2.
    about : About
        How the runs were made. It names the `graph`, `law` and `rule`, and has the factor
        `sweeps_per_time`, the `tail_reason` for the bound, and the `period` of a replayed record.

    Examples
    --------
    >>> runs = vl.simulate(vl.ring(10), vl.PowerLaw(3.5), runs=100, seed=1)
    >>> len(runs), int(runs.censored.sum())
    (100, 0)
    >>> list(runs.to_frame().columns)
    ['run', 'time', 'sweeps', 'winner', 'censored']
    """

    def __init__(self, columns: Columns, about: About) -> None:
        self._columns = columns
        self.about = about
        self.time: Floats = columns["time"]
        self.winner: NDArray[np.int64] = columns["winner"].astype(np.int64)
        self.sweeps = self.time * about.sweeps_per_time
        self.censored = self.winner < 0
        self.engine = about.engine
        self.seed = about.seed
        self.max_time = about.max_time
        self.tail_bound = math.inf if about.tail_bound is None else about.tail_bound

    @property
    def columns(self) -> Columns:
        """All the arrays that were recorded, by name, as the store keeps them."""
        return self._columns

    def __len__(self) -> int:
        return len(self.time)

    def first(self, count: int) -> Runs:
        """Take the first runs.

        Parameters
        ----------
        count : int
            How many to take. If there are fewer, all are taken.

        Returns
        -------
        Runs
            Those runs, with the same `about`.
        """
        return Runs({name: column[:count] for name, column in self.columns.items()}, self.about)

    def win_share(self, opinion: int) -> statistics.Estimate:
        """Estimate the chance that an opinion wins, which is also called its exit probability.

        Parameters
        ----------
        opinion : int
            The opinion: 0, 1, 2 and so on. One that never won, or that no node held, has share 0.

        Returns
        -------
        Estimate
            The share of all the runs that the opinion won. A censored run has no winner yet, so
            with any such run the share is a lower bound. `low` then supposes that the opinion
            would have lost them all, and `high` that it would have won them all.

        Raises
        ------
        ValueError
            If the opinion is negative, or there are no runs.

        Notes
        -----
        The interval is the exact binomial one of Clopper and Pearson. It holds the true chance at
        least 95% of the time, even near 0 and 1, where the standard error is no guide. That is so
        for an opinion that was chosen beforehand, and not for the luckiest of many.

        Examples
        --------
        Under the link rule with exponential clocks, the chance is the opinion's share at the start.

        >>> runs = vl.simulate(vl.ring(10), vl.Exponential(), initial=0.2, seed=1)
        >>> share = runs.win_share(1)
        >>> share.low < 0.2 < share.high
        True
        """
        return wins.share(self.winner, checks.integer("opinion", opinion, 0))

    def _optional_column(self, name: str, remedy: str) -> NDArray[Any]:
        if name not in self.columns:
            raise AttributeError(f"these runs have no {name}: {remedy}")
        return self.columns[name]

    @property
    def flips(self) -> NDArray[np.int64]:
        """The number of changes of opinion in each run: the paper's effective events.

        Raises
        ------
        AttributeError
            Unless the runs were simulated with `count_flips=True`, or replayed with
            `engine="forward"`.
        """
        replayed = self.about.period is not None
        remedy = "replay with engine='forward'" if replayed else "simulate with count_flips=True"
        return self._optional_column("flips", remedy)

    @property
    def loops(self) -> NDArray[np.int64]:
        """How often each run passed the end of the replayed record and went on from its start.

        Raises
        ------
        AttributeError
            Unless the runs were replayed with `engine="forward"`. Renewal clocks have no loops.
        """
        remedy = "only a replay with engine='forward' counts them, and renewal clocks have none"
        return self._optional_column("loops", remedy)

    @property
    def mean_age(self) -> statistics.Estimate:
        """The mean clock time since a link's last event, at the moment its ends come to disagree.

        It is an `Estimate` over all runs. It counts only links that have had an event since the
        start, which is the paper's case (b).

        Raises
        ------
        AttributeError
            Unless the runs were simulated with `record_ages=True`.
        """
        remedy = "simulate with record_ages=True"
        age_sums = self._optional_column("age_sum", remedy)
        age_counts = self._optional_column("age_count", remedy)
        return statistics.quotient(age_sums, age_counts)

    def to_frame(self) -> Any:
        """Lay out the runs as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each run, with the columns `run`, `time`, `sweeps`, `winner` and `censored`.
            Any other number that was recorded for each run, such as `flips`, follows.
        """
        import pandas as pd

        table = {
            # Runs from a store carry their own numbers, since some may be missing.
            "run": self.columns.get("run", np.arange(len(self))),
            "time": self.time,
            "sweeps": self.sweeps,
            "winner": self.winner,
            "censored": self.censored,
        }
        for name, column in self.columns.items():
            if column.ndim == 1:
                table.setdefault(name, column)
        return pd.DataFrame(table)

    def __repr__(self) -> str:
        head = f"{len(self):,} runs: {self.about.title}"
        if not len(self):
            return head
        mean = statistics.mean(self)
        rows = {"mean T": str(mean)}
        if self.tail_bound <= 2:
            rows["because"] = self.about.tail_reason
        elif mean.heavy:
            rows["because"] = f"the tail index measures {statistics.tail_index(self)}"
        for name, level in {"median": 0.5, "10% quantile": 0.1, "90% quantile": 0.9}.items():
            rows[name] = str(statistics.quantile(self, level))
        rows["wins"] = f"\n  {'':13}".join(wins.summary(self.winner))
        rows["censored"] = f"{self.censored.sum():,} ({self.censored.mean():.1%})"
        if self.max_time is not None:
            rows["censored"] += f" at max_time={self.max_time:g}"
        if "loops" in self.columns and self.about.period:
            rows["looped"] = (
                f"{np.mean(self.loops > 0):.1%} passed the end of the record; "
                f"{np.mean(self.time > self.about.period):.1%} outlasted its whole length"
            )
        rows["unit"] = f"clock time; one unit is {self.about.sweeps_per_time:.6g} sweep(s)"
        rows["engine"] = f"{self.engine}, seed {self.seed}"
        return "\n".join([head, *(f"  {name:13}{text}" for name, text in rows.items())])
