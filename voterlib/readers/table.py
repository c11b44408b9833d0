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
from voterlib.inputs.options import Option, OptionError

from . import source
from .ambiguities import Ambiguity
from .dates import CLOCK, DAY
from .headers import commented_header, find_header, has_only_words
from .names import named_ends, role_of
from .values import Column, Place, kind_of

Row = tuple[int, list[str]]  # a line number and its cells
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
# A cell between spaces: quoted text, a date with its time, a comment to the line's end, or a word.
_SPACED_CELL = re.compile(
    rf'"(?P<quoted>(?:[^"]|"")*)"(?!\S)|{DAY}\s{CLOCK}(?!\S)|(?P<comment>#\s.*)|\S+'
)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")
_SHEET_ERROR = re.compile(r"\s*#(N/A|NAME\?|[A-Z/0]+!)")  # a broken cell, not a comment
_IF_NO_COMMENTS = "If their first character is part of a label, give {}"
_NO_COMMENTS = Option("comments", "")
_SAMPLE_ROWS = 200  # that settle the delimiter and the width
_SAMPLE_CHARACTERS = 200_000  # that tell how much memory the cells will take
_MAX_TITLE_LINES = 10


@dataclass
class Table:
    """Columns of equal length; their names are empty if there was no header."""

    columns: list[Column]
    usual_decimal: str | None = "."  # None between semicolons, where commas are as usual
    konect: str = ""  # the kind of network that a KONECT file declares: sym, asym or bip

    def __len__(self) -> int:
        return len(self.columns[0].codes)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def has_names(self) -> bool:
        return any(self.names)

    def row(self, r: int) -> list[str]:
        return [column.cell(r) for column in self.columns]

    def select(self, rows: np.ndarray) -> "Table":
        return replace(self, columns=[column.select(rows) for column in self.columns])


def title(table: Table, k: int) -> str:
    """How messages refer to a column."""
    name, number = table.columns[k].name, k + 1
    if name:
        return f"column {name!r}"
    ending = {1: "st", 2: "nd", 3: "rd"}.get(number if number <= 20 else number % 10, "th")
    return f"{number}{ending} column"


def from_frame(frame: pd.DataFrame) -> Table:
    """A DataFrame's columns, as the text that a CSV file of it would hold."""
    source.check_limit(len(frame), source.MAX_ROWS, "rows")
    if frame.empty:
        raise ValueError("it has no rows")
    is_square = len(frame) == frame.shape[1] and set(frame.index) == set(frame.columns)
    if (
        is_square
        and not isinstance(frame.columns, pd.RangeIndex)
        and list(frame) != [*range(len(frame))]
    ):
        # A matrix with labels: its index becomes the first column, as in a file.
        frame = frame.rename(columns=str).rename_axis(index="").reset_index()
    columns = []
    for name, cells in frame.items():
        if cells.dtype.kind == "m":  # durations
            cells = cells.dt.total_seconds()
        codes, values = pd.factorize(cells)
        texts = [*map(label_of, values), ""]  # a missing value has the code -1
        column = Column.of(np.array(texts, object)[codes], lambda r: Place("row", frame.index[r]))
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
    too_long = re.search(r"^.{100000}", text, re.MULTILINE)
    if too_long:
        line = text.count("\n", 0, too_long.start()) + 1
        raise ValueError(f"too large: line {line} is beyond the limit of 100,000 characters")
    if len(text) > _SAMPLE_CHARACTERS:
        source.require_memory(_bytes_to_read(text, delimiter, comments))
    lines = text.split("\n")
    delimiter = delimiter or _find_delimiter(lines, comments)

    # The first rows tell the width, and where the table starts.
    comment_lines: list[int] = []
    rows = _rows(lines, delimiter, comments, comment_lines)
    sample = [(line, [cell.strip() for cell in row]) for line, row in islice(rows, _SAMPLE_ROWS)]
    if not sample and comment_lines:
        raise OptionError("it has no rows but comments", _IF_NO_COMMENTS, _NO_COMMENTS)
    if not sample:
        raise ValueError("it has no rows")
    notes.append(f"Columns are separated by {_DELIMITERS.get(delimiter, repr(delimiter))}.")
    width, _ = _usual_width(sample)
    source.check_limit(width * len(lines), source.MAX_CELLS, "cells", "it has about")
    sample = _below_title(sample, width, notes)
    top_line, top = sample[0][0], _padded_header(sample, width)
    sample[0] = top_line, top

    try:
        columns = _columns(chain(sample, rows), width, max(_used_width(row) for _, row in sample))
    except ValueError:
        if not needed:
            raise
        rows = _rows(lines, delimiter, comments, [])
        shortened = ((line, row[:needed]) for line, row in rows if line >= top_line)
        columns, top = _columns(shortened, needed, needed), top[:needed]
        notes.append(_uneven_rows_note(needed, delimiter))

    names, body = find_header(top_line, top, columns, header, wanted, notes)
    if names is None:
        above = [lines[line - 1] for line in comment_lines if line < top_line]
        names = commented_header(above, delimiter, len(columns))
    elif len(body[0].codes):
        columns = body
    elif any(line > top_line for line in comment_lines):
        raise OptionError("it has only comments below the header", _IF_NO_COMMENTS, _NO_COMMENTS)
    else:
        raise OptionError("it has no rows below the header", "See {}", Option("header"))
    for column, name in zip(columns, names, strict=False):
        column.name = name
    _check_comments([(k, lines[k - 1].strip()) for k in comment_lines], columns, delimiter, notes)
    konect = re.match(r"\s*%\s*(sym|asym|bip)\s", text)
    return Table(columns, None if delimiter == ";" else ".", konect[1] if konect else "")


def _bytes_to_read(text: str, delimiter: str | None, comments: str) -> int:
    """About the most memory that reading this table takes, going by the width of its first rows."""
    lines, sample = text[:_SAMPLE_CHARACTERS].split("\n"), list[Row]()
    with suppress(ValueError):  # bad quotes are reported when the rows are read
        rows = _rows(lines, delimiter or _find_delimiter(lines, comments), comments, [])
        sample.extend(islice(rows, _SAMPLE_ROWS))
    width, _ = _usual_width(sample)
    n_rows = text.count("\n") - text.count("\n\n")
    # The factors are measured. Python shares strings of one character, so short cells take less.
    for_cells = min(110 * width * n_rows, source.BYTES_PER_CHARACTER * len(text))
    return for_cells + 80 * n_rows + 2 * len(text)


def _rows(
    lines: list[str], delimiter: str, comments: str, comment_lines: list[int]
) -> Iterator[Row]:
    """The rows that hold something. The line numbers of comments are added to `comment_lines`."""
    numbered = enumerate(lines, 1)
    comment_marks, blanks = tuple(comments), f' \t\xa0"{delimiter}'
    for number, line in numbered:
        if not line.strip(blanks) or line.isspace():
            continue
        if line.lstrip().startswith(comment_marks) and not _SHEET_ERROR.match(line):
            comment_lines.append(number)
        elif delimiter == " ":
            yield number, _split_at_spaces(line, comments)
        elif '"' not in line:
            yield number, line.split(delimiter)
        else:  # a quoted cell may go on over the next lines
            more = chain([line.rstrip(" ") + "\n"], (line + "\n" for _, line in numbered))
            try:
                reader = csv.reader(more, delimiter=delimiter, skipinitialspace=True, strict=True)
                yield number, next(reader)
            except csv.Error as error:
                raise ValueError(f"line {number}: its quotes do not pair up ({error})") from None


def _split_at_spaces(line: str, comments: str) -> list[str]:
    if '"' not in line and ":" not in line and "#" not in line:
        return line.split()  # the common case, faster
    cells = []
    for cell in _SPACED_CELL.finditer(line):
        if cell["quoted"]:
            cells.append(cell["quoted"].replace('""', '"'))
        elif not (cell["comment"] and "#" in comments):
            cells.append(cell[0].strip())
    return cells


def _used_width(row: list[str]) -> int:
    """The number of cells up to the last that is not blank."""
    return max((k + 1 for k, cell in enumerate(row) if cell.strip()), default=0)


def _usual_width(rows: list[Row]) -> tuple[int, int]:
    """The most common width above one, and how many rows have it."""
    widths = Counter(len(row) for _, row in rows if len(row) > 1)
    return widths.most_common(1)[0] if widths else (1, 0)


def _find_delimiter(lines: list[str], comments: str) -> str:
    """The first of `_DELIMITERS` that splits most rows. Spaces are the last resort."""
    samples: dict[str, list[Row]] = {}
    for delimiter in _DELIMITERS:
        samples[delimiter] = []
        with suppress(ValueError):  # bad quotes are reported once the delimiter is known
            samples[delimiter].extend(islice(_rows(lines, delimiter, comments, []), _SAMPLE_ROWS))
    spaced = samples.pop(" ")
    if _are_commas_decimal(spaced):
        del samples[","]
    if _mixes_tabs_and_spaces(samples["\t"]):
        del samples["\t"]
    n_split = {key: sum(_used_width(row) > 1 for _, row in rows) for key, rows in samples.items()}
    # All that split nine rows in ten tie, so that a title does not decide.
    best = max(n_split, key=lambda key: min(n_split[key], 0.9 * len(spaced)))
    _, n_split_by_spaces = _usual_width(spaced)
    is_enough = 2 * n_split[best] >= len(spaced) or n_split[best] > n_split_by_spaces
    return best if n_split[best] and is_enough else " "


def _are_commas_decimal(spaced: list[Row]) -> bool:
    """Whether spaces give three or more columns, with commas only in numbers such as 1,5."""
    cells = [cell for _, row in spaced[len(spaced) // 2 :] for cell in row]  # below any header
    with_comma = [cell for cell in cells if "," in cell and " " not in cell]
    return _usual_width(spaced)[0] > 2 and all(map(_DECIMAL_COMMA.fullmatch, with_comma))


def _mixes_tabs_and_spaces(tabbed: list[Row]) -> bool:
    """Whether splitting at tabs mostly leaves several numbers in a cell, as in KONECT's files."""
    cells = [cell for _, row in tabbed for cell in row if re.fullmatch(r"\d+( +[\d.]+)+ *", cell)]
    return 2 * sum(kind_of(cell.strip()) == "text" for cell in cells) > len(tabbed)


def _below_title(sample: list[Row], width: int, notes: list[str]) -> list[Row]:
    """Drop the leading rows that have another shape than the table, or stand above its header."""
    n_above_header = 0
    for k, (_, row) in enumerate(sample[:_MAX_TITLE_LINES]):
        if {"i", "j"} <= set(map(role_of, row)):
            n_above_header = k if has_only_words(row) else 0
            break

    for k, (line, row) in enumerate(sample):
        is_header = named_ends(row) and _used_width(row) <= width
        starts_with_node = row[0] and any(row[0] in later for _, later in sample[k + 1 :])
        if k in (_MAX_TITLE_LINES, len(sample) - 1) or is_header or starts_with_node:
            break
        filled = [cell for cell in row if cell]
        fits_table = len(filled) > 1 and _used_width(row) <= width <= len(row)
        starts_with_text = bool(filled) and kind_of(filled[0]) == "text"
        if k >= n_above_header and (fits_table or not starts_with_text):
            break
        notes.append(f"Line {line} was skipped as a title: {' '.join(filled)[:60]!r}.")
    return sample[k:]


def _padded_header(sample: list[Row], width: int) -> list[str]:
    """The first row, with blank names added if it is a header that is short of the `width`."""
    top = sample[0][1]
    if len(top) == width - 1:
        # R writes no name above its row names: 1, 2, ... in a table, or the labels of a matrix.
        row_names = [row[0] for _, row in sample[1:3] if _used_width(row) == width]
        if (named_ends(top) and row_names == ["1", "2"]) or row_names == top[:2]:
            return ["", *top]
    rest_is_blank = len(sample) > 1 and all(_used_width(row) <= len(top) for _, row in sample)
    if named_ends(top) and rest_is_blank:
        return top + [""] * (width - len(top))
    return top


def _uneven_rows_note(needed: int, delimiter: str) -> str:
    note = f"Rows differ in length, and only their first {needed} cells were read."
    if delimiter == "\t":  # which labels hardly ever hold
        return note
    return Ambiguity(
        f"{note} That is wrong if a label holds the delimiter, or a cell is missing: "
        f"see {Option('delimiter')}."
    )


def _columns(rows: Iterator[Row], width: int, used: int) -> list[Column]:
    """Gather the rows. Beyond the `used` columns, empty cells may come and go."""
    cells: list[str] = []
    lines = array("q")
    for line, row in rows:
        if len(row) != width or width < 2:
            if width < 2 or len(row) < min(used, width) or _used_width(row) > width:
                raise OptionError(
                    f"line {line}: expected {max(width, 2)} fields, found {len(row)} in "
                    f"{' '.join(row)[:60]!r}",
                    "If the row is right, see {} and {}, or name the leading columns, as in {}. An "
                    "adjacency list, with a node and all its neighbours in a row, is not read",
                    *(Option("delimiter"), Option("skip"), Option("columns", "i j")),
                )
            row = (row + [""] * width)[:width]
        cells += row
        lines.append(line)
    return [Column.of(cells[k::width], lambda r: Place("line", lines[r])) for k in range(width)]


def _check_comments(
    comments: list[tuple[int, str]], columns: list[Column], delimiter: str, notes: list[str]
) -> None:
    """Note the comments that are shaped like rows, and refuse if labels start as they do (#tag)."""
    separator = None if delimiter == " " else delimiter
    like_rows = [
        (line, text)
        for line, text in comments
        if text[1:2].isalnum() and len(text.split(separator)) == len(columns)
    ]
    if not like_rows:
        return
    line, text = like_rows[0]
    labels = [cell for column in columns[:2] for cell in column.values] + text.split(separator)[1:2]
    if any(label.strip().startswith(text[0]) for label in labels):
        cause = f"line {line} may be a comment or a link, since labels start with {text[0]!r}"
        raise OptionError(cause, "Give {} to read such lines", _NO_COMMENTS)
    notes.append(
        f"Skipped as comments {len(like_rows):,} lines that are shaped like rows, first line "
        f"{line}; {_NO_COMMENTS} reads them."
    )
