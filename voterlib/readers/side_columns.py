"""Side columns, which change what a row means: its time zone, its direction and its relation."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from voterlib.inputs.options import Option

from .ambiguities import Ambiguity
from .dates import SECONDS_A_DAY, has_zone, offset_seconds
from .names import side_role_of_name, words_of
from .table import Table, title
from .values import Column

SIDE_ROLES = ("timezone", "direction", "relation")
_EVIDENT_ZONE = re.compile(
    r"[-+](0\d|1[0-4]):?(00|30|45)|(UTC|GMT)( ?[-+][\d:]+)?"
    r"|(Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/\S+"
    r"|\(?(A?[ECMPW][SD]T|[CEW]ES?T|[BIJK]ST|NZ[SD]T|MSK|HKT|SGT)\)?"
)
_IS_ONE_WAY = {"directed": True, "undirected": False, "mutual": False}
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_SAMPLE_ROWS = 200  # that tell what a column holds
_QUARTER_HOUR = 900  # clocks change at no finer times


def side_role(table: Table, k: int) -> str:
    """One of `SIDE_ROLES`, by the column's name or its values; or else empty."""
    column = table.columns[k]
    if column.kind == "empty" or len(table.columns) < 3:
        return ""
    cells = (column.values[code] for code in column.codes[:_SAMPLE_ROWS])
    sample = [cell for cell in cells if cell]
    if _most(cell.lower() in _IS_ONE_WAY for cell in sample):
        return "direction"
    is_zone = _most(bool(_EVIDENT_ZONE.fullmatch(cell)) for cell in sample)
    if column.name.lower() in ("zone", "offset") and any(cell[0] in "+-" for cell in sample):
        is_zone |= all(offset_seconds(cell) is not None for cell in sample)
    if is_zone and any(other.is_dated() for other in table.columns):
        return "timezone"
    return side_role_of_name(column.name)


def _most(marks: Iterable[bool]) -> bool:
    """Whether most are true, so that one broken cell does not hide what a column is."""
    count = Counter(marks)
    return count[True] > count[False]


def read_directions(table: Table, k: int, directed: bool, notes: list[str]) -> np.ndarray | None:
    """Whether each row goes one way only. A row with a blank cell does."""
    column = table.columns[k]
    meanings = _IS_ONE_WAY | {"": True}
    if "directed" in words_of(column.name):
        meanings |= _TRUTH
    unknown = [cell for cell in column.values if cell.lower() not in meanings]
    if not unknown:
        notes.append(f"The {title(table, k)} says which links have a direction.")
        return column.per_row([meanings[cell.lower()] for cell in column.values])
    note = f"The {title(table, k)} is not used: {unknown[0][:60]!r} is not Directed or Undirected."
    if directed:
        note = Ambiguity(
            f"{note} Every link goes from its first node to its second. If that is wrong, swap "
            f"them in the file; if it is right, ignore the column with a _ in {Option('columns')}."
        )
    notes.append(note)
    return None


def zone_offsets(
    table: Table, time: list[int], zones: list[int], local: np.ndarray, notes: list[str]
) -> np.ndarray:
    """The seconds by which each row's `local` time is ahead of UTC, by the columns of `zones`."""
    no_offsets = np.zeros(len(table))
    if not zones:
        return no_offsets
    which = " and the ".join(title(table, k) for k in zones)
    if not _are_local([table.columns[k] for k in time], local):
        notes.append(f"The {which} is not used, since the times are no local times of day.")
        return no_offsets
    try:
        if len(zones) > 1:
            raise ValueError("only one can be the zone of the time")
        offsets = _offsets(table.columns[zones[0]], local)
    except ValueError as error:
        note = f"Did not use the {which}: {error}."
        if len({cell for k in zones for cell in table.columns[k].values}) > 1:
            note = Ambiguity(
                f"{note} If the times are local, give one column of offsets such as +02:00; "
                f"if they are all in one zone, ignore the column with a _ in {Option('columns')}."
            )
        notes.append(note)
        return no_offsets
    notes.append(
        f"Times are local to the zone in the {which}; a _ in {Option('columns')} ignores it."
    )
    return offsets


def _are_local(columns: list[Column], times: np.ndarray) -> bool:
    """Whether these are dates with times of day, and neither cells nor names give their zone."""
    dated = [column for column in columns if column.is_dated()]
    if not dated or not (times % SECONDS_A_DAY).any():
        return False
    if any({"utc", "gmt"} & set(re.findall("[a-z]+", c.name.lower())) for c in columns):
        return False
    first_and_last = (0, -1)
    return not all(any(has_zone(c.cell(row)) for c in dated) for row in first_and_last)


def _offsets(column: Column, local: np.ndarray) -> np.ndarray:
    offsets = np.zeros(len(local))
    for code, cell in enumerate(column.values):
        rows = column.codes == code
        fixed = offset_seconds(cell)
        if fixed is not None:
            offsets[rows] = fixed
            continue
        try:
            if "/" not in cell:
                raise ValueError("an abbreviation such as CST stands for several zones")
            zone = ZoneInfo(cell)
        except (ValueError, KeyError, OSError):
            column.refuse(np.arange(len(column.values)) == code, "names no one zone")
        # Ask the zone once for each quarter of an hour, not for each row.
        quarters, index = np.unique(local[rows] // _QUARTER_HOUR, return_inverse=True)
        moments = [datetime(1970, 1, 1) + timedelta(seconds=q * _QUARTER_HOUR) for q in quarters]
        ahead = [zone.utcoffset(moment) or timedelta(0) for moment in moments]
        offsets[rows] = np.array([span.total_seconds() for span in ahead])[index]
    return offsets
