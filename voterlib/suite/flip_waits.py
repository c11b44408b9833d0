"""The wait for the next flip in real runs, against the number of links that disagree.

Time is in mean intervals. While E links disagree, Poisson clocks bring flips at the rate E. So the
*scaled wait*, the mean of E times the wait for the next flip, is 1 for them on any graph and at
any E.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from voterlib.arrays import Floats
from voterlib.inputs import checks
from voterlib.inputs.graph_adapters import as_graph
from voterlib.inputs.graphs import Graph
from voterlib.inputs.laws import Law
from voterlib.inputs.scipy_law import as_law
from voterlib.results import statistics
from voterlib.results.statistics import Estimate
from voterlib.running.recording import trajectory
from voterlib.suite.study import Study

FEWEST = 16  # with fewer disagreeing links, flips are too rare and waits too wild for a few runs
MANY = (128, 255)  # the numbers of disagreeing links at which graphs are compared


@dataclass(frozen=True)
class FlipWaits:
    """The waits for a flip in some runs, added up by the number E of links that disagree.

    The arrays `time`, in mean intervals, and `flips` have a row for each run and a column for each
    E. `stopped` counts the runs that were stopped before consensus.
    """

    graph: Graph
    law: Law
    time: Floats  # how long the run spent with that many
    flips: Floats  # how many flips ended such a wait
    stopped: int  # how many runs were stopped before consensus

    def scaled_wait(self, fewest: int = FEWEST, most: float = math.inf) -> Estimate:
        """The mean of E times the wait, over all flips at which E is from `fewest` to `most`.

        The waits of one run are correlated, so the interval comes from the scatter between runs.
        Nothing is measured unless at least half of the runs have such a flip.
        """
        links = np.arange(self.flips.shape[1])
        band = (fewest <= links) & (links <= most)
        flips = self.flips[:, band].sum(axis=1)
        if np.mean(flips > 0) < 0.5:
            return Estimate(math.nan)
        estimate = statistics.quotient(self.time[:, band] @ links[band], flips)
        # So many links are all silent for a time t with a chance that falls as t to this power.
        if fewest * (self.law.tail - 1) <= 2:
            return Estimate(estimate.value, heavy=statistics.INFINITE_VARIANCE)
        return estimate

    def curve(self) -> dict[int, Estimate]:
        """The scaled wait for E from 16 to 31, from 32 to 63 and so on, by each band's mean E."""
        flips, links = self.flips.sum(axis=0), np.arange(self.flips.shape[1])
        points, fewest = {}, FEWEST
        while fewest < len(links):
            estimate = self.scaled_wait(fewest, 2 * fewest - 1)
            if not math.isnan(estimate.value):
                band = slice(fewest, 2 * fewest)
                points[round(np.average(links[band], weights=flips[band]))] = estimate
            fewest *= 2
        return points


def measure_waits(
    study: Study, graph: Any, law: Law, runs: int, *, skipped: int = 5, max_time: float = 1e4
) -> FlipWaits:
    """Follow runs flip by flip, and add up their waits by the number of disagreeing links.

    The first ``skipped`` flips for each node are left out, so that the start is forgotten. A run is
    stopped at the clock time ``max_time``. Its last, unfinished wait then adds time but no flip,
    which keeps the scaled wait of Poisson clocks at 1.
    """
    graph, law = as_graph(graph), as_law(law)
    first = checks.integer("skipped", skipped, 0) * graph.n_nodes
    columns = graph.n_links + 1
    time, flips = np.zeros((2, checks.integer("runs", runs, 1), columns))
    seed, stopped = study.seed_for("flip waits", graph.name, law), 0
    for run in range(runs):
        path = trajectory(graph, law, seed=seed, run=run, max_time=max_time)
        links, waits = path.disagreeing[first:], np.diff(path.time, append=path.end)[first:]
        time[run] = np.bincount(links, waits / law.unit, columns)
        flips[run] = np.bincount(links[:-1], minlength=columns)
        stopped += path.censored
    return FlipWaits(graph, law, time, flips, stopped)
