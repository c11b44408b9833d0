"""The timing of a contact record: how bursty it is, and which law of intervals fits it best.

A gap is the recorded time between two successive contacts of one link, counted in steps of the time
stamps. `fit_laws` describes the likelihood, `_Gaps` computes it, and `_FAMILIES` lists the laws.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from voterlib.arrays import Floats
from voterlib.docstrings import filled_from
from voterlib.inputs import checks
from voterlib.inputs.contacts import Contacts
from voterlib.inputs.durations import as_intervals
from voterlib.inputs.laws import (
    Exponential,
    Gamma,
    Law,
    LogNormal,
    PowerLaw,
    PowerLawCutoff,
    Weibull,
)
from voterlib.inputs.reading_warning import warn_of_reading
from voterlib.inputs.time_steps import grid_step

__all__ = ["burstiness", "fit_laws", "poisson_twin", "survival_curves"]

_LEAST_GAPS = 10
_CELL_GROWTH = 1.02  # from the lower edge of one cell of gaps to that of the next
_USE_THE_INTERVALS = (
    "to simulate at the record's rate, use vl.Empirical(contacts.intervals(closed=True))"
)
_TEXTS = {
    "contacts": """
        contacts : Contacts
            The record, as from `vl.read_contacts`.
        """,
    "resolution": """
        resolution : float, optional
            The step of the time stamps, in the record's unit of time. By default it is
            `contacts.resolution`, the shortest time between two different stamps. But if nearly all
            stamps lie on a coarser grid, it is that grid's step, with a `ReadingWarning`.
        """,
}


def burstiness(intervals: ArrayLike) -> float:
    """Measure how bursty a sequence of intervals is, from -1 to 1.

    Parameters
    ----------
    intervals : array_like
        At least two intervals, such as `contacts.intervals()`: numbers in any unit, or durations.

    Returns
    -------
    float
        The ratio (sd - mean) / (sd + mean), where sd is the standard deviation. It is -1 for equal
        intervals, about 0 for Poisson events, and tends to 1 for extreme bursts.

    Raises
    ------
    TypeError
        If the intervals are neither numbers nor durations, as dates are not.
    ValueError
        If there are fewer than two, if one is negative or not finite, or if all are zero.

    Notes
    -----
    Intervals pooled over links of unequal rates look bursty even if every link is Poisson. So
    compare a record's burstiness with that of `vl.timing.poisson_twin`, and not with 0.

    Examples
    --------
    >>> vl.timing.burstiness([5, 5, 5])
    -1.0
    """
    values = as_intervals(intervals)
    if values.ndim != 1 or values.size < 2:
        raise ValueError("burstiness needs a flat sequence of at least two intervals")
    if not np.isfinite(values).all() or values.min() < 0 or not values.any():
        raise ValueError("intervals must be finite, not negative and not all zero")
    return float((values.std() - values.mean()) / (values.std() + values.mean()))


@filled_from(_TEXTS)
def poisson_twin(contacts: Contacts, seed: int | None = None) -> Contacts:
    """Make a record with the same links and rates, but with no bursts.

    Pooled over links of unequal rates, even its intervals look bursty. That makes it the baseline
    for the burstiness of the real record.

    Parameters
    ----------
    {contacts}
    seed : int, optional
        The seed of the random times. By default they differ at each call.

    Returns
    -------
    Contacts
        A record in which each link has as many contacts as before, at times drawn uniformly over
        the record's period and rounded down to its resolution.
    """
    offsets = np.random.default_rng(seed).random(contacts.n_contacts) * contacts.period
    times = contacts.start + offsets
    if contacts.resolution:
        times -= offsets % contacts.resolution
    pairs = contacts.graph.edges[contacts.link]
    name = f"Poisson twin of {contacts.name}"
    return Contacts(
        times,
        pairs,
        labels=contacts.labels,
        name=name,
        directed=contacts.directed,
        unit=contacts.unit,
    )


@filled_from(_TEXTS)
def fit_laws(
    contacts: Contacts, *, laws: Iterable[str] | None = None, resolution: float | None = None
) -> pd.DataFrame:
    """Fit laws to the intervals between the contacts of each link, by maximum likelihood.

    Parameters
    ----------
    {contacts}
    laws : str or iterable of str, optional
        Which to fit, from "exponential", "power", "weibull", "gamma", "lognormal" and "cutoff", the
        power law with a cutoff. By default all are fitted.
    {resolution}

    Returns
    -------
    pandas.DataFrame
        One row for each law, the best first, with these columns:

        - `law`: its name.
        - `fitted`: a `Law`, or None if the fit is not a law that can be simulated.
        - `parameters`: a dict, in the record's unit of time.
        - `log_likelihood`, `aic` and `delta_aic`: the fit's log likelihood, Akaike's criterion, and
          the excess of that over the best law's.
        - `note`: empty, unless the fit ends on a boundary of the search, has no `Law`, puts most
          intervals below the shortest gap that can be recorded, or has a mean that is not within a
          factor of two of the record's. If it has no `Law`, or such a mean, the note ends with
          what to simulate instead.
        - `distance`: the largest difference between the fitted and the observed survival curve.

    Raises
    ------
    TypeError
        If `contacts` is not a `Contacts`.
    ValueError
        If a law is unknown, or the record has fewer than 10 intervals or only one length of them.

    Notes
    -----
    The likelihood treats each link as a renewal process from its first contact on, all with one
    law. It allows for three things that bias a plain fit to the observed gaps.

    - Rounding. Both ends of an interval are stamped on a grid. So the chance that the recorded gap
      is at least k steps is the average of the survival function over the k-th step.
    - Gaps too short to record. Many sensors write one row a step, so the fit is conditional on a
      gap of at least one step, and repeated stamps count once. If no gap is one step long, as after
      back-to-back rows are merged into conversations, it is conditional on at least two, or on
      more than the record's `gap`.
    - The window. A long interval rarely fits inside the record, so the silence after each link's
      last contact counts as an interval at least that long.

    Long gaps are grouped into cells 2% wide, so the search costs the same for any number of
    contacts.
    """
    if laws is None:
        laws = _FAMILIES
    elif isinstance(laws, str):
        laws = [laws]
    names = dict.fromkeys(checks.choice("each law", name, _FAMILIES) for name in laws)
    if not names:
        raise ValueError("laws must name at least one law")
    gaps = _Gaps(contacts, resolution)
    table = pd.DataFrame([_fit(name, gaps) for name in names])
    table.insert(5, "delta_aic", table["aic"] - table["aic"].min())
    return table.sort_values("aic", kind="stable", ignore_index=True)


@filled_from(_TEXTS)
def survival_curves(
    contacts: Contacts, fits: pd.DataFrame, *, resolution: float | None = None
) -> pd.DataFrame:
    """Tabulate the observed and the fitted distributions of a record's gaps, for plotting.

    Parameters
    ----------
    {contacts}
    fits : pandas.DataFrame
        Rows of the table that `vl.timing.fit_laws` gave for this record, at the same resolution.
    {resolution}

    Returns
    -------
    pandas.DataFrame
        The share of recorded gaps that are at least as long as the index, `gap`, which is in the
        record's unit of time. The column `observed` is the Kaplan-Meier estimate, which allows for
        the silences that the end of the record cuts off. Each law adds a column under its name,
        with what it predicts once its intervals are rounded like the record's.

    Raises
    ------
    TypeError
        If `contacts` is not a `Contacts`.
    ValueError
        If the record has fewer than 10 intervals, or only one length of them.
    """
    gaps = _Gaps(contacts, resolution)
    curves = {"observed": gaps.observed_survival}
    for name, parameters in zip(fits["law"], fits["parameters"], strict=True):
        curves[name] = gaps.fitted_survival(_FAMILIES[name], parameters)
    return pd.DataFrame(curves, pd.Index(gaps.edges * gaps.step, name="gap"))[gaps.is_observed]


class _Gaps:
    """The gaps of a record, counted in cells whose lower `edges` are whole numbers of steps."""

    def __init__(self, contacts: Contacts, resolution: float | None) -> None:
        if not isinstance(contacts, Contacts):
            raise TypeError(f"contacts must be a Contacts record, not {type(contacts).__name__}")
        if contacts.resolution == 0:
            raise ValueError("a fit needs intervals, and all these contacts have one time stamp")
        step = _step_of_stamps(contacts) if resolution is None else resolution
        self.step = checks.positive("resolution", step)
        gaps, limits = _gaps_in_steps(contacts, self.step)

        shortest = 1 if (gaps == 1).any() else 2
        if contacts.gap and contacts.intervals().min(initial=np.inf) > contacts.gap:  # merged
            shortest = max(shortest, int(min(contacts.gap // self.step + 1, gaps.min())))
        n_cells = int(np.log(limits.max()) / np.log(_CELL_GROWTH)) + 2
        self.edges = np.unique(np.round(shortest * _CELL_GROWTH ** np.arange(n_cells)))
        cell = np.searchsorted(self.edges, gaps, "right") - 1
        limit_cell = np.searchsorted(self.edges, limits, "right") - 1
        # A gap counts as ended only if its whole cell lies inside the record. Of any other, all
        # that counts is that it reached the cell in which the record ends.
        has_ended = cell < limit_cell
        is_censored = ~has_ended & (limit_cell >= 0)
        self.ended = np.bincount(cell[has_ended], minlength=self.edges.size)
        self.censored = np.bincount(limit_cell[is_censored], minlength=self.edges.size)
        if self.ended.sum() < _LEAST_GAPS or np.count_nonzero(self.ended) < 2:
            raise ValueError(
                f"a fit needs at least {_LEAST_GAPS} intervals within links, of different lengths; "
                f"this record has {self.ended.sum()} of {np.count_nonzero(self.ended)} length(s)"
            )

        # Kaplan and Meier's estimate. A gap is at risk in a cell if it could be seen to end there.
        at_risk = np.cumsum((self.ended + self.censored)[::-1])[::-1] - self.censored
        share_going_on = 1 - self.ended / np.maximum(at_risk, 1)
        self.observed_survival: Floats = np.cumprod(np.r_[1.0, share_going_on[:-1]], dtype=float)
        self.is_observed = at_risk > 0

        # These are in the record's unit of time.
        self.mean = contacts.period * contacts.n_links / contacts.n_contacts
        self.span = limits.max() * self.step
        self.typical = np.quantile(gaps[np.isfinite(gaps)], [0.1, 0.5, 0.95]) * self.step

        # Gauss-Legendre over the step below each edge. The first is cut into ever shorter
        # panels, because a survival function can fall steeply from zero.
        cuts = np.r_[0, 3.0 ** np.arange(-20, 1)]
        starts = np.r_[shortest - 1 + cuts[:-1], self.edges[1:] - 1]
        widths = np.r_[np.diff(cuts), np.ones(self.edges.size - 1)]
        nodes, weights = special.roots_sh_legendre(5)
        self._times = (starts[:, None] + widths[:, None] * nodes).ravel() * self.step
        self._log_weights = np.log(widths[:, None] * weights).ravel()
        self._first_of_edge = nodes.size * np.r_[0, np.arange(cuts.size - 1, starts.size)]

    def log_at_least(self, family: _Family, parameters: dict[str, float]) -> Floats:
        """For each edge, the logarithm of the chance that a rounded interval is at least that."""
        terms = family.log_survival(self._times, **parameters) + self._log_weights
        return np.logaddexp.reduceat(terms, self._first_of_edge)

    def fitted_survival(self, family: _Family, parameters: dict[str, float]) -> Floats:
        """For each edge, the share of the gaps that can be recorded that are at least that."""
        log_at_least = self.log_at_least(family, parameters)
        return np.exp(log_at_least - log_at_least[0])

    def log_likelihood(self, family: _Family, parameters: dict[str, float]) -> float:
        """Every gap reached its cell, and those that ended there did not reach the next."""
        log_reached = self.log_at_least(family, parameters)
        log_reached -= log_reached[0]
        chance_to_end = -np.expm1(np.minimum(np.diff(log_reached), 0))
        log_ended = np.log(np.maximum(chance_to_end, 1e-300))
        return float((self.ended + self.censored) @ log_reached + self.ended[:-1] @ log_ended)


def _step_of_stamps(contacts: Contacts) -> float:
    """The record's resolution; or, with a warning, the grid that a few uneven stamps hide."""
    step = grid_step(contacts.times, contacts.intervals(), contacts.resolution, contacts.unit)
    if not step:
        return contacts.resolution
    warn_of_reading(
        contacts.name,
        f"Fitted with the times rounded to steps of {step:.10g}, which nearly all of them keep to, "
        f"though some are only {contacts.resolution:.10g} apart. If that is the step of the "
        f"stamps, give resolution={step:.10g}; if not, resolution={contacts.resolution:.10g}.",
    )
    return step


def _gaps_in_steps(contacts: Contacts, step: float) -> tuple[Floats, Floats]:
    """The gap after each contact, and the shortest gap after it that would outlast the record.

    The gap after a link's last contact is infinite. A stamp repeated within a link counts once.
    """
    stamps = np.floor((contacts.times[contacts.by_link] - contacts.start) / step + 0.5)
    last_stamp = max(np.floor((contacts.period - contacts.resolution) / step + 0.5), stamps.max())
    is_last_of_link = np.diff(contacts.link[contacts.by_link], append=-1) != 0
    gaps = np.where(is_last_of_link, np.inf, np.diff(stamps, append=0))
    return gaps[gaps > 0], last_stamp - stamps[gaps > 0] + 1


@dataclass(frozen=True)
class _Family:
    """A family of laws, as the search sees it: the logarithms of a shape, if any, and of times.

    The laws' own parameters will not do: the best fit may have no mean, and far in the tail a
    survival function underflows where its logarithm does not.
    """

    shape_range: tuple[float, float] | None
    n_times: int  # how many of the searched values are times: a scale, and perhaps a cutoff
    parameters: Callable[..., dict[str, float]]  # from the searched values
    log_survival: Callable[..., Floats]  # from t and the parameters
    build: Callable[..., Law]  # from the parameters


def _log_power(t: Floats, alpha: float, scale: float, cutoff: float = np.inf) -> Floats:
    return (1 - alpha) * np.log1p(t / scale) - t / cutoff


def _log_gamma(t: Floats, shape: float, scale: float) -> Floats:
    x = t / scale
    survival = special.gammaincc(shape, x)
    # The start of the asymptotic series, for where the survival function underflows.
    far = (shape - 1) * np.log(x) - x - special.gammaln(shape) + (shape - 1) / x
    return np.where(survival > 1e-300, np.log(np.maximum(survival, 1e-300)), far)


def _power_law(alpha: float, scale: float) -> Law:
    if alpha <= 2:
        raise ValueError("at alpha <= 2 the mean interval is infinite")
    return PowerLaw(alpha, scale / (alpha - 2))


# The power laws are searched with scale = index * time, so that one axis leads to the exponential.
_FAMILIES = {
    "exponential": _Family(
        shape_range=None,
        n_times=1,
        parameters=lambda mean: {"mean": mean},
        log_survival=lambda t, mean: -t / mean,
        build=Exponential,
    ),
    "power": _Family(
        shape_range=(0.01, 1000),
        n_times=1,
        parameters=lambda index, time: {"alpha": index + 1, "scale": index * time},
        log_survival=_log_power,
        build=_power_law,
    ),
    "weibull": _Family(
        shape_range=(0.02, 100),
        n_times=1,
        parameters=lambda shape, scale: {"shape": shape, "scale": scale},
        log_survival=lambda t, shape, scale: -np.exp(np.minimum(shape * np.log(t / scale), 500)),
        build=lambda shape, scale: Weibull(shape, scale * special.gamma(1 + 1 / shape)),
    ),
    "gamma": _Family(
        shape_range=(0.001, 1000),
        n_times=1,
        parameters=lambda shape, scale: {"shape": shape, "scale": scale},
        log_survival=_log_gamma,
        build=lambda shape, scale: Gamma(shape, shape * scale),
    ),
    "lognormal": _Family(
        shape_range=(0.01, 20),
        n_times=1,
        parameters=lambda sigma, scale: {"sigma": sigma, "scale": scale},
        log_survival=lambda t, sigma, scale: special.log_ndtr(np.log(scale / t) / sigma),
        build=lambda sigma, scale: LogNormal(sigma, scale * np.exp(sigma**2 / 2)),
    ),
    "cutoff": _Family(
        shape_range=(0.01, 1000),
        n_times=2,
        parameters=lambda index, time, cutoff: {
            "alpha": index + 1,
            "scale": index * time,
            "cutoff": cutoff,
        },
        log_survival=_log_power,
        build=PowerLawCutoff.from_scale,
    ),
}


def _fit(name: str, gaps: _Gaps) -> dict[str, Any]:
    """One row of the table of `fit_laws`."""
    family = _FAMILIES[name]

    def cost(point: Floats) -> float:
        return -gaps.log_likelihood(family, family.parameters(*np.exp(point)))

    starts, bounds = _search_space(family, gaps)
    best = _minimise(cost, starts, bounds)
    lowest_cost = cost(best)
    parameters = family.parameters(*np.exp(best).tolist())

    notes = []
    for axis, label in enumerate(parameters):
        for bound, direction in zip(bounds[axis], ("smaller", "larger"), strict=True):
            at_bound = best.copy()
            at_bound[axis] = bound
            if cost(at_bound) < lowest_cost + 0.01:
                notes.append(f"on a boundary: ever {direction} {label} fits as well")
    if gaps.log_at_least(family, parameters)[0] < np.log(0.5):
        notes.append("most of its intervals are too short to be recorded")
    try:
        fitted = family.build(**parameters)
    except ValueError as error:
        fitted = None
        notes += [f"cannot be simulated: {error}", _USE_THE_INTERVALS]
    if fitted and not 0.5 < fitted.mean / gaps.mean < 2:
        notes.append(f"its mean is {fitted.mean / gaps.mean:.2g} times the record's")
        notes.append(_USE_THE_INTERVALS)

    differences = np.abs(gaps.fitted_survival(family, parameters) - gaps.observed_survival)
    return {
        "law": name,
        "fitted": fitted,
        "parameters": parameters,
        "log_likelihood": -lowest_cost,
        "aic": 2 * (best.size + lowest_cost),
        "note": "; ".join(notes),
        "distance": differences[gaps.is_observed].max(),
    }


def _search_space(family: _Family, gaps: _Gaps) -> tuple[Floats, Floats]:
    """The points from which a search may start, and the bounds of each axis, as logarithms."""
    time_range = (gaps.step * 1e-9, gaps.span * 1e6)
    ranges, guesses = [], []
    if family.shape_range:
        ranges.append(family.shape_range)
        guesses.append(np.array([0.1, 0.4, 1.5, 5]))
    ranges.append(time_range)  # the scale
    guesses.append(gaps.typical)
    if family.n_times == 2:  # the cutoff
        ranges.append(time_range)
        guesses.append(np.array([gaps.typical[-1], gaps.span]))
    return np.log(list(product(*guesses))), np.log(ranges)


def _minimise(cost: Callable[[Floats], float], starts: Floats, bounds: Floats) -> Floats:
    """Search roughly from the three best starts, then finely from the best result."""

    def descend(point: Floats, tolerance: float) -> Floats:
        # The first simplex points away from the nearer bound, which would otherwise flatten it.
        inward = np.where(point > bounds.mean(axis=1), -0.5, 0.5)
        simplex = np.vstack([point, point + np.diag(inward)])
        options = {"initial_simplex": simplex, "xatol": 100 * tolerance, "fatol": tolerance}
        return optimize.minimize(
            cost, point, method="Nelder-Mead", bounds=bounds, options=options
        ).x

    rough = [descend(start, 0.05) for start in sorted(starts, key=cost)[:3]]
    return descend(min(rough, key=cost), 1e-6)
