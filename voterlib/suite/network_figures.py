"""The two figures of notebook 16. Each function returns the figure and the numbers in it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from voterlib.inputs.laws import Law
from voterlib.results.runs import Runs
from voterlib.results.statistics import Z
from voterlib.suite import plotting
from voterlib.suite.law_names import in_words


def _look(law: Law) -> dict[str, Any]:
    return {"color": plotting.style(law)["color"], "label": in_words(law)}


def disagreement(curves: Mapping[Law, pd.DataFrame], title: str) -> tuple[Any, pd.DataFrame]:
    """Plot the share of links that disagree against time, and return the figure and its table.

    `curves` maps each law to its result from `vl.curves`.
    """
    fig, ax = plotting.figure()
    for law, curve in curves.items():
        curve = curve.sort_values("time")
        (line,) = ax.plot(curve.time, curve.interfaces, marker=".", **_look(law))
        half_width = Z * curve.interfaces_error
        low, high = curve.interfaces - half_width, curve.interfaces + half_width
        ax.fill_between(curve.time, low, high, color=line.get_color(), alpha=0.2, lw=0)
    ax.set(xscale="log", xlabel="$t$ (clock time)", ylabel="share of links that disagree")
    ax.set_title(title, parse_math=False)
    ax.legend(title="intervals, with 95% bands")
    by_name = {repr(law): curve for law, curve in curves.items()}
    return fig, pd.concat(by_name, names=["law"]).reset_index(0)


def survival(results: Mapping[Law, Runs], title: str) -> tuple[Any, pd.DataFrame]:
    """Plot the share of each law's runs that outlast a time, and return the figure and its table.

    One panel has linear axes, for most runs, and one has logarithmic axes, for the slowest.
    """
    fig, (bulk, tail) = plotting.figure(2)
    tables = []
    for law, runs in results.items():
        for ax in (bulk, tail):
            curve = plotting.survival(ax, runs, **_look(law))
            ax.set(xlabel="$t$ (clock time)", ylabel="share of runs with $T > t$")
        tables.append(curve.assign(law=repr(law)))
    end_of_bulk = max(np.quantile(runs.time, 0.95) for runs in results.values())
    bulk.set(xlim=(0, end_of_bulk or 1), title="(a) most runs")
    tail.set_title("(b) the slowest runs")
    numbers = pd.concat(tables)
    if len(numbers):  # logarithmic axes cannot be empty, and a single run gives no curve
        tail.set(xscale="log", yscale="log")
    bulk.legend(title="intervals, with 95% bands")
    fig.suptitle(title, parse_math=False)
    return fig, numbers
