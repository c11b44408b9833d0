"""Figures have the notebooks' style, and leave the user's own settings alone."""

import math

import matplotlib
import matplotlib.pyplot as plt
import networkx as nx
import pytest

import voterlib as vl
from voterlib import plotting, statistics

MINE = {"lines.linewidth": 7, "axes.titlelocation": "right", "legend.fontsize": 20}


@pytest.fixture(autouse=True)
def users_settings():
    plt.switch_backend("agg")
    with matplotlib.rc_context(MINE):
        yield
    plt.close("all")


@pytest.fixture(scope="module")
def table():
    return vl.sweep(vl.ring(5), [vl.PowerLaw(5), vl.PowerLaw(6)], 0.3, seed=1)


def test_the_users_settings_stay_and_our_figure_keeps_its_look(table):
    before = dict(matplotlib.rcParams)
    figure, ax = plotting.figure()
    (line,) = ax.loglog([1, 2], label="a line")
    ax.set(title="a title")
    assert (line.get_color(), line.get_linewidth()) == (plotting.COLOURS[0], 1.3)
    assert ax.get_title("left") == "a title"
    for axes in (ax, ax.inset_axes([0, 0, 1, 1])):
        assert not axes.spines.top.get_visible()
    for legend in (ax.legend(), figure.legend()):
        assert not legend.get_frame_on() and legend.get_texts()[0].get_fontsize() == 9
    plotting.slowdowns(table)
    assert dict(matplotlib.rcParams) == before


def test_the_users_own_axes_keep_the_users_style(table):
    _, ax = plt.subplots()
    plotting.slowdowns(table, ax=ax).set_title("mine")
    assert ax.get_title("right") == "mine" and ax.spines.top.get_visible()


def test_a_figure_takes_its_size(table):
    figures = plotting.figure(2, figsize=(3.4, 2))[0], plotting.slowdowns(table, figsize=(3.4, 2))
    assert [tuple(made.figure.get_size_inches()) for made in figures] == [(3.4, 2)] * 2


def test_different_laws_look_different():
    families = [vl.Exponential(), vl.PowerLaw(3.5), vl.PowerLaw(2.5), vl.Weibull(0.5)]
    families += [vl.LogNormal(1), vl.Gamma(2), vl.PowerLawCutoff(2, 9)]
    assert len({plotting.style(law)["color"] for law in families}) == len(families)
    one_family = plotting.styles(vl.Weibull(shape) for shape in (0.3, 0.5, 2, 3))
    assert len({look["color"] for look in one_family.values()}) == 4
    many = plotting.styles([*families, *map(vl.PowerLaw, range(4, 20))])
    assert len({(look["marker"], look["color"]) for look in many.values()}) == len(many)
    assert many[vl.PowerLaw(3.5)] == plotting.style(vl.PowerLaw(3.5))


@pytest.mark.parametrize(
    ("bound", "whisker", "mark"),
    [
        ("", [1, 3], ""),
        (statistics.LOWER_BOUND, [1, 2], "↑"),
        (statistics.UPPER_BOUND, [2, 3], "↓"),
        (statistics.NO_BOUND, [2, 2], "↕"),
    ],
)
def test_a_whisker_is_drawn_only_where_it_bounds_the_truth(bound, whisker, mark):
    _, ax = plotting.figure()
    plotting.points(ax, {0: vl.Estimate(2, 1, 3, bound=bound)})
    assert list(ax.lines[1].get_ydata()) == whisker
    assert "".join(text.get_text() for text in ax.texts) == mark


@pytest.mark.filterwarnings("ignore::voterlib.PrecisionWarning")
def test_a_heavy_tail_does_not_hide_the_censoring():
    table = vl.sweep(nx.karate_club_graph(), vl.PowerLaw(3.5), 0.05, max_time=10, seed=1)
    legend = plotting.slowdowns(table).get_legend()
    assert any("censored" in text.get_text() for text in legend.get_texts())


def test_a_row_whose_label_is_infinite_is_drawn(table):
    ax = plotting.slowdowns(table.assign(law=[5, math.inf]))
    assert [label.get_text() for label in ax.get_xticklabels()] == ["5.0", "inf"]
    points = [line.get_xydata() for line in ax.lines if line.get_marker() == "s"]
    assert [list(xy[0]) for xy in points if len(xy)] == [*map(list, enumerate(table.slowdown))]


def test_a_part_of_a_table_is_refused_in_words(table):
    with pytest.raises(TypeError, match="not a Series"):
        plotting.slowdowns(table.iloc[0])
    with pytest.raises(ValueError, match="lacks these columns of vl.sweep: rule, bound"):
        plotting.slowdowns(table.drop(columns=["rule", "bound"]))
