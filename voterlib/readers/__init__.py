"""Read networks and contact records from files as people have them.

A file passes through `source` (bytes to text), then `formats`, or else `table` (text to columns),
`layout` (which column is which) and `values` (numbers and dates); `links` merges the rows. Each
step adds what it understood to the notes, and refuses what is ambiguous by naming an option.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from voterlib.inputs import checks
from voterlib.inputs.contacts import Contacts
from voterlib.inputs.graphs import Graph

from .formats import find_format
from .layout import Columns, Layout, entries, find_layout, title
from .links import Links, between_two, must_mirror, number_nodes, odd_labels, to_graph
from .names import role_of
from .source import read_text
from .table import Table, from_frame, from_text
from .values import NUMERIC, Column, kind_of

__all__ = ["read_contacts", "read_graph"]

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
) -> Graph:
    """Read an edge list, contact list, GML, GraphML or Matrix Market file, or a DataFrame.

    Its labels are text as typed, and numeric columns become its
    `attributes`. Its `notes` say what was understood, merged and dropped. What is ambiguous or
    broken raises ValueError, with the line and the option that settles it.

    columns: a layout such as "i j w" or "tij" (nodes i and j, time t, weight w, `_` to ignore),
        header names or positions from 0 (the nodes first), or a dict such as {"i": 2, "j": 0}.
    largest_component: keep only the largest connected component, or with "strong" the largest
        in which all nodes can reach each other.
    directed: keep the directions: the second node of a row, or the target, copies the first.
    header: whether the first row names the columns.
    delimiter: one character; " " stands for any run of spaces and tabs.
    decimal: "." or ",".
    encoding: a Python codec, such as "cp1251".
    comments: the characters that start a comment line.
    skip: the number of lines to ignore at the top.
    """
    notes: list[str] = []
    directed, strong = checks.flag("directed", directed), largest_component == "strong"
    _check_options(header, None, delimiter, decimal, comments, skip)
    with _named(source) as name:
        data = _load(source, columns, header, delimiter, encoding, comments, skip, notes)
        if isinstance(data, Table):
            layout = find_layout(data, columns, timed=False)
            labels, pairs = _nodes(data, layout, notes)
            data = Links(
                labels,
                pairs,
                _attributes(data, layout, decimal, notes),
                bool(layout.time),
                _KONECT.get(data.konect, ""),
            )
        graph = to_graph(data, name, notes, directed)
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
) -> Contacts:
    """Read a table or DataFrame with one contact a row: two nodes and a time.

    Numbers keep their unit; dates become seconds since 1970. The options are those of
    `read_graph`, and:

    merge: count back-to-back rows of a link as one conversation.
    dayfirst: whether 01/02/2024 is the first of February.
    """
    notes: list[str] = []
    directed, strong = checks.flag("directed", directed), largest_component == "strong"
    _check_options(header, dayfirst, delimiter, decimal, comments, skip)
    with _named(source) as name:
        table = _load(source, columns, header, delimiter, encoding, comments, skip, notes)
        if not isinstance(table, Table):
            raise ValueError(
                "contacts are read from tables with a time; read_graph reads this file"
            )
        layout = find_layout(table, columns, timed=True)
        labels, pairs = _nodes(table, layout, notes)
        times = _times(table, layout, decimal, dayfirst, notes)
        if unused := sorted({*range(len(table.columns))} - {*layout.ends, *layout.time}):
            notes.append(f"Not used: {', '.join(title(table, k) for k in unused)}.")
        kept = between_two(pairs, "self-contacts", notes)
        if must_mirror(_KONECT.get(table.konect, ""), directed, notes):
            raise ValueError(
                "the file says that its contacts have no direction: leave out directed"
            )
        contacts = Contacts(
            times[kept], pairs[kept], labels=labels, notes=notes, name=name, directed=directed
        )
    if repeats := (contacts.intervals() == 0).sum():
        contacts.notes += (f"Kept {repeats:,} rows that repeat the pair and time of another.",)
    contacts = contacts.largest_component(strong) if largest_component else contacts
    return contacts.conversations() if merge else contacts


def _check_options(
    header: object,
    dayfirst: object,
    delimiter: object,
    decimal: object,
    comments: object,
    skip: object,
) -> None:
    character = isinstance(delimiter, str) and len(delimiter) == 1 and delimiter not in '"\r\n'
    for name, value, valid, expected in (
        ("header", header, isinstance(header, bool | None), "True, False or None"),
        ("dayfirst", dayfirst, isinstance(dayfirst, bool | None), "True, False or None"),
        ("delimiter", delimiter, delimiter is None or character, "one character"),
        ("decimal", decimal, decimal in (None, ".", ","), "'.' or ','"),
        ("comments", comments, isinstance(comments, str), "a string of characters"),
        ("skip", skip, isinstance(skip, int) and skip >= 0, "a number of lines"),
    ):
        if not valid:
            raise ValueError(f"{name} must be {expected}, not {value!r}")


@contextmanager
def _named(source: Source) -> Iterator[str]:
    """Give the source's name, and put it in front of any refusal."""
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise TypeError(f"source must be a path or a DataFrame, not {type(source).__name__}")
    name = "DataFrame" if isinstance(source, pd.DataFrame) else Path(source).name
    try:
        yield name
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _load(
    source: Source,
    columns: Columns | None,
    header: bool | None,
    delimiter: str | None,
    encoding: str | None,
    comments: str,
    skip: int,
    notes: list[str],
) -> Table | Links:
    wanted = [e for e in entries(columns) if isinstance(e, str) and not e.isdecimal()]
    if isinstance(source, pd.DataFrame):
        return from_frame(source)
    path = Path(source).expanduser()
    text = read_text(path, encoding, notes)
    if skip:
        *skipped, rest = (text + "\n").split("\n", skip)
        text = "\n" * len(skipped) + rest
    if parse := find_format(text, path.name):
        if columns is not None:
            raise ValueError("this file is no table, so columns= does not apply")
        return parse(text, notes)
    if {"i", "j"} <= set(wanted):  # a layout, which says nothing about a header
        wanted = []
    return from_text(text, delimiter, header, comments, wanted, notes)


def _nodes(table: Table, layout: Layout, notes: list[str]) -> tuple[list[str], np.ndarray]:
    """The labels, and the two node indices of each row."""
    a, b = (table.columns[k] for k in layout.ends)
    time = "; time: " + " and ".join(title(table, k) for k in layout.time) if layout.time else ""
    nodes = " and ".join(title(table, k) for k in layout.ends)
    notes.append(f"Nodes: {nodes}{time} (columns= changes this).")
    left, right = a.labels(), b.labels()
    if table.konect == "bip":
        notes.append(
            "The file is bipartite and numbers each side apart: labels start left or right."
        )
        left, right = [f"left {x}" for x in left], [f"right {x}" for x in right]
    labels, index = number_nodes(left + right)
    notes += odd_labels(labels)
    return labels, np.column_stack([index[a.codes], index[len(left) + b.codes]])


def _attributes(
    table: Table, layout: Layout, decimal: str | None, notes: list[str]
) -> dict[str, np.ndarray]:
    """The numeric columns. A bad weight is refused; other bad columns are left out."""
    attributes: dict[str, np.ndarray] = {}
    for time in (table.columns[k] for k in layout.time if table.columns[k].kind != "text"):
        if any(bad := [not cell.isdecimal() and kind_of(cell) == "text" for cell in time.values]):
            time.refuse(bad, "is no time")
    for k, column in enumerate(table.columns):
        if k in (*layout.ends, *layout.time, *layout.skipped) or column.kind == "empty":
            continue
        third = k == 2 and layout.ends == (0, 1) and not layout.weights and column.kind in NUMERIC
        weight = k in layout.weights or (role_of(column.name) == "w" if column.name else third)
        name = column.name or ("weight" if weight else "")
        name = name if name and name not in attributes else f"column {k + 1}"
        if not weight and (column.kind not in NUMERIC or k < min(layout.ends) and not column.name):
            notes.append(f"The {title(table, k)} is not used.")
            continue
        try:
            attributes[name] = column.numbers(decimal, table.usual_decimal, notes)
        except ValueError as error:
            if weight:
                raise ValueError(f"{error}; a _ in columns= ignores a column") from None
            notes.append(f"Left out {title(table, k)}, because of {error}.")
    return attributes


def _times(
    table: Table, layout: Layout, decimal: str | None, dayfirst: bool | None, notes: list[str]
) -> np.ndarray:
    column, *more = (table.columns[k] for k in layout.time)
    for part in more:
        if "" in part.values:
            part.refuse([not cell for cell in part.values], "is no time of day")
        rows = zip(column.codes, part.codes, strict=True)
        column = Column.of([f"{column.values[a]} {part.values[b]}" for a, b in rows], column.place)
    if column.is_dated():
        return column.seconds(dayfirst, notes)
    times = column.numbers(decimal, table.usual_decimal, notes)
    if np.abs(times).max() > 2**53:
        notes.append("Times were rounded to 16 significant digits.")
    return times
