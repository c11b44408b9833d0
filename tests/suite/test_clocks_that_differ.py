"""The section of notebook 21 that draws events and replays them, run without the others."""

import nbformat
import pytest

from voterlib.suite import reproduce

pytestmark = pytest.mark.notebooks
NEEDED = ("alpha = ", "vl.Study(", "def effect(", "def correlated(", "def draw_and_replay(")


def section(out, alpha):
    cells = nbformat.read(reproduce.SOURCE / "21_variants.ipynb", as_version=4).cells
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    names = {}
    for mark in NEEDED:
        source = next(source for source in code if mark in source)
        exec(source.partition("effects, sentences =")[0], names)
        names |= {"alpha": alpha, "out": out, "runs": 400}
    return names


def test_shuffled_intervals_agree_with_the_simulator_and_correlated_ones_do_not(tmp_path):
    found = section(tmp_path, alpha=4)
    simulated = found["ratios"]["independent, simulated"]
    distance = {
        kind: (ratio.value - simulated.value) / (ratio.error**2 + simulated.error**2) ** 0.5
        for kind, ratio in found["ratios"].items()
    }
    assert abs(distance["the same, shuffled"]) < 4
    assert distance["all bursty, correlated"] > 4 and distance["every second link bursty"] < -4
    assert found["on_records"].count("delay agreement") == 2


def test_it_is_left_out_where_a_mean_has_no_interval(tmp_path):
    assert "left out" in section(tmp_path, alpha=3)["on_records"]
