"""Claims about other update rules, and about other authors' models."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from voterlib.inputs.laws import Law
from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate, divide
from voterlib.suite.verdicts import above, below, every, rounded

from .claim import Claim, near

VOTER, RULES, INERTIA = "10_voter_rule", "13_update_rules", "20_bursts_or_inertia"


def voter_without_bursts(runs: Runs, n: int) -> Claim:
    statement = "Voter rule, complete graph of 200, no bursts: T"
    return replace(near(statement, VOTER, [statistics.mean(runs)], 135, 13.5), papers_case=n == 200)


def rule_matters(link: Estimate, voter: Estimate, alpha: float) -> Claim:
    """Each is the slowdown of the median on a complete graph."""
    factor = divide(voter, link)
    statement = "Complete graph, α = 2.5: slowdown under the voter rule, over the link rule's"
    claim = Claim(statement, "far above 1", rounded(factor), "above 10", VOTER, above(factor, 10))
    return replace(claim, papers_case=alpha == 2.5)


def rules_agree(sweeps: Sequence[float]) -> Claim:
    spread = round(max(sweeps) / min(sweeps), 6)
    statement = "Regular graph, no bursts: the slowest of the three rules, over the fastest"
    return Claim(
        statement, "1", f"{spread:g}", "1 to six digits, solved exactly", RULES, spread == 1
    )


def inertia_helps(ratios: Sequence[Estimate]) -> Claim:
    """Each is the ratio of mean times on one graph, at one mu."""
    return Claim(
        "Some inertia (Stark et al.): T over that without",
        "below 1",
        rounded(max(ratios, key=lambda ratio: ratio.value)),
        "below 1 on every graph at mu = 0.01 (we quote the largest)",
        INERTIA,
        every(*(below(ratio, 1) for ratio in ratios)),
    )


def floor_and_reset(ratios: Mapping[tuple[bool, str], Estimate]) -> Claim:
    """Slowdowns of the median, by whether there is a floor and by the reset."""
    return Claim(
        "The floor and the reset may explain that: slowdown of the paper's clocks with both",
        "an open question",
        rounded(ratios[True, "change"]),
        "on the complete graph they slow the median with neither, and speed it with both",
        INERTIA,
        every(above(ratios[False, "event"], 1), below(ratios[True, "change"], 1)),
    )


def falling_rate_is_slower(falling: Runs, constant: Runs, law: Law) -> Claim:
    longer = statistics.median_ratio(falling, constant)
    return Claim(
        "A rate of 1/age (Fernández-Gracia et al.) is the paper's model: its slowdown",
        "above 1",
        rounded(longer),
        "the ratio of medians is above 1; qualified if the law has no mean",
        INERTIA,
        above(longer, 1),
        caveat="That law has no mean, so the paper's equilibrium start does not exist for it."
        * (law.mean == float("inf")),
    )
