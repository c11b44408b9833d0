"""A folder that keeps finished runs. docs/store.md specifies the format.

Every file is written whole under a temporary name and then renamed, and every file carries a
checksum. A kill or a full disk therefore harms nothing, and processes need no lock.
"""

import hashlib
import io
import json
import os
import re
import uuid
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.results.runs import About, Columns, Runs

FORMAT = 1
_BATCH = re.compile(r"runs-(\d+)-(\d+)-[0-9a-f]{16}\.npz")


class StoreError(OSError):
    """The store cannot be read or written."""


class StoreWarning(UserWarning):
    """A stored file is damaged, or an entry is incomplete."""


def blocks(mask: NDArray[np.bool_]) -> list[range]:
    """The stretches over which a mask is true."""
    changes = np.flatnonzero(np.diff(np.r_[False, mask, False])).tolist()
    return [range(a, b) for a, b in zip(changes[::2], changes[1::2], strict=True)]


def _digest(data: Any) -> str:
    if not isinstance(data, bytes):
        data = json.dumps(data, sort_keys=True, separators=(",", ":")).encode()
    return hashlib.sha256(data).hexdigest()[:16]


def _array_digest(array: NDArray[Any]) -> str:
    return _digest(f"{array.dtype.str}{array.shape}".encode() + array.tobytes())


def _packed(arrays: Any) -> bytes:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


def _write(path: Path, data: bytes, *, keep: bool = True) -> None:
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(temporary, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if keep:
            os.replace(temporary, path)
    except OSError as error:
        raise StoreError(
            f"cannot write to the store at {path.parent}: {error.strerror}. The runs stored so far "
            "are unharmed, and are reused once there is room and permission to write"
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _report_damage(path: Path, remedy: str) -> None:
    warnings.warn(f"{path} is truncated or altered; {remedy}", StoreWarning, stacklevel=2)


class Store:
    """The entries in a folder: one for each distinct set of inputs."""

    def __init__(self, path: "str | os.PathLike[str] | Store") -> None:
        self.path: Path = path.path if isinstance(path, Store) else Path(path).expanduser()
        if path == "":
            raise ValueError("store must name a folder; use None for no store")
        if self.path.exists() and not self.path.is_dir():
            raise StoreError(f"the store {self.path} is a file, not a folder")

    def entry(self, inputs: dict[str, Any], about: About) -> "Entry":
        """The entry for these inputs, which need not exist yet. Damaged parts are rewritten."""
        arrays: Columns = {}

        def plain(value: Any) -> Any:
            if isinstance(value, np.ndarray):
                arrays[name := _array_digest(value)] = value
                return {"array": name}
            return {k: plain(v) for k, v in value.items()} if isinstance(value, dict) else value

        entry = Entry(self, plain(inputs), about, arrays)
        if entry.folder.exists():
            with suppress(StoreError):  # a read-only store still serves the runs that it has
                entry.write_description()
        return entry

    def entries(self) -> list["Entry"]:
        """Every readable entry, whichever random stream it came from."""
        if not self.path.is_dir():
            raise StoreError(f"there is no store at {self.path}")
        found = []
        for path in sorted(self.path.glob("*/entry.json")):
            if record := _read_description(path):
                about = About(**record["about"], **record.get("variance", {}))
                found.append(Entry(self, record["inputs"], about, {}))
            else:
                _report_damage(path, "it is left out until the same runs are asked for again")
        return found

    def array(self, reference: dict[str, str]) -> NDArray[Any]:
        """The array that an entry's inputs refer to as {"array": name}."""
        path = self.path / "arrays" / f"{reference['array']}.npz"
        with suppress(Exception), open(path, "rb") as file:  # a broken zip fails in many ways
            if _array_digest(values := np.load(file)["values"]) == reference["array"]:
                return values
        raise StoreError(f"{path} is missing, truncated or altered")

    def to_frame(self) -> Any:
        """All stored runs as a DataFrame, each with a description of what made it."""
        import pandas as pd

        frames = []
        for entry in self.entries():
            facts = {"entry": entry.name} | {
                key: getattr(entry.about, key)
                for key in ("graph", "law", "rule", "engine", "seed", "max_time")
            }
            frames.append(entry.load().to_frame().assign(**facts, stream=entry.inputs["stream"]))
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def _read_description(path: Path) -> dict[str, Any] | None:
    try:
        record = json.loads(path.read_bytes())
        if record.pop("checksum") != _digest(record):
            return None
    except (ValueError, KeyError, TypeError, AttributeError):
        return None
    if record["format"] > FORMAT:
        raise StoreError(f"{path} is in format {record['format']}: upgrade voterlib to read it")
    return record if path.parent.name == _digest(record["inputs"]) else None


class Entry:
    """The stored runs of one model, engine, seed and random stream."""

    def __init__(self, store: Store, inputs: dict[str, Any], about: About, arrays: Columns) -> None:
        self.store, self.inputs, self.about, self._arrays = store, inputs, about, arrays
        self.name = _digest(inputs)
        self.folder = store.path / self.name
        self._saved: list[Path] = []
        self._damaged: set[Path] = set()

    def __repr__(self) -> str:
        return f"Entry {self.name}: {self.about.title}, seed {self.about.seed}"

    def write_description(self) -> None:
        """Write entry.json and the input arrays, unless they are there and sound."""
        for name, values in self._arrays.items():
            if (path := self.store.path / "arrays" / f"{name}.npz").exists():
                with suppress(StoreError):
                    self.store.array({"array": name})
                    continue
                _report_damage(path, "it is written again")
            _write(path, _packed({"values": values}))
        if (path := self.folder / "entry.json").exists():
            if _read_description(path):
                return
            _report_damage(path, "it is written again")
        about = asdict(self.about)
        # These stand apart, since a reader of format 1 may refuse an unknown key in "about".
        apart = ("finite_variance", "least_variance", "least_runs")
        variance = {name: about.pop(name) for name in apart}
        record = {"format": FORMAT, "inputs": self.inputs, "about": about, "variance": variance}
        _write(path, json.dumps(record | {"checksum": _digest(record)}, indent=1).encode() + b"\n")

    def require_writable(self) -> None:
        """Fail before the work rather than after it, and set damaged batches aside."""
        self.write_description()
        _write(self.folder / "entry.json", b"\n", keep=False)
        for path in self._damaged:
            with suppress(OSError):
                path.rename(path.with_suffix(".damaged"))

    def _path(self, first: int, stop: int, data: bytes) -> Path:
        checksum = _digest(f"{self.name}-{first}-{stop}".encode() + data)
        return self.folder / f"runs-{first:09}-{stop:09}-{checksum}.npz"

    def batches(self, below: float = np.inf) -> Iterator[tuple[int, Columns]]:
        """(First run, columns) of each sound batch that starts below a run. They may overlap."""
        seen: set[Path] = set()
        while fresh := sorted(set(self.folder.glob("runs-*.npz")) - seen):
            for path in fresh:  # look again afterwards, as another process may be merging
                seen.add(path)
                match = _BATCH.fullmatch(path.name)
                if not match or int(match[1]) >= below:
                    continue
                try:
                    data = path.read_bytes()
                except FileNotFoundError:
                    continue
                if path == self._path(int(match[1]), int(match[2]), data):
                    yield int(match[1]), dict(np.load(io.BytesIO(data)))
                else:
                    self._damaged.add(path)
                    _report_damage(path, "its runs are computed again when they are asked for")

    def _save(self, first: int, batch: Columns) -> Path:
        data = _packed(batch)
        _write(path := self._path(first, first + len(batch["time"]), data), data)
        return path

    def save(self, first: int, batch: Columns) -> None:
        self._saved.append(self._save(first, batch))

    def merge(self, table: Columns, stretches: list[range]) -> None:
        """Replace the batches just saved by one file for each stretch, if there is room."""
        with suppress(OSError):
            merged = {
                self._save(part.start, {k: v[part.start : part.stop] for k, v in table.items()})
                for part in stretches
            }
            for path in set(self._saved) - merged:
                path.unlink(missing_ok=True)

    def load(self) -> Runs:
        """The stored runs. Nothing is simulated."""
        parts = [b | {"run": first + np.arange(len(b["time"]))} for first, b in self.batches()]
        names = [*self.inputs["columns"], "run"]
        table = {
            k: np.concatenate([part[k] for part in parts] or [np.empty(0, int)]) for k in names
        }
        run, index = np.unique(table["run"], return_index=True)
        if len(run) and run[-1] >= len(run):
            message = (
                f"{self.folder} lacks {run[-1] + 1 - len(run)} of its first {run[-1] + 1} runs"
            )
            warnings.warn(f"{message}, and slow ones finish last", StoreWarning, stacklevel=2)
        return Runs({name: column[index] for name, column in table.items()}, self.about)
