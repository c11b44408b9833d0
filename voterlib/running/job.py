"""A job is everything needed to compute any of its runs, on any thread or machine."""

import math
import time
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.arrays import Floats
from voterlib.engines import TABLES_VERSION, dual, thinning, variants
from voterlib.engines.batch import CENSORED, Terms, new_results
from voterlib.engines.clocks import Clock, ExponentialClock, PowerClock
from voterlib.engines.curves import DISAGREEING, ONES, Curves
from voterlib.engines.network import Network, specialised
from voterlib.engines.poisson_dual import Hops
from voterlib.engines.table_clock import TableClock
from voterlib.inputs import memory
from voterlib.inputs.base_law import Law, is_built_in
from voterlib.inputs.laws import is_exponential
from voterlib.inputs.model import Model, Start
from voterlib.inputs.scipy_law import ScipyLaw
from voterlib.results.runs import Columns
from voterlib.running import encoding, endless, law_behaviour, skipping

MODE_SUMS = ("sum_modes_one", "sum_modes_root")  # the columns that a job with modes adds


@dataclass
class Job:
    """A model in the form that an engine takes, with the seed and the results to keep."""

    engine: str  # the name of a module of `voterlib.engines`
    net: Network
    timing: Any  # a Clock; or Hops for the dual with exponential clocks, or a Record for a replay
    start: Start
    time_unit: float  # the length of the engine's unit of time, in the user's unit
    seed: int
    columns: tuple[str, ...]  # the fields of `batch.RESULT` that are kept
    stop: NDArray[np.uint8] = field(default_factory=lambda: np.zeros(1, np.uint8))  # 1 halts it
    # The paper's plain case leaves the rest empty.
    variant_terms: dict[str, Any] = field(default_factory=dict)  # see `encoding.variant_terms`
    sums: Columns = field(default_factory=dict)  # for `mean_time`: the weights of each sum to keep
    modes: Floats = field(default_factory=lambda: np.empty((0, 0)))  # for `mean_time`: slow modes
    blocked: tuple[Floats, Floats] | None = None  # for `mean_time`: see `dual.workspace`
    times: Floats = field(default_factory=lambda: np.empty(0))  # for `curves`, in rising order
    law_code: str = ""  # what the store needs beside the law's parameters
    give_up_time: float = math.inf  # for a model that may never end; see `endless`

    @classmethod
    def of(
        cls, model: Model, engine: str, seed: int, columns: tuple[str, ...] = ("time", "winner")
    ) -> "Job":
        """The job that plays a model on an engine."""
        net = encoding.network(model.graph, model.rule, model.weights)
        timing: Any = encoding.clock(model.law)
        if engine in skipping.SLEEPING_ENGINES:
            timing = skipping.skipping_clock(model.law, timing)
        law_code = _law_code(model.law, timing, engine)
        # Each class of network costs a compilation, so only the paper's two laws get the fast ones.
        if isinstance(timing, ExponentialClock | PowerClock):
            net = specialised(net)
        if engine == "dual" and type(timing) is ExponentialClock and is_exponential(model.law):
            net, timing = encoding.poisson_hops(model, net)
        job = cls(engine, net, timing, model.start, model.law.unit, seed, columns)
        job.variant_terms = encoding.variant_terms(model)
        job.law_code, job.give_up_time = law_code, endless.limit_of_model(model)
        return job

    def compute(self, first: int, count: int, *extra: Any) -> Columns:
        """Play `count` runs, from number `first` on. A count of 0 only compiles the engine.

        The one `extra` argument is a log, for the direct and active engines.
        """
        terms = self._terms(first, count)
        run, workspace = self._loop(self.net, terms, *extra)
        rng = encoding.stream(self.seed, self.stop)
        rows = new_results(first, count)
        run(self.net, self.timing, terms, rng, workspace, rows)
        if self.stop[0]:
            raise InterruptedError("the simulation was stopped")
        if self.give_up_time < math.inf:
            endless.require_ended(rows, self.give_up_time)
        rows["time"] *= self.time_unit
        rows["age_sum"] *= self.time_unit
        rows["time"][rows["winner"] == CENSORED] = self.start.max_time or np.inf
        return self._kept_columns(rows, terms)

    def _terms(self, first: int, count: int) -> Terms:
        """How the runs of a batch start and stop, and what they record."""
        terms = encoding.terms(self.start, self.time_unit, self.sums.values())
        max_time = min(terms.max_time, self.give_up_time / self.time_unit)
        curves = self._empty_curves(first, count) if len(self.times) else None
        return terms._replace(
            max_time=max_time, modes=self.modes, curves=curves, **self.variant_terms
        )

    def _loop(self, net: Network, terms: Terms, *log: Any) -> tuple[Any, tuple[Any, ...]]:
        """The engine's `run` for these terms, and a new workspace for it."""
        if self.engine == "direct" and (log or variants.is_needed(self.timing, terms)):
            return variants.run, variants.workspace(net, self.timing, terms, *log)
        if self.engine == "thinning":
            return thinning.run, thinning.workspace(net, self.timing, with_controls=bool(self.sums))
        if self.blocked is not None:
            return dual.run, dual.workspace(net, self.timing, self.blocked)
        name = "poisson_dual" if isinstance(self.timing, Hops) else self.engine
        module = import_module(f"voterlib.engines.{name}")
        return module.run, module.workspace(net, self.timing, *log)

    def _kept_columns(self, rows: NDArray[Any], terms: Terms) -> Columns:
        kept = {name: rows[name].copy() for name in self.columns}
        if "winner" in kept:
            winner_type = np.int8 if self.start.n_opinions <= 128 else np.int32
            kept["winner"] = kept["winner"].astype(winner_type)
        return kept | self._sums_and_curves(rows, terms)

    # What follows serves `mean_time`, `curves` and the planning of memory.

    def _empty_curves(self, first: int, count: int) -> Curves:
        times = encoding.just_after(self.times) / self.time_unit
        return Curves(times, int(first), counts=np.zeros((count, len(times), 2), np.int64))

    def _sums_and_curves(self, rows: NDArray[Any], terms: Terms) -> Columns:
        columns = {name: rows["sums"][:, k].copy() for k, name in enumerate(self.sums)}
        if len(self.modes):
            columns |= {name: rows["mode_sums"][:, k].copy() for k, name in enumerate(MODE_SUMS)}
        if terms.curves is not None:
            columns["ones"] = terms.curves.counts[..., ONES]
            columns["disagreeing"] = terms.curves.counts[..., DISAGREEING]
        return columns

    def no_runs(self) -> Columns:
        """Columns with no rows, which show the types and shapes of the results."""
        return self._kept_columns(new_results(0, 0), self._terms(0, 0))

    def workspace_bytes(self) -> int:
        """What each thread allocates. It is linear in nodes and clocks, so tiny cases tell it."""

        def size(n: int, clocks: int) -> int:
            _, workspace = self._loop(self.net._replace(n=n, clocks=clocks), self._terms(0, 0))
            return _bytes(workspace)

        smallest = size(1, 1)
        per_node, per_clock = size(2, 1) - smallest, size(1, 2) - smallest
        return smallest + (self.net.n - 1) * per_node + (self.net.clocks - 1) * per_clock

    def threads_that_fit(self, wanted: int, beside: float = 0, each: int | None = None) -> int:
        """How many of the threads wanted have room for a workspace. Raise MemoryError for none.

        `each` is the result of `workspace_bytes`, if the caller has it.
        """
        what = f"one run of the {self.engine} engine on {self.net.clocks:,} clocks"
        remedy = "use a graph with fewer links, or a machine with more memory"
        if self.engine in ("direct", "active"):
            remedy = f"engine='dual' and 'thinning' take 8 bytes a clock; or {remedy}"
        return memory.require(
            each or self.workspace_bytes(), what, remedy, copies=wanted, beside=beside
        )


def _law_code(law: Law, clock: Clock, engine: str) -> str:
    """What decides a law's runs beside its parameters. It is empty for a built-in clock."""
    parts = []
    if isinstance(clock, TableClock):
        parts.append(f"tables {TABLES_VERSION}")
    if isinstance(law, ScipyLaw):  # two distributions may have one name
        parts.append(law._tables_digest)
    if not is_built_in(type(law)):
        parts.append(law_behaviour.checked_behaviour(law, clock, engine))
    return ", ".join(parts)


def _bytes(workspace: Any) -> int:
    """The size of all the arrays in a nest of tuples."""
    if isinstance(workspace, tuple):
        return sum(_bytes(part) for part in workspace)
    return getattr(workspace, "nbytes", 0)


def timed_batch(job: Job, first: int, count: int) -> tuple[Columns, float]:
    """A batch of runs, and the seconds it took."""
    began = time.perf_counter()
    return job.compute(first, count), time.perf_counter() - began
