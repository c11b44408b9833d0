"""Which engines can do a job, and which is expected to be fastest.

All engines are exact, so a poor guess here costs time and nothing else. The guess uses the inputs
alone. Its constants are nanoseconds, fitted to the benchmark over the grid of Fig. 8.
"""

import math

import numpy as np

from . import checks, encoding
from .engines import clocks
from .engines.clocks import Clock
from .model import Model
from .structure import typical_resistance

ENGINES = ("direct", "thinning", "active", "dual")


def obstacle(engine: str, model: Model, law: Clock, count_flips: bool, ages: bool) -> str:
    """Why an engine cannot do the job; empty if it can."""
    if ages and engine != "active":
        return "only the active engine records ages"
    if engine == "thinning" and law.bound == math.inf:
        return f"it needs a bounded hazard, which {model.law!r} does not have"
    if engine == "dual" and count_flips:
        return "it traces opinions backwards, and so cannot count flips"
    if engine == "dual" and not model.start.is_random:
        return "it needs independent random opinions, not an initial array"
    return ""


def choose(
    engine: str, model: Model, law: Clock, tail: float, count_flips: bool, ages: bool
) -> str:
    """Check the engine that was asked for, or pick one for "auto"."""
    if checks.choice("engine", engine, ("auto", *ENGINES)) == "auto":
        costs = expected_costs(model, law, tail)
        able = [name for name in ENGINES if not obstacle(name, model, law, count_flips, ages)]
        return min(able, key=costs.__getitem__)
    if reason := obstacle(engine, model, law, count_flips, ages):
        raise ValueError(f"engine={engine!r} cannot do this job: {reason}")
    return engine


def expected_events(model: Model, law: Clock, tail: float) -> float:
    """About how many clock events a run holds. T grows with N times the resistance."""
    graph, weights = model.graph, model.weights
    total = graph.n_links if weights is None else weights.sum()
    events = math.log(2) * graph.n_nodes * typical_resistance(graph, weights) * total
    if law.kind == clocks.POWER:
        rivals = 2 if model.rule == "voter" else max(2 * graph.n_links / graph.n_nodes, 2)
        events *= 1 + 1.2 / (law.shape - 1) ** 1.5 / (rivals - 1)
    return events * (30 if tail <= 1 else 1)


def expected_costs(model: Model, law: Clock, tail: float) -> dict[str, float]:
    n, share, degrees = model.graph.n_nodes, model.start.share, model.graph.degrees.astype(float)
    events = expected_events(model, law, tail)
    k = float(degrees @ degrees / degrees.sum())  # the degree at the end of a typical link
    draw = 4 if law.kind <= clocks.POWER else 25
    missed = events * draw if law.skip == math.inf else 0  # sleeps that must be played
    start = model.n_clocks * draw

    proposals = events * law.bound
    if model.weights is not None:
        rates = encoding.clock_rates(model.graph, model.rule, model.weights)
        proposals *= rates.max() / rates.mean()
    proposal = {clocks.EXPONENTIAL: 4.5, clocks.POWER: 6.0}.get(law.kind, 50)
    flips = n * n * share * (1 - share) + n
    hops = events * math.log(n) / n
    uniform_hops = model.weights is None and (model.rule == "voter" or np.ptp(degrees) == 0)
    if law.kind == clocks.EXPONENTIAL and uniform_hops:
        walk = 10 * hops
    else:
        walk = hops * {"link": 70 + 4 * draw * k, "voter": 100, "invasion": 60 * k}[model.rule]
        walk += start + missed
    return {
        "direct": start + events * (15 + draw + 3 * math.log2(model.n_clocks)),
        "thinning": start + proposals * proposal,
        "active": start + missed + flips * (10 + 5 * draw * k) * (1 if model.rule == "link" else 2),
        "dual": walk,
    }
