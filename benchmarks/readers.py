"""Time and peak memory of the readers at 1e5 and 1e6 rows.

Each reading runs in a fresh process. Time is CPU time, and memory is the growth of the peak
resident size; neither counts the imports.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from voterlib import readers

SIZES = (100_000, 1_000_000)
CASES = {
    "edges.txt": "read_graph",
    "edges.mtx": "read_graph",
    "contacts.txt.gz": "read_contacts",
    "dates.csv": "read_contacts",
}


def write(path: Path, rows: int) -> None:
    """Random pairs among rows / 10 nodes, at random seconds of three years."""
    rng, nodes = np.random.default_rng(1), rows // 10
    frame = pd.DataFrame(rng.integers(1, nodes + 1, (rows, 2)), columns=["source", "target"])
    if CASES[path.name] == "read_contacts":
        frame["time"] = 1_600_000_000 + rng.integers(0, 10**8, rows)
    if path.suffix == ".csv":
        frame.assign(time=pd.to_datetime(frame["time"], unit="s")).to_csv(path, index=False)
        return
    if path.suffix == ".mtx":
        banner = "%%MatrixMarket matrix coordinate pattern general"
        path.write_text(f"{banner}\n{nodes} {nodes} {rows}\n")
    frame.to_csv(path, sep=" ", header=False, index=False, mode="a")


def peak_megabytes() -> float:
    if (status := Path("/proc/self/status")).exists():  # getrusage inherits the parent's peak
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def measure(path: Path) -> tuple[float, float]:
    memory, start = peak_megabytes(), time.process_time()
    getattr(readers, CASES[path.name])(path)
    return time.process_time() - start, peak_megabytes() - memory


def main() -> None:
    print("| File | Reader | s, 1e5 | s, 1e6 | Ratio | MB, 1e5 | MB, 1e6 | Ratio |")
    print("|---|---|---|---|---|---|---|---|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for name, reader in CASES.items():
            results = []
            for rows in SIZES:
                with tempfile.TemporaryDirectory() as folder:
                    pool.submit(write, Path(folder, name), rows).result()
                    results.append(pool.submit(measure, Path(folder, name)).result())
            (t0, m0), (t1, m1) = results
            times = f"{t0:.2f} | {t1:.2f} | {t1 / t0:.1f}"
            print(f"| {name} | `{reader}` | {times} | {m0:.0f} | {m1:.0f} | {m1 / m0:.1f} |")
    print()
