"""The paper's figures under other laws and rules, alone and in batches."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest

import voterlib as vl
from voterlib.suite import ages, reproduce

from .running import run_notebook

ROOT = Path(__file__).parents[2]
SMALL_RINGS = {"sizes": "8,30", "heavy_n": 6, "heavy_runs": 200}
FEW_DEGREES = {"sizes": "20", "ring_degrees": "2,6", "random_degrees": "3,6"}
CASES = {
    "05_fig2_trajectories": {"n": 20},
    "06_fig4_ring": {"rule": "voter", "heavy_law": "weibull:0.4"} | SMALL_RINGS,
    "07_fig5_fig6_complete": {"rule": "invasion", "sizes": "6,12"},
    "08_fig7_extremal": {"n": 20, "runs": 2},
    "09_fig8_degree": {"rule": "voter"} | FEW_DEGREES,
    "10_voter_rule": {"n": 10},
}


@pytest.mark.notebooks
@pytest.mark.parametrize("stem", CASES)
def test_a_notebook_names_the_law_and_rule_that_it_ran(stem, tmp_path):
    """The mean interval is 1000, so a time that is not in sweeps or mean intervals stands out."""
    seen = run_notebook(stem, tmp_path, law="weibull:0.5,1000", **CASES[stem])
    labels = seen.labels.replace("control: power law, α = 3.5", "")
    for words in (seen.text, labels):
        assert "Weibull, shape = 0.5" in words
        assert not re.search(r"α|\\alpha|power|\bnan\b", words)
        assert "rule" not in CASES[stem] or f"{CASES[stem]['rule']} rule" in words
    assert "Verdict" not in seen.text and "verdicts on the paper are left out" in seen.text
    for name in seen.saved:
        table = pd.read_csv(tmp_path / "figures" / f"{name}.csv")
        assert table.filter(regex="^parameter_alphas?$").isna().all(axis=None)
        assert table.filter(regex="^(value|sweeps|time|extremal)$").median().max() < 200


@pytest.mark.notebooks
def test_fig4_averages_the_wait_of_another_law_over_the_ages(tmp_path):
    """The average is the mean of the sojourns themselves, and the value at the mean age is not."""
    law, ring = vl.Weibull(0.5), vl.ring(30)
    run_notebook("06_fig4_ring", tmp_path, law="weibull:0.5", **SMALL_RINGS)
    table = pd.read_csv(tmp_path / "figures" / "fig4.csv").query("N == 30").set_index("series")
    steps = vl.sojourns(ring, law, runs=1000, seed=1).query("case == 'b'")
    by_run = steps.groupby("run").sojourn
    truth = vl.statistics.quotient(by_run.sum().to_numpy(), by_run.count().to_numpy())
    tolerance = 4 * (truth.error**2 + table.standard_error["Eq. 15"] ** 2) ** 0.5
    assert table.value["Eq. 15"] == pytest.approx(truth.value, abs=tolerance)
    assert vl.theory.sojourn_mean(law, table.value["mean age"], "b") > truth.value + 2 * tolerance


@pytest.mark.notebooks
def test_the_consistency_checks_take_a_law_and_name_those_that_do_not_apply(tmp_path):
    seen = run_notebook("11_consistency", tmp_path, law="scipy:lomax,1.4")
    assert "lomax(1.4)" in seen.labels and "α" not in seen.text + seen.labels
    left_out = seen.text.rpartition("We left out ")[2]
    assert all(check in left_out for check in ("thinning", "case (a)", "fair coin", "ring(60)"))


def test_an_average_over_ages_has_no_interval_if_the_variance_is_infinite(tmp_path):
    study = vl.Study(tmp_path, runs=20)
    average = ages.over_ages(abs, study, vl.ring(6), vl.PowerLaw(2.9), None)
    assert average.value > 0 and pd.isna(average.error) and average.remark


@pytest.mark.notebooks
def test_a_batch_side_by_side_loses_nothing_and_the_readme_gathers_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = [sys.executable, "-m", "papermill", reproduce.SOURCE / "06_fig4_ring.ipynb"]
    small = ["-y", str(SMALL_RINGS | {"runs": 30, "precision": 0})]
    batch = [subprocess.Popen([*command, f"{a}.ipynb", "-p", "alpha", a, *small]) for a in "45"]
    assert [process.wait() for process in batch] == [0, 0]

    for alpha in "45":
        cells = nbformat.read(f"{alpha}.ipynb", as_version=4).cells
        printed = "".join(out.get("text", "") for cell in cells for out in cell.get("outputs", []))
        folder = Path(re.search(r"kept in (out/\S+)", printed)[1])
        assert set(pd.read_csv(folder / "fig4.csv").parameter_alpha) == {int(alpha)}
        assert (folder / "fig4_groups.pdf").is_file()
    assert pd.read_csv("out/figures/fig4.csv").parameter_alpha.nunique() == 1
    gathering = re.search(r"```py\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)[1]
    exec(gathering, names := {"pd": pd, "Path": Path})
    assert set(names["table"].parameter_alpha) == {4, 5}
