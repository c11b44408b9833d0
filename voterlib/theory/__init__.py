"""Answers that need no simulation. Only `symbolic` and `derivations` load sympy."""

from voterlib.theory.formulas import (
    Values,
    complete_chain_sweeps,
    complete_graph_sweeps,
    extremal_interval,
    least_wait,
    mean_flips,
    ring_domain_time,
    ring_time,
    sojourn_density,
    sojourn_mean,
)

__all__ = [
    "Values",
    "complete_chain_sweeps",
    "complete_graph_sweeps",
    "extremal_interval",
    "least_wait",
    "mean_flips",
    "ring_domain_time",
    "ring_time",
    "sojourn_density",
    "sojourn_mean",
]
