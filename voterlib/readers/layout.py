"""Which column is which: from the `columns` option, or else from the evidence."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, repeat
from numbers import Integral

import numpy as np

from voterlib.inputs.options import Option, OptionError

from .evidence import find_ends
from .names import is_timely, may_be_relation, role_of
from .side_columns import SIDE_ROLES, side_role
from .table import Table
from .table import title as title  # released under this module's name
from .times import find_time
from .values import NUMERIC, Column

Entry = str | int | Sequence[str | int]  # a column, or several that are joined into a label
Columns = str | Sequence[Entry] | Mapping[str, Entry]
_ADVICE = "Say which is which with {}, such as 'i j t', 't i j', 'i j w' or header names"
_SKIP_MARKS = ("_", "-", "x")


@dataclass
class Layout:
    """Column positions. A time may take several columns: a day, and a time of day or its parts."""

    ends: tuple[int, int]  # the two node columns
    time: list[int] = field(default_factory=list)
    weights: list[int] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sides: dict[int, str] = field(default_factory=dict)  # the roles of the side columns

    @property
    def taken(self) -> set[int]:
        """The columns that have a role, or are to be skipped."""
        return {*self.ends, *self.time, *self.weights, *self.skipped, *self.sides}

    def side(self, role: str) -> list[int]:
        """The side columns that have this role."""
        return [k for k, found in self.sides.items() if found == role]


def entries(columns: Columns | None) -> list[Entry]:
    """The names, roles or positions that a `columns` option lists."""
    if isinstance(columns, str):
        if re.fullmatch("[ijtwuvx_-]+", columns):
            return list(columns)
        if "," in columns:
            return [word.strip() for word in columns.split(",")]
        return list(re.sub(r"\s*\+\s*", "+", columns).split())
    listed = columns.values() if isinstance(columns, Mapping) else columns
    if listed is None:
        return []
    if not np.iterable(listed) or not all(map(_is_entry, listed)):
        raise TypeError(f"columns must be a layout, header names or positions, not {columns!r}")
    return list(listed)


def expected_header(columns: Columns | None) -> tuple[list[str], int]:
    """What `columns` says before the table is read.

    That is either the names that its header must hold, or how many leading columns are needed.
    """
    parts = [str(part) for entry in entries(columns) for part in _parts_of(entry)]
    names = [part for part in parts if not part.isdecimal()]
    if {"i", "j"} <= set(names):  # a layout, which says nothing about a header
        return [], len(parts)
    if names:
        return names, 0
    return [], max((int(position) + 1 for position in parts), default=0)


def _is_entry(entry: object) -> bool:
    if isinstance(entry, list | tuple):
        return len(entry) > 0 and all(isinstance(part, str | Integral) for part in entry)
    return isinstance(entry, str | Integral)


def _parts_of(entry: Entry) -> list[str | int]:
    """The columns that an entry such as "household+member" or (0, 1) joins, or its one column."""
    if isinstance(entry, str):
        return [part.strip() for part in entry.split("+")]
    return list(entry) if isinstance(entry, Sequence) else [entry]


def find_layout(table: Table, columns: Columns | None, timed: bool) -> Layout:
    """The layout; if `timed`, it has a time column. Columns are joined in `table` itself."""
    if len(table.columns) < 2:
        raise ValueError("a link needs two columns")
    if timed and len(table.columns) == 2:
        raise ValueError("it has two columns and no time; read_graph reads plain edge lists")
    if columns is not None:
        layout = _stated_layout(table, columns, timed)
    else:
        layout = Layout((0, 1))
        if not table.konect:
            layout.ends = find_ends(table, timed, layout.notes)
    free, stated_sides = [], set(layout.sides.values())
    for k in sorted(set(range(len(table.columns))) - layout.taken):
        role = side_role(table, k)
        if not role:
            free.append(k)
        elif role not in stated_sides:
            layout.sides[k] = role
    layout.time = layout.time or find_time(table, layout.ends, free, timed, layout.notes)
    # A name such as type says too little to keep its column from being a node or the time.
    left = {k: table.columns[k] for k in free if k not in layout.time}
    vague = [k for k, c in left.items() if may_be_relation(c.name, c.kind in NUMERIC)]
    if vague and not layout.side("relation"):
        layout.sides[vague[0]] = "relation"
    return layout


def _stated_layout(table: Table, columns: Columns, timed: bool) -> Layout:
    by_role: dict[str, list[int]] = defaultdict(list)
    for role, positions in _roles_and_positions(table, columns, timed):
        by_role[role] += positions
    first, second = by_role.pop("i", []), by_role.pop("j", [])
    own_first = [k for k in first if k not in second]  # the two may share a column: the household
    own_second = [k for k in second if k not in first]
    listed = [*first, *own_second, *chain(*by_role.values())]
    if not own_first or not own_second or len(set(listed)) < len(listed):
        cause = f"{Option('columns', columns)} must give two different node columns"
        raise OptionError(cause, _ADVICE, Option("columns"))
    if len(first) != len(second):
        cause = "as many columns must be joined for one node as for the other"
        raise OptionError(cause, "See {}", Option("columns", columns))
    ends = own_first[-1], own_second[-1]
    if len(first) > 1:  # each joined column takes the place of one of its parts
        joined = join(table, first), join(table, second)
        table.columns[ends[0]], table.columns[ends[1]] = joined
    skipped = by_role["_"] + [k for k in first + second if k not in ends]
    sides = {k: role for role in SIDE_ROLES for k in by_role[role]}
    return Layout(ends, by_role["t"], by_role["w"], skipped, sides=sides)


def _roles_and_positions(
    table: Table, columns: Columns, timed: bool
) -> list[tuple[str, list[int]]]:
    """What each entry of `columns` is for, and the columns that it names."""
    listed, names = entries(columns), table.names
    if isinstance(columns, Mapping):
        return [(_role(key), _positions(names, entry)) for key, entry in columns.items()]
    roles = [_role(entry) for entry in listed]
    has_ends = {"i", "j"} <= set(roles)
    are_header_names = {str(entry).lower() for entry in listed} <= {name.lower() for name in names}
    if has_ends and not are_header_names:  # a layout such as "t i j", from the left
        if len(listed) > len(names):
            cause = f"the layout lists {len(listed)} columns, but there are {len(names)}"
            raise OptionError(cause, "See {}", Option("columns"))
        return [(role, [k]) for k, role in enumerate(roles)]

    # The nodes come first, then the time or the weight; an evident time may stand anywhere.
    groups = [_positions(names, entry) for entry in listed]
    if not has_ends:
        evident = [group for group in groups if _is_evident_time(table, group)]
        if len(groups) - len(evident) < 2:  # that would leave no two nodes
            evident = []
        order = chain("ijt" if timed and not evident else "ij", repeat("w"))
        roles = ["t" if group in evident else next(order) for group in groups]
    elif timed and "t" not in roles and "" in roles:
        roles[roles.index("")] = "t"
    for place, group in enumerate(groups):
        if roles[place] in ("w", "t") and side_role(table, group[0]):
            roles[place] = side_role(table, group[0])
    return list(zip(roles, groups, strict=True))


def _role(entry: Entry) -> str:
    """The role that an entry spells, such as "i" or "_"; empty for a mere name or position."""
    if entry in _SKIP_MARKS:
        return "_"
    if entry in SIDE_ROLES:
        return str(entry)
    return role_of(entry) if isinstance(entry, str) and "+" not in entry else ""


def _is_evident_time(table: Table, group: list[int]) -> bool:
    column = table.columns[group[0]]
    return len(group) == 1 and (is_timely(column.name) or column.kind in ("date", "clock", "stamp"))


def _positions(names: list[str], entry: Entry) -> list[int]:
    """The columns that an entry names. A name with a + in it is taken whole if it exists."""
    lowered = [name.lower() for name in names]
    is_one_name = isinstance(entry, str) and entry.lower() in lowered
    positions = []
    for part in [str(entry)] if is_one_name else _parts_of(entry):
        if isinstance(part, str) and part and part.lower() in lowered:
            positions.append(names.index(part) if part in names else lowered.index(part.lower()))
        elif str(part).isdecimal() and int(part) < len(names):
            positions.append(int(part))
        else:
            have = f"the header has {names}" if any(names) else "there is no header"
            cause = f"no column is {part!r}: {have}, and positions are 0 to {len(names) - 1}"
            raise OptionError(cause, "See {}", Option("columns"))
    return positions


def join(table: Table, positions: list[int]) -> Column:
    """The columns as one, with a space between the cells. A row with a blank part is blank."""
    columns = [table.columns[k] for k in positions]
    codes, inverse = np.unique([c.codes for c in columns], axis=1, return_inverse=True)
    labels = []
    for row in codes.T:
        cells = [column.values[code] for column, code in zip(columns, row, strict=True)]
        # Quotes keep "A B" with "C" apart from "A" with "B C".
        words = [f'"{cell}"' if " " in cell else cell for cell in cells[:-1]] + cells[-1:]
        labels.append(" ".join(words) if all(cells) else "")
    joined = Column.of(np.array(labels, dtype=object)[inverse.ravel()], columns[0].place)
    joined.name = "+".join(table.columns[k].name or str(k) for k in positions)
    joined.parts = tuple(positions)
    return joined
