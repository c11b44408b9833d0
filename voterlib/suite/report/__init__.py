"""The replication report: each of the paper's figures, what the paper says of it, and the verdict.

The words are in `template.md`. Every number and verdict comes from the files of one run: the
results from `claims.csv`, and the settings in a caption from its figure's own table.
"""

import ast
import csv
import io
import json
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from nbformat import NotebookNode

from voterlib.inputs.model import RULES
from voterlib.suite import contents
from voterlib.suite.claims import summary
from voterlib.suite.claims.claim import CITED, FOLLOWS, QUALIFIED, TESTED
from voterlib.suite.law_parameters import ALTERNATIVES
from voterlib.suite.own_run import OwnRun
from voterlib.suite.prose import literal
from voterlib.suite.provenance import COLUMN_PREFIX
from voterlib.suite.report import overview

PAGE = "figures/README.md"
OVERVIEW = "figures/overview.png"
FINDINGS = "figures/claims.md"  # the first notebook writes it, for the README
TITLES = {
    "fig1": "An interface",
    "fig2": "One run on the ring",
    "fig3": "Two ways to meet a link",
    "fig4": "Consensus on the ring",
    "fig5": "The complete graph",
    "fig6": "Flips and their timing",
    "fig7": "The first of many links",
    "fig8": "From few neighbours to many",
}
_HOLDS = ("confirmed", QUALIFIED)
_WRONG = ("corrected", "fails")
_NOT_JUDGED = "not judged in this run"
# A finding and its notebook. The file is all that is left of the run that wrote it.
_FINDING = re.compile(r"^1\. (.*) \(\[notebook \w+: .*\(notebooks/(\w+)\.ipynb", re.MULTILINE)
Files = Mapping[str, bytes]  # by their paths from the output folder


def write(
    files: Files, notebooks: Mapping[str, NotebookNode], own: OwnRun | None = None
) -> dict[str, bytes]:
    """The report and the picture of all the figures, or nothing if there is nothing to report.

    It is the published report, unless the files are a user's `own`.
    """
    claims = _read_claims(files)
    settings = {name: _read_settings(files, name) for name in TITLES}
    drawn = [name for name in TITLES if settings[name]]
    if claims.empty and not drawn and PAGE not in files and not (own and own.failed):
        return {}

    figures = {figure.name: figure for figure in contents.figures(notebooks)}
    by_figure = {name: claims[claims.figure == name] for name in TITLES}
    mismatched = [name for name in TITLES if not _matches_its_evidence(by_figure[name], files)]
    verdicts = {
        name: _NOT_JUDGED if name in mismatched else figure_verdict(by_figure[name])
        for name in TITLES
    }

    def command(name: str) -> str:
        if own and name in figures:
            return own.command(name, figures[name].notebook)
        return f"`voterlib reproduce {name}`"

    environment = jinja2.Environment(
        undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    template = environment.from_string(Path(__file__).with_name("template.md").read_text("utf-8"))
    text = template.render(
        own=own,
        command=command,
        drawn=drawn,
        titles=TITLES,
        figures=figures,
        files=files,
        settings=settings,
        verdicts=verdicts,
        mismatched=mismatched,
        claims=claims,
        testable=_testable(claims),
        cited=claims[claims.kind == CITED],
        sentence=verdict_sentence(claims, own),
        equations=claims[claims.derived != ""].set_index("anchor", drop=False),
        table=lambda rows: summary.table_of_rows(rows, "../notebooks/"),
        tally=lambda rows, what: summary.tally_of_verdicts(list(rows.verdict), what),
    )
    panels = [
        overview.Panel(
            heading=f"Fig. {name[-1]}. {title}",
            verdict=verdicts[name],
            image=files[f"figures/{name}.png"] if name in drawn else None,
        )
        for name, title in TITLES.items()
    ]
    page = re.sub(r"\n{3,}", "\n\n", text)
    return {PAGE: page.encode(), OVERVIEW: overview.draw(panels)}


def readme_of_run(readme: str, files: Files, own: OwnRun | None = None) -> str:
    """The README, with the verdict and the findings of the run that made `files`."""
    findings = f"The findings appear here once {_claims_command(own)} has run."
    if FINDINGS in files:
        findings = f"{doubt_about_evidence(files)}\n\n{files[FINDINGS].decode()}"
    return with_findings(with_verdict(readme, files, own), findings)


def doubt_about_evidence(files: Files) -> str:
    """A warning if a finding or a verdict cites a notebook that does not show its numbers."""
    claims = _read_claims(files)
    stems = {
        stem for stem, rows in claims.groupby("evidence") if not _matches_its_evidence(rows, files)
    }
    findings = files.get(FINDINGS, b"").decode()
    for finding, stem in _FINDING.findall(findings):
        notebook = files.get(f"notebooks/{stem}.ipynb")
        if notebook and finding not in "\n".join(_markdown_outputs(notebook)):
            stems.add(stem)
    if not stems:
        return ""
    numbers = ", ".join(stem.partition("_")[0] for stem in sorted(stems))
    return (
        "**The findings and verdicts come from notebook 00, with its own parameters.** These "
        f"notebooks, which they cite, were run with others and show other numbers: {numbers}."
    )


def _claims_command(own: OwnRun | None) -> str:
    if own and contents.CLAIMS in own.sources:
        return own.command("claims", contents.CLAIMS)
    return "`voterlib reproduce claims`"


def with_verdict(readme: str, files: Files, own: OwnRun | None = None) -> str:
    """The README, with the verdict in a sentence and the picture that leads to the report."""
    text = verdict_sentence(_read_claims(files), own)
    description = "The paper's eight figures, redrawn, each with its verdict"
    if own:
        text, description = f"{own.summary()}\n\n{text}", "The figures that your run has drawn"
    if OVERVIEW in files:
        text += f" The [replication report]({PAGE}) takes the figures one by one."
        text += f"\n\n[![{description}]({OVERVIEW})]({PAGE})"
    return _between_markers(readme, "verdict", text)


def with_findings(readme: str, findings: str) -> str:
    return _between_markers(readme, "claims", findings)


def _between_markers(readme: str, marker: str, text: str) -> str:
    opening, closing = f"<!-- {marker} -->", f"<!-- /{marker} -->"
    before, _, rest = readme.partition(opening)
    _, found, after = rest.partition(closing)
    if not found:
        raise ValueError(f"the README lacks {opening} and {closing}")
    return f"{before}{opening}\n{text.strip()}\n{closing}{after}"


def verdict_sentence(claims: pd.DataFrame, own: OwnRun | None = None) -> str:
    """How many of the claims that a run could have refuted hold."""
    counts = Counter(_testable(claims).verdict)
    total = counts.total()
    if not total:
        return f"The paper's claims are judged once {_claims_command(own)} has run."
    qualified, corrected = counts[QUALIFIED], counts["corrected"]
    holding = counts["confirmed"] + qualified
    sentence = f"**Of the paper's {total} own claims that we could test, {holding} hold**"
    if qualified:
        sentence += f" ({qualified} with a qualification)"
    if corrected:
        sentence += f", and we correct {corrected}"
    if undecided := total - holding - corrected:
        sentence += f"; this run leaves {undecided} undecided"
    return sentence + "."


def figure_verdict(claims: pd.DataFrame) -> str:
    """A few words that sum up the verdicts on one figure's claims."""
    if claims.empty:
        return _NOT_JUDGED
    if claims.verdict.eq(FOLLOWS).all():
        return FOLLOWS
    counts = Counter(claims.verdict[claims.verdict != FOLLOWS])
    holding = sum(counts[verdict] for verdict in _HOLDS)
    wrong = sum(counts[verdict] for verdict in _WRONG)
    if holding == counts.total():
        return "holds, with a qualification" if counts[QUALIFIED] else "holds"
    numbers = {
        "claim holds" if holding == 1 else "claims hold": holding,
        "corrected": wrong,
        "undecided": counts.total() - holding - wrong,
    }
    return ", ".join(f"{count} {words}" for words, count in numbers.items() if count)


def _matches_its_evidence(claims: pd.DataFrame, files: Files) -> bool:
    """Whether the notebooks that `files` holds show these claims as the table gives them.

    They do not if one has since been run with other parameters, or the table has.
    """
    for row in claims[claims.derived == ""].itertuples():
        notebook = files.get(f"notebooks/{row.evidence}.ipynb")
        if notebook is None:
            continue
        shown = [line for line in _markdown_outputs(notebook) if row.anchor in line]
        parts = (f"{row.measured}: {row.ours}.", f"**{row.verdict}.**")
        if not any(all(part in line for part in parts) for line in shown):
            return False
    return True


def _markdown_outputs(notebook: bytes) -> list[str]:
    """The lines of a saved notebook's outputs of Markdown."""
    return [
        line
        for cell in json.loads(notebook)["cells"]
        for output in cell.get("outputs", [])
        for line in "".join(output.get("data", {}).get("text/markdown", "")).splitlines()
    ]


def _testable(claims: pd.DataFrame) -> pd.DataFrame:
    """The paper's own claims that a run could have refuted, each once, and no equations."""
    return claims[claims.kind.eq(TESTED) & claims.derived.eq("")]


def _read_claims(files: Files) -> pd.DataFrame:
    """The table of claims. It is empty if there is none, or only one that names no figures."""
    if content := files.get("figures/claims.csv"):
        claims = pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False)
        if "figure" in claims:
            # An apostrophe keeps a spreadsheet from reading a negative number as a formula.
            ours = claims.ours.str.removeprefix("'")
            return claims.assign(ours=ours, beside=claims.get("beside", ""))  # older ones lack it
    columns = ["figure", "beside", "kind", "verdict", "derived", "anchor", "evidence"]
    return pd.DataFrame(columns=columns, dtype=str)


def _read_settings(files: Files, name: str) -> dict[str, str]:
    """The parameters of a figure in words. There are none if it has not been drawn."""
    table = files.get(f"figures/{name}.csv")
    if not table or f"figures/{name}.png" not in files:
        return {}
    first_row = next(csv.DictReader(io.StringIO(table.decode())), {})
    texts = {
        column.removeprefix(COLUMN_PREFIX): text
        for column, text in first_row.items()
        if column.startswith(COLUMN_PREFIX)
    }
    words = {name: _in_words(text) for name, text in texts.items()}
    for alpha, law in ALTERNATIVES.items():
        if texts.get(alpha):
            noun = "power laws" if "," in texts[alpha] else "a power law"
            words[law] = f"{noun} of α = {words[alpha]}"
        elif alpha in texts:
            text = texts.get(law, "")
            words[law] = f"the {'laws' if ' ' in text else 'law'} {literal(text)}"
    if texts:  # a notebook without that parameter has the link rule
        words["rule"] = texts["rule"] if texts.get("rule") in RULES else "link"
    return words


def _in_words(text: str) -> str:
    """A number, or a list as in "10, 20 and 50". No other text may reach the page from a table."""
    try:
        value: Any = ast.literal_eval(text)
        numbers = value if isinstance(value, list) else [value]
        *first, last = (f"{number:,.10g}" for number in numbers)
    except (ValueError, TypeError, SyntaxError):
        return "(see the CSV file)"
    return f"{', '.join(first)} and {last}" if first else last
