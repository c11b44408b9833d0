"""An output folder in which only our own, unedited files are ever replaced.

The manifest is a log of `SHA-256  path` lines. A line is appended before its file is moved into
place, so a process killed at any moment leaves no file of ours that the log does not know.
"""

import hashlib
import os
import threading
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

MANIFEST = ".voterlib-manifest"
_HEADER = "# Files that voterlib wrote here, and may therefore replace\n"


class OutputFolder:
    """The folder `root`, created if need be. Names are relative to it, with forward slashes."""

    def __init__(self, root: Path) -> None:
        if root.exists() and not root.is_dir():
            raise NotADirectoryError(f"the output folder {root} is a file")
        self.root = root
        self._log = root / MANIFEST
        self._lock = threading.Lock()
        root.mkdir(parents=True, exist_ok=True)
        with self._log.open("a+", encoding="utf-8", errors="replace") as log:
            log.seek(0)
            first_line = log.readline()
            if not first_line:
                log.write(_HEADER)
            elif first_line != _HEADER:
                raise FileExistsError(f"{self._log} is not a manifest of voterlib; move it away")

    def owns(self, name: str) -> bool:
        """Whether the file exists and is as we wrote it."""
        path = self.root / name
        if path.is_symlink() or not path.is_file():
            return False
        with self._lock:
            return _log_line(name, path.read_bytes()) in self._log.read_text("utf-8", "replace")

    def check(self, names: Iterable[str]) -> None:
        """Raise if writing any of `names` would replace something that is not ours."""
        taken = []
        for name in names:
            path = self.root / name
            if os.path.lexists(path.parent) and not path.parent.is_dir():
                taken.append(str(path.parent))
            elif os.path.lexists(path) and not self.owns(name):
                taken.append(str(path))
        if taken:
            raise FileExistsError(
                f"will not overwrite {', '.join(sorted(set(taken)))}: not written by voterlib, or "
                "edited since. Move that away, or choose another output folder"
            )

    def write_all(self, files: Mapping[str, bytes]) -> None:
        """Write some files, or none if any of them would replace something that is not ours."""
        self.check(files)
        for name, content in files.items():
            self.write(name, content)

    def write(self, name: str, content: bytes) -> None:
        """Write one file, whole or not at all."""
        self.check([name])
        path = self.root / name
        if self.owns(name) and path.read_bytes() == content:
            return
        with self._lock, self._log.open("a", encoding="utf-8") as log:
            log.write(_log_line(name, content))
        write_whole(path, content)

    def remove(self, name: str) -> None:
        """Delete a file, if it is ours."""
        if self.owns(name):
            (self.root / name).unlink()


def write_whole(path: Path, content: bytes) -> None:
    """Write a file whole or not at all, even if another process writes it at the same time."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _log_line(name: str, content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()}  {name}\n"
