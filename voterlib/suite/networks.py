"""The bookkeeping of notebook 16: its parameters as a model, its limits, and its random twins."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from voterlib.inputs.graphs import Graph
from voterlib.inputs.laws import Law
from voterlib.inputs.model import Model
from voterlib.inputs.start import parse_zealots
from voterlib.readers.opinions import parse_initial
from voterlib.released import old_names
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate
from voterlib.suite.study import listed, setting
from voterlib.theory import prediction


def read_model(
    graph: Graph,
    law: Law,
    reading: dict[str, Any],
    *,
    rule: str,
    initial: Any,
    weight: Any,
    zealots: str | Mapping[Any, int],
    **variant: Any,
) -> tuple[Model, dict[str, Any]]:
    """Check a notebook's parameters, and return the model and its keywords for `simulate`.

    `initial` and `zealots` may be text, as typed on a command line. `reading` holds the options
    with which the network was read, and `variant` takes ages, reset, opinions and noise.
    """
    if isinstance(initial, str):
        initial, notes = parse_initial(initial, graph.labels, reading)
        for note in notes:
            print(note)
    if isinstance(zealots, str):
        zealots = parse_zealots(zealots, graph.labels)
    variant["zealots"] = zealots
    weight = str(weight) if weight else None
    model = Model.checked(graph, law, rule, initial, None, weight, **variant)
    if model.start.is_unanimous and not model.noise:
        raise ValueError(
            "everyone starts with the same opinion, so there is no consensus to wait for"
        )
    options = {"rule": rule, "initial": initial, "weight": weight}
    return model, options | {name: variant[name] for name in model.variant}


def reaches_consensus(model: Model) -> bool:
    """Whether every run ends in a consensus that lasts. If not, print the reason."""
    try:
        model.require_consensus("only the disagreement through time is measured")
    except ValueError as reason:
        print(f"Note: {reason}.")
        return False
    return True


def curve_plan(model: Model, times: Any, runs: int) -> dict[str, Any]:
    """Choose the keywords `times` and `runs` for `vl.curves`, with fewer runs if N is large.

    Unless `times` are given, they are 30 times up to 300 sweeps, evenly spaced on a logarithmic
    axis.
    """
    if setting(times) is None:
        end = 300 / model.sweeps_per_time
        times = np.geomspace(end / 1000, end, 30)
    affordable = max(int(3e5 / model.graph.n_nodes), 20)
    return {"times": listed(times), "runs": min(runs, affordable)}


def time_limit(baseline: Runs) -> float | None:
    """A time at which to stop runs: 30 times the slowest of these, rounded up to a power of ten.

    It is None if all of them began in consensus. The limit is part of the store's key, so the
    rounding lets a longer study reuse a shorter one.
    """
    slowest = baseline.time.max()
    if slowest == 0:
        return None
    return 10.0 ** math.ceil(math.log10(30 * slowest))


def unweighted_limit(model: Model, limit: float | None) -> float | None:
    """The time limit that allows as many events without the weights as `limit` does with them."""
    if limit is None or model.weights is None:
        return limit
    return limit * model.sweeps_per_time / replace(model, weights=None).sweeps_per_time


def run_limit(graph: Graph, first_runs: Runs) -> int:
    """The most runs to spend on one estimate, which is fewer on a large graph.

    If over 1% of `first_runs` were censored, runs are dear, and it is just their number.
    """
    runs = len(first_runs)
    if first_runs.censored.mean() > 0.01:
        return runs
    return max(runs, 200, min(100 * runs, int(3e6 / graph.n_nodes)))


def predicted_in_words(model: Model) -> str:
    """What the theory predicts for the ratio of the means, with any doubt, or why it cannot."""
    if model.weights is not None or model.variant:
        return "The theory predicts nothing here: it is for the paper's model, without weights."
    if not model.start.is_random or model.start.share != 0.5:
        return "The theory predicts nothing here: it is for opinions that a fair coin deals."
    if model.graph.directed:
        return "The theory predicts nothing here: it is for links without directions."
    if model.rule != "link" and not model.graph.is_complete:
        return "The theory predicts nothing here: under this rule it is for the complete graph."
    try:
        with warnings.catch_warnings(action="ignore", category=prediction.PredictionWarning):
            ratio = prediction.slowdown(model.graph, model.law, model.rule)
    except (ValueError, prediction.ConvergenceError) as reason:
        return f"There is no prediction: {reason}."
    if ratio == math.inf:
        return "The theory gives no finite ratio of the means."
    words = f"The approximate theory predicts {ratio:.2f} for the ratio of the means."
    if ratio != 1 and (doubt := prediction.doubt_about_degrees(model.graph)):
        return f"{words} But {doubt}."
    return words


def tail_in_words(runs: Runs) -> str:
    """Markdown that says why the mean or variance of T is infinite, or "" if neither is proved."""
    if runs.tail_bound > 2:
        return ""
    infinite = "mean" if runs.tail_bound <= 1 else "variance"
    return (
        f"The {infinite} of $T$ is infinite, even if no very long run was seen: "
        f"{runs.about.tail_reason}."
    )


def twin_degrees(model: Model) -> list[int]:
    """List the degrees of the network's twins, which are random regular graphs of the same size.

    They are the possible degrees next to its mean degree, without 2, which gives a ring. The list
    is empty if links have directions, or if the model gives opinions to particular nodes, since
    neither carries over to another graph.
    """
    if model.graph.directed or "zealots" in model.variant or not model.start.is_random:
        return []
    n, mean_degree = model.graph.n_nodes, model.graph.degrees.mean()
    possible = [k for k in range(min(3, n - 1), n) if n * k % 2 == 0]
    sparser = [k for k in possible if k <= mean_degree]
    denser = [k for k in possible if k >= mean_degree]
    return sorted({*sparser[-1:], *denser[:1]})


def twin_limits(model: Model, max_time: float | None, max_runs: int, draws: int) -> dict[str, Any]:
    """The keywords `max_time` and `max_runs` for each of `draws` random twins of the network.

    The twins share the runs, so that together they cost about one network. But each gets the 200
    that an interval may take, if `max_runs` allows so many.
    """
    share = max(max_runs // draws, min(max_runs, 200))
    return {"max_time": unweighted_limit(model, max_time), "max_runs": share}


def one_more_draw(mean: Estimate, draws: int) -> Estimate:
    """Widen the 95% interval of a mean over `draws` random graphs to that for one more such graph.

    This is Student's prediction interval.
    """
    half_width = (mean.high - mean.value) * math.sqrt(draws + 1)
    return replace(mean, low=mean.value - half_width, high=mean.value + half_width)


__getattr__ = old_names(__name__)
