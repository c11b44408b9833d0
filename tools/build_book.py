"""Build the book from the committed notebooks and figures: what `make book` does."""

import argparse
from pathlib import Path

from voterlib.suite import book
from voterlib.suite.manifest import OutputFolder

ROOT = Path(__file__).resolve().parents[1]


def build_book(out: Path) -> None:
    """Write the pages into `out`, with the notebooks and figures to which they link."""
    paths = [ROOT / "README.md", *ROOT.glob("notebooks/[0-9]*.ipynb"), *ROOT.glob("figures/*.*")]
    paths.append(ROOT / "figures" / "data" / "README.md")
    files = {path.relative_to(ROOT).as_posix(): path.read_bytes() for path in sorted(paths)}
    OutputFolder(out).write_all(files | book.build(files, strict=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "out" / "book", metavar="DIR")
    out = parser.parse_args().out.expanduser()
    try:
        build_book(out)
    except (book.BookError, OSError) as error:
        raise SystemExit(f"book: {error}") from None
    print(f"open {out / 'index.html'}")
