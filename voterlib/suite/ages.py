"""Averages over the ages of the links onto which an interface steps, for the inset of Fig. 4a."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from voterlib.inputs.graphs import Graph
from voterlib.inputs.laws import Law
from voterlib.inputs.tails import tail_bound
from voterlib.results import statistics
from voterlib.results.statistics import Estimate
from voterlib.running.recording import sojourns
from voterlib.suite.study import Study

MOST_RUNS = 200
STEPS_KEPT = 500  # of an average run; its steps are correlated, so more would add little


def at_mean_age(function: Callable[[float], Any], age: Estimate) -> Estimate:
    """The average of a linear function of the age, which is its value at the mean `age`."""
    if math.isnan(age.value):
        return age
    value = float(function(age.value))
    error = function(age.value + age.error) - value if age.error >= 0 else math.nan
    return replace(Estimate.normal(value, error), remark=age.remark)


def over_ages(
    function: Callable[[Any], Any], study: Study, ring: Graph, law: Law, max_time: float | None
) -> Estimate:
    """The average of any function of the age, over steps onto links that have fired before.

    It follows up to 200 runs on the `ring` step by step, and takes a random share of their steps.
    There is no interval if the runs have a `max_time`, or if the variance of T is infinite.
    """
    rng = np.random.default_rng(study.seed_for("kept steps", ring.name, law))
    share = STEPS_KEPT / (ring.n_nodes**2 / 4)
    sums, counts = np.zeros((2, min(study.runs, MOST_RUNS)))
    for run in range(len(sums)):  # one at a time, since a large ring takes very many steps
        seed = study.seed_for("ages", ring.name, law, run)
        steps = sojourns(ring, law, runs=1, seed=seed, max_time=max_time)
        ages = steps.age[(steps.case == "b") & (rng.random(len(steps)) < share)].to_numpy()
        sums[run], counts[run] = np.sum(function(ages)), len(ages)
    average = statistics.quotient(sums, counts)
    if max_time or tail_bound(ring, law).bound <= 2:
        return Estimate(average.value, remark="rare long silences rule out an interval")
    return average
