"""Every criterion can fail: each has a control, a model or a sample for which the claim is false.

That the criteria can also hold is shown by the committed notebooks, and here for those that do not.
"""

import hashlib
import inspect
from dataclasses import replace
from pathlib import Path

import nbformat
import networkx as nx
import pandas as pd
import pytest

import voterlib as vl
from voterlib.released import claims as released
from voterlib.results.statistics import Estimate
from voterlib.suite import claims
from voterlib.suite.claims import complete, ring, rules, tails
from voterlib.suite.verdicts import every

from .controls import complete as for_complete
from .controls import ring as for_ring
from .controls import rules as for_rules
from .controls import tails as for_tails
from .controls.samples import runs, sharp

pytestmark = pytest.mark.filterwarnings("ignore::voterlib.InfiniteMeanWarning")
ROOT = Path(__file__).parents[2]
CONTROLS = for_ring.CONTROLS | for_complete.CONTROLS | for_tails.CONTROLS | for_rules.CONTROLS


@pytest.mark.parametrize("criterion", CONTROLS, ids=lambda criterion: criterion.__name__)
def test_a_control_is_rejected(criterion):
    # That some amount of inertia helps cannot be refuted by an amount that does not.
    expected = None if criterion is rules.inertia_helps else False
    assert every(criterion(*CONTROLS[criterion]()).holds) is expected


def test_every_criterion_has_a_control():
    assert set(CONTROLS) == {
        function
        for module in (complete, ring, rules, tails, released)
        for name, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__ and name[0] != "_"
        if inspect.signature(function).return_annotation is claims.Claim
    }


def test_the_corrected_claims_could_have_held():
    assert tails.diverges_up_to_three(
        runs(nx.path_graph, 6, vl.PowerLaw(2.75), 20_000, max_time=1e6)
    ).holds


def test_noise_and_a_flat_line_do_not_pass_for_fading():
    noisy = {2: Estimate.normal(1.8, 0.01), 100: Estimate.normal(1.02, 0.2)}
    for row in (noisy, sharp(1.01, 1.01)):
        assert ring.fades_with_degree("ring", [row]).verdict == "undecided"
    assert ring.fades_with_degree("ring", [sharp(1.8, 1.2, 1.4, 1.0)]).caveat


def test_one_line_says_that_the_parameters_are_not_the_papers():
    judged = ring.slowdown({100: Estimate.normal(1.8, 0.005)}, 3.5)
    others = [
        rules.rule_matters(Estimate.normal(2, 0.01), Estimate.normal(1, 0.01), alpha=6),
        ring.fades_with_degree("ring", [sharp(1.8, 1.2, 1.4, 1.0)]),
    ]
    others[1] = replace(others[1], papers_case=False)
    text = claims.Shown(others[0], judged, others[1])._repr_markdown_()
    before, after = text.split("not the paper's case")
    assert judged.anchor in before and "Verdict: **confirmed.**" in before
    assert all(claim.anchor in after and claim.ours in after for claim in others)
    assert "Verdict" not in after and "criterion" not in after and others[1].caveat not in after
    assert "paper's case" not in repr(claims.Shown(judged))


def test_our_own_claims_are_judged_at_any_parameters():
    ours = rules.invasion_is_faster(Estimate.normal(0.5, 0.01), 6, 10)
    text = repr(claims.Shown(ours, papers_case=False))
    assert "Verdict: supported." in text and "paper's case" not in text


def test_the_findings_and_verdicts_on_show_are_those_that_nbval_checks():
    """nbval ignores these two outputs, and compares their fingerprint in a later cell."""
    cells = nbformat.read(ROOT / "notebooks" / "00_claims.ipynb", as_version=4).cells
    ignored = [cell for cell in cells if "NBVAL_IGNORE_OUTPUT" in cell.source]
    findings, verdicts = (cell.outputs[0].data["text/markdown"] for cell in ignored)
    printed = [output.get("text", "") for cell in cells for output in cell.get("outputs", [])]
    assert hashlib.sha256((findings + verdicts).encode()).hexdigest()[:12] in "".join(printed)
    readme = (ROOT / "README.md").read_text("utf-8")
    assert findings in readme.replace("](notebooks/", "](")


def test_each_row_of_the_table_stands_in_its_evidence():
    table = pd.read_csv(ROOT / "figures" / "claims.csv", dtype=str, keep_default_na=False)
    rows = table[~table.criterion.str.contains("sympy")]
    only_for_earlier_notebooks = {tails.diverges_near_two, rules.floor_and_reset}
    assert len(rows) >= len(CONTROLS.keys() - only_for_earlier_notebooks)
    for row in rows.itertuples():
        cells = nbformat.read(ROOT / "notebooks" / f"{row.evidence}.ipynb", as_version=4).cells
        outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
        shown = "\n".join(output.get("text/markdown", "") for output in outputs)
        (line,) = (line for line in shown.split("\n") if f"**{row.claim}" in line)
        ours = row.ours.removeprefix("'")  # which keeps a spreadsheet from reading a formula
        assert f"{row.measured}: {ours}. The criterion is that {row.criterion}." in line
        assert f"Verdict: **{row.verdict}.**" in line
