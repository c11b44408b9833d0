"""Measurements that a notebook and the table of claims both ask for, and so share in the store."""

from collections.abc import Iterable, Mapping

from voterlib.inputs.graphs import Circulant, Graph, complete, extended_ring, random_regular, ring
from voterlib.inputs.laws import Ageing, Exponential, Law, PowerLaw
from voterlib.inputs.scipy_law import as_law
from voterlib.inputs.tails import tail_bound
from voterlib.released import old_names
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate
from voterlib.running.recording import Trajectory, trajectory
from voterlib.running.sweeping import estimate_of, estimates
from voterlib.suite.study import Study, listed
from voterlib.theory import exact

SPANS = {"2 < α < 3": (2.25, 2.5, 2.75), "3 < α < 4": (3.25, 3.5, 3.75)}


def ring_paths(study: Study, n: int, law: Law) -> list[Trajectory]:
    """List a `Trajectory` for each of the study's runs on a ring of `n` nodes, as in Fig. 2."""
    seed = study.seed_for("fig2", as_law(law))
    return [trajectory(ring(n), law, seed=seed, run=run) for run in range(study.runs)]


def degree_families(
    n: int, ring_degrees: object, random_degrees: object, seed: int
) -> dict[str, dict[int, Graph]]:
    """The graphs of Fig. 8, with `n` nodes: for each family, a graph for each degree."""
    return {
        "extended ring": {k: extended_ring(n, k) for k in listed(ring_degrees)},
        "random regular": {k: random_regular(n, k, seed=seed) for k in listed(random_degrees)},
    }


def slowdown_by_degree(
    study: Study,
    graphs: Mapping[int, Graph],
    law: Law,
    precision: float,
    extended_precision: float,
    heavy_precision: float,
    heavy_extended_precision: float,
) -> dict[int, Estimate]:
    """One curve of Fig. 8: the slowdown on each of some graphs, by their degree.

    Extended rings of degree above 2 have precisions of their own, since their runs are dearer.
    Where the variance of T is infinite, the precision is no finer than the heavy one. If
    `precision` is 0, all points are plain averages.
    """
    by_precision: dict[float, dict[int, Graph]] = {}
    for k, graph in graphs.items():
        wanted, if_heavy = precision, heavy_precision
        if precision and isinstance(graph, Circulant) and k > 2:
            wanted, if_heavy = extended_precision, heavy_extended_precision
        if wanted and tail_bound(graph, law).bound <= 2:
            wanted = max(wanted, if_heavy)
        by_precision.setdefault(wanted, {})[k] = graph
    tables = [study.sweep(group, law, wanted) for wanted, group in by_precision.items()]
    found = {row.graph: estimate_of(row) for table in tables for row in table.itertuples()}
    return {k: found[k] for k in graphs}


def far_tail(study: Study, runs: int) -> Runs:
    """Simulate many runs on a ring of six at α = 2.75, to see far into the tail of T.

    They are too many to store, and quick to redo.
    """
    return study.simulate(ring(6), PowerLaw(2.75), runs=runs, store=None)


def fresh_start(study: Study, alpha: float, n: int, runs: int) -> list[Runs]:
    """Runs on a ring and on a complete graph, with intervals of exponent α and clocks of age 0."""
    law = Ageing(alpha - 1)
    graphs = ring(n), complete(n)
    return [study.simulate(graph, law, ages="zero", runs=runs, max_time=1e8) for graph in graphs]


def across(
    study: Study, alphas: Iterable[float], n: int | None = None
) -> dict[float, tuple[Runs, Estimate, Estimate]]:
    """Compare a ring with a complete graph of `n` nodes, under the power law of each α.

    Each α maps to three things: 100 runs on the ring, the ring's slowdown of the median, and the
    complete graph's. By default the ring has 20 nodes, and the complete graph 50.
    """
    graphs = {"ring": ring(n or 20), "complete": complete(n or 50)}
    laws = {alpha: PowerLaw(alpha) for alpha in alphas}
    slowdowns = estimates(study.sweep(graphs, laws, 0, runs=500, statistic="median"))
    return {
        alpha: (
            study.simulate(graphs["ring"], law, runs=100, max_time=1e5),
            slowdowns["ring", alpha, "link"],
            slowdowns["complete", alpha, "link"],
        )
        for alpha, law in laws.items()
    }


def three_rules(graph: Graph) -> dict[str, float]:
    """The exact mean of T under each rule with Poisson clocks, in sweeps."""
    sweeps_per_time = {"link": graph.n_links / graph.n_nodes, "voter": 1, "invasion": 1}
    return {
        rule: exact.mean_time(graph, Exponential(), rule=rule) * factor
        for rule, factor in sweeps_per_time.items()
    }


__getattr__ = old_names(__name__)
