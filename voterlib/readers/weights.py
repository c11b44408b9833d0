"""The numbers that links carry: which columns hold them, and which values may mean no link."""

from collections.abc import Collection

import numpy as np

from voterlib.inputs.graphs import pair_codes
from voterlib.inputs.labels import name_some
from voterlib.inputs.options import Option, OptionError
from voterlib.inputs.pair_lists import is_table_of_all_pairs, joins_nearly_every_pair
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
    found = list(layout.weights)
    for k, column in enumerate(table.columns):
        is_third = k == 2 and layout.ends == (0, 1) and not layout.weights
        is_unnamed_weight = is_third and not column.name and _holds_values(column)
        if k not in layout.taken and (role_of(column.name) == "w" or is_unnamed_weight):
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
    """The columns that are no `attributes`, but may say that a row is no link."""
    used = layout.taken.union(weight_columns(table, layout))
    return {
        column.name or f"column {k + 1}": rough_values(column)
        for k, column in enumerate(table.columns)
        if k not in used and column.name not in attributes and _holds_values(column)
    }


def kinds_among_all_pairs(table: Table, layout: Layout, links: Links) -> np.ndarray | None:
    """If nearly every pair has one row, a column of a few words or of ticks, as their relations."""
    for k, column in enumerate(table.columns):
        if k not in layout.taken and 1 < len(column.values) <= min(_FEW_VALUES, len(table) / 2):
            values = rough_values(column)
            has_words = np.isnan(values).any() and not (values <= 0).any()
            if has_words and is_table_of_all_pairs(len(links.labels), links.pairs):
                return column.per_row([cell or "(blank)" for cell in column.values], object)
    return None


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
                advice = "A _ in {} ignores a column"
                raise OptionError(str(error), advice, Option("columns")) from None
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
        names = [weight] if weight else _ties_among_all_pairs(links)
        values = _values(links, names, "zero_weights")
        reason = f"{' and '.join(map(repr, names))} {'is' if len(names) == 1 else 'are all'} 0"
        links = _without(links, (values == 0).all(axis=0), reason, notes)
        if n_unknown := np.isnan(values).all(axis=0).sum():
            notes.append(f"Kept {n_unknown:,} rows whose {names[0]!r} is not known.")
    among_all_pairs = [] if choice else _ties_among_all_pairs(links)
    if among_all_pairs and not weight:
        Ambiguity(
            "Kept every row as a link, though nearly every pair has one, and many are 0 in "
            f"{name_some(among_all_pairs)}. Give {Option('zero_weights', 'drop')} to drop the rows "
            f"that are 0 in all of these, or in the one that {Option('columns')} makes the weight, "
            "w; or else 'keep'."
        ).add_to(notes)
        return links
    named = [name for name in _possible_ties(links, weight) if _zero_means_no_link(links, name)]
    for name in dict.fromkeys(named + among_all_pairs):
        zero = (links.values[name] == 0) & (links.pairs[:, 0] != links.pairs[:, 1])
        if zero.any() and not by_row:
            codes = pair_codes(len(links.labels), links.pairs, directed)
            zero &= ~np.isin(codes, codes[~zero])
        if zero.any():
            fault = f"{zero.sum():,} rows whose {name!r} is 0 or false"
            notes.append(_kept(fault, "zero_weights", name == weight))
    return links


def _ties_among_all_pairs(links: Links) -> list[str]:
    """If nearly every pair has a row, the values that are 0 for many, whatever their names."""
    values = {links.weight: links.values[links.weight]} if links.weight else links.values
    rows = links.pairs[:, 0] != links.pairs[:, 1]  # the zeros of a diagonal say nothing
    found = [name for name, x in values.items() if _has_many_zeros(x[rows]) and x[rows].any()]
    is_suspect = is_table_of_all_pairs if links.timed else joins_nearly_every_pair
    return found if found and is_suspect(len(links.labels), links.pairs) else []


def _zero_means_no_link(links: Links, name: str) -> bool:
    """Whether the name or the values of a weight or a tie say so, however sparse the network."""
    values = links.values[name]
    if links.is_unnamed:  # it may be a time or a row's number, which start at 0
        rises = len(values) > 2 and (np.diff(values) > 0).all()
        return (len(np.unique(values)) <= _FEW_VALUES and not rises) or _has_many_zeros(values)
    if name == links.weight or is_weight(name):
        return True
    if np.isin(values[~np.isnan(values)], (0, 1)).all():
        return is_tie(name)  # any other yes or no describes a link, as paved does a road
    return name == _weight_name(links) and _has_many_zeros(values)


def _has_many_zeros(values: np.ndarray) -> bool:
    return bool(np.count_nonzero(values == 0) >= max(2, _MANY_ZEROS * len(values)))


def handle_negative_weights(links: Links, choice: str | None, notes: list[str]) -> Links:
    """Drop or keep the rows of negative weight, as `choice` says; with none, keep them and warn."""
    if choice == "keep":
        return links
    weight = _weight_name(links)
    if choice == "drop":
        negative = _values(links, [weight], "negative_weights")[0] < 0
        links = _without(links, negative, f"{weight!r} is negative", notes)
    for name, values in _possible_ties(links, weight).items():
        n_negative = np.count_nonzero(values < 0)
        # A column that is negative throughout, such as a signal's strength, tells no links apart.
        is_named = name == links.weight or is_weight(name) or is_tie(name)
        if n_negative and (is_named or ((values > 0).any() and not describes_link(name))):
            fault = f"{n_negative:,} rows whose {name!r} is negative"
            notes.append(_kept(fault, "negative_weights", name == weight))
    return links


def _values(links: Links, names: list[str], option: str) -> np.ndarray:
    """The values of these names, of which the `option` needs at least one."""
    if not any(names):
        advice = "So {} does not apply. In a table, say which it is, as in {}"
        options = Option(option), Option("columns", "i j w")
        raise OptionError("no one column is the weight", advice, *options)
    return np.array([links.values[name] for name in names])


def _without(links: Links, rows: np.ndarray, reason: str, notes: list[str]) -> Links:
    notes.append(f"Dropped {rows.sum():,} rows whose {reason}; their nodes are kept.")
    return links.select(~rows)


def _kept(rows: str, option: str, is_the_weight: bool) -> Ambiguity:
    first = "" if is_the_weight else f"make that column the weight, w, in {Option('columns')} and "
    return Ambiguity(
        f"Kept {rows}, and their nodes copy each other like any others. If they are no links, "
        f"{first}give {Option(option, 'drop')}; if they are, {Option(option, 'keep')}."
    )


def _possible_ties(links: Links, weight: str) -> dict[str, np.ndarray]:
    """The weight and, unless it was stated, the other values whose names are those of ties."""
    others = [] if links.weight else filter(is_tie, links.values)
    return {name: links.values[name] for name in [weight, *others] if name}


def _weight_name(links: Links) -> str:
    """The stated weight, one that is so named, or the only value that a link has."""
    named = [name for name in links.attributes | links.marks if is_weight(name)]
    if links.weight or named:
        return links.weight or named[0]
    others = [name for name in links.values if may_be_weight(name) and not links.timed]
    numbers = [name for name in others if name in links.attributes]
    marks = [name for name in others if not numbers and not describes_link(name)]
    for possible in (numbers, list(filter(is_tie, links.values)), marks):
        if len(possible) == 1:
            return possible[0]
    return ""
