"""`sweep`: its table, what a row depends on, families of graphs, and the plot."""

import io
import math
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import voterlib as vl
from benchmarks.coverage import InCallingThread
from voterlib.results.reasons import Reasons
from voterlib.running import dispatch, progress
from voterlib.running.sweeping import estimates

MILD, WILD, REGULAR = vl.PowerLaw(5), vl.PowerLaw(2.5), vl.Gamma(2)
STAR, PATH, CLIQUE = nx.star_graph(3), nx.path_graph(4), vl.complete(4)


@pytest.fixture
def computed(monkeypatch):
    """The (seed, run) of each run that is computed."""
    runs, real = [], dispatch.timed_batch

    def recording(job, first, count):
        runs.extend((job.seed, run) for run in range(first, first + count))
        return real(job, first, count)

    monkeypatch.setattr(dispatch, "timed_batch", recording)
    return runs


def exact_slowdown(graph, rule="link"):
    times = [vl.exact.mean_time(graph, law, rule=rule) for law in (REGULAR, vl.Exponential())]
    return times[0] / times[1]


def test_each_row_has_its_own_exact_slowdown():
    graphs = {"star": STAR, "path": nx.to_scipy_sparse_array(PATH), "clique": CLIQUE}
    table = vl.sweep(graphs, {"gamma": REGULAR}, 0.02, rule=["link", "voter"], seed=1)
    assert list(estimates(table)) == [(g, "gamma", r) for g in graphs for r in ("link", "voter")]
    assert list(table.links) == [3, 3, 3, 3, 6, 6] and set(table.reason) == {""}
    for row in table.itertuples():
        assert abs(row.slowdown - exact_slowdown(graphs[row.graph], row.rule)) < 4 * row.error
        assert row.high <= 1.0201 * row.slowdown
        assert row.slowdown == row.time / row.baseline_time


@pytest.mark.parametrize("statistic", ["mean", "median"])
def test_a_row_depends_on_no_other_row_label_or_order(statistic):
    options = {"precision": 0.3, "seed": 1, "statistic": statistic}
    family = [STAR, PATH, CLIQUE, STAR, PATH]
    few = vl.sweep({"a": PATH, "b": family}, {"x": MILD}, **options)
    graphs = {"new": STAR, "B": family[::-1], "A": PATH}
    with ThreadPoolExecutor(2) as pool:
        laws = {"new": REGULAR, "X": MILD}
        many = vl.sweep(graphs, laws, rule=["voter", "link"], executor=pool, **options)
    same = many.query("graph != 'new' and law == 'X' and rule == 'link'")[::-1]
    assert same.iloc[:, 2:].to_numpy().tolist() == few.iloc[:, 2:].to_numpy().tolist()


def test_a_drawn_seed_repeats_the_table():
    table = vl.sweep(PATH, MILD, 0.2)
    assert table.equals(vl.sweep(PATH, MILD, 0.2, seed=table.seed[0]))
    assert table.slowdown[0] != vl.sweep(PATH, MILD, 0.2).slowdown[0]


def test_a_baseline_is_simulated_once_for_each_mean_interval(computed):
    laws = [MILD, vl.Exponential(), vl.PowerLaw(5, mean=3)]
    table = vl.sweep(PATH, laws, 0.1, method="plain", seed=1)
    assert len(computed) == len(set(computed)) == table.runs.sum() + table.baseline_runs[1:].sum()
    assert table.baseline_time[0] == table.baseline_time[1] != table.time[1]
    assert len({seed for seed, _ in computed}) == 5


def test_equal_graphs_of_a_family_get_their_own_runs(computed):
    vl.sweep({"family": [PATH] * 4}, MILD, 0.3, method="plain", seed=1)
    assert len({seed for seed, _ in computed}) == 8


@pytest.mark.parametrize("statistic", ["mean", "median"])
def test_a_study_computes_only_what_its_store_lacks(tmp_path, computed, statistic):
    study = vl.Study(tmp_path, store=tmp_path, seed=1)
    study.sweep({"path": PATH}, MILD, 0.2, statistic=statistic)
    first = {seed for seed, _ in computed}
    computed.clear()
    study.sweep({"star": STAR, "again": PATH}, [REGULAR, MILD], 0.2, statistic=statistic)
    assert computed and first.isdisjoint(seed for seed, _ in computed)


def test_a_study_with_no_precision_makes_its_number_of_runs(tmp_path):
    study = vl.Study(tmp_path, store=tmp_path, seed=1, runs=300)
    with warnings.catch_warnings(action="error"):
        row = study.sweep(PATH, MILD, 0).iloc[0]
    assert (row.runs, row.baseline_runs, row.reason) == (300, 3000, "") and row.low < row.high
    assert study.slowdown(PATH, MILD, 0).bottom.runs == 3000

    runs = study.simulate(PATH, MILD)
    poisson = vl.simulate(PATH, vl.Exponential(), runs=3000, seed=runs.seed ^ 1)
    for statistic, ratio_of in (
        ("mean", vl.statistics.ratio),
        ("median", vl.statistics.median_ratio),
    ):
        found, plain = study.slowdown(PATH, MILD, 0, statistic=statistic), ratio_of(runs, poisson)
        assert astuple(found)[:4] == astuple(plain)[:4]


@pytest.mark.parametrize("statistic", ["mean", "median"])
@pytest.mark.parametrize("runs", [1, 7, 50, 777])
def test_a_fixed_number_of_runs_is_made_whatever_the_precision(runs, statistic):
    options = dict(runs=runs, statistic=statistic, initial=[0, 0, 1, 1], seed=1)
    with warnings.catch_warnings(action="error"):
        for precision in (0.9, 0.001):
            found = vl.slowdown(nx.path_graph(4), MILD, precision, **options)
            assert (found.runs, found.bottom.runs, found.method) == (runs, 10 * runs, "plain")
            assert not found.reasons.stopped_at_cap
        table = vl.sweep({"a": nx.path_graph(4), "b": [nx.path_graph(4)] * 2}, MILD, **options)
    assert list(table.runs) == [runs, 2 * runs]
    if runs >= 50:
        assert list(table.reason) == ["", ""]


@pytest.mark.parametrize("options", [{"max_runs": 100}, {"method": "controls"}])
def test_a_fixed_number_of_runs_excludes_a_cap_and_other_methods(options):
    with pytest.raises(ValueError, match="excludes max_runs and other methods"):
        vl.mean_time(PATH, MILD, runs=50, **options)


def test_rewording_the_remarks_changes_no_number(monkeypatch):
    def numbers():
        laws = [MILD, vl.PowerLaw(2.6)]
        table = vl.sweep({"ring": vl.ring(6), "family": [PATH] * 8}, MILD, 0.2, seed=1)
        cut = vl.sweep(vl.ring(6), laws, 0.2, max_time=5, seed=1)
        return pd.concat([table, cut]).drop(columns="reason")

    before = numbers()
    monkeypatch.setattr(Reasons, "remark", lambda reasons: "infinite variance; stopped at the cap")
    pd.testing.assert_frame_equal(numbers(), before)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"graphs": {}}, "graphs is empty"),
        ({"graphs": [PATH, STAR]}, "graphs needs labels"),
        ({"graphs": {1: PATH, "1": STAR}}, "2 entries that are labelled '1'"),
        ({"graphs": {"a": PATH, "b": []}}, "the family 'b' has no graphs"),
        ({"graphs": {"a": PATH, "b": [STAR, "edges.csv"]}}, r"graphs\['b'\]\[1\]: graph must be"),
        ({"graphs": {"a": PATH, "b": nx.Graph([(0, 1), (2, 3)])}}, r"graphs\['b'\].*connected"),
        ({"laws": [MILD, vl.PowerLaw(5)]}, "laws has 2 entries"),
        ({"laws": {"x": MILD, "y": 3.5}}, "law 'y'.*must be a law"),
        ({"laws": {"x": MILD, "y": vl.Ageing(0.5)}, "ages": "zero"}, "law 'y'.*has no mean"),
        ({"initial": [0, 1, 0, 1]}, r"graphs\['b'\].*initial"),
        ({"zealots": {3: 1}}, r"graphs\['b'\].*zealots"),
        ({"rule": ["link", "votre"]}, "votre"),
        ({"rule": ["link", "link"]}, "rule has 2 entries"),
        ({"rule": ["link", "voter"], "method": "controls"}, "voter rule: method='controls'"),
        ({"statistic": "mode"}, "statistic"),
    ],
)
def test_a_bad_entry_is_named_before_any_work(computed, changes, message):
    arguments = {"graphs": {"a": PATH, "b": vl.ring(3)}, "laws": MILD} | changes
    with pytest.raises((TypeError, ValueError), match=message):
        vl.sweep(**arguments)
    assert computed == []


def test_an_infinite_mean_is_explained_and_not_simulated(computed):
    with warnings.catch_warnings(action="error"):
        table = vl.sweep({"one": PATH, "family": [CLIQUE, PATH]}, WILD)
    assert computed == [] and list(table.slowdown) == [math.inf] * 2 and table.low.isna().all()
    assert table.reason[0].startswith("the mean is infinite: 1 silent link")
    assert table.reason[1].startswith("the mean is infinite on 1 of 2 graphs")


def test_a_family_keeps_a_graph_that_has_no_interval():
    graphs = {"mixed": [CLIQUE, vl.ring(40)], "single": [CLIQUE]}
    mixed, single = vl.sweep(graphs, MILD, 0.2, max_time=60, seed=1).itertuples()
    assert (mixed.graphs, mixed.nodes, mixed.bound) == (2, 22, "lower bound")
    assert mixed.reason.startswith("1 of 2 graphs have no interval") and math.isnan(mixed.low)
    assert "a family of one graph" in single.reason and math.isnan(single.low)


def test_one_warning_tells_of_too_few_runs_and_too_few_graphs():
    graphs = {"one": PATH, "family": [PATH, vl.complete(12), STAR]}
    with pytest.warns(vl.PrecisionWarning, match="2 of 2 rows") as caught:
        table = vl.sweep(graphs, vl.Gamma(0.2), 0.01, max_runs=300, seed=1)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert "300 runs gave ±" in table.reason[0] and "add graphs" in table.reason[1]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::voterlib.PrecisionWarning")
def test_a_familys_interval_covers_its_mean():
    """On these graphs the scatter of the slowdown exceeds the error of each graph's runs."""
    pool = [vl.complete(2), vl.complete(3), CLIQUE, vl.ring(4)]
    truth, seeds = np.mean([exact_slowdown(graph) for graph in pool]), 60
    covered, quickly = 0, {"executor": InCallingThread(), "workers": 1}
    for seed in range(seeds):
        family = [pool[k] for k in np.random.default_rng(seed).integers(len(pool), size=5)]
        row = vl.sweep({"f": family}, REGULAR, 0.05, seed=seed, **quickly).iloc[0]
        covered += row.low <= truth <= row.high
    assert covered / seeds > 0.95 - 3 * math.sqrt(0.95 * 0.05 / seeds)


def test_there_is_one_progress_bar(monkeypatch, capsys):
    monkeypatch.setattr(progress, "LOG_SECONDS", 0)
    vl.sweep({"a": PATH, "b": STAR}, MILD, 0.2, seed=1, progress=True)
    lines = [line for line in capsys.readouterr().err.splitlines() if " to go" in line]
    assert all(line.startswith("sweep: ") for line in lines)
    assert "2 of 2 slowdowns" in lines[-1] and "at run" in lines[-1]
    vl.simulate(PATH, MILD, runs=5, progress=True)
    assert "5 of 5 runs in" in capsys.readouterr().err


def test_a_row_gives_its_estimate_back_from_a_file():
    table = vl.sweep(PATH, [MILD, WILD], 0.2, seed=1)
    read = pd.read_csv(io.StringIO(table.to_csv()))
    assert repr(estimates(read)) == repr(estimates(table))


def test_the_plot_has_intervals_marks_and_plain_text():
    plt.switch_backend("agg")
    graphs = {"$\\frac{a$": PATH, "_b": [CLIQUE]}
    table = vl.sweep(graphs, {2.5: WILD, 5: MILD}, 0.2, seed=1)
    by_law = vl.plotting.slowdowns(table, "law")
    whiskers = [line.get_xydata().tolist() for line in by_law.lines]
    assert [[5, table.low[1]], [5, table.high[1]]] in whiskers
    assert [text.get_text() for text in by_law.texts][::2] == ["∞", "?"]
    assert "_b" in by_law.get_legend().get_texts()[1].get_text()
    by_graph = vl.plotting.slowdowns(table)
    assert len(by_graph.get_xticks()) == 2
    for ax in (by_law, by_graph):
        ax.figure.draw_without_rendering()  # the first label is no valid formula
        plt.close(ax.figure)
