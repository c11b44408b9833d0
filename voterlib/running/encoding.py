"""Laws, graphs and seeds in the form that the engines take."""

import math
from collections.abc import Collection
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.engines import clocks
from voterlib.engines.batch import Terms
from voterlib.engines.clocks import Clock
from voterlib.engines.network import Network, fill_slots
from voterlib.engines.random import Stream, ziggurat
from voterlib.inputs import hazard_laws, laws
from voterlib.inputs.graphs import Circulant, Graph
from voterlib.inputs.model import MAX_LINKS as MAX_LINKS
from voterlib.inputs.model import RULES, Model, Start, clock_rates, sides
from voterlib.running.stopping import aside


def stream(seed: int, stop: NDArray[np.uint8] | None = None) -> Stream:
    state = np.zeros(36, np.uint64)[16:20]  # padded: no two threads may share a cache line
    key: Any = np.random.SeedSequence(seed).generate_state(3, np.uint64)
    return Stream(state, key, np.zeros(1, np.uint8) if stop is None else stop)


def clock(law: laws.Law) -> Clock:
    """The law, in its own unit. Each `skip` is about where skipping starts to pay."""
    inf, table = math.inf, ziggurat(0.0)
    plain = Clock(clocks.EXPONENTIAL, 0.0, 1.0, inf, inf, inf, table, table)
    plain = plain._replace(scale=getattr(law, "scale", law.unit) / law.unit)
    match law:
        case laws.Exponential() | laws.Weibull(shape=1) | laws.Gamma(shape=1):
            return plain._replace(bound=1.0, skip=0.0)
        case hazard_laws.Floored(knee=0):
            return clock(laws.Exponential())
        case hazard_laws.Ageing(b=b, floor=0) if b > 1:
            return clock(laws.PowerLaw(b + 1))
        case hazard_laws.Ageing(b=b, c=c, floor=0):
            return plain._replace(
                kind=clocks.POWER, shape=b, scale=c, bound=b / c, table=ziggurat(b)
            )
        case hazard_laws.Ageing(b=b, c=c):
            return _floored(law, plain._replace(kind=clocks.AGEING, shape=b, scale=c / law.mean))
        case hazard_laws.Inertia(mu=mu):
            return _floored(law, plain._replace(kind=clocks.INERTIA, shape=mu * law.mean**2))
        case laws.PowerLaw(alpha=alpha):
            return plain._replace(
                kind=clocks.POWER,
                shape=alpha - 1,
                bound=(alpha - 1) / plain.scale,
                skip=1.0,
                table=ziggurat(alpha - 1),
                first_table=ziggurat(alpha - 2),
            )
        case laws.Weibull(shape=shape):
            return plain._replace(kind=clocks.WEIBULL, shape=shape, skip=_skip(law, shape))
        case laws.Gamma(shape=shape):
            bound = shape if shape > 1 else inf
            return plain._replace(
                kind=clocks.GAMMA, shape=shape, bound=bound, skip=_skip(law, shape)
            )
        case laws.LogNormal(sigma=sigma):
            return plain._replace(kind=clocks.LOGNORMAL, shape=sigma, bound=_lognormal_bound(sigma))
        case laws.PowerLawCutoff(alpha=alpha):
            return plain._replace(
                kind=clocks.CUTOFF,
                shape=alpha - 1,
                cutoff=law.cutoff / law.mean,
                bound=(alpha - 1) / plain.scale + law.mean / law.cutoff,
                skip=_skip(law),
                table=ziggurat(alpha - 1),
            )
        case laws.Empirical():
            values = law.intervals[None] / law.mean
            return plain._replace(kind=clocks.EMPIRICAL, table=values, first_table=values.cumsum(1))
    raise TypeError(f"law must be one of voterlib's laws, such as vl.PowerLaw(3.5), not {law!r}")


def _floored(law: hazard_laws.Floored, begun: Clock) -> Clock:
    facts = [law.floor * law.mean, law._fall(law.knee), law.equilibrium_survival(law.knee)]
    bound = float(law.hazard(0)) * law.mean
    return begun._replace(cutoff=law.knee / law.mean, bound=bound, table=np.array([facts]))


def _skip(law: laws.Law, shape: float = 0) -> float:
    """The rare branch is dear for these laws, so skip only where its chance is at most 5%."""
    gaps = 2.0 ** np.arange(2, 60)
    if shape > 1:
        return math.inf  # the hazard rises, and the skip would not be exact
    return float(gaps[law.equilibrium_survival(gaps * law.mean) <= 0.05].min(initial=math.inf))


@lru_cache
def _lognormal_bound(sigma: float) -> float:
    """The hazard has one peak. Any number above it gives exact thinning, hence the margin."""
    from scipy.special import erfcx

    z = np.linspace(-sigma - 5, 1 / sigma + 5, 20001)
    log_hazard = sigma**2 / 2 - sigma * z - np.log(erfcx(z / math.sqrt(2)) * sigma)
    return 1.01 * math.sqrt(2 / math.pi) * math.exp(log_hazard.max())


def terms(start: Start, time_unit: float, weights: Collection[NDArray[Any]] = ()) -> Terms:
    return Terms(
        chance=start.share,
        opinions=np.asarray([] if start.is_random else start.initial, np.int32),
        max_time=(start.max_time or math.inf) / time_unit,
        weights=np.array(list(weights) or np.empty((0, 0))),
        kinds=start.kinds,
        zealots=np.empty(0, np.int32) if start.zealots is None else start.zealots,
    )


def dynamics(model: Model) -> dict[str, Any]:
    """The terms that a model adds to those of its start. A clock with no memory has no age."""
    memory = clock(model.law).kind != clocks.EXPONENTIAL
    fresh, reset = memory and model.ages == "zero", memory and model.reset == "change"
    return {"fresh": fresh, "reset": reset, "noise": model.noise * model.law.unit}


def network(
    graph: Graph, rule: str, weights: NDArray[np.float64] | None = None, both_ways: bool = False
) -> Network:
    """`both_ways` lists a directed link at both its ends, for counting and not for playing."""
    implicit = isinstance(graph, Circulant) and graph.is_complete and weights is None
    degrees, listed = graph.degrees, (0, 2) if both_ways else sides(graph, rule)
    if listed != (0, 2):
        degrees = np.bincount(graph.edges[:, listed[0]], minlength=graph.n_nodes)
    alone = np.flatnonzero((degrees == 0) & (rule != "link"))
    degrees = np.maximum(degrees, rule != "link")
    ends = np.empty((0, 2), np.uint32) if implicit else graph.edges.astype(np.uint32)
    first = np.r_[0, [] if implicit else np.cumsum(degrees)].astype(np.uint32)
    # A node with no slots reads one past its own, so a directed graph has one to spare.
    slots = np.zeros((first[-1] + graph.directed, 2), np.uint32)
    if not implicit:
        aside(fill_slots, ends, first.copy(), slots, listed)
        slots[first[alone], 0] = alone
    rates = shares = np.empty(0)
    if weights is not None:
        rates = clock_rates(graph, rule, weights)
        if rule != "link":
            per_node = np.split(weights[slots[:, 1]], first[1:-1].astype(int))
            shares = np.concatenate([np.cumsum(part) for part in per_node])
    return Network(
        n=graph.n_nodes,
        clocks=graph.n_links if rule == "link" else graph.n_nodes,
        rule=RULES.index(rule),
        complete=implicit,
        degree=int(degrees[0]) if degrees.min() == degrees.max() else 0,
        ends=ends,
        first=first,
        slots=slots,
        rates=rates,
        top_rate=float(rates.max()) if len(rates) else 1.0,
        shares=shares,
        directed=graph.directed,
    )
