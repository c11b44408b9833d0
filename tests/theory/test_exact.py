import networkx as nx
import numpy as np
import pytest
from scipy import integrate, stats

import voterlib as vl
from voterlib.theory.exact import mean_time

RULES = ["link", "voter", "invasion"]
KITE = nx.Graph([(0, 1), (0, 2), (0, 3), (1, 2), (2, 3), (3, 4)])


@pytest.mark.parametrize("shape", [1, 2, 5])
@pytest.mark.parametrize("rule", RULES)
def test_two_nodes_wait_for_the_first_equilibrium_event(rule, shape):
    law, clocks = vl.Gamma(shape, mean=3), 1 if rule == "link" else 2
    wait = integrate.quad(lambda t: law.equilibrium_survival(t) ** clocks, 0, np.inf)[0]
    assert mean_time(nx.path_graph(2), law, rule=rule, initial=[0, 1]) == pytest.approx(wait)
    assert mean_time(nx.path_graph(2), law, rule=rule, initial=0.3) == pytest.approx(0.42 * wait)


def test_poisson_rules_differ_by_the_number_of_clocks_on_a_regular_graph():
    link, voter, invasion = (
        mean_time(nx.petersen_graph(), vl.Exponential(), rule=r) for r in RULES
    )
    assert voter == pytest.approx(invasion) == 1.5 * link


def played(rule, opinions, rng):
    """One run on the kite with Erlang-2 clocks, event by event."""
    links, opinions = list(KITE.edges), list(opinions)
    clocks = len(links) if rule == "link" else len(KITE)
    due = rng.gamma(3, 0.5, clocks) * rng.random(clocks)  # uniform within a length-biased interval
    while True:
        clock = due.argmin()
        if rule == "link":
            source, target = links[clock][:: 1 if rng.random() < 0.5 else -1]
        else:
            other = list(KITE[clock])[int(rng.random() * len(KITE[clock]))]
            source, target = (other, clock) if rule == "voter" else (clock, other)
        opinions[target] = opinions[source]
        if len(set(opinions)) == 1:
            return due[clock]
        due[clock] += rng.gamma(2, 0.5)


@pytest.mark.parametrize("rule", RULES)
def test_erlang_clocks_on_an_irregular_graph(rule):
    rng, start = np.random.default_rng(1), [0, 0, 0, 0, 1]
    times = [played(rule, start, rng) for _ in range(4000)]
    solved = mean_time(KITE, vl.Gamma(2), rule=rule, initial=start)
    assert abs(np.mean(times) - solved) < 4 * stats.sem(times)


@pytest.mark.parametrize(
    ("graph", "law", "keywords", "error", "words"),
    [
        (vl.ring(40), vl.Exponential(), {}, ValueError, "states"),
        (vl.complete(7), vl.Gamma(2), {}, ValueError, "states"),
        (nx.Graph([(0, 1), (2, 3)]), vl.Exponential(), {}, ValueError, "component"),
        (KITE, vl.Gamma(1.5), {}, ValueError, "whole"),
        (KITE, vl.PowerLaw(3.5), {}, TypeError, "Exponential or a Gamma"),
        (KITE, vl.Exponential(), {"rule": "node"}, ValueError, "rule"),
        (KITE, vl.Exponential(), {"initial": 1.5}, ValueError, "probability"),
        (KITE, vl.Exponential(), {"initial": [0, 1]}, ValueError, "5 nodes"),
        (KITE, vl.Exponential(), {"initial": [0, 1, 2, 0, 0]}, ValueError, "0 or 1"),
    ],
)
def test_refusals(graph, law, keywords, error, words):
    with pytest.raises(error, match=words):
        mean_time(graph, law, **keywords)
