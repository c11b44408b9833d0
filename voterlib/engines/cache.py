"""Where the machine code of the kernels is kept between processes.

numba's own cache does not suit the engines. It misses an edit to a helper in another file, it loads
whatever bytes it finds, its place can be changed from outside, and two processes that compile
different versions of one function can overwrite each other's entries. Here the folder is named
after all engine sources, and each version of a kernel is one file that begins with its checksum.

The cache only ever saves time: whatever cannot be read or written is compiled instead. Only
`jit_tuned` uses it.
"""

import hashlib
import os
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba import types

_SOURCES = sorted(Path(__file__).parent.glob("*.py"))
_SOURCE_TEXT = "".join(path.read_text("utf-8") for path in _SOURCES)
SOURCE_HASH = hashlib.sha256(_SOURCE_TEXT.encode()).hexdigest()[:16]
CHECKSUM_BYTES = 32
# A setting of numba's with one of these in its name is no reason to compile again. Any other is.
_NOT_ABOUT_CODE = ("THREAD", "CACHE", "CUDA", "GDB", "WARN", "COLOR", "HELP", "TRACEBACK")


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


def _settings() -> list[tuple[str, Any]]:
    """All of numba's settings, but for those that are known to leave a kernel's code as it is."""
    return sorted(
        (name, value)
        for name, value in vars(numba.config).items()
        if name.isupper() and not any(word in name for word in _NOT_ABOUT_CODE)
    )


# numba reads some settings once, as it sets up its compiler, and others at each compilation.
_FIRST_SETTINGS = _settings()


def path_of(kernel: Callable[..., Any], signature: Any, processor: Any) -> Path | None:
    """The file for these argument types on this processor, or None if they cannot be cached."""
    place = folder()
    sources = [kernel, *_classes_in(signature)]
    # SOURCE_HASH would miss an edit to code from elsewhere, such as a user's own law.
    if place is None or not all(is_engine_code(source) for source in sources):
        return None
    versions = (numba.__version__, llvmlite.__version__, sys.version)
    description = repr((signature, processor, versions, _FIRST_SETTINGS, _settings()))
    key = hashlib.sha256(description.encode()).hexdigest()[:16]
    module = kernel.__module__.rpartition(".")[2]
    return place / f"{module}.{kernel.__name__}-{key}.kernel"


def read(path: Path) -> bytes:
    """The code that was written to a file. Raise ValueError if the file is damaged."""
    stored = path.read_bytes()
    checksum, code = stored[:CHECKSUM_BYTES], stored[CHECKSUM_BYTES:]
    if checksum != _checksum(path, code):
        raise ValueError(f"{path} is damaged")
    return code


def write(path: Path, code: bytes) -> None:
    """Write it aside and then rename it, so that no other process reads half a file."""
    unfinished = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
    try:
        unfinished.write_bytes(_checksum(path, code) + code)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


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
