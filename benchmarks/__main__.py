"""`python -m benchmarks [SECTION ...]` prints the tables of docs/benchmarks.md."""

import platform
import re
import sys
import warnings
from importlib.metadata import version
from pathlib import Path

import voterlib as vl
from voterlib.running.dispatch import all_cores

from . import coverage, engines, paper, precision, readers, replay, scale, tables, variants
from .measure import timed

SECTIONS = {
    "direct": engines.against_direct,
    "sponet": engines.against_sponet,
    "draws": engines.against_draws,
    "tables": tables.main,
    "precision": precision.main,
    "blocked": precision.blocked_time,
    "coverage": coverage.main,
    "paper": paper.main,
    "variants": variants.main,
    "scale": scale.main,
    "replay": replay.main,
    "readers": readers.main,
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(SECTIONS):
        raise SystemExit(f"no section {unknown.pop()!r}: choose from {', '.join(SECTIONS)}")
    warnings.simplefilter("ignore", vl.InfiniteMeanWarning)
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    print(
        f"{model[1] if model else platform.machine()}, {all_cores()} cores, {platform.system()}, "
        f"Python {platform.python_version()}, numba {version('numba')}\n"
    )
    total = sum(timed(SECTIONS[name])[0] for name in names or SECTIONS)
    print(f"The benchmark took {total:.0f} s.")


if __name__ == "__main__":
    main(sys.argv[1:])
