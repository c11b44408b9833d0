"""`voterlib reproduce` and `make publish`, on tiny notebooks and real kernels."""

import json
import runpy
import signal
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from voterlib.cli import main
from voterlib.suite import provenance, reproduce
from voterlib.suite.manifest import OutputFolder

PARAMETERS = 'out = "out"\nstore = ""\nruns = 1000\nlabel = ""'
PREAMBLE = """
import os, sys, time
from pathlib import Path
class study:
    def path(name):
        Path(out, "figures").mkdir(parents=True, exist_ok=True)
        return Path(out, "figures", name)
    def save(text, name):
        study.path(name + ".csv").write_text(text)
"""
RING = """
from tqdm import tqdm
for _ in tqdm(range(3), leave=False):
    pass
text = f"{runs} {label}"
study.save(text, "fig4")
Path(store, "runs").write_text("kept")
print(Path(out, "figures"), store)
runs
"""
CLAIMS = """
size = study.path("claims.md").write_text(Path(store, "runs").read_text() + " \\\\1")
"""


def add(stem, code):
    cells = [
        new_markdown_cell(f"# {stem}"),
        new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}),
        new_code_cell(PREAMBLE),
        new_code_cell(code),
    ]
    notebook = new_notebook(cells=cells, metadata={"voterlib": {"quick": {"runs": 10}}})
    nbformat.write(notebook, reproduce.SOURCE / f"{stem}.ipynb")


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch, short_manual):
    (tmp_path / "notebooks").mkdir()
    monkeypatch.setattr(reproduce, "SOURCE", tmp_path / "notebooks")
    monkeypatch.setattr(provenance, "PUBLISHED", tmp_path / "published.json")
    provenance.PUBLISHED.write_text("{}")
    monkeypatch.chdir(tmp_path)
    add("00_claims", CLAIMS)
    add("06_fig4_ring", RING)


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in Path(folder).rglob("*.*") if p.is_file()}


@pytest.mark.parametrize("name", ["06_fig4_ring", "notebooks/06_fig4_ring.ipynb", "6", "Fig4"])
def test_a_notebook_is_chosen_by_stem_number_or_word(name):
    assert [path.stem for path in reproduce.select([name])] == ["06_fig4_ring"]


@pytest.mark.notebooks
def test_a_run_is_complete_repeatable_and_free_of_this_machine(tmp_path, monkeypatch, capsys):
    kernel = tmp_path / "jupyter" / "kernels" / "python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text(json.dumps({"argv": ["false"], "display_name": "Other"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    label = """it's "$HOME" \\n {runs} =1"""
    monkeypatch.setenv("HOME", str(tmp_path))
    command = ["reproduce", "--profile", "quick", "-p", "label", label]
    assert main([*command, "--out", "a {b} $c", "--no-book"]) == 0
    monkeypatch.setenv("LC_ALL", "xx_XX.UTF-8")  # a locale that is not installed
    assert main([*command, "--out", "~/again"]) == 0

    assert Path("again/figures/fig4.csv").read_text() == f"10 {label}"
    assert Path("again/figures/claims.md").read_text().startswith("kept")  # so it ran last
    assert 'href="notebooks/06_fig4_ring.html"' in Path("again/index.html").read_text()
    assert 'href="reference.html"' in Path("again/index.html").read_text()
    assert 'id="voterlib.simulate"' in Path("again/reference.html").read_text("utf-8")
    for page in ("index.html", "notebooks/06_fig4_ring.html"):
        assert "of your own run" in Path("again", page).read_text("utf-8")
    assert not Path("again/figures/data").exists()
    without_book = contents("a {b} $c")
    del without_book[Path(".voterlib-manifest")]
    assert without_book.items() < contents("again").items()
    assert not list(Path("a {b} $c").rglob("*.html"))
    saved = nbformat.read("again/notebooks/06_fig4_ring.ipynb", as_version=4)
    assert [o.get("text") for o in saved.cells[-1].outputs] == ["out/figures out/store\n", None]
    assert str(tmp_path) not in nbformat.writes(saved)
    exec(saved.cells[1].source + "\n" + saved.cells[2].source, given := {})
    assert (given["out"], given["store"], given["runs"]) == ("out", "", 10)  # not the folder above
    printed = capsys.readouterr()
    assert "0/3" in printed.err and "06_fig4_ring" in printed.out and "total" in printed.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-p", "rnus", "5"], "did you mean 'runs'"),
        (["-p", "runs", "many"], "runs must be a number"),
        (["-p", "out", "there"], "--out"),
        (["rnig"], "did you mean 'ring'"),
        (["--jobs", "0"], "jobs must be at least 1"),
    ],
)
def test_mistakes_are_refused_before_any_work(arguments, message, capsys):
    assert main(["reproduce", *arguments]) == 1
    assert message in capsys.readouterr().err
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "name",
    [
        "index.html",
        "reference.html",
        "docs/model.html",
        "figures/README.md",
        "figures/fig4.png",
        "figures/claims.md",
        "notebooks/00_claims.ipynb",
    ],
)
def test_a_strangers_file_is_refused_before_any_work(name, capsys):
    path = Path("out", name)
    path.parent.mkdir(parents=True)
    path.write_text("mine")
    assert main(["reproduce"]) == 1
    assert str(path) in capsys.readouterr().err
    assert path.read_text() == "mine" and not Path("out/store").exists()


@pytest.mark.notebooks
def test_what_an_earlier_version_or_run_left_is_named(capsys):
    code = 'out = ".."\nstudy.save(figure, "old")'
    folder = OutputFolder(Path("out"))
    notebook = nbformat.writes(new_notebook(cells=[new_code_cell(code)])).encode()
    folder.write_all(
        {"notebooks/05_old.ipynb": notebook, "figures/old.png": b"", "index.html": b""}
    )
    assert main(["reproduce", "6", "--no-book"]) == 0
    printed = capsys.readouterr().out
    assert "run them again to include them: 05" in printed and "was not rebuilt" in printed
    kept = {"notebooks/06_fig4_ring.ipynb", "figures/fig4.csv"}
    assert set(reproduce.finished_files(folder)) == kept and Path("out/figures/old.png").exists()


@pytest.mark.notebooks
def test_failures_are_named_and_do_not_stop_the_rest(capsys):
    add("01_raises", "assert runs < 0, 'too many'")
    add("02_dies", "os._exit(1)")
    add("03_collides", "study.save('ours', 'un' + 'foreseen')")
    Path("out/figures").mkdir(parents=True)
    Path("out/figures/unforeseen.csv").write_text("mine")
    assert main(["reproduce", "1", "2", "3", "6", "--jobs", "2", "--no-book"]) == 1
    error = capsys.readouterr().err
    assert "01_raises failed in cell [4] `assert runs < 0, 'too many'`: AssertionError" in error
    assert "02_dies failed in cell [4] `os._exit(1)`" in error
    assert "03_collides failed to be saved: will not overwrite" in error
    assert Path("out/figures/unforeseen.csv").read_text() == "mine"
    assert Path("out/figures/fig4.csv").read_text() == "1000 "
    assert "too many" in Path("out/notebooks/01_raises.ipynb").read_text()


@pytest.mark.notebooks
def test_a_failed_redraw_keeps_the_good_one_and_is_reported():
    add("06_fig4_ring", "study.save(str(runs), 'fig4')\nassert runs < 50, '<b>too many'")
    command = ["reproduce", "6", "--no-book", "-p", "runs"]
    assert main([*command, "5"]) == 0
    good = contents("out/notebooks"), Path("out/figures/fig4.csv").read_text()
    assert main([*command, "99"]) == 1
    assert (contents("out/notebooks"), Path("out/figures/fig4.csv").read_text()) == good
    assert "too many" in Path("out/failed/06_fig4_ring.ipynb").read_text()
    text = Path("out/figures/README.md").read_text("utf-8")
    assert "last run of notebook 06 failed" in text and "-p runs 99`" in text and "<b>" not in text
    assert main([*command, "6"]) == 0
    assert not Path("out/failed/06_fig4_ring.ipynb").exists()
    assert "failed" not in Path("out/figures/README.md").read_text("utf-8")


@pytest.mark.notebooks
@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_run_leaves_no_kernel_and_resumes(how, status, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))  # a killed process cannot clean up
    add(
        "07_endless",
        "if not Path(store, 'half').exists():\n"
        "    Path(store, 'half').touch()\n"
        "    print('waiting', file=sys.stderr, flush=True)\n"
        "    time.sleep(300)",
    )
    code = (
        "import pathlib, signal, sys, voterlib.cli, voterlib.suite.reproduce\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "voterlib.suite.reproduce.SOURCE = pathlib.Path('notebooks')\n"
        "sys.exit(voterlib.cli.main(['reproduce', '6', '7']))"
    )
    process = subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE, text=True)
    assert any("waiting" in line for line in process.stderr)
    process.send_signal(how)
    _, error = process.communicate(timeout=120)  # returns once the kernel too has closed stderr
    assert process.returncode == status and "Traceback" not in error
    assert not Path("out/notebooks/07_endless.ipynb").exists()
    assert main(["reproduce", "6", "7", "--jobs", "2", "--no-book"]) == 0


@pytest.mark.notebooks
def test_publish_refreshes_the_checkout_only_from_a_run_that_succeeds(tmp_path):
    publish = runpy.run_path(Path(__file__).parents[2] / "tools" / "publish.py")["publish"]
    verdict = "<!-- verdict -->\nold\n<!-- /verdict -->\n"
    Path("README.md").write_text(f"{verdict}a\n<!-- claims -->\nold\n<!-- /claims -->\nz\n")
    Path("figures/data").mkdir(parents=True)
    Path("figures/data/stale").touch()
    Path("figures/data/README.md").touch()
    before = contents("notebooks")
    assert publish(["claims"], Path("run"), tmp_path) == 1  # it needs the other's runs
    assert contents("notebooks") == before and Path("figures/data/stale").exists()
    assert provenance.PUBLISHED.read_text() == "{}"

    assert publish([], Path("run"), tmp_path) == 0
    cells = nbformat.read("notebooks/06_fig4_ring.ipynb", as_version=4).cells
    assert [cell.get("execution_count") for cell in cells] == [None, 1, 2, 3]
    assert cells[-1].outputs[-1].execution_count == 3
    assert Path("figures/fig4.csv").read_text() == "1000 "
    assert {path.name for path in Path("figures/data").iterdir()} == {"runs", "README.md"}
    readme = Path("README.md").read_text()
    assert readme.endswith("a\n<!-- claims -->\nkept \\1\n<!-- /claims -->\nz\n")
    assert "old" not in readme
    assert json.loads(provenance.PUBLISHED.read_text())["06_fig4_ring"] == {
        "runs": 1000,
        "label": "",
    }


@pytest.mark.notebooks
def test_a_home_that_cannot_be_written_leaves_no_trace(tmp_path, monkeypatch):
    Path("file").touch()
    for name in ("HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "file" / "home"))
    monkeypatch.delenv("MPLCONFIGDIR", raising=False)
    add("01_plots", "import matplotlib.pyplot\nprint('mine', file=sys.stderr)")
    assert main(["reproduce", "1", "--no-book"]) == 0
    outputs = nbformat.read("out/notebooks/01_plots.ipynb", as_version=4).cells[-1].outputs
    assert [output.text for output in outputs] == ["mine\n"]
