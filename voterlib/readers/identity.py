"""Who is who: one person under two labels, and two people under one."""

import re
from decimal import Decimal
from itertools import permutations

import numpy as np
import pandas as pd

from .doubts import MISSING, Doubt
from .evidence import Pair, count_loops
from .layout import Layout
from .names import is_group, is_id, is_member, is_surname, kind_of_node, may_name_people, words_of
from .table import Table, title
from .values import Column

_SCIENTIFIC = re.compile(r"(?P<digits>\d(?:[.,]\d+)?)(?P<e>[eE])\+(?P<exponent>\d\d?)")
_FLOAT_DIGITS = 15  # that a spreadsheet keeps


def plain_number(label: str) -> str | None:
    """The digits of a whole number that is spelt without loss as 7, 7.0 or 1e+05; or else None."""
    if label.isdecimal():
        return label
    if re.fullmatch(r"\d+\.0", label):
        return label.removesuffix(".0")
    match = _SCIENTIFIC.fullmatch(label)
    if not match:
        return None
    number = Decimal(label.replace(",", "."))
    if number != int(number):
        return None
    plain = str(int(number))
    has_every_digit = len(re.sub(r"\D", "", match["digits"])) >= len(plain)
    # R takes this form only where it is shorter, and spreadsheets write a capital E.
    is_from_r = match["e"] == "e" and len(label) < len(plain) <= _FLOAT_DIGITS
    return plain if has_every_digit or is_from_r else None


def doubt_rounded(labels: list[str], notes: list[str]) -> bool:
    """Doubt ids that have lost their last digits, and say whether there are any."""
    rounded = [label for label in labels if _is_rounded(label)] or _padded_with_zeros(labels)
    if rounded:
        notes.append(
            Doubt(
                f"Labels such as {rounded[0]!r} look like ids that a spreadsheet or another "
                "program has rounded, so several people may share one. Export the ids again as "
                "text; if they are right as they stand, give literal_labels=True."
            )
        )
    return bool(rounded)


def with_plain_numbers(labels: list[str], notes: list[str]) -> list[str]:
    """Among whole numbers, spell 1e+05 and 7.0 as the others are spelt."""
    others = [label for label in dict.fromkeys(labels) if not label.isdecimal()]
    whole = {label for label in labels if label.isdecimal()}
    respelt = {label: digits for label in others if (digits := plain_number(label))}
    n_words = sum(label not in respelt and label.lower() not in MISSING for label in others)
    if not respelt or not whole or n_words > 0.1 * len(whole):
        return labels
    label, digits = next(iter(respelt.items()))
    notes.append(f"Read labels such as {label!r} as {digits!r}; literal_labels=True keeps them.")
    return [respelt.get(label, label) for label in labels]


def _is_rounded(label: str) -> bool:
    match = _SCIENTIFIC.fullmatch(label)
    if not match or plain_number(label):
        return False
    return int(match["exponent"]) >= len(re.sub(r"\D", "", match["digits"]))


def _padded_with_zeros(labels: list[str]) -> list[str]:
    """The long ids, if there are several and none has more digits than a spreadsheet keeps."""
    long = sorted({x for x in labels if _FLOAT_DIGITS + 1 < len(x) < 40 and x.isdecimal()})
    for label in long:
        kept = f"{int(label):.{_FLOAT_DIGITS - 1}e}"
        if int(label) not in (int(Decimal(kept)), int(float(kept))):
            return []
    return long if len(long) > 2 else []


def doubt_two_kinds(table: Table, ends: Pair, notes: list[str]) -> None:
    """Doubt node columns that share numbers but seem to count different things."""
    a, b = (table.columns[k] for k in ends)
    shared = [label for label in a.values if label.isdecimal() and label in b.distinct]
    if not shared:
        return
    kinds = {kind_of_node(a.name), kind_of_node(b.name)}
    named_apart = len(kinds) == 2 and "" not in kinds
    if named_apart or _are_numbered_apart(a, b):
        notes.append(
            Doubt(
                f"Took {shared[0]!r} in the {title(table, ends[0])} and in the "
                f"{title(table, ends[1])} for one node. If they hold two kinds of node, give "
                "bipartite=True; if not, bipartite=False."
            )
        )


def _are_numbered_apart(a: Column, b: Column) -> bool:
    """Whether each column counts up from one start to an end of its own, and rows agree by chance.

    In a network of one kind, both columns run to about the same number, or no row agrees.
    """
    fewer, more = sorted((len(a.values), len(b.values)))
    if fewer < 5 or more < 1.25 * fewer + 2:
        return False
    if not all(label.isdecimal() for label in a.values + b.values):
        return False
    first, second = a.floats, b.floats
    for column in (a, b):
        if column.floats.min() > 1 or np.ptp(column.floats) + 1 != len(column.values):
            return False
    if first.min() != second.min():
        return False
    by_chance = len(first) / more
    goes_both_ways = (first < second).any() and (first > second).any()
    return bool(goes_both_ways and count_loops(a, b) >= max(1, by_chance / 4))


def doubt_partial_labels(table: Table, layout: Layout, notes: list[str]) -> None:
    """Doubt labels that recur in several households, or the like, which other columns name."""
    i, j = layout.ends
    used = {i, j, *layout.time, *layout.sides}
    free = [
        k
        for k, column in enumerate(table.columns)
        if k not in used and column.kind in ("whole", "text") and may_name_people(column.name)
    ]
    groups = [k for k in free if is_group(table.columns[k].name)]
    candidates = [pair for pair in permutations(free, 2) if _are_twins(table, layout.ends, pair)]
    if len(groups) == 1 and table.columns[i].kind == table.columns[j].kind == "whole":
        candidates.append((groups[0], groups[0]))
    candidates.sort(key=lambda pair: pair[0] not in groups)
    for p, q in candidates:
        enough = _enough_to_doubt(table, layout.ends, (p, q))
        if enough is None:
            continue
        counts = _groups_of_each_label(table, layout.ends, (p, q))
        recurring = counts.index[counts > 1]
        if len(recurring) < enough:
            continue
        names = [_reference(table, k) for k in (p, i, q, j)]
        notes.append(
            Doubt(
                f"Took {recurring[0]!r} for one node, though it comes with "
                f"{counts[recurring[0]]} different values of the {title(table, p)}. If it takes "
                f"both to name a person, give columns={'{}+{},{}+{}'.format(*names)!r}; if not, "
                f"columns={f'{names[1]},{names[3]}'!r}."
            )
        )
        return


def _are_twins(table: Table, ends: Pair, pair: Pair) -> bool:
    """Whether two columns say one thing about the two nodes, going by their places or names."""
    p, q = (table.columns[k] for k in pair)
    if p.distinct.isdisjoint(q.distinct):
        return False
    first, second, of_first, of_second = (
        set(words_of(table.columns[k].name)) for k in (*ends, *pair)
    )
    mark = of_first - of_second
    if mark and mark == first - second and of_second - of_first == second - first:
        return True
    placed_alike = pair[0] - ends[0] == pair[1] - ends[1]
    return placed_alike and (not p.name or bool(of_first & of_second))


def _groups_of_each_label(table: Table, ends: Pair, pair: Pair) -> pd.Series:
    """For each label, with how many different values of the accompanying column it comes."""
    seen = []
    for end, k in zip(ends, pair, strict=True):
        labels, groups = table.columns[end], table.columns[k]
        codes = pd.unique(labels.codes * len(groups.values) + groups.codes)
        label, group = np.divmod(codes, len(groups.values))
        is_known = np.array([bool(cell) and cell.lower() not in MISSING for cell in groups.values])
        cells = {
            "label": np.array(labels.values, dtype=object)[label],
            "group": np.array(groups.values, dtype=object)[group],
        }
        seen.append(pd.DataFrame(cells)[is_known[group]])
    return pd.concat(seen).drop_duplicates()["label"].value_counts(sort=False)


def _enough_to_doubt(table: Table, ends: Pair, pair: Pair) -> float | None:
    """How many labels must recur; None if no number would do, as a person's state changes too."""
    node, p, q = (table.columns[k] for k in (ends[0], *pair))
    n_labels = len(node.distinct | table.columns[ends[1]].distinct)
    if p is q:
        return max(2, 0.5 * n_labels)
    if is_group(p.name) or is_surname(p.name):
        return 1
    if is_group(node.name) and (is_member(p.name) or is_id(p.name)):
        return 1
    stands_before = pair == (ends[0] - 1, ends[1] - 1)
    stays_within = count_loops(p, q) >= 0.9 * len(table) and len(p.values) < n_labels
    if node.kind == "whole" and (stands_before or stays_within):
        return max(2, 0.1 * n_labels)
    return None


def _reference(table: Table, k: int) -> str:
    """How `columns` can refer to a column."""
    names = [column.name for column in table.columns]
    is_plain = re.fullmatch(r"[^\W\d][\w .-]*", names[k]) and names.count(names[k]) == 1
    return names[k] if is_plain else str(k)
