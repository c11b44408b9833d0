"""The tally and the table of all claims, for the first notebook and the report."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from voterlib.released import old_names

from .claim import CITED, FOLLOWS, OPEN, OURS, QUALIFIED, Claim

SECTION = "Verdicts"  # the heading under which each notebook shows its claims
_PLURALS = {
    "definition": "definitions",
    "postulate": "postulates",
    FOLLOWS: "follow from the definitions",
    "fails": "fail",
}


def tally(claims: Sequence[Claim], what: str) -> str:
    """A sentence that counts the verdicts. `what` names the claims, in the plural."""
    return tally_of_verdicts([claim.verdict for claim in claims], what)


def tally_of_verdicts(verdicts: Sequence[str], what: str) -> str:
    words = [
        f"{count} {_PLURALS.get(verdict, verdict) if count > 1 else verdict}"
        for verdict, count in Counter(verdicts).most_common()
    ]
    return f"Of {len(verdicts)} {what}: {', '.join(words)}."


def table(claims: Sequence[Claim], folder: str = "") -> str:
    """A Markdown table whose verdicts link to their evidence, with the remarks below it.

    `folder` is the way from the page to the notebooks.
    """
    return table_of_rows(frame(claims), folder)


def table_of_rows(rows: pd.DataFrame, folder: str = "") -> str:
    """The same as `table`, for claims in the form that `frame` gives."""
    kinds = {row.kind for row in rows.itertuples()}
    heading = "We claim" if kinds == {OURS} else "The paper says"
    if kinds == {CITED}:
        heading = "The paper cites"
    if kinds == {OPEN}:
        heading = "The paper asks"
    lines = [f"| {heading} | We find | Verdict |", "| --- | --- | --- |"]
    notes: list[str] = []
    for row in rows.itertuples():
        verdict = row.verdict.replace(QUALIFIED, "qualified")
        if row.verdict == "corrected":
            verdict = f"**{verdict}**"
        if row.remark:
            if row.remark not in notes:
                notes.append(row.remark)
            verdict += f"<sup>{notes.index(row.remark) + 1}</sup>"
        # GitHub may ignore the anchor, so the link's text names the section.
        section = row.anchor.replace("eq-", "Eq.&nbsp;") if row.derived else SECTION
        link = f"[{row.evidence[:2]}:&nbsp;{section}]({folder}{row.evidence}.ipynb#{row.anchor})"
        said, found = (text.replace("|", r"\mid ") for text in _said_and_found(row))
        lines.append(f"| {said} | {found} | {verdict} ({link}) |")
    return "\n".join([*lines, "", *(f"{k}. {note}" for k, note in enumerate(notes, 1))])


def _said_and_found(row: Any) -> tuple[str, str]:
    if not row.measured:  # an equation
        return f"{row.claim}: {row.paper}", row.ours
    said = f"{row.claim} (Sec. {row.section})" if row.section else row.claim
    return said, f"{row.measured[0].upper()}{row.measured[1:]}: **{row.ours}**"


def frame(claims: Sequence[Claim]) -> pd.DataFrame:
    """The claims as a DataFrame for a CSV file, with a row for each claim and its verdict."""
    return pd.DataFrame(
        {
            "claim": claim.statement,
            "paper": claim.paper,
            "ours": claim.ours,
            "verdict": claim.verdict,
            "criterion": claim.criterion,
            "evidence": claim.notebook,
            "remark": f"{claim.caveat} {claim.note}".strip(),
            "kind": claim.kind,
            "section": claim.section,
            "measured": claim.measured,
            "figure": claim.figure,
            "anchor": claim.anchor,
            "derived": claim.derived,
            "beside": claim.beside,
        }
        for claim in claims
    )


__getattr__ = old_names(__name__)
