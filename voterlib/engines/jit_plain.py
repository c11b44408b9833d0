"""Compiling with any version of numba, through its public interface alone.

The kernels give the same numbers as those of `jit_tuned`, and run about as fast. They take longer
to compile, and are not kept on disk: the only public cache is numba's own, which can load stale
code (see `cache`).
"""

import functools
from collections.abc import Callable
from typing import Any

import numba
from numba import extending

from .jit_common import ForCompiledCode

# numba does not document these options. They only save time, so each is used only if it works.
_UNDOCUMENTED = {"_nrt", "no_cpython_wrapper", "no_cfunc_wrapper"}


@functools.cache
def _is_accepted(option: str, value: Any) -> bool:
    try:
        numba.jit("int64()", **{option: value})(lambda: 0)
    except Exception:
        return False
    return True


class _Function:
    """A function that goes to `numba.jit` when it is first used.

    Trying the options takes a compilation, which must not happen on import: Ctrl-C would be lost.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        functools.update_wrapper(self, function)  # type: ignore[arg-type]
        self.py_func, self.targetoptions = function, options
        self.locals: dict[str, Any] = {}

    def dispatcher(self) -> Any:
        """The function as `numba.jit` returns it."""
        if "_dispatcher" in vars(self):
            return vars(self)["_dispatcher"]
        options = {
            option: value
            for option, value in self.targetoptions.items()
            if option not in _UNDOCUMENTED or _is_accepted(option, value)
        }
        # Threads may arrive here together. They must share one, or each would compile it.
        return vars(self).setdefault("_dispatcher", numba.jit(**options)(self.py_func))


class _Kernel(_Function):
    """What `kernel` returns."""

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        return self.dispatcher()(*args, **keywords)

    def __reduce__(self) -> Any:
        return self.dispatcher().__reduce__()

    @property
    def signatures(self) -> list[Any]:
        """The types of the arguments for which it has been compiled."""
        return self.dispatcher().signatures


class _Helper(ForCompiledCode, _Function):
    """What `inline` and `outline` return."""


class _ByClass(ForCompiledCode, _Function):
    """What `by_class` returns."""


@extending.typeof_impl.register(_Kernel)
@extending.typeof_impl.register(_Helper)
def _type_in_compiled_code(function: _Function, context: Any) -> Any:
    return numba.typeof(function.dispatcher())


def helper(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """See `jit.inline` and `jit.outline`."""
    return _Helper(function, options)


def by_class(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """See `jit.by_class`."""

    def implementation(*types: Any, **keyword_types: Any) -> Any:
        method = getattr(types[0].instance_class, function.__name__)
        if isinstance(method, _Helper):
            return method.py_func
        return lambda *args: method(*args)  # a user's `numba.njit` keeps its own options

    # The method needs no `_nrt` of its own: it counts references only if its caller does.
    documented: Any = {name: options[name] for name in options.keys() - _UNDOCUMENTED}
    stub = _ByClass(function, options)
    extending.overload(stub, documented | {"forceinline": True}, strict=False)(implementation)
    return stub


def kernel(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """See `jit.kernel`."""
    return _Kernel(function, options)


def is_wrapper(value: Any) -> bool:
    """Whether it was made here, in which case numba's `is_jitted` does not know it."""
    return isinstance(value, _Function)
