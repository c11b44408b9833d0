"""A saved figure and its table say which parameters made them."""

import json
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import voterlib as vl
from voterlib.suite import contents, parameters, provenance, reproduce

FIGURES = Path(__file__).parents[2] / "figures"
NOTEBOOKS = {path.stem: nbformat.read(path, as_version=4) for path in reproduce.select(())}
PUBLISHED = json.loads(provenance.PUBLISHED.read_text("utf-8"))
RING = "06_fig4_ring"


def saved(folder, footnote=True, **changes):
    """The notes on a figure that is saved twice, and its table."""
    study, figure = vl.Study(folder, seed=None, footnote=footnote), Figure(figsize=(6, 1))
    others = {"out": "elsewhere", "footnote": footnote}
    study.record_parameters(RING, PUBLISHED[RING] | others | changes)
    for _ in range(2):
        study.save(figure, "mine", pd.DataFrame({"runs": [1, 2]}))
    return [text.get_text() for text in figure.texts], pd.read_csv(study.path("mine.csv"))


def test_the_published_parameters_are_the_defaults():
    defaults = {stem: parameters.scientific_defaults(nb) for stem, nb in NOTEBOOKS.items()}
    assert defaults == PUBLISHED, "run make publish for the notebook whose defaults changed"


def test_each_published_table_holds_its_parameters():
    for stem, notebook in NOTEBOOKS.items():
        expected = provenance.Provenance.of(stem, PUBLISHED[stem]).columns()
        for name in reproduce.products(stem, notebook):
            if name.endswith(".csv") and "silent_cut" not in name:  # a sketch
                table = pd.read_csv(FIGURES.parent / name, dtype=str, keep_default_na=False)
                found = table.filter(like=provenance.COLUMN_PREFIX).iloc[-1].to_dict()
                assert found == {column: str(value) for column, value in expected.items()}, name


def test_the_published_pdfs_embed_truetype_fonts():
    for figure in contents.figures(NOTEBOOKS):
        content = (FIGURES / f"{figure.name}.pdf").read_bytes()
        assert b"/FontFile2" in content and b"/Type3" not in content, figure.name


def test_the_published_values_leave_no_mark_however_they_are_typed(tmp_path):
    sizes = PUBLISHED[RING]["sizes"]
    for typed in (",".join(map(str, sizes)), np.array(sizes), tuple(map(float, sizes))):
        notes, table = saved(tmp_path, sizes=typed, precision="1e-2", runs=1e3, max_time=10**6)
        assert notes == [] and list(table.runs) == [1, 2]
        assert set(table.parameter_sizes) == {str(sizes)} and set(table.parameter_runs) == {1000}


def test_other_values_are_written_on_the_figure_and_in_the_table(tmp_path):
    notes, table = saved(tmp_path, alpha=4, sizes=10)
    assert notes == ["Not the published parameters: sizes = [10]; alpha = 4."]
    assert set(table.parameter_alpha) == {4} and "parameter_out" not in table
    assert b"/FontFile2" in (tmp_path / "figures" / "mine.pdf").read_bytes()


def test_the_note_stands_below_a_legend_that_is_below_the_axes(tmp_path):
    study, figure = vl.Study(tmp_path), Figure(layout="constrained")
    figure.subplots().plot([1, 2], label="a line")
    legend, gaps = figure.legend(loc="outside lower center"), []

    def measure(event):
        gaps.append(legend.get_window_extent().y0 - figure.texts[0].get_window_extent().y1)

    study.record_parameters(RING, {"alpha": 4})
    study.save(figure, "mine")
    figure.canvas.mpl_connect("draw_event", measure)
    figure.savefig(tmp_path / "as in a notebook.png", bbox_inches="tight")
    assert gaps[-1] > 0


def test_a_users_folders_stay_private(tmp_path):
    (path := tmp_path / "edges.csv").touch()
    assert provenance.Provenance.of("16_your_network", {"file": path}).values == {"file": path.name}


def test_text_stays_text(tmp_path):
    notes, table = saved(tmp_path, rule=r"=$\frac{$")
    assert r"rule = =$\frac{$" in notes[0] and table.parameter_rule[0] == r"'=$\frac{$"


def test_the_note_can_be_switched_off(tmp_path):
    notes, table = saved(tmp_path, footnote="false", alpha=4)
    assert notes == [] and set(table.parameter_alpha) == {4}


@pytest.mark.parametrize(
    ("given", "note", "alpha", "law"),
    [
        ({"alpha": 4}, ["alpha = 4."], 4, "power:4"),
        ({"law": "power:4"}, ["alpha = 4.0."], 4, "power:4"),
        ({"law": "power:3.5"}, [], 3.5, "power:3.5"),
        ({"law": "weibull:0.5"}, ["law = weibull:0.5."], "", "weibull:0.5"),
        ({"law": vl.Gamma(3)}, ["law = Gamma(shape=3)."], "", "Gamma(shape=3)"),
    ],
)
def test_both_columns_name_the_law_that_was_run(tmp_path, given, note, alpha, law):
    notes, table = saved(tmp_path, **given)
    assert [text.partition(": ")[2] for text in notes] == note
    assert (table.parameter_alpha.astype(object).fillna("")[0], table.parameter_law[0]) == (
        alpha,
        law,
    )


def test_an_earlier_copy_of_a_notebook_may_loop_over_a_variable_law():
    variables = {"alpha": 4, "law": vl.PowerLaw(3.5)}
    assert provenance.Provenance.of("05_fig2_trajectories", variables).changes() == {"alpha": 4}


@pytest.mark.parametrize("name", ["sizes", "alpha", "law", "heavy_law", "runs"])
def test_an_error_names_the_parameter(tmp_path, name):
    with pytest.raises(ValueError, match=f"parameter {name}[: ]"):
        saved(tmp_path, **{name: "x"})


def test_each_run_keeps_its_files_in_the_folder_that_it_names(tmp_path, capsys):
    long = {"sizes": list(range(10, 99))}  # more than a folder's name can show
    runs = [{}, {"alpha": 4}, {"law": "gamma:3", "rule": "../.."}, long, {"sizes": range(10, 98)}]
    for changes in [*runs, {"seed": None}, {"seed": None}]:
        _, latest = saved(tmp_path, **changes)
        folder = Path(capsys.readouterr().out.splitlines()[0].split(" kept in ")[1])
        assert folder.parent == tmp_path / "runs" / RING
        assert sorted(path.suffix for path in folder.iterdir()) == [".csv", ".pdf", ".png"]
        assert pd.read_csv(folder / "mine.csv").equals(latest)
    assert len(list(folder.parent.iterdir())) == len(runs) + 2


def test_two_files_of_one_name_get_two_folders(tmp_path):
    folders = set()
    for text in ("a b", "a c"):
        (path := tmp_path / "edges.csv").write_text(text)
        folders.add(provenance.Provenance.of("16_your_network", {"file": path}).folder())
    assert len(folders) == 2


def test_a_users_own_figure_gets_no_mark_and_no_columns(tmp_path):
    study, figure = vl.Study(tmp_path), Figure(figsize=(1, 1))
    figure.subplots()
    study.save(figure, "fig4", pd.DataFrame({"x": [1]}))
    assert not figure.texts and study.path("fig4.csv").read_text() == "x\n1\n"
    with pytest.raises(ValueError, match=f"did you mean '{RING}'"):
        study.record_parameters("06_fig4_rnig", {})
