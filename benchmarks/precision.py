"""`mean_time` against a plain average, by 1 / (relative error^2 x CPU time)."""

import time

import networkx as nx

import voterlib as vl

from .measure import Case, against, figure, table

LAW = vl.PowerLaw(3.5)
FAST = ("thinning", "active", "dual")


def merit(graph: vl.Graph, law: vl.Law, precision: float, rule: str) -> tuple[float, str, str]:
    """The gain over the plain average on its best engine; the method; and that engine."""
    options = {"rule": rule, "seed": 1, "workers": 1, "progress": False}
    case = Case(graph, law, 0.2, rule=rule)
    engine = min(FAST, key=case.expected)
    vl.mean_time(vl.complete(4), law, 0.5, engine="dual", **options)  # loads what is yet to load
    ours, plain = [], []
    for _ in range(2):
        began = time.process_time()
        estimate = vl.mean_time(graph, law, precision, **options)
        ours.append(time.process_time() - began)
        began = time.process_time()
        count = max(int(0.7 / case.expected(engine)), 300)
        times = vl.simulate(graph, law, engine=engine, runs=count, **options).time
        plain.append(time.process_time() - began)
    theirs = times.var(ddof=1) / count / times.mean() ** 2 * min(plain)
    return theirs / ((estimate.error / estimate.value) ** 2 * min(ours)), estimate.method, engine


def main() -> None:
    rows = []
    for graph, precision, target in [
        (vl.random_regular(500, 4, seed=1), 0.01, 200),
        (vl.complete(500), 0.01, 500),
        (vl.ring(500), 0.01, 40),
        (vl.extended_ring(500, 10), 0.015, 3),
    ]:
        gain, *how = merit(graph, LAW, precision, "link")
        rows.append([graph.name, *how, *against(gain, target)])

    # A thinner tail, since a leaf makes the variance infinite at alpha = 3.5.
    others = [vl.ring(60), vl.complete(60), vl.random_regular(1000, 4, seed=1)]
    others += [vl.extended_ring(100, 10)]
    for name, graph in {
        "karate club": nx.karate_club_graph(),
        "star(30)": nx.star_graph(29),
        "scale-free(200)": nx.barabasi_albert_graph(200, 2, seed=1),
        "barbell(30)": nx.barbell_graph(15, 0),
    }.items():
        graph.name = name
        others.append(vl.as_graph(graph))
    for rule in ("link", "voter", "invasion"):
        found = {graph.name: merit(graph, vl.PowerLaw(5), 0.03, rule) for graph in others}
        worst = min(found, key=found.__getitem__)
        gain, *how = found[worst]
        rest = f"the best gains {figure(max(found.values())[0])}×"
        rows.append(
            [f"{rule} rule, worst of {len(found)}: {worst}; {rest}", *how, *against(gain, 0.8)]
        )
    table(["Graph", "Method", "Plain on", "Gain", "Target", "Met"], rows)
