"""A figure and axes that have the notebooks' style, whatever matplotlib's global settings are.

Matplotlib reads a setting when it makes a line, a title or a legend. So the methods that make them
run with the style in force, and put the user's settings back when they return.
"""

from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.3,
    "lines.markersize": 5,
}


def _styled(method: Callable[..., Any]) -> Any:
    return matplotlib.rc_context(STYLE)(method)


class StyledAxes(Axes):
    """Other methods, such as `loglog`, draw through these."""

    __init__ = _styled(Axes.__init__)
    axhline = _styled(Axes.axhline)
    axline = _styled(Axes.axline)
    axvline = _styled(Axes.axvline)
    clear = _styled(Axes.clear)
    errorbar = _styled(Axes.errorbar)
    hlines = _styled(Axes.hlines)
    legend = _styled(Axes.legend)
    plot = _styled(Axes.plot)
    scatter = _styled(Axes.scatter)
    set_title = _styled(Axes.set_title)
    vlines = _styled(Axes.vlines)

    def inset_axes(self, *arguments: Any, **options: Any) -> Any:
        if not options.keys() & {"projection", "polar"}:
            options.setdefault("axes_class", StyledAxes)
        return super().inset_axes(*arguments, **options)


class StyledFigure(Figure):
    legend = _styled(Figure.legend)

    def add_subplot(self, *arguments: Any, **options: Any) -> Any:
        if not options.keys() & {"projection", "polar"}:
            options.setdefault("axes_class", StyledAxes)
        return super().add_subplot(*arguments, **options)
