"""From text or a DataFrame to columns: delimiter, comments, title and header.

Rows are split with the csv module, because pandas pads short rows and loses line numbers.
"""

import csv
import re
from array import array
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np
import pandas as pd

from voterlib.inputs.labels import label_of

from . import source
from .doubts import Doubt
from .headers import commented_header, is_header, is_wordy, names_from_two_rows
from .names import named_ends, role_of
from .values import CLOCK, DAY, Column, kind_of

Row = tuple[int, list[str]]  # a line number and its cells
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_SPACED = re.compile(rf'"(?P<quoted>(?:[^"]|"")*)"(?!\S)|{DAY}\s{CLOCK}(?!\S)|(?P<end>#\s.*)|\S+')
_COMMA = r"[-+]?\d+,\d+([eE][-+]?\d+)?"
_SHEET_ERROR = re.compile(r"\s*#(N/A|NAME\?|[A-Z/0]+!)")  # a broken cell, not a comment
_SHIFTED = ". That is wrong if a label holds the delimiter, or a cell is missing: see delimiter=."
_IF_NO_COMMENTS = "If their first character is part of a label, give comments=''"
_SAMPLE = 200  # rows that settle the delimiter and the width
_TITLES = 10  # most lines of title


@dataclass
class Table:
    """Columns of equal length; their names are empty if there was no header."""

    columns: list[Column]
    usual_decimal: str | None = "."
    konect: str = ""  # the kind of network that a KONECT file declares: sym, asym or bip

    def __len__(self) -> int:
        return len(self.columns[0].codes)

    def row(self, r: int) -> list[str]:
        return [column.values[column.codes[r]] for column in self.columns]

    def select(self, rows: np.ndarray) -> "Table":
        return replace(self, columns=[column.select(rows) for column in self.columns])


def title(table: Table, k: int) -> str:
    """How messages refer to a column."""
    ending = {1: "st", 2: "nd", 3: "rd"}.get(k + 1 if k < 20 else (k + 1) % 10, "th")
    name = table.columns[k].name
    return f"column {name!r}" if name else f"{k + 1}{ending} column"


def from_frame(frame: pd.DataFrame) -> Table:
    """A DataFrame's columns, as the text that a CSV file of it would hold."""
    source.check_limit(len(frame), source.MAX_ROWS, "rows")
    if frame.empty:
        raise ValueError("it has no rows")
    columns = []
    square = len(frame) == frame.shape[1] and set(frame.index) == set(frame.columns)
    if (
        square
        and not isinstance(frame.columns, pd.RangeIndex)
        and list(frame) != [*range(len(frame))]
    ):
        frame = frame.rename(columns=str).rename_axis(index="").reset_index()  # a labelled matrix
    for name, cells in frame.items():
        if cells.dtype.kind == "m":
            cells = cells.dt.total_seconds()
        codes, values = pd.factorize(cells)
        typed = [label_of(value) for value in values]
        column = Column.of(np.array([*typed, ""], object)[codes], lambda r: f"row {frame.index[r]}")
        column.name = name if isinstance(name, str) else ""
        columns.append(column)
    return Table(columns)


def from_text(
    text: str,
    delimiter: str | None,
    header: bool | None,
    comments: str,
    wanted: Collection[str],
    notes: list[str],
    needed: int = 0,
) -> Table:
    """Split text into columns. A row that holds the `wanted` names is the header.

    If only the first `needed` columns matter, the rows may differ in length beyond them.
    """
    if long := re.search(r"^.{100000}", text, re.MULTILINE):
        line = text.count("\n", 0, long.start()) + 1
        raise ValueError(f"too large: line {line} is beyond the limit of 100,000 characters")
    lines = text.split("\n")
    delimiter = delimiter or _find_delimiter(lines, comments)
    remarks: list[int] = []
    rows = _rows(lines, delimiter, comments, remarks)
    sample = [(line, [cell.strip() for cell in row]) for line, row in islice(rows, _SAMPLE)]
    if not sample and remarks:
        raise ValueError(f"it has no rows but comments. {_IF_NO_COMMENTS}")
    if not sample:
        raise ValueError("it has no rows")
    notes.append(f"Columns are separated by {_DELIMITERS.get(delimiter, repr(delimiter))}.")
    width = _usual_width(sample)[0]
    source.check_limit(width * len(lines), source.MAX_CELLS, "cells", "it has about")
    sample = _below_title(sample, width, notes)
    top_line, top = sample[0]
    firsts = [row[0] for _, row in sample[1:3] if _used(row) == width]
    if len(top) == width - 1 and (named_ends(top) and firsts == ["1", "2"] or firsts == top[:2]):
        top.insert(0, "")  # R writes no name above its row names
    elif named_ends(top) and len(sample) > 1 and _used(top) <= min(len(top), width):
        top += [""] * (width - len(top)) * all(_used(row) <= len(top) for _, row in sample)

    try:
        columns = _columns(chain(sample, rows), width, max(_used(row) for _, row in sample))
    except ValueError:
        if not needed:
            raise
        whole = (row for row in _rows(lines, delimiter, comments, []) if row[0] >= top_line)
        columns = _columns(((line, row[:needed]) for line, row in whole), needed, needed)
        width, top = needed, top[:needed]
        uneven = f"Rows differ in length, and only their first {needed} cells were read"
        notes.append(f"{uneven}." if delimiter == "\t" else Doubt(uneven + _SHIFTED))
    body = [column.select(np.arange(1, len(column.codes))) for column in columns]
    skipped = [(k, lines[k - 1].strip()) for k in remarks]
    names = None if header is False else names_from_two_rows(top, body, bool(header), notes)
    if names:
        header, top = True, names
        columns, body = body, [c.select(np.arange(1, len(c.codes))) for c in body]
    if header is None:
        offered = {part.strip() for cell in top for part in cell.split("+")}
        header = bool(wanted and set(wanted) <= offered) or is_header(top_line, top, body, notes)
    if header:
        notes.append(f"Line {top_line} is the header.")
        again = np.logical_and.reduce([column.codes == column.codes[0] for column in columns])
        if again.all() and any(line > top_line for line in remarks):
            raise ValueError(f"it has only comments below the header. {_IF_NO_COMMENTS}")
        if again.all():
            raise ValueError("it has no rows below the header (see header=)")
        if again.sum() > 1:
            notes.append(f"Skipped {again.sum() - 1:,} repeats of the header.")
            body = [column.select(np.flatnonzero(~again)) for column in columns]
        columns = body
    else:
        top = commented_header([lines[k - 1] for k in remarks if k < top_line], delimiter, width)
    for column, name in zip(columns, top, strict=False):
        column.name = name
    _check_comments(skipped, columns, delimiter, notes)
    konect = re.match(r"\s*%\s*(sym|asym|bip)\s", text)
    return Table(columns, None if delimiter == ";" else ".", konect[1] if konect else "")


def _rows(lines: list[str], delimiter: str, comments: str, remarks: list[int]) -> Iterator[Row]:
    """The rows that hold something. The line numbers of comments are added to `remarks`."""
    numbered, marks, blank = enumerate(lines, 1), tuple(comments), f' \t\xa0"{delimiter}'
    for number, line in numbered:
        if not line.strip(blank) or line.isspace():
            continue
        if line.lstrip().startswith(marks) and not _SHEET_ERROR.match(line):
            remarks.append(number)
        elif delimiter == " " and ('"' in line or ":" in line or "#" in line):
            cells = [cell for cell in _SPACED.finditer(line) if not (cell["end"] and "#" in marks)]
            yield number, [(c["quoted"] or "").replace('""', '"') or c[0].strip() for c in cells]
        elif delimiter == " " or '"' not in line:
            yield number, line.split(None if delimiter == " " else delimiter)
        else:  # a quoted cell may go on over the next lines
            more = chain([line.rstrip(" ") + "\n"], (line + "\n" for _, line in numbered))
            try:
                reader = csv.reader(more, delimiter=delimiter, skipinitialspace=True, strict=True)
                yield number, next(reader)
            except csv.Error as error:
                raise ValueError(f"line {number}: its quotes do not pair up ({error})") from None


def _used(row: list[str]) -> int:
    return max((k + 1 for k, cell in enumerate(row) if cell.strip()), default=0)


def _usual_width(rows: list[Row]) -> tuple[int, int]:
    """The most common width above one, and how many rows have it."""
    widths = Counter(len(row) for _, row in rows if len(row) > 1)
    return widths.most_common(1)[0] if widths else (1, 0)


def _find_delimiter(lines: list[str], comments: str) -> str:
    """The first delimiter that splits most rows, unless it only cuts through spaced numbers."""
    samples: dict[str, list[Row]] = {}
    for delimiter in _DELIMITERS:
        samples[delimiter] = []
        with suppress(ValueError):  # bad quotes are reported once the delimiter is known
            samples[delimiter].extend(islice(_rows(lines, delimiter, comments, []), _SAMPLE))
    spaced = samples.pop(" ")
    commas = [c for _, row in spaced[len(spaced) // 2 :] for c in row if "," in c and " " not in c]
    if _usual_width(spaced)[0] > 2 and all(re.fullmatch(_COMMA, w) for w in commas):
        del samples[","]
    tabbed = [row for _, row in samples["\t"]]
    mixed = [c for row in tabbed for c in row if re.fullmatch(r"\d+( +[\d.]+)+ *", c)]
    if 2 * sum(kind_of(cell.strip()) == "text" for cell in mixed) > len(tabbed):
        del samples["\t"]  # KONECT mixes tabs and spaces
    split = {key: sum(_used(row) > 1 for _, row in rows) for key, rows in samples.items()}
    best = max(split, key=lambda key: min(split[key], 0.9 * len(spaced)))
    enough = 2 * split[best] >= len(spaced) or _usual_width(spaced)[1] < split[best]
    return best if split[best] and enough else " "


def _below_title(sample: list[Row], width: int, notes: list[str]) -> list[Row]:
    """Drop the leading rows that have another shape than the table, or stand above its header."""
    heads = [k for k, (_, row) in enumerate(sample[:_TITLES]) if {"i", "j"} <= {*map(role_of, row)}]
    for k, (line, row) in enumerate(sample):
        filled = [cell for cell in row if cell]
        fits = len(filled) > 1 and (len(row) == width or _used(row) <= width < len(row))
        above_header = bool(heads) and k < heads[0] and is_wordy(sample[heads[0]][1])
        if k == _TITLES or k == len(sample) - 1 or named_ends(row) and _used(row) <= width:
            break
        known = any(row[0] in later for _, later in sample[k + 1 :]) and row[0]
        if known or not above_header and (fits or "text" not in map(kind_of, filled[:1])):
            break
        notes.append(f"Line {line} was skipped as a title: {' '.join(filled)[:60]!r}.")
    return sample[k:]


def _columns(rows: Iterator[Row], width: int, used: int) -> list[Column]:
    """Gather the rows. Beyond the `used` columns, empty cells may come and go."""
    cells: list[str] = []
    lines = array("q")
    for line, row in rows:
        if len(row) != width or width < 2:
            if width < 2 or len(row) < min(used, width) or _used(row) > width:
                raise ValueError(
                    f"line {line}: expected {max(width, 2)} fields, found {len(row)} in "
                    f"{' '.join(row)[:60]!r}. If the row is right, see delimiter= and skip=, or "
                    "name the leading columns, as in columns='i j'. An adjacency list, with a "
                    "node and all its neighbours in a row, is not read"
                )
            row = (row + [""] * width)[:width]
        cells += row
        lines.append(line)
    return [Column.of(cells[k::width], lambda r: f"line {lines[r]}") for k in range(width)]


def _check_comments(
    remarks: list[tuple[int, str]], columns: list[Column], delimiter: str, notes: list[str]
) -> None:
    """Speak up about comments that may be rows with a label such as #physics."""
    gap = None if delimiter == " " else delimiter
    rows = [(k, text) for k, text in remarks if text[1:2].isalnum()]
    rows = [(k, text) for k, text in rows if len(text.split(gap)) == len(columns)]
    if rows:
        line, text = rows[0]
        labels = [cell for column in columns[:2] for cell in column.values] + text.split(gap)[1:2]
        if any(label.strip().startswith(text[0]) for label in labels):
            raise ValueError(
                f"line {line} may be a comment or a link, since labels start with {text[0]!r}: "
                "give comments='' to read such lines"
            )
        notes.append(
            f"Skipped as comments {len(rows):,} lines that are shaped like rows, first line "
            f"{line}; comments='' reads them."
        )
