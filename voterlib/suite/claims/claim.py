"""A claim with its verdict, and the criteria that several claims share."""

import hashlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate
from voterlib.suite.verdicts import Test, every, rounded, within, word

BySize = Mapping[int, Runs]
QUALIFIED = "confirmed with a qualification"
FOLLOWS = "follows from the definitions"  # the verdict on an identity that holds
OTHER_CASE = "not the paper's case"  # in place of a verdict, if the run has other parameters

# The kinds of claim. They are counted apart, and only the first is a test of the paper.
TESTED = "tested claim"  # the paper states it, and a run could have refuted it
RESTATED = "restated claim"  # the paper states it, and it follows from a tested claim
CITED = "cited result"  # the paper reports it from other work, whose model we only imitate
IDENTITY = "identity"  # the paper states it, and it follows from the definitions
OURS = "our own result"  # the paper does not state it
OPEN = "open question"  # the paper raises it, and gives no answer


@dataclass(frozen=True)
class Claim:
    """A statement, what we measure to judge it, and whether that meets the criterion."""

    statement: str  # a sentence without its full stop; the paper's own, unless the kind is OURS
    paper: str  # the value that the statement gives to what is measured
    ours: str  # the value that we find
    criterion: str  # completes "The criterion is that ..."
    notebook: str  # where the evidence is
    holds: Test
    caveat: str = ""  # how a stricter reading fails, if it does
    note: str = ""
    papers_case: bool = True  # the evidence has the parameters that the claim is about
    given: str = ""  # "definition" or "postulate", for what is not there to be confirmed
    section: str = ""  # of the paper, such as "III A"
    measured: str = ""  # completes "We measure ..."
    kind: str = TESTED
    figure: str = ""  # the paper's figure that shows it, such as "fig4"
    equation: int | None = None  # the paper's number, if the claim is one of its equations
    derived: str = ""  # our form of that equation, in LaTeX
    beside: str = ""  # a figure that it is argued from, but that does not show it

    @property
    def anchor(self) -> str:
        """The id of the place in its notebook where the evidence stands."""
        if self.equation:
            return f"eq-{self.equation}"
        return "claim-" + hashlib.sha256(self.statement.encode()).hexdigest()[:6]

    @property
    def verdict(self) -> str:
        holds = every(self.holds)
        if self.kind == OURS:
            return word(holds, "supported", "not supported")
        if self.kind == OPEN:
            return word(holds, "answered", "undecided")
        if not self.papers_case:
            return OTHER_CASE
        if self.kind == IDENTITY:
            return word(holds, FOLLOWS, "fails")
        confirmed = self.given or (QUALIFIED if self.caveat else "confirmed")
        return word(holds, confirmed, "corrected")


class Shown:
    """Claims as a notebook displays them, if this is the last value of a cell.

    Each claim gets a paragraph with its criterion and verdict. A run with other parameters cannot
    judge the paper, so such claims come last, under one line that says so, with only what was
    measured. Pass `papers_case=False` to put all of the paper's claims there. With no claims at
    all, it says that the run is of another model than the paper's.
    """

    def __init__(self, *claims: Claim, papers_case: bool = True) -> None:
        self.claims = [c if papers_case else replace(c, papers_case=False) for c in claims]

    def _text(self, anchors: bool) -> str:
        if not self.claims:
            return (
                f"With another law or rule this is {OTHER_CASE}, so the verdicts on the paper are "
                "left out."
            )
        judged, not_judged = [], []
        for claim in self.claims:
            start = f'- <span id="{claim.anchor}"></span>' if anchors else "- "
            if claim.verdict == OTHER_CASE:
                not_judged.append(f"{start}“{claim.statement}.” {_measurement(claim)}")
            else:
                judged.append(start + _paragraph(claim))
        blocks = ["\n".join(judged)] if judged else []
        if not_judged:
            line = f"**With these parameters this is {OTHER_CASE}, so we give no verdict on:**"
            blocks += [line, "\n".join(not_judged)]
        return "\n\n".join(blocks)

    def _repr_markdown_(self) -> str:
        return self._text(anchors=True)

    def __repr__(self) -> str:
        return self._text(anchors=False).replace("**", "")


def _measurement(claim: Claim) -> str:
    if claim.measured:
        return f"We measure {claim.measured}: {claim.ours}."
    return f"It gives {claim.paper}, and we find {claim.ours}."


def _paragraph(claim: Claim) -> str:
    """The statement, what was measured, the criterion and the verdict."""
    if claim.kind == OURS:
        source = "Our own claim, not the paper's"
    elif claim.kind == CITED:
        source = f"The paper cites (Sec. {claim.section})"
    elif claim.kind == OPEN:
        source = f"The paper asks (Sec. {claim.section})"
    elif claim.section:
        source = f"The paper says (Sec. {claim.section})"
    else:
        source = "The paper says"
    end = "" if claim.statement.endswith("?") else "."
    sentences = [f"{source}: **{claim.statement}{end}**", _measurement(claim)]
    sentences.append(f"The criterion is that {claim.criterion}.")
    sentences += [f"Verdict: **{claim.verdict}.**", claim.caveat, claim.note]
    return " ".join(filter(None, sentences))


def near(
    statement: str,
    notebook: str,
    estimates: Iterable[Estimate],
    target: float,
    tolerance: float,
    *,
    section: str = "",
    measured: str = "",
    figure: str = "",
) -> Claim:
    """The claim that all the estimates lie within the tolerance of the target."""
    found = list(estimates)

    def distance(estimate: Estimate) -> float:
        return math.inf if math.isnan(estimate.value) else abs(estimate.value - target)

    furthest = max(found, key=distance, default=Estimate(math.nan))
    criterion = f"it lies within {tolerance:g} of {target:g}"
    if len(found) > 1:
        criterion += " for each law (we quote the furthest)"
    holds = every(*(within(estimate, target, tolerance) for estimate in found))
    claim = Claim(statement, f"{target:g}", rounded(furthest), criterion, notebook, holds)
    return replace(claim, section=section, measured=measured, figure=figure)
