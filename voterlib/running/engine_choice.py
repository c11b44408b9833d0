"""Which engines can do a job, and which is expected to be fastest.

All engines are exact, so a poor guess here costs time and nothing else. The guess uses the inputs
alone. Its constants are nanoseconds, fitted to the benchmark over the grid of Fig. 8.
"""

import math
from typing import NamedTuple

import numpy as np

from voterlib.engines.clocks import Clock, ExponentialClock, PowerClock
from voterlib.engines.other_clocks import FLOOR, FlooredClock
from voterlib.engines.table_clock import TableClock
from voterlib.engines.variants import can_tie
from voterlib.inputs import checks
from voterlib.inputs.bottlenecks import typical_resistance
from voterlib.inputs.graphs import Circulant
from voterlib.inputs.model import Model, clock_rates
from voterlib.inputs.options import Option
from voterlib.running import encoding, skipping

ENGINES = ("direct", "thinning", "active", "dual")


def obstacle(engine: str, model: Model, law: Clock, count_flips: bool, ages: bool) -> str:
    """Why an engine cannot do the job; empty if it can. `ages` says whether to record ages."""
    if ages and engine != "active":
        return "only the active engine records ages"
    if engine == "thinning" and law.bound == math.inf:
        return f"it needs a bounded hazard, which {model.law!r} does not have"
    if engine == "dual" and count_flips:
        return "it traces opinions backwards, and so cannot count flips or follow a run"
    start, graph, terms = model.start, model.graph, encoding.variant_terms(model)
    if engine != "direct" and (model.noise or start.zealots is not None):
        return "only the direct engine has zealots and noise"
    if engine != "direct" and can_tie(law, terms["from_age_zero"]):
        return "these clocks can fire at one instant, and only the direct engine shuffles ties"
    if engine in ("thinning", "active") and start.n_opinions > 2:
        return "it keeps two opinions"
    if engine == "active" and graph.directed:
        return "it finds the links that disagree from either end, so needs undirected ones"
    if engine in ("active", "dual") and terms["reset_by_change"]:
        return "its clocks must run whatever the opinions do, so reset must be 'event'"
    if engine == "dual" and terms["from_age_zero"]:
        return "only a clock in equilibrium is the same run backwards"
    if engine == "dual" and graph.directed and model.rule == "invasion":
        return "under the invasion rule it would have to follow directed links both ways"
    if engine == "dual" and not start.is_random:
        is_symmetric_start = start.all_differ and isinstance(graph, Circulant)
        if not is_symmetric_start:
            return "it needs independent random opinions, not an initial array"
    return ""


def choose(
    engine: str,
    model: Model,
    law: Clock,
    tail: float,
    count_flips: bool,
    ages: bool,
    horizon: float = math.inf,
) -> str:
    """Check the engine that was asked for, or pick one for "auto".

    `tail` is the bound on the tail index of T, and `horizon` the time at which all runs stop.
    """
    if checks.choice("engine", engine, ("auto", *ENGINES)) != "auto":
        reason = obstacle(engine, model, law, count_flips, ages)
        if reason:
            raise ValueError(f"{Option('engine', engine)} cannot do this job: {reason}")
        return engine
    able = [name for name in ENGINES if not obstacle(name, model, law, count_flips, ages)]
    if not able:  # the direct engine can do everything but record ages
        reason = obstacle("active", model, law, count_flips=False, ages=True)
        raise ValueError(f"no engine can record ages here: {reason}")
    costs = expected_costs(model, law, tail, horizon)
    return min(able, key=lambda name: costs[name])


def expected_events(model: Model) -> float:
    """The events of a run with Poisson link clocks, whose T is near N ln 2 times the resistance."""
    graph, weights = model.graph, model.weights
    total_rate = graph.n_links if weights is None else weights.sum()
    return math.log(2) * graph.n_nodes * typical_resistance(graph, weights) * total_rate


def expected_costs(
    model: Model, law: Clock, tail: float, horizon: float = math.inf
) -> dict[str, float]:
    """Rough nanoseconds for one run on each engine, if it is stopped at the horizon.

    Each is the cost of starting the clocks, plus the engine's steps times the cost of one.
    """
    degrees = model.graph.degrees.astype(float)
    k = float(degrees @ degrees / degrees.sum())  # the degree at the end of a typical link
    steps = _expected_steps(model, law, tail, horizon, k)

    per_event = 15 + _cost_of_draw(law) + 3 * math.log2(model.n_clocks)
    starting = model.n_clocks * _cost_of_draw(law)
    costs = {
        "direct": starting + steps.events * per_event,
        "thinning": starting + steps.proposals * _cost_of_proposal(law, model.n_clocks),
    }

    # Tables take a moment to make, so they are not made for engines that cannot play the model.
    if any(not obstacle(name, model, law, False, False) for name in skipping.SLEEPING_ENGINES):
        law = skipping.skipping_clock(model.law, law)
    per_draw = _cost_of_draw(law)
    per_flip = (34 + 4 * per_draw) * k**0.75 * (1 if model.rule == "link" else 2)
    per_hop = {"link": 90 + 4.5 * per_draw * k, "voter": 100 + 5 * per_draw, "invasion": 60 * k}

    starting = model.n_clocks * per_draw
    # The active and the dual engine must play a sleeping clock's events, unless its law can skip.
    sleeping = steps.events * per_draw if law.skip == math.inf else 0
    costs["active"] = starting + sleeping + steps.flips * per_flip
    costs["dual"] = starting + sleeping + steps.hops * per_hop[model.rule]
    if type(law) is ExponentialClock:  # the dual then keeps no clocks
        needs_no_queue = model.weights is None and (model.rule == "voter" or np.ptp(degrees) == 0)
        costs["dual"] = steps.hops * (10 if needs_no_queue else 45)
    return costs


class _Steps(NamedTuple):
    """How many steps each engine takes in one run."""

    events: float  # direct
    proposals: float  # thinning
    flips: float  # active
    hops: float  # dual


def _expected_steps(model: Model, law: Clock, tail: float, horizon: float, k: float) -> _Steps:
    n, share = model.graph.n_nodes, model.start.share
    has_no_mean = model.law.mean == math.inf
    poisson_events = expected_events(model)
    events_to_consensus = poisson_events * _slowdown(model, law, tail)
    duration = min(horizon / model.law.unit, events_to_consensus / model.n_clocks)
    events_at_unit_rate = duration * model.n_clocks
    share_played = events_at_unit_rate / events_to_consensus

    proposals = events_at_unit_rate * law.bound
    if model.weights is not None:  # every clock gets proposals at the rate of the fastest
        rates = clock_rates(model.graph, model.rule, model.weights)
        proposals *= rates.max() / rates.mean()

    events = events_at_unit_rate * _event_rate(law, duration, model.reset == "change", has_no_mean)
    if has_no_mean:
        flips = events / (3 if k > 2.5 else 12)
    else:  # flips come early in a run, the more so on a graph that is like a ring
        flips = n * n * share * (1 - share) * share_played ** (0.5 if k < 2.5 else 0.8)
        if model.rule == "voter" and model.ages == "equilibrium":
            flips *= _slowdown(model, law, tail)  # a silent node's neighbours flip back and forth
        flips = min(flips, events / 2)

    hops_of_last_walkers = 3.5 * (poisson_events if model.rule == "voter" else events) / n
    hops_of_early_walkers = n * max(math.log(n) - 3, 0)
    return _Steps(events, proposals, flips, hops_of_last_walkers + hops_of_early_walkers)


def _slowdown(model: Model, law: Clock, tail: float) -> float:
    """Heavy tails stretch T, the more so when few clocks compete to end a silence."""
    if model.law.mean == math.inf:
        return 1000
    if not isinstance(law, PowerClock):
        return 1
    competing_clocks = 1 if model.rule == "voter" else max(model.graph.degrees.mean() - 1, 1)
    slowdown = 1 + 1.2 / (law.shape - 1) ** 1.5 / competing_clocks
    return 100 * slowdown if tail <= 1 else slowdown


def _event_rate(law: Clock, duration: float, reset_by_change: bool, has_no_mean: bool) -> float:
    """A clock's events for each unit of time. If only changes reset it, it is mostly old."""
    if isinstance(law, FlooredClock) and reset_by_change:
        return float(law.table[0, FLOOR]) ** 0.4
    age = max(duration / law.scale, 1)
    if isinstance(law, PowerClock) and reset_by_change:
        return law.bound * min(5 * math.log1p(age) / age, 1) ** (1 if has_no_mean else 0.7)
    if has_no_mean:
        return law.bound * age ** (0.75 * law.shape - 1)
    return 1.0


def _cost_of_draw(law: Clock) -> float:
    if isinstance(law, ExponentialClock | PowerClock):
        return 4
    return 8 if isinstance(law, TableClock) else 25


def _cost_of_proposal(law: Clock, n_clocks: int) -> float:
    if isinstance(law, FlooredClock):
        return 15
    if type(law) is ExponentialClock:
        return 4
    if type(law) is PowerClock:
        return 10 if n_clocks > 20_000 else 7  # many clocks' ages outgrow the nearest caches
    return 50
