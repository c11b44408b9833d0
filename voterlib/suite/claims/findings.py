"""The five findings of the first notebook and the README. Each states its conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from voterlib.results.statistics import Estimate, divide
from voterlib.suite.verdicts import Test, above, below, rounded, word


@dataclass(frozen=True)
class Finding:
    """A heading, the numbers behind it, and whether they bear it out."""

    title: str
    text: str
    notebook: str  # where the evidence is, at the anchor "finding"
    holds: Test

    def __repr__(self) -> str:
        doubt = word(self.holds, "", "Not borne out: ", "Undecided: ")
        return f"**{doubt}{self.title}.** {self.text}"

    def _repr_markdown_(self) -> str:
        """How its own notebook shows it, under the heading "Answer"."""
        return f'<span id="finding"></span>{self!r}'


def as_list(findings: Sequence[Finding], folder: str = "") -> str:
    """Write findings as a numbered Markdown list, and mark any that the run does not bear out.

    `folder` is the way from the page to the notebooks.
    """
    items = []
    for finding in findings:
        link = f"{folder}{finding.notebook}.ipynb#finding"
        items.append(f"1. {finding!r} ([notebook {finding.notebook[:2]}: Answer]({link}))")
    return "\n".join(items)


def ring_is_slower(slowdown: Estimate, predicted: float, n: int) -> Finding:
    """The finding that bursty links slow a ring of `n` nodes, at α = 3.5.

    It holds if the measured `slowdown` of the mean is above 1. The theory's value is only quoted.
    """
    return Finding(
        "Bursty links slow agreement on a ring",
        f"At α = 3.5 and N = {n:,}, they multiply the mean of T by {rounded(slowdown)}. "
        f"Our approximate theory, which has no fitted number, gives {predicted:.2f}.",
        "06_fig4_ring",
        above(slowdown, 1),
    )


def neighbours_help(by_degree: Mapping[int, Estimate], n: int) -> Finding:
    """The finding that more neighbours weaken the effect of bursts, on graphs of `n` nodes.

    It holds if the slowdown at the lowest degree in `by_degree` exceeds that at the highest.
    """
    few, many = min(by_degree), max(by_degree)
    return Finding(
        "More neighbours weaken the effect of bursty links",
        f"On random graphs at α = 3.5 and N = {n:,}, the mean of T is multiplied by "
        f"{rounded(by_degree[few])} if each node has {few} neighbours, and by "
        f"{rounded(by_degree[many])} if it has {many}.",
        "09_fig8_degree",
        above(divide(by_degree[few], by_degree[many]), 1),
    )


def bursty_nodes_are_worse(link: Estimate, voter: Mapping[int, Estimate]) -> Finding:
    """The finding that bursty nodes slow the complete graph more than bursty links do.

    `voter` holds the voter rule's slowdown of the median by size, and `link` is the link rule's at
    the largest of those sizes.
    """
    small, n = min(voter), max(voter)
    text = (
        f"On the complete graph at α = 2.5 and N = {n:,}, bursty links multiply the median of T by "
        f"{rounded(link)}. Bursty nodes that copy a neighbour (the voter rule) multiply it by "
        f"{rounded(voter[n])}."
    )
    if above(divide(voter[n], voter[small]), 1):
        text += f" That factor depends on the size: at N = {small} it is {rounded(voter[small])}."
    return Finding(
        "It matters who is bursty", text, "10_voter_rule", above(divide(voter[n], link), 1)
    )


def fewer_infinite_means(tail_index: Estimate, n: int) -> Finding:
    """The finding that the mean of T on a ring is finite at α = 2.75, against the paper.

    It holds if `tail_index`, measured at that α on a ring of `n` nodes, is above 1.
    """
    return Finding(
        "The mean time is infinite for fewer exponents than the paper says",
        "For bursty links on a ring, the paper says that it is infinite for α up to 3. We prove "
        "that it is so only up to 2.5. An infinite mean needs the share of runs longer than t to "
        f"fall as t to the power −1, or more slowly. At α = 2.75 and N = {n}, we measure the "
        f"power −({rounded(tail_index)}), where our proof gives −1.5.",
        "12_infinite_mean",
        above(tail_index, 1),
    )


def invasion_is_faster(slowdown: Estimate, n: int) -> Finding:
    """The finding that bursts speed up the invasion rule on the complete graph of `n` nodes.

    It holds if `slowdown`, that of the median at α = 2.5, is below 1.
    """
    return Finding(
        "The same bursts can speed agreement up",
        "Give the nodes bursty clocks, and let a node that fires convince a neighbour "
        "instead of copying one (the invasion rule). On the complete graph at α = 2.5 "
        f"and N = {n:,}, bursts then multiply the median of T by {rounded(slowdown)}.",
        "13_update_rules",
        below(slowdown, 1),
    )
