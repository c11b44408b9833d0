"""Check the installed route: a wheel, a clean read-only environment, and the quick profile."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat

from voterlib.engines import cache
from voterlib.suite import book, report, reproduce

ROOT = Path(__file__).resolve().parents[1]
# Between them they use every dependency, and the claims must do without their evidence's runs.
# tests/suite/test_quick_profile.py runs the quick profile of the others.
CHOSEN = ("claims", "contacts", "clocks")


def run(*command: str | Path, **keywords: object) -> None:
    if subprocess.run(command, **keywords).returncode:
        raise SystemExit(f"wheel route: failed: {' '.join(map(str, command))}")


def expected() -> set[str]:
    """The chosen notebooks, their pages and their figures, the report and the manual."""
    names = {*book.fixed_pages(), report.PAGE, report.OVERVIEW, "_static/book.js", "searchindex.js"}
    for path in reproduce.select(CHOSEN):
        names.update(reproduce.products(path.stem, nbformat.read(path, as_version=4)))
    return {name for name in names if not name.endswith(".csv")}  # a schematic has no table


def install(scratch: Path, venv: Path) -> None:
    """Build the wheel, and install it with its pinned dependencies into a new environment."""
    pip = (sys.executable, "-m", "pip", "--quiet")
    run(*pip, "wheel", "--no-deps", "--wheel-dir", scratch, ROOT)
    run(sys.executable, "-m", "venv", "--without-pip", venv)
    (wheel,) = scratch.glob("*.whl")
    pins = ("--constraint", ROOT / "requirements.txt")
    run(*pip, "--python", venv / "bin" / "python", "install", "--no-compile", *pins, wheel)
    # The command must need no kernel that is registered with Jupyter.
    shutil.rmtree(venv / "share" / "jupyter" / "kernels", ignore_errors=True)


def reproduce_read_only(scratch: Path, venv: Path, out: Path) -> None:
    """Run the chosen notebooks from a new home, with no permission to write to the environment."""
    home = scratch / "home"
    home.mkdir()
    # Reuse the engines that are compiled. The replay engine must compile from the wheel.
    if compiled := cache.folder():
        left_out = shutil.ignore_patterns("replay*", "*.tmp")
        shutil.copytree(compiled, home / ".cache/voterlib" / cache.SOURCE_HASH, ignore=left_out)
    env = {
        "HOME": str(home),
        "PATH": os.defpath,
        "LANG": "C.UTF-8",
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONPYCACHEPREFIX": str(scratch / "bytecode"),
    }
    # Root ignores file modes until it gives up the capability to do so.
    as_user = ("setpriv", "--bounding-set=-dac_override") if os.geteuid() == 0 else ()
    run("chmod", "-R", "a-w", venv)
    try:
        read_only = "import os, voterlib; assert not os.access(voterlib.__path__[0], os.W_OK)"
        run(*as_user, venv / "bin" / "python", "-c", read_only, cwd=home, env=env)
        command = (venv / "bin" / "voterlib", "reproduce", "--profile=quick", *CHOSEN)
        run(*as_user, *command, "--out", out, cwd=home, env=env)
    finally:
        run("chmod", "-R", "u+w", venv)


def check(scratch: Path) -> None:
    venv, out = scratch / "venv", scratch / "out"
    install(scratch, venv)
    reproduce_read_only(scratch, venv, out)

    shipped = {path.name for path in venv.glob("lib/*/site-packages/voterlib/_notebooks/*")}
    if lacking := {path.name for path in reproduce.select(())} - shipped:
        raise SystemExit(f"wheel route: the wheel lacks {', '.join(sorted(lacking))}")
    names = expected()
    if missing := sorted(name for name in names if not (out / name).is_file()):
        raise SystemExit(f"wheel route: missing {', '.join(missing)}")
    for path in out.glob("notebooks/*.ipynb"):
        if str(scratch) in path.read_text("utf-8"):
            raise SystemExit(f"wheel route: {path.name} holds an absolute path")
    print(f"wheel route: all {len(names)} notebooks, pages and figures were written")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="voterlib-wheel-") as folder:
        check(Path(folder))
