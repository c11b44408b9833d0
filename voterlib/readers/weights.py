"""The numbers that links carry: which columns hold them, and which values may mean no link."""

from collections.abc import Collection

import numpy as np

from voterlib.inputs.graphs import pair_codes
from voterlib.inputs.reading_warning import is_tie, words_as_numbers

from .ambiguities import Ambiguity
from .layout import Layout
from .links import Links
from .names import describes_link, is_weight, may_be_weight, role_of
from .table import Table, title
from .values import NUMERIC, Column, kind_of

_FEW_VALUES = 10  # as on a scale of friendship
_MANY_ZEROS = 0.1  # the share of zeros from which a column of another name may mark absent links


def weight_columns(table: Table, layout: Layout) -> list[int]:
    """The columns that are stated or named to be weights, or else an unnamed third one."""
    used = {*layout.ends, *layout.time, *layout.skipped, *layout.sides, *layout.weights}
    found = list(layout.weights)
    for k, column in enumerate(table.columns):
        is_third = k == 2 and layout.ends == (0, 1) and not layout.weights
        is_unnamed_weight = is_third and not column.name and _holds_values(column)
        if k not in used and (role_of(column.name) == "w" or is_unnamed_weight):
            found.append(k)
    return found


def _holds_values(column: Column) -> bool:
    return column.kind in NUMERIC or _from_words(column) is not None


def _from_words(column: Column) -> np.ndarray | None:
    """One number a row, if the column holds true and false, or signs."""
    is_few = len(column.values) <= 2 * _FEW_VALUES  # each may be spelt in two ways
    numbers = words_as_numbers(column.values, column.name) if is_few else None
    return None if numbers is None else numbers[column.codes]


def rough_values(column: Column) -> np.ndarray:
    """One number a row, from a number or from a word such as yes; NaN for any other cell."""
    numbers = _from_words(column)
    return column.floats if numbers is None else numbers


def read_marks(table: Table, layout: Layout, attributes: Collection[str]) -> dict[str, np.ndarray]:
    """The named columns that are no `attributes`, but may say that a row is no link."""
    used = {*layout.ends, *layout.time, *layout.skipped, *layout.sides, *layout.weights}
    return {
        column.name: rough_values(column)
        for k, column in enumerate(table.columns)
        if k not in used
        and column.name not in ("", *attributes)
        and (is_tie(column.name) or not layout.time)
        and _holds_values(column)
    }


def read_attributes(
    table: Table, layout: Layout, decimal: str | None, notes: list[str]
) -> dict[str, np.ndarray]:
    """The numeric columns by name. A bad weight is refused; other bad columns are left out."""
    _refuse_broken_times(table, layout)
    found: dict[str, np.ndarray] = {}
    weights = weight_columns(table, layout)
    for k, column in enumerate(table.columns):
        is_numeric = column.kind in NUMERIC
        if k in (*layout.ends, *layout.time, *layout.skipped) or column.kind == "empty":
            continue
        if k in layout.sides and not (column.name and is_numeric):
            continue
        is_unnamed_before_nodes = k < min(layout.ends) and not column.name
        if k not in weights and (not is_numeric or is_unnamed_before_nodes):
            is_mark = column.name and _holds_values(column)
            notes.append(f"The {title(table, k)} is {'no attribute' if is_mark else 'not used'}.")
            continue
        name = column.name or ("weight" if k in weights else "")
        if not name or name in found:
            name = f"column {k + 1}"
        from_words = _from_words(column) if k in weights else None
        if from_words is not None:
            found[name] = from_words
            continue
        try:
            found[name] = column.numbers(decimal, table.usual_decimal, notes)
        except ValueError as error:
            if k in weights:
                raise ValueError(f"{error}; a _ in columns= ignores a column") from None
            notes.append(f"Left out {title(table, k)}, because of {error}.")
    return found


def _refuse_broken_times(table: Table, layout: Layout) -> None:
    """A graph does not use the times, but a word among them shows that its row is broken."""
    for column in (table.columns[k] for k in layout.time):
        if column.kind != "text":
            is_word = [not cell.isdecimal() and kind_of(cell) == "text" for cell in column.values]
            if any(is_word):
                column.refuse(is_word, "is no time")


def handle_zero_weights(
    links: Links, choice: str | None, notes: list[str], *, directed: bool, by_row: bool = False
) -> Links:
    """Drop or keep the rows whose weight is 0 or false, as `choice` says.

    With no choice they are kept, with a warning if some link has only such rows. With `by_row`, as
    for contacts, any such row counts, whatever the other rows of its link.
    """
    if choice == "keep":
        return links
    weight = _weight_name(links)
    if choice == "drop":
        values = _values(links, weight, "zero_weights")
        links = _without(links, values == 0, f"{weight!r} is 0", notes)
        if np.isnan(values).any():
            notes.append(f"Kept {np.isnan(values).sum():,} rows whose {weight!r} is not known.")
    for name, values in _possible_ties(links, weight).items():
        is_binary = _is_binary(values)
        if name != weight and not is_binary:
            continue
        zero = values == 0
        suspect = zero & (links.pairs[:, 0] != links.pairs[:, 1])
        if suspect.any() and not by_row:
            codes = pair_codes(len(links.labels), links.pairs, directed)
            suspect &= ~np.isin(codes, codes[~zero])
        if not suspect.any():
            continue
        is_clear = name == links.weight or is_weight(name)
        is_clear |= is_binary and (is_tie(name) or name in links.marks)
        if links.is_unnamed:  # it may be a time or a row's number, which start at 0
            rises = len(values) > 2 and (np.diff(values) > 0).all()
            is_clear = len(np.unique(values)) <= _FEW_VALUES and not rises
        if is_clear or suspect.sum() >= max(2, _MANY_ZEROS * len(zero)):
            fault = f"{suspect.sum():,} rows whose {name!r} is {'0 or false' if is_binary else 0}"
            notes.append(_kept(fault, "zero_weights", name == weight))
    return links


def handle_negative_weights(links: Links, choice: str | None, notes: list[str]) -> Links:
    """Drop or keep the rows of negative weight, as `choice` says; with none, keep them and warn."""
    if choice == "keep":
        return links
    weight = _weight_name(links)
    if choice == "drop":
        negative = _values(links, weight, "negative_weights") < 0
        links = _without(links, negative, f"{weight!r} is negative", notes)
    for name, values in _possible_ties(links, weight).items():
        n_negative = np.count_nonzero(values < 0)
        # A column that is negative throughout, such as a signal's strength, tells no links apart.
        is_named = name == links.weight or is_weight(name) or is_tie(name)
        if n_negative and (is_named or ((values > 0).any() and not describes_link(name))):
            fault = f"{n_negative:,} rows whose {name!r} is negative"
            notes.append(_kept(fault, "negative_weights", name == weight))
    return links


def _values(links: Links, weight: str, option: str) -> np.ndarray:
    """The weight of each row, which the `option` needs."""
    if not weight:
        raise ValueError(
            f"no one column is the weight, so {option}= does not apply. "
            "In a table, say which it is, as in columns='i j w'"
        )
    return (links.marks | links.attributes)[weight]


def _without(links: Links, rows: np.ndarray, reason: str, notes: list[str]) -> Links:
    notes.append(f"Dropped {rows.sum():,} rows whose {reason}; their nodes are kept.")
    return links.select(~rows)


def _kept(rows: str, option: str, is_the_weight: bool) -> Ambiguity:
    first = "" if is_the_weight else "make that column the weight, w, in columns= and "
    return Ambiguity(
        f"Kept {rows}, and their nodes copy each other like any others. If they are no links, "
        f"{first}give {option}='drop'; if they are, {option}='keep'."
    )


def _is_binary(values: np.ndarray) -> bool:
    return bool(((values == 0) | (values == 1) | np.isnan(values)).all())


def _possible_ties(links: Links, weight: str) -> dict[str, np.ndarray]:
    """The weight and, unless it was stated, the other values that may say which rows are links."""
    found = links.marks | links.attributes
    others = [name for name in found if is_tie(name)]
    if not is_weight(weight):
        others += [name for name in _possible_marks(links) if _is_binary(found[name])]
    return {name: found[name] for name in [weight, *([] if links.weight else others)] if name}


def _possible_marks(links: Links) -> list[str]:
    return [name for name in links.marks if may_be_weight(name) and not describes_link(name)]


def _weight_name(links: Links) -> str:
    """The stated weight, one that is so named, or the only value that a link has."""
    named = [name for name in links.attributes | links.marks if is_weight(name)]
    if links.weight or named:
        return links.weight or named[0]
    numbers = [name for name in links.attributes if may_be_weight(name) and not links.timed]
    ties = [name for name in links.attributes | links.marks if is_tie(name)]
    for possible in (numbers, ties, [] if numbers else _possible_marks(links)):
        if len(possible) == 1:
            return possible[0]
    return ""
