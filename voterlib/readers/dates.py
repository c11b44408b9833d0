"""Dates and times of day, as people and programs spell them."""

import re
from datetime import UTC, datetime, timedelta, timezone
from functools import cache

import numpy as np
import pandas as pd
from dateutil import parser

_OFFSET = r"[-+](?:\d\d?:\d\d|\d{4}|\d\d?)"
# In a table with spaces, a label or a weight may follow the time, so only these count as its zone.
_ZONE = (
    rf"(?:UTC|GMT)(?:\s?{_OFFSET})?|Z"
    r"|(?:[A-Z]{1,3}[TK]\s?)?[-+]\d\d(?::?\d\d)?|[A-Z]{1,3}[TK]\+\d"
)
CLOCK = rf"(\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)?\s?([AaPp][Mm])?\s?({_ZONE})?"
DAY = r"(\d{4}|\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d?)"
DATE = re.compile(rf"{DAY}(?:(?:T|,?\s+){CLOCK})?")
_MONTH = r"\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\b"
WORDED = re.compile(rf"(?=.*{_MONTH})\D*\d+[^\d:]+\d\d.*", re.IGNORECASE)
COMPACT = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(T?[0-2]\d([0-5]\d){1,2}Z?)?")
_WORD_BEFORE_OFFSET = re.compile(
    rf"(?<![a-z.])(?![ap]m\b|{_MONTH})[a-z]+\s*(?={_OFFSET})", re.IGNORECASE
)
ZONE_NAME = r"[A-Z]{1,3}[TK]|[A-Z][a-z]+/\S+|[A-Z][a-z]+ (?:[A-Z][a-z]+ )*Time"
_NO_YEAR = 1604  # a leap year that no record holds
_HALF_YEAR = 183 * 86_400


def to_seconds(cells: list[str], dayfirst: bool) -> tuple[np.ndarray, np.ndarray]:
    """Seconds since 1970 (NaN for what is no date), and a mark on the cells that give no year."""
    iso = pd.Series([_to_iso(cell, dayfirst) for cell in cells], dtype=object)
    dates = pd.to_datetime(iso, format="ISO8601", utc=True, errors="coerce").dt.tz_localize(None)
    seconds = (dates.to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    worded = {
        k: date
        for k in np.flatnonzero(np.isnan(seconds))
        if WORDED.fullmatch(cells[k]) and (date := _from_words(cells[k]))
    }
    if len({_zone_in_brackets(cells[k]) for k in worded}) > 1:  # one zone for all moves no gap
        worded = {k: date for k, date in worded.items() if not _zone_in_brackets(cells[k])}
    yearless = np.zeros(len(cells), bool)
    leap = any((d.year, d.month, d.day) == (_NO_YEAR, 2, 29) for d in worded.values())
    for k, date in worded.items():
        yearless[k] = date.year == _NO_YEAR
        seconds[k] = (
            date.replace(year=1972 if leap else 1970) if yearless[k] else date
        ).timestamp()
    order = np.sort(seconds)
    gaps = np.diff(order, prepend=order[0])
    if yearless.all() and gaps.max() > _HALF_YEAR:  # the record runs over New Year
        seconds[seconds < order[gaps.argmax()]] += (365 + leap) * 86_400
    return seconds, yearless


def offset_seconds(zone: str) -> float | None:
    """How far a zone such as UTC, -0400, CET+01:00 or 5.5 (hours) is ahead of UTC; else None."""
    if zone.upper() in ("Z", "UTC", "GMT"):
        return 0
    offset = re.fullmatch(rf"[A-Za-z]*\s?({_OFFSET})", zone)
    if offset:
        sign, hours, minutes = re.findall(r"(.)(\d\d?):?(\d*)", offset[1])[0]
        seconds = 3600.0 * int(hours) + 60 * int(minutes or 0)
        if sign == "-":
            seconds = -seconds
    elif re.fullmatch(r"[-+]?\d\d?([.,](0|5|75)0*)?", zone):
        seconds = 3600 * float(zone.replace(",", "."))
    else:
        return None
    return seconds if abs(seconds) <= 14 * 3600 else None


def has_zone(cell: str) -> bool:
    """Whether a date or a time of day gives its own zone."""
    after_clock = re.search(r":\d\d(?::\d\d)?(.*)", cell)
    if not after_clock:
        return cell.endswith("Z")
    return bool(re.search(rf"Z\b|UTC|GMT|{_OFFSET}", after_clock[1]))


def _zone_in_brackets(cell: str) -> str:
    """The name in a time such as 10:00 (CET), if nothing else tells its zone."""
    name = re.search(rf":.*\(({ZONE_NAME})\)$", cell)
    return name[1] if name and not has_zone(cell) else ""


@cache
def _iso_zone(zone: str) -> str:
    """The zone as +hh:mm. One that no place has stays as it is."""
    seconds = offset_seconds(zone or "Z")
    if seconds is None:
        return zone
    hours, minutes = divmod(int(abs(seconds)) // 60, 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}" if seconds else "Z"


def _full_year(year: int) -> int:
    return year + (1900 if year >= 69 else 2000)


def _to_iso(cell: str, dayfirst: bool) -> str:
    """Rewrite a date in figures as ISO 8601; anything else becomes empty.

    Each gets a zone, because pandas 2 gives a row without one the zone of the row before.
    """
    if COMPACT.fullmatch(cell):
        return f"{cell[:8]}T{cell[8:].strip('TZ') or '00'}Z"
    if not (date := DATE.fullmatch(cell)):
        return ""
    year, _, month, day, hour, minute, second, half, zone = date.groups("")
    if len(year) < 4:
        year, month, day = (day, month, year) if dayfirst else (day, year, month)
    if len(year) == 2:
        year = str(_full_year(int(year)))
    if half and int(hour) <= 12:
        hour = str(int(hour) % 12 + 12 * (half.lower() == "pm"))
    clock = f"{hour:0>2}:{minute:0>2}{second.replace(',', '.')}{_iso_zone(zone)}"
    return f"{year}-{month:0>2}-{day:0>2}T{clock}" if len(year) == 4 else ""


class _Calendar(parser.parserinfo):
    """By itself, dateutil lets the century of a two-digit year depend on today's date."""

    def convertyear(self, year: int, century_specified: bool = False) -> int:
        return year if century_specified or year > 99 else _full_year(year)


def _zone(name: str | None, offset: int | None) -> timezone:
    if name and offset is None:
        raise ValueError(f"{name} names no one zone")
    return timezone(timedelta(seconds=offset)) if offset else UTC


def _from_words(cell: str) -> datetime | None:
    # dateutil reads CET+01:00 as POSIX does, an hour behind, and ignores the offset in GMT +02:00.
    remarked = re.fullmatch(r"(.*?)\((.*)\)", cell)
    if remarked:
        cell, remark = remarked.groups()
        if not has_zone(cell) and re.search(_OFFSET, remark):
            cell += f" {remark}"
    day, colon, rest = cell.partition(":")
    cell = day + colon + _WORD_BEFORE_OFFSET.sub(" ", rest)
    try:
        date = parser.parse(cell, _Calendar(), default=datetime(_NO_YEAR, 1, 1), tzinfos=_zone)
    except (ValueError, OverflowError):
        return None
    return date if date.tzinfo else date.replace(tzinfo=UTC)
