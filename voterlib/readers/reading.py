"""One reading of a file: its options, and the steps that take it to a Graph or to Contacts."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from voterlib.inputs import checks
from voterlib.inputs.contacts import Contacts
from voterlib.inputs.graphs import Graph
from voterlib.inputs.labels import label_of
from voterlib.inputs.options import Option, OptionError
from voterlib.inputs.reading_warning import warn_of_reading

from . import matrices, nodes, side_columns, weights
from .ambiguities import Ambiguity
from .formats import find_format
from .layout import Columns, Layout, expected_header, find_layout
from .links import Links, between_two, keep_relations, note_dropped_directions, to_graph
from .repeats import handle_repeats
from .source import name_in_errors, read_text
from .table import Table, from_frame, from_text, title
from .times import read_times

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
DROP_OR_KEEP = (None, "drop", "keep")


@dataclass(kw_only=True)
class Reading:
    """The arguments that `read_graph` and `read_contacts` share, and the notes made so far."""

    source: Source
    columns: Columns | None
    largest_component: bool | str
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
    negative_weights: str | None
    notes: list[str] = field(default_factory=list, init=False)

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> "Reading":
        """Take the shared arguments, by name, from all those of a reader."""
        return cls(**{item.name: arguments[item.name] for item in fields(cls) if item.init})

    def __post_init__(self) -> None:
        self.directed = checks.flag("directed", self.directed)
        delimiter, skip = self.delimiter, self.skip
        is_character = (
            isinstance(delimiter, str) and len(delimiter) == 1 and delimiter not in '"\r\n'
        )
        # A notebook's parameter that is left empty arrives as None or "".
        is_component = self.largest_component in (True, False, "strong", None, "")
        for name, valid, expected in (
            ("largest_component", is_component, "True, False or 'strong'"),
            ("header", isinstance(self.header, bool | None), "True, False or None"),
            ("delimiter", delimiter is None or is_character, "one character"),
            ("decimal", self.decimal in (None, ".", ","), "'.' or ','"),
            ("comments", isinstance(self.comments, str), "a string of characters"),
            ("skip", isinstance(skip, int) and skip >= 0, "a number of lines"),
            ("split", isinstance(self.split, str | None), "a string of characters"),
            ("sheet", isinstance(self.sheet, str | None), "a sheet's name"),
            ("bipartite", isinstance(self.bipartite, bool | None), "True, False or None"),
            ("literal_labels", isinstance(self.literal_labels, bool), "True or False"),
            ("zero_weights", self.zero_weights in DROP_OR_KEEP, "'drop' or 'keep'"),
            ("negative_weights", self.negative_weights in DROP_OR_KEEP, "'drop' or 'keep'"),
        ):
            if not valid:
                raise ValueError(f"{name} must be {expected}, not {getattr(self, name)!r}")
        self.ignored = set(_as_labels(self.ignore))
        if isinstance(self.source, pd.DataFrame):
            self.name = "DataFrame"
        elif isinstance(self.source, str | os.PathLike):
            self.name = Path(self.source).name
        else:
            given = type(self.source).__name__
            raise TypeError(f"source must be a path or a DataFrame, not {given}")

    def graph(self) -> Graph:
        with name_in_errors(self.name):
            loaded = self._load()
            if isinstance(loaded, Table):
                table, layout, links = self._read_rows(loaded, timed=False)
                links.attributes = weights.read_attributes(table, layout, self.decimal, self.notes)
                stated = [table.columns[k].name for k in layout.weights]
                links.weight = next((name for name in stated if name in links.attributes), "")
                links.marks = weights.read_marks(table, layout, links.attributes)
            elif self.ignored:
                links = loaded.without(self.ignored, self.notes)
            else:
                links = loaded
            nodes.check_code_page(links.labels, self.notes)
            return to_graph(self._wanted_rows(links), self.name, self.notes, self.directed)

    def contacts(self, dayfirst: bool | None, repeats: str | None, gap: float | None) -> Contacts:
        notes = self.notes
        with name_in_errors(self.name):
            loaded = self._load()
            if not isinstance(loaded, Table):
                raise ValueError(
                    "contacts are read from tables with a time; read_graph reads this file"
                )
            table, layout, links = self._read_rows(loaded, timed=True)
            nodes.check_code_page(links.labels, notes)
            times, unit = read_times(table, layout.time, self.decimal, dayfirst, notes)
            zones = layout.side("timezone")
            offsets = side_columns.zone_offsets(table, layout.time, zones, times, notes)
            # As attributes, these stay with their rows when some rows are dropped.
            links.attributes["time"] = times - offsets
            weight_columns = weights.weight_columns(table, layout)
            if weight_columns:
                links.attributes["weight"] = weights.rough_values(table.columns[weight_columns[0]])
            if not layout.weights:
                links.marks = weights.read_marks(table, layout, links.attributes)
            _note_unused_columns(table, layout, notes)

            links = self._wanted_rows(links, by_row=True)
            links = links.select(between_two(links.pairs, "self-contacts", notes))
            links = handle_repeats(links, repeats, self.directed, notes)
            note_dropped_directions(links, self.directed, notes)
            if self.directed and links.one_way is not None and not links.one_way.all():
                raise ValueError(
                    "the file says that contacts in it have no direction: leave out directed"
                )
            contacts = Contacts(
                links.attributes["time"],
                links.pairs,
                labels=links.labels,
                notes=notes,
                name=self.name,
                directed=self.directed,
                unit=unit,
                gap=gap,
            )
        n_repeats = (contacts.intervals() == 0).sum()
        if n_repeats:
            note = f"Kept {n_repeats:,} rows that repeat the pair and time of another."
            contacts.notes += (note,)
        return contacts

    def warn_of_ambiguities(self) -> None:
        """Give each warning once, pointing at the line that called the reader."""
        for note in dict.fromkeys(note for note in self.notes if isinstance(note, Ambiguity)):
            warn_of_reading(self.name, note)

    def _load(self) -> Table | Links:
        """A table of rows, or the links of a graph file or a matrix."""
        loaded: Table | Links
        if isinstance(self.source, pd.DataFrame):
            loaded = from_frame(self.source)
        else:
            loaded = self._load_file(Path(os.path.expanduser(self.source)))
        if isinstance(loaded, Table):
            is_stated_matrix = isinstance(self.columns, str) and self.columns == "matrix"
            matrix = None
            if is_stated_matrix or (self.columns is None and not loaded.konect):
                matrix = matrices.from_table(loaded, is_stated_matrix, self.decimal, self.notes)
            if matrix is None:
                return loaded
            loaded = matrix
        if self.bipartite:
            cause = "the file names each node itself"
            raise OptionError(cause, "So {} does not apply", Option("bipartite"))
        if not self.literal_labels:
            nodes.check_rounded_ids(loaded.labels, self.notes)
        if self.ignore is None and "" in loaded.labels:
            nodes.check_missing_markers([""], self.notes)
        return loaded

    def _load_file(self, path: Path) -> Table | Links:
        text = read_text(path, self.encoding, self.notes, self.sheet)
        if self.skip:  # the skipped lines stay, empty, so that messages give true line numbers
            *skipped, rest = (text + "\n").split("\n", self.skip)
            text = "\n" * len(skipped) + rest
        read_format = find_format(text, path.name)
        if read_format:
            if self.columns is not None:
                raise OptionError(
                    "this file is no table", "So {} does not apply", Option("columns")
                )
            return read_format(text, self.notes)
        names, needed = expected_header(self.columns)
        return from_text(
            text, self.delimiter, self.header, self.comments, names, self.notes, needed
        )

    def _read_rows(self, table: Table, timed: bool) -> tuple[Table, Layout, Links]:
        """The table after `split` and `ignore`, its layout, and its links without their values."""
        notes = self.notes
        layout = find_layout(table, self.columns, timed)
        if self.split:
            table = nodes.split_lists(table, layout, self.split, notes)
        if self.ignored:
            table = nodes.drop_ignored(table, layout, self.ignored, notes)
        bipartite = table.konect == "bip" if self.bipartite is None else self.bipartite
        labels, pairs = nodes.read_nodes(table, layout, bipartite, self.literal_labels, notes)
        is_named = table.konect or layout.weights or table.has_names
        links = Links(labels, pairs, timed=bool(layout.time), is_unnamed=not is_named)
        notes += layout.notes
        self._check_nodes(table, layout, links)

        if table.konect:
            links.one_way = np.full(len(table), table.konect == "asym")
        directions, relations = layout.side("direction"), layout.side("relation")
        if directions:
            links.one_way = side_columns.read_directions(table, directions[0], self.directed, notes)
        if relations:
            column = table.columns[relations[0]]
            links.relations = column.per_row(column.values, object)
        elif self.columns is None and not any(isinstance(note, Ambiguity) for note in notes):
            links.relations = weights.kinds_among_all_pairs(table, layout, links)
        return table, layout, links

    def _check_nodes(self, table: Table, layout: Layout, links: Links) -> None:
        """Note each ambiguity about the nodes that no option has settled."""
        if self.ignore is None or self.ignored:  # ignore=[] says that every label is a node
            nodes.check_missing_markers(links.labels, self.notes)
        if self.split is None:
            nodes.check_lists(links.labels, self.notes)
        if self.header is None and layout.ends == (0, 1) and not (self.ignored or layout.time):
            nodes.check_size_line(table, links.pairs, self.notes)
        if self.bipartite is None and not table.konect:
            nodes.check_two_kinds(table, layout.ends, self.notes)
        if self.columns is None and not table.konect:
            nodes.check_partial_labels(table, layout, links, self.notes)

    def _wanted_rows(self, links: Links, by_row: bool = False) -> Links:
        """The rows that `relation`, `negative_weights` and `zero_weights` leave."""
        links = keep_relations(links, _as_labels(self.relation) or None, self.notes)
        links = weights.handle_negative_weights(links, self.negative_weights, self.notes)
        return weights.handle_zero_weights(
            links, self.zero_weights, self.notes, directed=self.directed, by_row=by_row
        )


def _note_unused_columns(table: Table, layout: Layout, notes: list[str]) -> None:
    used = {*layout.ends, *layout.time, *layout.sides}
    for end in layout.ends:
        used.update(table.columns[end].parts)
    unused = [title(table, k) for k in range(len(table.columns)) if k not in used]
    if unused:
        notes.append(f"Not used: {', '.join(unused)}.")


def _as_labels(given: Any) -> list[str]:
    """An option that holds one label or several, as a file would spell them."""
    if given is None:
        return []
    if isinstance(given, str) or not np.iterable(given):
        given = [given]
    return ["" if pd.isna(label) else label_of(label).strip() for label in given]
