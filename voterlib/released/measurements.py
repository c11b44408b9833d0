"""Measurements that only copies of earlier notebooks make."""

from collections.abc import Callable

from voterlib.inputs.graphs import Graph, complete, random_regular, ring
from voterlib.inputs.laws import PowerLaw
from voterlib.inputs.model import Model
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate
from voterlib.suite.networks import twin_degrees
from voterlib.suite.study import Study


def near_two(study: Study) -> list[Runs]:
    """Runs at α = 2.1 on a ring and on a complete graph, each of six nodes."""
    law = PowerLaw(2.1)
    graphs = ring(6), complete(6)
    return [study.simulate(graph, law, runs=5000, max_time=1e5) for graph in graphs]


def to_precision(
    measure: Callable[[int], Estimate], precision: float, runs: int, max_runs: int
) -> Estimate:
    """Call `measure(runs)`, and then again with as many runs as the precision seems to take."""
    first = measure(runs)
    if not precision or first.bound or not first.error > 0:
        return first
    needed = runs * (2 * first.error / first.value / precision) ** 2
    count = int(min(needed, max_runs))
    return measure(count) if count > runs else first


def regular_twins(model: Model, seed: int) -> dict[int, Graph]:
    """One random regular graph of the network's size, for each of its `twin_degrees`."""
    return {k: random_regular(model.graph.n_nodes, k, seed=seed) for k in twin_degrees(model)}
