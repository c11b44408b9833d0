"""Claims about other update rules, and about other authors' models."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from voterlib.inputs.laws import Law
from voterlib.released import old_names
from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate, divide
from voterlib.suite.verdicts import above, below, every, rounded

from .claim import CITED, IDENTITY, OPEN, OURS, Claim, near

VOTER, RULES, INERTIA = "10_voter_rule", "13_update_rules", "20_bursts_or_inertia"
SECTION = "IV B"
# Slowdowns of the median, by whether the hazard has a floor and by what resets the age.
Crossed = Mapping[tuple[bool, str], Estimate]
# Slowdowns of the mean, by the graph's description and by the amount of inertia, mu.
ByAmount = Mapping[str, Mapping[float, Estimate]]


def voter_without_bursts(runs: Runs, n: int) -> Claim:
    """Judge the paper's mean T of about 135 for the voter rule with Poisson clocks, to within 10%.

    `runs` are on the complete graph of `n` nodes, and the paper's case is 200.
    """
    claim = near(
        "Under the voter rule with exponential clocks, the complete graph of 200 nodes agrees "
        "after a mean time of about 135",
        VOTER,
        [statistics.mean(runs)],
        135,
        13.5,
        section=SECTION,
        measured=f"the mean of T at N = {n}",
    )
    return replace(claim, papers_case=n == 200)


def rule_matters(link: Estimate, voter: Estimate, alpha: float, n: int = 200) -> Claim:
    """Judge that bursts slow the voter rule, and by more than they slow the link rule.

    `link` and `voter` are slowdowns of the median, on the complete graph of `n` nodes.
    """
    factor = divide(voter, link)
    return Claim(
        "On the complete graph of 200 nodes at α = 2.5, bursts slow consensus under the voter "
        "rule, and more than under the link rule",
        "above 1",
        rounded(factor),
        "this quotient and the voter rule's own slowdown are both above 1",
        VOTER,
        every(above(factor, 1), above(voter, 1)),
        papers_case=alpha == 2.5 and n == 200,
        section=SECTION,
        measured="the voter rule's slowdown of the median, divided by the link rule's",
    )


def rules_agree(sweeps: Sequence[float]) -> Claim:
    """Judge that the three update rules agree, with Poisson clocks on a regular graph.

    `sweeps` holds the exact mean of T under each rule, as the values of `three_rules` do.
    """
    spread = round(max(sweeps) / min(sweeps), 6)
    return Claim(
        "With exponential clocks on a regular graph, the three update rules are the same model",
        "1",
        f"{spread:g}",
        "it is 1 to six decimals",
        RULES,
        spread == 1,
        section=SECTION,
        measured="the largest of the three exact means of T, divided by the smallest",
        kind=IDENTITY,
    )


def invasion_is_faster(slowdown: Estimate, alpha: float, n: int) -> Claim:
    """Judge our claim that bursts speed consensus up under the invasion rule.

    `slowdown` is that of the median, on the complete graph of `n` nodes, and must be below 1.
    """
    return Claim(
        f"Under the invasion rule, bursts with α = {alpha:g} speed consensus up on the complete "
        f"graph of {n} nodes",
        "",
        rounded(slowdown),
        "it is below 1",
        RULES,
        below(slowdown, 1),
        measured="the median of T with bursts, divided by that without",
        kind=OURS,
    )


def inertia_helps(ratios: ByAmount | Sequence[Estimate]) -> Claim:
    """Judge the claim of Stark et al. that some inertia shortens the mean of T on each graph.

    ``ratios`` is what ``inertia.by_amount`` gives, or just each graph's slowdown at mu = 0.01. An
    amount that does not help leaves the claim undecided, since another might.
    """
    if not isinstance(ratios, Mapping):
        ratios = {f"graph number {k}": {0.01: ratio} for k, ratio in enumerate(ratios, 1)}
    amounts = " or ".join(f"{mu:g}" for mu in next(iter(ratios.values())))
    best = [min(row.values(), key=lambda ratio: ratio.value) for row in ratios.values()]
    too_much = [
        f"On the {graph}, mu = {mu:g} slows consensus, by a factor of {rounded(ratio)}."
        for graph, row in ratios.items()
        for mu, ratio in row.items()
        if above(ratio, 1)
    ]
    return Claim(
        "As Stark et al. found, a suitable amount of inertia shortens the time to agree on "
        "several networks",
        "below 1",
        rounded(max(best, key=lambda ratio: ratio.value)),
        f"it is below 1 on each of the {len(ratios)} graphs tried (we quote the largest)",
        INERTIA,
        every(*(below(ratio, 1) for ratio in best)) or None,
        note=" ".join(
            ["Which amount is suitable can depend on the graph and its size.", *too_much]
        ),
        section=SECTION,
        measured="the mean of T with inertia from age 0, divided by that without, at "
        f"mu = {amounts}, whichever suits the graph better",
        kind=CITED,
    )


def reset_decides(
    ratios: Crossed, alpha: float, n: int, from_equilibrium: Crossed | None = None
) -> Claim:
    """Judge whether the reset of a node's age, and not a floor under its rate, brings a speed-up.

    This is an open question of the paper. ``ratios`` is what ``inertia.crossed`` gives for clocks
    that start at age zero, and ``from_equilibrium`` is the same for the paper's start.
    """
    starts = {"from age 0": ratios}
    if from_equilibrium:
        starts["from equilibrium"] = from_equilibrium

    def quoted(floor: bool, reset: str) -> str:
        return " and ".join(f"{rounded(row[floor, reset])} {name}" for name, row in starts.items())

    tests = [
        every(below(row[floor, "change"], 1), above(row[floor, "event"], 1))
        for row in starts.values()
        for floor in (False, True)
    ]
    return Claim(
        "Is it the floor or the reset that lets inertia speed consensus up, when bursty node "
        "clocks slow it down?",
        "no answer",
        f"{quoted(False, 'change')} if a change resets the age, against {quoted(False, 'event')} "
        "if every event does",
        f"the reset decides on which side of 1 it lies, {' and '.join(starts)}, both with and "
        "without a floor",
        INERTIA,
        every(*tests),
        caveat=f"With a floor it is {quoted(True, 'change')}, against {quoted(True, 'event')}. "
        "The verdict is for the median under the voter rule, at this exponent, size and graph "
        "alone. The paper's own experiment has α = 2.5 and starts in equilibrium. Under the voter "
        "rule, from that start and with no floor, we prove that neither reset can shorten the "
        "median on a large complete graph at any α below 3.",
        section=SECTION,
        measured=f"the slowdown of the median under the voter rule with no floor, at α = {alpha:g} "
        f"on the complete graph of {n} nodes",
        kind=OPEN,
    )


def falling_rate_is_slower(falling: Runs, constant: Runs, law: Law) -> Claim:
    """Judge the claim of Fernández-Gracia et al. that a rate which falls with age delays consensus.

    ``falling`` are runs from age zero under ``law``, and ``constant`` are under Poisson clocks.
    Their medians are compared.
    """
    longer = statistics.median_ratio(falling, constant)
    return Claim(
        "As Fernández-Gracia et al. found, the complete graph agrees later if a node's rate falls "
        "with the time since its last event than if the rate is constant",
        "above 1",
        rounded(longer),
        "it is above 1",
        INERTIA,
        above(longer, 1),
        section=SECTION,
        measured=f"the median of T with a rate that falls as {law.tail:g}/age from a start at "
        "age 0, divided by that with the constant rate 1",
        kind=CITED,
    )


__getattr__ = old_names(__name__)
