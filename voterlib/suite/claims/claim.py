"""A claim with its verdict, and the criteria that several claims share."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate
from voterlib.suite.verdicts import Test, every, rounded, within, word

BySize = Mapping[int, Runs]
QUALIFIED = "confirmed with a qualification"


@dataclass(frozen=True)
class Claim:
    """What the paper says, what we find, and whether that meets the criterion."""

    statement: str
    paper: str
    ours: str  # one number
    criterion: str
    notebook: str  # where the evidence is
    holds: Test
    caveat: str = ""  # how a stricter reading fails, if it does
    note: str = ""
    papers_case: bool = True  # the evidence has the parameters that the claim is about
    given: str = ""  # "definition" or "postulate", for what is not there to be confirmed

    @property
    def verdict(self) -> str:
        if not self.papers_case:
            return "not the paper's case"
        confirmed = self.given or (QUALIFIED if self.caveat else "confirmed")
        return word(every(self.holds), confirmed, "corrected")


class Shown:
    """Claims as a notebook displays them. Outside the `papers_case` none is a verdict on it."""

    def __init__(self, *claims: Claim, papers_case: bool = True) -> None:
        self.claims = [c if papers_case else replace(c, papers_case=False) for c in claims]

    def _repr_markdown_(self) -> str:
        return "\n".join(map(_paragraph, self.claims))

    def __repr__(self) -> str:
        return self._repr_markdown_().replace("**", "")


def _paragraph(claim: Claim) -> str:
    verdict = claim.verdict
    if not claim.papers_case:
        verdict += word(every(claim.holds), ", but it holds here", ", and it fails here", "")
    remarks = "".join(f" {text}" for text in (claim.caveat, claim.note) if text)
    return (
        f"- **{claim.statement}: {verdict}.** Paper: {claim.paper}. Ours: {claim.ours}. "
        f"Criterion: {claim.criterion}.{remarks}"
    )


def near(
    statement: str, notebook: str, estimates: Iterable[Estimate], target: float, tolerance: float
) -> Claim:
    """All the estimates lie within the tolerance of the target. The furthest is quoted."""
    found = list(estimates)
    ours = max(found, key=lambda e: abs(e.value - target), default=Estimate(math.nan))
    criterion = f"within {tolerance:g}" + " for each law (we quote the furthest)" * (len(found) > 1)
    holds = every(*(within(estimate, target, tolerance) for estimate in found))
    return Claim(statement, f"{target:g}", rounded(ours), criterion, notebook, holds)


def at_every_size(
    claim: Claim, rows: Iterable[Mapping[int, Estimate]], target: float, tolerance: float
) -> Claim:
    """Qualify a claim that is judged on large graphs, if a small one refutes it."""
    misses = [
        (n, e) for row in rows for n, e in row.items() if within(e, target, tolerance) is False
    ]
    claim = replace(claim, criterion=f"{claim.criterion}; qualified if any size refutes it")
    if not misses or not claim.holds:
        return claim
    *first, last = map(str, sorted({n for n, _ in misses}))
    sizes = " and ".join(filter(None, [", ".join(first), last]))
    n, worst = max(misses, key=lambda miss: abs(miss[1].value - target))
    return replace(claim, caveat=f"It fails at N = {sizes}; at {n} it is {rounded(worst)}.")


def large(sizes: Iterable[int]) -> list[int]:
    """The sizes from 50 up, or the two largest."""
    ordered = sorted(sizes)
    return [n for n in ordered if n >= 50 or n in ordered[-2:]]


def power(runs: BySize, statistic: Callable[[Runs], Estimate]) -> Estimate:
    """The exponent with which a statistic grows over the large sizes; NaN if there is none."""
    values = {n: statistic(runs[n]) for n in large(runs)}
    if len(values) < 2 or not all(value.error > 0 for value in values.values()):
        return Estimate(math.nan)
    return statistics.exponent(list(values), list(values.values()))


def flips_ratio(runs: BySize, baseline: BySize) -> Estimate:
    """The ratio of the mean numbers of flips, pooled over the large sizes."""
    top, bottom = (
        statistics.sample_mean([some[n].flips / n**2 for n in large(some)])
        for some in (runs, baseline)
    )
    return statistics.divide(top, bottom)
