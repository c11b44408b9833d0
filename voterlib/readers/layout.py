"""Which column is which: from the `columns` option, or else from the evidence."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np

from .evidence import find_ends
from .names import is_timely, role_of
from .table import Table, title
from .times import find_time

__all__ = ["Columns", "Layout", "entries", "find_layout", "title"]

Columns = str | Sequence[str | int] | Mapping[str, str | int]
_HOW = "say which is which with columns=, such as 'i j t', 't i j', 'i j w' or header names"
_SKIP = ("_", "-", "x")


@dataclass
class Layout:
    """Column positions. A time may take several columns: a day, and a time of day or its parts."""

    ends: tuple[int, int]
    time: list[int] = field(default_factory=list)
    weights: list[int] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def entries(columns: Columns | None) -> list[str | int]:
    """The names, roles or positions that a `columns` option lists."""
    if isinstance(columns, str):
        if re.fullmatch("[ijtwuvx_-]+", columns):
            return list(columns)
        return [word.strip() for word in columns.split("," if "," in columns else None)]
    listed = columns.values() if isinstance(columns, Mapping) else columns
    if listed is None:
        return []
    if not np.iterable(listed) or not all(isinstance(e, str | Integral) for e in listed):
        raise TypeError(f"columns must be a layout, header names or positions, not {columns!r}")
    return list(listed)


def find_layout(table: Table, columns: Columns | None, timed: bool) -> Layout:
    """The layout; if `timed`, it has a time column."""
    if len(table.columns) < 2:
        raise ValueError("a link needs two columns")
    if timed and len(table.columns) == 2:
        raise ValueError("it has two columns and no time; read_graph reads plain edge lists")
    if columns is not None:
        layout = _stated(table, columns, timed)
    else:
        layout = Layout((0, 1))
        if not table.konect:
            layout.ends = find_ends(table, timed, layout.notes)
    taken = {*layout.ends, *layout.weights, *layout.skipped}
    free = [k for k in range(len(table.columns)) if k not in taken]
    layout.time = layout.time or find_time(table, layout.ends, free, timed, layout.notes)
    return layout


def _stated(table: Table, columns: Columns, timed: bool) -> Layout:
    listed, names = entries(columns), [column.name for column in table.columns]
    lowered = [name.lower() for name in names]

    def position(entry: str | int) -> int:
        if isinstance(entry, str) and entry and entry.lower() in lowered:
            return names.index(entry) if entry in names else lowered.index(entry.lower())
        if str(entry).isdecimal() and int(entry) < len(names):
            return int(entry)
        have = f"the header has {names}" if any(names) else "there is no header"
        raise ValueError(
            f"columns= names {entry!r}, but {have}, and positions are 0 to {len(names) - 1}"
        )

    roles = [role_of(str(entry)) or "_" * (entry in _SKIP) for entry in listed]
    by_name = all(str(entry).lower() in lowered for entry in listed)
    if isinstance(columns, Mapping):
        roles, positions = [role_of(str(key)) for key in columns], [position(e) for e in listed]
    elif {"i", "j"} <= set(roles) and not by_name:
        positions = list(range(len(listed)))
        if len(listed) > len(names):
            raise ValueError(f"columns= lists {len(listed)} columns, but there are {len(names)}")
    else:  # the nodes, then the time or the weight; an evident time may stand anywhere
        positions = [position(entry) for entry in listed]
        evident = [
            k
            for k in positions
            if is_timely(names[k]) or table.columns[k].kind in ("date", "clock", "stamp")
        ]
        evident = evident if len(positions) - len(evident) >= 2 else []
        if not {"i", "j"} <= set(roles):
            order = iter("ij" + "t" * (timed and not evident) + "w" * len(listed))
            roles = ["t" if k in evident else next(order) for k in positions]
        elif timed and "t" not in roles and "" in roles:
            roles[roles.index("")] = "t"
    at = {role: [k for k, r in zip(positions, roles, strict=True) if r == role] for role in "ijtw_"}
    if len(at["i"]) != 1 or len(at["j"]) != 1 or len(set(positions)) < len(positions):
        raise ValueError(f"columns={columns!r} must give two different node columns: {_HOW}")
    return Layout((at["i"][0], at["j"][0]), at["t"], at["w"], at["_"])
