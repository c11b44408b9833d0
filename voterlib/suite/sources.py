"""Where the notebooks and the manual are: in an installed package, or beside it in a checkout."""

from pathlib import Path

_AT_THE_TOP = ("README.md", "LICENSE", "CITATION.cff")
_PACKAGE = Path(__file__).parents[1]
if (_PACKAGE / "_notebooks").is_dir():
    NOTEBOOKS, MANUAL = _PACKAGE / "_notebooks", _PACKAGE / "_docs"
    _FOLDER, _PREFIX = _PACKAGE, "_"
else:
    NOTEBOOKS, MANUAL = _PACKAGE.parent / "notebooks", _PACKAGE.parent / "docs"
    _FOLDER, _PREFIX = _PACKAGE.parent, ""


def texts() -> dict[str, bytes]:
    """The README, the licence, the guide and the manual, by their paths in a checkout."""
    paths = {name: _FOLDER / f"{_PREFIX}{name}" for name in _AT_THE_TOP}
    paths["notebooks/README.md"] = NOTEBOOKS / "README.md"
    paths |= {f"docs/{path.name}": path for path in sorted(MANUAL.glob("*.md"))}
    return {name: path.read_bytes() for name, path in paths.items()}
