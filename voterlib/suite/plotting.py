"""One style for all figures, and the marks that warn of infinite means and censored runs."""

import math
import os
from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib import colors, ticker
from matplotlib.patches import Rectangle

from voterlib.inputs.laws import Exponential, Gamma, Law, LogNormal, PowerLaw, Weibull
from voterlib.inputs.scipy_law import as_law
from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import INFINITE_MEAN, INFINITE_VARIANCE, Estimate
from voterlib.running.progress import ipython_shell
from voterlib.running.sweeping import estimate_of
from voterlib.suite.law_names import in_words
from voterlib.suite.styled_axes import COLOURS, StyledFigure
from voterlib.suite.verdicts import above, rounded, word

__all__ = [
    "COLOURS",
    "brief",
    "figure",
    "legend",
    "name",
    "numbers",
    "plain_ticks",
    "points",
    "prediction",
    "ratio_map",
    "slowdowns",
    "style",
    "styles",
    "survival",
    "table",
]

MARKS = {INFINITE_MEAN: "∞", INFINITE_VARIANCE: "†", statistics.HEAVY_IN_SAMPLE: "‡"}
CENSORED_MARK = "↑"
NO_INTERVAL_MARK = "?"
_BOUNDS = {  # the mark and its meaning, for what censored runs make of a value
    statistics.LOWER_BOUND: (CENSORED_MARK, "no upper limit: slow runs were censored"),
    statistics.UPPER_BOUND: ("↓", "no lower limit: the baseline was censored"),
    statistics.NO_BOUND: ("↕", "no limit either way: both were censored"),
}
_LABELS = ["graph", "law", "rule", "statistic"]  # the columns that tell a sweep's rows apart
_RESULTS = ["slowdown", "low", "high", "error", "reason", "runs", "heavy", "bound", "method"]
_FILE_BACKENDS = ("agg", "cairo", "pdf", "pgf", "ps", "svg")  # they cannot show a figure
_MARKERS = "sD^vP"  # a circle is kept for exponential clocks, and so is the first colour
_LOOKS = {  # the marker and the colour of each family of laws
    Exponential: ("o", COLOURS[0]),
    PowerLaw: ("s", COLOURS[1]),
    Weibull: ("D", COLOURS[3]),
    LogNormal: ("p", COLOURS[4]),
    Gamma: ("v", COLOURS[6]),
}


def figure(
    columns: int = 1,
    rows: int = 1,
    *,
    height: float = 3.7,
    figsize: tuple[float, float] | None = None,
    **options: Any,
) -> Any:
    """Make a figure and its axes, in the style of the notebooks.

    Parameters
    ----------
    columns : int, default 1
        The number of panels side by side.
    rows : int, default 1
        The number of rows of panels.
    height : float, default 3.7
        The height of one row, in inches.
    figsize : pair of float, optional
        The width and the height of the whole figure, in inches. It overrides `height`.
    **options
        Passed to `matplotlib.pyplot.subplots`.

    Returns
    -------
    tuple
        The figure, and its axes or an array of them.

    Notes
    -----
    The style belongs to this figure alone: matplotlib's `rcParams` are left as they are. To draw in
    a style of your own, pass your own axes to the other functions of this module.

    In a notebook the figure is shown even if `MPLBACKEND` names a backend that only writes files.
    """
    _show_figures_in_the_notebook()
    if figsize is None:
        figsize = (6 if columns == 1 else min(4.9 * columns, 11.5), height * rows)
    options.setdefault("FigureClass", StyledFigure)
    return plt.subplots(rows, columns, figsize=figsize, layout="constrained", **options)


def _show_figures_in_the_notebook() -> None:
    """Undo `MPLBACKEND=Agg`, which clusters set for scripts, if this runs in a notebook."""
    shell = ipython_shell()
    if not hasattr(shell, "kernel"):
        return
    backend = os.environ.get("MPLBACKEND", "").lower()
    if backend in _FILE_BACKENDS and plt.get_backend().lower() == backend:
        shell.run_line_magic("matplotlib", "inline")


def name(law: Law) -> str:
    """Name a law for a legend.

    Parameters
    ----------
    law : Law
        The law of the intervals.

    Returns
    -------
    str
        Such as `power law, α = 3.5`.
    """
    return in_words(law)


def style(law: Law) -> dict[str, Any]:
    """Give a law the marker and the colour of its family.

    Parameters
    ----------
    law : Law
        The law of the intervals.

    Returns
    -------
    dict
        The `marker`, `color` and `label`. As in the paper, exponential laws get circles and power
        laws squares. A power law is green if its variance is infinite.

    See Also
    --------
    styles : Also tells two laws of one family apart.
    """
    law = as_law(law)
    marker, colour = _LOOKS.get(type(law), ("P", COLOURS[5]))
    if type(law) is PowerLaw and law.variance == math.inf:
        colour = COLOURS[2]
    return {"marker": marker, "color": colour, "label": name(law)}


def styles(laws: Iterable[Law]) -> dict[Law, dict[str, Any]]:
    """Give each of the laws in one figure a look of its own.

    Parameters
    ----------
    laws : iterable of Law
        The laws.

    Returns
    -------
    dict
        The `style` of each law. If an earlier law has that look, it gets another: one with a new
        colour, for as long as there is one.
    """
    looks = {law: style(law) for law in laws}
    colours = {look["color"] for look in looks.values()}
    pairs = zip(cycle(_MARKERS), COLOURS[1:] * len(_MARKERS))  # each marker with each colour
    spare = sorted(pairs, key=lambda pair: pair[1] in colours)
    taken = set()
    for look in looks.values():
        if (look["marker"], look["color"]) in taken:
            unused = [pair for pair in spare if pair not in taken]
            look["marker"], look["color"] = (unused or spare)[0]
        taken.add((look["marker"], look["color"]))
    return looks


def points(ax: Any, estimates: Mapping[Any, Estimate], **look: Any) -> None:
    """Plot estimates against their keys, with 95% intervals as whiskers.

    Where the mean or the variance is infinite, the point gets a mark and a dotted whisker. That
    whisker is a bootstrap range, which understates the uncertainty. If runs were censored, an arrow
    shows on which side the truth has no limit. There is no whisker on that side, and no line joins
    the point to the others. `legend` explains the marks.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    estimates : mapping
        An `Estimate` for each position on the horizontal axis.
    **look
        Passed to `ax.plot`. By default the points are circles that are not joined.
    """
    look = {"marker": "o", "linestyle": "none"} | look
    joined = [math.nan if e.bound else e.value for e in estimates.values()]
    (line,) = ax.plot(list(estimates), joined, **look)
    colour = line.get_color()
    for x, estimate in estimates.items():
        whisker = ":" if estimate.heavy else "-"
        bound = estimate.bound or (statistics.LOWER_BOUND if estimate.high == math.inf else "")
        bottom = estimate.low if bound in ("", statistics.LOWER_BOUND) else estimate.value
        has_top = bound in ("", statistics.UPPER_BOUND) and estimate.high < math.inf
        top = estimate.high if has_top else estimate.value
        ax.plot([x, x], [bottom, top], whisker, color=colour, lw=1, zorder=1)
        if estimate.bound:
            ax.plot([x], [estimate.value], **look | {"color": colour, "label": None})
        mark = MARKS.get(estimate.heavy, "")
        if bound:
            mark += _BOUNDS[bound][0]
        if mark:
            place = {"xytext": (4, 3), "textcoords": "offset points"}
            ax.annotate(mark, (x, estimate.value), color=colour, **place)


def slowdowns(
    table: pd.DataFrame,
    x: str | None = None,
    ax: Any = None,
    *,
    figsize: tuple[float, float] | None = None,
) -> Any:
    """Draw a table from `vl.sweep`, with 95% intervals as whiskers.

    A row that has no interval gets a mark, which the legend explains. An infinite slowdown is
    marked at the upper edge.

    Parameters
    ----------
    table : pandas.DataFrame
        The table, or some of its rows.
    x : str, optional
        The column for the horizontal axis, such as "law" or "nodes". By default it is the first of
        "graph", "law" and "rule" that varies. Finite numbers get a numeric axis, and other labels
        are spaced evenly. Rows at the same place are told apart as series.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    figsize : pair of float, optional
        The width and the height of that new figure, in inches.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Raises
    ------
    TypeError
        If the table is not a DataFrame.
    ValueError
        If it has no rows, or lacks `x` or a column that the drawing needs.
    """
    if not isinstance(table, pd.DataFrame):
        raise TypeError(
            f"table must be the DataFrame that vl.sweep gives, not a {type(table).__name__}. For "
            "one of its rows, write table.loc[[row]]"
        )
    if lacking := [column for column in _LABELS + _RESULTS if column not in table]:
        raise ValueError(f"the table lacks these columns of vl.sweep: {', '.join(lacking)}")
    if table.empty:
        raise ValueError("the table has no rows to draw")
    table = table.fillna(dict.fromkeys(_LABELS, "no label"))  # as pandas reads "null" from a file
    if x is None:
        x = next((column for column in _LABELS if table[column].nunique() > 1), "graph")
    if x not in table:
        raise ValueError(f"x must be one of the table's columns, not {x!r}")
    if ax is None:
        _, ax = figure(figsize=figsize)

    is_numeric = pd.api.types.is_any_real_numeric_dtype(table[x].infer_objects())
    is_numeric = is_numeric and np.isfinite(table[x].to_numpy(float)).all()
    places = table[x].to_numpy(float) if is_numeric else pd.factorize(table[x].map(str))[0]
    varying = [c for c in _LABELS if table[c].groupby(places).nunique().max() > 1]
    series: dict[str, list[tuple[float, Estimate]]] = {}
    for place, row in zip(places, table.itertuples(), strict=True):
        label = ", ".join(_series_name(column, getattr(row, column)) for column in varying)
        series.setdefault(label, []).append((place, estimate_of(row)))

    looks = zip(series.items(), cycle(COLOURS[1:]), cycle(_MARKERS))
    for k, ((label, found), colour, marker) in enumerate(looks):
        # On an axis of labels, the series stand side by side.
        shift = 0 if is_numeric else 0.5 * ((k + 0.5) / len(series) - 0.5)
        ax.plot([], [], marker, color=colour, label=_as_text(label))
        for place, estimate in found:
            _slowdown_point(ax, place + shift, estimate, colour, marker, line=k)

    if not is_numeric:
        names = [_as_text(name) for name in table[x].map(str).unique()]
        slant = {"rotation": 30, "ha": "right"} if len("".join(names)) > 50 else {}
        ax.set_xticks(range(len(names)), names, **slant)
        ax.set_xlim(-0.5, len(names) - 0.5)
    ax.axhline(1, color="0.5", lw=0.8, zorder=0)
    of_what = " or ".join(table.statistic.unique())
    ax.set(xlabel=_as_text(x), ylabel=f"slowdown of the {of_what} of $T$")
    if varying or ax.texts:
        legend(ax)
    return ax


def _series_name(column: str, label: Any) -> str:
    if column == "rule":
        return f"{label} rule"
    return f"{column} {label:g}" if isinstance(label, int | float) else str(label)


def _as_text(label: str) -> str:
    """Matplotlib would read dollar signs as a formula, and hide a label that starts with "_"."""
    return (" " if label.startswith("_") else "") + label.replace("$", r"\$")


def _slowdown_point(
    ax: Any, x: float, estimate: Estimate, colour: str, marker: str, line: int
) -> None:
    """Marks for missing values stand near the upper edge, on one line for each series."""
    if not math.isfinite(estimate.value):
        mark = MARKS[INFINITE_MEAN] if estimate.value == math.inf else NO_INTERVAL_MARK
        ax.update_datalim([(x, 1)])
        height = 0.96 - 0.03 * line
        ax.text(x, height, mark, color=colour, ha="center", transform=ax.get_xaxis_transform())
        return
    marks_before = len(ax.texts)
    points(ax, {x: estimate}, color=colour, marker=marker)
    if math.isnan(estimate.low) and len(ax.texts) == marks_before:
        place = {"xytext": (4, 3), "textcoords": "offset points"}
        ax.annotate(NO_INTERVAL_MARK, (x, estimate.value), color=colour, **place)


def prediction(ax: Any, values: Mapping[Any, float], **look: Any) -> None:
    """Draw predicted values against their keys as a line, leaving out infinite ones.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    values : mapping
        A number for each position on the horizontal axis.
    **look
        Passed to `ax.plot`. A marker is ignored.
    """
    finite = {x: value for x, value in values.items() if value < math.inf}
    ax.plot(list(finite), list(finite.values()), **{"zorder": 1, "lw": 1} | look | {"marker": ""})


def ratio_map(ax: Any, ratios: Mapping[Any, Mapping[Any, Estimate]]) -> None:
    """Draw a grid of ratios: blue below 1, orange above 1, and white where that is undecided.

    A cell that censored runs leave without a full interval is hatched, and says only on which side
    of 1 it lies. Its bound would show no more than when the runs were stopped.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    ratios : mapping
        For each row, from the bottom up, an `Estimate` for each column.
    """
    rows = [list(row.values()) for row in ratios.values()]
    shades = np.zeros((len(rows), len(rows[0])))
    for y, row in enumerate(rows):
        for x, ratio in enumerate(row):
            text = rounded(ratio).replace(" ±", "\n±").replace(" (", "\n(")  # only breaks the line
            if ratio.bound or ratio.high == math.inf:
                text = word(above(ratio, 1), "above 1", "below 1")
                cell = Rectangle((x - 0.5, y - 0.5), 1, 1, fill=False, linewidth=0)
                cell.set(hatch="///", edgecolor="0.75")
                ax.add_patch(cell)
            elif above(ratio, 1) is not None:
                shades[y, x] = math.copysign(0.2, ratio.value - 1) + math.log10(ratio.value)
            ax.text(x, y, text, ha="center", va="center", size=9)
    palette = colors.LinearSegmentedColormap.from_list("ratio", [COLOURS[0], "white", COLOURS[1]])
    ax.imshow(shades, cmap=palette, vmin=-1.4, vmax=1.4, origin="lower", aspect="auto")
    ax.set_xticks(range(len(rows[0])), [f"{x:g}" for x in next(iter(ratios.values()))])
    ax.set_yticks(range(len(rows)), [f"{y:g}" for y in ratios])


def legend(ax: Any, **options: Any) -> None:
    """Add a legend that also explains the marks that `points` has put on the axes.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    **options
        Passed to `ax.legend`.
    """
    marks = "".join(text.get_text() for text in ax.texts)
    meanings = {mark: meaning for meaning, mark in MARKS.items()}
    meanings |= dict(_BOUNDS.values())
    meanings[NO_INTERVAL_MARK] = "no interval: the table gives the reason"
    for mark, meaning in meanings.items():
        if mark in marks:
            ax.plot([], [], " ", label=f"{mark} {meaning}")
    ax.legend(**options)


def plain_ticks(ax: Any) -> None:
    """Label logarithmic axes at 1, 2, 3, 5, 10 and so on, in plain figures.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        The axes, with their scales already set.
    """
    for axis in (ax.xaxis, ax.yaxis):
        if axis.get_scale() == "log":
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 3, 5)))
            axis.set_major_formatter(lambda value, _: statistics.number(value))
            axis.set_minor_formatter(ticker.NullFormatter())


def survival(ax: Any, runs: Runs, *, sweeps: bool = False, **look: Any) -> pd.DataFrame:
    """Plot the share of runs that have not agreed by each time, with its 95% band.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    runs : Runs
        What `simulate` or `replay` returned.
    sweeps : bool, default False
        Whether to give time in sweeps, in place of clock time.
    **look
        Passed to `ax.plot`. A marker is ignored.

    Returns
    -------
    pandas.DataFrame
        The plotted numbers: `time`, `survival`, `low` and `high`.
    """
    curve = statistics.survival(runs).query("time > 0 and survival > 0")
    if sweeps:
        curve["time"] *= runs.about.sweeps_per_time
    (line,) = ax.plot(curve.time, curve.survival, **look | {"marker": ""})
    ax.fill_between(curve.time, curve.low, curve.high, color=line.get_color(), alpha=0.2, lw=0)
    return curve


numbers = statistics.to_frame


def table(series: Mapping[Any, Mapping[Any, Estimate | float]], x: str) -> pd.DataFrame:
    """Lay out estimates as a table for reading.

    Parameters
    ----------
    series : mapping
        For each column, an `Estimate` or a number for each row.
    x : str
        The heading of the rows' labels.

    Returns
    -------
    pandas.DataFrame
        Text, as `brief` writes it.
    """
    columns = {label: {k: brief(e) for k, e in row.items()} for label, row in series.items()}
    return pd.DataFrame(columns).rename_axis(x).astype(object).fillna("")


def brief(estimate: Estimate | float) -> str:
    """Write an estimate in no more digits than its 95% interval supports.

    Parameters
    ----------
    estimate : Estimate or float
        A plain number, such as a prediction, gets three digits.

    Returns
    -------
    str
        Such as `1.80 ± 0.02`, or `at least 5.3 (censored)`.
    """
    return rounded(statistics.as_estimate(estimate))
