"""Which engines can do a job, and which is expected to be fastest.

All engines are exact, so a poor guess here costs time and nothing else. The guess uses the inputs
alone. Its constants are nanoseconds, fitted to the benchmark over the grid of Fig. 8.
"""

import math

import numpy as np

from voterlib.engines.clocks import Clock, ExponentialClock, PowerClock
from voterlib.engines.other_clocks import FLOOR, FlooredClock
from voterlib.engines.variants import can_tie
from voterlib.inputs import checks
from voterlib.inputs.bottlenecks import typical_resistance
from voterlib.inputs.graphs import Circulant
from voterlib.inputs.model import Model, clock_rates
from voterlib.running import encoding

ENGINES = ("direct", "thinning", "active", "dual")


def obstacle(engine: str, model: Model, law: Clock, count_flips: bool, ages: bool) -> str:
    """Why an engine cannot do the job; empty if it can."""
    if ages and engine != "active":
        return "only the active engine records ages"
    if engine == "thinning" and law.bound == math.inf:
        return f"it needs a bounded hazard, which {model.law!r} does not have"
    if engine == "dual" and count_flips:
        return "it traces opinions backwards, and so cannot count flips or follow a run"
    start, graph, acts = model.start, model.graph, encoding.dynamics(model)
    if engine != "direct" and (model.noise or start.zealots is not None):
        return "only the direct engine has zealots and noise"
    if engine != "direct" and can_tie(law, acts["from_age_zero"]):
        return "these clocks can fire at one instant, and only the direct engine shuffles ties"
    if engine in ("thinning", "active") and start.kinds > 2:
        return "it keeps two opinions"
    if engine == "active" and graph.directed:
        return "it finds the links that disagree from either end, so needs undirected ones"
    if engine in ("active", "dual") and acts["reset_by_change"]:
        return "its clocks must run whatever the opinions do, so reset must be 'event'"
    if engine == "dual" and acts["from_age_zero"]:
        return "only a clock in equilibrium is the same run backwards"
    if engine == "dual" and graph.directed and model.rule == "invasion":
        return "under the invasion rule it would have to follow directed links both ways"
    if engine == "dual" and not (
        start.is_random or start.all_differ and isinstance(graph, Circulant)
    ):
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
    """Check the engine that was asked for, or pick one for "auto"."""
    if checks.choice("engine", engine, ("auto", *ENGINES)) == "auto":
        costs = expected_costs(model, law, tail, horizon)
        able = [name for name in ENGINES if not obstacle(name, model, law, count_flips, ages)]
        if not able:
            raise ValueError(
                f"no engine can record ages here: {obstacle('active', model, law, False, True)}"
            )
        return min(able, key=costs.__getitem__)
    if reason := obstacle(engine, model, law, count_flips, ages):
        raise ValueError(f"engine={engine!r} cannot do this job: {reason}")
    return engine


def expected_events(model: Model) -> float:
    """In one run with Poisson link clocks, whose T is near N ln 2 times the resistance."""
    graph, weights = model.graph, model.weights
    total_rate = graph.n_links if weights is None else weights.sum()
    return math.log(2) * graph.n_nodes * typical_resistance(graph, weights) * total_rate


def expected_costs(
    model: Model, law: Clock, tail: float, horizon: float = math.inf
) -> dict[str, float]:
    """Rough nanoseconds for one run on each engine, if it is stopped at the horizon."""
    graph, weights, rule = model.graph, model.weights, model.rule
    n, share, degrees = graph.n_nodes, model.start.share, graph.degrees.astype(float)
    k = float(degrees @ degrees / degrees.sum())  # the degree at the end of a typical link

    # Heavy tails stretch T, the more so when few clocks compete to end a silence.
    poisson_events = events = expected_events(model)
    meanless = model.law.mean == math.inf
    if meanless:
        events *= 1000
    elif isinstance(law, PowerClock):
        rivals = 1 if rule == "voter" else max(degrees.mean() - 1, 1)
        events *= (1 + 1.2 / (law.shape - 1) ** 1.5 / rivals) * (100 if tail <= 1 else 1)
    span = min(horizon / model.law.unit, events / model.n_clocks)  # how long a run goes on
    done, events = span * model.n_clocks / events, span * model.n_clocks
    proposals = events * law.bound
    if weights is not None:
        rates = clock_rates(graph, rule, weights)
        proposals *= rates.max() / rates.mean()
    events *= _activity(law, span, model.reset == "change", meanless)
    flips = n * n * share * (1 - share) * done ** (0.5 if k < 2.5 else 0.8)
    flips = events / (3 if k > 2.5 else 12) if meanless else min(flips, events / 2)
    hops = 3.5 * (poisson_events if rule == "voter" else events) / n + n * max(math.log(n) - 3, 0)

    draw = 4 if isinstance(law, ExponentialClock | PowerClock) else 25
    start = model.n_clocks * draw
    asleep = start + (events * draw if law.skip == math.inf else 0)  # sleeps that must be played
    misses = 3 * (model.n_clocks > 20_000)  # the clocks' ages outgrow the nearest caches
    proposal = {ExponentialClock: 4, PowerClock: 7 + misses}.get(type(law), 50)
    if isinstance(law, FlooredClock):
        proposal = 15
    flip = (34 + 4 * draw) * k**0.75 * (1 if rule == "link" else 2)
    hop = {"link": 90 + 4.5 * draw * k, "voter": 100 + 5 * draw, "invasion": 60 * k}[rule]
    dual = asleep + hops * hop
    if isinstance(law, ExponentialClock):
        needs_no_queue = weights is None and (rule == "voter" or np.ptp(degrees) == 0)
        dual = hops * (10 if needs_no_queue else 45)
    return {
        "direct": start + events * (15 + draw + 3 * math.log2(model.n_clocks)),
        "thinning": start + proposals * proposal,
        "active": asleep + flips * flip,
        "dual": dual,
    }


def _activity(law: Clock, span: float, by_change: bool, meanless: bool) -> float:
    """A clock's events for each unit of time. If only changes reset it, it is mostly old."""
    if isinstance(law, FlooredClock) and by_change:
        return float(law.table[0, FLOOR]) ** 0.4
    age = max(span / law.scale, 1)
    if isinstance(law, PowerClock) and by_change:
        return law.bound * min(5 * math.log1p(age) / age, 1) ** (1 if meanless else 0.7)
    return law.bound * age ** (0.75 * law.shape - 1) if meanless else 1.0
