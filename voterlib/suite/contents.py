"""The notebooks in the order of their numbers, in which each needs only those before it.

The book follows that order. Tests hold the contents and each notebook's "Next" link to it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from nbformat import NotebookNode

CLAIMS = "00_claims"
PARTS = {
    "Start": (CLAIMS, "00a_start_here"),
    "The derivations": ("01_derive_clocks", "02_derive_sojourn", "03_derive_complete_graph"),
    "The figures": (
        "04_fig1_fig3_interfaces",
        "05_fig2_trajectories",
        "06_fig4_ring",
        "07_fig5_fig6_complete",
        "08_fig7_extremal",
        "09_fig8_degree",
        "10_voter_rule",
    ),
    "The consistency check": ("11_consistency",),
    "Beyond the paper": (
        "12_infinite_mean",
        "13_update_rules",
        "14_tail_or_variance",
        "15_large_networks",
    ),
    "Your data": ("16_your_network", "17_your_contacts"),
    "Further questions": (
        "18_why_1_8",
        "19_growth_with_size",
        "20_bursts_or_inertia",
        "21_variants",
    ),
}
ORDER = tuple(stem for stems in PARTS.values() for stem in stems)


@dataclass(frozen=True)
class Figure:
    """A figure, as the metadata of the cell that shows it gives it, under the key `figure`."""

    notebook: str
    name: str  # of its files
    description: str  # what it shows, for a reader who cannot see it


def figures(notebooks: Mapping[str, NotebookNode]) -> Iterator[Figure]:
    """The figures of some notebooks, in the order in which they are met."""
    for stem in sorted(notebooks):
        for cell in notebooks[stem].cells:
            if "figure" in cell.metadata:
                yield Figure(stem, **cell.metadata["figure"])
