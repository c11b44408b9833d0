"""A folder that keeps finished runs. docs/store-format.md specifies the format.

Every file is written whole under a temporary name and then renamed, and every file carries a
checksum. A kill or a full disk therefore harms nothing, and processes need no lock.
"""

from __future__ import annotations

import hashlib
import io
import json
import os
import re
import uuid
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.inputs import checks
from voterlib.results.runs import About, Columns, Runs

FORMAT = 1
_BATCH = re.compile(r"runs-(\d+)-(\d+)-[0-9a-f]{16}\.npz")
_UNNAMED = re.compile(r"(graph|contacts)( \(directed\))?( weighted by .*)?")  # titles by default


class StoreError(OSError):
    """The store cannot be read or written.

    The message names the file or folder, and the cause. Runs that are already stored are unharmed.

    Examples
    --------
    >>> try:
    ...     vl.Store("absent").entries()
    ... except vl.StoreError as error:
    ...     print(error)
    there is no store at absent
    """


class StoreWarning(UserWarning):
    """A stored file is damaged, or an entry lacks some of its runs.

    A damaged file is never used. What it held is computed again when it is next asked for.

    Examples
    --------
    To stop at a damaged file, make the warning an error:

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=vl.StoreWarning):
    ...     runs = vl.simulate(vl.ring(10), vl.Exponential(), runs=10, seed=1, store="runs")
    """


def blocks(mask: NDArray[np.bool_]) -> list[range]:
    """The stretches over which a mask is true."""
    changes = np.flatnonzero(np.diff(np.r_[False, mask, False])).tolist()
    return [range(a, b) for a, b in zip(changes[::2], changes[1::2], strict=True)]


def _digest(data: Any) -> str:
    """The short hash of bytes, or of anything else as canonical JSON."""
    if not isinstance(data, bytes):
        data = json.dumps(data, sort_keys=True, separators=(",", ":")).encode()
    return hashlib.sha256(data).hexdigest()[:16]


def _array_digest(array: NDArray[Any]) -> str:
    return _digest(f"{array.dtype.str}{array.shape}".encode() + array.tobytes())


def _as_npz(arrays: Any) -> bytes:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


def _write(path: Path, data: bytes, *, trial: bool = False) -> None:
    """Write a file whole or not at all. A trial only finds out whether that is possible."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(temporary, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if not trial:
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
    """A folder that keeps finished runs, so that they are never computed twice.

    To fill one, pass its folder as `store=` to a function that simulates. This class reads it. It
    has one entry for each distinct model, engine, seed and choice of what to record, such as flips.
    It holds the links of your graphs and the times of your contacts, without labels, so share it as
    you would share them.

    Parameters
    ----------
    path : str, path-like or Store
        The folder. It is created when runs are first written to it.

    Attributes
    ----------
    path : pathlib.Path
        The folder.

    Raises
    ------
    ValueError
        If `path` is empty.
    StoreError
        If `path` is a file.

    Examples
    --------
    >>> runs = vl.simulate(vl.ring(10), vl.PowerLaw(3.5), runs=20, seed=1, store="runs")
    >>> (entry,) = vl.Store("runs").entries()
    >>> len(entry.load()), entry.about.seed
    (20, 1)
    """

    def __init__(self, path: str | os.PathLike[str] | Store) -> None:
        if path == "":
            raise ValueError("store must name a folder; use None for no store")
        self.path: Path = path.path if isinstance(path, Store) else Path(os.path.expanduser(path))
        if self.path.exists() and not self.path.is_dir():
            raise StoreError(f"the store {self.path} is a file, not a folder")

    def entry(self, inputs: dict[str, Any], about: About) -> Entry:
        """Find the entry for a set of inputs, which need not exist yet.

        The functions that simulate call this. If the entry exists and its description is damaged,
        that is written again.

        Parameters
        ----------
        inputs : dict
            All that determines the runs, as JSON values and NumPy arrays. Its hash names the entry.
        about : About
            The description to keep with the runs, such as the `about` of a `Runs`.

        Returns
        -------
        Entry
            The entry. Its `load()` gives the runs that it holds.

        Warns
        -----
        StoreWarning
            If the entry's description or one of its input arrays is damaged.
        """
        arrays: Columns = {}

        def with_references(value: Any) -> Any:
            """The value as JSON. Each array moves to `arrays`, and leaves its name behind."""
            if isinstance(value, np.ndarray):
                name = _array_digest(value)
                arrays[name] = value
                return {"array": name}
            if isinstance(value, dict):
                return {key: with_references(item) for key, item in value.items()}
            return value

        entry = Entry(self, with_references(inputs), about, arrays)
        if entry.folder.exists():
            with suppress(StoreError):  # a read-only store still serves the runs that it has
                entry.write_description()
        return entry

    def entries(self) -> list[Entry]:
        """List every readable entry, including those of releases with other random numbers.

        Returns
        -------
        list of Entry
            The entries, sorted by name. Each has a `name`, which is that of its folder; `inputs`, a
            dict of all that determines its runs; `about`, which names the graph, law, rule, engine
            and seed; and `load()`, which gives its `Runs` and simulates nothing.

        Raises
        ------
        StoreError
            If the folder does not exist, or an entry is in a format newer than this release's.

        Warns
        -----
        StoreWarning
            If an entry's description is damaged. That entry is left out.
        """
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
        """Read an array that is among an entry's inputs, such as the links of its graph.

        Parameters
        ----------
        reference : dict
            What stands for the array in `entry.inputs`, which has the form `{"array": name}`.

        Returns
        -------
        numpy.ndarray
            The array.

        Raises
        ------
        StoreError
            If its file is missing, truncated or altered.
        """
        name = reference["array"]
        path = self.path / "arrays" / f"{name}.npz"
        with suppress(Exception), open(path, "rb") as file:  # a broken zip fails in many ways
            values = np.load(file)["values"]
            if _array_digest(values) == name:
                return values
        raise StoreError(f"{path} is missing, truncated or altered")

    def to_frame(self) -> Any:
        """Lay out all stored runs as one table.

        Returns
        -------
        pandas.DataFrame
            One row for each run. The columns are `run`, `time`, `sweeps`, `winner`, `censored` and
            any other number that was recorded; and what made the run: `entry`, `graph`, `law`,
            `rule`, `engine`, `seed`, `max_time` and `stream`, the version of the random numbers.
            A graph that has no name, or shares it with another in the store, is told apart by its
            size and a hash of its links, as in "graph (34 nodes, 5772e23f)".

        Raises
        ------
        StoreError
            If the folder does not exist, or an entry is in a format newer than this release's.

        Warns
        -----
        StoreWarning
            If a file is damaged, or an entry lacks some of its runs.
        """
        import pandas as pd

        entries, frames = self.entries(), []
        # pandas would join signed and unsigned 64-bit seeds as floats, which rounds them.
        seed_type = np.int64 if all(entry.about.seed < 2**63 for entry in entries) else object
        for entry, graph in zip(entries, _graph_names(entries), strict=True):
            frame = entry.load().to_frame().assign(entry=entry.name, graph=graph)
            for name in ("law", "rule", "engine"):
                frame[name] = getattr(entry.about, name)
            frame["seed"] = np.full(len(frame), entry.about.seed, seed_type)
            frames.append(
                frame.assign(max_time=entry.about.max_time, stream=entry.inputs["stream"])
            )
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def _graph_names(entries: list[Entry]) -> list[str]:
    """A name for each entry's graph, such that no two different graphs have the same."""
    titles = [str(entry.about.graph) for entry in entries]
    hashes = [_digest([entry.inputs["graph"], entry.inputs.get("weights")]) for entry in entries]
    graphs_with_title = Counter(title for title, _ in set(zip(titles, hashes, strict=True)))
    names = []
    for entry, title, links in zip(entries, titles, hashes, strict=True):
        if graphs_with_title[title] > 1 or _UNNAMED.fullmatch(title):
            title += f" ({entry.inputs['graph']['nodes']} nodes, {links[:8]})"
        names.append(title)
    return names


@contextmanager
def seed_until_finished(store: Store, command: str) -> Iterator[tuple[int, bool]]:
    """A seed for a command that was given none, and whether an earlier attempt had drawn it.

    The store keeps the seed until the block has finished, so that after an interruption or an
    error the same command finds its runs again.
    """
    path = store.path / "unfinished" / f"{_digest(command)}.seed"
    seed, is_resumed = checks.seed(None), False
    try:
        seed, is_resumed = checks.seed(int(path.read_bytes())), True
    except (FileNotFoundError, NotADirectoryError):
        pass
    except ValueError:
        _report_damage(path, "a new seed is drawn")
    is_new_store, earlier_entries = not store.path.exists(), set(store.path.glob("*/entry.json"))
    if not is_resumed:
        _write(path, f"{seed}\n".encode())

    def forget() -> None:
        with suppress(OSError):  # a folder that holds anything else stays
            path.unlink()
            path.parent.rmdir()
            if is_new_store:
                store.path.rmdir()

    try:
        yield seed, is_resumed
    except Exception:
        if not is_resumed and set(store.path.glob("*/entry.json")) == earlier_entries:
            forget()  # there is nothing to resume, as after a wrong argument
        raise
    forget()


def _read_description(path: Path) -> dict[str, Any] | None:
    """The contents of an entry.json, or None if it is damaged or lies in the wrong folder."""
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
        self.store = store
        self.inputs = inputs
        self.about = about
        self._arrays = arrays  # those that `inputs` refers to, by name
        self.name = _digest(inputs)
        self.folder = store.path / self.name
        self._saved: list[Path] = []
        self._damaged: set[Path] = set()

    def __repr__(self) -> str:
        return f"Entry {self.name}: {self.about.title}, seed {self.about.seed}"

    def write_description(self) -> None:
        """Write entry.json and the input arrays, unless they are there and sound."""
        for name, values in self._arrays.items():
            self._write_array(name, values)
        path = self.folder / "entry.json"
        if path.exists():
            if _read_description(path):
                return
            _report_damage(path, "it is written again")
        about = asdict(self.about)
        # These stand apart, since a reader of format 1 may refuse an unknown key in "about".
        apart = ("finite_variance", "least_variance", "least_runs")
        variance = {name: about.pop(name) for name in apart}
        record = {"format": FORMAT, "inputs": self.inputs, "about": about, "variance": variance}
        record["checksum"] = _digest(record)
        _write(path, json.dumps(record, indent=1).encode() + b"\n")

    def _write_array(self, name: str, values: NDArray[Any]) -> None:
        path = self.store.path / "arrays" / f"{name}.npz"
        if path.exists():
            try:
                self.store.array({"array": name})
            except StoreError:
                _report_damage(path, "it is written again")
            else:
                return
        _write(path, _as_npz({"values": values}))

    def require_writable(self) -> None:
        """Fail before the work rather than after it, and set damaged batches aside."""
        self.write_description()
        _write(self.folder / "entry.json", b"\n", trial=True)
        for path in self._damaged:
            with suppress(OSError):
                path.rename(path.with_suffix(".damaged"))

    def _batch_path(self, first: int, stop: int, data: bytes) -> Path:
        checksum = _digest(f"{self.name}-{first}-{stop}".encode() + data)
        return self.folder / f"runs-{first:09}-{stop:09}-{checksum}.npz"

    def _batch_files(self) -> Iterator[Path]:
        """Each file of runs, including any that appear while the others are being read.

        Another process may be merging: it writes one large file, and then deletes the small ones.
        """
        seen: set[Path] = set()
        while unseen := set(self.folder.glob("runs-*.npz")) - seen:
            seen |= unseen
            yield from sorted(unseen)

    def batches(self, below: float = np.inf) -> Iterator[tuple[int, Columns]]:
        """The first run and the columns of each sound batch that starts before run `below`.

        Batches may overlap, and then agree.
        """
        for path in self._batch_files():
            match = _BATCH.fullmatch(path.name)
            if not match:
                continue
            first, stop = int(match[1]), int(match[2])
            if first >= below:
                continue
            try:
                data = path.read_bytes()
            except FileNotFoundError:  # merged into another file since it was listed
                continue
            if path == self._batch_path(first, stop, data):  # the name holds the checksum
                yield first, dict(np.load(io.BytesIO(data)))
            else:
                self._damaged.add(path)
                _report_damage(path, "its runs are computed again when they are asked for")

    def _write_batch(self, first: int, batch: Columns) -> Path:
        data = _as_npz(batch)
        path = self._batch_path(first, first + len(batch["time"]), data)
        _write(path, data)
        return path

    def save(self, first: int, batch: Columns) -> None:
        """Keep a batch of consecutive runs, which starts with run number `first`."""
        self._saved.append(self._write_batch(first, batch))

    def merge(self, table: Columns, stretches: list[range]) -> None:
        """Replace the batches just saved by one file for each stretch, if there is room."""
        with suppress(OSError):
            merged = set()
            for stretch in stretches:
                rows = slice(stretch.start, stretch.stop)
                batch = {name: column[rows] for name, column in table.items()}
                merged.add(self._write_batch(stretch.start, batch))
            for path in set(self._saved) - merged:
                path.unlink(missing_ok=True)

    def load(self) -> Runs:
        """The stored runs, in order, with their numbers as the column "run". Nothing is simulated.

        A `StoreWarning` says if there are gaps, as after an interruption. The runs that are missing
        then tend to be the slow ones, so the others are a biased sample.
        """
        batches = [
            batch | {"run": first + np.arange(len(batch["time"]))}
            for first, batch in self.batches()
        ]
        table = {}
        for name in [*self.inputs["columns"], "run"]:
            pieces = [batch[name] for batch in batches]
            table[name] = np.concatenate(pieces) if pieces else np.empty(0, int)
        numbers, rows = np.unique(table["run"], return_index=True)  # batches may overlap
        expected = numbers[-1] + 1 if len(numbers) else 0
        if len(numbers) < expected:
            warnings.warn(
                f"{self.folder} lacks {expected - len(numbers)} of its first {expected} runs, "
                "and slow ones finish last",
                StoreWarning,
                stacklevel=2,
            )
        return Runs({name: column[rows] for name, column in table.items()}, self.about)
