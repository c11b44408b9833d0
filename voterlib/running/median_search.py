"""The search for one median of T: how many runs it takes, and where they may be cut short.

A median and its interval are three of the sorted times, so it does not matter how long the runs
beyond the third would have lasted. Runs are therefore cut at a limit, which is raised whenever it
reaches into the interval. A run is the same under every limit until it is cut. So the result is
the one that uncut runs would give, and a heavy tail costs little.
"""

import math
from dataclasses import replace

from voterlib.inputs.laws import is_exponential
from voterlib.inputs.model import Model
from voterlib.inputs.silences import Spread, spread_of
from voterlib.results import statistics
from voterlib.results.reasons import Reasons
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate, explained
from voterlib.running import dispatch, encoding, engine_choice
from voterlib.running.job import Job
from voterlib.running.request import USUAL_CAP, Request, relative_half_width
from voterlib.running.simulation import about_runs

FIRST_RUNS = 20  # which find the limit
LEAST_RUNS = 200  # with fewer, an interval is too often narrow by luck, and would end the search
CAP_IF_OPEN = 1000  # on the runs, while the last limit leaves the interval open above

# The limits, as multiples of a guess at T for exponential clocks.
FIRST_LIMIT = 16
LAST_LIMIT = 4096  # unless there is a max_time
LEAST_EVENTS = 1e7  # that the last limit allows a run, since they cost little


def estimate_median(model: Model, request: Request) -> Estimate:
    """Add runs until the interval of their median is narrow enough, or can never be."""
    spread = spread_of(model)
    engine = choose_engine(model, request, spread.tail.bound)
    limit, last_limit = _limits(model)
    count, runs = min(FIRST_RUNS, request.cap(FIRST_RUNS)), None
    while True:
        runs = _runs_cut_at(limit, model, engine, spread, request, count, runs)
        reasons = Reasons(f"the median of {count:,} runs")
        median = explained(statistics.quantile(runs), reasons, runs=count, method="plain")
        is_open = median.high == math.inf
        if is_open and limit < last_limit:
            limit, runs = min(4 * limit, last_limit), None
            continue

        cap = request.cap(CAP_IF_OPEN if is_open else USUAL_CAP)
        is_hopeless = median.low >= limit and not request.runs
        if is_open and runs.censored.any() and (count >= cap or is_hopeless):
            cut = int(runs.censored.sum())
            return explained(median, replace(reasons, cut_short_at=limit, runs_cut_short=cut))
        has_enough_runs = count >= (request.runs or LEAST_RUNS)
        if has_enough_runs and (request.is_met_by(median) or median.high == 0):
            return median
        if count >= cap:
            return explained(median, replace(reasons, stopped_at_cap=True))
        times_too_wide = relative_half_width(median) / request.precision
        count = request.runs or min(_next_count(count, times_too_wide), cap)


def choose_engine(model: Model, request: Request, tail_bound: float = math.inf) -> str:
    """The engine for the runs. It refuses a method or an engine that cannot do the job."""
    if request.method not in ("auto", "plain"):
        raise ValueError(f"method={request.method!r} is for means: a median takes plain runs")
    clock = encoding.clock(model.law)
    return engine_choice.choose(request.engine, model, clock, tail_bound, False, False)


def _limits(model: Model) -> tuple[float, float]:
    """The first and the last clock time at which runs are cut."""
    max_time = model.start.max_time or math.inf
    if is_exponential(model.law):  # no run is much longer than usual
        return max_time, max_time
    events_per_time = model.graph.n_nodes * model.sweeps_per_time
    guess = engine_choice.expected_events(model) / events_per_time
    last = max_time
    if max_time == math.inf and not model.start.never_gives_up:
        last = _power_of_two(max(LAST_LIMIT * guess, LEAST_EVENTS / events_per_time))
    return min(_power_of_two(FIRST_LIMIT * guess), last), last


def _power_of_two(time: float) -> float:
    """The store files runs under their limit, which must not depend on a machine's rounding."""
    return 2.0 ** math.ceil(math.log2(time))


def _runs_cut_at(
    limit: float,
    model: Model,
    engine: str,
    spread: Spread,
    request: Request,
    count: int,
    known: Runs | None,
) -> Runs:
    if limit < math.inf:
        model = replace(model, start=replace(model.start, max_time=limit))
    job = Job.of(model, engine, request.seed)
    about = about_runs(model, job, request.weight, spread)
    inputs, options = model.describe(), request.options
    return dispatch.execute(job, inputs, about, runs=count, known=known, **options)


def _next_count(done: int, times_too_wide: float) -> int:
    """How many runs there are to be when the interval is next looked at."""
    if done < LEAST_RUNS:
        return LEAST_RUNS
    if not math.isfinite(times_too_wide):
        return 3 * done
    # Aim a little past the need, but do not trust the width from a small sample too far.
    return math.ceil(done * min(max(1.1 * times_too_wide**2, 1.2), 8))
