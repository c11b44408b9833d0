"""Read networks and contact records from files as people have them.

A file passes through `source` (bytes to text), then `formats`, or else `table` (text to columns),
`layout` (which column is which) and `rows`; `links` merges the rows. Each step adds what it
understood to the notes. A reading without evidence is refused by naming an option, or, if it is
the usual one, kept with a warning.
"""

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from voterlib.inputs import checks
from voterlib.inputs.contacts import Contacts
from voterlib.inputs.graphs import Graph

from . import doubts, matrices, rows
from .doubts import Doubt, ReadingWarning
from .formats import find_format
from .layout import Columns, Layout, entries, find_layout
from .links import Links, between_two, must_mirror, to_graph
from .source import read_text
from .table import Table, from_frame, from_text, label_of, title
from .times import read_times

__all__ = ["ReadingWarning", "read_contacts", "read_graph"]

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
_KONECT = {"asym": "directed", "sym": "undirected", "bip": "undirected"}


def read_graph(
    source: Source,
    *,
    columns: Columns | None = None,
    largest_component: bool | str = False,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    comments: str = "#%",
    skip: int = 0,
    directed: bool = False,
    ignore: Iterable[Any] | None = None,
    split: str | None = None,
    sheet: str | None = None,
) -> Graph:
    """Read a list of links or contacts, an adjacency matrix, a graph file or a DataFrame.

    Its labels are text as typed, and numeric columns become its `attributes`. Its `notes` say what
    was understood, merged and dropped. What is unclear raises ValueError or a `ReadingWarning`,
    with the option that settles it.

    columns: a layout such as "i j w" or "tij" (nodes i and j, time t, weight w, `_` to ignore),
        header names or positions from 0 (the nodes first), or a dict such as {"i": 2, "j": 0};
        or "matrix".
    largest_component: keep only the largest connected component, or with "strong" the largest
        in which all nodes can reach each other.
    directed: keep the directions: the second node of a row, or the target, copies the first.
    header: whether the first row names the columns.
    delimiter: one character; " " stands for any run of spaces and tabs.
    decimal: "." or ",".
    encoding: a Python codec, such as "cp1251".
    comments: the characters that start a comment line.
    skip: the number of lines to ignore at the top.
    ignore: labels that stand for nobody, such as -1, "NA" or "". Their rows are dropped.
    split: the characters between the labels of a cell that lists several.
    sheet: the name of a workbook's sheet.
    """
    directed, strong = checks.flag("directed", directed), largest_component == "strong"
    job = _Reading(
        columns, header, delimiter, decimal, encoding, comments, skip, ignore, split, sheet
    )
    with job.named(source) as name:
        data = job.load(source)
        if isinstance(data, Table):
            table, layout, labels, pairs = job.rows(data, timed=False)
            values = rows.attributes(table, layout, decimal, job.notes)
            data = Links(labels, pairs, values, bool(layout.time), _KONECT.get(table.konect, ""))
        elif job.ignored:
            data = data.without(job.ignored, job.notes)
        graph = to_graph(data, name, job.notes, directed)
    job.warn(name)
    return graph.largest_component(strong) if largest_component else graph


def read_contacts(
    source: Source,
    columns: Columns | None = None,
    *,
    largest_component: bool | str = False,
    merge: bool = False,
    dayfirst: bool | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    comments: str = "#%",
    skip: int = 0,
    directed: bool = False,
    ignore: Iterable[Any] | None = None,
    split: str | None = None,
    sheet: str | None = None,
) -> Contacts:
    """Read a table or DataFrame with one contact a row: two nodes and a time.

    Numbers keep their unit; dates become seconds since 1970. The options are those of
    `read_graph`, and:

    merge: count back-to-back rows of a link as one conversation.
    dayfirst: whether 01/02/2024 is the first of February.
    """
    directed, strong = checks.flag("directed", directed), largest_component == "strong"
    if not isinstance(dayfirst, bool | None):
        raise ValueError(f"dayfirst must be True, False or None, not {dayfirst!r}")
    job = _Reading(
        columns, header, delimiter, decimal, encoding, comments, skip, ignore, split, sheet
    )
    with job.named(source) as name:
        if not isinstance(data := job.load(source), Table):
            raise ValueError(
                "contacts are read from tables with a time; read_graph reads this file"
            )
        (table, layout, labels, pairs), notes = job.rows(data, timed=True), job.notes
        times, unit = read_times(table, layout.time, decimal, dayfirst, notes)
        if unused := sorted({*range(len(table.columns))} - {*layout.ends, *layout.time}):
            notes.append(f"Not used: {', '.join(title(table, k) for k in unused)}.")
        kept = between_two(pairs, "self-contacts", notes)
        if must_mirror(_KONECT.get(table.konect, ""), directed, notes):
            raise ValueError(
                "the file says that its contacts have no direction: leave out directed"
            )
        about: dict[str, Any] = {"labels": labels, "notes": notes, "name": name, "unit": unit}
        contacts = Contacts(times[kept], pairs[kept], directed=directed, **about)
    job.warn(name)
    if repeats := (contacts.intervals() == 0).sum():
        contacts.notes += (f"Kept {repeats:,} rows that repeat the pair and time of another.",)
    contacts = contacts.largest_component(strong) if largest_component else contacts
    return contacts.conversations() if merge else contacts


@dataclass
class _Reading:
    """The options that both readers take, and the steps that they share."""

    columns: Columns | None
    header: bool | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    comments: str
    skip: int
    ignore: Any
    split: str | None
    sheet: str | None
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        gap, skip = self.delimiter, self.skip
        character = isinstance(gap, str) and len(gap) == 1 and gap not in '"\r\n'
        for name, valid, expected in (
            ("header", isinstance(self.header, bool | None), "True, False or None"),
            ("delimiter", gap is None or character, "one character"),
            ("decimal", self.decimal in (None, ".", ","), "'.' or ','"),
            ("comments", isinstance(self.comments, str), "a string of characters"),
            ("skip", isinstance(skip, int) and skip >= 0, "a number of lines"),
            ("split", isinstance(self.split, str | None), "a string of characters"),
            ("sheet", isinstance(self.sheet, str | None), "a sheet's name"),
        ):
            if not valid:
                raise ValueError(f"{name} must be {expected}, not {getattr(self, name)!r}")
        one = isinstance(self.ignore, str) or not np.iterable(self.ignore)
        listed = [] if self.ignore is None else [self.ignore] if one else list(self.ignore)
        self.ignored = {"" if pd.isna(label) else label_of(label).strip() for label in listed}
        self.no_markers = self.ignore is not None and not listed

    @contextmanager
    def named(self, source: Source) -> Iterator[str]:
        """Give the source's name, and put it in front of any refusal."""
        if not isinstance(source, str | os.PathLike | pd.DataFrame):
            raise TypeError(f"source must be a path or a DataFrame, not {type(source).__name__}")
        name = "DataFrame" if isinstance(source, pd.DataFrame) else Path(source).name
        try:
            yield name
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None

    def load(self, source: Source) -> Table | Links:
        """A table of rows, or the links of a graph file or a matrix."""
        matrix = isinstance(self.columns, str) and self.columns == "matrix"
        data = from_frame(source) if isinstance(source, pd.DataFrame) else self._file(Path(source))
        if isinstance(data, Table) and (matrix or self.columns is None and not data.konect):
            return matrices.from_table(data, matrix, self.decimal, self.notes) or data
        return data

    def _file(self, path: Path) -> Table | Links:
        text = read_text(path.expanduser(), self.encoding, self.notes, self.sheet)
        if self.skip:
            *skipped, rest = (text + "\n").split("\n", self.skip)
            text = "\n" * len(skipped) + rest
        if parse := find_format(text, path.name):
            if self.columns is not None:
                raise ValueError("this file is no table, so columns= does not apply")
            return parse(text, self.notes)
        listed = [str(entry) for entry in entries(self.columns)]
        names = [entry for entry in listed if not entry.isdecimal()]
        needed = 0 if names else max((int(entry) + 1 for entry in listed), default=0)
        if {"i", "j"} <= set(names):  # a layout, which says nothing about a header
            names, needed = [], len(listed)
        return from_text(
            text, self.delimiter, self.header, self.comments, names, self.notes, needed
        )

    def rows(self, table: Table, timed: bool) -> tuple[Table, Layout, list[str], np.ndarray]:
        """The rows that count, their layout, the labels, and the two nodes of each row."""
        layout = find_layout(table, self.columns, timed)
        if self.split:
            table = rows.split_lists(table, layout, self.split, self.notes)
        if self.ignored:
            table = rows.drop_ignored(table, layout, self.ignored, self.notes)
        labels, pairs = rows.nodes(table, layout, self.notes)
        self.notes += layout.notes
        self.notes += [] if self.no_markers else doubts.markers(labels)
        self.notes += doubts.lists(labels) if self.split is None else []
        if self.header is None and layout.ends == (0, 1) and not (self.ignored or layout.time):
            self.notes += rows.size_line(table, pairs)
        return table, layout, labels, pairs

    def warn(self, name: str) -> None:
        for note in dict.fromkeys(note for note in self.notes if isinstance(note, Doubt)):
            warnings.warn(f"{name}: {note}", ReadingWarning, stacklevel=3)
