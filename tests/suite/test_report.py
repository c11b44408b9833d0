"""The replication report says what the claims say, and follows them when they change."""

import io
import re
import shlex
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from papermill.translators import translate_parameters

from voterlib.cli import arguments
from voterlib.suite import parameters, report, reproduce
from voterlib.suite.own_run import OwnRun

ROOT = Path(__file__).parents[2]
FILES = {f"figures/{path.name}": path.read_bytes() for path in ROOT.glob("figures/*.*")}
NOTEBOOKS = {path.stem: nbformat.read(path, as_version=4) for path in reproduce.select(())}
README = (ROOT / "README.md").read_text("utf-8")


@pytest.fixture(autouse=True)
def no_picture(monkeypatch):
    """The tests of the book and of the wheel see the real one, which takes a second to draw."""
    monkeypatch.setattr(report.overview, "draw", lambda panels: repr(panels).encode())


def page(files):
    return report.write(files, NOTEBOOKS)[report.PAGE].decode()


def table(name):
    return pd.read_csv(io.BytesIO(FILES[f"figures/{name}.csv"]), dtype=str, keep_default_na=False)


def with_table(name, frame):
    return FILES | {f"figures/{name}.csv": frame.to_csv(index=False).encode()}


def test_the_committed_report_and_verdict_are_generated():
    assert page(FILES) == FILES[report.PAGE].decode(), "run make publish NAMES=claims"
    assert report.with_verdict(README, FILES) == README


def test_each_figure_has_all_its_parts():
    sections = page(FILES).split("\n## ")[1:9]
    claims = table("claims")
    for name, section in zip(report.TITLES, sections, strict=True):
        parts = [f"]({name}.{kind})" for kind in ("png", "pdf", "csv")]
        parts += [".ipynb)", f"`voterlib reproduce {name}`", "**What we chose.**", "Verdict: "]
        own = claims[claims.figure == name]
        assert len(own) and len(reproduce.select([name])) == 1
        parts += [*own.claim, *own.ours.str.removeprefix("'")]
        assert [part for part in parts if part not in section] == []
    for path in ROOT.glob("figures/*.pdf"):
        assert f"]({path.name})" in page(FILES)


def test_a_claim_that_fails_changes_the_verdicts():
    claims = table("claims")
    before = claims.verdict[claims.derived == ""].eq("corrected").sum()
    claims.loc[claims.figure == "fig2", ["ours", "verdict"]] = "0.123", "corrected"
    claims.loc[claims.figure == "fig8", "verdict"] = "undecided"
    files = with_table("claims", claims)
    text = page(files)
    assert "| One run on the ring | 1 corrected |" in text
    assert "| From few neighbours to many | 2 undecided |" in text
    assert "**0.123**" in text.partition("## Where we disagree")[2]
    sentence = f"and we correct {before + 1}; this run leaves 2 undecided."
    assert sentence in report.with_verdict(README, files)


def test_a_figures_verdict_and_the_count_leave_out_what_is_not_theirs():
    claims = table("claims")
    assert claims.beside.eq("fig4").any() and claims.kind.eq("cited result").any()
    before = page(FILES).partition("**The paper's model.**")[0]
    claims.loc[claims.kind == "cited result", "verdict"] = "corrected"
    assert page(with_table("claims", claims)).startswith(before)
    claims.loc[claims.beside != "", "verdict"] = "undecided"
    assert before.partition("| Figure |")[2] in page(with_table("claims", claims))


def test_a_caption_takes_numbers_from_its_table_and_no_other_text():
    drawn = table("fig4").assign(parameter_alpha=4.25, parameter_sizes="[7, 2000]")
    drawn = drawn.assign(parameter_heavy_n="<script>")
    text = page(with_table("fig4", drawn))
    assert "rings of 7 and 2,000 nodes" in text and "α = 4.25" in text and "<script>" not in text


def test_a_figure_that_was_redrawn_loses_the_verdict_of_the_earlier_run():
    files = FILES | {f"notebooks/{p.name}": p.read_bytes() for p in reproduce.select(())}
    assert page(files) == page(FILES)
    name, ours = "notebooks/09_fig8_degree.ipynb", table("claims").query("figure == 'fig8'").ours
    files[name] = files[name].replace(ours.iloc[0].encode(), b"not measured")
    text = page(files)
    assert "| From few neighbours to many | not judged in this run |" in text
    assert text.count("not verdicts on this drawing") == 1 and ours.iloc[0] not in text


def own_run(**injected):
    """A folder in which notebooks were run with these parameters, each given by its number."""
    executed = {}
    for number, values in injected.items():
        (path,) = reproduce.select([number[1:]])
        cell = new_code_cell(translate_parameters("python3", "python", values))
        executed[path.stem] = new_notebook(cells=[cell])
    asked = dict.fromkeys(NOTEBOOKS, {}) | {"05_fig2_trajectories": {"alpha": 4.0}}
    return OwnRun("my out", "", NOTEBOOKS, executed, {}, asked)


def test_a_users_report_is_of_their_run_and_its_commands_repeat_it():
    files = {name: content for name, content in FILES.items() if "/fig4." in name}
    drawn = table("fig4").assign(parameter_alpha="", parameter_law="<b>:1", parameter_rule="voter")
    files["figures/fig4.csv"] = drawn.to_csv(index=False).encode()
    quick = parameters.profile(NOTEBOOKS["06_fig4_ring"], "quick")
    given = {"law": "`x` $y", "sizes": [5, 7], "max_time": float("inf")}
    own = own_run(n06=quick | given)
    text = report.write(files, NOTEBOOKS, own)[report.PAGE].decode()
    assert "We redrew" not in text and "Your run has drawn 1 of the eight figures" in text
    assert "under the voter rule" in text and "α = 3.5" not in text and "<b>" not in text
    assert "`voterlib reproduce fig2 --out 'my out' -p alpha 4.0`" in text

    texts = [text, report.readme_of_run(README, files, own), own.note("06_fig4_ring")]
    for page_text in texts:
        assert "your own run" in page_text
        for command in re.findall(r"`` (voterlib .*?) ``", page_text) or [""]:
            options = arguments.parser().parse_args(shlex.split(command)[1:])
            chosen = {path.stem: NOTEBOOKS[path.stem] for path in reproduce.select(options.names)}
            values = {
                name: parameters.parse(name, typed, parameters.defaults(*chosen.values())[name])
                for name, typed in options.overrides
            }
            assert (options.out, options.profile, values) == ("my out", "quick", given)


def test_the_first_page_warns_if_a_cited_notebook_shows_another_number():
    files = FILES | {f"notebooks/{p.name}": p.read_bytes() for p in reproduce.select(())}
    findings = README.partition("<!-- claims -->")[2].partition("<!-- /claims -->")[0]
    files[report.FINDINGS] = findings.encode()
    assert report.doubt_about_evidence(files) == ""
    name = "notebooks/09_fig8_degree.ipynb"
    quoted = re.search(r"multiplied by (\S+ ± \S+) if each node", findings)[1]
    files[name] = files[name].replace(quoted.encode(), "7 ± 1".encode())  # no claim quotes it
    assert "show other numbers: 09." in report.readme_of_run(README, files, own_run())


def test_a_partial_run_reports_only_what_it_made():
    files = {name: content for name, content in FILES.items() if "/fig7." in name}
    text = page(files)
    assert text.count("This run has not drawn it") == 7 and "](fig7.png)" in text
    assert "| The paper says |" not in text and "claims that we could test" not in text
    first_page = report.readme_of_run(README, files)
    assert "claims that we could test" not in first_page and "findings.png" not in first_page


def test_tables_of_an_earlier_release_give_no_report():
    old = {
        "figures/claims.csv": table("claims").iloc[:, :10].to_csv(index=False).encode(),
        "figures/fig1.csv": b"node,opinion\n0,1\n",
        "figures/fig1.png": FILES["figures/fig1.png"],
    }
    assert report.write(old, NOTEBOOKS) == {}
