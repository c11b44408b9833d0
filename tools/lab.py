"""Lay out a working copy of the notebooks for JupyterLab: what `make lab` opens.

It has all that the notebooks link to. A file that was edited there is kept, and the others follow
the checkout.
"""

import argparse
from pathlib import Path

from voterlib.suite.manifest import OutputFolder

ROOT = Path(__file__).resolve().parents[1]
PATTERNS = (
    "README.md",
    "LICENSE",
    "CITATION.cff",
    "docs/*.md",
    "figures/*.*",
    "figures/data/README.md",
    "notebooks/README.md",
    "notebooks/[0-9]*.ipynb",
)


def lay_out(out: Path) -> list[str]:
    """Copy the files into `out`, and return the names of the edited ones, which were left alone."""
    folder, edited = OutputFolder(out), []
    for path in sorted(path for pattern in PATTERNS for path in ROOT.glob(pattern)):
        name = path.relative_to(ROOT).as_posix()
        try:
            folder.write(name, path.read_bytes())
        except FileExistsError:
            edited.append(name)
    return edited


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, metavar="DIR")
    out = parser.parse_args().out.expanduser()
    for name in lay_out(out):
        print(f"Keeping your {out / name}; delete it to get the published one back.")
    print(f"Your working copy is {out}. Put your own data files into {out / 'notebooks'}.")
