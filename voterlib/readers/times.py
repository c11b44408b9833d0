"""Which columns of a table tell the time, and the time of each row."""

from contextlib import suppress
from itertools import combinations, permutations

import numpy as np

from .doubts import Doubt
from .evidence import Pair, ask, behaves_like_time, is_span, links_repeat, spelt
from .names import is_id, is_measure, is_timely, role_of, span_end, unit_of
from .table import Table, title
from .values import NUMERIC, Column, kind_of

_DAY = 86_400


def find_time(
    table: Table, ends: Pair, free: list[int], timed: bool, notes: list[str]
) -> list[int]:
    """The time among the `free` columns: one, a day and its parts, or none unless `timed`."""
    columns = table.columns
    if table.konect and 3 in free:
        return [3]
    free = [k for k in free if not is_measure(columns[k].name) and not is_id(columns[k].name)]
    rank = {k: _rank(columns[k]) for k in free}
    timely = sorted((k for k in free if rank[k] > (0 if timed else 1)), key=lambda k: -rank[k])
    if parts := _day_and_parts(table, sorted(timely)):
        return parts
    if len(timely) > 1:
        return _one_of(table, ends, timely, timed, notes)
    if timely and rank[timely[0]] > 1:
        return timely

    numeric = timely or [k for k in free if columns[k].kind in NUMERIC]
    varied = [k for k in numeric if len(columns[k].values) > 1 or len(table) == 1]
    if not timed:
        return [] if any(c.name for c in columns) else _before_nodes(table, ends, varied, notes)
    if len(varied) == 2 and is_span(columns[varied[0]], columns[varied[1]]):
        return _start(table, varied[0], varied[1], notes)
    if len(varied) != 1 or _counts(table, varied[0], ends) and not timely:
        left = [k for k, c in enumerate(columns) if k not in ends and c.kind in NUMERIC]
        cause = "no column is clearly the time (read_graph reads links that have none)"
        ask(table, cause, [spelt(table, ends, [k]) for k in varied or left])
    others = [k for k in free if k != varied[0] and (np.diff(columns[k].floats) >= 0).all()]
    rival = any(behaves_like_time(table, k, ends) for k in others)
    if rival or not behaves_like_time(table, varied[0], ends):
        notes.append(
            Doubt(
                f"Took the {title(table, varied[0])} for the time, but its values do not single "
                f"it out. If it is the time, give {spelt(table, ends, varied)}."
            )
        )
    return varied


def read_times(
    table: Table, time: list[int], decimal: str | None, dayfirst: bool | None, notes: list[str]
) -> tuple[np.ndarray, float | None]:
    """One time a row, and the seconds in its unit if the file tells."""
    total = np.zeros(len(table))
    for place, column in enumerate(table.columns[k] for k in time):
        if column.is_dated():
            said: list[str] = [] if len(time) > 1 and column.kind == "clock" else notes
            total += column.seconds(dayfirst, said)
            continue
        if column.kind == "text":
            column.refuse_as_time([kind_of(cell) == "text" for cell in column.values])
        values, unit = column.numbers(decimal, table.usual_decimal, notes), unit_of(column.name)
        if len(time) == 1:
            if np.abs(values).max() > 2**53:
                notes.append("Times were rounded to 16 significant digits.")
            if not unit and column.kind == "stamp":  # a Unix time, in seconds or a thousandth, ...
                unit = 1e-3 ** max(round(np.log10(np.median(values) / 1.5e9) / 3), 0)
            return values, unit
        total += values * (unit or (_DAY, 3600, 60, 1)[min(place, 3)])
    if len(time) > 1:
        notes.append("The day and the time of day were added up, in seconds.")
    return total, 1.0


def _rank(column: Column) -> int:
    """1 for a name that hints at a time, 2 for values that are times, 3 for a time's usual name."""
    evident = column.kind in ("date", "clock", "stamp")
    exact = role_of(column.name) == "t"
    hinted = is_timely(column.name) or bool(span_end(column.name) or unit_of(column.name))
    return 2 * evident + (3 if exact else hinted and (evident or column.kind in NUMERIC))


def _readings(column: Column) -> list[np.ndarray]:
    """Its times, under each reading of its dates that is possible."""
    if not column.is_dated():
        return [column.floats] * (not np.isnan(column.floats).any())
    found = []
    for dayfirst in (True, False):
        with suppress(ValueError):
            found.append(column.seconds(dayfirst, []))
    return found


def _day_and_parts(table: Table, timely: list[int]) -> list[int]:
    """A day with a time of day, or with an hour and perhaps a minute and a second."""
    if len(timely) < 2:
        return []
    days, clocks, parts = [], [], {}
    names = [column.name.lower() for column in table.columns]
    for k in timely:
        column, unit = table.columns[k], unit_of(table.columns[k].name)
        if column.kind == "clock":
            if span_end(column.name) != "end":
                clocks.append(k)
        elif column.is_dated():
            if not any((times % _DAY).any() for times in _readings(column)):
                days.append(k)
        elif unit == _DAY and "month" not in names or names[k] == "date" and column.kind == "whole":
            days.append(k)
        elif unit in (3600, 60, 1) and column.floats.max() < (25 if unit == 3600 else 60):
            parts[unit] = k
    days = [k for k in days if table.columns[k].is_dated()] or days
    if len(days) != 1 or len(clocks) > 1 or not (clocks or 3600 in parts):
        return []
    return days + (clocks or [parts[unit] for unit in (3600, 60, 1) if unit in parts])


def _one_of(
    table: Table, ends: Pair, timely: list[int], timed: bool, notes: list[str]
) -> list[int]:
    """Choose between columns that all look like times. They come with the likeliest first."""
    columns = table.columns
    first, second = (columns[k] for k in timely[:2])
    if _rank(first) > 3 and first.kind != "clock" and _rank(second) == 1:
        return timely[:1]
    times = {k: _readings(columns[k]) for k in timely}
    for a, b in permutations(sorted(timely), 2) if len(timely) == 2 else ():
        for start, end in zip(times[a], times[b], strict=False):
            lengths = end - start
            peers = a < b and _rank(first) == _rank(second) and first.kind == second.kind
            short = peers and np.median(lengths) < 0.1 * np.ptp(start)
            if (
                (lengths >= 0).all()
                and lengths.any()
                and (span_end(columns[b].name) == "end" or short)
            ):
                return _start(table, a, b, notes)
    if all(
        any(_agree(x, y) for x in times[a] for y in times[b]) for a, b in combinations(timely, 2)
    ):
        notes.append(f"The {' and the '.join(title(table, k) for k in timely)} tell the same time.")

        def merit(k: int) -> tuple[bool, int, bool, int]:
            column = columns[k]
            plain_date = column.is_dated() and len(times[k]) < 2  # it needs no dayfirst
            unix = column.kind == "stamp" and role_of(column.name) == "t"
            return unix, len(column.values), plain_date, _rank(column)

        return [max(timely, key=merit)]
    parted = _rank(second) >= 3 and role_of(second.name) == "t" and first.kind != "stamp"
    if _rank(first) == _rank(second) or parted or first.kind == "clock":
        cause = "several columns may be the time, and they disagree"
        return ask(table, cause, [spelt(table, ends, [k]) for k in timely]) if timed else []
    if timed:
        notes.append(
            Doubt(
                f"Took the {title(table, timely[0])} for the time, and not the "
                f"{title(table, timely[1])}, which disagrees with it. Settle it with "
                f"{' or '.join(spelt(table, ends, [k]) for k in timely[:2])}."
            )
        )
    return timely[:1]


def _agree(a: np.ndarray, b: np.ndarray) -> bool:
    """Whether one is the other in another unit or from another origin, perhaps rounded."""
    coarse, fine = sorted((a, b), key=lambda times: len(np.unique(times)))
    steps = np.diff(np.unique(coarse))
    if not len(steps) or (np.diff(coarse[np.lexsort((coarse, fine))]) < 0).any():
        return False
    share = (fine - fine.min()) / np.ptp(fine)
    miss = np.abs(coarse.min() + share * np.ptp(coarse) - coarse).max()
    rounded = len(steps) + 1 < len(np.unique(fine))
    return bool(miss <= max(1e-3 * np.ptp(coarse), steps.min() * rounded))


def _start(table: Table, start: int, end: int, notes: list[str]) -> list[int]:
    notes.append(
        f"Each contact is played once, at its start: the {title(table, end)} is taken for its end."
    )
    return [start]


def _counts(table: Table, k: int, ends: Pair) -> bool:
    """Whether it holds one small count a link, with 1 the least and the most common."""
    column = table.columns[k]
    usual = column.values[np.bincount(column.codes).argmax()]
    few = 2 * len(column.values) <= len(table) and usual == "1" and column.floats.min() == 1
    return bool(few and not links_repeat(table, ends) and (np.diff(column.floats) < 0).any())


def _before_nodes(table: Table, ends: Pair, varied: list[int], notes: list[str]) -> list[int]:
    """In a list of links with no header, a number before the nodes is a time."""
    third = ends == (0, 1) and 2 in varied and not table.konect
    if third and links_repeat(table, ends) and behaves_like_time(table, 2, ends):
        notes.append(
            Doubt(
                "Took the 3rd column for a weight and added it up, though it behaves like a time. "
                "Settle it with columns='i j t' or columns='i j w'."
            )
        )
    return [k for k in varied if k < min(ends)][:1]
