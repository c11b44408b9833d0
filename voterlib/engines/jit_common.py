"""What the helpers of `jit_tuned` and `jit_plain` have in common."""

from collections.abc import Callable
from typing import Any, NoReturn

from .cache import is_engine_code


class ForCompiledCode:
    """A function that has no entry for Python. numba would jump to it all the same, and crash.

    The store's key for a user's law holds the names of the subclasses, `_Helper` and `_ByClass`.
    They must stay as they are, in both files.
    """

    py_func: Any
    decorator: Callable[..., Any]  # the one in `jit` that made it

    def __call__(self, *args: Any, **keywords: Any) -> NoReturn:
        raise TypeError(
            f"{self.py_func.__qualname__} can be called only from compiled code, such as a "
            "@jit.kernel. For a clock's draws, use voterlib.engines.clocks.fill"
        )

    def __reduce__(self) -> Any:
        if is_engine_code(self):
            return self.py_func.__qualname__  # every process has it
        return self.decorator, (self.py_func,)  # the other process may have another numba
