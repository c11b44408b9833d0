"""Which column is which: from the `columns` option, else the header, else the values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np
import pandas as pd

from .names import is_timely, named_ends, role_of
from .table import Table
from .values import NUMERIC, Column

Columns = str | Sequence[str | int] | Mapping[str, str | int]
_HOW = "say which is which with columns=, such as 'i j t', 't i j', 'i j w' or header names"
_ROW_NUMBERS = ("", "id", "index", "unnamed: 0")
_SKIP = ("_", "-", "x")


@dataclass
class Layout:
    """Column positions. A time may take two columns: a date and a time of day."""

    ends: tuple[int, int]
    time: list[int] = field(default_factory=list)
    weights: list[int] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)


def title(table: Table, k: int) -> str:
    """How messages refer to a column."""
    ending = {1: "st", 2: "nd", 3: "rd"}.get(k + 1 if k < 20 else (k + 1) % 10, "th")
    name = table.columns[k].name
    return f"column {name!r}" if name else f"{k + 1}{ending} column"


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
    if columns is not None:
        layout = _stated(table, columns, timed)
    else:
        layout = Layout(named_ends([c.name for c in table.columns]) or _ends(table, timed))
    taken = {*layout.ends, *layout.weights, *layout.skipped}
    free = {k: column for k, column in enumerate(table.columns) if k not in taken}
    layout.time = layout.time or _time(table, free, min(layout.ends), timed)
    if timed and not layout.time:
        if len(table.columns) == 2:
            raise ValueError("it has two columns and no time; read_graph reads plain edge lists")
        raise ValueError(f"no column is clearly the time: {_HOW}")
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


def _ends(table: Table, timed: bool) -> tuple[int, int]:
    """The node columns: the first two, or the two after a time."""
    columns = table.columns
    _refuse_matrix(columns)
    if table.konect:
        return 0, 1
    stamps = sum(column.kind == "stamp" for column in columns)
    aside = ("date", "clock", "empty", "stamp" if stamps == 1 and len(columns) > 2 else "")
    headed = any(column.name for column in columns)
    counted = headed and len(columns) > 2 and columns[0].name.lower() in _ROW_NUMBERS
    counted &= len(columns[0].values) == len(columns[0].codes)
    left = [
        k
        for k, c in enumerate(columns)
        if c.kind not in aside and role_of(c.name) not in ("t", "w") and (k or not counted)
    ]
    if len(left) == 2:
        return left[0], left[1]
    if len(left) > 2 and (start := _first_end([columns[k] for k in left], timed)) is not None:
        return left[start], left[start + 1]
    raise ValueError(f"it is ambiguous which two columns hold the nodes: {_HOW}")


def _first_end(columns: list[Column], timed: bool) -> int | None:
    """0 for `i j ...`, 1 for `t i j ...`, None if unclear. Two node columns resemble each other."""
    a, b, c, *more = columns
    (first, first_loops), (second, second_loops) = _likeness(a, b), _likeness(b, c)
    later = _likeness(c, more[0])[0] if more and c.kind == more[0].kind else 0
    timelike = a.kind in ("stamp", "fraction")
    if later >= 0.25 and (timelike or first < later / 4):
        return None  # perhaps `start end i j` or `row t i j`
    # By the kind of their values:
    if a.kind in NUMERIC and b.kind == c.kind != a.kind and (timelike or second > first):
        return 1
    if a.kind == "text" or a.kind == b.kind != c.kind and (first >= second or c.kind != "text"):
        return 0 if a.kind != c.kind or first >= second or second_loops > first_loops else None
    # By the values they share, and their size:
    top_a, top_b, top_c = (
        max((int(v[:18]) for v in x.values if v.isdecimal()), default=0) for x in (a, b, c)
    )
    loopy = second_loops > first_loops + len(a.codes) / 1000
    if len(a.values) == 1 or first >= max(0.25, 4 * second):
        return 0
    if (
        second >= max(0.25, 4 * first)
        and not loopy
        and (timed or top_a > top_c or len(a.values) > 9)
    ):
        return 1
    if top_c > 10 * max(top_a, top_b) and first >= second:
        return 0
    if timed or top_a > 3 * max(top_b, top_c):
        return 1 if timed and top_a > 10 * max(top_b, top_c) and second >= first else None
    # Unless something speaks against it, an edge list is `i j w`.
    return 0 if loopy or second < max(0.25, 1.5 * first) else None


def _likeness(a: Column, b: Column) -> tuple[float, int]:
    """The share of their values that two columns have in common, and the rows where they agree."""
    match = pd.Index(b.values, dtype=object).get_indexer(pd.Index(a.values, dtype=object))
    shared = int((match >= 0).sum())
    return shared / (len(a.values) + len(b.values) - shared), int((match[a.codes] == b.codes).sum())


def _refuse_matrix(columns: list[Column]) -> None:
    size = len(columns[0].codes)
    if size > 2 and len(columns) - size in (0, 1):
        square = columns[-size:]
        if all(c.values[c.codes[k]] in ("0", "0.0", "") for k, c in enumerate(square)):
            raise ValueError(
                "this looks like an adjacency matrix: save it as Matrix Market, "
                "or give columns= if it is a list of links"
            )


def _time(table: Table, free: dict[int, Column], first_end: int, timed: bool) -> list[int]:
    """The time column among the `free` ones; none if that is not clear."""
    dates, clocks, stamps = (
        [k for k, c in free.items() if c.kind == kind] for kind in ("date", "clock", "stamp")
    )
    exact = [k for k, c in free.items() if role_of(c.name) == "t"]
    named = [k for k, c in free.items() if is_timely(c.name)]
    stamps = [k for k in stamps if role_of(free[k].name) != "w"]
    if len(dates) == len(clocks) == 1 and ":" not in free[dates[0]].values[0]:
        return dates + clocks
    if evident := dates + stamps:
        for pick in ([k for k in stamps if k in exact], [k for k in evident if k in named]):
            if len(pick) == 1 and set(exact) <= set(evident):
                return pick
        if len(evident) == 1 and not exact:
            return evident
        return exact if len(exact) == 1 and not dates else []
    if len(exact) == 1 and not (clocks and len(named) > 1):
        return exact
    if table.konect:
        return [3] if 3 in free else []
    numeric = [k for k, c in free.items() if c.kind in (*NUMERIC, "clock")]
    if any(column.name for column in table.columns):
        lone = [k for k in numeric if len(table.columns) == 3 and not role_of(free[k].name)]
        lone = [k for k in lone if free[k].name.lower() not in _ROW_NUMBERS]
        return (named or lone) if timed and len(named or lone) == 1 else []
    numeric = [k for k in numeric if len(free[k].values) > 1] or numeric
    if timed or clocks:
        return numeric if len(numeric) == 1 else []
    return [k for k in numeric if k < first_end][:1]
