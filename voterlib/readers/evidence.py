"""What the values of a table say about its columns, and how to ask when they say too little.

Two node columns share their labels, and seldom agree within a row. A time goes up with the rows,
or is spread evenly over links that repeat.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NoReturn

import numpy as np
import pandas as pd

from .doubts import Doubt
from .names import (
    describes_people,
    is_measure,
    is_timely,
    may_name_people,
    named_ends,
    role_of,
    span_end,
)
from .sides import side_role
from .table import Table, title
from .values import NUMERIC, Column

Pair = tuple[int, int]
_MARGIN = 1.5  # by which a pair must beat every other


def spelt(table: Table, ends: Pair, time: Sequence[int] = ()) -> str:
    """The option that states this layout. It keeps the side columns, and joined labels."""
    first, second = (table.columns[k].parts for k in ends)
    if first or second:
        groups = [first or ends[:1], second or ends[1:], *([k] for k in time)]
        return f"columns={','.join('+'.join(map(str, group)) for group in groups)!r}"
    roles = dict(zip(ends, "ij", strict=True)) | dict.fromkeys(time, "t")
    words = [roles.get(k) or side_role(table, k) or "_" for k in range(max(roles) + 1)]
    return f"columns={' '.join(words)!r}"


def ask(table: Table, cause: str, options: Iterable[str]) -> NoReturn:
    """Refuse the table, showing how it starts and what to try."""
    rows = [[c.name for c in table.columns]] * any(c.name for c in table.columns)
    rows += map(table.row, range(min(len(table), 3)))
    shown = "".join(f"\n    {' | '.join(row)[:100]!r}" for row in rows)
    likely = " or ".join(list(dict.fromkeys(options))[:4]) or "columns='i j t'"
    raise ValueError(
        f"{cause}. It starts:{shown}\nSay which column is which, as in {likely} "
        "(i and j are the nodes, t a time, w a weight, and _ is left out)"
    )


def find_ends(table: Table, timed: bool, notes: list[str]) -> Pair:
    """The node columns: the pair that the evidence singles out, or the usual one with a doubt."""
    columns = table.columns
    named = named_ends([column.name for column in columns])
    if named and any(columns[k].kind in ("date", "clock") for k in named):
        named = None  # from and to, as times
    if named and named[0] >= 2 and describes_people(columns[named[0]].name):
        named = None  # class1 and class2, after the people whose classes they are
    if not named or not role_of(columns[named[0]].name):
        _refuse_other_layouts(table)
    able = [k for k in range(len(columns)) if k in (named or ()) or _may_be_labels(table, k)]
    if len(able) < 2:
        cause = "no two columns hold nodes"
        if len(columns) == 2:
            cause += f": the {title(table, 1 if 0 in able else 0)} seems to hold no labels"
        ask(table, cause, _with_times(table, [(0, 1), (1, 2)], timed))
    plain = [k for k in able if not _hints_at_time(columns[k])]
    usual = named or _usual(columns, plain if len(plain) > 1 else able, timed)
    if usual and len(columns) == 2:
        return usual

    able = [k for k in able if k in (usual or able[:3]) or not _is_filler(columns[k])]
    pairs = list(combinations(able, 2))
    pairs = [pair for pair in pairs if not timed or _times_left(table, pair)] or pairs
    score = _scores(columns, pairs)
    best, *others = sorted(score, key=lambda pair: -score[pair])
    rivals = [pair for pair in others if score[pair] * _MARGIN >= score[best]]
    convincing = not rivals and _convinces(columns, best, score.get(usual or (0, 0), 0))
    if named and ({*best} == {*named} or not convincing):
        return named
    a, b = (columns[k] for k in best)
    alone = all(c.kind != "whole" or role_of(c.name) for c in columns if c is not a and c is not b)
    if best == usual and not rivals and _resemble(a, b, alone):
        return best
    if convincing and not named:
        return best
    likely = [usual] * bool(usual) + [best, *rivals]
    options = _with_times(table, [pair for pair in dict.fromkeys(likely) if pair][:3], timed)
    options += _joins(columns, score)
    mixed = usual and columns[usual[0]].kind != columns[usual[1]].kind  # numbers with text, say
    if not usual or mixed and not named and score[best] > 0.25:
        ask(table, "it is not clear which two columns hold the nodes", options)
    notes.append(
        Doubt(
            f"Took the {title(table, usual[0])} and the {title(table, usual[1])} for the nodes, "
            f"but their labels do not single them out. Settle it with {' or '.join(options)}."
        )
    )
    return usual


def behaves_like_time(table: Table, k: int, ends: Pair) -> bool:
    """Whether the numbers go up row by row, or spread evenly over links that repeat."""
    values = table.columns[k].floats
    if np.isnan(values).all() or (distinct := len(table.columns[k].values)) < 3:
        return False
    values = values[~np.isnan(values)]
    steps = np.diff(values)
    if not links_repeat(table, ends):
        return bool((steps > 0).all())
    even = 0.15 < (np.median(values) - values.min()) / (np.ptp(values) or 1) < 0.85
    return bool((steps >= 0).all() or (steps <= 0).all() or even and distinct > 10)


def links_repeat(table: Table, ends: Pair) -> bool:
    a, b = (table.columns[k] for k in ends)
    return bool(pd.Series(a.codes * len(b.values) + b.codes).duplicated().any())


def is_span(start: Column, end: Column) -> bool:
    """Whether the second number is never below the first, and close to it, as an end would be."""
    if start.kind not in NUMERIC or end.kind not in NUMERIC:
        return False
    lengths = end.floats - start.floats
    return bool((lengths >= 0).all() and np.median(lengths) < 0.1 * np.ptp(start.floats))


def _may_be_labels(table: Table, k: int) -> bool:
    column, columns = table.columns[k], table.columns
    if len(columns) == 2:
        is_amount = len(column.name) > 1 and role_of(column.name) in ("w", "t")
        is_amount |= column.kind == "fraction" and columns[1 - k].kind == "text"
        return column.kind == "text" or (column.kind in NUMERIC and not is_amount)
    if column.kind in ("date", "clock", "empty") or is_measure(column.name) or side_role(table, k):
        return False
    if column.kind in ("stamp", "fraction"):  # only beside a partner of its kind
        return any(
            c.kind == column.kind for c in columns[max(k - 1, 0) : k] + columns[k + 1 : k + 2]
        )
    if column.name.lower() in ("", "id", "index", "unnamed: 0") and not k:
        return not any(c.name for c in columns) or len(column.values) < len(table)
    return role_of(column.name) != "t"


def _hints_at_time(column: Column) -> bool:
    return column.kind != "text" and is_timely(column.name) and not span_end(column.name)


def _is_filler(column: Column) -> bool:
    """A constant, or the number of the row."""
    counts = len(column.codes) > 5 and bool((np.diff(column.floats) == 1).all())
    return counts or len(column.values) == 1


def _usual(columns: list[Column], able: list[int], timed: bool) -> Pair | None:
    """The first two columns, or the two after a leading time; None if that is a toss-up."""
    able = able[:2] + [k for k in able[2:] if len(columns[k].values) > 1 or not timed]
    if len(able) == 2:
        return able[0], able[1]
    a, b, c = (columns[k] for k in able[:3])
    first, second = _sharing(a, b, 0), _sharing(b, c, 0)
    loopy = count_loops(b, c) > count_loops(a, b) + len(a.codes) / 1000
    if a.kind == "text" or a.kind == b.kind != c.kind:
        return None if a.kind == c.kind and second > first and not loopy else (able[0], able[1])
    top_a, top_b, top_c = (np.nan_to_num(column.floats).max() for column in (a, b, c))
    apart = b.kind == c.kind != a.kind or timed and top_a > 10 * max(top_b, top_c)
    shares = second >= max(0.25, 4 * first) and not loopy
    leads = timed or top_a > top_c or len(a.values) > 9
    if len(a.values) > 1 and (apart and second >= first or shares and leads):
        return able[1], able[2]
    if len(a.values) == 1 or first >= max(0.25, 4 * second) or top_c > 10 * max(top_a, top_b):
        return able[0], able[1]
    unclear = top_a > 3 * max(top_b, top_c) or not loopy and second >= max(0.25, 1.5 * first)
    return None if timed and a.kind == c.kind or unclear else (able[0], able[1])


def _scores(columns: list[Column], pairs: list[Pair]) -> dict[Pair, float]:
    """How well each pair shares its labels; less if rows agree, or if it may hold times."""
    score = {(a, b): _sharing(columns[a], columns[b]) for a, b in pairs}
    for pair in pairs:
        score[pair] /= 2.5 if any(_hints_at_time(columns[k]) for k in pair) else 1
    leading = sorted(pairs, key=lambda pair: -score[pair])[:10]
    for a, b in leading:
        loops = count_loops(columns[a], columns[b])
        score[a, b] *= (1 - loops / len(columns[a].codes)) ** 2 / (2 if loops >= 5 else 1)
    for a, b in leading:
        apart = any(score[other] > 0.1 and not {a, b} & {*other} for other in leading)
        score[a, b] /= 8 if apart and is_span(columns[a], columns[b]) else 1
    return score


def _sharing(a: Column, b: Column, chance: int = 5) -> float:
    """The share of their labels that both have. A handful count for less: that may be `chance`."""
    shared = len(a.distinct & b.distinct - {""})
    return shared / (len(a.values) + len(b.values) - shared + chance)


def count_loops(a: Column, b: Column) -> int:
    """The number of rows in which the two columns agree."""
    match = pd.Index(b.values, dtype=object).get_indexer(pd.Index(a.values, dtype=object))
    return int((match[a.codes] == b.codes).sum())


def _convinces(columns: list[Column], pair: Pair, usual_score: float) -> bool:
    """Whether a pair shares so much that it outweighs the usual order of columns."""
    a, b = (columns[k] for k in pair)
    many = len(a.distinct & b.distinct) >= (4 if a.kind == "text" else 10)
    return many and _sharing(a, b) > max(0.25, 4 * usual_score) and not count_loops(a, b)


def _resemble(a: Column, b: Column, alone: bool) -> bool:
    """Whether they share labels, and not just small numbers by chance. A hub shares none."""
    if a.kind == b.kind and (alone or a.kind == "text"):
        return _sharing(a, b) > 0 or 1 in (len(a.values), len(b.values))
    return _sharing(a, b, 0) > 0.15 and min(len(a.values), len(b.values)) > 1


def _times_left(table: Table, pair: Pair) -> list[int]:
    kinds = (*NUMERIC, "date", "clock")
    left = [k for k, c in enumerate(table.columns) if k not in pair and c.kind in kinds]
    return [k for k in left if not side_role(table, k)]


def _with_times(table: Table, pairs: Iterable[Pair], timed: bool) -> list[str]:
    """The options that state these node columns, each with its likeliest time."""
    options = []
    for pair in (pair for pair in pairs if max(pair) < len(table.columns)):
        left = _times_left(table, pair) * timed
        left.sort(key=lambda k: (table.columns[k].kind == "whole", -len(table.columns[k].values)))
        options.append(spelt(table, pair, left[:1]))
    return options


def _joins(columns: list[Column], score: dict[Pair, float]) -> list[str]:
    """The option that joins two pairs of columns, if the two share labels and stand alike."""
    naming = [(a, b) for a, b in score if may_name_people(columns[a].name)]
    sharing = [(a, b) for a, b in naming if _sharing(columns[a], columns[b], 0) > 0.5]
    for (a, b), (c, d) in combinations(sharing, 2):
        if c - a == d - b and b != c:
            return [f"columns='{a}+{c},{b}+{d}', if it takes two columns to name a person"]
    return []


def _refuse_other_layouts(table: Table) -> None:
    """Tables in which a row is no link."""
    filled = [column for column in table.columns if column.kind != "empty"]
    if len(filled) < 3 or len(table) < 3:
        return
    first, *rest = filled
    unique = len(first.values) == len(table)
    flags = [column.distinct <= {"0", "1", "0.0", "1.0", ""} for column in filled]
    binary = all(flags[1:]) and (unique or flags[0]) and sum(len(c.values) > 1 for c in rest) > 1
    zeros = [(column.floats == 0).mean() for column in rest] if len(rest) > 3 else [0]
    sparse = min(np.mean(zeros), np.mean(zeros[:2])) > (
        0.3 if unique and first.kind == "text" else 0.5
    )
    if binary or sparse:
        cause = "this looks like an incidence matrix, or a matrix that is not square"
        ask(table, cause + ", which is not read", ["columns='i j w', if it is a list of links"])
    if unique and len(table) > 3 and all(c.distinct - {""} <= first.distinct for c in rest):
        rows = (filter(None, table.row(r)) for r in range(len(table)))
        links = {(a, b) for a, *more in rows for b in more}
        if all(a != b and (first.kind == "text" or (b, a) in links) for a, b in links):
            cause = "this looks like an adjacency list, which networkx.read_adjlist reads"
            ask(table, cause, ["columns='i j w', if it is a list of links"])
