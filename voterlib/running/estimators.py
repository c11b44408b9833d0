"""Ways to turn each run into one number whose mean is that of T, and whose scatter is far less.

docs/precision.md derives them. Each method is a class that answers for itself: where it applies,
what an engine is to record for it, and how the mean and its reliability follow from the runs.
"""

from dataclasses import replace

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
from voterlib.running.job import MODE_SUMS, Job

FORWARD_ENGINES = tuple(engine for engine in engine_choice.ENGINES if engine != "dual")

# The limit is measured from N / NODES_PER_WALKER walkers down to FEWEST_WALKERS.
NODES_PER_WALKER = 200
FEWEST_WALKERS = 10

# Values have a finite variance above a tail index of 2. Their intervals cover from this one on.
LEAST_INDEX = 2.2


class Estimator:
    """One way to estimate the mean of T. Its *scatter* is its standard deviation over its mean."""

    name: str
    description: str  # for the remark on an estimate
    engines: tuple[str, ...]  # that can record what it needs
    guessed_scatter: float  # as a share of that of T, until it is measured; on the hopeful side
    least_runs = 200  # below which a search must not stop
    counts_flips = False
    takes_infinite_variance = False  # whether it can give an interval although T has no variance

    def __init__(self, model: Model) -> None:
        self.model = model
        self.sums = self._sums()

    @classmethod
    def obstacle(cls, model: Model) -> str:
        """Why the method does not apply to a model; empty if it does."""
        return ""

    @classmethod
    def for_baseline(cls) -> str:
        """The method that takes its place under exponential clocks."""
        return cls.name

    def _sums(self) -> Columns:
        """The weights of each sum that the engine is to record."""
        return {}

    def equip(self, job: Job) -> Job:
        """The job, with all that it is to record for this method."""
        return replace(job, sums=self.sums)

    def mean(self, runs: Runs, least_variance: float) -> Estimate:
        """The mean of T. Its interval allows for at least that variance of the values."""
        (column,) = self.sums
        return statistics.skewed_mean(runs.columns[column] * self.model.law.mean, least_variance)

    def least_variance(self, runs: Runs) -> float:
        """What the values' variance is known to reach, through silences not yet seen."""
        return runs.about.least_variance

    def heaviness(self, runs: Runs) -> str:
        """Why the values' tail is too heavy for an interval; empty if it is not."""
        return statistics.heaviness(runs)

    def cost_factor(self, first_runs: Runs) -> float:
        """How many times dearer than was guessed its first runs show a run to be."""
        return 1.0


class Plain(Estimator):
    """The average of the runs' own times."""

    name, description = "plain", "a plain average"
    engines = engine_choice.ENGINES
    guessed_scatter = 1.0

    def mean(self, runs: Runs, least_variance: float) -> Estimate:
        return statistics.skewed_mean(runs.time, least_variance)

    def cost_factor(self, first_runs: Runs) -> float:
        """Under a node rule, hubs can make a forward run far longer than was guessed."""
        events = first_runs.sweeps.mean() * self.model.graph.n_nodes
        return max(events / (3 * engine_choice.expected_events(self.model)), 1)


class Controls(Estimator):
    """The link rule makes the count of ones a fair walk: sums over its steps have known means."""

    name, description = "controls", "control variates"
    engines = FORWARD_ENGINES
    guessed_scatter = 0.0
    least_runs = 40
    counts_flips = True

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.visits = mean_visits(model)

    @classmethod
    def obstacle(cls, model: Model) -> str:
        has_fair_coin = model.rule == "link" and not model.graph.directed
        if has_fair_coin and model.variant.keys().isdisjoint({"opinions", "zealots", "noise"}):
            return ""
        return (
            "the count of ones is a fair walk only under the link rule, with two opinions, "
            "undirected links and no zealots"
        )

    def _sums(self) -> Columns:
        n = self.model.graph.n_nodes
        pairs = np.arange(n + 1.0) * np.arange(n, -1, -1)  # k (N - k), for each count k of ones
        inverse = np.divide(1, pairs, out=np.zeros(n + 1), where=pairs > 0)
        return {"sum_one": np.sign(pairs), "sum_root": np.sqrt(inverse), "sum_inverse": inverse}

    def equip(self, job: Job) -> Job:
        modes = slow_modes(self.model.graph, self.model.weights, MOST_MODES)
        return replace(job, sums=self.sums, modes=modes)

    def mean(self, runs: Runs, least_variance: float) -> Estimate:
        # Each control is a sum as a share of its known mean, less 1, so its own mean is zero.
        excess = [
            runs.columns[name] / (weights @ self.visits) - 1 for name, weights in self.sums.items()
        ]
        for name in MODE_SUMS:  # whose means are zero already
            if name in runs.columns and runs.columns[name].any():
                excess.append(runs.columns[name] / np.abs(runs.columns[name]).mean())
        return statistics.controlled_mean(runs.time, np.column_stack(excess), least_variance)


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


class Dual(Estimator):
    """The dual's T is the time until at most L walkers remain. Average it over L.

    L is the length of the leading run of equal values in a row of random opinions.
    """

    name, description = "dual", "the dual averaged over the opinions"
    engines = ("dual",)
    guessed_scatter = 0.55

    @classmethod
    def obstacle(cls, model: Model) -> str:
        clock = encoding.clock(model.law)
        return engine_choice.obstacle("dual", model, clock, count_flips=False, ages=False)

    def _sums(self) -> Columns:
        return {"sum_averaged": self._weights_of_walkers()}

    def _weights_of_walkers(self) -> Floats:
        """Weight j applies to the time until which j walkers remain, which is T for j = L + 1."""
        start, lengths = self.model.start, np.arange(1.0, self.model.graph.n_nodes)
        if start.is_random:
            by_opinion = [count * p**lengths * (1 - p) for p, count in start.chances]
            chance = np.sum(by_opinion, axis=0)
        else:  # each node has its own opinion
            chance = np.where(lengths == 1, 1.0, 0.0)
        return np.r_[0, 0, chance]


class Blocked(Dual):
    """The dual's value, with the time for which first waits block it replaced by its mean."""

    name, description = "blocked", "the dual with its blocked time replaced by the exact mean"
    takes_infinite_variance = True

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.mean_gaps = first_waits.mean_gaps(model.law, model.n_clocks)
        self.variance_at_mean = variance_without_first_waits(model, self.mean_gaps)

    @classmethod
    def obstacle(cls, model: Model) -> str:
        if reason := super().obstacle(model):
            return reason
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

    @classmethod
    def for_baseline(cls) -> str:
        return Dual.name

    def _sums(self) -> Columns:
        return {"sum_blocked": self._weights_of_walkers()}

    def equip(self, job: Job) -> Job:
        tables = self.mean_gaps, np.cumsum(self.sums["sum_blocked"])  # of `engines.blocking`
        return replace(job, sums=self.sums, blocked=tables)

    def least_variance(self, runs: Runs) -> float:
        return self.variance_at_mean(self.mean(runs, 0.0).value)

    def heaviness(self, runs: Runs) -> str:
        if first_waits.index_without_first_waits(self.model, proved_cuts=True) >= LEAST_INDEX:
            return ""
        if first_waits.index_without_first_waits(self.model) >= LEAST_INDEX:
            # That holds unless the search missed a narrow cut, which the values would show.
            values = runs.columns | {"time": runs.columns["sum_blocked"]}
            nothing_known = replace(runs.about, tail_bound=None, finite_variance=False)
            if not statistics.heaviness(Runs(values, nothing_known)):
                return ""
        return statistics.heaviness(runs) or statistics.HEAVY_IN_SAMPLE


class Limit(Dual):
    """Approximate: on a large well-mixed graph, j << N walkers last about theta / (j choose 2).

    It leaves out the last walkers, who make the tail of T.
    """

    name, description = "limit", "the well-mixed limit, which is approximate"
    guessed_scatter = 0.0
    least_runs = 20
    takes_infinite_variance = True

    @classmethod
    def obstacle(cls, model: Model) -> str:
        if reason := super().obstacle(model):
            return reason
        if not model.start.is_random:
            return "it needs independent random opinions, not an initial array"
        least_nodes = 2 * FEWEST_WALKERS * NODES_PER_WALKER
        if model.graph.n_nodes < least_nodes:
            return f"it needs at least {least_nodes:,} nodes"
        return ""

    def _sums(self) -> Columns:
        n, chances = self.model.graph.n_nodes, self.model.start.chances
        j = np.arange(n + 1.0)
        window = (j >= FEWEST_WALKERS) & (j <= n // NODES_PER_WALKER)
        # Theta is the mean, over the window, of (j choose 2) times the time spent with j walkers.
        theta_weights = np.where(window, j * (j - 1) / 2, 0.0) / window.sum()
        time_over_theta = 2 * sum(count * special.entr(1 - p) for p, count in chances)
        # The engine sums the times of mergers, and a time with j walkers is a difference of two.
        return {"sum_limit": np.diff(theta_weights, prepend=0) * time_over_theta}

    def least_variance(self, runs: Runs) -> float:
        return 0.0

    def heaviness(self, runs: Runs) -> str:
        return statistics.INFINITE_MEAN if runs.tail_bound <= 1 else ""


METHODS = {method.name: method for method in (Controls, Dual, Blocked, Plain, Limit)}
