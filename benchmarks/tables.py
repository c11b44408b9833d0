"""Laws that are drawn from tables: their speed against the paper's law, and the tables' cost."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from scipy import stats

import voterlib as vl
from voterlib.running import encoding, skipping

from .engines import LAW, REGULAR, RING
from .measure import as_ratio, print_table, three_digits

DISTRIBUTIONS = [
    stats.lomax(2.5),
    stats.lomax(1.1),
    stats.lognorm(1.5),
    stats.fisk(3),
    stats.gamma(0.2),
    stats.gamma(30),
    stats.pareto(3.5),
    stats.uniform(0, 2),
    stats.arcsine(),
]


def cpu_timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.process_time()
    result = work()
    return time.process_time() - began, result


def against_power_law() -> None:
    """The two are one law, so a unit of simulated time is the same work for both."""
    laws, rows = (LAW, vl.ScipyLaw(stats.lomax(2.5), mean=1)), []
    for name, graph, runs in [("ring", RING, 100), ("random regular, k = 4", REGULAR, 500)]:
        costs: dict[vl.Law, list[float]] = {law: [] for law in laws}
        for _ in range(4):  # in turns. The first turn compiles, and is never the least
            for law in laws:
                work = partial(
                    vl.simulate, graph, law, runs=runs, seed=1, workers=1, progress=False
                )
                seconds, result = cpu_timed(work)
                costs[law].append(seconds / result.time.sum())
        built_in, from_tables = (min(costs[law]) for law in laws)
        rows.append([name, result.engine, as_ratio(from_tables / built_in)])
    print_table(["Graph", "`auto` picks", "`stats.lomax(2.5)` over `PowerLaw(3.5)`"], rows)


def making() -> None:
    rows = []
    for distribution in DISTRIBUTIONS:
        for_draws, law = cpu_timed(partial(vl.ScipyLaw, distribution))
        for_skip, clock = cpu_timed(partial(skipping.skipping_clock, law, encoding.clock(law)))
        kilobytes = (clock.table.nbytes + clock.first_table.nbytes) / 1000
        costs = map(three_digits, (for_draws, for_skip, kilobytes))
        rows.append([law.name, *costs, "yes" if clock.skip < float("inf") else "no"])
    print_table(["Distribution", "Draws, s", "Skip, s", "kB", "Skips"], rows)


def main() -> None:
    against_power_law()
    making()
