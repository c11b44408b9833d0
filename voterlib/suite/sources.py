"""Where the notebooks and the manual are: in an installed package, or beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
if (_PACKAGE / "_notebooks").is_dir():
    NOTEBOOKS, MANUAL = _PACKAGE / "_notebooks", _PACKAGE / "_docs"
    README = _PACKAGE / "_README.md"
else:
    NOTEBOOKS, MANUAL = _PACKAGE.parent / "notebooks", _PACKAGE.parent / "docs"
    README = _PACKAGE.parent / "README.md"


def texts() -> dict[str, bytes]:
    """The README, the guide to the notebooks and the manual, by their paths in a checkout."""
    paths = {"README.md": README, "notebooks/README.md": NOTEBOOKS / "README.md"}
    paths |= {f"docs/{path.name}": path for path in sorted(MANUAL.glob("*.md"))}
    return {name: path.read_bytes() for name, path in paths.items()}
