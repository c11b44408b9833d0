"""Each notebook runs with its small parameters, and draws all its figures."""

import re

import nbformat
import pytest

from voterlib.suite import reproduce

from .running import run_notebook

NOTEBOOKS = {path.stem: nbformat.read(path, as_version=4) for path in reproduce.select(())}


@pytest.mark.notebooks
@pytest.mark.parametrize(
    "stem",
    [
        s
        for s, nb in NOTEBOOKS.items()
        if "quick" in nb.metadata.voterlib and s[:3] not in ("00_", "17_")
    ],
)
def test_the_quick_profile_runs(stem, tmp_path_factory):
    """The wheel route runs the two others."""
    seen = run_notebook(stem, tmp_path_factory.getbasetemp() / "quick")
    figures = [name for name in reproduce.products(stem, NOTEBOOKS[stem]) if name.endswith(".png")]
    assert [f"figures/{name}.png" for name in seen.saved] == figures
    assert not re.search(r"\bnan\b", seen.text + seen.labels, re.IGNORECASE)
