"""A column of text cells, and its reading as labels, numbers or times."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from voterlib.inputs.options import Option, OptionError
from voterlib.inputs.reading_warning import MISSING_VALUES as MISSING_VALUES

from .ambiguities import Ambiguity
from .dates import CLOCK, COMPACT_DATE, DATE, DATE_IN_WORDS, ZONE_NAME, to_seconds
from .dates import DAY as DAY  # released under this module's name

_MINUS = "\N{MINUS SIGN}"


def _number_pattern(decimal_mark: str, thousands_mark: str) -> re.Pattern[str]:
    separator = rf"[{thousands_mark} '’\xa0\u202f]"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{separator}\d{{3}})+)"
    digits = rf"(?:{whole}(?:[{decimal_mark}]\d*)?|[{decimal_mark}]\d+)"
    return re.compile(rf"[-+{_MINUS}]?{digits}(?:[eE][-+]?\d+)?", re.ASCII)


NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}  # by decimal mark
NUMERIC = ("whole", "fraction", "stamp")  # the kinds of cell that are numbers
_SAMPLE_ROWS = 500  # that tell the kind of a column


def kind_of(cell: str) -> str:
    """What a cell holds: "whole", "fraction", "stamp", "date", "clock", "text" or "empty".

    A stamp is a number of the size of a Unix time between 1985 and 2103, in seconds, milliseconds,
    microseconds or nanoseconds. A clock is a time of day without a date.
    """
    for mark, pattern in NUMBER.items():
        if pattern.fullmatch(cell):
            value = _to_float(cell, mark)
            if any(5e8 < value / unit < 4.2e9 for unit in (1, 1e3, 1e6, 1e9)):
                return "stamp"
            return "whole" if value.is_integer() else "fraction"
    if DATE.fullmatch(cell) or DATE_IN_WORDS.fullmatch(cell) or COMPACT_DATE.fullmatch(cell):
        return "date"
    if re.fullmatch(CLOCK, cell):
        return "clock"
    return "text" if cell else "empty"


def _to_float(cell: str, mark: str) -> float:
    return float(re.sub(rf"[^-+\deE{mark}]", "", cell.replace(_MINUS, "-")).replace(",", "."))


@dataclass(frozen=True)
class Place:
    """Where a row is."""

    unit: str  # "line" in a file, and "row" in a DataFrame
    number: Any  # the line's number, or the row's index

    def __str__(self) -> str:
        return f"{self.unit} {self.number}"


@dataclass
class Column:
    """Row r holds the text `values[codes[r]]`, so each distinct cell is parsed once."""

    codes: np.ndarray
    values: list[str]
    place: Callable[[int], Place]  # where a row is
    name: str = ""
    parts: tuple[int, ...] = ()  # the positions of the columns that were joined into this one

    @classmethod
    def of(cls, cells: Sequence[str] | np.ndarray, place: Callable[[int], Place]) -> "Column":
        """Index the cells, without the spaces around them."""
        codes, typed = pd.factorize(np.asarray(cells, dtype=object))
        stripped = [cell.strip() for cell in typed]
        if stripped == typed.tolist():
            return cls(codes, stripped, place)
        merged, values = pd.factorize(np.array(stripped, dtype=object))
        return cls(merged[codes], values.tolist(), place)

    @cached_property
    def kind(self) -> str:
        """The kind of most cells, so that one broken cell does not change the layout."""
        sample = self.codes[:: len(self.codes) // _SAMPLE_ROWS + 1]
        count = Counter(kind_of(self.values[code]) for code in sample if self.values[code])
        numbers = sum(count[kind] for kind in NUMERIC)
        if numbers and 2 * numbers >= count.total():
            if count["stamp"] > 0.9 * numbers:
                return "stamp"
            return "fraction" if count["fraction"] > 0.1 * numbers else "whole"
        return max(("empty", "date", "clock", "text"), key=lambda kind: count[kind])

    @cached_property
    def distinct(self) -> frozenset[str]:
        return frozenset(self.values)

    @cached_property
    def floats(self) -> np.ndarray:
        """One number a row, or NaN, for guessing a layout. `numbers` is the strict reading."""
        cells = [cell.replace(",", ".").replace(_MINUS, "-") for cell in self.values]
        numbers = pd.to_numeric(pd.Series(cells, dtype=object), errors="coerce").to_numpy(float)
        return np.where(np.isfinite(numbers), numbers, np.nan)[self.codes]

    def cell(self, row: int) -> str:
        return self.values[self.codes[row]]

    def per_row(self, per_value: Sequence[Any], dtype: type | None = None) -> np.ndarray:
        """Spread something that is known for each of `values` over the rows."""
        return np.array(per_value, dtype=dtype)[self.codes]

    def without_first_row(self) -> "Column":
        return self.select(np.arange(1, len(self.codes)))

    def select(self, rows: np.ndarray) -> "Column":
        codes, kept = pd.factorize(self.codes[rows])
        values = np.array(self.values, dtype=object)[kept].tolist()
        return Column(codes, values, lambda r: self.place(rows[r]), self.name, self.parts)

    def refuse(self, bad: Any, problem: str, advice: str = "", *options: Option) -> NoReturn:
        """Raise for the first row whose value is marked in `bad`."""
        row = int(np.argmax(self.per_row(bad, bool)))
        cell = self.cell(row)
        shown = repr(cell[:60]) if cell else "an empty cell"
        cause = f"{self.place(row)}: {shown} {problem}"
        raise OptionError(cause, advice, *options) if options else ValueError(cause)

    def refuse_as_time(self, bad: Any) -> NoReturn:
        """Raise for the first row whose value is marked in `bad`, and say if its zone is why."""
        problem = "is not a valid date or time"
        if re.search(rf":\d\d.*\b(?!GMT)({ZONE_NAME})\b", self.values[int(np.argmax(bad))]):
            problem += ": give its zone as an offset alone, such as -05:00, and not by name"
        self.refuse(bad, problem)

    def labels(self) -> list[str]:
        """The distinct cells, checked as node labels."""
        bad = [not cell or "\n" in cell for cell in self.values]
        if any(bad):
            self.refuse(bad, "is no node label")
        return self.values

    def numbers(self, decimal: str | None, usual: str | None, notes: list[str]) -> np.ndarray:
        """One float a row. Without `decimal`, the `usual` mark holds if every cell fits it."""
        mark = self._decimal_mark(decimal, usual)
        if mark == ",":
            notes.append("Numbers were read with decimal commas.")
        if mark == "." and not re.search(r"[^-+.\deE]", "".join(self.values)):
            numbers = np.array([float(cell) for cell in self.values])  # the common case, faster
        else:
            numbers = np.array([_to_float(cell, mark) for cell in self.values])
        if not np.isfinite(numbers).all():
            self.refuse(~np.isfinite(numbers), "is too large a number")
        return numbers[self.codes]

    def _decimal_mark(self, stated: str | None, usual: str | None) -> str:
        """The mark with which every cell is a number. Refuse if there is none, or a choice."""
        fits = {}
        for mark in stated or ".,":
            fits[mark] = np.array([bool(NUMBER[mark].fullmatch(cell)) for cell in self.values])
            if mark == usual and fits[mark].all() and "," not in "".join(self.values):
                break
        mark = max(fits, key=lambda mark: fits[mark].sum())
        if not fits[mark].all():
            self.refuse(~fits[mark], f"is not a number (with {Option('decimal', mark)})")
        if len(fits) == 2 and fits["."].all() and fits[","].all():
            has_mark = ["." in cell or "," in cell for cell in self.values]
            if any(has_mark):
                choices = Option("decimal", "."), Option("decimal", ",")
                self.refuse(has_mark, "is ambiguous", "Give {} or {}", *choices)
        return mark

    def is_dated(self) -> bool:
        """Whether the cells are dates or times of day; 20240131 counts if all are like it."""
        return self.kind in ("date", "clock") or all(map(COMPACT_DATE.fullmatch, self.values))

    def seconds(self, dayfirst: bool | None, notes: list[str]) -> np.ndarray:
        """One time a row, in seconds since 1970 (since midnight for bare times of day)."""
        if self.kind == "clock":
            notes.append("Times of day have no date, and were read as seconds of one day.")
            cells = [f"1970-01-01 {cell}" for cell in self.values]
        else:
            notes.append("Dates were read as seconds since 1970, in UTC unless they give a zone.")
            cells = self.values
        if dayfirst is None:
            dayfirst = self._day_comes_first(notes)
        seconds, yearless = to_seconds(cells, dayfirst)
        if np.isnan(seconds).any():
            self.refuse_as_time(np.isnan(seconds))
        if yearless.all():
            Ambiguity(
                "The dates give no year, and were read as lying within twelve months. "
                "If they do not, add the year to the file."
            ).add_to(notes)
        elif yearless.any():
            self.refuse(yearless, "gives no year, unlike other rows")
        return seconds[self.codes]

    def _day_comes_first(self, notes: list[str]) -> bool:
        """Tell 31/01/2024 from 01/31/2024 by the numbers above 12. Refuse if they do not tell."""
        first, second = np.zeros((2, len(self.values)), dtype=int)
        year_unclear = np.zeros(len(self.values), dtype=bool)
        for k, cell in enumerate(self.values):
            date = None if cell[:4].isdigit() else DATE.fullmatch(cell)
            if date:
                first[k], second[k] = int(date[1]), int(date[3])
                year_unclear[k] = date[2] == "-" and len(date[4]) < 4  # as in 21-05-14
        if year_unclear.any():
            problem = "may start or end with the year"
            self.refuse(year_unclear, problem, "If it ends so, give {}", Option("dayfirst"))
        day_first, month_first = first > 12, second > 12
        if day_first.any() and month_first.any():
            minority = min(day_first, month_first, key=np.sum)
            self.refuse(minority, "has day and month unlike other rows")
        if day_first.any() or month_first.any():
            notes.append(f"Dates have the {'day' if day_first.any() else 'month'} first.")
        elif (first != second).any():
            choices = Option("dayfirst", True), Option("dayfirst", False)
            self.refuse(first != second, "is ambiguous", "Give {} or {}", *choices)
        return bool(day_first.any())


def count_equal_rows(a: Column, b: Column) -> int:
    """The number of rows in which the two columns agree."""
    code_in_b = pd.Index(b.values, dtype=object).get_indexer(pd.Index(a.values, dtype=object))
    return int((code_in_b[a.codes] == b.codes).sum())
