"""Spread a job's runs over workers in batches, keeping each batch as it comes back.

Batch sizes follow the measured speed. The numbers do not, since every run has its own stream.
"""

import math
import os
from collections import deque
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

import numpy as np

from voterlib.engines import STREAM_VERSION
from voterlib.inputs import checks, memory
from voterlib.results.runs import About, Columns, Runs
from voterlib.results.store import Store, blocks
from voterlib.running.cluster import DaskPool, is_dask
from voterlib.running.compiling import call_kernel
from voterlib.running.job import Job, timed_batch
from voterlib.running.progress import meter
from voterlib.running.stopping import SharedFlag

BATCH_SECONDS = 0.5  # the most work that is lost when a process is killed, unless runs are longer


class Pool:
    """Any executor. Compiled code polls a stop flag, so the caller stays free to hear Ctrl-C."""

    def __init__(self, executor: Executor, job: Job, workers: int) -> None:
        self.executor, self.job, self.workers = executor, job, workers
        self.flag = None if isinstance(executor, ThreadPoolExecutor) else SharedFlag()

    def width(self) -> int:
        return self.workers

    def submit(self, first: int, count: int) -> Future[Any]:
        return self.executor.submit(_batch, self.job, self.flag, first, count)

    def recover(self, error: BaseException) -> None:
        raise error

    def halt(self) -> None:
        (self.flag.byte if self.flag else self.job.stop)[0] = 1


def _batch(job: Job, flag: SharedFlag | None, first: int, count: int) -> tuple[Columns, float]:
    return timed_batch(replace(job, stop=flag.byte) if flag else job, first, count)


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_options(runs: Any, workers: Any, store: Any, executor: Any) -> None:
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
    """Runs 0 to `runs` of a job: those `known` or in the store, and the rest computed."""
    shapes = job.no_runs()
    kept = runs * (20 + 3 * sum(e.itemsize * math.prod(e.shape[1:]) for e in shapes.values()))
    memory.require(kept, f"the results of {runs:,} runs", "ask for fewer runs")
    table = {name: np.empty((runs, *e.shape[1:]), e.dtype) for name, e in shapes.items()}
    done = np.zeros(runs, bool)
    if known is not None:
        _place(table, done, 0, known.columns)
    entry = None
    if store is not None:
        facts = {"engine": job.engine, "seed": job.seed, "columns": list(table)}
        entry = Store(store).entry({**inputs, **facts, "stream": STREAM_VERSION}, about)
        for first, batch in entry.batches(runs):
            _place(table, done, first, batch)
    todo = blocks(~done)
    if not todo:
        return Runs(table, about)

    with ExitStack() as stack:
        if entry:
            entry.require_writable()
        pool = _pool(stack, job, executor, workers or all_cores(), kept, progress)
        bar = stack.enter_context(meter(about.title, runs, int(done.sum()), progress))
        for first, batch in stack.enter_context(closing(_batches(pool, todo, bar))):
            _place(table, done, first, batch)
            if entry:
                entry.save(first, batch)
    if entry:
        entry.merge(table, todo)
    return Runs(table, about)


def _pool(
    stack: ExitStack,
    job: Job,
    executor: Executor | None,
    workers: int,
    kept: int,
    progress: bool | None,
) -> Pool | DaskPool:
    if executor is not None and is_dask(executor):
        return DaskPool(executor, job)
    if executor is None or isinstance(executor, ThreadPoolExecutor):
        job.threads_that_fit(1, kept)  # since compiling takes a workspace
        call_kernel(job.compute, 0, 0, show_progress=progress)
    if executor is not None:  # it may well start every batch that it is given, spare one included
        return Pool(executor, job, job.threads_that_fit(workers + 1, kept) - 1)
    workers = job.threads_that_fit(workers, kept)
    return Pool(stack.enter_context(ThreadPoolExecutor(workers)), job, workers)


def _place(table: Columns, done: Any, first: int, batch: Columns) -> None:
    place = slice(first, first + len(batch["time"]))
    done[place] = True
    for name, column in table.items():
        column[place] = batch[name][: len(column[place])]


def _batches(pool: Pool | DaskPool, todo: list[range], bar: Any) -> Any:
    """Yield (first run, columns) as batches finish. If abandoned, stop the workers."""
    waiting = deque(todo)
    flying: dict[Future[Any], range] = {}
    finished, seconds = 0, 1e-9
    try:
        while waiting or flying:
            width = pool.width()
            while waiting and len(flying) < width + 1:
                speed, block = finished / seconds, waiting.popleft()
                # Start with single runs; end with short batches, so that workers finish together.
                even_share = (len(block) + sum(map(len, waiting))) / (3 * max(width, 1))
                size = min(BATCH_SECONDS * speed, max(even_share, 0.005 * speed), 4 * finished)
                count = min(max(int(size), 1), len(block))
                flying[pool.submit(block.start, count)] = block[:count]
                if count < len(block):
                    waiting.appendleft(block[count:])
            for future in wait(flying, 0.25, FIRST_COMPLETED).done:
                if future.cancelled():
                    raise ConnectionError("the executor was shut down, or lost its scheduler")
                if error := future.exception():
                    pool.recover(error)
                    waiting.appendleft(flying.pop(future))
                    continue
                batch, took = future.result()
                finished, seconds = finished + len(batch["time"]), seconds + took
                bar.update(len(batch["time"]))
                yield flying.pop(future).start, batch
            bar.update(0)
    finally:
        if flying:
            for future in flying:
                future.cancel()
            pool.halt()
