"""Hearing Ctrl-C while compiled code runs, or is being compiled.

Compiled code cannot hear it, and an interrupt that lands in a callback of LLVM is swallowed. So
that work goes to other threads while the caller's thread waits. The engines poll a stop flag, and a
compilation is ended at its next step.
"""

import signal
import tempfile
import threading
import time
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event  # numba's documented Event API
from numpy.typing import NDArray

from voterlib.engines import jit
from voterlib.running import progress

T = TypeVar("T")
NOTICE = "voterlib is compiling an engine for this model. " + (
    "That takes a few seconds, and is done once."
    if jit.IS_TUNED
    else f"That is done in each process, since numba {numba.__version__} has not been tested with "
    "voterlib's cache. The results are the same."
)
_notice_given = threading.Event()


@contextmanager
def ctrl_c_postponed() -> Iterator[None]:
    """Hear Ctrl-C only at the end of a short block. A second Ctrl-C is heard at once.

    Python's threads and futures are not safe from it. An interrupt at the wrong moment leaves a
    lock held, or a thread that nobody will stop, and the process then never exits.
    """
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield  # no KeyboardInterrupt can be raised here
        return
    postponed = []

    def postpone(*arguments: Any) -> None:
        postponed.append(arguments)
        signal.signal(signal.SIGINT, handler)

    signal.signal(signal.SIGINT, postpone)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if postponed:
            handler(*postponed[0])


def wait_for_any(futures: Collection[Future[T]]) -> set[Future[T]]:
    """The futures that are done, as soon as one is, and after 0.1 s at the latest."""
    with ctrl_c_postponed():
        return wait(futures, timeout=0.1, return_when=FIRST_COMPLETED).done


def call_interruptibly(function: Callable[..., T], *args: Any, meanwhile: Callable[[], Any]) -> T:
    """Call a function on another thread. This one waits, and calls `meanwhile` every 0.1 s."""
    thread = ThreadPoolExecutor(1)
    with ctrl_c_postponed():
        try:
            future = thread.submit(function, *args)
        finally:
            thread.shutdown(wait=False)
    while not wait_for_any([future]):
        meanwhile()
    return future.result()


class _Abandoned(BaseException):
    """Ends a compilation. numba would remember an `Exception` as a fault of the code."""


class _CompilationWatcher(event.Listener):
    """numba calls this at each step of a compilation, on the thread that compiles."""

    def __init__(self) -> None:
        self.thread: threading.Thread | None = None
        self.first_step = self.last_step = 0.0  # their times
        self.abandoned = False

    def on_start(self, step: Any) -> None:
        if threading.current_thread() is self.thread:
            if self.abandoned:
                raise _Abandoned
            self.last_step = time.monotonic()
            self.first_step = self.first_step or self.last_step

    def on_end(self, step: Any) -> None:
        if threading.current_thread() is self.thread:
            self.last_step = time.monotonic()


def call_kernel(function: Callable[..., T], *args: Any, show_progress: bool | None = None) -> T:
    """Call a function that may have to compile a kernel first, and say so if that is slow."""
    watcher = _CompilationWatcher()

    def watched() -> T:
        watcher.thread = threading.current_thread()
        with event.install_listener("numba:run_pass", watcher):
            return function(*args)

    def give_notice_if_slow() -> None:
        is_slow = watcher.last_step - watcher.first_step > progress.DELAY
        if is_slow and progress.is_shown(show_progress) and not _notice_given.is_set():
            _notice_given.set()
            progress.say(NOTICE)

    try:
        return call_interruptibly(watched, meanwhile=give_notice_if_slow)
    finally:
        watcher.abandoned = True  # matters only if Ctrl-C has left the other thread compiling


class SharedFlag:
    """A stop flag that reaches the other processes of this machine: one byte of a mapped file.

    A pickled copy maps the same file. If it cannot, as on another machine, it is never set.
    """

    def __init__(self, path: str | None = None) -> None:
        self.byte: NDArray[np.uint8] = np.zeros(1, np.uint8)
        self._path = path or ""
        with suppress(OSError):
            if path is None:
                # The file lasts as long as this flag, which every batch in flight holds.
                self._file = tempfile.NamedTemporaryFile(prefix="voterlib-", buffering=0)  # noqa: SIM115
                self._file.write(b"\0")
                self._path = self._file.name
            self.byte = np.asarray(np.memmap(self._path, np.uint8, "r+"))

    def __reduce__(self) -> tuple[Any, ...]:
        return SharedFlag, (self._path,)
