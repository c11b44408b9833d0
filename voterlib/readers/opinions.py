"""Initial opinions as a user types them: a chance, a list, or a file of labels and opinions."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from voterlib.inputs.labels import as_seen, name_some
from voterlib.inputs.options import Option, OptionError

from .layout import join
from .names import words_of
from .nodes import plain_number
from .source import name_in_errors, not_unicode, read_text
from .table import Table, from_text
from .values import NUMERIC, Column, count_equal_rows, kind_of

_TRUTH = {"true": "1", "false": "0"}
_MAX_HEADER_ROWS = 2
_EXPECTED_SHAPE = (
    "Opinions are read from a table of two columns: a node's label, and 0, 1, 2 and so on. "
    "A wider table needs a header that names one column opinion"
)


def parse_initial(
    text: str, labels: Sequence[Any], reading: dict[str, Any]
) -> tuple[float | list[int], list[str]]:
    """The value of `initial` for a chance, "0,1,1", "distinct" or a file's name; and notes on it.

    `reading` holds the options with which the network was read.
    """
    if text == "distinct":
        return list(range(len(labels))), []
    with suppress(ValueError):
        if "," in text:
            return [int(opinion) for opinion in text.split(",")], []
        return float(text), []
    path = Path(os.path.expanduser(text))
    if not os.path.isfile(path):
        raise FileNotFoundError(
            f"{Option('initial', in_python='initial')} must be a chance such as 0.5, opinions such "
            "as 0,1,1, the word distinct, or a file of labels and opinions, but there is no file "
            f"{path.name!r} in the folder {path.absolute().parent}"
        )
    with name_in_errors(path.name):
        return _read_opinions(path, [str(label) for label in labels], reading)


def _read_opinions(
    path: Path, labels: list[str], reading: dict[str, Any]
) -> tuple[list[int], list[str]]:
    nodes = set(labels)
    if len(nodes) < len(labels):
        raise ValueError("some nodes' labels are spelt alike, so a file cannot tell them apart")
    people, opinions = _two_columns(_read_table(path, nodes, reading.get("encoding")), nodes)
    spellings = _as_the_network_spells(people.labels(), nodes)
    given: dict[str, int] = {}
    for row, opinion in enumerate(_whole_numbers(opinions)):
        label = spellings[people.codes[row]]
        if given.setdefault(label, opinion) != opinion:
            raise ValueError(f"{people.place(row)} gives {label!r} a second opinion")

    missing = [label for label in labels if label not in given]
    unknown = [label for label in given if label not in nodes]
    faults = []
    if missing:
        faults.append(f"it has no opinion for {name_some(missing)}")
    # Those outside the largest component are no nodes. A misspelt node still shows, as missing.
    if unknown and (missing or not reading.get("largest_component")):
        faults.append(f"the network has no node {name_some(unknown)}")
    if faults:
        raise ValueError(", and ".join(faults))
    notes = [f"{path.name}: the opinions of {len(labels):,} nodes."]
    if unknown:
        notes.append(f"Left out {name_some(unknown)}: not in the largest component.")
    return [given[label] for label in labels], notes


def _as_the_network_spells(given: list[str], nodes: set[str]) -> list[str]:
    """The node that each label stands for, which may spell a number, space or accent otherwise."""
    node_of = {as_seen(node): node for node in sorted(nodes)} | {node: node for node in nodes}
    return [node_of.get(x) or node_of.get(plain_number(x) or as_seen(x), x) for x in given]


def _read_table(path: Path, nodes: set[str], encoding: str | None) -> Table:
    """All rows, any header included. The network's code page holds if the file is not Unicode."""
    comments = "".join(set("#%") - {label[:1] for label in nodes})
    notes: list[str] = []
    try:
        text = read_text(path, None, notes)
        if encoding and not_unicode() in notes:
            text = read_text(path, encoding, notes)
        return from_text(
            text, delimiter=None, header=False, comments=comments, wanted=(), notes=notes
        )
    except ValueError as error:
        # The options that the advice names are those of the network's file, so leave it out.
        cause = error.cause if isinstance(error, OptionError) else error
        raise ValueError(f"{cause}. {_EXPECTED_SHAPE}") from None


def _two_columns(table: Table, nodes: set[str]) -> tuple[Column, Column]:
    """The labels and the opinions, wherever they stand, without a header."""
    filled = [k for k, column in enumerate(table.columns) if column.kind != "empty"]
    top = table.row(0)
    named = [k for k in filled if top[k] not in nodes and "opinion" in words_of(top[k])]
    if len(filled) > 2 and not top[filled[0]]:  # pandas and R write the rows' names under no name
        has_labels = any(nodes <= table.columns[k].distinct for k in filled[1:] if k not in named)
        if has_labels or not named:
            filled = filled[1:]
    if len(filled) < 2 or (len(filled) > 2 and len(named) != 1):
        raise ValueError(f"it has {len(filled)} column(s). {_EXPECTED_SHAPE}")
    if len(named) == 1:
        opinions = table.columns[named[0]]
        people = _people(table, [k for k in filled if k not in named], nodes)
    else:
        columns = [table.columns[k] for k in filled]
        people, opinions = sorted(columns, key=lambda column: -len(column.distinct & nodes))
    start = 0
    while start < min(len(table), _MAX_HEADER_ROWS) and _is_header(people, opinions, start, nodes):
        start += 1
    body = np.arange(start, len(table))
    return people.select(body), opinions.select(body)


def _people(table: Table, positions: list[int], nodes: set[str]) -> Column:
    """The column that names the most nodes, or two that do when joined as `columns` joins them."""
    candidates = [table.columns[k] for k in positions]
    is_one_enough = any(nodes <= column.distinct for column in candidates)
    if not is_one_enough and all(" " in label for label in nodes):
        first_words = {label.split(" ")[0] for label in nodes}
        firsts = [k for k in positions if not first_words.isdisjoint(table.columns[k].distinct)]
        candidates += [join(table, [a, b]) for a in firsts for b in positions if a != b]
    best = max(candidates, key=lambda column: len(column.distinct & nodes))
    for other in candidates:
        names_all_nodes = nodes <= other.distinct and other is not best
        if (
            names_all_nodes and count_equal_rows(best, other) < len(table) - 1
        ):  # their names differ anyway
            names = " and ".join(repr(column.cell(0)) for column in (best, other))
            raise ValueError(f"both {names} may hold the nodes' labels: delete one of them")
    return best


def _is_header(people: Column, opinions: Column, row: int, nodes: set[str]) -> bool:
    """Whether the row has a word for an opinion, and is not the only row of a node."""
    label, opinion = people.cell(row), opinions.cell(row)
    if label in nodes and np.count_nonzero(people.codes == people.codes[row]) == 1:
        return False
    is_from_pandas = opinion == "0" and label in ("", "index")  # a Series without a name
    return is_from_pandas or not (kind_of(opinion) in NUMERIC or opinion.lower() in _TRUTH)


def _whole_numbers(column: Column) -> list[int]:
    cells = [_TRUTH.get(cell.lower(), cell) for cell in column.values]
    cells = [re.sub(r"[.,]0{1,2}$", "", plain_number(cell) or cell) for cell in cells]
    bad = [not re.fullmatch("[0-9]{1,9}", cell) for cell in cells]
    if any(bad):
        column.refuse(bad, "is no opinion: they are whole numbers, 0, 1, 2 and so on")
    return [int(cells[code]) for code in column.codes]
