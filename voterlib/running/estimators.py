"""Ways to turn each run into one number whose mean is that of T, and whose scatter is far less.

docs/precision.md derives them. Each names the sums that an engine is to record, by their weights,
and says how to make the numbers from those.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from voterlib.arrays import Floats
from voterlib.engines.controls import MOST_MODES
from voterlib.inputs import first_waits
from voterlib.inputs.laws import is_exponential
from voterlib.inputs.model import Model
from voterlib.inputs.silences import variance_without_first_waits
from voterlib.inputs.slow_modes import slow_modes
from voterlib.inputs.tails import find_blockers
from voterlib.results import statistics
from voterlib.results.runs import Columns, Runs
from voterlib.results.statistics import Estimate
from voterlib.running import encoding, engine_choice
from voterlib.running.job import MODE_SUMS

# The limit is measured from N / NODES_PER_WALKER walkers down to FEWEST_WALKERS.
NODES_PER_WALKER = 200
FEWEST_WALKERS = 10


@dataclass(frozen=True)
class Estimator:
    """One way to estimate the mean of T. Its *scatter* is its standard deviation over its mean."""

    name: str
    description: str  # for the remark on an estimate
    sums: Columns  # the weights of each sum that the engine is to record
    mean: Callable[[Runs, float], Estimate]  # from runs, and the least variance to allow for
    guessed_scatter: float  # as a share of that of T, until it is measured; on the hopeful side
    least_runs: int = 200  # below which its interval is not to be trusted
    modes: Callable[[], Floats] = lambda: np.empty((0, 0))  # finds the slow modes to follow
    blocked: tuple[Floats, Floats] | None = None  # the tables of `engines.blocking`
    # The least variance of its values for a given mean, if that of T does not apply to them.
    least_variance: Callable[[float], float] | None = None


def plain(model: Model) -> Estimator:
    """The average of the runs' own times."""
    return Estimator("plain", "a plain average", {}, _mean_of("time", 1.0), guessed_scatter=1.0)


def controls(model: Model) -> Estimator:
    """The link rule makes the count of ones a fair walk: sums over its steps have known means."""
    n = model.graph.n_nodes
    pairs = np.arange(n + 1.0) * np.arange(n, -1, -1)  # k (N - k), for each count k of ones
    inverse = np.divide(1, pairs, out=np.zeros(n + 1), where=pairs > 0)
    sums = {"sum_one": np.sign(pairs), "sum_root": np.sqrt(inverse), "sum_inverse": inverse}
    visits = mean_visits(model)

    def mean(runs: Runs, least_variance: float) -> Estimate:
        # Each control is a sum as a share of its known mean, less 1, so its own mean is zero.
        excess = [runs.columns[name] / (weights @ visits) - 1 for name, weights in sums.items()]
        for name in MODE_SUMS:  # whose means are zero already
            if name in runs.columns and runs.columns[name].any():
                excess.append(runs.columns[name] / np.abs(runs.columns[name]).mean())
        return statistics.controlled_mean(runs.time, np.column_stack(excess), least_variance)

    modes = partial(slow_modes, model.graph, model.weights, MOST_MODES)
    return Estimator(
        "controls", "control variates", sums, mean, guessed_scatter=0.0, least_runs=40, modes=modes
    )


def mean_visits(model: Model) -> Floats:
    """The mean number of flips that a run makes while the count of ones is k, for each k.

    From a start with j ones it is 2 min(j, k) (N - max(j, k)) / N. This averages that over j.
    """
    n, start = model.graph.n_nodes, model.start
    k = np.arange(n + 1)
    chance = k == np.sum(start.initial)  # of starting with k ones
    if start.is_random:  # binomial; scipy.stats has it too, but takes a second to import
        log_ways = special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(n - k + 1)
        log_chance = special.xlogy(k, start.share) + special.xlog1py(n - k, -start.share)
        chance = np.exp(log_ways + log_chance)
    from_below = np.cumsum(chance * k) - chance * k
    from_above = np.cumsum((chance * (n - k))[::-1])[::-1]
    return 2 * (from_below * (n - k) + from_above * k) / n


def dual(model: Model) -> Estimator:
    """The dual's T is the time until at most L walkers remain. Average it over L.

    L is the length of the leading run of equal values in a row of random opinions.
    """
    lengths = np.arange(1.0, model.graph.n_nodes)
    if model.start.is_random:
        by_opinion = [count * p**lengths * (1 - p) for p, count in model.start.chances]
        chance = np.sum(by_opinion, axis=0)
    else:  # each node has its own opinion
        chance = np.where(lengths == 1, 1.0, 0.0)
    # Weight j applies to the time until which j walkers remain, and T is that time for j = L + 1.
    sums = {"sum_averaged": np.r_[0, 0, chance]}
    mean = _mean_of("sum_averaged", model.law.mean)
    return Estimator(
        "dual", "the dual averaged over the opinions", sums, mean, guessed_scatter=0.55
    )


def blocked(model: Model) -> Estimator:
    """The dual's value, with the time for which first waits block it replaced by its mean."""
    weights = dual(model).sums["sum_averaged"]
    mean_gaps = first_waits.mean_gaps(model.law, model.n_clocks)
    return Estimator(
        "blocked",
        "the dual with its blocked time replaced by the exact mean",
        {"sum_blocked": weights},
        _mean_of("sum_blocked", model.law.mean),
        guessed_scatter=0.55,
        blocked=(mean_gaps, np.cumsum(weights)),
        least_variance=variance_without_first_waits(model, mean_gaps),
    )


def limit(model: Model) -> Estimator:
    """Approximate: on a large well-mixed graph, j << N walkers last about theta / (j choose 2)."""
    n = model.graph.n_nodes
    j = np.arange(n + 1.0)
    window = (j >= FEWEST_WALKERS) & (j <= n // NODES_PER_WALKER)
    # Theta is the mean, over the window, of (j choose 2) times the time spent with j walkers.
    theta_weights = np.where(window, j * (j - 1) / 2, 0.0) / window.sum()
    time_over_theta = 2 * sum(count * special.entr(1 - p) for p, count in model.start.chances)
    # The engine sums the times of mergers, and a time with j walkers is a difference of two.
    sums = {"sum_limit": np.diff(theta_weights, prepend=0) * time_over_theta}
    description = "the well-mixed limit, which is approximate"
    mean = _mean_of("sum_limit", model.law.mean)
    return Estimator("limit", description, sums, mean, guessed_scatter=0.0, least_runs=20)


def _mean_of(column: str, time_unit: float) -> Callable[[Runs, float], Estimate]:
    def mean(runs: Runs, least_variance: float) -> Estimate:
        return statistics.skewed_mean(runs.columns[column] * time_unit, least_variance)

    return mean


METHODS = {"controls": controls, "dual": dual, "blocked": blocked, "plain": plain, "limit": limit}


def obstacle(method: str, model: Model) -> str:
    """Why a method does not apply to a model; empty if it does."""
    if method == "controls" and not _count_is_fair_walk(model):
        return (
            "the count of ones is a fair walk only under the link rule, with two opinions, "
            "undirected links and no zealots"
        )
    if method in ("dual", "blocked", "limit"):
        clock = encoding.clock(model.law)
        reason = engine_choice.obstacle("dual", model, clock, count_flips=False, ages=False)
        if reason:
            return reason
    if method == "blocked":
        return _obstacle_to_blocked(model)
    if method == "limit" and not model.start.is_random:
        return "it needs independent random opinions, not an initial array"
    least_nodes = 2 * FEWEST_WALKERS * NODES_PER_WALKER
    if method == "limit" and model.graph.n_nodes < least_nodes:
        return f"it needs at least {least_nodes:,} nodes"
    return ""


def _obstacle_to_blocked(model: Model) -> str:
    """Why the blocked time cannot be taken out of a model that the dual engine can play."""
    if is_exponential(model.law):
        return "exponential clocks have no long first waits"
    if model.weights is not None:
        return "it needs clocks of one rate, so no weights"
    if model.graph.directed:
        return "it needs undirected links"
    try:
        mean_gaps = first_waits.mean_gaps(model.law, model.n_clocks)
    except ArithmeticError as reason:
        return str(reason)
    if np.isinf(mean_gaps[find_blockers(model).count :]).any():
        return "the mean of the blocked time is infinite, or too nearly so"
    return ""


def _count_is_fair_walk(model: Model) -> bool:
    """Whether each flip moves the count of ones up or down by a fair coin."""
    has_fair_coin = model.rule == "link" and not model.graph.directed
    return has_fair_coin and model.variant.keys().isdisjoint({"opinions", "zealots", "noise"})
