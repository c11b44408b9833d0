"""The notebooks for users' own data, under plain papermill, with awkward names."""

import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from voterlib.suite import book

pytestmark = pytest.mark.notebooks
NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
STEMS = ("16_your_network", "17_your_contacts")
HTML = "<img id=planted src=x onerror=alert(1)>"
DIRECTIVES = "\n\n```{raw} html\n<b id=planted>\n```\n\n```{include} index.md\n```\n{sub}`planted`"
NAME = f'=it\'s $\\frac{{a$ "b" {HTML}{DIRECTIVES}.csv'
LABELS = ["=1+1", "$x_$", "O'Neil", "007", "7", "@me", HTML, "{sub}`planted` [x](y)"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Where both notebooks have run on a file with that name and those labels."""
    folder, rng = tmp_path_factory.mktemp("awkward"), np.random.default_rng(1)
    rows = [(*rng.choice(LABELS, 2, replace=False), t) for t in rng.integers(0, 10**5, 300)]
    table = pd.DataFrame([*rows, ("far", "away", 5)], columns=["source", "target", "time"])
    table.to_csv(folder / NAME, index=False)
    parameters = {"file": NAME, "runs": "50", "largest_component": "true", "max_time": "1e9"}
    for stem in STEMS:
        command = [sys.executable, "-m", "papermill", NOTEBOOKS / f"{stem}.ipynb", f"{stem}.ipynb"]
        command += [word for item in parameters.items() for word in ("-p", *item)]
        if stem == STEMS[0]:
            command += ["-y", "precision: 5e-2", "-p", "zealots", f"{LABELS[-1]}=1"]
        subprocess.run(command, cwd=folder, check=True)
    return folder


@pytest.mark.parametrize("stem", STEMS)
def test_names_stay_text(folder, stem):
    cells = nbformat.read(folder / f"{stem}.ipynb", as_version=4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    texts = [output.get("data", {}).get("text/plain", "") for output in outputs]
    assert any(text.startswith(f"{NAME}: 8 nodes, 28 links") for text in texts)
    runs = pd.read_csv(folder / "out" / "figures" / f"{stem[3:]}_runs.csv")
    assert len(runs) == {"16": 100, "17": 350}[stem[:2]]
    assert set(runs.parameter_file) == {f"'{NAME}"}


def test_names_stay_text_in_the_book(folder, short_manual):
    files = {f"notebooks/{stem}.ipynb": (folder / f"{stem}.ipynb").read_bytes() for stem in STEMS}
    # The control: the same name is read as markup where a notebook offers it as Markdown.
    careless = new_output("display_data", {"text/markdown": NAME})
    control = new_notebook(cells=[new_markdown_cell("# C"), new_code_cell("x", outputs=[careless])])
    files["notebooks/control.ipynb"] = nbformat.writes(control).encode()
    site = book.build(files)
    pages = {
        stem: BeautifulSoup(site[f"notebooks/{stem}.html"], "html.parser")
        for stem in (*STEMS, "control")
    }
    markup = "#planted, article sub"
    assert len(pages["control"].select(markup)) == 3
    for stem in STEMS:
        assert pages[stem].select(markup) == []
        assert any(NAME in output.text for output in pages[stem].select(".cell_output"))
    assert LABELS[-1] in pages[STEMS[0]].text


def test_a_variant_with_no_consensus_gets_its_curves(tmp_path):
    (tmp_path / "e.csv").write_text("from,to\na,b\nb,c\nc,a\nd,a\n")
    parameters = {"file": "e.csv", "directed": "true", "zealots": "a=1, d=0", "times": "1,5"}
    parameters |= {"law": "ageing:1", "ages": "zero", "rule": "voter", "runs": "5e1"}
    (tmp_path / "start.csv").write_text("who,opinion\nd,0\nc,1\nb,2\na,1\n")
    parameters |= {"initial": "start.csv", "opinions": "3e0"}
    command = [sys.executable, "-m", "papermill", NOTEBOOKS / "16_your_network.ipynb", "mine.ipynb"]
    command += [word for item in parameters.items() for word in ("-p", *item)]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert "zealots hold different opinions" in (tmp_path / "mine.ipynb").read_text("utf-8")
    assert "the opinions of 4 nodes" in (tmp_path / "mine.ipynb").read_text("utf-8")
    curves = pd.read_csv(tmp_path / "out" / "figures" / "your_curves.csv")
    assert list(curves.time) == [1, 5, 1, 5] and (curves.ongoing == 1).all()
