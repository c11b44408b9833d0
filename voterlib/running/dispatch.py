"""Spread a job's runs over workers in batches, and gather the batches as they come back.

Batch sizes follow the measured speed. The results do not, since every run has its own stream of
random numbers.
"""

import math
import os
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import Any, TypedDict

import numpy as np

from voterlib.engines import STREAM_VERSION
from voterlib.inputs import checks, memory
from voterlib.results.runs import About, Columns, Runs
from voterlib.results.store import Store, blocks
from voterlib.running.cluster import DaskPool, is_dask
from voterlib.running.interrupts import SharedFlag, call_kernel, ctrl_c_postponed, wait_for_any
from voterlib.running.job import Job, timed_batch
from voterlib.running.progress import Bar, meter

BATCH_SECONDS = 0.5  # the most work that is lost when a process is killed, unless runs are longer
SHORTEST_BATCH_SECONDS = 0.005  # below this, handing out a batch costs more than it balances


class Options(TypedDict):
    """The keywords of `execute` that say where runs are computed, kept and shown."""

    workers: int | None
    store: Any
    executor: Executor | None
    progress: bool | None


def check_options(
    runs: Any, workers: Any, store: Any, executor: Any, progress: bool | None = None
) -> Options:
    """Check a user's arguments, and return all but `runs` as keywords for `execute`."""
    checks.integer("runs", runs, 1)
    if workers is not None:
        checks.integer("workers", workers, 1)
    if not isinstance(store, str | os.PathLike | Store | None):
        raise TypeError(f"store must be the path of a folder, not {store!r}")
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor, such as Dask's "
            f"client.get_executor(), not {type(executor).__name__}"
        )
    if progress is not None:
        progress = checks.flag("progress", progress)
    return Options(workers=workers, store=store, executor=executor, progress=progress)


def execute(
    job: Job,
    inputs: dict[str, Any],
    about: About,
    *,
    runs: int,
    workers: int | None,
    store: Any,
    executor: Executor | None,
    progress: bool | None,
    known: Runs | None = None,
) -> Runs:
    """The first `runs` runs of a job. Those that are `known` or stored are not computed again.

    `inputs` is the description of the model under which the store files them.
    """
    table = _Table(job, runs)
    if known is not None:
        table.insert(0, known.columns)
    compute = partial(_compute_missing, job, table, about.title, workers, executor, progress)
    if store is None:
        compute()
    else:
        _compute_with_store(compute, job, table, Store(store), inputs, about)
    return Runs(table.columns, about)


class _Table:
    """The results of all runs, which arrive batch by batch and in any order."""

    def __init__(self, job: Job, runs: int) -> None:
        empty = job.no_runs()
        row_bytes = sum(column.itemsize * math.prod(column.shape[1:]) for column in empty.values())
        # The peak includes the copies that the store and `Runs` make.
        self.peak_bytes = runs * (20 + 3 * row_bytes)
        memory.require(self.peak_bytes, f"the results of {runs:,} runs", "ask for fewer runs")
        self.columns = {
            name: np.empty((runs, *column.shape[1:]), column.dtype)
            for name, column in empty.items()
        }
        self.done = np.zeros(runs, bool)

    def insert(self, first: int, batch: Columns) -> None:
        stop = min(first + len(batch["time"]), len(self.done))  # a stored batch may go on further
        self.done[first:stop] = True
        for name, column in self.columns.items():
            column[first:stop] = batch[name][: stop - first]

    def missing(self) -> list[range]:
        return blocks(~self.done)


def _compute_missing(
    job: Job,
    table: _Table,
    title: str,
    workers: int | None,
    executor: Executor | None,
    progress: bool | None,
    save: Callable[[int, Columns], None] | None = None,
) -> None:
    """Compute the runs that the table lacks. `save` is given each batch, with its first run."""
    missing = table.missing()
    if not missing:
        return
    with ExitStack() as stack:
        pool = _open_pool(stack, job, executor, workers or all_cores(), table.peak_bytes, progress)
        bar = stack.enter_context(meter(title, len(table.done), int(table.done.sum()), progress))
        batches = stack.enter_context(closing(_finished_batches(pool, missing, bar)))
        for first, batch in batches:
            table.insert(first, batch)
            if save is not None:
                save(first, batch)


def _compute_with_store(
    compute: Callable[..., None],
    job: Job,
    table: _Table,
    store: Store,
    inputs: dict[str, Any],
    about: About,
) -> None:
    """Take what runs the store has, then `compute` the others and save them."""
    key = inputs | {
        "engine": job.engine,
        "seed": job.seed,
        "columns": list(table.columns),
        "stream": STREAM_VERSION,
    }
    if job.law_code:
        key["code"] = job.law_code
    entry = store.entry(key, about)
    for first, batch in entry.batches(below=len(table.done)):
        table.insert(first, batch)
    missing = table.missing()
    if missing:
        entry.require_writable()
        compute(save=entry.save)
        entry.merge(table.columns, missing)


# What follows decides who computes which runs, and cannot change their results.


class Pool:
    """Workers behind any executor but Dask's, which has `DaskPool` with the same methods."""

    def __init__(self, executor: Executor, job: Job, workers: int) -> None:
        self.executor, self.job, self.workers = executor, job, workers
        # Threads see the job's own stop flag. Other processes get a copy of the job, so do not.
        self.flag = None if isinstance(executor, ThreadPoolExecutor) else SharedFlag()

    def width(self) -> int:
        """How many batches can be computed at once."""
        return self.workers

    def submit(self, first: int, count: int) -> Future[Any]:
        """Start a batch. Its future gives the columns, and the seconds that they took."""
        return self.executor.submit(_batch, self.job, self.flag, first, count)

    def recover(self, error: BaseException) -> None:
        """Return if a batch that failed may be submitted again. Here it never may."""
        raise error

    def halt(self) -> None:
        """Stop the batches that are being computed."""
        stop = self.job.stop if self.flag is None else self.flag.byte
        stop[0] = 1


def _batch(job: Job, flag: SharedFlag | None, first: int, count: int) -> tuple[Columns, float]:
    if flag is not None:
        job = replace(job, stop=flag.byte)
    return timed_batch(job, first, count)


def all_cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _open_pool(
    stack: ExitStack,
    job: Job,
    executor: Executor | None,
    workers: int,
    reserved_bytes: int,
    progress: bool | None,
) -> Pool | DaskPool:
    """A pool with no more workers than fit in memory. The stack closes any threads started here."""
    if executor is not None and is_dask(executor):
        return DaskPool(executor, job)
    that_fit = partial(job.threads_that_fit, beside=reserved_bytes, each=job.workspace_bytes())
    if executor is None or isinstance(executor, ThreadPoolExecutor):
        # Compile the engine first, where Ctrl-C is heard. That takes one workspace.
        that_fit(1)
        call_kernel(job.compute, 0, 0, show_progress=progress)
    if executor is None:
        workers = that_fit(workers)
        return Pool(stack.enter_context(ThreadPoolExecutor(workers)), job, workers)
    # One batch more than the pool's width is submitted, and a user's executor may start that too.
    return Pool(executor, job, that_fit(workers + 1) - 1)


def _finished_batches(
    pool: Pool | DaskPool, missing: list[range], bar: Bar
) -> Generator[tuple[int, Columns], None, None]:
    """Yield (first run, columns) as batches finish. If closed early, stop the workers."""
    waiting = deque(missing)
    submitted: dict[Future[Any], range] = {}
    runs_done, seconds_spent = 0, 1e-9
    try:
        while waiting or submitted:
            width = pool.width()
            while waiting and len(submitted) < width + 1:  # one spare, so that no worker is idle
                size = _batch_size(runs_done, seconds_spent, sum(map(len, waiting)), width)
                stretch = waiting.popleft()
                runs, rest = stretch[:size], stretch[size:]
                with ctrl_c_postponed():
                    submitted[pool.submit(runs.start, len(runs))] = runs
                if rest:
                    waiting.appendleft(rest)
            for future in wait_for_any(submitted):
                if future.cancelled():
                    raise ConnectionError("the executor was shut down, or lost its scheduler")
                error = future.exception()
                if error is not None:
                    pool.recover(error)
                    waiting.appendleft(submitted.pop(future))
                    continue
                batch, seconds = future.result()
                runs_done += len(batch["time"])
                seconds_spent += seconds
                bar.update(len(batch["time"]))
                yield submitted.pop(future).start, batch
            bar.update(0)  # keeps the bar's clock going during long runs
    finally:
        if submitted:
            with ctrl_c_postponed():
                for future in submitted:
                    future.cancel()
                pool.halt()


def _batch_size(runs_done: int, seconds_spent: float, runs_waiting: int, width: int) -> int:
    """The number of runs in the next batch."""
    runs_per_second = runs_done / seconds_spent
    # Batches shrink towards the end, so that the workers finish together.
    size = max(runs_waiting / (3 * max(width, 1)), SHORTEST_BATCH_SECONDS * runs_per_second)
    # They start as single runs and grow by steps, since a few runs tell the speed only roughly.
    size = min(size, 4 * runs_done, BATCH_SECONDS * runs_per_second)
    return max(int(size), 1)
