"""A job is everything needed to compute any of its runs, on any thread or machine."""

import time
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.engines.batch import CENSORED, new_results
from voterlib.engines.network import Network
from voterlib.inputs import memory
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
    sums: Columns = field(default_factory=dict)  # further columns, by their weights for the tally
    dynamics: dict[str, Any] = field(default_factory=dict)  # further fields of the engine's terms
    times: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))  # to observe, in order

    @property
    def _module(self) -> Any:
        return import_module(f"voterlib.engines.{self.engine}")

    def compute(self, first: int, count: int, *extra: Any) -> Columns:
        """Runs first to first + count. With a count of 0, this only compiles the engine."""
        module = self._module
        rows = new_results(first, count)
        terms = encoding.terms(self.start, self.time_unit, self.sums.values())
        curves = np.zeros((count, len(self.times), 2), np.int64)
        times = self.times / self.time_unit
        terms = terms._replace(times=times, first=int(first), curves=curves, **self.dynamics)
        work = module.workspace(self.net, self.timing, *extra)
        module.run(self.net, self.timing, terms, encoding.stream(self.seed, self.stop), work, rows)
        if self.stop[0]:
            raise InterruptedError("the simulation was stopped")
        rows["time"] *= self.time_unit
        rows["age_sum"] *= self.time_unit
        rows["time"][rows["winner"] == CENSORED] = self.start.max_time or np.inf
        return self._kept(rows, curves)

    def workspace_bytes(self) -> int:
        """What each thread allocates. It is linear in nodes and clocks, so tiny cases tell it."""

        def size(n: int, clocks: int) -> int:
            return _bytes(
                self._module.workspace(self.net._replace(n=n, clocks=clocks), self.timing)
            )

        least, n, clocks = size(1, 1), self.net.n, self.net.clocks
        return least + (n - 1) * (size(2, 1) - least) + (clocks - 1) * (size(1, 2) - least)

    def threads_that_fit(self, wanted: int, beside: float = 0) -> int:
        """How many of the threads wanted have room for a workspace. Raise MemoryError for none."""
        what = f"one run of the {self.engine} engine on {self.net.clocks:,} clocks"
        remedy = "use a graph with fewer links, or a machine with more memory"
        if self.engine in ("direct", "active"):
            remedy = f"engine='dual' and 'thinning' take 8 bytes a clock; or {remedy}"
        return memory.require(self.workspace_bytes(), what, remedy, copies=wanted, beside=beside)

    def no_runs(self) -> Columns:
        return self._kept(new_results(0, 0), np.empty((0, len(self.times), 2), np.int64))

    def _kept(self, rows: NDArray[Any], curves: NDArray[np.int64]) -> Columns:
        kept = {name: rows[name].copy() for name in self.columns}
        if "winner" in kept:
            kept["winner"] = kept["winner"].astype(np.int8 if self.start.kinds <= 128 else np.int32)
        kept |= {name: rows["sums"][:, k].copy() for k, name in enumerate(self.sums)}
        return kept | (
            {"ones": curves[..., 0], "disagreeing": curves[..., 1]} if len(self.times) else {}
        )


def _bytes(work: Any) -> int:
    return sum(map(_bytes, work)) if isinstance(work, tuple) else getattr(work, "nbytes", 0)


def timed_batch(job: Job, first: int, count: int) -> tuple[Columns, float]:
    """A batch of runs, and the seconds it took."""
    began = time.perf_counter()
    return job.compute(first, count), time.perf_counter() - began
