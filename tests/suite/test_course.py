"""The notebooks as a course: short cells, full contents, and verdicts that follow the run."""

import nbformat
import pytest

from voterlib.suite import pages, reproduce

NOTEBOOKS = {path.stem: nbformat.read(path, as_version=4) for path in reproduce.select(())}


@pytest.mark.parametrize("stem", NOTEBOOKS)
def test_cells_are_short_and_the_contents_lead_there(stem):
    cells = NOTEBOOKS[stem].cells
    assert max(cell.source.count("\n") + 1 for cell in cells if cell.cell_type == "code") < 30
    assert NOTEBOOKS[stem].metadata.voterlib.part in pages.PARTS
    first_page = "".join(cell.source for cell in NOTEBOOKS[pages.CLAIMS].cells)
    assert stem == pages.CLAIMS or f"({stem}.ipynb)" in first_page


def test_verdicts_follow_other_parameters(tmp_path):
    overrides = {"alpha": "4", "heavy_alpha": "5", "sizes": "30", "precision": "0.02"}
    reproduce.reproduce(["fig4"], profile="quick", out=tmp_path, overrides=overrides)
    page = (tmp_path / "notebooks" / "06_fig4_ring.html").read_text("utf-8")
    verdict = page.partition('id="Verdict"')[2]
    assert "slowdown at α = 3.5: not the paper's case, and it fails here" in verdict
    assert "N = 30, α = 4: ratio 1.5" in verdict
    assert "exponent of T against N: undecided" in verdict
    assert "runs to 40: not the paper's case" in verdict
