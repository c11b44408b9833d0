"""Which two columns of a table hold the nodes, and how to refuse a table that does not show it.

The evidence is the columns' names, such as source and target, their usual order, and their values:
two node columns share their labels clearly better than any other pair does, and seldom agree within
a row. The thresholds are rules of thumb.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NoReturn

import numpy as np

from voterlib.inputs.options import Option, OptionError

from .ambiguities import Ambiguity
from .names import (
    describes_people,
    is_measure,
    is_timely,
    may_be_relation,
    may_name_people,
    named_ends,
    role_of,
    side_role_of_name,
    span_end,
)
from .side_columns import side_role
from .table import Table, title
from .values import MISSING_VALUES, NUMERIC, Column, count_equal_rows

Pair = tuple[int, int]  # the positions of two columns

# The *overlap* of two columns is the share of their labels that both have.
_CLEAR_OVERLAP = 0.25  # from which two columns may well be the nodes
_SOME_OVERLAP = 0.15  # which small numbers do not reach by chance
_MARGIN = 1.5  # one overlap or score beats another if it is this many times as high,
_WIDE_MARGIN = 4  # and overrules the usual order of the columns at this many
# Times tend to be larger numbers than labels. These are ratios of two columns' largest values.
_HINTS_AT_TIME = 3
_SHOWS_TIME = 10
# A pair's *score* is its overlap, divided by these.
_IF_NAMED_AS_TIME = 2.5  # more than the margin, so that it loses to an equal pair
_IF_SELF_LOOPS = 2
_IF_START_AND_END = 8  # more than the wide margin, since such a pair shares nearly all its values
_RIVAL_SCORE = 0.1  # that another pair needs for the last to apply


def columns_option(table: Table, ends: Pair, time: Sequence[int] = ()) -> Option:
    """The option that states this layout. It keeps the side columns, and joined labels."""
    first, second = (table.columns[k].parts for k in ends)
    if first or second:
        groups = [first or ends[:1], second or ends[1:], *([k] for k in time)]
        entries = ["+".join(map(str, group)) for group in groups]
        return Option("columns", ",".join(entries))
    roles = dict(zip(ends, "ij", strict=True)) | dict.fromkeys(time, "t")
    left = {k: column for k, column in enumerate(table.columns) if k not in roles}
    vague = [k for k, c in left.items() if may_be_relation(c.name, c.kind in NUMERIC)]
    if vague and "relation" not in map(side_role_of_name, table.names):
        roles[vague[0]] = side_role(table, vague[0]) or "relation"
    words = [roles.get(k) or side_role(table, k) or "_" for k in range(max(*ends, *time) + 1)]
    return Option("columns", " ".join(words))


def raise_unclear_layout(table: Table, cause: str, options: Iterable[Option]) -> NoReturn:
    """Refuse the table, showing how it starts and what to try."""
    rows = [table.row(r) for r in range(min(len(table), 3))]
    if table.has_names:
        rows.insert(0, table.names)
    shown = "".join(f"\n    {' | '.join(row)[:100]!r}" for row in rows)
    likely = list(dict.fromkeys(options))[:4] or [Option("columns", "i j t")]
    advice = (
        f"Say which column is which, as in {' or '.join(['{}'] * len(likely))} "
        "(i and j are the nodes, t a time, w a weight, and _ is left out)"
    )
    raise OptionError(cause, advice, *likely, evidence=f"It starts:{shown}\n")


def find_ends(table: Table, timed: bool, notes: list[str]) -> Pair:
    """The node columns: the pair that the evidence singles out, or the usual one with a warning."""
    columns = table.columns
    named = _named_pair(table)
    if not named or not role_of(columns[named[0]].name):  # weaker names than source and target
        _refuse_other_layouts(table, notes)
    candidates = _candidates(table, named, timed)
    unlike_times = [k for k in candidates if not _hints_at_time(columns[k])]
    usual = named or _usual_pair(
        columns, unlike_times if len(unlike_times) > 1 else candidates, timed
    )
    if usual and len(columns) == 2:
        return usual

    # Score every pair by its values.
    always_scored = usual or candidates[:3]
    scored = [
        k for k in candidates if k in always_scored or not _is_constant_or_row_number(columns[k])
    ]
    pairs = list(combinations(scored, 2))
    if timed:
        pairs = [pair for pair in pairs if possible_times(table, pair)] or pairs
    score = _scores(columns, pairs)
    best, *others = sorted(score, key=lambda pair: -score[pair])
    close_seconds = [pair for pair in others if score[pair] * _MARGIN >= score[best]]
    usual_score = score.get(usual, 0) if usual else 0
    is_clear = not close_seconds and _outweighs_usual_order(columns, best, usual_score)

    if named:
        if set(best) == set(named) or not is_clear:
            return named
    elif is_clear or (best == usual and not close_seconds and _look_like_nodes(columns, best)):
        return best

    # The values speak against the names, or do not decide.
    likely = [pair for pair in dict.fromkeys([usual, best, *close_seconds]) if pair]
    options = _options_for(table, likely[:3], timed) + _options_that_join(columns, score)
    kinds_differ = usual and columns[usual[0]].kind != columns[usual[1]].kind
    if not usual or (kinds_differ and not named and score[best] > _CLEAR_OVERLAP):
        raise_unclear_layout(table, "it is not clear which two columns hold the nodes", options)
    Ambiguity(
        f"Took the {title(table, usual[0])} and the {title(table, usual[1])} for the nodes, "
        "but their labels do not single them out. Settle it with "
        f"{' or '.join(map(str, options))}."
    ).add_to(notes)
    return usual


def _named_pair(table: Table) -> Pair | None:
    """The pair whose names are those of nodes, unless it plainly holds something else."""
    named = named_ends(table.names)
    if not named:
        return None
    if any(table.columns[k].kind in ("date", "clock") for k in named):
        return None  # from and to, as times
    if named[0] >= 2 and describes_people(table.columns[named[0]].name):
        return None  # class1 and class2, after the people whose classes they are
    return named


def _candidates(table: Table, named: Pair | None, timed: bool) -> list[int]:
    """The columns that may hold nodes. Refuse the table if there are not two."""
    found = [k for k in range(len(table.columns)) if k in (named or ()) or _may_be_labels(table, k)]
    if len(found) < 2:
        cause = "no two columns hold nodes"
        if len(table.columns) == 2:
            cause += f": the {title(table, 1 if 0 in found else 0)} seems to hold no labels"
        raise_unclear_layout(table, cause, _options_for(table, [(0, 1), (1, 2)], timed))
    return found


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
        neighbours = columns[max(k - 1, 0) : k] + columns[k + 1 : k + 2]
        return any(other.kind == column.kind for other in neighbours)
    if k == 0 and table.has_names and column.name.lower() in ("", "id", "index", "unnamed: 0"):
        return len(column.values) < len(table)  # if no value repeats, it numbers the rows
    return role_of(column.name) != "t"


def _hints_at_time(column: Column) -> bool:
    return column.kind != "text" and is_timely(column.name) and not span_end(column.name)


def _is_constant_or_row_number(column: Column) -> bool:
    counts_up = len(column.codes) > 5 and bool((np.diff(column.floats) == 1).all())
    return counts_up or len(column.values) == 1


def _usual_pair(columns: list[Column], candidates: list[int], timed: bool) -> Pair | None:
    """Choose between the usual orders, "i j ..." and "t i j"; None if the values favour neither."""
    if timed:  # a later column that is constant is neither a node nor the time
        candidates = candidates[:2] + [k for k in candidates[2:] if len(columns[k].values) > 1]
    first_two = candidates[0], candidates[1]
    if len(candidates) == 2:
        return first_two
    a, b, c = (columns[k] for k in candidates[:3])
    overlap_ab, overlap_bc = _overlap(a, b), _overlap(b, c)
    # Columns of nodes seldom agree within a row, since that is a self-loop.
    bc_may_be_nodes = count_equal_rows(b, c) <= count_equal_rows(a, b) + len(a.codes) / 1000
    if a.kind == "text" or a.kind == b.kind != c.kind:  # then a is no time
        if a.kind == c.kind and overlap_bc > overlap_ab and bc_may_be_nodes:
            return None
        return first_two
    if len(a.values) == 1:
        return first_two

    # Times tend to be larger numbers than labels, and to take more values.
    max_a, max_b, max_c = (np.nan_to_num(column.floats).max() for column in (a, b, c))
    a_stands_out = b.kind == c.kind != a.kind or (timed and max_a > _SHOWS_TIME * max(max_b, max_c))
    a_may_be_time = timed or max_a > max_c or len(a.values) > 9
    bc_overlap_most = bc_may_be_nodes and _beats(overlap_bc, overlap_ab, _WIDE_MARGIN)
    if (a_stands_out and overlap_bc >= overlap_ab) or (a_may_be_time and bc_overlap_most):
        return candidates[1], candidates[2]
    if _beats(overlap_ab, overlap_bc, _WIDE_MARGIN) or max_c > _SHOWS_TIME * max(max_a, max_b):
        return first_two

    # Neither order is clear. The first stands only if nothing hints at the second.
    bc_overlap_more = bc_may_be_nodes and _beats(overlap_bc, overlap_ab, _MARGIN)
    if (
        (timed and a.kind == c.kind)
        or max_a > _HINTS_AT_TIME * max(max_b, max_c)
        or bc_overlap_more
    ):
        return None
    return first_two


def _beats(overlap: float, other: float, margin: float) -> bool:
    return overlap >= max(_CLEAR_OVERLAP, margin * other)


def _scores(columns: list[Column], pairs: list[Pair]) -> dict[Pair, float]:
    """How well each pair shares its labels; less if rows agree, or if it may hold times."""
    score = {}
    for a, b in pairs:
        score[a, b] = _discounted_overlap(columns[a], columns[b])
        if _hints_at_time(columns[a]) or _hints_at_time(columns[b]):
            score[a, b] /= _IF_NAMED_AS_TIME
    leading = sorted(pairs, key=lambda pair: -score[pair])[:10]  # the next tests read every row
    for a, b in leading:
        n_loops = count_equal_rows(columns[a], columns[b])
        score[a, b] *= (1 - n_loops / len(columns[a].codes)) ** 2
        if n_loops >= 5:
            score[a, b] /= _IF_SELF_LOOPS
    for a, b in leading:
        # A start and an end share their values too. Prefer a pair of two other columns.
        rivals = [other for other in leading if {a, b}.isdisjoint(other)]
        if any(score[other] > _RIVAL_SCORE for other in rivals) and is_span(columns[a], columns[b]):
            score[a, b] /= _IF_START_AND_END
    return score


def _overlap(a: Column, b: Column, extra_labels: int = 0) -> float:
    """The share of their labels that both columns have."""
    n_shared = len((a.distinct & b.distinct) - {""})
    return n_shared / (len(a.values) + len(b.values) - n_shared + extra_labels)


def _discounted_overlap(a: Column, b: Column) -> float:
    """The overlap, reduced where labels are few, since a handful may be shared by chance."""
    return _overlap(a, b, extra_labels=5)


def _outweighs_usual_order(columns: list[Column], pair: Pair, usual_score: float) -> bool:
    """Whether a pair shares many labels, far more than the usual pair, and has no self-loop."""
    a, b = (columns[k] for k in pair)
    return (
        len(a.distinct & b.distinct) >= (4 if a.kind == "text" else 10)
        and _discounted_overlap(a, b) > max(_CLEAR_OVERLAP, _WIDE_MARGIN * usual_score)
        and not count_equal_rows(a, b)
    )


def _look_like_nodes(columns: list[Column], pair: Pair) -> bool:
    """Whether the two columns share labels, and not just small numbers by chance."""
    a, b = (columns[k] for k in pair)
    others = [column for k, column in enumerate(columns) if k not in pair]
    others_may_be_nodes = any(c.kind == "whole" and not role_of(c.name) for c in others)
    is_star = 1 in (len(a.values), len(b.values))  # whose centre shares no label with the leaves
    if a.kind == b.kind and (a.kind == "text" or not others_may_be_nodes):
        return _overlap(a, b) > 0 or is_star
    return _overlap(a, b) > _SOME_OVERLAP and not is_star


def possible_times(table: Table, pair: Pair) -> list[int]:
    """The columns that could be the time if this pair holds the nodes."""
    kinds = (*NUMERIC, "date", "clock")
    left = [k for k, c in enumerate(table.columns) if k not in pair and c.kind in kinds]
    parts = table.columns[pair[0]].parts + table.columns[pair[1]].parts
    return [k for k in left if k not in parts and not side_role(table, k)]


def _options_for(table: Table, pairs: Iterable[Pair], timed: bool) -> list[Option]:
    """The options that state these node columns, each with its likeliest time."""
    columns, options = table.columns, []
    for pair in pairs:
        if max(pair) < len(columns):
            times = possible_times(table, pair) if timed else []
            times.sort(key=lambda k: (columns[k].kind == "whole", -len(columns[k].values)))
            options.append(columns_option(table, pair, times[:1]))
    return options


def _options_that_join(columns: list[Column], pairs: Iterable[Pair]) -> list[Option]:
    """The option that joins two pairs of columns that are spaced alike, if each shares labels."""
    naming = [(a, b) for a, b in pairs if may_name_people(columns[a].name)]
    sharing = [(a, b) for a, b in naming if _overlap(columns[a], columns[b]) > 0.5]
    for (a, b), (c, d) in combinations(sharing, 2):
        if c - a == d - b and b != c:
            condition = "if it takes two columns to name a person"
            return [Option("columns", f"{a}+{c},{b}+{d}", condition=condition)]
    return []


def _refuse_other_layouts(table: Table, notes: list[str]) -> None:
    """Refuse a table in which a row is not one link."""
    filled = [column for column in table.columns if column.kind != "empty"]
    if len(filled) < 3 or len(table) < 3:
        return
    options = [Option("columns", "i j w", condition="if it is a list of links")]
    if _is_incidence_matrix(filled):
        cause = "this looks like an incidence matrix, or a matrix that is not square"
        raise_unclear_layout(table, cause + ", which is not read", options)
    first, lists = table.columns[0], _columns_of_neighbours(table)
    if len(lists) < 2:
        return
    node, *others = (table.names[k] or k for k in (0, *lists))
    cause = (
        "this looks like an adjacency list, with a node and its neighbours in a row. Load it with "
        f"pandas, and read frame.melt({node!r}, {others}, value_name='to').iloc[:, ::2].dropna()"
    )
    links = {(first.cell(r), table.columns[k].cell(r)) for k in lists for r in range(len(table))}
    # Numbers may match by chance, unless the lists differ in length or each link is in two.
    names_most = 2 * len({neighbour for _, neighbour in links}) > len(table)
    has_gaps = names_most and any(np.isnan(table.columns[k].floats).any() for k in lists)
    if first.kind == "text" or has_gaps or all((b, a) in links for a, b in links):
        raise_unclear_layout(table, cause, options)
    if names_most and table.names[lists[0]][-1:].isdecimal():
        Ambiguity(f"Took each row for one link, but {cause}; or give {options[0]}.").add_to(notes)


def _is_incidence_matrix(columns: list[Column]) -> bool:
    """Whether the cells, but for any labels in the first column, are all 0 and 1 or mostly 0."""
    first, *rest = columns
    first_names_rows = len(first.values) == len(first.codes)
    is_binary = [column.distinct <= {"0", "1", "0.0", "1.0", ""} for column in columns]
    n_varying = sum(len(column.values) > 1 for column in rest)
    if all(is_binary[1:]) and (first_names_rows or is_binary[0]) and n_varying > 1:
        return True
    if len(rest) <= 3:
        return False
    zeros = [(column.floats == 0).mean() for column in rest]
    threshold = 0.3 if first_names_rows and first.kind == "text" else 0.5
    # A list of links may have many zeros too, but not in the columns next to its first.
    return bool(min(np.mean(zeros), np.mean(zeros[:2])) > threshold)


def _columns_of_neighbours(table: Table) -> list[int]:
    """If each row starts with a node of its own, the columns that mostly hold other rows' nodes."""
    first, found = table.columns[0], []
    if not 3 < len(table) == len(first.values):
        return []
    for k, column in enumerate(table.columns):
        cells = {cell for cell in column.values if cell and cell.lower() not in MISSING_VALUES}
        if 2 * len(cells & first.distinct) >= len(cells) > 0 and not count_equal_rows(
            first, column
        ):
            found.append(k)
    return [k for k in found if table.names[k][-1:].isdecimal()] or found  # as friend1 is
