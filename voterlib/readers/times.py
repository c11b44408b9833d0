"""Which columns of a table tell the time, and the time of each row.

A time shows by a usual name, by dates, or by numbers that have the size of a Unix time, rise row by
row, or spread evenly over links that repeat. A constant, a count or a duration is no time. Of
several columns that tell the same time, a Unix time with a usual name is used, or else the column
with the most different values.
"""

from contextlib import suppress
from itertools import combinations, permutations

import numpy as np
import pandas as pd

from voterlib.inputs.options import Option

from .ambiguities import Ambiguity
from .dates import SECONDS_A_DAY
from .evidence import Pair, columns_option, is_span, possible_times, raise_unclear_layout
from .names import is_id, is_measure, is_timely, role_of, span_end, unit_of
from .table import Table, title
from .values import NUMERIC, Column, kind_of

# What speaks for a column as the time. Its `time_score` is a sum of these.
_NAME_HINTS = 1  # such as start or day
_VALUES_ARE_TIMES = 2  # dates, times of day or Unix times
_USUAL_NAME = 3  # such as time or timestamp

_HOUR_MINUTE_SECOND = (3600, 60, 1)  # in seconds


def find_time(
    table: Table, ends: Pair, free: list[int], timed: bool, notes: list[str]
) -> list[int]:
    """The time among the `free` columns: one, a day and its parts, or none unless `timed`."""
    columns = table.columns
    if table.konect and 3 in free:  # KONECT's order is i j weight time
        return [3]
    varying = {k for k in free if len(columns[k].values) > 1}
    free = [k for k in free if not is_measure(columns[k].name) and not is_id(columns[k].name)]
    score = {k: time_score(columns[k]) for k in free}
    least = _NAME_HINTS if timed else _VALUES_ARE_TIMES
    likely = sorted((k for k in free if score[k] >= least), key=lambda k: -score[k])
    parts = _day_and_parts(table, sorted(likely))
    if parts and (varying.intersection(parts) or not varying):
        return parts
    if timed and varying:  # contacts do not all fall at one instant
        likely = [k for k in likely if k in varying]
    if len(likely) > 1:
        return _choose_among(table, ends, likely, timed, notes)
    if likely and score[likely[0]] > _NAME_HINTS:
        return likely

    # No column is evidently the time, so go by the behaviour of the numbers.
    numeric = likely or [k for k in free if columns[k].kind in NUMERIC]
    varied = [k for k in numeric if k in varying or len(table) == 1]
    if not timed:
        return [] if table.has_names else _time_before_nodes(table, ends, varied, notes)
    if len(varied) == 2 and is_span(columns[varied[0]], columns[varied[1]]):
        return _start_of_span(table, varied[0], varied[1], notes)
    if len(varied) != 1 or (not likely and _holds_counts(table, varied[0], ends)):
        cause = "no column is clearly the time (read_graph reads links that have none)"
        options = [columns_option(table, ends, [k]) for k in varied or possible_times(table, ends)]
        raise_unclear_layout(table, cause, options)
    time = varied[0]
    others_rising = [k for k in free if k != time and (np.diff(columns[k].floats) >= 0).all()]
    has_alternative = any(_behaves_like_time(table, k, ends) for k in others_rising)
    if has_alternative or not _behaves_like_time(table, time, ends):
        Ambiguity(
            f"Took the {title(table, time)} for the time, but its values do not single "
            f"it out. If it is the time, give {columns_option(table, ends, [time])}."
        ).add_to(notes)
    return [time]


def read_times(
    table: Table, time: list[int], decimal: str | None, dayfirst: bool | None, notes: list[str]
) -> tuple[np.ndarray, float | None]:
    """One time a row, and the seconds in its unit if the file tells."""
    total = np.zeros(len(table))
    for place, column in enumerate(table.columns[k] for k in time):
        if column.is_dated():
            # The note that times of day have no date would be wrong beside a column of days.
            has_day_beside = len(time) > 1 and column.kind == "clock"
            total += column.seconds(dayfirst, [] if has_day_beside else notes)
            continue
        if column.kind == "text":
            column.refuse_as_time([kind_of(cell) == "text" for cell in column.values])
        values, unit = column.numbers(decimal, table.usual_decimal, notes), unit_of(column.name)
        if len(time) == 1:
            if np.abs(values).max() > 2**53:
                notes.append("Times were rounded to 16 significant digits.")
            if not unit and column.kind == "stamp":
                unit = _unit_of_unix_times(values)
            return values, unit
        unit_by_place = (SECONDS_A_DAY, *_HOUR_MINUTE_SECOND)[min(place, 3)]
        total += values * (unit or unit_by_place)
    if len(time) > 1:
        notes.append("The day and the time of day were added up, in seconds.")
    return total, 1.0


def _unit_of_unix_times(times: np.ndarray) -> float:
    """1, 1e-3, 1e-6 or 1e-9 seconds: whichever puts the times near our day, 1.5e9 s after 1970."""
    thousands = round(np.log10(np.median(times) / 1.5e9) / 3)
    return 1e-3 ** max(thousands, 0)


def time_score(column: Column) -> int:
    """How strongly the column's values and its name say that it is the time."""
    name, holds_times = column.name, column.kind in ("date", "clock", "stamp")
    score = _VALUES_ARE_TIMES if holds_times else 0
    if role_of(name) == "t":
        return score + _USUAL_NAME
    name_hints = is_timely(name) or span_end(name) or unit_of(name)
    if name_hints and (holds_times or column.kind in NUMERIC):
        return score + _NAME_HINTS
    return score


def _behaves_like_time(table: Table, k: int, ends: Pair) -> bool:
    """Whether the numbers go up row by row, or spread evenly over links that repeat."""
    column = table.columns[k]
    values = column.floats[~np.isnan(column.floats)]
    if not len(values) or len(column.values) < 3:
        return False
    steps = np.diff(values)
    if not _links_repeat(table, ends):
        return bool((steps > 0).all())
    if (steps >= 0).all() or (steps <= 0).all():
        return True
    # Weights and counts crowd at the low end of their range.
    place_of_median = (np.median(values) - values.min()) / np.ptp(values)
    return bool(0.15 < place_of_median < 0.85 and len(column.values) > 10)


def _links_repeat(table: Table, ends: Pair) -> bool:
    a, b = (table.columns[k] for k in ends)
    return bool(pd.Series(a.codes * len(b.values) + b.codes).duplicated().any())


def _readings(column: Column) -> list[np.ndarray]:
    """Its times, under each reading of its dates that is possible."""
    if not column.is_dated():
        return [] if np.isnan(column.floats).any() else [column.floats]
    found = []
    for dayfirst in (True, False):
        with suppress(ValueError):
            found.append(column.seconds(dayfirst, []))
    return found


def _day_and_parts(table: Table, likely: list[int]) -> list[int]:
    """A day with a time of day, or with an hour and perhaps a minute and a second."""
    if len(likely) < 2:
        return []
    days, clocks, part_by_unit = [], [], {}
    has_month = "month" in map(str.lower, table.names)  # then a day is only the day of the month
    for k in likely:
        column = table.columns[k]
        unit = unit_of(column.name)
        is_serial_date = column.name.lower() == "date" and column.kind == "whole"
        if column.kind == "clock":
            if span_end(column.name) != "end":
                clocks.append(k)
        elif column.is_dated():
            if not any((times % SECONDS_A_DAY).any() for times in _readings(column)):
                days.append(k)
        elif (unit == SECONDS_A_DAY and not has_month) or is_serial_date:
            days.append(k)
        elif unit in _HOUR_MINUTE_SECOND and column.floats.max() < (25 if unit == 3600 else 60):
            part_by_unit[unit] = k
    days = [k for k in days if table.columns[k].is_dated()] or days
    if len(days) != 1 or len(clocks) > 1:
        return []
    if clocks:
        return days + clocks
    if 3600 in part_by_unit:
        return days + [part_by_unit[unit] for unit in _HOUR_MINUTE_SECOND if unit in part_by_unit]
    return []


def _choose_among(
    table: Table, ends: Pair, likely: list[int], timed: bool, notes: list[str]
) -> list[int]:
    """Choose between columns that all look like times. They come with the likeliest first."""
    columns = table.columns
    first, second = (columns[k] for k in likely[:2])
    first_score, second_score = time_score(first), time_score(second)
    if first_score > _USUAL_NAME and first.kind != "clock" and second_score == _NAME_HINTS:
        return likely[:1]

    readings = {k: _readings(columns[k]) for k in likely}
    if len(likely) == 2:
        named = {span_end(columns[k].name): k for k in likely}
        if named.keys() == {"start", "end"} and not all(readings.values()):  # such as an end of Inf
            return _start_of_span(table, named["start"], named["end"], notes)
        are_alike = first_score == second_score and first.kind == second.kind
        for a, b in permutations(sorted(likely)):
            is_named_end = span_end(columns[b].name) == "end"
            for start, end in zip(readings[a], readings[b], strict=False):
                lengths = end - start
                is_short = are_alike and a < b and np.median(lengths) < 0.1 * np.ptp(start)
                if (lengths >= 0).all() and lengths.any() and (is_named_end or is_short):
                    return _start_of_span(table, a, b, notes)

    def agree(a: int, b: int) -> bool:
        return any(_are_same_times(x, y) for x in readings[a] for y in readings[b])

    def preference(k: int) -> tuple[bool, int, bool, int]:
        column = columns[k]
        is_unix_time = column.kind == "stamp" and role_of(column.name) == "t"
        needs_no_dayfirst = column.is_dated() and len(readings[k]) < 2
        return is_unix_time, len(column.values), needs_no_dayfirst, time_score(column)

    if all(agree(a, b) for a, b in combinations(likely, 2)):
        notes.append(f"The {' and the '.join(title(table, k) for k in likely)} tell the same time.")
        return [max(likely, key=preference)]

    # The columns disagree. A date beside a column named time may each hold a part of the time.
    may_be_parts = role_of(second.name) == "t" and first.kind != "stamp"
    is_unclear = first_score == second_score or may_be_parts or first.kind == "clock"
    if not timed:
        return [] if is_unclear else likely[:1]
    options = [columns_option(table, ends, [k]) for k in likely]
    if is_unclear:
        raise_unclear_layout(table, "several columns may be the time, and they disagree", options)
    Ambiguity(
        f"Took the {title(table, likely[0])} for the time, and not the "
        f"{title(table, likely[1])}, which disagrees with it. Settle it with "
        f"{' or '.join(map(str, options[:2]))}."
    ).add_to(notes)
    return likely[:1]


def _are_same_times(a: np.ndarray, b: np.ndarray) -> bool:
    """Whether one is the other in another unit or from another origin, perhaps rounded."""
    coarse, fine = sorted((a, b), key=lambda times: len(np.unique(times)))
    steps = np.diff(np.unique(coarse))
    if not len(steps) or (np.diff(coarse[np.lexsort((coarse, fine))]) < 0).any():
        return False
    # Stretch the fine times over the range of the coarse ones, and compare.
    share = (fine - fine.min()) / np.ptp(fine)
    error = np.abs(coarse.min() + share * np.ptp(coarse) - coarse).max()
    is_rounded = len(steps) + 1 < len(np.unique(fine))
    return bool(error <= max(1e-3 * np.ptp(coarse), steps.min() if is_rounded else 0))


def _start_of_span(table: Table, start: int, end: int, notes: list[str]) -> list[int]:
    notes.append(
        f"Each contact is played once, at its start: the {title(table, end)} is taken for its end."
    )
    return [start]


def _holds_counts(table: Table, k: int, ends: Pair) -> bool:
    """Whether it holds one small count a link, with 1 the least and the most common."""
    column = table.columns[k]
    most_common = column.values[np.bincount(column.codes).argmax()]
    return bool(
        2 * len(column.values) <= len(table)
        and most_common == "1"
        and column.floats.min() == 1
        and not _links_repeat(table, ends)
        and (np.diff(column.floats) < 0).any()
    )


def _time_before_nodes(table: Table, ends: Pair, varied: list[int], notes: list[str]) -> list[int]:
    """In a list of links with no header, a number before the nodes is a time."""
    third_is_weight = ends == (0, 1) and 2 in varied and not table.konect
    if third_is_weight and _links_repeat(table, ends) and _behaves_like_time(table, 2, ends):
        Ambiguity(
            "Took the 3rd column for a weight and added it up, though it behaves like a time. "
            f"Settle it with {Option('columns', 'i j t')} or {Option('columns', 'i j w')}."
        ).add_to(notes)
    return [k for k in varied if k < min(ends)][:1]
