"""How many runs a notebook spends on a slowdown, as keywords for `slowdown` and `sweep`."""

from typing import Any

from voterlib.inputs.graphs import Graph
from voterlib.inputs.laws import Law
from voterlib.inputs.model import Model
from voterlib.running.method_choice import rules_out_interval

Keywords = dict[str, Any]

VARIANT_OPTIONS = ("ages", "reset", "opinions", "zealots", "noise")


def with_precision(precision: float, keywords: Keywords, runs: int) -> Keywords:
    """Ask for the precision. If it is 0, ask for `runs` plain runs, with no cap or method."""
    if precision:
        return keywords | {"precision": precision}
    plain = {name: value for name, value in keywords.items() if name not in ("max_runs", "method")}
    return {"runs": runs} | plain


def capped_if_hopeless(graph: Graph, law: Law, keywords: Keywords, runs: int) -> Keywords:
    """Cap the runs at a fifth of `runs`, if no number of them can give the mean an interval."""
    if keywords.get("statistic") == "median" or keywords.get("runs"):
        return keywords
    variant = {name: keywords[name] for name in VARIANT_OPTIONS if name in keywords}
    initial, weight = keywords.get("initial", 0.5), keywords.get("weight")
    model = Model.checked(graph, law, keywords["rule"], initial, None, weight, **variant)
    if rules_out_interval(model, keywords.get("method", "auto"), keywords.get("engine", "auto")):
        return {"max_runs": max(runs // 5, 40)} | keywords
    return keywords
