"""The expected time of one run on one thread, compilation excluded."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import voterlib as vl
from voterlib import theory


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def best(seconds: Callable[[], float], rounds: int = 3) -> float:
    """The least of several timings of the same work: other load can only add to them."""
    return min(seconds() for _ in range(rounds))


def sample(
    seconds: float, rounds: int, graph: vl.Graph, law: vl.Law, **options: Any
) -> tuple[float, vl.Runs]:
    """The time of a call of `simulate` that lasts about this long, and its runs."""
    options = {"seed": 1, "workers": 1, "progress": False} | options
    vl.simulate(graph, law, **options | {"runs": 1, "max_time": 1e-9})  # compiles
    count = 1
    while True:
        work = partial(vl.simulate, graph, law, runs=count, **options)
        took, runs = timed(work)
        if took > seconds / 2:
            return min([took, *(timed(work)[0] for _ in range(rounds - 1))]), runs
        count = math.ceil(count * (seconds / took if took > seconds / 12 else 4))


@dataclass
class Case:
    """A model. Its mean T comes from the runs that time its fastest engine."""

    graph: vl.Graph
    law: vl.Law
    seconds: float
    rounds: int = 3
    rule: str = "link"
    count_flips: bool = False
    max_time: float | None = None

    def __post_init__(self) -> None:
        took, self.runs = self._sample("auto", self.max_time)
        self.engine, self.auto = self.runs.engine, took / len(self.runs)
        self.mean_time = float(self.runs.time.mean())
        self.clocks = self.graph.n_links if self.rule == "link" else self.graph.n_nodes

    def _sample(self, engine: str, cap: float | None, **more: Any) -> tuple[float, vl.Runs]:
        options = {"rule": self.rule, "count_flips": self.count_flips, "max_time": cap} | more
        return sample(self.seconds, self.rounds, self.graph, self.law, engine=engine, **options)

    def per_event(self, engine: str) -> float:
        """Seconds for each event of an engine that plays them all, over at most 3e6 a run."""
        took, runs = self._sample(engine, min(3e6 / self.clocks, self.max_time or math.inf))
        return took / (runs.time.sum() * self.clocks)

    def expected(self, engine: str) -> float:
        """Seconds for one run. Slow engines are timed on a stretch, and scaled by their work."""
        if engine == self.engine:
            return self.auto
        if engine == "active":
            cap = self.mean_time * min(1, 8 / self.graph.degrees[0])
            took, runs = self._sample(engine, cap, count_flips=True)
            return took / runs.flips.sum() * float(theory.mean_flips(self.graph.n_nodes))
        if engine == "dual":  # its work falls mostly at the start, so the cap flatters it little
            took, runs = self._sample(engine, 5 * self.mean_time)
            return took / len(runs)
        return self.per_event(engine) * self.mean_time * self.clocks


def table(columns: list[str], rows: list[list[str]]) -> None:
    for row in [columns, ["---"] * len(columns), *rows]:
        print(f"| {' | '.join(row)} |")
    print(flush=True)


def figure(x: float) -> str:
    """Three significant digits."""
    return f"{float(f'{x:.3g}'):,.0f}" if x >= 100 else f"{x:.3g}"


def against(value: float, target: float, *, at_most: bool = False) -> list[str]:
    """A ratio, its target, and whether it is met."""
    met = value <= target if at_most else value >= target
    return [f"{figure(value)}×", f"{'≤' if at_most else '≥'} {target:g}×", "yes" if met else "NO"]
