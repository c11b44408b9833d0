"""How the engines are compiled. Their loops can be read without this file.

`kernel` marks a function that Python calls. `inline` and `outline` mark helpers that only compiled
code calls: the first is always copied into its callers, and the second may stay a call. `by_class`
marks a helper whose code depends on the class of its first argument. Each class of named tuple is a
type of its own to numba, so a kernel is compiled for one law, say, and holds no code for others.
Likewise, `if log is None` costs nothing if `log` is an argument: numba decides it when compiling.

Compiled code never allocates, which lets reference counting be switched off.

There are two ways to compile, which give the same numbers. `jit_tuned` relies on private parts of
numba, so it is imported only for the versions that have been tested. Any other gets `jit_plain`.
"""

import functools
import re
from collections.abc import Callable
from importlib import import_module
from typing import Any, NoReturn

import numba
from numba.extending import is_jitted

from . import jit_plain
from .cache import SOURCE_HASH as SOURCE_HASH
from .jit_common import ForCompiledCode

# To admit a newer numba, raise the second and run all the tests with it.
OLDEST_TESTED, NEWEST_TESTED = (0, 61, 0), (0, 68, 1)

# The store's key for a user's law holds these options, in this order.
_OPTIONS = {"nopython": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_HELPER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True}


def is_tested(version: str) -> bool:
    """Whether `jit_tuned` is known to work with this version of numba. No pre-release is."""
    release = re.fullmatch(r"(\d+)\.(\d+)\.(\d+)", version)
    if release is None:
        return False
    return OLDEST_TESTED <= tuple(map(int, release.groups())) <= NEWEST_TESTED


IS_TUNED = is_tested(numba.__version__)
_compiler = import_module(f"{__package__}.jit_tuned") if IS_TUNED else jit_plain


def inline(function: Callable[..., Any]) -> Any:
    """A helper that is copied into its callers."""
    return _made_by(inline, _compiler.helper(function, _HELPER_OPTIONS | {"forceinline": True}))


def outline(function: Callable[..., Any]) -> Any:
    """A helper that the compiler may leave as a call."""
    return _made_by(outline, _compiler.helper(function, _HELPER_OPTIONS | {"forceinline": False}))


def by_class(function: Callable[..., Any]) -> Any:
    """Make `f(x, ...)` in compiled code mean the method `f` of x's class. The body is not used."""
    return _made_by(by_class, _compiler.by_class(function, dict(_OPTIONS)))


def kernel(function: Callable[..., Any]) -> Any:
    """An entry point. It releases the GIL, and is cached on disk where possible."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return _refusing(function)
    return _compiler.kernel(function, _OPTIONS | {"nogil": True})


def _made_by(decorator: Callable[..., Any], helper: ForCompiledCode) -> ForCompiledCode:
    helper.decorator = decorator
    return helper


def _refusing(function: Callable[..., Any]) -> Callable[..., NoReturn]:
    """It refuses when it is called, so that all that needs no engine still works."""

    @functools.wraps(function)
    def refuse(*args: Any, **keywords: Any) -> NoReturn:
        raise RuntimeError(
            "voterlib cannot simulate while NUMBA_DISABLE_JIT is set, since its engines use "
            "machine operations that Python cannot run: unset it, or set it to 0"
        )

    return refuse


# What follows lets `user_code` copy a compiled function, whether it is ours or from `numba.njit`.


def is_compiled(value: Any) -> bool:
    """Whether it is a function that was marked here, or by `numba.njit`."""
    return is_jitted(value) or jit_plain.is_wrapper(value)


def settings(compiled: Any) -> tuple[Any, ...]:
    """All that decides what a function compiles to, apart from its code."""
    return type(compiled), compiled.targetoptions, compiled.locals, _fixed_signatures(compiled)


def like(compiled: Any, function: Callable[..., Any]) -> Any:
    """A function, to be compiled as another is. `fix_signatures` completes it."""
    if isinstance(compiled, ForCompiledCode):
        return compiled.decorator(function)
    if jit_plain.is_wrapper(compiled):
        return kernel(function)
    return numba.jit(locals=compiled.locals, **compiled.targetoptions)(function)


def fix_signatures(compiled: Any, like: Any) -> None:
    """Hold a function to the types that were declared for another, if any were."""
    signatures = _fixed_signatures(like)
    for signature in signatures:
        compiled.compile(signature)
    if signatures:
        compiled.disable_compile()


def _fixed_signatures(compiled: Any) -> list[Any]:
    if isinstance(compiled, ForCompiledCode) or not is_jitted(compiled) or not compiled.signatures:
        return []
    try:
        compiled.compile(compiled.signatures[0])  # it has this one, so nothing is compiled
    except RuntimeError:  # "compilation disabled", as it is once the declared types are compiled
        return compiled.nopython_signatures
    return []
