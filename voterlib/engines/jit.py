"""How the engines are compiled, and where the machine code is kept.

numba's cache misses edits to a helper in another file, so the cache folder is named after a hash
of all engine sources. Compiled code never allocates, which lets reference counting be switched off.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import config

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


def kernel(function: Callable[..., Any]) -> Any:
    """Compile an entry point: it releases the GIL, and is cached on disk where possible."""
    folder = _cache_folder()
    previous = vars(config)["CACHE_DIR"]
    vars(config)["CACHE_DIR"] = folder or previous  # read once, as the function is decorated
    try:
        return numba.njit(nogil=True, cache=folder is not None, **_OPTIONS)(function)
    finally:
        vars(config)["CACHE_DIR"] = previous
