"""How much variance the rare long silences give T, before any run has shown one.

Consensus waits for as long as all the clocks of some narrow place stay silent while its two sides
disagree. If such silences are rare and long, a few hundred runs often hold none. Their scatter then
gives an interval that is too narrow and too low. The law and the graph tell the variance of the
longest such silence in a run, and no interval is built on less than that.

It is a guide and no bound: the narrow places are taken as independent, and under the invasion rule
those of the links stand for those of the nodes. The coverage benchmark measures the result.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.arrays import Floats
from voterlib.inputs.base_law import Law, is_built_in
from voterlib.inputs.bottlenecks import small_cuts, typical_resistance
from voterlib.inputs.laws import is_exponential
from voterlib.inputs.model import Model, clock_rates
from voterlib.inputs.start import FREE
from voterlib.inputs.tails import (
    Blockers,
    Tail,
    find_blockers,
    has_finite_variance,
    tail_from_blockers,
)

STEP = math.log(2) / 4  # between the logarithms of the lengths at which silences are looked at
LOG_LENGTHS = STEP * np.arange(-40, 220)  # in the law's unit
LOG_NEVER = -700.0  # stands for the logarithm of chance 0
EXAMPLES = 60  # narrow places of each kind that are looked at; each stands for others like it

# Pairs of a number of places, and the chance that one of them is silent for each of the lengths.
Examples = list[tuple[int, Floats]]


@dataclass(frozen=True)
class Spread:
    """What is known of the spread of T before any run. The intervals of means rest on it."""

    tail: Tail = Tail()
    finite_variance: bool = False  # whether it is known to be finite
    least_variance: float = 0.0  # that of the longest silence
    least_runs: int = 0  # see `Start.least_runs`


def spread_of(model: Model) -> Spread:
    """What the law, the graph and the start say of the spread of T, in a model without noise."""
    if is_exponential(model.law) or model.start.is_unanimous:
        tail, least_variance = Tail(), 0.0  # no wait is much longer than usual, or none is needed
    else:
        blockers = find_blockers(model)
        tail = tail_from_blockers(model, blockers)
        if tail.bound <= 2:
            return Spread(tail)  # the variance is infinite
        least_variance = _variance_of_longest(model, blockers)
    return Spread(tail, has_finite_variance(model), least_variance, model.start.least_runs)


def _variance_of_longest(model: Model, blockers: Blockers) -> float:
    """The variance of the longest silence that blocks consensus in a run, in clock time."""
    lengths, blocked = _blocked_places(model, blockers)
    return _variance(lengths, _chance_to_disagree(model) * blocked)


def variance_without_first_waits(model: Model, mean_gaps: Floats) -> Callable[[float], float]:
    """What rare silences still add, once the first waits have been replaced by `mean_gaps`.

    The result is a function of the length of a run, since a longer one meets more silences.
    """
    blockers = find_blockers(model)
    lengths, blocked = _blocked_places(model, blockers)
    at_start = blocked
    if 0 < blockers.count < len(mean_gaps):
        # No first waits block for longer than when those of a narrowest place are the very last.
        longest = mean_gaps[blockers.count :].sum() * model.law.unit
        one_place_is_silent = model.law.equilibrium_survival(longest) ** blockers.count
        n_places = np.interp(longest, lengths, blocked) / max(one_place_is_silent, 1e-300)
        are_last = n_places * (1 / math.comb(model.n_clocks, blockers.count))  # a huge integer
        at_start = np.where(lengths < longest, np.maximum(blocked, are_last), 0.0)
    # Silences longer than t begin at the rate at which the chance of being in one falls with t.
    rate_of_later = np.maximum(-np.gradient(blocked, lengths), 0)

    def variance(duration: float) -> float:
        places = at_start + duration * rate_of_later
        return _variance(_chance_to_disagree(model) * lengths, places)

    return variance


def _chance_to_disagree(model: Model) -> float:
    """The chance that the two sides of a narrow place hold different opinions."""
    if model.start.is_random and model.start.zealots is None:
        return 1 - sum(count * chance**2 for chance, count in model.start.chances)
    return 0.5


def _variance(lengths: Floats, places: Floats) -> float:
    """The variance of the longest silence, given how many places are silent for each length."""
    # With a Poisson number of such places, this is the chance that there is at least one.
    survival_of_longest = -np.expm1(-places)
    chances = -np.diff(np.r_[1, survival_of_longest, 0])
    between = np.r_[0, lengths * math.exp(STEP / 2)]
    mean = chances @ between
    return float(chances @ (between - mean) ** 2)


def _blocked_places(model: Model, blockers: Blockers) -> tuple[Floats, Floats]:
    """Lengths in clock time, and the expected number of narrow places that are silent so long."""
    silences = _Silences(model)
    at_narrowest = np.zeros(len(silences.log_lengths))
    if blockers.count:
        at_narrowest = silences.chance_of_all(np.full(blockers.count, silences.usual_rate))
    if model.rule == "voter" or model.graph.directed or model.start.zealots is not None:
        # The narrowest place may be the way into a whole group of nodes.
        blocked = np.maximum(_pairs_of_closed_nodes(model, silences), at_narrowest)
    else:
        blocked = _silent_cuts(model, silences)
        if model.rule == "invasion":  # a few nodes may be narrower than any cut
            blocked = np.maximum(blocked, at_narrowest)
    bound = tail_from_blockers(model, blockers).bound
    if model.law.tail < math.inf and _falls_too_slowly(blocked, 2 if bound > 2 else 0.9 * bound):
        # The tail bound would have found such a place, so with this start or rule it cannot block.
        blocked = at_narrowest
    return np.exp(silences.log_lengths) * model.law.unit, blocked


def _falls_too_slowly(chances: Floats, index: float) -> bool:
    """Whether they end in a power law of this index or less."""
    # Compare two lengths 20 steps apart, near the end. The margin allows for rounding.
    return bool(chances[-10] > chances[-30] * math.exp(-20 * STEP * (index + 0.0001)))


def _log_chances(law: Law, in_equilibrium: bool) -> Floats:
    """The logarithm of the chance that a first wait exceeds each of the lengths."""
    if is_built_in(type(law)):
        return _cached_log_chances(law, in_equilibrium)
    return _cached_log_chances.__wrapped__(law, in_equilibrium)  # a user's code may have changed


@lru_cache(maxsize=16)
def _cached_log_chances(law: Law, in_equilibrium: bool) -> Floats:
    survival = law.equilibrium_survival if in_equilibrium else law.survival
    with np.errstate(over="ignore", invalid="ignore"):
        chances = survival(np.exp(LOG_LENGTHS) * law.unit)
    return np.log(np.fmax(chances, math.exp(LOG_NEVER)))


class _Silences:
    """The chance that given clocks are all silent, for each of a range of lengths."""

    def __init__(self, model: Model) -> None:
        graph, weights = model.graph, model.weights
        rates = np.ones(1) if weights is None else weights
        self.usual_rate = float(np.median(rates))
        shortest, longest = LOG_LENGTHS[[0, -1]] - np.log([rates.max(), rates.min()])
        self.log_lengths = np.arange(shortest, longest, STEP)
        self.log_silent = np.zeros(len(LOG_LENGTHS))  # for one clock of rate 1
        if model.law.mean < math.inf:
            self.log_silent = _log_chances(model.law, in_equilibrium=True)
        if model.ages == "zero":
            # Any interval of a run may be the long one, until the clock reaches equilibrium.
            intervals: float = graph.n_nodes  # of one clock in a run, roughly
            if model.rule == "link":
                intervals *= typical_resistance(graph, None)
            log_fresh = _log_chances(model.law, in_equilibrium=False) + math.log1p(intervals)
            self.log_silent = np.minimum(log_fresh, self.log_silent)

    def chance_of_all(self, rates: Floats) -> Floats:
        """The chance that clocks of these rates are all silent. It is 1 if there are none."""
        total = np.zeros(len(self.log_lengths))
        for rate, count in zip(*np.unique_counts(rates), strict=True):
            own_time = self.log_lengths + math.log(rate)
            total += count * np.interp(own_time, LOG_LENGTHS, self.log_silent, 0, LOG_NEVER)
        return np.exp(total)


def _examples(total_rates: NDArray[Any], chance_of: Callable[[int], Floats]) -> Examples:
    """Examples for places whose clocks have these total rates. `chance_of` takes a place's index.

    Slow places matter most, so each of the slowest rates has an example. Among the faster ones, an
    example stands for ever more of the rates that follow it.
    """
    if not len(total_rates):
        return []
    _, places, counts = np.unique(total_rates, return_index=True, return_counts=True)
    ranks = _ranks_of_examples(len(places))
    chances = [chance_of(place) for place in places[ranks]]
    return list(zip(np.add.reduceat(counts, ranks), chances, strict=True))


@lru_cache(maxsize=16)
def _ranks_of_examples(n_rates: int) -> NDArray[Any]:
    return np.unique(np.geomspace(1, n_rates, EXAMPLES).round().astype(int)) - 1


def _expected_silent(examples: Examples) -> Any:
    """The expected number of silent places."""
    return sum(count * chance for count, chance in examples)


def _expected_silent_pairs(examples: Examples) -> Any:
    """The expected number of pairs of silent places."""
    earlier: Any = 0.0  # the expected number of silent places in the examples so far
    pairs: Any = 0.0
    for count, chance in examples:
        pairs = pairs + count * chance * (earlier + (count - 1) / 2 * chance)
        earlier = earlier + count * chance
    return pairs


def _links_into_nodes(model: Model, silences: _Silences, nodes: NDArray[Any]) -> Examples:
    """Examples of the chance that all links into one of these nodes are silent."""
    graph, weights = model.graph, model.weights
    if weights is None and not graph.directed:  # a complete graph does not list its links
        degrees = graph.degrees[nodes]
        return _examples(degrees, lambda k: silences.chance_of_all(np.ones(1)) ** degrees[k])
    receivers = graph.edges[:, 1:] if graph.directed else graph.edges
    rates = np.ones(graph.n_links) if weights is None else weights
    totals = np.bincount(receivers.ravel(), np.repeat(rates, receivers.shape[1]), graph.n_nodes)
    return _examples(
        totals[nodes], lambda k: silences.chance_of_all(rates[(receivers == nodes[k]).any(1)])
    )


def _silent_cuts(model: Model, silences: _Silences) -> Floats:
    """The expected number of silent bridges, cuts of two links, and cuts round one node."""
    graph, cuts = model.graph, small_cuts(model.graph)

    def single_links(links: NDArray[Any]) -> Examples:
        rates = np.ones(len(links)) if model.weights is None else model.weights[links]
        return _examples(rates, lambda k: silences.chance_of_all(rates[k : k + 1]))

    ends = np.cumsum(cuts.chain_sizes)
    starts = ends - cuts.chain_sizes
    chain_rates = 1 / cuts.chain_sizes  # a long chain has many pairs, so it counts as slow
    if model.weights is not None and len(ends):
        chain_rates = 1 / np.add.reduceat(1 / model.weights[cuts.chained], starts)
    chains = _examples(
        chain_rates,
        lambda k: _expected_silent_pairs(single_links(cuts.chained[starts[k] : ends[k]])),
    )
    nodes = _links_into_nodes(model, silences, np.flatnonzero(graph.degrees > 2))
    return _expected_silent(single_links(cuts.bridges) + chains + nodes)


def _pairs_of_closed_nodes(model: Model, silences: _Silences) -> Floats:
    """The expected number of pairs of *closed* nodes, which copy nobody and so block consensus.

    A node is closed while its clocks are silent. A zealot or a source is always closed.
    """
    graph, zealots = model.graph, model.start.zealots
    free = np.ones(graph.n_nodes, bool) if zealots is None else zealots == FREE
    if graph.directed:
        free &= np.isin(np.arange(graph.n_nodes), graph.edges[:, 1])
    if model.rule == "voter":
        rates = np.ones(graph.n_nodes)
        if model.weights is not None:
            rates = clock_rates(graph, "voter", model.weights)
        rates = rates[free]
        closed = _examples(rates, lambda k: silences.chance_of_all(rates[k : k + 1]))
    else:
        closed = _links_into_nodes(model, silences, np.flatnonzero(free))
    has_several_groups = graph.strong_component.any()
    has_leader = not free.all() or has_several_groups  # which is one of every pair
    return _expected_silent(closed) if has_leader else _expected_silent_pairs(closed)
