"""Waiting for the compiler: saying so if it takes long, and stopping it if the caller gives up."""

import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from numba.core import event

from voterlib.running import progress
from voterlib.running.stopping import aside

T = TypeVar("T")
NOTICE = (
    "voterlib is compiling an engine for this model. That takes a few seconds, and is done once."
)
_notice_given = threading.Event()


class _Abandoned(BaseException):
    """It is no `Exception`, which numba would remember as a fault of the code."""


class _Watcher(event.Listener):
    """numba calls this at each step of a compilation, on the thread that compiles."""

    def __init__(self) -> None:
        self.thread: threading.Thread | None = None
        self.first_step = self.last_step = 0.0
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
    """Call a function that may have to compile a kernel first. Ctrl-C is heard meanwhile."""
    watcher = _Watcher()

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
        return aside(watched, meanwhile=give_notice_if_slow)
    finally:
        watcher.abandoned = True
