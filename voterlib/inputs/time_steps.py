"""The step of a record's time stamps, where a few uneven ones hide it."""

import numpy as np

from voterlib.arrays import Floats

LONGEST_STEP = 3600  # seconds between two scans of a sensor
PAUSE = 5  # how many times longer than a sensor's step some interval between conversations is
_ON_THE_GRID = 0.9  # the share of the gaps that must fit a step
_LEAST_GAPS = 20  # so that chance hardly ever makes them fit
_CANDIDATES = 30  # of the shortest gaps and of the most common, each of which is tried as the step
_SAMPLE = 10_000  # gaps, against which it is tried


def missed_step(lengths: Floats, gap: float) -> float | None:
    """A sensor's step, if the sorted intervals show one and `gap` is too short for it.

    A step is a narrow band that holds many of the intervals, with few below it and some
    pauses far above it.
    """
    lowest, start = np.unique(lengths, return_index=True)  # of each possible band
    end = np.searchsorted(lengths, 1.5 * lowest, "right")
    n_within, n_below = end - start, np.searchsorted(lengths, 0.8 * lowest)
    is_step = (n_within >= max(5, 0.3 * len(lengths))) & (n_within >= 3 * n_below)
    is_step &= PAUSE * lowest < lengths[-1]
    if not is_step.any():
        return None
    fullest = np.argmax(n_within * is_step)
    band = lengths[start[fullest] : end[fullest]]
    return float(np.median(band)) if (band > gap).mean() > 0.01 else None


def grid_step(times: Floats, intervals: Floats, resolution: float, unit: float | None) -> float:
    """The step of a grid well above `resolution` to which the sorted `times` nearly keep, or 0.

    Either a few stamps are off the grid, or all are slightly off. `intervals` are those within
    links, and `unit` is the number of seconds in the unit of time, if that is known.
    """
    rounding = 4 * np.spacing(np.abs(times).max())  # decimal stamps are rounded in binary
    gaps, lengths = np.diff(np.unique(times)), np.sort(intervals[intervals > 0])
    candidates = np.r_[np.unique(gaps)[:_CANDIDATES], _most_common(gaps)]
    gaps = gaps[:: len(gaps) // _SAMPLE + 1]
    steps = [step for step in candidates if _fit(gaps, step, rounding * (1 + gaps / step))]

    # Uneven scans: the intervals of one step, and those of a few, all lie near its multiples.
    sensor = missed_step(lengths, resolution + rounding) if len(lengths) else None
    for step in [sensor] if sensor else _most_common(lengths):
        one, few, _ = np.split(lengths, np.searchsorted(lengths, [1.5 * step, PAUSE * step]))
        if step * (unit or 0) <= LONGEST_STEP and _fit(one, step) and _fit(few, step):
            steps.append(step)
            break
    least = max(1.5 * resolution, 100 * rounding)  # all floats lie on a grid, of their last digit
    return float(max((step for step in steps if step > least), default=0))


def _most_common(gaps: Floats) -> Floats:
    lengths, counts = np.unique(gaps, return_counts=True)
    return lengths[np.argsort(-counts, kind="stable")[:_CANDIDATES]]


def _fit(gaps: Floats, step: float, tolerance: Floats | float = np.inf) -> bool:
    """Whether nearly all gaps, of enough, lie close to one step or to several."""
    misses = np.abs(gaps - np.maximum(np.rint(gaps / step), 1) * step)
    is_on_grid = misses < np.minimum(tolerance, step / 5)
    return len(gaps) >= _LEAST_GAPS and bool(is_on_grid.mean() >= _ON_THE_GRID)
