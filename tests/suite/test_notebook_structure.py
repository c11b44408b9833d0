"""The notebooks as a course: short cells, full contents, and verdicts that follow the run."""

import re
from pathlib import Path

import nbformat
import papermill
import pytest

from voterlib.released.output_folders import saved_by_code
from voterlib.suite import contents, parameters, report, reproduce
from voterlib.suite.contents import ORDER

ROOT = Path(__file__).parents[2]
NOTEBOOKS = {path.stem: nbformat.read(path, as_version=4) for path in reproduce.select(())}


@pytest.mark.parametrize("stem", NOTEBOOKS)
def test_a_notebook_has_short_cells_an_answer_and_a_link_to_the_next(stem):
    cells = NOTEBOOKS[stem].cells
    assert max(cell.source.count("\n") + 1 for cell in cells if cell.cell_type == "code") < 30
    assert "?" in cells[0].source
    assert any("## Answer" in cell.source for cell in cells)
    following = ORDER[(ORDER.index(stem) + 1) % len(ORDER)]
    assert re.search(rf"\nNext: \[.+\]\({following}.ipynb\)\.$", "\n" + cells[-1].source)


@pytest.mark.parametrize("stem", NOTEBOOKS)
def test_each_exercise_has_a_folded_answer(stem):
    exercises = NOTEBOOKS[stem].cells[-1].source.partition("## Try this")[2].split("\n- ")[1:]
    assert exercises or stem == "00_claims"
    assert all("<details><summary>Our answer</summary>" in exercise for exercise in exercises)


def test_the_contents_follow_the_reading_order():
    assert list(ORDER) == sorted(NOTEBOOKS)
    readme = (ROOT / "README.md").read_text("utf-8")
    listed = readme.partition("## Contents")[2].partition("\n## ")[0]
    assert tuple(re.findall(r"(\w+)\.ipynb", listed)) == ORDER


def test_the_guide_gives_each_notebook_its_question_and_figures():
    guide = (ROOT / "notebooks" / "README.md").read_text("utf-8")
    rows = re.findall(r"^\| \[\w+\]\((\w+)\.ipynb\) \| (.+) \| (.+) \|$", guide, re.MULTILINE)
    assert tuple(stem for stem, _, _ in rows) == ORDER
    for stem, question, links in rows:
        shown = [figure.name for figure in contents.figures({stem: NOTEBOOKS[stem]})]
        assert "?" in question and re.findall(r"figures/(\w+)\.png", links) == shown


@pytest.mark.parametrize("stem", NOTEBOOKS)
def test_the_metadata_name_the_files_that_the_code_saves(stem):
    named = reproduce.products(stem, NOTEBOOKS[stem])[2:]
    assert sorted(named) == sorted(saved_by_code(NOTEBOOKS[stem]))


@pytest.mark.parametrize("stem", NOTEBOOKS)
def test_papermill_knows_every_parameter(stem):
    known = papermill.inspect_notebook(reproduce.SOURCE / f"{stem}.ipynb")
    assert list(known) == list(parameters.defaults(NOTEBOOKS[stem]))


def test_the_committed_figures_are_those_that_the_notebooks_draw():
    drawn = {name for item in NOTEBOOKS.items() for name in reproduce.products(*item)}
    committed = {f"figures/{p.name}" for p in (ROOT / "figures").glob("*.p*")}
    assert committed - {report.OVERVIEW} == {
        name for name in drawn if name.endswith((".png", ".pdf"))
    }


def test_the_lines_to_copy_run(tmp_path, monkeypatch, capsys):
    opening = nbformat.read(reproduce.SOURCE / "16_your_network.ipynb", as_version=4).cells[0]
    (tmp_path / "edges.csv").write_text("source,target\na,b\nb,c\nc,d\nd,a\n")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", opening.source, re.DOTALL)[1], {})
    assert "95%" in capsys.readouterr().out
