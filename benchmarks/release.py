"""This checkout against another commit, side by side. It needs the git history.

    python -m benchmarks.release COMMIT [speed] [precision] [compile] [--only WORDS]

Every ratio is CPU time at that commit over CPU time here, so above 1 is a gain.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from .measure import as_ratio, print_table, three_digits

ROOT = Path(__file__).parents[1]

# A program that answers each line of input, a Python expression, with its value.
SERVER = """
import sys, time, warnings
from functools import cache
import networkx as nx
import voterlib as vl
from voterlib import complete, extended_ring, ring

warnings.simplefilter("ignore")
LAW, POISSON = vl.PowerLaw(3.5), vl.Exponential()
QUIET = {"workers": 1, "progress": False}
regular = cache(lambda n: vl.random_regular(n, 4, seed=1))
scale_free = cache(lambda n: vl.as_graph(nx.barabasi_albert_graph(n, 2, seed=1)))
groups = cache(lambda k: vl.as_graph(nx.planted_partition_graph(k, 60, 0.2, 0.002, seed=1)))

def timed(function, *args, **options):
    began = time.process_time()
    result = function(*args, **options, **QUIET)
    return time.process_time() - began, result

def per_run(*model, **options):
    seconds, runs = timed(vl.simulate, *model, **options)
    return seconds / len(runs)

def per_flip(*model, **options):
    seconds, runs = timed(vl.simulate, *model, count_flips=True, **options)
    return seconds / runs.flips.sum()

def per_precision(*model, **options):
    seconds, mean = timed(vl.mean_time, *model, **options)
    return seconds * (mean.error / mean.value) ** 2

for line in sys.stdin:
    print(eval(line), flush=True)
"""
VOTER = "rule='voter'"
RESET = f"{VOTER}, ages='zero', reset='change'"
SPEED = [
    "per_flip(ring(1000), LAW, runs=8)",
    "per_flip(ring(200), POISSON, runs=150, engine='active')",
    "per_flip(extended_ring(300, 10), LAW, runs=12, engine='active')",
    f"per_flip(ring(200), LAW, runs=50, {VOTER}, engine='active')",
    "per_flip(ring(200), vl.Weibull(0.5), runs=30)",
    "per_flip(ring(200), vl.Gamma(0.5), runs=30)",
    "per_flip(ring(100), vl.LogNormal(1.5), runs=30)",
    "per_flip(ring(1000), vl.LogNormal(1.5), runs=1)",
    "per_run(regular(1000), vl.LogNormal(1.5), runs=20)",
    "per_flip(ring(200), vl.Gamma(3), runs=10)",
    "per_run(regular(1000), LAW, runs=60, engine='dual')",
    "per_run(regular(100_000), LAW, runs=1, engine='dual')",
    "per_run(extended_ring(500, 4), LAW, runs=25, engine='dual')",
    "per_run(extended_ring(500, 10), LAW, runs=25, engine='dual')",
    "per_run(regular(1000), POISSON, runs=800)",
    "per_run(ring(1000), POISSON, runs=40)",
    "per_run(scale_free(1000), POISSON, runs=100, engine='dual')",
    "per_run(regular(1000), vl.Weibull(0.5), runs=20)",
    "per_run(regular(1000), vl.Gamma(0.5), runs=20)",
    "per_run(regular(300), vl.LogNormal(1.5), runs=40, engine='dual')",
    "per_run(scale_free(1000), vl.PowerLawCutoff(1.5, 100), runs=6)",
    f"per_run(complete(200), vl.PowerLaw(2.5), runs=300, {VOTER}, max_time=1e5)",
    "per_flip(complete(200), LAW, runs=200)",
    "per_flip(complete(1000), LAW, runs=8)",
    "per_flip(regular(300), LAW, runs=60, engine='thinning')",
    "per_flip(regular(1000), POISSON, runs=20)",
    f"per_flip(complete(200), vl.Inertia(0.1), runs=300, {RESET}, engine='thinning')",
    "per_flip(complete(100), LAW, runs=150, engine='direct')",
    "per_flip(regular(300), LAW, runs=15, engine='direct')",
    "per_flip(regular(300), vl.Weibull(0.5), runs=10, engine='direct')",
    "per_flip(regular(100), LAW, runs=80, opinions=5)",
    f"per_flip(complete(100), vl.Inertia(0.1), runs=200, {RESET}, engine='direct')",
]
PRECISION = [
    "per_precision(extended_ring(500, 4), LAW, 0.01)",
    "per_precision(extended_ring(500, 10), LAW, 0.01)",
    "per_precision(groups(2), LAW, 0.01)",
    "per_precision(groups(3), LAW, 0.01)",
    "per_precision(ring(500), LAW, 0.01)",
    "per_precision(regular(500), LAW, 0.001)",
    "per_precision(complete(300), LAW, 0.0005)",
    "per_precision(scale_free(200), LAW, 0.002)",
    "per_precision(nx.grid_2d_graph(14, 14, periodic=True), LAW, 0.002)",
    "per_precision(nx.karate_club_graph(), vl.PowerLaw(5), 0.002)",
    "per_precision(nx.les_miserables_graph(), vl.PowerLaw(5), 0.005)",
    "per_precision(nx.star_graph(29), vl.PowerLaw(5), 0.005)",
    "per_precision(nx.barbell_graph(15, 0), vl.PowerLaw(5), 0.01)",
    f"per_precision(regular(200), vl.PowerLaw(5), 0.015, {VOTER})",
]
README_EXAMPLE = """
ring, bursty = vl.ring(100), vl.PowerLaw(alpha=3.5)
print(vl.simulate(ring, bursty, runs=1000, seed=1))
print(vl.slowdown(ring, bursty, precision=0.01, seed=1))
print(vl.theory.slowdown(ring, bursty))
"""
FIRST_CALLS = {"the README's example": README_EXAMPLE} | {
    f"`{arguments}`": f"vl.simulate(vl.ring(20), vl.{arguments}, runs=10)"
    for arguments in [
        "PowerLaw(3.5), engine='direct'",
        "PowerLaw(3.5), engine='thinning'",
        "PowerLaw(3.5), engine='dual'",
        "Exponential(), engine='dual'",
        f"PowerLaw(3.5), {VOTER}, engine='active'",
        f"Inertia(0.1), {RESET}, engine='direct'",
        "Gamma(0.5), engine='dual'",
        "LogNormal(1), engine='thinning'",
    ]
}


@contextmanager
def checkout(commit: str) -> Iterator[Path]:
    """A temporary folder that holds the library as it is at this commit."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "voterlib"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
        yield Path(folder)


def compare_in_turns(other: Path, calls: list[str], rounds: int) -> None:
    """Make each call on both sides in turn, with a new seed each round. Print the median ratio."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    servers = [
        subprocess.Popen([sys.executable, "-c", SERVER], cwd=folder, env=env, **pipes)
        for folder in (other, ROOT)
    ]

    def ask(server: subprocess.Popen[str], call: str, seed: int) -> float:
        print(f"{call.removesuffix(')')}, seed={seed})", file=server.stdin, flush=True)
        return float(server.stdout.readline())

    rows = []
    for call in calls:
        turns = [[ask(server, call, seed) for server in servers] for seed in range(rounds + 1)]
        ratio = median(there / here for there, here in turns[1:])  # the first turn compiles
        rows.append([f"`{call}`", as_ratio(ratio)])
    for server in servers:
        server.communicate()
    print_table(["Work", "Ratio"], rows)


def cpu_seconds(code: str, folder: Path, **settings: str) -> float:
    """The CPU time of a new process that runs this code."""

    def spent_by_children() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    env, before = os.environ | {"VOTERLIB_PROGRESS": "0"} | settings, spent_by_children()
    command = [sys.executable, "-c", code]
    subprocess.run(command, cwd=folder, env=env, check=True, stdout=subprocess.DEVNULL)
    return spent_by_children() - before


def first_call_seconds(folder: Path, code: str) -> float:
    """The CPU time of a new process that runs this code, with nothing compiled beforehand."""
    with tempfile.TemporaryDirectory() as cache:
        return cpu_seconds(f"import voterlib as vl\n{code}", folder, NUMBA_CACHE_DIR=cache)


def compare_first_calls(other: Path, names: list[str]) -> None:
    rows = []
    for name in names:
        there, here = (first_call_seconds(folder, FIRST_CALLS[name]) for folder in (other, ROOT))
        rows.append([name, three_digits(there), three_digits(here), as_ratio(there / here)])
    print_table(["First call, nothing compiled", "There, s", "Here, s", "Ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description="This checkout against another commit.")
    parser.add_argument("commit")
    parser.add_argument("parts", nargs="*", help="speed, precision, compile (default: all)")
    parser.add_argument("--only", default="", help="only the rows that contain this text")
    options = parser.parse_args()
    parts = options.parts or ["speed", "precision", "compile"]
    with checkout(options.commit) as other:
        if "speed" in parts:
            compare_in_turns(other, [call for call in SPEED if options.only in call], rounds=11)
        if "precision" in parts:
            compare_in_turns(other, [call for call in PRECISION if options.only in call], rounds=3)
        if "compile" in parts:
            compare_first_calls(other, [name for name in FIRST_CALLS if options.only in name])


if __name__ == "__main__":
    main()
