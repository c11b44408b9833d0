"""How the engines are compiled, and where the machine code is kept.

numba's cache misses edits to a helper in another file, so the cache folder is named after a hash
of all engine sources. Compiled code never allocates, which lets reference counting be switched off.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

SOURCE_HASH = hashlib.sha256(
    "".join(path.read_text("utf-8") for path in sorted(Path(__file__).parent.glob("*.py"))).encode()
).hexdigest()[:16]

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_HELPER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}

# Helpers that only compiled code calls: `inline` for the hot path, `outline` for the rest.
inline: Any = numba.njit(forceinline=True, **_HELPER)
outline: Any = numba.njit(**_HELPER)


@cache
def _cache_folder() -> str | None:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or home, "voterlib", SOURCE_HASH)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None  # nowhere to write: compile in every process
    return str(folder)


class _Place:
    """Tells numba where a kernel's machine code lies, with no change to numba's own settings."""

    @classmethod
    def from_function(cls, *_: Any) -> "_Place":
        return cls()

    def get_cache_path(self) -> str | None:
        return _cache_folder()

    def ensure_cache_path(self) -> None:
        os.makedirs(str(_cache_folder()), exist_ok=True)

    def get_source_stamp(self) -> str:
        return SOURCE_HASH

    def get_disambiguator(self) -> str:
        return numba.__version__


class _Cache(caching.FunctionCache):
    """A cache that only ever saves time: what it cannot read or write is compiled instead."""

    class _impl_class(caching.CompileResultCacheImpl):  # type: ignore[assignment]
        _locator_classes = [_Place]  # type: ignore[list-item]

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # a broken pickle fails in many ways
            return super().load_overload(sig, target_context)
        with suppress(OSError):
            self.flush()  # a damaged index would also stop the new code from being saved
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile an entry point: it releases the GIL, and is cached on disk where possible."""
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    if _cache_folder() and compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        compiled._cache = _Cache(function)
    return compiled
