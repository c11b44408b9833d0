"""Today's engines against those of release 1.0, side by side. This needs the git history."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from .measure import against, figure, table

ROOT, RELEASE = Path(__file__).parents[1], "67042c9"

# Answers each line, a call of `simulate`, with its seconds for each unit of simulated work.
SERVER = """
import sys, time, functools, networkx as nx, voterlib as vl
LAW, CUTOFF = vl.PowerLaw(3.5), vl.PowerLawCutoff(1.5, 100)
regular = functools.cache(lambda n: vl.random_regular(n, 4, seed=1))
scale_free = functools.cache(lambda n: vl.as_graph(nx.barabasi_albert_graph(n, 2, seed=1)))
simulate = functools.partial(vl.simulate, seed=1, workers=1, progress=False)
for line in sys.stdin:
    began = time.process_time()
    runs = eval(line)
    seconds = time.process_time() - began
    print(seconds / (runs.flips.sum() if "count_flips" in line else len(runs)), flush=True)
"""
FLIPS = "count_flips=True"
WORK = [  # name, the arguments of simulate, rounds, target
    ("ring, N = 1000: a flip", "vl.ring(1000), LAW, runs=6, count_flips=True", 40, 1.5),
    ("random regular, N = 1000: a dual run", "regular(1000), LAW, runs=50", 40, 1.5),
    ("the same, exponential", "regular(1000), vl.Exponential(), runs=600", 60, 0.95),
    ("thinning, complete, N = 200: a flip", f"vl.complete(200), LAW, runs=150, {FLIPS}", 60, 0.95),
    ("thinning, random regular, N = 300: a flip", f"regular(300), LAW, runs=60, {FLIPS}", 60, 0.95),
    (
        "direct, complete, N = 100: a run",
        "vl.complete(100), LAW, runs=150, engine='direct'",
        60,
        0.95,
    ),
    ("`cutoff:1.5,100`, scale-free, N = 5000: a run", "scale_free(5000), CUTOFF, runs=32", 1, 5),
]


def main() -> None:
    with tempfile.TemporaryDirectory() as old:
        archive = subprocess.check_output(["git", "archive", RELEASE, "voterlib"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        servers = [
            subprocess.Popen([sys.executable, "-c", SERVER], cwd=folder, **pipes)
            for folder in (old, ROOT)
        ]

        def ask(server: subprocess.Popen[str], arguments: str) -> float:
            print(f"simulate({arguments})", file=server.stdin, flush=True)
            return float(server.stdout.readline())

        rows = []
        for name, arguments, rounds, target in WORK:
            turns = [[ask(server, arguments) for server in servers] for _ in range(rounds)]
            then, now = map(median, zip(*turns, strict=True))
            unit, factor = ("ns", 1e9) if now < 1e-5 else ("ms", 1e3)
            times = [f"{figure(seconds * factor)} {unit}" for seconds in (then, now)]
            rows.append([name, *times, *against(median(a / b for a, b in turns), target)])
        for server in servers:
            server.communicate()
    table(["Work", "Release 1.0", "Now", "Ratio", "Target", "Met"], rows)
