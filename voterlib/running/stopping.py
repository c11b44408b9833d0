"""Hearing Ctrl-C. Compiled code cannot, so it runs on other threads, and polls a stop flag."""

import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")


def aside(function: Callable[..., T], *args: Any, meanwhile: Callable[[], Any] = bool) -> T:
    """Call a function on another thread, while this one listens and now and then calls `meanwhile`.

    Compilation needs this too: an interrupt that lands in a callback of LLVM is swallowed.
    """
    thread = ThreadPoolExecutor(1)
    future = thread.submit(function, *args)
    thread.shutdown(wait=False)
    while wait([future], 0.2).not_done:
        meanwhile()
    return future.result()


class SharedFlag:
    """A stop flag that reaches the other processes of this machine: one byte of a mapped file.

    A pickled copy maps the same file. One that cannot, as on another machine, is on its own.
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
