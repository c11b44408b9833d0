"""The search for one mean of T: which method gets the next runs, and when there are enough."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from voterlib.inputs.model import Model
from voterlib.inputs.silences import Spread, spread_of
from voterlib.results import statistics
from voterlib.results.reasons import Reasons
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate, explained
from voterlib.running import dispatch, method_choice
from voterlib.running.estimators import Estimator, Plain
from voterlib.running.job import Job
from voterlib.running.request import USUAL_CAP, Request
from voterlib.running.simulation import about_runs, warn_if_endless

PILOT_RUNS = 40  # the first runs of a method, which measure its scatter
CAUTIOUS_RUNS = 200  # the fewest for an interval where long silences are much of the variance
USUAL_SCATTER = 0.75  # the standard deviation of T over its mean, until it is measured

# Lower caps on the runs, unless `max_runs` is given.
CAP_IF_OUT_OF_REACH = 20_000  # the tail measures too heavy, or rare silences ask for too many runs
CAP_IF_NO_INTERVAL = 1000  # an infinite variance cannot be taken out, or runs are censored


@dataclass
class _Candidate:
    """An estimator on an engine, and what its runs have shown of it."""

    spread: Spread
    request: Request
    estimator: Estimator
    engine: str
    cost: float  # of one run, as guessed from the inputs
    least_runs: int  # that it needs for an interval to be trusted, as far as is known
    runs: Runs | None = None
    scatter: float | None = None  # the standard deviation of its values, over their mean

    @cached_property
    def job(self) -> Job:
        """It is made on first use, since a candidate may never get any runs."""
        return self.estimator.equip(Job.of(self.estimator.model, self.engine, self.request.seed))

    def extend_to(self, count: int) -> Runs:
        model, request = self.estimator.model, self.request
        about = about_runs(model, self.job, request.weight, self.spread)
        self.runs = dispatch.execute(
            self.job, model.describe(), about, runs=count, known=self.runs, **request.options
        )
        return self.runs

    def learn_from(self, runs: Runs, mean: Estimate, least_variance: float) -> None:
        """Take the scatter, and the number of runs that an interval needs, from a mean of them."""
        if mean.value > 0:
            self.scatter = mean.error * len(runs) ** 0.5 / mean.value
        else:
            self.scatter = 10.0  # nearly all runs began in consensus, so many more are needed
        self.least_runs = runs.about.least_runs
        if not self.request.runs:  # a search could stop where the interval is narrow by luck
            self.least_runs = max(self.least_runs, self.estimator.least_runs)
            if least_variance > 0.1 * len(runs) * mean.error**2:
                self.least_runs = max(self.least_runs, CAUTIOUS_RUNS)

    def runs_needed(self, scatter_of_t: float) -> float:
        scatter = self.scatter
        if scatter is None:
            scatter = self.estimator.guessed_scatter * scatter_of_t
        return max((statistics.Z * scatter / self.request.precision) ** 2, self.least_runs)

    def work_left(self, scatter_of_t: float) -> float:
        runs_done = 0 if self.runs is None else len(self.runs)
        return self.cost * (self.runs_needed(scatter_of_t) - runs_done)


def estimate_mean(model: Model, request: Request) -> Estimate:
    """Give more runs to the candidate that has the least work left, until one is done."""
    spread = spread_of(model)
    candidates = [
        _Candidate(spread, request, estimator, engine, cost, estimator.least_runs)
        for estimator, engine, cost in method_choice.choose(model, spread, request)
    ]
    if model.start.is_unanimous:
        return Estimate(0.0, 0.0, 0.0, 0.0, remark="every run begins in consensus")
    warn_if_endless(model, spread.tail, stacklevel=4)

    scatter_of_t = USUAL_SCATTER
    best = min(candidates, key=lambda candidate: candidate.work_left(scatter_of_t))
    count = request.runs or min(PILOT_RUNS, best.least_runs, request.cap(PILOT_RUNS))
    while True:
        runs = best.extend_to(count)
        if n_cut_short := _count_cut_short(runs, best.estimator):
            estimate = _average_of_cut_runs(runs, n_cut_short)
        else:
            least_variance = best.estimator.least_variance(runs)
            mean = best.estimator.mean(runs, least_variance)
            best.learn_from(runs, mean, least_variance)
            estimate = _with_reasons(mean, least_variance, runs, best.estimator, request)

        has_enough_runs = count >= best.least_runs
        if has_enough_runs and request.is_met_by(estimate):
            return estimate
        cap = request.cap(_default_cap(estimate.reasons))
        if count >= cap:
            return _at_last_run(estimate, has_enough_runs, request)

        if count <= PILOT_RUNS:
            best.cost *= best.estimator.cost_factor(runs)
        if runs.time.any() and not estimate.bound:
            scatter_of_t = runs.time.std() / runs.time.mean()
            best = min(candidates, key=lambda candidate: candidate.work_left(scatter_of_t))
        has_interval = not math.isnan(estimate.low)
        count = min(_next_count(best, scatter_of_t, has_interval), cap)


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


def _count_cut_short(runs: Runs, estimator: Estimator) -> int:
    """How many runs lack a value. The dual walks on after consensus, so may be cut after that."""
    lacking = [~np.isfinite(runs.columns[name]) for name in estimator.sums]
    return int(np.any([runs.censored, *lacking], axis=0).sum())


def _average_of_cut_runs(runs: Runs, n_cut_short: int) -> Estimate:
    """The plain average of runs of which some gave the estimator no value."""
    reasons = Reasons(f"{len(runs):,} runs, by {Plain.description}")
    if runs.about.max_time is None and not runs.censored.any():  # a mean blocked time is infinite
        average = Estimate(float(runs.time.mean()), heavy=statistics.HEAVY_IN_SAMPLE)
        reasons = replace(reasons, met_narrower_cut=True)
    else:
        heavy = statistics.heaviness(runs)
        average = Estimate(float(runs.time.mean()), heavy=heavy, bound=statistics.LOWER_BOUND)
        reasons = replace(reasons, cut_short_at=runs.about.max_time, runs_cut_short=n_cut_short)
    return explained(average, reasons, runs=len(runs), method=Plain.name)


def _with_reasons(
    mean: Estimate, least_variance: float, runs: Runs, estimator: Estimator, request: Request
) -> Estimate:
    """The estimator's mean, without its interval if the tail rules that out."""
    reasons = Reasons(f"{len(runs):,} runs, by {estimator.description}")
    if heavy := estimator.heaviness(runs):
        mean = Estimate(mean.value, heavy=heavy)
        if runs.tail_bound > 2:
            reasons = replace(reasons, measured_tail_index=statistics.tail_index(runs))
        else:
            reasons = replace(reasons, proof_of_tail=runs.about.tail_reason)
        if 1 < runs.tail_bound <= 2 and not request.runs:
            other = method_choice.other_method(estimator, request.engine)
            reasons = replace(reasons, other_method=other)
    elif mean.value > 0 and not request.runs:
        needed = least_variance * (statistics.Z / (request.precision * mean.value)) ** 2
        if needed > USUAL_CAP:
            reasons = replace(reasons, runs_for_silences=needed)
    return explained(mean, reasons, low=max(mean.low, 0.0), runs=len(runs), method=estimator.name)


def _default_cap(reasons: Reasons) -> int:
    """The most runs that are worth making, after what the runs so far have shown."""
    if reasons.met_narrower_cut:
        return 0
    if reasons.proof_of_tail or reasons.runs_cut_short:
        return CAP_IF_NO_INTERVAL
    if reasons.measured_tail_index is not None or reasons.runs_for_silences:
        return CAP_IF_OUT_OF_REACH
    return USUAL_CAP


def _at_last_run(estimate: Estimate, has_enough_runs: bool, request: Request) -> Estimate:
    """Note that a cap was reached, and drop an interval that rests on too few runs."""
    reasons = replace(estimate.reasons, stopped_at_cap=not request.runs)
    if has_enough_runs or math.isnan(estimate.low):
        return explained(estimate, reasons)
    bare = Estimate(estimate.value, runs=estimate.runs, method=estimate.method)
    return explained(bare, replace(reasons, too_few_runs=True))
