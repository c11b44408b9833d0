"""A law against exponential clocks on a user's network: what `voterlib simulate` prints."""

import math
from typing import Any

import pandas as pd

from voterlib.inputs.graphs import Graph
from voterlib.inputs.laws import Exponential, Law
from voterlib.results import statistics
from voterlib.running.averaging import curves
from voterlib.running.precision import baseline_seed, mean_time, slowdown
from voterlib.running.simulation import simulate

Tables = dict[str, pd.DataFrame]  # by the flag that names their file


def _baseline(law: Law) -> tuple[Law, str]:
    """The exponential law to compare with, and its mean in words."""
    return Exponential(law.unit), "mean 1" if law.mean == math.inf else "the same mean"


def by_precision(graph: Graph, law: Law, precision: float, **options: Any) -> None:
    """Print both mean times and the slowdown. A law that has no mean gets only its own time."""
    if law.mean == math.inf:
        print(f"\nMean T, {law!r}: {mean_time(graph, law, precision, **options)}")
    else:
        ratio = slowdown(graph, law, precision, **options)
        print(f"\nMean T, {law!r}: {ratio.top}\nMean T, exponential: {ratio.bottom}")
        print(f"Slowdown: {ratio}")
    print(f"Seed: {options['seed']}", flush=True)


def by_runs(graph: Graph, law: Law, name: str, seed: int, **options: Any) -> Tables:
    """Print a summary of plain runs under both laws. The tables call the law `name`."""
    runs = simulate(graph, law, seed=seed, **options)
    print(f"\n{runs!r}", flush=True)
    poisson, its_mean = _baseline(law)
    baseline = simulate(graph, poisson, seed=baseline_seed(seed), **options)
    print(f"\n{baseline!r}")
    print(f"\nAgainst exponential clocks of {its_mean}: {statistics.ratio(runs, baseline)}")
    table = runs.to_frame().assign(baseline_time=baseline.time, baseline_censored=baseline.censored)
    survival = [
        statistics.survival(runs).assign(law=name),
        statistics.survival(baseline).assign(law="baseline"),
    ]
    return {"out": table, "survival": pd.concat(survival)}


def by_times(graph: Graph, law: Law, name: str, times: Any, seed: int, **options: Any) -> Tables:
    """Print the averages at the given times under both laws. The table calls the law `name`."""
    poisson, its_mean = _baseline(law)
    ours = curves(graph, law, times, seed=seed, **options)
    baseline = curves(graph, poisson, times, seed=baseline_seed(seed), **options)
    for title, frame in ((repr(law), ours), (f"Exponential clocks of {its_mean}", baseline)):
        print(f"\n{title}")
        order = frame.filter(like="magnetisation").dropna(axis=1, how="all")
        parts = [frame.loc[:, :"ongoing"]]  # one table would be too wide for a terminal
        if not order.empty:
            parts.append(frame[["time"]].join(order))
        for part in parts:
            print(part.to_string(index=False, float_format="{:.4g}".format))
    print(f"\nSeed: {seed}")
    return {"out": pd.concat([ours.assign(law=name), baseline.assign(law="baseline")])}
