"""The options that both readers take, and the steps that they share."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from voterlib.inputs.labels import label_of

from . import doubts, identity, matrices, rows, selection
from .doubts import Doubt, ReadingWarning
from .formats import find_format
from .layout import Columns, Layout, entries, find_layout, parts_of
from .links import Links
from .source import read_text
from .table import Table, from_frame, from_text

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


@dataclass(kw_only=True)
class Reading:
    """One reading of a file: the options of `read_graph`, and the notes made so far."""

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
    directed: bool
    bipartite: bool | None
    literal_labels: bool
    relation: Any
    zero_weights: str | None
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
            ("bipartite", isinstance(self.bipartite, bool | None), "True, False or None"),
            ("literal_labels", isinstance(self.literal_labels, bool), "True or False"),
            ("zero_weights", self.zero_weights in (None, "drop", "keep"), "'drop' or 'keep'"),
        ):
            if not valid:
                raise ValueError(f"{name} must be {expected}, not {getattr(self, name)!r}")
        self.ignored = set(_texts(self.ignore))
        self.no_markers = self.ignore is not None and not self.ignored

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
            data = matrices.from_table(data, matrix, self.decimal, self.notes) or data
        if isinstance(data, Table):
            return data
        if self.bipartite:
            raise ValueError("the file names each node itself, so bipartite= does not apply")
        if not self.literal_labels:
            identity.doubt_rounded(data.labels, self.notes)
        if self.ignore is None and "" in data.labels:
            self.notes += doubts.markers([""])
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
        listed = [str(part) for entry in entries(self.columns) for part in parts_of(entry)]
        names = [entry for entry in listed if not entry.isdecimal()]
        needed = 0 if names else max((int(entry) + 1 for entry in listed), default=0)
        if {"i", "j"} <= set(names):  # a layout, which says nothing about a header
            names, needed = [], len(listed)
        return from_text(
            text, self.delimiter, self.header, self.comments, names, self.notes, needed
        )

    def rows(self, table: Table, timed: bool) -> tuple[Table, Layout, Links]:
        """The rows that count, their layout, and their links, as yet without values."""
        layout = find_layout(table, self.columns, timed)
        if self.split:
            table = rows.split_lists(table, layout, self.split, self.notes)
        if self.ignored:
            table = rows.drop_ignored(table, layout, self.ignored, self.notes)
        bipartite = table.konect == "bip" if self.bipartite is None else self.bipartite
        labels, pairs = rows.nodes(table, layout, bipartite, self.literal_labels, self.notes)
        links = Links(labels, pairs, timed=bool(layout.time))
        is_named = table.konect or layout.weights or any(c.name for c in table.columns)
        links.is_unnamed = not is_named
        self.notes += layout.notes
        self._raise_doubts(table, layout, links)
        rows.add_sides(links, table, layout, self.directed, self.notes)
        return table, layout, links

    def _raise_doubts(self, table: Table, layout: Layout, links: Links) -> None:
        """Note each doubt about the nodes that no option has settled."""
        if not self.no_markers:
            self.notes += doubts.markers(links.labels)
        if self.split is None:
            self.notes += doubts.lists(links.labels)
        if self.header is None and layout.ends == (0, 1) and not (self.ignored or layout.time):
            self.notes += rows.size_line(table, links.pairs)
        if self.bipartite is None and not table.konect:
            identity.doubt_two_kinds(table, layout.ends, self.notes)
        if self.columns is None and not table.konect:
            identity.doubt_partial_labels(table, layout, self.notes)

    def wanted(self, links: Links, by_row: bool = False) -> Links:
        """The rows that `relation` and `zero_weights` leave."""
        relations = _texts(self.relation) or None
        links = selection.of_relations(links, relations, self.notes)
        return selection.settle_zeros(
            links, self.zero_weights, self.notes, directed=self.directed, by_row=by_row
        )

    def warn(self, name: str) -> None:
        for note in dict.fromkeys(note for note in self.notes if isinstance(note, Doubt)):
            warnings.warn(f"{name}: {note}", ReadingWarning, stacklevel=3)


def _texts(given: Any) -> list[str]:
    """An option that holds one label or several, as a file would spell them."""
    if given is None:
        return []
    if isinstance(given, str) or not np.iterable(given):
        given = [given]
    return ["" if pd.isna(label) else label_of(label).strip() for label in given]
