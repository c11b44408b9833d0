"""The replication report says what the claims say, and follows them when they change."""

import io
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from voterlib.suite import report, reproduce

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
