"""`mean_time` and `slowdown`: as many runs as a precision takes, by the cheapest method."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike

from voterlib.docstrings import filled_from
from voterlib.inputs import checks
from voterlib.inputs.laws import Exponential, Law
from voterlib.inputs.model import Model
from voterlib.inputs.options import MAX_RUNS
from voterlib.inputs.silences import Spread
from voterlib.results import statistics
from voterlib.results.statistics import Estimate
from voterlib.results.store import Store
from voterlib.running import dispatch, estimators, method_choice
from voterlib.running.mean_search import estimate_mean
from voterlib.running.median_search import choose_engine, estimate_median
from voterlib.running.parameter_docs import PARAMETERS
from voterlib.running.request import Request, relative_half_width
from voterlib.theory.formulas import poisson_time

BASELINE_SHARE = 0.6  # of the precision of a slowdown, to which its baseline is simulated
BASELINE_RUNS = 10  # for each run under the law, where their number is fixed or capped
SEARCHES = {"mean": estimate_mean, "median": estimate_median}  # for each statistic


class PrecisionWarning(UserWarning):
    """The runs of `mean_time`, `slowdown` or `sweep` reached their cap before the precision.

    The estimate is still returned, with a wider interval than was asked for, or with none if the
    runs were too few. Raise `max_runs`, or ask for less precision. This warning is not given where
    no number of runs could give an interval; the estimate itself then says why. `sweep` also gives
    it for a family that has too few graphs for the precision.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", vl.PrecisionWarning)
    ...     vl.mean_time(vl.ring(20), vl.PowerLaw(3.5), 0.001, max_runs=300, seed=1)
    Traceback (most recent call last):
    voterlib.running.precision.PrecisionWarning: 300 runs gave ± ..., not ± 0.10%: raise max_runs
    """


@filled_from(PARAMETERS)
def mean_time(
    graph: Any,
    law: Law,
    precision: float = 0.01,
    *,
    rule: str = "link",
    initial: float | ArrayLike | Mapping[Any, int] = 0.5,
    seed: int | None = None,
    max_time: float | None = None,
    max_runs: int | None = None,
    runs: int | None = None,
    method: str = "auto",
    engine: str = "auto",
    workers: int | None = None,
    weight: str | None = None,
    store: str | os.PathLike[str] | Store | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    ages: str = "equilibrium",
    reset: str = "event",
    opinions: int = 2,
    zealots: Mapping[Any, int] | None = None,
) -> Estimate:
    """Estimate the mean consensus time of the voter model to a given precision.

    It makes as many runs as the precision takes. Where it can, it takes out the scatter that is
    known exactly, and then needs far fewer runs than an average over `vl.simulate` does.

    Parameters
    ----------
    {graph}
    {law}
    {precision}
    {rule}
    {initial}
    {seed}
    {max_time}
    {max_runs}
    {fixed_runs}
    {method}
    {engine}
    {workers}
    {weight}
    {store}
    {executor}
    {progress}
    {ages}
    {reset}
    {opinions}
    {zealots}

    Returns
    -------
    Estimate
        The mean in clock time as `value`, its 95% interval as `low` and `high`, its standard
        `error`, and the `runs`, `method` and `seed` that gave it. If the tail is too heavy for
        every method, or runs were censored, then `low` and `high` are NaN, and the printed estimate
        says why. With censored runs the value is a lower bound.

    Raises
    ------
    {invalid_arguments}
    {no_consensus}
    {endless}
    {MemoryError}
    {StoreError}

    Warns
    -----
    {PrecisionWarning}
    {InfiniteMeanWarning}

    Notes
    -----
    Under the link rule, each flip moves the number of nodes with opinion 1 up or down by a fair
    coin, whatever the timing. A sum of any function of that number over a run's flips therefore has
    a known mean. The method "controls" regresses the consensus time on such sums.

    The interval allows for skewed times, and for rare long silences that no run has shown yet, so
    it need not be symmetric. The result depends on the arguments and the seed alone.

    Examples
    --------
    With exponential clocks of mean 1, a ring of N nodes that starts as two halves takes N^2 / 8 on
    average.

    >>> halves = [0] * 4 + [1] * 4
    >>> found = vl.mean_time(vl.ring(8), vl.Exponential(), precision=0.02, initial=halves, seed=1)
    >>> round(found.value)
    8
    >>> found.high - found.value <= 0.02 * found.value
    True
    """
    variant = dict(ages=ages, reset=reset, opinions=opinions, zealots=zealots)
    model = Model.checked(graph, law, rule, initial, max_time, weight, **variant)
    model.require_consensus()
    options = dispatch.check_options(1, workers, store, executor, progress)
    request = Request(precision, checks.seed(seed), max_runs, runs, method, engine, weight, options)
    estimate = estimate_mean(model, request)
    _warn_if_imprecise(estimate, request)
    return replace(estimate, seed=request.seed, seed_was_drawn=seed is None)


@filled_from(PARAMETERS)
def slowdown(
    graph: Any,
    law: Law,
    precision: float = 0.01,
    *,
    statistic: str = "mean",
    rule: str = "link",
    initial: float | ArrayLike | Mapping[Any, int] = 0.5,
    seed: int | None = None,
    max_time: float | None = None,
    max_runs: int | None = None,
    runs: int | None = None,
    method: str = "auto",
    engine: str = "auto",
    workers: int | None = None,
    weight: str | None = None,
    store: str | os.PathLike[str] | Store | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    ages: str = "equilibrium",
    reset: str = "event",
    opinions: int = 2,
    zealots: Mapping[Any, int] | None = None,
) -> Ratio:
    """Estimate how many times as long consensus takes as with exponential clocks.

    The slowdown is the mean consensus time under `law`, divided by that of the *baseline*: the same
    model with exponential clocks of the same mean interval. It can also compare the medians.

    Parameters
    ----------
    {graph}
    {law}
    {precision}
    {statistic}
    {rule}
    {initial}
    {seed}
    {max_time}
    {max_runs}
    {fixed_runs}
    {method}
    {engine}
    {workers}
    {weight}
    {store}
    {executor}
    {progress}
    {ages}
    {reset}
    {opinions}
    {zealots}

    Returns
    -------
    Estimate
        The ratio as `value`, its 95% interval as `low` and `high`, and its standard `error`. The
        two means or medians are kept, in clock time, as the estimates `top` and `bottom`. `runs`
        and `method` are those of `top`. If either has no interval, then `low` and `high` are NaN,
        and the printed estimate says why. `seed` repeats the whole call.

    Raises
    ------
    TypeError, ValueError
        If an argument is not valid, the graph is not connected, or means are to be compared
        under a law whose own mean is infinite.
    {no_consensus}
    {endless}
    {MemoryError}
    {StoreError}

    Warns
    -----
    {PrecisionWarning}
    {InfiniteMeanWarning}

    See Also
    --------
    sweep : This ratio for many graphs, laws and rules.
    theory.slowdown : A prediction of this ratio, with no simulation.

    Notes
    -----
    With two opinions and no weights, directions or zealots, the baseline has a closed form on a
    complete graph, and on a ring that starts from fair coins or from one domain of each opinion.
    Otherwise it is simulated independently, with ten times `runs`, or up to ten times `max_runs`.

    The two means share the precision. On a logarithmic scale their errors add in quadrature, and
    may come to log(1 + precision). A simulated baseline may use 0.6 of that, and the mean under
    `law` gets what is left. Medians share it in the same way, and their baseline is always
    simulated.

    Runs for a median are cut short once they are too long to affect it, so a heavy tail costs
    little. Without a `max_time`, the search gives up at some thousands of times the baseline's
    time. A median beyond that, or beyond `max_time`, is given as a lower bound.

    Examples
    --------
    >>> ratio = vl.slowdown(vl.ring(50), vl.PowerLaw(3.5), precision=0.02, seed=1)
    >>> 1.5 < ratio.value < 2
    True
    >>> round(ratio.bottom.value, 1), ratio.bottom.method
    (256.2, 'closed form')
    """
    variant = dict(ages=ages, reset=reset, opinions=opinions, zealots=zealots)
    model = Model.checked(graph, law, rule, initial, max_time, weight, **variant)
    model.require_consensus()
    options = dispatch.check_options(1, workers, store, executor, progress)
    request = Request(precision, checks.seed(seed), max_runs, runs, method, engine, weight, options)
    check_slowdown(model, request, statistic)  # now, and not after the baseline

    bottom = estimate_baseline(model, replace(request, seed=baseline_seed(request.seed)), statistic)
    ratio = divided_by(bottom, model, request, statistic)
    _warn_if_imprecise(ratio, request)
    return replace(ratio, seed=request.seed, seed_was_drawn=seed is None)


@dataclass(frozen=True, repr=False)
class Ratio(Estimate):
    """The ratio of two independent means or medians, which it keeps."""

    top: Estimate = Estimate(math.nan)
    bottom: Estimate = Estimate(math.nan)

    @classmethod
    def of(cls, top: Estimate, bottom: Estimate) -> Ratio:
        """Divide one time by the other, and keep what each says of its reliability."""
        if not bottom.value:
            remark = "most runs begin" if bottom.runs else "every run begins"
            return cls(math.nan, remark=f"{remark} in consensus", top=top, bottom=bottom)
        ratio, remark = statistics.divide(top, bottom), top.remark
        if not math.isfinite(bottom.high):
            remark += f"; baseline: {bottom.remark}"
        return cls(
            value=ratio.value,
            low=ratio.low,
            high=ratio.high,
            error=ratio.error,
            heavy=top.heavy or bottom.heavy,
            bound=statistics.bound_of_ratio(top, bottom),
            remark=remark,
            runs=top.runs,
            method=top.method,
            reasons=top.reasons,
            top=top,
            bottom=bottom,
        )


def _baseline_precision(precision: float) -> float:
    """How much too low the baseline may be, so that the ratio is too high by only its share."""
    return 1 - (1 + precision) ** -BASELINE_SHARE


def divided_by(baseline: Estimate, model: Model, request: Request, statistic: str) -> Ratio:
    """The slowdown of a model whose baseline is known. A baseline of 0 needs no further runs."""
    if baseline.value == 0 and statistic == "median":
        return Ratio.of(Estimate(math.nan), baseline)
    request = replace(request, precision=_precision_left(baseline, request.precision))
    return Ratio.of(SEARCHES[statistic](model, request), baseline)


def _precision_left(baseline: Estimate, precision: float) -> float:
    """The precision for the time under the law. On a logarithmic scale, errors add in squares."""
    used = min(relative_half_width(baseline), _baseline_precision(precision))
    if math.isnan(used):
        used = 0.0
    return math.expm1(math.sqrt(math.log1p(precision) ** 2 - math.log1p(-used) ** 2))


def check_slowdown(model: Model, request: Request, statistic: str) -> None:
    """Refuse a slowdown that cannot be estimated as it was asked for, without simulating."""
    if checks.choice("statistic", statistic, tuple(SEARCHES)) == "median":
        choose_engine(model, request)
    elif model.law.mean == math.inf:
        raise ValueError(
            f"{model.law!r} has no mean for exponential clocks to match: use vl.mean_time, or "
            "statistic='median'"
        )
    else:
        method_choice.choose(model, Spread(), request)


def with_exponential_clocks(model: Model) -> Model:
    """The baseline of a model. Its mean interval is the law's, or 1 if the law has none."""
    return replace(model, law=Exponential(model.law.unit))


def baseline_seed(seed: int) -> int:
    """Another seed, which makes the baseline independent, as the interval of a ratio assumes."""
    return seed ^ 1


def estimate_baseline(model: Model, request: Request, statistic: str) -> Estimate:
    """The mean or the median of T in a model's baseline, to its share of the precision."""
    poisson = with_exponential_clocks(model)
    exact = poisson_time(poisson) if statistic == "mean" else None
    if exact is not None:
        return Estimate(exact, exact, exact, 0.0, remark="exact", method="closed form")
    # Its runs are the cheaper ones, so it gets the smaller share of the error, and the higher cap.
    asked = estimators.METHODS.get(request.method)
    finer = replace(
        request,
        precision=_baseline_precision(request.precision),
        method=asked.for_baseline() if asked else request.method,
        max_runs=request.max_runs and BASELINE_RUNS * request.max_runs,
        runs=request.runs and BASELINE_RUNS * request.runs,
    )
    return SEARCHES[statistic](poisson, finer)


def shortfall(estimate: Estimate, request: Request) -> str:
    """By how much a precision was missed, if more runs would have given it. Otherwise empty."""
    is_open = estimate.heavy or estimate.bound or estimate.high == math.inf
    if request.runs or not estimate.runs or is_open:
        return ""
    half_width = relative_half_width(estimate)
    if half_width <= request.precision * (1 + 1e-9):  # allowing for rounding
        return ""
    reached = "too little for an interval" if math.isnan(half_width) else f"± {half_width:.2%}"
    return f"{estimate.runs:,} runs gave {reached}, not ± {request.precision:.2%}: raise {MAX_RUNS}"


def _warn_if_imprecise(estimate: Estimate, request: Request) -> None:
    if message := shortfall(estimate, request):
        warnings.warn(message, PrecisionWarning, stacklevel=3)
