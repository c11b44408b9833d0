"""Show that the checks can fail: plant faults in a scratch copy, and see assertions catch them.

The derivation and consistency notebooks are run as plain programs, so a change in what they print
counts for nothing, and neither does any failure other than an AssertionError.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOKS = sorted([*ROOT.glob("notebooks/*_derive_*"), *ROOT.glob("notebooks/*_consistency*")])

# Fault: (file, the sound text, the faulty text).
FAULTS = {
    "first interval drawn from p": (
        "engines/clocks.py",
        "    if law.kind <= POWER:\n        return law.scale * lomax(rng, law.first_table",
        "    if law.kind >= 0:\n        return interval(law, rng)\n"
        "    if law.kind <= POWER:\n        return law.scale * lomax(rng, law.first_table",
    ),
    "a woken clock is reset": (
        "engines/clocks.py",
        "    if gap > law.skip:\n",
        "    if gap > 0:\n        return 0.0, interval(law, rng)\n    if gap > law.skip:\n",
    ),
    "the skip's rare branch is left out": (
        "engines/clocks.py",
        "gap if law.kind == EXPONENTIAL else _age_without_renewal(law, rng, gap)",
        "gap",
    ),
    "a 52:48 coin on links": (
        "engines/network.py",
        "coin = bits & uint64(1)",
        "coin = uint64((bits & uint64(0xFFFF)) < uint64(0.52 * 0x10000))",
    ),
    "voter and invasion swapped": (
        "engines/network.py",
        "LINK, VOTER, INVASION = range(3)",
        "LINK, INVASION, VOTER = range(3)",
    ),
    "sweeps off by two": (
        "inputs/model.py",
        "return total / self.graph.n_nodes",
        "return 2 * total / self.graph.n_nodes",
    ),
    "a wrong exponent in tau_e": (
        "theory/formulas.py",
        "np.expm1(hazard / index)",
        "np.expm1(hazard / (index + 1))",
    ),
    "the dual stops one walker early": (
        "engines/dual.py",
        "        for node in range(net.n):\n",
        "        enough += 1\n        for node in range(net.n):\n",
    ),
}


def program(notebook: Path) -> str:
    """The notebook's code, announcing each section on stderr as it is reached."""
    lines = ["import sys", "from IPython.display import display"]
    for cell in nbformat.read(notebook, as_version=4).cells:
        if cell.cell_type == "code":
            lines.append(cell.source)
        else:
            headings = [line for line in cell.source.splitlines() if line.startswith("## ")]
            lines += [f"print({heading!r}, file=sys.stderr)" for heading in headings]
    return "\n".join(lines)


def trial(fault: tuple[str, str, str] | None) -> tuple[str, str]:
    """Whether the notebooks "passed", "caught" the fault or "crashed", and where."""
    with tempfile.TemporaryDirectory(prefix="voterlib-mutant-") as scratch:
        shutil.copytree(ROOT / "voterlib", Path(scratch, "voterlib"))
        if fault:
            path, (_, sound, faulty) = Path(scratch, "voterlib", fault[0]), fault
            if (text := path.read_text("utf-8")).count(sound) != 1:
                return "crashed", f"{fault[0]} no longer holds the text to change, exactly once"
            path.write_text(text.replace(sound, faulty), "utf-8")
        env = os.environ | {"MPLBACKEND": "agg", "NUMBA_CACHE_DIR": scratch, "PYTHONOPTIMIZE": ""}
        for notebook in NOTEBOOKS:
            (script := Path(scratch, "check.py")).write_text(program(notebook), "utf-8")
            done = subprocess.run([sys.executable, script], env=env, capture_output=True, text=True)
            if done.returncode:
                lines = done.stderr.splitlines()
                section = [line[3:] for line in lines if line.startswith("## ")][-1:]
                caught = any(line.startswith("AssertionError") for line in lines)
                where = ": ".join([notebook.stem, *section, lines[-1]])
                return "caught" if caught else "crashed", where
    return "passed", ""


def main() -> int:
    with ThreadPoolExecutor(2) as pool:
        outcomes = pool.map(trial, [None, *FAULTS.values()])
        control, where = next(outcomes)
        print(f"{control:8}no fault (the control) {where}", flush=True)
        caught = 0
        for name, (outcome, where) in zip(FAULTS, outcomes, strict=True):
            print(f"{outcome:8}{name}\n{'':10}{where}", flush=True)
            caught += outcome == "caught"
    print(f"{caught} of {len(FAULTS)} faults caught")
    return 0 if control == "passed" and caught == len(FAULTS) else 1


if __name__ == "__main__":
    raise SystemExit(main())
