"""Claims that only copies of earlier notebooks show."""

from collections.abc import Mapping

from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate
from voterlib.suite.claims.claim import OURS, Claim
from voterlib.suite.claims.rules import INERTIA, Crossed
from voterlib.suite.claims.tails import TAILS, _longest, ring_outgrows_poisson
from voterlib.suite.verdicts import above, below, every, rounded

square_at_heavy_tail = ring_outgrows_poisson


def floor_and_reset(ratios: Crossed) -> Claim:
    """What the two differences do together."""
    return Claim(
        "A floor and a reset at a change, taken together, turn a slowdown into a speed-up",
        "",
        rounded(ratios[True, "change"]),
        "it is below 1 with both, and above 1 with neither",
        INERTIA,
        every(above(ratios[False, "event"], 1), below(ratios[True, "change"], 1)),
        note="This holds only for the size, exponent and starting ages tried, and does not show "
        "that both are needed.",
        measured="the slowdown of the median on the complete graph",
        kind=OURS,
    )


def diverges_near_two(*by_graph: Runs) -> Claim:
    """The runs are those of `experiments.near_two`. So many are censored that `far_index` fails."""
    indices = [statistics.tail_index(runs, _longest(runs)) for runs in by_graph]
    return Claim(
        statement="At α = 2.1, the mean of T is infinite on a ring and on a complete graph of six",
        measured="the larger of the two tail indices",
        paper="at most 1",
        ours=rounded(max(indices, key=lambda index: index.value)),
        criterion="both are below 1",
        notebook=TAILS,
        holds=every(*(below(index, 1) for index in indices)),
        kind=OURS,
    )


def findings(
    slow: Mapping[str, Estimate], predicted: float, index: Estimate, folder: str = ""
) -> str:
    """The numbers of the first page. It is not given their conditions, so concludes nothing."""
    items = [f"The slowdown for the case “{name}” is {rounded(slow[name])}." for name in slow]
    items += [
        f"The approximate theory gives {predicted:.2f} for the ring "
        f"([notebook 18]({folder}18_why_1_8.ipynb)).",
        f"The tail index of T on a ring at α = 2.75 is {rounded(index)} "
        f"([notebook 12]({folder}12_infinite_mean.ipynb)).",
    ]
    return "\n".join(f"1. {item}" for item in items)
