"""Measurements that a notebook and the table of claims both ask for, and so share in the store."""

from collections.abc import Iterable

from voterlib.inputs.graphs import Graph, complete, extended_ring, random_regular, ring
from voterlib.inputs.laws import Exponential, Law, PowerLaw
from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate
from voterlib.running.recording import Trajectory, trajectory
from voterlib.suite.study import Study, listed
from voterlib.theory import exact

SPANS = {"2 < α < 3": (2.25, 2.5, 2.75), "3 < α < 4": (3.25, 3.5, 3.75)}


def ring_paths(study: Study, n: int, law: Law) -> list[Trajectory]:
    seed = study.seed_for("fig2", law)
    return [trajectory(ring(n), law, seed=seed, run=run) for run in range(study.runs)]


def degree_families(
    n: int, ring_degrees: object, random_degrees: object, seed: int
) -> dict[str, dict[int, Graph]]:
    """The graphs of Fig. 8."""
    return {
        "extended ring": {k: extended_ring(n, k) for k in listed(ring_degrees)},
        "random regular": {k: random_regular(n, k, seed=seed) for k in listed(random_degrees)},
    }


def far_tail(study: Study, runs: int) -> Runs:
    """Runs on a ring of six at α = 2.75. They are too many to store, and quick to redo."""
    return study.simulate(ring(6), PowerLaw(2.75), runs=runs, store=None)


def near_two(study: Study) -> list[Runs]:
    law = PowerLaw(2.1)
    return [study.simulate(g, law, runs=5000, max_time=1e5) for g in (ring(6), complete(6))]


def across(study: Study, alphas: Iterable[float]) -> dict[float, tuple[Runs, Estimate, Estimate]]:
    """For each α: runs on a ring of 20, their slowdown in medians, and a complete graph of 50's."""

    def both(graph: Graph, law: Law) -> tuple[Runs, Estimate]:
        runs = study.simulate(graph, law, runs=1000, max_time=1e5)
        return runs, statistics.median_ratio(runs, study.simulate(graph, Exponential(), runs=5000))

    return {a: (*both(ring(20), PowerLaw(a)), both(complete(50), PowerLaw(a))[1]) for a in alphas}


def three_rules(graph: Graph) -> dict[str, float]:
    """The exact mean of T under each rule with Poisson clocks, in sweeps."""
    per_time = {"link": graph.n_links / graph.n_nodes, "voter": 1, "invasion": 1}
    return {r: exact.mean_time(graph, Exponential(), rule=r) * k for r, k in per_time.items()}
