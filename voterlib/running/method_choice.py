"""Which methods of estimation compete for the runs of a mean, and on which engines."""

from voterlib.inputs.base_law import is_built_in
from voterlib.inputs.first_waits import index_without_first_waits
from voterlib.inputs.model import Model
from voterlib.inputs.silences import Spread
from voterlib.inputs.tails import tail_of
from voterlib.running import encoding, engine_choice
from voterlib.running.estimators import (
    FORWARD_ENGINES,
    LEAST_INDEX,
    METHODS,
    Blocked,
    Controls,
    Dual,
    Estimator,
    Plain,
)
from voterlib.running.request import Request

Engines = tuple[str, ...]


def choose(model: Model, spread: Spread, request: Request) -> list[tuple[Estimator, str, float]]:
    """Each method that competes, with its cheapest engine and the guessed cost of a run.

    A method or an engine that was asked for, and cannot do the job, is refused.
    """
    clock, tail_bound = encoding.clock(model.law), spread.tail.bound
    asked = Plain if request.runs else METHODS.get(request.method)
    counts_flips = asked is not None and asked.counts_flips
    # This call only refuses an engine that cannot do the job. Each method picks its own below.
    engine_choice.choose(request.engine, model, clock, tail_bound, counts_flips, ages=False)
    if asked and (reason := asked.obstacle(model)):
        raise ValueError(f"method={asked.name!r} cannot do this job: {reason}")

    methods = {asked: asked.engines} if asked else _automatic(model, spread, request.engine)
    costs = engine_choice.expected_costs(model, clock, tail_bound)
    chosen = []
    for method, engines in methods.items():
        able = [
            engine
            for engine in engines
            if request.engine in ("auto", engine)
            and not engine_choice.obstacle(engine, model, clock, count_flips=False, ages=False)
        ]
        if able:
            engine = min(able, key=lambda name: costs[name])
            chosen.append((method(model), engine, costs[engine]))
    if not chosen:
        raise ValueError(f"method={request.method!r} needs the dual engine, not {request.engine!r}")
    return chosen


def _automatic(model: Model, spread: Spread, engine: str) -> dict[type[Estimator], Engines]:
    """The best method that plays forward in time and the best that traces back, with engines."""
    if spread.tail.bound <= 1:  # there is no mean to close in on
        return {Plain: Plain.engines}
    forward = Plain if Controls.obstacle(model) else Controls
    is_needed = spread.tail.bound <= 2  # every other method then has an infinite variance
    is_wanted = is_needed or _silences_matter(model, spread)
    if not is_wanted or why_not_blocked(model, engine):
        return {forward: FORWARD_ENGINES, Dual: Dual.engines}
    if is_needed:
        return {Blocked: Blocked.engines}
    return {forward: FORWARD_ENGINES, Blocked: Blocked.engines}


def _silences_matter(model: Model, spread: Spread) -> bool:
    """Whether long silences are expected to make much of a finite variance."""
    poisson_time = engine_choice.expected_events(model) / model.n_clocks * model.law.unit
    return spread.least_variance > 0.1 * poisson_time**2


def why_not_blocked(model: Model, engine: str = "auto") -> str:
    """Why "auto" cannot get an interval by the method "blocked"; empty if it can."""
    if engine not in ("auto", *Blocked.engines):
        return "it needs the dual engine"
    if reason := Blocked.obstacle(model):
        return reason
    index = index_without_first_waits(model)
    if index < LEAST_INDEX:
        return f"it may leave a tail index as low as {index:g}, and needs {LEAST_INDEX:g}"
    if not is_built_in(type(model.law)):
        return "it relies on your law's equilibrium_survival, so it must be asked for by name"
    return ""


def other_method(estimator: Estimator, engine: str) -> str:
    """Whether another method would give an interval, where the variance of T is infinite."""
    if reason := why_not_blocked(estimator.model, engine):
        return f"method='blocked' does not help, as {reason}"
    if estimator.takes_infinite_variance:
        return "the tail measures too heavy even without the blocked time"
    return "method='blocked' would give an interval"


def rules_out_interval(model: Model, method: str, engine: str) -> bool:
    """Whether it is known, without a run, that the mean of T will have no interval."""
    if tail_of(model).bound > 2:
        return False
    if method in METHODS:
        return not METHODS[method].takes_infinite_variance
    return bool(why_not_blocked(model, engine))
