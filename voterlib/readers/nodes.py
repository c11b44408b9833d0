"""From the two node columns to nodes: who is who.

The first half reads the labels. The second half warns of labels that may not each stand for one
person: markers such as NA, lists, rounded ids, and numbers that several people share.
"""

import re
from collections import Counter
from decimal import Decimal
from itertools import permutations

import numpy as np
import pandas as pd

from voterlib.inputs.labels import as_seen, name_some
from voterlib.inputs.options import Option, OptionError
from voterlib.inputs.pair_lists import fill_all_pairs, groups_reuse_labels

from .ambiguities import Ambiguity
from .evidence import Pair
from .layout import Layout
from .links import Links, ignored_rows_note, number_nodes, odd_labels
from .names import (
    is_group,
    is_id,
    is_member,
    is_surname,
    kind_of_node,
    may_name_people,
    words_of,
)
from .source import not_unicode
from .table import Table, title
from .times import time_score
from .values import MISSING_VALUES, Column, count_equal_rows

_SCIENTIFIC = re.compile(r"(?P<digits>\d(?:[.,]\d+)?)(?P<e>[eE])\+(?P<exponent>\d\d?)")
_FLOAT_DIGITS = 15  # that a spreadsheet keeps


def split_lists(table: Table, layout: Layout, marks: str, notes: list[str]) -> Table:
    """One row for each label in a cell that lists several."""
    before = len(table)
    for k in layout.ends:
        column = table.columns[k]
        parts = [re.split(f"[{re.escape(marks)}]", cell) for cell in column.values]
        parts = [[part for part in some if part.strip()] or [""] for some in parts]
        counts = column.per_row([len(some) for some in parts])
        table = table.select(np.repeat(np.arange(len(table)), counts))
        cells = [part for code in column.codes for part in parts[code]]
        table.columns[k] = Column.of(cells, table.columns[k].place)
        table.columns[k].name, table.columns[k].parts = column.name, column.parts
    notes.append(f"Splitting lists of labels made {len(table):,} rows of {before:,}.")
    return table


def drop_ignored(table: Table, layout: Layout, ignored: set[str], notes: list[str]) -> Table:
    """The rows in which neither node has one of the `ignored` labels."""
    dropped = np.zeros(len(table), bool)
    for column in (table.columns[k] for k in layout.ends):
        dropped |= column.per_row([cell in ignored for cell in column.values])
    if dropped.all():
        raise OptionError("every row has a label that is to be ignored", "See {}", Option("ignore"))
    notes.append(ignored_rows_note(ignored, int(dropped.sum())))
    return table.select(np.flatnonzero(~dropped))


def read_nodes(
    table: Table, layout: Layout, bipartite: bool, literal_labels: bool, notes: list[str]
) -> tuple[list[str], np.ndarray]:
    """The labels, and the two node indices of each row."""
    used = "Nodes: " + " and ".join(title(table, k) for k in layout.ends)
    if layout.time:
        used += "; time: " + " and ".join(title(table, k) for k in layout.time)
    notes.append(f"{used} ({Option('columns')} changes this).")
    _refuse_blank_labels(table, layout.ends)
    a, b = (table.columns[k] for k in layout.ends)
    left, right = a.labels(), b.labels()
    if not literal_labels:
        plain = _with_one_spelling(left + right, notes)
        left, right = plain[: len(left)], plain[len(left) :]
    if bipartite:
        notes.append(
            "The file is bipartite and numbers each side apart: labels start left or right."
        )
        left, right = [f"left {x}" for x in left], [f"right {x}" for x in right]
    labels, index = number_nodes(left + right)
    notes += odd_labels(labels)
    return labels, np.column_stack([index[a.codes], index[len(left) + b.codes]])


def _refuse_blank_labels(table: Table, ends: Pair) -> None:
    a, b = (table.columns[k] for k in ends)
    blank_in_a, blank_in_b = (c.per_row([not cell for cell in c.values]) for c in (a, b))
    rows = np.flatnonzero(blank_in_a | blank_in_b)
    if len(rows):
        k = ends[0] if blank_in_a[rows[0]] else ends[1]
        cause = f"{a.place(int(rows[0]))}: an empty cell is no node label, in the {title(table, k)}"
        raise OptionError(cause, "To drop such rows, give {}", Option("ignore", [""]))


def _with_one_spelling(labels: list[str], notes: list[str]) -> list[str]:
    """Give one spelling to labels that look the same, and among whole numbers to 7 and 7.0."""
    others = [label for label in dict.fromkeys(labels) if not label.isdecimal()]
    whole = {label for label in labels if label.isdecimal()}
    respelt = {label: digits for label in others if (digits := plain_number(label))}
    n_words = sum(label not in respelt and label.lower() not in MISSING_VALUES for label in others)
    if check_rounded_ids(labels, notes) or not whole or n_words > 0.1 * len(whole):
        respelt = {}
    n_alike = Counter(map(as_seen, others))
    respelt |= {x: seen for x in others if (seen := as_seen(x)) != x and n_alike[seen] > 1}
    if respelt:
        label, plain = next(iter(respelt.items()))
        literal = Option("literal_labels", True)
        notes.append(f"Read labels such as {label!a} as {plain!a}; {literal} keeps them.")
    return [respelt.get(label, label) for label in labels]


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


def check_missing_markers(labels: list[str], notes: list[str]) -> None:
    """Warn of labels such as -1 and NA, which tend to stand for nobody and would act as hubs."""
    found = [label for label in labels if not label or label.lower() in MISSING_VALUES]
    negative = [label for label in labels if re.fullmatch(r"-\d+(\.0)?", label)]
    if len(negative) < 4:  # more are likely to be real ids
        found += negative
    if found:
        Ambiguity(
            f"Took {', '.join(map(repr, found))} for nodes. If that stands for nobody, give "
            f"{Option('ignore', found)}; if not, {Option('ignore', [])}."
        ).add_to(notes)


def check_code_page(labels: list[str], notes: list[str]) -> None:
    """Warn if the file is not Unicode, and the spelling of a label depends on its code page."""
    if not_unicode() in notes and (unsure := [label for label in labels if not label.isascii()]):
        Ambiguity(
            f"The file is not Unicode, so {name_some(unsure)} may be misspelt. If it has one "
            f"code page, name it, as in {Option('encoding', 'cp1252')}. If it was joined from "
            "files with different ones, a person may be spelt in two ways: save each as "
            "UTF-8 first."
        ).add_to(notes)


def check_lists(labels: list[str], notes: list[str]) -> None:
    """Warn of the first label that lists several e-mail addresses, or several other labels."""
    known = set(labels)
    for label in labels:
        for mark in (mark for mark in ",;|" if mark in label):
            parts = [part.strip() for part in label.split(mark)]
            if sum("@" in part for part in parts) > 1 or known.issuperset(parts):
                Ambiguity(
                    f"Took {label[:60]!r} for one node. If it lists several, give "
                    f"{Option('split', mark)}; if not, {Option('split', '')}."
                ).add_to(notes)
                return


def check_size_line(table: Table, pairs: np.ndarray, notes: list[str]) -> None:
    """Warn if the first row of a file without a header may count the nodes and links below it."""
    place = table.columns[0].place(0)
    if place.unit != "line" or table.konect or table.has_names:  # a DataFrame has rows, not lines
        return
    top, n_rows = table.row(0), len(table) - 1
    if n_rows < 2 or len(top) > 3 or not all(cell.isdecimal() and len(cell) < 18 for cell in top):
        return
    n_nodes = np.count_nonzero(np.bincount(pairs[1:].ravel()))
    counts_links = any(n_rows in (int(cell), 2 * int(cell)) for cell in top[1:])  # or both ways
    if int(top[0]) >= n_nodes and counts_links:
        Ambiguity(
            f"Took {place} ({' '.join(top)!r}) for a link. If it counts the nodes and the "
            f"links, give {Option('skip', place.number)}; if not, {Option('header', False)}."
        ).add_to(notes)


def check_rounded_ids(labels: list[str], notes: list[str]) -> bool:
    """Warn of ids that have lost their last digits, and say whether there are any."""
    rounded = [label for label in labels if _is_rounded(label)] or _padded_with_zeros(labels)
    if rounded:
        Ambiguity(
            f"Labels such as {rounded[0]!r} look like ids that a spreadsheet or another "
            "program has rounded, so several people may share one. Export the ids again as "
            f"text; if they are right as they stand, give {Option('literal_labels', True)}."
        ).add_to(notes)
    return bool(rounded)


def _is_rounded(label: str) -> bool:
    """Whether it is a number such as 1.2316E+18, which gives fewer digits than it has."""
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


def check_two_kinds(table: Table, ends: Pair, notes: list[str]) -> None:
    """Warn of node columns that share numbers but seem to count different things."""
    a, b = (table.columns[k] for k in ends)
    shared = [label for label in a.values if label.isdecimal() and label in b.distinct]
    if not shared:
        return
    kinds = {kind_of_node(a.name), kind_of_node(b.name)}
    named_apart = len(kinds) == 2 and "" not in kinds
    if named_apart or _are_numbered_apart(a, b):
        Ambiguity(
            f"Took {shared[0]!r} in the {title(table, ends[0])} and in the "
            f"{title(table, ends[1])} for one node. If they hold two kinds of node, give "
            f"{Option('bipartite', True)}; if not, {Option('bipartite', False)}."
        ).add_to(notes)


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
    return bool(goes_both_ways and count_equal_rows(a, b) >= max(1, by_chance / 4))


def check_partial_labels(table: Table, layout: Layout, links: Links, notes: list[str]) -> None:
    """Warn of labels that recur in several households, or the like, which other columns name."""
    i, j = layout.ends
    n, pairs = len(links.labels), links.pairs
    # A column that only its numbers made the time may count respondents instead.
    guessed = [k for k in layout.time if not time_score(table.columns[k])]
    used = layout.taken - {k for k in guessed if fill_all_pairs(n, pairs, table.columns[k].codes)}
    free = [
        k
        for k, column in enumerate(table.columns)
        if k not in used and column.kind in ("whole", "text") and may_name_people(column.name)
    ]
    groups = [k for k in free if is_group(table.columns[k].name)]
    # A candidate is a pair of columns: the first node's group, and the second node's.
    candidates = [
        pair for pair in permutations(free, 2) if _describe_the_nodes(table, layout.ends, pair)
    ]
    if len(groups) == 1 and table.columns[i].kind == table.columns[j].kind == "whole":
        candidates.append((groups[0], groups[0]))
    unpaired = [k for k in free if not any(k in (p, q) and p != q for p, q in candidates)]
    restarts = [(k, k) for k in unpaired if groups_reuse_labels(n, pairs, table.columns[k].codes)]
    for p, q in sorted(candidates + restarts, key=lambda pair: pair[0] not in groups):
        needed = 2 if (p, q) in restarts else _recurrences_needed(table, layout, (p, q))
        if needed is None:
            continue
        counts = _groups_of_each_label(table, layout.ends, (p, q))
        recurring = counts.index[counts > 1]
        if len(recurring) < needed:
            continue
        group_i, node_i, group_j, node_j = (_reference(table, k) for k in (p, i, q, j))
        joined, alone = f"{group_i}+{node_i},{group_j}+{node_j}", f"{node_i},{node_j}"
        no_time = " to read_graph, as that column is then no time" if p in guessed else ""
        Ambiguity(
            f"Took {recurring[0]!r} for one node, though it comes with "
            f"{counts[recurring[0]]} different values of the {title(table, p)}. If it takes "
            f"both to name a person, give {Option('columns', joined)}{no_time}; if not, "
            f"{Option('columns', alone)}."
        ).add_to(notes)
        return


def _describe_the_nodes(table: Table, ends: Pair, pair: Pair) -> bool:
    """Whether two columns say one thing about the two nodes, going by their places or names."""
    p, q = (table.columns[k] for k in pair)
    if p.distinct.isdisjoint(q.distinct):
        return False
    first, second, of_first, of_second = (
        set(words_of(table.columns[k].name)) for k in (*ends, *pair)
    )
    # The names differ as the nodes' names do: home1 and home2, beside id1 and id2.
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
        is_known = np.array(
            [bool(cell) and cell.lower() not in MISSING_VALUES for cell in groups.values]
        )
        cells = {
            "label": np.array(labels.values, dtype=object)[label],
            "group": np.array(groups.values, dtype=object)[group],
        }
        seen.append(pd.DataFrame(cells)[is_known[group]])
    return pd.concat(seen).drop_duplicates()["label"].value_counts(sort=False)


def _recurrences_needed(table: Table, layout: Layout, pair: Pair) -> float | None:
    """How many labels must come with several values of the `pair` to deserve a warning.

    None if the pair may hold a state, such as a room, which changes for one and the same person.
    """
    ends = layout.ends
    node, p, q = (table.columns[k] for k in (ends[0], *pair))
    n_labels = len(node.distinct | table.columns[ends[1]].distinct)
    if p is q:
        return max(2, 0.5 * n_labels)
    if is_group(p.name) or is_surname(p.name):
        return 1
    if is_group(node.name) and (is_member(p.name) or is_id(p.name)):
        return 1
    stands_before = pair == (ends[0] - 1, ends[1] - 1)
    stays_within = count_equal_rows(p, q) >= 0.9 * len(table) and len(p.values) < n_labels
    if node.kind == "whole" and (stands_before or stays_within):
        return max(2, 0.1 * n_labels)
    return None


def _reference(table: Table, k: int) -> str:
    """How `columns` can refer to a column."""
    names = [column.name for column in table.columns]
    is_plain = re.fullmatch(r"[^\W\d][\w .-]*", names[k]) and names.count(names[k]) == 1
    return names[k] if is_plain else str(k)
