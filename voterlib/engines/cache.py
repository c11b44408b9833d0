"""Where the machine code of the kernels is kept between processes.

numba's own cache does not suit the engines. It misses an edit to a helper in another file, it loads
whatever bytes it finds, its place can be changed from outside, and two processes that compile
different versions of one function can overwrite each other's entries. Here the folder is named
after all engine sources, and each version of a kernel is one file that begins with its checksum.

The cache only ever saves time: whatever cannot be read or written is compiled instead.
"""

import hashlib
import os
import pickle
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba import types
from numba.core import caching, compiler, config, serialize

_SOURCES = sorted(Path(__file__).parent.glob("*.py"))
_SOURCE_TEXT = "".join(path.read_text("utf-8") for path in _SOURCES)
SOURCE_HASH = hashlib.sha256(_SOURCE_TEXT.encode()).hexdigest()[:16]
CHECKSUM_BYTES = 32


@cache
def folder() -> Path | None:
    """The folder for this version of the engines, or None if there is nowhere to write."""
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    path = Path(os.path.expanduser(home), "voterlib", SOURCE_HASH)
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()  # fails if the folder is read-only
    except OSError:
        return None
    return path


class KernelCache(caching.NullCache):
    """The compiled versions of one kernel. numba calls `load_overload` and `save_overload`."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        path = self._path(sig, target_context.codegen())
        if path is None:
            return None
        with suppress(OSError):
            stored = path.read_bytes()
            checksum, code = stored[:CHECKSUM_BYTES], stored[CHECKSUM_BYTES:]
            if checksum == _checksum(path, code):
                return compiler.CompileResult._rebuild(target_context, *pickle.loads(code))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        path = self._path(sig, cres.codegen)
        # Code with dynamic globals holds addresses that are valid in this process alone.
        if path is None or cres.library.has_dynamic_globals:
            return
        code = serialize.dumps(cres._reduce())
        # It is written aside and then renamed, so that no other process reads half a file.
        unfinished = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
        with suppress(OSError):
            try:
                unfinished.write_bytes(_checksum(path, code) + code)
                unfinished.replace(path)
            finally:
                unfinished.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        """The file for these argument types on this processor, or None if they cannot be cached."""
        place = folder()
        sources = [self.function, *_classes_in(signature)]
        # SOURCE_HASH would miss an edit to code from elsewhere, such as a user's own law.
        if place is None or not all(is_engine_code(source) for source in sources):
            return None
        versions = (numba.__version__, llvmlite.__version__, sys.version)
        settings = (codegen.magic_tuple(), config.BOUNDSCHECK)  # type: ignore[attr-defined]
        key = hashlib.sha256(repr((signature, versions, settings)).encode()).hexdigest()[:16]
        module = self.function.__module__.rpartition(".")[2]
        return place / f"{module}.{self.function.__name__}-{key}.kernel"


def _checksum(path: Path, code: bytes) -> bytes:
    """It covers the name too, so that a sound file in the wrong place is refused."""
    return hashlib.sha256(f"{SOURCE_HASH}/{path.name}".encode() + code).digest()


def _classes_in(argument_types: Any) -> Iterator[type]:
    """The classes of all named tuples among numba's types, however deeply they are nested."""
    for argument in argument_types:
        if isinstance(argument, types.BaseNamedTuple):
            yield argument.instance_class  # type: ignore[attr-defined]
        if isinstance(argument, types.BaseTuple):
            yield from _classes_in(argument)


def is_engine_code(source: Any) -> bool:
    """Whether a function or a class was defined in this folder."""
    return str(source.__module__).startswith(f"{__package__}.")
