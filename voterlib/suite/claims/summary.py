"""The findings in plain words, and the table of all claims, for the first page and the README."""

from collections import Counter
from collections.abc import Mapping, Sequence

import pandas as pd

from voterlib.results.statistics import Estimate, divide
from voterlib.suite.verdicts import Test, above, below, every, rounded, word

from .claim import QUALIFIED, Claim


def findings(
    slow: Mapping[str, Estimate], predicted: float, index: Estimate, folder: str = ""
) -> str:
    """Five findings, each headed by what its numbers show.

    `slow` holds the slowdowns of the first page's figure, in its order; `predicted` is the theory's
    for the ring, and `index` the tail index of a ring at α = 2.75.
    """
    ring, sparse, dense, link, voter, aged = slow.values()
    names = [name.partition(", ")[2] for name in slow]

    def finding(test: Test, title: str, text: str, stem: str) -> str:
        title = word(test, title, f"Not borne out: {title}", f"Undecided: {title}")
        return f"1. **{title}.** {text} ([notebook {stem[:2]}]({folder}{stem}.ipynb))"

    return "\n".join(
        [
            finding(
                above(ring, 1),
                "Bursts slow agreement on a ring",
                f"It takes {rounded(ring)} times as long as with evenly random timing. "
                f"Our theory, with no fitted number, gives {predicted:.2f}.",
                "06_fig4_ring",
            ),
            finding(
                above(divide(sparse, dense), 1),
                "More neighbours wash the effect out",
                f"On a random graph the factor is {rounded(sparse)} with {names[1]}, and "
                f"{rounded(dense)} with {names[2]}.",
                "09_fig8_degree",
            ),
            finding(
                above(divide(voter, link), 1),
                "It matters who is bursty",
                f"When all are linked to all, very bursty links multiply the typical time "
                f"by {rounded(link)}, and very bursty people by {rounded(voter)}.",
                "10_voter_rule",
            ),
            finding(
                above(index, 1),
                "The mean time is infinite less often than the paper says",
                "On a ring, we prove it infinite only for a power-law exponent α up to 2.5, not 3. "
                f"At 2.75 we measure a tail index of {rounded(index)}; "
                "an infinite mean needs 1 or less.",
                "12_infinite_mean",
            ),
            finding(
                every(above(voter, 1), below(aged, 1)),
                "The same bursts can speed agreement up",
                "Let only a change of mind restart a person's clock, and never let it quite stop. "
                f"Those very bursty people, starting fresh, then need {rounded(aged)} of the usual "
                "time.",
                "20_bursts_or_inertia",
            ),
        ]
    )


def tally(claims: Sequence[Claim], what: str) -> str:
    counts = Counter(claim.verdict for claim in claims).most_common()
    words = [f"{k} {v}{'s' * (k > 1 and v in ('definition', 'postulate'))}" for v, k in counts]
    return f"Of {len(claims)} {what}: {', '.join(words)}."


def table(claims: Sequence[Claim], folder: str = "") -> str:
    """A Markdown table whose verdicts link to their evidence, with the qualifications below it."""
    lines, notes = ["| Claim | Paper | Ours | Verdict |", "| --- | --- | --- | --- |"], []
    for claim in claims:
        verdict = claim.verdict.replace(QUALIFIED, "qualified")
        verdict = f"[{verdict}]({folder}{claim.notebook}.ipynb)"
        if claim.verdict == "corrected":
            verdict = f"**{verdict}**"
        if remark := claim.caveat or claim.note * (claim.verdict == "corrected"):
            notes += [remark] * (remark not in notes)
            verdict += f"<sup>{notes.index(remark) + 1}</sup>"
        cells = [text.replace("|", r"\mid ") for text in (claim.statement, claim.paper, claim.ours)]
        lines.append(f"| {' | '.join(cells)} | {verdict} |")
    return "\n".join([*lines, "", *(f"{k}. {note}" for k, note in enumerate(notes, 1))])


def frame(claims: Sequence[Claim]) -> pd.DataFrame:
    return pd.DataFrame(
        {"claim": c.statement, "paper": c.paper, "ours": c.ours, "verdict": c.verdict}
        | {
            "criterion": c.criterion,
            "evidence": c.notebook,
            "remark": f"{c.caveat} {c.note}".strip(),
        }
        for c in claims
    )
