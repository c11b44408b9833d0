"""`sweep`: the slowdown for each of many graphs, laws and rules, as one table."""

from __future__ import annotations

import hashlib
import json
import math
import os
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from voterlib.docstrings import filled_from
from voterlib.inputs import checks
from voterlib.inputs.graph_adapters import as_graph
from voterlib.inputs.graphs import Graph
from voterlib.inputs.laws import Law
from voterlib.inputs.model import RULES, Model
from voterlib.inputs.scipy_law import as_law
from voterlib.inputs.tails import tail_of
from voterlib.results import statistics
from voterlib.results.statistics import Estimate
from voterlib.results.store import Store
from voterlib.running import dispatch
from voterlib.running.encoding import derived_seed
from voterlib.running.parameter_docs import PARAMETERS
from voterlib.running.precision import (
    SEARCHES,
    PrecisionWarning,
    Ratio,
    check_slowdown,
    divided_by,
    estimate_baseline,
    shortfall,
    with_exponential_clocks,
)
from voterlib.running.progress import Bar, one_meter
from voterlib.running.request import Request, relative_half_width

RUNS_SHARE = 0.6  # of a family's precision, which the scatter between runs may take up
COARSEST_MEMBER = 0.05  # a coarser ratio has a bias, which averaging many does not remove


@filled_from(PARAMETERS)
def sweep(
    graphs: Any,
    laws: Law | Iterable[Law] | Mapping[Any, Law],
    precision: float = 0.01,
    *,
    statistic: str = "mean",
    rule: str | Iterable[str] = "link",
    initial: float | ArrayLike | Mapping[Any, int] = 0.5,
    seed: int | None = None,
    max_time: float | None = None,
    max_runs: int | None = None,
    runs: int | None = None,
    method: str = "auto",
    engine: str = "auto",
    workers: int | None = None,
    weight: str | None = None,
    store: str | os.PathLike[str] | Store | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    ages: str = "equilibrium",
    reset: str = "event",
    opinions: int = 2,
    zealots: Mapping[Any, int] | None = None,
) -> Any:
    """Estimate the slowdown for every combination of some graphs, laws and rules.

    The slowdown is the consensus time under a law, divided by that of the *baseline*: the same
    model with exponential clocks of the same mean interval. All combinations are checked before
    any is simulated.

    Parameters
    ----------
    graphs : mapping or graph
        For each label, a graph of any kind that `vl.as_graph` takes, or a *family*: a list of
        graphs that were drawn independently in one way. A single graph is labelled by its name.
    laws : Law, SciPy distribution, list of these, or mapping
        The laws of the intervals. Unless a mapping labels them, they are labelled as they print.
    {precision}
    {statistic}
    rule : str or list of str, default "link"
        One or several of "link", "voter" and "invasion", which `vl.simulate` describes.
    {initial}
    {seed}
    {max_time}
    {max_runs}
    {fixed_runs}
    {method}
    {engine}
    {workers}
    {weight}
    {store}
    {executor}
    {progress}
    {ages}
    {reset}
    {opinions}
    {zealots}

    Returns
    -------
    pandas.DataFrame
        A row for each graph or family, law and rule, in the order given. Its columns are:

        - `graph`, `law` and `rule`: the labels.
        - `slowdown`, with its 95% interval from `low` to `high`, and its standard `error`.
        - `reason`: why the row has no interval, or missed the precision. Otherwise it is empty.
        - `graphs`, `nodes` and `links`: the number of graphs, and their average size.
        - `time` and `baseline_time`: the two means or medians in clock time, averaged over graphs.
        - `runs` and `baseline_runs`: the runs behind those, summed over graphs.
        - `heavy`, `bound` and `method`: as in an `Estimate`.
        - `statistic` and `seed`: those of the call. That seed repeats the table, or any row of it.

        Where the mean is proved infinite, nothing is simulated, and `slowdown` is infinite.

    Raises
    ------
    TypeError, ValueError
        If labels repeat, a family is empty, or `vl.slowdown` would refuse a combination. The
        message names it.
    {endless}
    {MemoryError}
    {StoreError}

    Warns
    -----
    PrecisionWarning
        Once, if more runs or more graphs would have given some rows the precision that they missed.

    See Also
    --------
    slowdown : One such ratio.
    plotting.slowdowns : Draws the table.

    Notes
    -----
    A row depends on its own graph, law and rule, and on the other arguments. It does not depend on
    the labels, on the other rows or on their order. With a `seed` and a `store`, a sweep that was
    stopped or extended computes only what is missing.

    Each baseline is simulated once. Rows that differ only in laws of the same mean share it, so
    their errors are correlated.

    A family's slowdown is the average of its graphs' slowdowns. Its interval is Student's, so it
    includes the scatter between graphs, and only more graphs can narrow that part. If a graph of
    the family has no interval, then the family has none.

    Examples
    --------
    >>> family = [vl.random_regular(20, 4, seed=seed) for seed in range(5)]
    >>> graphs = {"ring": vl.ring(20), "random": family}
    >>> table = vl.sweep(graphs, [vl.PowerLaw(2.5), vl.PowerLaw(5)], precision=0.1, seed=1)
    >>> table[["graph", "law", "graphs", "slowdown"]]
        graph                  law  graphs  slowdown
    0    ring  PowerLaw(alpha=2.5)       1       inf
    1    ring    PowerLaw(alpha=5)       1  1...
    2  random  PowerLaw(alpha=2.5)       5  ...
    3  random    PowerLaw(alpha=5)       5  1...
    """
    import pandas as pd

    options = dispatch.check_options(1, workers, store, executor, progress)
    request = Request(precision, checks.seed(seed), max_runs, runs, method, engine, weight, options)
    checks.choice("statistic", statistic, tuple(SEARCHES))
    variant = dict(ages=ages, reset=reset, opinions=opinions, zealots=zealots)
    rows = []
    for (label, members), (law_label, law), one_rule in product(
        _labelled_graphs(graphs).items(), _labelled_laws(laws).items(), _listed_rules(rule)
    ):
        row = _Row(label, law_label, one_rule, is_family=isinstance(members, list))
        for name, graph in _named(label, members):
            with _naming(f"{name}, law {law_label!r}, {one_rule} rule"):
                model = Model.checked(graph, law, one_rule, initial, max_time, weight, **variant)
                model.require_consensus()
                check_slowdown(model, request, statistic)
            row.models.append(model)
        rows.append(row)

    baselines: dict[tuple[int, float], Estimate] = {}  # by seed and precision
    with one_meter("sweep", sum(len(row.models) for row in rows), "slowdown", progress) as bar:
        for row in rows:
            row.measure(request, statistic, baselines, bar)
    missed = [row for row in rows if row.missed]
    if missed:
        first = f"graph {missed[0].graph!r}, law {missed[0].law!r}, {missed[0].rule} rule"
        message = (
            f"{len(missed)} of {len(rows)} rows missed the precision, as the column 'reason' says. "
            f"The first is {first}: {missed[0].missed}"
        )
        warnings.warn(message, PrecisionWarning, stacklevel=2)
    table = pd.DataFrame([row.columns() for row in rows])
    return table.assign(statistic=statistic, seed=request.seed)


def estimates(table: Any) -> dict[tuple[Any, Any, str], Estimate]:
    """The slowdowns in a table from `vl.sweep`, as an `Estimate` for each (graph, law, rule)."""
    return {(row.graph, row.law, row.rule): estimate_of(row) for row in table.itertuples()}


def estimate_of(row: Any) -> Estimate:
    """The slowdown in one row of a table from `vl.sweep`."""
    texts = row.heavy, row.bound, row.reason, row.method
    # Empty text comes back from a CSV file as NaN.
    heavy, bound, reason, method = (text if isinstance(text, str) else "" for text in texts)
    numbers = float(row.slowdown), float(row.low), float(row.high), float(row.error)
    return Estimate(*numbers, heavy, bound, reason, int(row.runs), method)


# The arguments


def _labelled_graphs(graphs: Any) -> dict[Any, Graph | list[Graph]]:
    if isinstance(graphs, list | tuple | Iterator):
        raise TypeError(
            "graphs needs labels: {'a': first, 'b': second} gives each graph its own rows, and "
            "{'family': [first, second]} averages over them"
        )
    if not isinstance(graphs, Mapping) or hasattr(graphs, "tocoo"):  # a sparse matrix may be a dict
        graph = as_graph(graphs)
        return {graph.name: graph}
    _require_distinct("graphs", graphs)
    converted: dict[Any, Graph | list[Graph]] = {}
    for label, entry in graphs.items():
        is_family = isinstance(entry, list | tuple | Iterator)
        members = []
        for name, graph in _named(label, list(entry) if is_family else entry):
            with _naming(name):
                members.append(as_graph(graph))
        if not members:
            raise ValueError(f"the family {label!r} has no graphs")
        converted[label] = members if is_family else members[0]
    return converted


def _named(label: Any, members: Any) -> list[tuple[str, Any]]:
    """One graph, or each graph of a family, with the name by which a message calls it."""
    if isinstance(members, list):
        return [(f"graphs[{label!r}][{k}]", graph) for k, graph in enumerate(members)]
    return [(f"graphs[{label!r}]", members)]


def _labelled_laws(laws: Any) -> dict[Any, Law]:
    if isinstance(laws, Mapping):
        _require_distinct("laws", laws)
        converted = {}
        for label, law in laws.items():
            with _naming(f"law {label!r}"):
                converted[label] = as_law(law)
        return converted
    listed = [as_law(law) for law in _one_or_several(laws)]
    _require_distinct("laws", map(repr, listed), ": a mapping can give different laws their labels")
    return {repr(law): law for law in listed}


def _listed_rules(rule: Any) -> list[str]:
    rules = [checks.choice("rule", one, RULES) for one in _one_or_several(rule)]
    _require_distinct("rule", rules)
    return rules


def _one_or_several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _require_distinct(argument: str, labels: Iterable[Any], remedy: str = "") -> None:
    """Labels count by their text, since that is all that a figure or a CSV file shows of them."""
    counts = Counter(map(str, labels))
    if not counts:
        raise ValueError(f"{argument} is empty, so there is nothing to sweep")
    label, count = counts.most_common(1)[0]
    if count > 1:
        raise ValueError(f"{argument} has {count} entries that are labelled {label!r}{remedy}")


@contextmanager
def _naming(entry: str) -> Iterator[None]:
    """Say to which entry an error in the arguments belongs."""
    try:
        yield
    except (TypeError, ValueError, MemoryError) as error:
        kind = next(k for k in (TypeError, ValueError, MemoryError) if isinstance(error, k))
        raise kind(f"{entry}: {error}") from None


# The rows


@dataclass
class _Row:
    """The labels of a row, the model on each of its graphs, and what was measured."""

    graph: Any
    law: Any
    rule: str
    is_family: bool
    models: list[Model] = field(default_factory=list)
    ratios: list[Ratio] = field(default_factory=list)  # on each graph
    slowdown: Estimate = Estimate(math.nan)
    missed: str = ""  # how far it is from the precision, if more runs or graphs would mend that
    why_no_interval: str = ""

    def measure(
        self, request: Request, statistic: str, baselines: dict[Any, Estimate], bar: Bar
    ) -> None:
        """Find the slowdown. Baselines are taken from `baselines`, or added to it."""
        why_infinite = _why_infinite(self.models) if statistic == "mean" else ""
        if why_infinite:
            self.slowdown, self.why_no_interval = Estimate(math.inf), why_infinite
            self.ratios = [Ratio(math.inf, top=self.slowdown)]
            bar.update(len(self.models))
            return

        each = _precision_of_members(request.precision, len(self.models))
        by_seed, copies = {}, Counter[str]()
        for model in self.models:
            content, poisson = _content(model), _content(with_exponential_clocks(model))
            copies[content] += 1  # a graph that was drawn twice gets new runs the second time
            seed = derived_seed(request.seed, statistic, "baseline", poisson, copies[content])
            if (seed, each) not in baselines:
                for_baseline = replace(request, precision=each, seed=seed)
                baselines[seed, each] = estimate_baseline(model, for_baseline, statistic)
            bottom = baselines[seed, each]
            seed = derived_seed(request.seed, statistic, "law", content, copies[content])
            for_law = replace(request, precision=each, seed=seed)
            by_seed[seed] = divided_by(bottom, model, for_law, statistic)
            bar.update()
        self.ratios = [by_seed[seed] for seed in sorted(by_seed)]  # so that order cannot matter

        if self.is_family:
            self.slowdown = _family_mean(self.ratios)
            self.missed = _family_shortfall(self.slowdown, self.ratios, request, each)
            self.why_no_interval = _why_family_has_no_interval(self.ratios)
        else:
            self.slowdown = self.ratios[0]
            self.missed = shortfall(self.slowdown, request)
            self.why_no_interval = _why_no_interval(self.slowdown)

    def columns(self) -> dict[str, Any]:
        found, ratios = self.slowdown, self.ratios
        return {
            "graph": self.graph,
            "law": self.law,
            "rule": self.rule,
            "slowdown": found.value,
            "low": found.low,
            "high": found.high,
            "error": found.error,
            "reason": self.why_no_interval or self.missed,
            "graphs": len(self.models),
            "nodes": _average_count([model.graph.n_nodes for model in self.models]),
            "links": _average_count([model.graph.n_links for model in self.models]),
            "time": np.mean([ratio.top.value for ratio in ratios]),
            "baseline_time": np.mean([ratio.bottom.value for ratio in ratios]),
            "runs": sum(ratio.top.runs for ratio in ratios),
            "baseline_runs": sum(ratio.bottom.runs for ratio in ratios),
            "heavy": found.heavy,
            "bound": found.bound,
            "method": ", ".join(sorted({ratio.method for ratio in ratios} - {""})),
        }


def _average_count(counts: list[int]) -> float:
    return counts[0] if len(set(counts)) == 1 else sum(counts) / len(counts)


def _why_infinite(models: list[Model]) -> str:
    """Why the mean of T is infinite in some of these models; empty if that is proved for none."""
    tails = [tail_of(model) for model in models if not model.start.is_unanimous]
    infinite = [tail for tail in tails if tail.bound <= 1]
    if not infinite:
        return ""
    where = f" on {len(infinite)} of {len(models)} graphs" if len(models) > 1 else ""
    return f"the mean is infinite{where}: {min(infinite).reason}"


def _has_interval(estimate: Estimate) -> bool:
    return math.isfinite(estimate.high) and not estimate.bound


def _why_no_interval(ratio: Estimate) -> str:
    if _has_interval(ratio):
        return ""
    return f"{ratio.heavy}; {ratio.remark}" if ratio.heavy else ratio.remark


def _content(model: Model) -> str:
    """The model as text, with no labels or names. Its time limit does not change its runs."""

    def digest(array: Any) -> str:
        return hashlib.sha256(np.asarray(array, "<f8").tobytes()).hexdigest()

    return json.dumps(model.describe() | {"max_time": None}, sort_keys=True, default=digest)


# Families


def _precision_of_members(precision: float, count: int) -> float:
    """The precision for each of `count` graphs, at which their runs use up only their share.

    It is fixed before any run. Adding runs until the graphs happened to agree would make the
    interval too narrow.
    """
    if count == 1:
        return precision
    factor = RUNS_SHARE * math.sqrt(count) * statistics.Z / statistics.student_t(count)
    factor = max(factor, 0.5)  # two or three graphs would otherwise take very many runs
    return min(factor * precision, max(precision, COARSEST_MEMBER))


def _family_mean(ratios: list[Ratio]) -> Estimate:
    """The mean slowdown of the family from which these graphs were drawn."""
    count, mean = len(ratios), statistics.sample_mean([ratio.value for ratio in ratios])
    lacking = [ratio for ratio in ratios if not _has_interval(ratio)]
    if lacking:
        bound = statistics.joint_bound([ratio.bound for ratio in lacking])
        return Estimate(mean.value, heavy=_telling_example(lacking).heavy, bound=bound)
    if count == 1:
        return Estimate(mean.value)
    # A few values can agree by luck, more closely than their own errors allow.
    error_of_runs = math.hypot(*(ratio.error for ratio in ratios)) / count
    half_width = max(mean.high - mean.value, statistics.Z * error_of_runs)
    low, high = max(mean.value - half_width, 0.0), mean.value + half_width
    return Estimate(mean.value, low, high, max(mean.error, error_of_runs))


def _telling_example(lacking: list[Ratio]) -> Ratio:
    return max(lacking, key=lambda ratio: bool(ratio.heavy))


def _why_family_has_no_interval(ratios: list[Ratio]) -> str:
    if lacking := [ratio for ratio in ratios if not _has_interval(ratio)]:
        why = _why_no_interval(_telling_example(lacking))
        return f"{len(lacking)} of {len(ratios)} graphs have no interval: {why}"
    return "a family of one graph shows no scatter between graphs" if len(ratios) == 1 else ""


def _family_shortfall(mean: Estimate, ratios: list[Ratio], request: Request, each: float) -> str:
    """By how much a family missed the precision, and what would mend it; empty if nothing would."""
    if request.runs:
        return ""
    precision = request.precision
    capped = sum(bool(shortfall(ratio, replace(request, precision=each))) for ratio in ratios)
    raise_cap = f"raise max_runs, at which {capped} of the graphs stopped"
    half_width = relative_half_width(mean)
    if math.isnan(half_width):
        return raise_cap if capped and not (mean.heavy or mean.bound) else ""
    if half_width <= precision:
        return ""
    scatter = np.std([ratio.value for ratio in ratios], ddof=1) / mean.value
    return (
        f"{len(ratios)} graphs gave ± {half_width:.2%}, not ± {precision:.2%}, as their slowdowns "
        f"scatter by {scatter:.2%}: add graphs to the family{f', or {raise_cap}' if capped else ''}"
    )
