"""A law against exponential clocks on a user's network: what `voterlib simulate` prints."""

import math
from typing import Any

import pandas as pd

from voterlib.inputs.graphs import Graph
from voterlib.inputs.laws import Exponential, Law
from voterlib.results import statistics
from voterlib.running.averaging import curves
from voterlib.running.precision import mean_time, slowdown
from voterlib.running.simulation import simulate

Tables = dict[str, pd.DataFrame]  # by the flag that names their file


def baseline_of(law: Law) -> tuple[Law, str]:
    return Exponential(law.unit), "the same mean" if law.mean < math.inf else "mean 1"


def by_precision(graph: Graph, law: Law, precision: float, **options: Any) -> None:
    if law.mean == math.inf:
        print(f"\nMean T, {law!r}: {mean_time(graph, law, precision, **options)}")
    else:
        ratio = slowdown(graph, law, precision, **options)
        print(f"\nMean T, {law!r}: {ratio.top}\nMean T, exponential: {ratio.bottom}")
        print(f"Slowdown: {ratio}")
    print(f"Seed: {options['seed']}", flush=True)


def by_runs(graph: Graph, law: Law, name: str, seed: int, **options: Any) -> Tables:
    runs, (poisson, alike) = simulate(graph, law, seed=seed, **options), baseline_of(law)
    print(f"\n{runs!r}", flush=True)
    # Another seed makes the baseline independent, as the interval of the ratio assumes.
    baseline = simulate(graph, poisson, seed=seed ^ 1, **options)
    print(f"\n{baseline!r}")
    print(f"\nAgainst exponential clocks of {alike}: {statistics.ratio(runs, baseline)}")
    extra = {"baseline_time": baseline.time, "baseline_censored": baseline.censored}
    both = ((name, runs), ("baseline", baseline))
    return {
        "out": runs.to_frame().assign(**extra),
        "survival": pd.concat(statistics.survival(r).assign(law=n) for n, r in both),
    }


def by_times(graph: Graph, law: Law, name: str, times: Any, seed: int, **options: Any) -> Tables:
    poisson, alike = baseline_of(law)
    ours = curves(graph, law, times, seed=seed, **options)
    baseline = curves(graph, poisson, times, seed=seed ^ 1, **options)
    for title, frame in {repr(law): ours, f"Exponential clocks of {alike}": baseline}.items():
        print(f"\n{title}\n{frame.to_string(index=False, float_format='{:.4g}'.format)}")
    print(f"\nSeed: {seed}")
    return {"out": pd.concat([ours.assign(law=name), baseline.assign(law="baseline")])}
