"""A law's survival functions, mean and tail, found from its density alone.

Many of SciPy's `sf` and `isf` lose the far tail, and its `logpdf` seldom does. So the density is
interpolated by polynomials in z = log t, on cells that are halved until that is accurate to
rounding. The polynomials are integrated from both ends, so small chances keep their digits.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from voterlib.arrays import Floats

Function = Callable[[Floats], Floats]

LOG_LONGEST = 690.0  # times beyond exp(690), or below exp(-690), are near the limits of a float
LOG_FAINTEST = -575.0  # the cells end where the density of log t falls below exp(-575)
UNSEEN = 1e-30  # no draw lands where that density is below this
SHIFT = 2e-14  # a cell's integral may be off by as much as this change of log t would make
LOST_CHANCE = 1e-9  # by which the integral of the density may differ from 1
MOST_CELLS = 300_000

# Where a cell, taken as the range from 0 to 1, is sampled. With both ends, no jump is missed.
NODES = (1 + chebyshev.chebpts2(12)) / 2
TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(2 * NODES - 1, len(NODES) - 1)).T
_TO_POWERS = np.zeros((len(NODES), len(NODES)))
for _degree, _row in enumerate(_TO_POWERS):
    _row[: _degree + 1] = Chebyshev.basis(_degree, domain=(0, 1)).convert(kind=Polynomial).coef
_WEIGHTS = TO_CHEBYSHEV @ [1 / (1 - k * k) if k % 2 == 0 else 0 for k in range(len(NODES))]


def polynomials(edges: Floats, values: Floats) -> PPoly:
    """The piecewise polynomial that has these values, in a row for each cell, at the `NODES`."""
    in_cell = (values @ TO_CHEBYSHEV) @ _TO_POWERS  # one product of both would lose digits
    coefficients = in_cell / np.diff(edges)[:, None] ** np.arange(len(NODES))
    return PPoly(coefficients.T[::-1], edges)


def nodes_of(left: Floats, right: Floats) -> Floats:
    """The `NODES` of these cells, in a row for each."""
    return left[:, None] * (1 - NODES) + right[:, None] * NODES


class LogDensity:
    """A density of z = log t. It is 0 before its cells, and falls as exp(-decay z) after them."""

    def __init__(self, edges: Floats, values: Floats, decay: float) -> None:
        self.edges, self.decay = edges, decay
        self._within = polynomials(edges, values)
        self._from_left = self._within.antiderivative()
        self._from_right = polynomials(-edges[::-1], values[::-1, ::-1]).antiderivative()
        self._after_cells = values[-1, -1] / decay

    def at(self, z: Floats) -> Floats:
        """The density at z."""
        inside = self._within(self._clipped(z)) * self._fall(z)
        return np.where(z < self.edges[0], 0.0, inside)

    def below(self, z: ArrayLike) -> Floats:
        """The integral up to z."""
        return self._from_left(self._clipped(z)) + self._after_cells * (1 - self._fall(z))

    def above(self, z: ArrayLike) -> Floats:
        """The integral from z on."""
        return self._from_right(-self._clipped(z)) + self._after_cells * self._fall(z)

    def _clipped(self, z: ArrayLike) -> Floats:
        return np.clip(z, self.edges[0], self.edges[-1])

    def _fall(self, z: ArrayLike) -> Floats:
        return np.exp(np.minimum(self.edges[-1] - np.asarray(z), 0)) ** self.decay


class Integrals(NamedTuple):
    """What `integrate` finds. All but `mean` are for time in mean intervals."""

    mean: float
    variance: float
    tail: float  # as `Law.tail`, or NaN if it is neither a power nor faster than every power
    intervals: LogDensity
    covering: LogDensity  # of the interval in which a random instant falls, which is t p(t)
    waits: LogDensity  # of the equilibrium wait, from the shortest interval on
    breaks: Floats  # the log times at which the density is not smooth
    error: float  # by how much the density's integral differed from 1


def integrate(
    log_pdf: Function, cdf: Function, support: tuple[float, float], landmarks: Floats
) -> Integrals:
    """Integrate a density, or raise ValueError with the reason why that cannot be done.

    `landmarks` are times that are sampled for certain, of which the first is a typical one. `cdf`
    is used only beside a pole of the density, and to find a peak that the cells have missed.
    """
    typical = float(landmarks[0])

    def log_density(z: Floats) -> Floats:
        found = log_pdf(np.clip(typical * np.exp(z), *support)) + z + math.log(typical)
        return np.where(np.isnan(found), -np.inf, found)

    with np.errstate(all="ignore"):
        ends = np.log(np.array(support) / typical)

        def chance_below(z: Floats) -> Floats:
            return np.select([z <= ends[0], z >= ends[1]], [0.0, 1.0], cdf(typical * np.exp(z)))

        marks = np.log(landmarks / typical)
        start, end, decay, tail = _extent(log_density, ends, marks, math.log(typical))
        edges = np.r_[start, end, marks, np.arange(-16, 16, 0.25), -LOG_LONGEST:LOG_LONGEST]
        edges = np.unique(edges[(start <= edges) & (edges <= end)])
        edges, values, breaks = _all_cells(log_density, chance_below, edges)
        breaks = np.r_[breaks, ends[np.isfinite(ends)]]
        return _in_mean_intervals(edges, values, breaks, typical, decay, tail)


def _extent(
    log_density: Function, ends: Floats, marks: Floats, log_typical: float
) -> tuple[float, float, float, float]:
    """Where the cells start and end, how fast the density decays after them, and the tail."""
    outwards = np.geomspace(1e-9, LOG_LONGEST, 2000)
    z = np.unique(np.r_[-outwards, outwards, marks])
    z = z[(ends[0] < z) & (z < ends[1]) & (np.abs(z + log_typical) <= LOG_LONGEST)]
    heights = log_density(z)
    seen = np.flatnonzero(np.isfinite(heights) & (heights > LOG_FAINTEST))
    if not len(seen):
        raise ValueError("its density is zero or not a number at every time that was tried")
    first, last = seen[0], seen[-1]
    if ends[0] == -np.inf and first == 0 and heights[0] > math.log(1e-18):
        raise ValueError("its shortest intervals, below 1e-300, underflow")
    start = ends[0] if ends[0] > -np.inf else z[max(first - 1, 0)]
    if ends[1] < np.inf:
        return start, ends[1], math.inf, math.inf

    # A formula that takes the logarithm of the density loses its digits just before it underflows.
    is_exact = np.isfinite(heights) & (np.abs(heights - z - log_typical + 725) > 25)
    tail = _tail_exponent(log_density, z[is_exact][-1])
    if last + 1 < len(z) and heights[last] > math.log(UNSEEN):  # it ends, or its formula fails
        return start, z[last + 1], math.inf, tail if is_exact[last + 1] else math.nan

    before = np.array([0.9 * z[last], z[last - 1]])
    decay = float(np.nanmax((log_density(before) - heights[last]) / (z[last] - before)))
    if min(decay, tail) <= 1 + 1e-9:
        raise ValueError(
            f"its mean is infinite, as its survival function falls as t^-{min(decay, tail):.3g}"
        )
    return start, z[last], decay, tail


def _tail_exponent(log_density: Function, farthest: float) -> float:
    """Classify the tail by the slopes of the log density, half way and far out in log time."""
    z = farthest * np.array([0.4, 0.5, 0.8, 0.9, 1.0])
    half_way, _, far, last = -np.diff(log_density(z)) / np.diff(z)
    if abs(last - far) < 1e-6 * last:
        return float(f"{last:.8g}")  # so that a whole exponent is exact
    if last > max(far, 0) and far > 1.3 * half_way:  # a log-normal's slope about doubles
        return math.inf
    # A power so steep may underflow before its slope has settled, and no result depends on it.
    return float(f"{far:.3g}") if min(far, last) > 20 else math.nan


def _all_cells(
    log_density: Function, chance_below: Function, first_edges: Floats
) -> tuple[Floats, Floats, Floats]:
    """Cells that hold the whole law: their edges, the density at their nodes, and its breaks."""
    for _ in range(8):
        edges, values = _halved_until_smooth(log_density, first_edges)
        # Halving closes in on a jump or a kink through many cells. Only the last are needed.
        widths = np.r_[np.inf, np.diff(edges), np.inf]
        is_narrowest = widths[1:-1] < np.minimum(1.5 * np.minimum(widths[:-2], widths[2:]), 1e-3)
        around_breaks = np.union1d(edges[:-1][is_narrowest], edges[1:][is_narrowest])
        if len(around_breaks):
            edges, values = _halved_until_smooth(
                log_density, np.union1d(first_edges, around_breaks)
            )
        values = _mended(edges, values, chance_below)
        so_far = np.r_[0, np.cumsum(values @ _WEIGHTS * np.diff(edges))]
        if abs(so_far[-1] - 1) <= LOST_CHANCE:
            is_sharp = is_narrowest & (widths[1:-1] < 1e-5)
            return edges, values, _breaks(around_breaks) if is_sharp.any() else np.empty(0)

        # Look more closely wherever the distribution function has risen by more than the cells.
        near = first_edges[np.abs(first_edges) < 50]
        missed = np.flatnonzero(
            np.diff(chance_below(near) - np.interp(near, edges, so_far)) > 1e-10
        )
        if not so_far[-1] < 1 or not 0 < len(missed) < 5000:
            break
        first_edges = np.union1d(first_edges, np.linspace(near[missed], near[missed + 1], 17))
    raise ValueError(f"its density integrates to {so_far[-1]:.10g}, as far as can be found, not 1")


def _breaks(edges: Floats) -> Floats:
    """The middle of each cluster of edges that lie very close together."""
    clusters = np.split(edges, np.flatnonzero(np.diff(edges) > 1e-5) + 1)
    return np.array([np.median(cluster) for cluster in clusters if len(cluster) > 1])


def _roughness(values: Floats) -> Floats:
    """The error of each cell's polynomial, as a share of its largest value. A pole gives 1."""
    error = np.abs(values @ TO_CHEBYSHEV[:, -2:]).sum(axis=1)
    return np.nan_to_num(error / np.maximum(values.max(axis=1), 1e-270), nan=1.0)


def _halved_until_smooth(log_density: Function, edges: Floats) -> tuple[Floats, Floats]:
    """Finer edges, and the density at the nodes of their cells."""
    left, right = edges[:-1], edges[1:]
    kept_edges, kept_values, count = [], [], 0
    while len(left):
        count += len(left)
        if count > MOST_CELLS:
            raise ValueError("its density is too irregular, or too noisy, to be integrated")
        values = np.exp(log_density(nodes_of(left, right)))
        must_split = _roughness(values) * (right - left) > SHIFT * (1 + np.abs(left))
        is_unseen = values.max(axis=1) * np.exp(np.maximum(right, 0)) < UNSEEN
        if (must_split & is_unseen).sum() > 1000:  # the formula is noisy there, which does no harm
            must_split &= ~is_unseen
        kept_edges.append(left[~must_split])
        kept_values.append(values[~must_split])
        middle = (left + right)[must_split] / 2
        left, right = np.r_[left[must_split], middle], np.r_[middle, right[must_split]]
    left = np.concatenate(kept_edges)
    order = np.argsort(left)
    return np.r_[left[order], edges[-1]], np.concatenate(kept_values)[order]


def _mended(edges: Floats, values: Floats, chance_below: Function) -> Floats:
    """Make the density level in the narrow cells where it is still rough.

    Beside a pole, floats are too coarse to sample it, so there the `cdf` gives a cell's chance.
    """
    widths, roughness = np.diff(edges), _roughness(values)
    means = values @ _WEIGHTS
    values = np.where((roughness > 1e-4)[:, None] | ~np.isfinite(means)[:, None], 1.0, values)
    at_pole = np.flatnonzero(~(roughness * means * widths < 1e-12))
    if len(at_pole):
        chances = chance_below(edges[at_pole + 1]) - chance_below(edges[at_pole])
        means[at_pole] = chances / widths[at_pole]
    if values[0, 0] > UNSEEN:  # the first cell also stands for the times that underflow
        means[0] += chance_below(edges[:1])[0] / widths[0]
    return values * np.nan_to_num(means / (values @ _WEIGHTS))[:, None]


def _in_mean_intervals(
    edges: Floats, values: Floats, breaks: Floats, typical: float, decay: float, tail: float
) -> Integrals:
    """The integrals of a density of log(t / typical)."""
    chances = values * np.diff(edges)[:, None]
    total = float((chances @ _WEIGHTS).sum())
    chances /= total
    times = np.exp(nodes_of(edges[:-1], edges[1:]))
    time_after_cells = values[-1, -1] * times[-1, -1] / (decay - 1)
    mean = float(((chances * times) @ _WEIGHTS).sum() + time_after_cells)

    # The shift rounds the widths of the narrowest cells, which must keep their chances.
    edges, times = edges - math.log(mean), times / mean
    has_width = np.diff(edges) > 0
    edges, times, chances = np.unique(edges), times[has_width], chances[has_width]
    values = chances / np.diff(edges)[:, None]
    variance = math.inf
    if decay > 2 and not tail <= 2:
        after_cells = values[-1, -1] * times[-1, -1] * times[-1, -1] / (decay - 2)
        variance = float(((chances * (times - 1) * (times - 1)) @ _WEIGHTS).sum() + after_cells)

    intervals = LogDensity(edges, values, decay)
    survival = intervals.above(nodes_of(edges[:-1], edges[1:]))
    return Integrals(
        mean=mean * typical,
        variance=variance,
        tail=tail,
        intervals=intervals,
        covering=LogDensity(edges, values * times, decay - 1),
        waits=LogDensity(edges, survival * times, decay - 1),
        breaks=breaks - math.log(mean),
        error=abs(total - 1),
    )
