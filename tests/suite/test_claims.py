"""Every criterion can fail: each has a control, a model or a sample for which the claim is false.

That the criteria can also hold is shown by the committed notebooks, and here for those that do not.
"""

import inspect
from dataclasses import replace
from functools import cache
from pathlib import Path

import nbformat
import networkx as nx
import pandas as pd
import pytest

import voterlib as vl
from voterlib.results.statistics import Estimate, median_ratio, quantile
from voterlib.suite import claims, experiments
from voterlib.suite.claims import complete, ring, rules, tails

pytestmark = pytest.mark.filterwarnings("ignore::voterlib.InfiniteMeanWarning")
ROOT = Path(__file__).parents[2]
POISSON, MILD, WILD = vl.Exponential(), vl.PowerLaw(3.5), vl.PowerLaw(2.5)


@cache
def runs(family, n, law=POISSON, count=1000, **options):
    return vl.simulate(family(n), law, runs=count, seed=n + len(repr(law)), **options)


def sized(family, law=POISSON, **options):
    options |= {"record_ages": True} if family is vl.ring and law is not POISSON else {}
    return {n: runs(family, n, law, count_flips=True, **options) for n in (20, 50)}


def lone_dissenter():
    start = {n: (1,) + (0,) * (n - 1) for n in (20, 50)}
    return {n: runs(vl.complete, n, count=4000, count_flips=True, initial=start[n]) for n in start}


def paths(graph, **options):
    return [[vl.trajectory(graph, POISSON, seed=1, run=run, **options) for run in range(20)]]


def ratios(law):
    return {50: vl.slowdown(vl.ring(50), law, 0.02, seed=1)}


def slowed(family, n, law, **options):
    return median_ratio(runs(family, n, law, **options), runs(family, n, **options))


def medians(family, **options):
    return {n: quantile(runs(family, n, **options)) for n in (20, 80)}


def sharp(*values):
    return {k: Estimate.normal(value, 0.005) for k, value in enumerate(values)}


CONTROLS = {
    ring.interfaces_never_rise: lambda: [paths(vl.extended_ring(20, 4))],
    ring.mostly_two_interfaces: lambda: [paths(vl.ring(100), max_time=20)],
    ring.mostly_case_b: lambda: [
        vl.sojourns(vl.ring(4), vl.PowerLaw(2.3), runs=300, seed=1, max_time=0.3)
    ],
    ring.grows_as_square: lambda: [sized(vl.complete)],
    ring.same_steps: lambda: [sized(vl.ring, initial=0.1), sized(vl.ring)],
    ring.slowdown: lambda: [ratios(vl.PowerLaw(4)), 3.5],
    ring.mean_age: lambda: [sized(vl.ring, vl.PowerLaw(8)), 3.5],
    ring.age_explains: lambda: [ratios(vl.Gamma(0.2)), sized(vl.ring, MILD), 3.5],
    ring.average_creeps: lambda: [
        runs(vl.ring, 10, count=20_000),
        runs(vl.ring, 10, MILD, 20_000),
        2.5,
    ],
    ring.fades_with_degree: lambda: ["ring", [sharp(1.8, 1.5, 1.3)]],
    complete.n_ln_2: lambda: [sized(vl.complete, MILD, rule="voter")],
    complete.same_time: lambda: [sized(vl.ring), sized(vl.ring, MILD)],
    complete.flips_grow_as_square: lambda: [lone_dissenter()],
    complete.same_flips: lambda: [sized(vl.complete), lone_dissenter()],
    complete.interval_falls: lambda: [sized(vl.ring)],
    complete.same_interval: lambda: [sized(vl.ring), sized(vl.ring, MILD)],
    complete.product: lambda: [lone_dissenter()[50]],
    complete.disagreeing_links: lambda: [paths(vl.ring(10))[0][0]],
    complete.common_limit: lambda: [[POISSON, vl.PowerLaw(3.5, mean=1.1)]],
    complete.few_links_wait_longer: lambda: [[vl.PowerLaw(20)]],
    tails.diverges_up_to_three: lambda: [runs(vl.ring, 6, vl.PowerLaw(2.75), 20_000)],
    tails.diverges_near_two: lambda: [runs(vl.ring, 6, MILD, 5000)],
    tails.alike: lambda: [
        "a range",
        {3.5: (runs(vl.ring, 20), slowed(vl.complete, 50, MILD), slowed(vl.ring, 20, MILD))},
    ],
    tails.voter_average: lambda: [runs(vl.complete, 20, count=40_000, rule="voter"), 200],
    tails.square_at_heavy_tail: lambda: [medians(vl.complete, rule="voter")],
    tails.voter_outgrows_poisson: lambda: [medians(vl.complete)],
    rules.voter_without_bursts: lambda: [runs(vl.complete, 150, rule="voter"), 200],
    rules.rule_matters: lambda: [
        *(slowed(vl.complete, 50, WILD, rule=rule) for rule in ("link", "invasion")),
        2.5,
    ],
    rules.rules_agree: lambda: [[*experiments.three_rules(vl.as_graph(nx.star_graph(5))).values()]],
    rules.inertia_helps: lambda: [[slowed(vl.complete, 50, MILD, rule="voter")]],
    rules.floor_and_reset: lambda: [
        dict.fromkeys([(False, "event"), (True, "change")], slowed(vl.ring, 20, MILD))
    ],
    rules.falling_rate_is_slower: lambda: [
        *(runs(vl.complete, 50, law, rule="invasion") for law in (WILD, POISSON)),
        WILD,
    ],
}


@pytest.mark.parametrize("criterion", CONTROLS, ids=lambda criterion: criterion.__name__)
def test_a_control_is_rejected(criterion):
    assert criterion(*CONTROLS[criterion]()).verdict == "corrected"


def test_every_criterion_has_a_control():
    assert set(CONTROLS) == {
        function
        for module in (complete, ring, rules, tails)
        for name, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__ and name[0] != "_"
        if inspect.signature(function).return_annotation is claims.Claim
    }


def test_the_corrected_claims_could_have_held():
    assert tails.diverges_up_to_three(
        runs(nx.path_graph, 6, vl.PowerLaw(2.75), 20_000, max_time=1e6)
    ).holds
    assert tails.square_at_heavy_tail(medians(vl.ring, count=10_000)).holds


def test_noise_and_a_flat_line_do_not_pass_for_fading():
    noisy = {2: Estimate.normal(1.8, 0.01), 100: Estimate.normal(1.02, 0.2)}
    for row in (noisy, sharp(1.01, 1.01)):
        assert ring.fades_with_degree("ring", [row]).verdict == "undecided"
    assert ring.fades_with_degree("ring", [sharp(1.8, 1.2, 1.4, 1.0)]).caveat


def test_a_small_size_qualifies_and_another_exponent_is_no_verdict():
    claim = ring.slowdown(sharp(1.5, 1.8), 3.5)
    assert claim.verdict == "confirmed with a qualification" and "1.500" in claim.caveat
    assert replace(claim, papers_case=False).verdict == "not the paper's case"


def test_each_row_of_the_table_stands_in_its_evidence():
    table = pd.read_csv(ROOT / "figures" / "claims.csv", dtype=str, keep_default_na=False)
    rows = table[~table.criterion.str.contains("sympy")]
    assert len(rows) >= len(CONTROLS)
    for row in rows.itertuples():
        cells = nbformat.read(ROOT / "notebooks" / f"{row.evidence}.ipynb", as_version=4).cells
        outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
        shown = "\n".join(output.get("text/markdown", "") for output in outputs)
        (line,) = (line for line in shown.split("\n") if f"**{row.claim}: {row.verdict}.**" in line)
        assert f"Ours: {row.ours.lstrip(chr(39))}. Criterion: {row.criterion}." in line
