"""A table whose layout is known, as nodes and the values of its rows."""

import re

import numpy as np

from . import doubts, identity, sides
from .layout import Layout
from .links import Links, ignoring, number_nodes, odd_labels
from .names import role_of
from .table import Table, title
from .values import NUMERIC, Column, kind_of


def split_lists(table: Table, layout: Layout, marks: str, notes: list[str]) -> Table:
    """One row for each label in a cell that lists several."""
    before = len(table)
    for k in layout.ends:
        column = table.columns[k]
        parts = [re.split(f"[{re.escape(marks)}]", cell) for cell in column.values]
        parts = [[part for part in some if part.strip()] or [""] for some in parts]
        counts = np.array([len(some) for some in parts])[column.codes]
        table = table.select(np.repeat(np.arange(len(table)), counts))
        cells = [part for code in column.codes for part in parts[code]]
        table.columns[k] = Column.of(cells, table.columns[k].place)
        table.columns[k].name, table.columns[k].parts = column.name, column.parts
    notes.append(f"Splitting lists of labels made {len(table):,} rows of {before:,}.")
    return table


def drop_ignored(table: Table, layout: Layout, ignored: set[str], notes: list[str]) -> Table:
    dropped = np.zeros(len(table), bool)
    for column in (table.columns[k] for k in layout.ends):
        dropped |= np.array([cell in ignored for cell in column.values])[column.codes]
    if dropped.all():
        raise ValueError("every row has a label that is listed in ignore=")
    notes.append(ignoring(ignored, int(dropped.sum())))
    return table.select(np.flatnonzero(~dropped))


def size_line(table: Table, pairs: np.ndarray) -> list[str]:
    """The doubt whether the first row of a file without a header is a link."""
    kind, _, line = table.columns[0].place(0).partition(" ")
    if kind != "line" or table.konect or any(column.name for column in table.columns):
        return []
    nodes = int(np.count_nonzero(np.bincount(pairs[1:].ravel())))
    return doubts.size_line(table.row(0), line, len(table) - 1, nodes)


def nodes(
    table: Table, layout: Layout, bipartite: bool, literal_labels: bool, notes: list[str]
) -> tuple[list[str], np.ndarray]:
    """The labels, and the two node indices of each row."""
    a, b = (table.columns[k] for k in layout.ends)
    time = "; time: " + " and ".join(title(table, k) for k in layout.time) if layout.time else ""
    ends = " and ".join(title(table, k) for k in layout.ends)
    notes.append(f"Nodes: {ends}{time} (columns= changes this).")
    blank = [np.array([not cell for cell in c.values])[c.codes] for c in (a, b)]
    if (either := blank[0] | blank[1]).any():
        k = layout.ends[0 if blank[0][either.argmax()] else 1]
        raise ValueError(
            f"{a.place(int(either.argmax()))}: an empty cell is no node label, in the "
            f"{title(table, k)}; ignore=[''] drops such rows"
        )
    left, right = a.labels(), b.labels()
    if not literal_labels and not identity.doubt_rounded(left + right, notes):
        plain = identity.with_plain_numbers(left + right, notes)
        left, right = plain[: len(left)], plain[len(left) :]
    if bipartite:
        notes.append(
            "The file is bipartite and numbers each side apart: labels start left or right."
        )
        left, right = [f"left {x}" for x in left], [f"right {x}" for x in right]
    labels, index = number_nodes(left + right)
    notes += odd_labels(labels)
    return labels, np.column_stack([index[a.codes], index[len(left) + b.codes]])


def add_sides(links: Links, table: Table, layout: Layout, directed: bool, notes: list[str]) -> None:
    """Give the links the directions and the relations that the table states."""
    if table.konect:
        links.one_way = np.full(len(table), table.konect == "asym")
    for k in layout.side("direction")[:1]:
        links.one_way = sides.read_directions(table, k, directed, notes)
    for k in layout.side("relation")[:1]:
        links.relations = np.array(table.columns[k].values, dtype=object)[table.columns[k].codes]


def weight_columns(table: Table, layout: Layout) -> list[int]:
    """The columns that are stated or named to be weights, or else an unnamed third one."""
    used = {*layout.ends, *layout.time, *layout.skipped, *layout.sides, *layout.weights}
    found = list(layout.weights)
    for k, column in enumerate(table.columns):
        is_third = k == 2 and layout.ends == (0, 1) and not layout.weights
        is_unnamed_weight = is_third and not column.name and column.kind in NUMERIC
        if k not in used and (role_of(column.name) == "w" or is_unnamed_weight):
            found.append(k)
    return found


def attributes(
    table: Table, layout: Layout, decimal: str | None, notes: list[str]
) -> dict[str, np.ndarray]:
    """The numeric columns. A bad weight is refused; other bad columns are left out."""
    found: dict[str, np.ndarray] = {}
    weights = weight_columns(table, layout)
    for time in (table.columns[k] for k in layout.time if table.columns[k].kind != "text"):
        if any(bad := [not cell.isdecimal() and kind_of(cell) == "text" for cell in time.values]):
            time.refuse(bad, "is no time")
    for k, column in enumerate(table.columns):
        if k in (*layout.ends, *layout.time, *layout.skipped) or column.kind == "empty":
            continue
        if k in layout.sides and not (column.name and column.kind in NUMERIC):
            continue
        weight = k in weights
        name = column.name or ("weight" if weight else "")
        name = name if name and name not in found else f"column {k + 1}"
        if not weight and (column.kind not in NUMERIC or k < min(layout.ends) and not column.name):
            notes.append(f"The {title(table, k)} is not used.")
            continue
        try:
            found[name] = column.numbers(decimal, table.usual_decimal, notes)
        except ValueError as error:
            if weight:
                raise ValueError(f"{error}; a _ in columns= ignores a column") from None
            notes.append(f"Left out {title(table, k)}, because of {error}.")
    return found
