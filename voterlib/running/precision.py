"""`mean_time` and `slowdown`: as many runs as a precision takes, by the cheapest method."""

import math
import os
import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from voterlib.docstrings import filled_from
from voterlib.inputs import checks
from voterlib.inputs.laws import Exponential, Law
from voterlib.inputs.model import Model
from voterlib.inputs.silences import Spread, spread_of
from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate
from voterlib.results.store import Store
from voterlib.running import dispatch, encoding, engine_choice, estimators
from voterlib.running.estimators import Estimator
from voterlib.running.job import Job
from voterlib.running.parameter_docs import PARAMETERS
from voterlib.running.simulation import about_runs, warn_if_endless
from voterlib.theory.formulas import poisson_time

PILOT_RUNS = 40  # the first runs of a method, which measure its scatter
CAUTIOUS_RUNS = 200  # the fewest for an interval where long silences are much of the variance
USUAL_SCATTER = 0.75  # the standard deviation of T over its mean, until it is measured

# The caps on the runs, unless `max_runs` is given.
USUAL_CAP = 10_000_000
CAP_IF_OUT_OF_REACH = 20_000  # the tail measures too heavy, or rare silences ask for too many runs
CAP_IF_NO_INTERVAL = 1000  # the variance is proved infinite, or runs are censored

BASELINE_SHARE = 0.6  # of the precision of a slowdown, to which its baseline is simulated


class PrecisionWarning(UserWarning):
    """The runs of `mean_time` or `slowdown` reached their cap before the precision.

    The estimate is still returned, with a wider interval than was asked for, or with none if the
    runs were too few. Raise `max_runs`, or ask for less precision. This warning is not given where
    no number of runs could give an interval; the estimate itself then says why.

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
        `error`, and the `runs`, `method` and `seed` that gave it. If the variance is infinite, the
        tail measures too heavy or runs were censored, then `low` and `high` are NaN, and the
        printed estimate says why. With censored runs the value is a lower bound.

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
    options = dispatch.check_options(PILOT_RUNS, workers, store, executor, progress)
    request = _Request(precision, checks.seed(seed), max_runs, method, engine, weight, options)
    estimate = _estimate(model, request)
    _warn_if_imprecise(estimate, precision)
    return replace(estimate, seed=request.seed, seed_was_drawn=seed is None)


@filled_from(PARAMETERS)
def slowdown(
    graph: Any,
    law: Law,
    precision: float = 0.01,
    *,
    rule: str = "link",
    initial: float | ArrayLike | Mapping[Any, int] = 0.5,
    seed: int | None = None,
    max_time: float | None = None,
    max_runs: int | None = None,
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
) -> "Ratio":
    """Estimate how many times as long consensus takes as with exponential clocks.

    The slowdown is the mean consensus time under `law`, divided by that of the *baseline*: the same
    model with exponential clocks of the same mean interval.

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
        two means are kept, in clock time, as the estimates `top` and `bottom`. `runs` and `method`
        are those of `top`. If either mean has no interval, then `low` and `high` are NaN, and the
        printed estimate says why. `seed` repeats the whole call.

    Raises
    ------
    TypeError, ValueError
        If an argument is not valid, the graph is not connected, or the law has an infinite mean.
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
    theory.slowdown : A prediction of this ratio, with no simulation.

    Notes
    -----
    With two opinions and no weights, directions or zealots, the baseline has a closed form on a
    complete graph, and on a ring that starts from fair coins or from one domain of each opinion.
    Otherwise it is simulated independently, with up to ten times `max_runs` runs.

    The two means share the precision. On a logarithmic scale their errors add in quadrature, and
    may come to log(1 + precision). A simulated baseline may use 0.6 of that, and the mean under
    `law` gets what is left.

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
    options = dispatch.check_options(PILOT_RUNS, workers, store, executor, progress)
    request = _Request(precision, checks.seed(seed), max_runs, method, engine, weight, options)
    if law.mean == math.inf:
        raise ValueError(f"{law!r} has no mean for exponential clocks to match: use vl.mean_time")
    _candidates(model, Spread(), request)  # refuse a wrong method now, not after the baseline

    bottom = _baseline(model, request)
    # On a logarithmic scale the two means' errors add in squares. The top gets what is left.
    used = min(_half_width(bottom), _baseline_precision(precision))
    if math.isnan(used):
        used = 0.0
    left = math.sqrt(math.log1p(precision) ** 2 - math.log1p(-used) ** 2)
    top = _estimate(model, replace(request, precision=math.expm1(left)))
    ratio = Ratio.of(top, bottom)
    _warn_if_imprecise(ratio, precision)
    return replace(ratio, seed=request.seed, seed_was_drawn=seed is None)


@dataclass(frozen=True, repr=False)
class Ratio(Estimate):
    """The ratio of two independent means, which it keeps."""

    top: Estimate = Estimate(math.nan)
    bottom: Estimate = Estimate(math.nan)

    @classmethod
    def of(cls, top: Estimate, bottom: Estimate) -> "Ratio":
        """Divide one mean by the other, and keep what each says of its reliability."""
        if not bottom.value:
            return cls(math.nan, remark="every run begins in consensus", top=top, bottom=bottom)
        ratio, remark = statistics.divide(top, bottom), top.remark
        if math.isnan(bottom.high):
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
            top=top,
            bottom=bottom,
        )


@dataclass(frozen=True)
class _Request:
    """The arguments of `mean_time` that are no part of the model."""

    precision: float
    seed: int
    max_runs: int | None
    method: str
    engine: str
    weight: str | None  # only for the title of the runs
    options: dispatch.Options

    def __post_init__(self) -> None:
        if checks.positive("precision", self.precision) >= 1:
            raise ValueError(f"precision is a share, such as 0.01 for 1%, not {self.precision}")
        if self.max_runs is not None:
            checks.integer("max_runs", self.max_runs, 20)
        checks.choice("method", self.method, ("auto", *estimators.METHODS))


@dataclass
class _Candidate:
    """An estimator on an engine, and the runs that it has had."""

    model: Model
    spread: Spread
    request: _Request
    estimator: Estimator
    engine: str
    cost: float  # of one run, as guessed from the inputs
    least_runs: int  # that it needs for an interval to be trusted, as far as is known
    runs: Runs | None = None
    scatter: float | None = None  # the standard deviation of its values, over their mean

    @cached_property
    def job(self) -> Job:
        """It is made on first use, since a candidate may never get any runs."""
        job = Job.of(self.model, self.engine, self.request.seed)
        return replace(job, sums=self.estimator.sums, modes=self.estimator.modes())

    def extend_to(self, count: int) -> Runs:
        about = about_runs(self.model, self.job, self.request.weight, self.spread)
        inputs, options = self.model.describe(), self.request.options
        self.runs = dispatch.execute(
            self.job, inputs, about, runs=count, known=self.runs, **options
        )
        return self.runs

    def runs_needed(self, scatter_of_t: float) -> float:
        scatter = self.scatter
        if scatter is None:
            scatter = self.estimator.guessed_scatter * scatter_of_t
        return max((statistics.Z * scatter / self.request.precision) ** 2, self.least_runs)

    def work_left(self, scatter_of_t: float) -> float:
        runs_done = 0 if self.runs is None else len(self.runs)
        return self.cost * (self.runs_needed(scatter_of_t) - runs_done)


def _baseline_precision(precision: float) -> float:
    """How much too low the baseline may be, so that the ratio is too high by only its share."""
    return 1 - (1 + precision) ** -BASELINE_SHARE


def _baseline(model: Model, request: _Request) -> Estimate:
    """The mean of T in the same model with exponential clocks."""
    poisson = replace(model, law=Exponential(model.law.mean))
    exact = poisson_time(poisson)
    if exact is not None:
        return Estimate(exact, exact, exact, 0.0, remark="exact", method="closed form")
    # It is the cheaper mean, so it gets the smaller share of the error, and the higher cap.
    finer = replace(
        request,
        precision=_baseline_precision(request.precision),
        max_runs=None if request.max_runs is None else 10 * request.max_runs,
        seed=request.seed ^ 1,  # another seed makes the two means independent
    )
    return _estimate(poisson, finer)


def _estimate(model: Model, request: _Request) -> Estimate:
    """Give more runs to the candidate that has the least work left, until one is done."""
    spread = spread_of(model)
    candidates = _candidates(model, spread, request)
    if model.start.is_unanimous:
        return Estimate(0.0, 0.0, 0.0, 0.0, remark="every run begins in consensus")
    warn_if_endless(model, spread.tail, stacklevel=4)

    scatter_of_t = USUAL_SCATTER
    best = min(candidates, key=lambda candidate: candidate.work_left(scatter_of_t))
    count = min(PILOT_RUNS, best.least_runs, request.max_runs or PILOT_RUNS)
    while True:
        runs = best.extend_to(count)
        estimate, default_cap = _assess(best, runs)
        cap = request.max_runs or default_cap
        has_enough_runs = count >= best.least_runs
        if has_enough_runs and _half_width(estimate) <= request.precision:
            return estimate
        if count >= cap:
            return _stopped_at_cap(estimate, has_enough_runs)

        if best.estimator.name == "plain" and count <= PILOT_RUNS:
            # Under a node rule, hubs can make a forward run far longer than was guessed.
            events = runs.sweeps.mean() * model.graph.n_nodes
            best.cost *= max(events / (3 * engine_choice.expected_events(model)), 1)
        if runs.time.any() and not estimate.bound:
            scatter_of_t = runs.time.std() / runs.time.mean()
            best = min(candidates, key=lambda candidate: candidate.work_left(scatter_of_t))
        has_interval = not math.isnan(estimate.low)
        count = min(_next_count(best, scatter_of_t, has_interval), cap)


def _candidates(model: Model, spread: Spread, request: _Request) -> list[_Candidate]:
    """The method that was asked for; or for "auto", the best forward method and the dual."""
    clock, tail_bound, asked = encoding.clock(model.law), spread.tail.bound, request.method
    # This call only refuses an engine that cannot do the job. Each method picks its own below.
    engine_choice.choose(
        request.engine, model, clock, tail_bound, count_flips=asked == "controls", ages=False
    )
    reason = estimators.obstacle(asked, model)
    if reason:
        raise ValueError(f"method={asked!r} cannot do this job: {reason}")
    if asked == "auto" and tail_bound <= 1:
        asked = "plain"  # there is no mean to close in on

    able = [
        engine
        for engine in engine_choice.ENGINES
        if request.engine in ("auto", engine)
        and not engine_choice.obstacle(engine, model, clock, count_flips=False, ages=False)
    ]
    forward = [engine for engine in able if engine != "dual"]
    backward = [engine for engine in able if engine == "dual"]
    if asked == "auto":
        forward_method = "plain" if estimators.obstacle("controls", model) else "controls"
        engines_by_method = {forward_method: forward, "dual": backward}
    elif asked == "plain":
        engines_by_method = {asked: able}
    elif asked == "controls":
        engines_by_method = {asked: forward}
    else:
        engines_by_method = {asked: backward}

    costs = engine_choice.expected_costs(model, clock, tail_bound)
    candidates = []
    for method, engines in engines_by_method.items():
        if engines:
            engine = min(engines, key=lambda name: costs[name])
            estimator = estimators.METHODS[method](model)
            cost, least_runs = costs[engine], estimator.least_runs
            candidates.append(
                _Candidate(model, spread, request, estimator, engine, cost, least_runs)
            )
    if not candidates:
        raise ValueError(f"method={asked!r} needs the dual engine, not {request.engine!r}")
    return candidates


def _next_count(candidate: _Candidate, scatter_of_t: float, has_interval: bool) -> int:
    """How many runs the candidate is to have when its interval is next looked at."""
    if candidate.runs is None:
        return PILOT_RUNS
    done = len(candidate.runs)
    aim = candidate.runs_needed(scatter_of_t)
    if aim > candidate.least_runs:
        aim *= 1.1  # a little past the need, so that the interval is looked at only a few times
    if not has_interval:
        aim = max(aim, 3 * done)
    # Always make some headway, but do not trust a small sample's scatter too far.
    return math.ceil(min(max(aim, 1.15 * done), 25 * done))


def _assess(candidate: _Candidate, runs: Runs) -> tuple[Estimate, int]:
    """The estimate from the runs so far, and the cap on runs that suits it.

    It also updates the candidate's `scatter` and `least_runs`.
    """
    estimator, heavy = candidate.estimator, statistics.heaviness(runs)
    least_variance = runs.about.least_variance
    if estimator.name == "limit" and heavy != statistics.INFINITE_MEAN:
        heavy, least_variance = "", 0.0  # it leaves out the last walkers, who make the tail of T

    # The dual walks on after consensus, so max_time can cut its sum short in an uncensored run.
    sums_are_whole = all(np.isfinite(runs.columns[name]).all() for name in estimator.sums)
    if runs.censored.any() or not sums_are_whole:
        lower_bound = Estimate(
            float(runs.time.mean()),
            heavy=heavy,
            bound=statistics.LOWER_BOUND,
            remark=f"no interval, since max_time cut some of {len(runs):,} runs short",
            runs=len(runs),
            method="plain",
        )
        return lower_bound, CAP_IF_NO_INTERVAL

    mean = estimator.mean(runs, least_variance)
    if mean.value > 0:
        candidate.scatter = mean.error * len(runs) ** 0.5 / mean.value
    else:
        candidate.scatter = 10.0  # nearly all runs began in consensus, so many more are needed
    candidate.least_runs = max(estimator.least_runs, runs.about.least_runs)
    if least_variance > 0.1 * len(runs) * mean.error**2:
        candidate.least_runs = max(candidate.least_runs, CAUTIOUS_RUNS)

    remark, cap = f"{len(runs):,} runs, by {estimator.description}", USUAL_CAP
    if heavy and runs.tail_bound <= 2:
        remark += f"; {runs.about.tail_reason}"
        cap = CAP_IF_NO_INTERVAL
    elif heavy:
        remark += f"; the tail index measures {statistics.tail_index(runs)}"
        cap = CAP_IF_OUT_OF_REACH
    elif mean.value > 0:
        half_width = candidate.request.precision * mean.value
        runs_for_silences = least_variance * (statistics.Z / half_width) ** 2
        if runs_for_silences > USUAL_CAP:
            remark += f"; rare long silences call for about {runs_for_silences:.0e} runs"
            cap = CAP_IF_OUT_OF_REACH

    estimate = Estimate(mean.value, heavy=heavy) if heavy else replace(mean, low=max(mean.low, 0.0))
    return replace(estimate, remark=remark, runs=len(runs), method=estimator.name), cap


def _stopped_at_cap(estimate: Estimate, has_enough_runs: bool) -> Estimate:
    """Say that the cap was reached, and drop an interval that rests on too few runs."""
    remark = f"stopped at the cap: {estimate.remark}"
    if has_enough_runs or math.isnan(estimate.low):
        return replace(estimate, remark=remark)
    remark += "; too few for an interval"
    return Estimate(estimate.value, remark=remark, runs=estimate.runs, method=estimate.method)


def _half_width(estimate: Estimate) -> float:
    """The wider side of the interval, as a share of the value; NaN if there is no interval."""
    if not estimate.value > 0:
        return math.nan
    return max(estimate.high - estimate.value, estimate.value - estimate.low) / estimate.value


def _warn_if_imprecise(estimate: Estimate, precision: float) -> None:
    """Warn if the precision was missed, and more runs would have given it."""
    if not estimate.runs or estimate.heavy or estimate.bound:
        return
    half_width = _half_width(estimate)
    if half_width <= precision * (1 + 1e-9):  # allowing for rounding
        return
    reached = "too little for an interval" if math.isnan(half_width) else f"± {half_width:.2%}"
    message = f"{estimate.runs:,} runs gave {reached}, not ± {precision:.2%}: raise max_runs"
    warnings.warn(message, PrecisionWarning, stacklevel=3)
