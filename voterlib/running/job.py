"""A job is everything needed to compute any of its runs, on any thread or machine."""

import time
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.engines.batch import CENSORED, new_results
from voterlib.engines.network import Network
from voterlib.inputs.model import Start
from voterlib.results.runs import Columns
from voterlib.running import encoding


@dataclass
class Job:
    engine: str
    net: Network
    timing: Any  # a Clock, or a Record for the replay engine
    start: Start
    time_unit: float
    seed: int
    columns: tuple[str, ...]  # of the results that are kept
    stop: NDArray[np.uint8] = field(default_factory=lambda: np.zeros(1, np.uint8))

    def compute(self, first: int, count: int, *extra: Any) -> Columns:
        """Runs first to first + count. With a count of 0, this only compiles the engine."""
        module = import_module(f"voterlib.engines.{self.engine}")
        rows, terms = new_results(first, count), encoding.terms(self.start, self.time_unit)
        work = module.workspace(self.net, self.timing, *extra)
        module.run(self.net, self.timing, terms, encoding.stream(self.seed, self.stop), work, rows)
        if self.stop[0]:
            raise InterruptedError("the simulation was stopped")
        rows["time"] *= self.time_unit
        rows["age_sum"] *= self.time_unit
        rows["time"][rows["winner"] == CENSORED] = self.start.max_time or np.inf
        return self._kept(rows)

    def no_runs(self) -> Columns:
        return self._kept(new_results(0, 0))

    def _kept(self, rows: NDArray[Any]) -> Columns:
        return {
            name: rows[name].astype(np.int8 if name == "winner" else rows.dtype[name])
            for name in self.columns
        }


def timed_batch(job: Job, first: int, count: int) -> tuple[Columns, float]:
    """A batch of runs, and the seconds it took."""
    began = time.perf_counter()
    return job.compute(first, count), time.perf_counter() - began
