"""How the median of T grows with N where its mean is infinite. Two notebooks share these runs."""

from collections.abc import Iterable

from voterlib.inputs.graphs import complete, ring
from voterlib.inputs.laws import PowerLaw
from voterlib.results import statistics
from voterlib.results.statistics import Estimate
from voterlib.suite.study import Study


def medians(study: Study, rule: str, alpha: float, sizes: Iterable[int]) -> dict[int, Estimate]:
    """On rings under the link rule, or on complete graphs under a node rule.

    Larger graphs get fewer runs. Runs are censored at 50 N^2, which does not move a lower median.
    """
    graph, found = ring if rule == "link" else complete, {}
    for n in sizes:
        count = max(round(study.runs * 200 / max(n, 50)), 40)
        runs = study.simulate(graph(n), PowerLaw(alpha), rule=rule, runs=count, max_time=50 * n**2)
        found[n] = statistics.quantile(runs)
    return found


def exponent(row: dict[int, Estimate]) -> Estimate:
    """b in median ~ N^b. It is undecided if a median is censored, or its interval is."""
    if all(estimate.high < float("inf") for estimate in row.values()):
        return statistics.exponent(list(row), list(row.values()))
    return Estimate(float("nan"), remark="too many runs were censored")
