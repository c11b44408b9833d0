"""Growth with N, and the start of a fresh process."""

import subprocess
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import voterlib as vl

from .measure import against, best, figure, table, timed
from .readers import peak_megabytes

RUNS = {10_000: 60, 100_000: 8, 1_000_000: 2}
IMPORTS = "import numba, numpy, scipy.sparse, networkx"
FIRST_RESULT = "import voterlib as vl; vl.simulate(vl.ring(20), vl.PowerLaw(3.5), runs=10)"


def at_size(n: int) -> tuple[float, float, float]:
    """Seconds to build the graph and do one run; MB allocated for that; the process's peak MB."""
    law, options = vl.PowerLaw(3.5), {"seed": 1, "workers": 1, "progress": False}
    vl.simulate(vl.random_regular(200, 4, seed=1), law, runs=1, **options)
    building, graph = timed(lambda: vl.random_regular(n, 4, seed=1))
    preparing, _ = timed(lambda: vl.simulate(graph, law, runs=1, max_time=1e-9, **options))
    running, _ = timed(lambda: vl.simulate(graph, law, runs=RUNS[n], **options))
    peak = peak_megabytes()
    tracemalloc.start()
    vl.simulate(vl.random_regular(n, 4, seed=1), law, runs=1, max_time=1e-9, **options)
    return (
        building + preparing + (running - preparing) / RUNS[n],
        tracemalloc.get_traced_memory()[1] / 1e6,
        peak,
    )


def process_seconds(code: str) -> float:
    return best(lambda: timed(lambda: subprocess.check_call([sys.executable, "-c", code]))[0], 5)


def main() -> None:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        results = dict(zip(RUNS, pool.map(at_size, RUNS), strict=True))
    rows = []
    for n, (seconds, allocated, peak) in results.items():
        steps, met = ["", ""], peak < 1000
        if before := results.get(n // 10):
            steps = [f"{figure(seconds / before[0])}×", f"{figure(allocated / before[1])}×"]
            met &= seconds < 25 * before[0] and allocated < 12 * before[1]
        cells = [figure(seconds), steps[0], figure(allocated), steps[1], figure(peak)]
        rows.append([f"{n:,}", *cells, "yes" if met else "NO"])
    columns = ["N", "s", "Step (< 25×)", "MB allocated", "Step (< 12×)", "Peak MB (< 1000)", "Met"]
    table(columns, rows)

    ours, theirs = process_seconds(FIRST_RESULT), process_seconds(IMPORTS)
    row = ["a new process's first result", figure(ours), figure(theirs)]
    columns = ["Work", "s", "Importing the dependencies, s", "Ratio", "Target", "Met"]
    table(columns, [row + against(ours / theirs, 2, at_most=True)])
