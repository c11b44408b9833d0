"""A column of text cells, and its reading as labels, numbers or times."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from .dates import CLOCK as CLOCK
from .dates import COMPACT, DATE, WORDED, ZONE_NAME, to_seconds
from .dates import DAY as DAY
from .doubts import Doubt

_NUMBER = r"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{1} '’\xa0\u202f]\d{{3}})+)(?:[{0}]\d*)?|[{0}]\d+)"
NUMBER = {  # by decimal mark; the other mark may group thousands
    mark: re.compile(_NUMBER.format(mark, other) + r"(?:[eE][-+]?\d+)?", re.ASCII)
    for mark, other in (".,", ",.")
}
NUMERIC = ("whole", "fraction", "stamp")


def kind_of(cell: str) -> str:
    """One of whole, fraction, stamp (the size of a Unix time), date, clock, text and empty."""
    for mark, pattern in NUMBER.items():
        if pattern.fullmatch(cell):
            value = _to_float(cell, mark)
            if any(5e8 < value / unit < 4.2e9 for unit in (1, 1e3, 1e6, 1e9)):
                return "stamp"
            return "whole" if value.is_integer() else "fraction"
    if DATE.fullmatch(cell) or WORDED.fullmatch(cell) or COMPACT.fullmatch(cell):
        return "date"
    return "clock" if re.fullmatch(CLOCK, cell) else "text" if cell else "empty"


def _to_float(cell: str, mark: str) -> float:
    return float(re.sub(rf"[^-+\deE{mark}]", "", cell).replace(",", "."))


@dataclass
class Column:
    """Row r holds the text `values[codes[r]]`, so each distinct cell is parsed once."""

    codes: np.ndarray
    values: list[str]
    place: Callable[[int], str]  # where a row is, for messages
    name: str = ""
    parts: tuple[int, ...] = ()  # the positions of the columns that were joined into this one

    @classmethod
    def of(cls, cells: Sequence[str] | np.ndarray, place: Callable[[int], str]) -> "Column":
        """Index the cells, without the spaces around them."""
        codes, typed = pd.factorize(np.asarray(cells, dtype=object))
        if (bare := [cell.strip() for cell in typed]) == typed.tolist():
            return cls(codes, bare, place)
        merged, values = pd.factorize(np.array(bare, dtype=object))
        return cls(merged[codes], values.tolist(), place)

    @cached_property
    def kind(self) -> str:
        """The kind of most cells, so that one broken cell does not change the layout."""
        sample = self.codes[:: len(self.codes) // 500 + 1]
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
        """One number a row, or NaN. It is evidence only: `numbers` is the strict reading."""
        cells = pd.Series([cell.replace(",", ".") for cell in self.values], dtype=object)
        numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float)
        return np.where(np.isfinite(numbers), numbers, np.nan)[self.codes]

    def select(self, rows: np.ndarray) -> "Column":
        codes, kept = pd.factorize(self.codes[rows])
        values = np.array(self.values, dtype=object)[kept].tolist()
        return Column(codes, values, lambda r: self.place(rows[r]), self.name, self.parts)

    def refuse(self, bad: Any, problem: str) -> NoReturn:
        """Raise for the first row whose value is marked in `bad`."""
        row = int(np.argmax(np.asarray(bad, dtype=bool)[self.codes]))
        cell = self.values[self.codes[row]]
        raise ValueError(
            f"{self.place(row)}: {repr(cell[:60]) if cell else 'an empty cell'} {problem}"
        )

    def refuse_as_time(self, bad: Any) -> NoReturn:
        """Raise for the first row whose value is marked in `bad`, and say if its zone is why."""
        problem = "is not a valid date or time"
        if re.search(rf":\d\d.*\b(?!GMT)({ZONE_NAME})\b", self.values[int(np.argmax(bad))]):
            problem += ": give its zone as an offset alone, such as -05:00, and not by name"
        self.refuse(bad, problem)

    def labels(self) -> list[str]:
        """The distinct cells, checked as node labels."""
        if any(bad := [not cell or "\n" in cell for cell in self.values]):
            self.refuse(bad, "is no node label")
        return self.values

    def numbers(self, decimal: str | None, usual: str | None, notes: list[str]) -> np.ndarray:
        """One float a row. Without `decimal`, the `usual` mark holds if every cell fits it."""
        fits = {}
        for mark in decimal or ".,":
            fits[mark] = np.array([bool(NUMBER[mark].fullmatch(cell)) for cell in self.values])
            if mark == usual and fits[mark].all() and "," not in "".join(self.values):
                break
        mark = max(fits, key=lambda mark: fits[mark].sum())
        if not fits[mark].all():
            self.refuse(~fits[mark], f"is not a number (with decimal={mark!r})")
        if len(fits) == 2 and fits["."].all() and fits[","].all():
            marked = ["." in cell or "," in cell for cell in self.values]
            if any(marked):
                self.refuse(marked, "is ambiguous: give decimal='.' or decimal=','")
        if mark == ",":
            notes.append("Numbers were read with decimal commas.")
        plain = mark == "." and not re.search(r"[^-+.\deE]", "".join(self.values))
        numbers = np.array([float(v) if plain else _to_float(v, mark) for v in self.values])
        if not np.isfinite(numbers).all():
            self.refuse(~np.isfinite(numbers), "is too large a number")
        return numbers[self.codes]

    def is_dated(self) -> bool:
        """Whether the cells are dates or times of day; 20240131 counts if all are like it."""
        return self.kind in ("date", "clock") or all(map(COMPACT.fullmatch, self.values))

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
            notes.append(
                Doubt(
                    "The dates give no year, and were read as lying within twelve months. "
                    "If they do not, add the year to the file."
                )
            )
        elif yearless.any():
            self.refuse(yearless, "gives no year, unlike other rows")
        return seconds[self.codes]

    def _day_comes_first(self, notes: list[str]) -> bool:
        parts = np.zeros((len(self.values), 3), dtype=int)
        for k, cell in enumerate(self.values):
            if cell[:4].isdigit() or not (date := DATE.fullmatch(cell)):
                continue
            parts[k] = int(date[1]), int(date[3]), date[2] == "-" and len(date[4]) < 4
        first, second, year_unclear = parts.T
        days, months = first > 12, second > 12
        if year_unclear.any():
            self.refuse(
                year_unclear, "may start or end with the year; if it ends so, give dayfirst="
            )
        if days.any() and months.any():
            self.refuse(min(days, months, key=np.sum), "has day and month unlike other rows")
        if days.any() or months.any():
            notes.append(f"Dates have the {'day' if days.any() else 'month'} first.")
        elif (first != second).any():
            self.refuse(first != second, "is ambiguous: give dayfirst=True or dayfirst=False")
        return bool(days.any())
