"""The slowdown from the law and the graph alone. Notebook 18 derives each step.

An event that follows too soon on a link's last one is wasted: the two ends still agree. With phi(t)
the share of an event's effect that is still felt after t, and u the rate of events after one, a
bursty link acts as a Poisson link that is slower by

    rho = 1 + integral of phi(t) (u(t) - 1) dt.

That is exact for one bursty link among Poisson links. When all links are bursty, phi is taken from
a graph in which every other link is slowed by the same rho. That "medium" is an approximation.

Traced backwards in time, opinions are random walkers, and consensus is their meeting. The time to
meet has two stages, which bursts slow by different factors: see `Factors`.
"""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from voterlib.arrays import Floats
from voterlib.inputs import checks, memory
from voterlib.inputs.base_law import require_own_formulas
from voterlib.inputs.bottlenecks import smallest_cut
from voterlib.inputs.graph_adapters import as_graph
from voterlib.inputs.graphs import Graph
from voterlib.inputs.laws import Law
from voterlib.inputs.model import Model
from voterlib.inputs.scipy_law import as_law
from voterlib.inputs.tails import tail_of
from voterlib.theory.relaxation import Spectrum, half_laplacian, spectra
from voterlib.theory.renewal import excess_events

ITERATIONS = 400  # the most that the medium's equation gets
SETTLED = 0.003  # the relative change in the answer at which a large graph's spectrum will do
# The degrees are too unequal if their spread, the standard deviation over the mean, passes both
# limits. These come from the measurements in docs/prediction.md.
MOST_SPREAD = 0.35
MOST_SQUARED_SPREAD_TIMES_NODES = 40


class ConvergenceError(ArithmeticError):
    """An iteration did not settle, so there is no prediction.

    Measure the slowdown with `vl.slowdown` in its place.
    """


class PredictionWarning(UserWarning):
    """The degrees of a graph are too unequal for `vl.theory.slowdown` to be trusted.

    The prediction is still returned, but it probably lies too far from 1. Measure the slowdown
    with `vl.slowdown` in its place.

    Examples
    --------
    >>> import warnings
    >>> import networkx as nx
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", vl.PredictionWarning)
    ...     vl.theory.slowdown(nx.star_graph(100), vl.Weibull(0.5))
    Traceback (most recent call last):
    voterlib.theory.prediction.PredictionWarning: the degrees are too unequal for the prediction...
    """


def slowdown(graph: Any, law: Law, rule: str = "link") -> float:
    """Predict by what factor a law slows consensus, with no simulation and no fitted number.

    The prediction is for the paper's model: two opinions that start as fair coin tosses, links of
    equal rates, and clocks that start in equilibrium.

    Parameters
    ----------
    graph : Graph, networkx graph or SciPy sparse matrix
        A connected, undirected graph. Weights are ignored.
    law : Law or SciPy distribution
        The law of the intervals between a clock's events. It must have a finite mean.
    rule : {"link", "voter", "invasion"}, default "link"
        Under "link" each link has a clock, and at its event a random end copies the other. Under
        the other two each node has a clock. At its event the node copies a random neighbour
        ("voter"), or a random neighbour copies it ("invasion"). These two need a complete graph.

    Returns
    -------
    float
        The predicted mean time to consensus over that for exponential clocks of the same mean. It
        is infinite where the mean time is proved infinite.

    Raises
    ------
    ValueError
        If the law has no mean, the graph is directed or not connected, or the rule needs a complete
        graph and this is not one.
    ConvergenceError
        If an iteration does not settle.

    Warns
    -----
    PredictionWarning
        If the degrees are too unequal: their standard deviation over their mean exceeds both 0.35
        and the square root of 40 / N, for N nodes. A result of 1 or infinity gets no warning.

    Notes
    -----
    Under the link rule this is an approximation. An event that follows too soon on its link's last
    one is wasted, since the two ends still agree, so a bursty link acts as a slower Poisson link.

    Judge it by the excess, the slowdown less 1. In a survey of 54 graphs and four kinds of law, the
    predicted excess was typically off by 4% where there is no warning, and ranged from 19% too
    small to 23% too large. Where there is a warning it was always too large: typically by 24%, and
    by up to 172%. These figures are no bound. With no warning, the prediction also falls short on
    small, dense graphs, where a dense graph has a leaf, and near the threshold of an infinite mean.
    The manual's page on the prediction has the measurements.

    Under the other rules it is the limit for a large complete graph. With X the function
    `vl.theory.excess_events`, that is 1 + X(0) for the voter rule, which is infinite whenever the
    variance of the intervals is, and 1 / (1 + X(1)) for the invasion rule.

    Examples
    --------
    >>> round(vl.theory.slowdown(vl.ring(1000), vl.PowerLaw(3.5)), 1)
    1.8
    >>> vl.theory.slowdown(vl.ring(1000), vl.PowerLaw(2.5))
    inf
    """
    law = as_law(law)
    require_own_formulas(law)
    if law.mean == math.inf:
        raise ValueError(f"{law!r} has no mean, so no slowdown: measure T with vl.mean_time")
    model = Model.checked(_undirected(graph), law, rule, initial=0.5, max_time=None, weight=None)
    if tail_of(model).bound <= 1:
        return math.inf
    if rule == "link":
        ratio = link_factors(model.graph, law).slowdown
        if ratio != 1 and (doubt := doubt_about_degrees(model.graph)):
            warnings.warn(f"{doubt}. Measure it with vl.slowdown", PredictionWarning, stacklevel=2)
        return ratio
    if not model.graph.is_complete:
        raise ValueError(
            f"under the {rule} rule there is a prediction only for the complete graph: "
            f"measure it with vl.slowdown(graph, law, rule={rule!r})"
        )
    if rule == "voter":
        # A walker reaches each node at a random instant, and waits there for its next event.
        return float(1 + excess_events(law, 0))
    # A walker lands on a node that has just fired, and the rest of that burst may draw others in.
    return float(1 / (1 + excess_events(law, 1)))


def doubt_about_degrees(graph: Graph) -> str:
    """Say why a graph's degrees are too unequal for the prediction, or give "" if they are not.

    Their spread is their standard deviation over their mean. The error of the prediction grows
    with the spread and with the number of nodes, so a small graph is allowed a larger spread.
    """
    degrees = graph.degrees
    spread = degrees.std() / degrees.mean()
    limit = max(MOST_SPREAD, math.sqrt(MOST_SQUARED_SPREAD_TIMES_NODES / graph.n_nodes))
    if spread <= limit:
        return ""
    return (
        f"the degrees are too unequal for the prediction (their standard deviation is {spread:.2f} "
        f"times their mean, and the limit for {graph.n_nodes:,} nodes is {limit:.2f}), so the "
        "slowdown is probably nearer to 1 than predicted"
    )


@dataclass(frozen=True)
class Factors:
    """By how much bursts slow the two stages of a meeting of two walkers."""

    travel: float  # the factor on the time until they are neighbours
    meeting: float  # the factor on the last step, for which both must be back at the link
    share: float  # the share of that last step in the time with Poisson clocks

    @property
    def slowdown(self) -> float:
        return self.travel + self.share * (self.meeting - self.travel)


def link_factors(graph: Graph, law: Law) -> Factors:
    """The parts of the link rule's prediction, for a connected graph with a finite mean.

    Traced back in time, the opinions of two nodes are two walkers that must meet. In the result,
    `travel` is the factor by which bursts slow them until they are neighbours, and `meeting` is
    that for the last step. `share` is that step's share of the time with Poisson clocks, and
    `slowdown` is what the three give together.
    """
    has_bridge = smallest_cut(graph) == 1
    previous = math.nan
    for spectrum in spectra(graph):
        share = (graph.n_nodes - 1) / graph.n_links / spectrum.resistance
        # Walkers travel where the current runs, and meet across any link.
        travel, _ = _solve_medium(spectrum, spectrum.by_load, law, has_bridge)
        _, meeting = _solve_medium(spectrum, spectrum.by_count, law, has_bridge)
        factors = Factors(travel, meeting, min(float(share), 1.0))
        if spectrum.exact or abs(factors.slowdown / previous - 1) < SETTLED:
            return factors
        previous = factors.slowdown
    raise ConvergenceError(
        f"the prediction did not converge: it hangs on slower modes of {graph.name} than the "
        "sparse iterations reach. Measure it with vl.slowdown"
    )


def one_link(graph: Any, law: Law, link: int = 0) -> float:
    """Give the exact factor by which bursts slow one link, when all other links are Poisson.

    Parameters
    ----------
    graph : Graph, networkx graph or SciPy sparse matrix
        An undirected graph, small enough for a dense eigendecomposition. Weights are ignored.
    law : Law or SciPy distribution
        The law of the intervals of the one link. The other links have its mean.
    link : int, default 0
        Which link it is, as a row of `graph.edges`.

    Returns
    -------
    float
        How many times slower a Poisson link must be to carry the same steady flow of opinion.

    Raises
    ------
    ValueError
        If the graph is directed, or has no such link.
    MemoryError
        If the dense matrices do not fit in memory.

    Notes
    -----
    An event makes the link's ends agree. With phi(t) the share of that agreement which is left
    after a time t, and u(t) the link's rate of events a time t after one, the factor is

        1 + the integral over t > 0 of phi(t) * (u(t) - 1),

    with time in mean intervals. The other links make phi decay, as a sum of exponentials.
    """
    graph = _undirected(graph)
    if checks.integer("link", link, 0) >= graph.n_links:
        raise ValueError(f"link must be below {graph.n_links}, not {link}")
    memory.require(32 * graph.n_nodes**2, "a dense solve", "use a smaller graph")
    across = np.zeros(graph.n_nodes)  # a difference across the link
    across[graph.edges[link]] = 1, -1
    without_link = half_laplacian(graph).toarray() - np.outer(across, across) / 2
    rates, modes = np.linalg.eigh(without_link)
    rates = np.where(rates > 1e-11, rates, 0)  # rounding leaves a rate of zero slightly off
    shares = (across @ modes) ** 2 / 2  # phi(t) is the sum of share * exp(-rate t)
    # Leave out modes with no share, since the excess at a rate of zero may be infinite.
    matters = shares > 1e-14
    return float(1 + shares[matters] @ excess_events(law, rates[matters]))


def _undirected(graph: Any) -> Graph:
    graph = as_graph(graph)
    if graph.directed:
        raise ValueError("the theory is for undirected links: measure it with vl.slowdown")
    return graph


def _log_grid(low: float, high: float, per_decade: int) -> Floats:
    return np.geomspace(low, high, math.ceil(per_decade * math.log10(high / low)))


def _solve_medium(
    spectrum: Spectrum, weights: Floats, law: Law, has_bridge: bool
) -> tuple[float, float]:
    """The factors for travel and for meeting, in a medium whose links are all slowed alike.

    The slowing depends on the rate s of the Laplace transform:

        rho(s) = 1 + the integral of phi(t) exp(-s t) (u(t) - 1) dt.

    In turn the transform of phi is rho g(s rho), where g is `spectrum.response`. Each iteration
    fits phi by a sum of c exp(-gamma t) over fixed rates gamma. The integral is then the sum of
    c X(s + gamma), where X is `excess_events`, and that gives the next rho.

    The factor for travel is rho(0). That for meeting is the same with phi squared.
    """
    slowest, fastest = spectrum.rates.min() / 10, spectrum.rates.max() * 10
    largest_rho = 1.0  # a generous guess, which says how far the grids must reach
    for _ in range(4):
        largest_rho = min(1 + max(float(excess_events(law, slowest / largest_rho)), 0), 1e30)
    gamma = _log_grid(slowest / largest_rho / 100, fastest * 100, per_decade=4)
    s = _log_grid(gamma[0] / 100, gamma[-1] * 100, per_decade=6)
    if has_bridge:  # what crosses a bridge is never forgotten, so part of phi does not decay
        gamma = np.r_[0, gamma]

    # Both g and X are costly, so they are computed once on grids, and interpolated.
    g_grid = _log_grid(s[0] / 10, s[-1] * largest_rho * 10, per_decade=8)
    log_g = CubicSpline(np.log(g_grid), np.log(spectrum.response(g_grid, weights)))
    x_grid = _log_grid(s[0], 2 * s[-1], per_decade=12)
    log_1_plus_x = CubicSpline(np.log(x_grid), np.log1p(excess_events(law, x_grid)))

    def excess(rate: Floats) -> Floats:
        interpolated = np.expm1(log_1_plus_x(np.log(np.maximum(rate, s[0]))))
        return np.where(rate > 0, interpolated, excess_events(law, 0))

    # These have a row for each s, and a column for each gamma.
    excesses = excess(s[:, None] + gamma)
    transforms = 1 / (s[:, None] + gamma)  # of exp(-gamma t)
    log_rho = np.zeros(len(s))
    for _ in range(ITERATIONS):
        phi_transform = np.exp(log_rho + log_g(np.log(s) + log_rho))
        c = _relative_fit(transforms, phi_transform)
        rho = 1 + excesses @ c
        if not (rho > 0).all():
            break
        change = np.log(rho) - log_rho
        if np.abs(change).max() < 1e-6:
            travel = 1 + c @ excess(gamma)
            meeting = 1 + c @ excess(gamma[:, None] + gamma) @ c
            return float(travel), float(meeting)
        log_rho += 0.7 * change  # a damped step
    raise ConvergenceError(
        f"the prediction for {law!r} did not converge: measure it with vl.slowdown"
    )


def _relative_fit(columns: Floats, target: Floats) -> Floats:
    """The coefficients with which the columns add up to `target` with the least relative error."""
    basis = columns / target[:, None]
    norms = np.linalg.norm(basis, axis=0)  # or the cutoff would drop the small columns
    return np.linalg.lstsq(basis / norms, np.ones(len(target)), rcond=1e-7)[0] / norms
