"""The paper's points: `auto` against the best engine in Fig. 8, and the whole against direct."""

import voterlib as vl

from .measure import Case, figure, repeat, table, timed, times

LAWS = POISSON, MILD, HEAVY = vl.Exponential(), vl.PowerLaw(3.5), vl.PowerLaw(2.5)
SIZES, DEGREES = (10, 20, 50, 100, 200, 500, 1000), (4, 6, 10, 20, 50, 100)
FAST = ("thinning", "active", "dual")


def regret(case: Case) -> float:
    """The time of the engine that `auto` picks, over that of the fastest."""
    return case.auto / min(case.expected(engine) for engine in FAST)


def main() -> None:
    graphs = [vl.extended_ring(n, k) for n in (500, 1000) for k in (2, *DEGREES)]
    graphs += [vl.random_regular(n, k, seed=2011) for n in (500, 1000) for k in (3, *DEGREES)]
    grid = [Case(graph, law, 0.1) for graph in graphs for law in LAWS]
    # A short look at every point, and a long one at the close calls.
    close = [c for c in grid if any(c.expected(e) < 1.1 * c.auto for e in FAST if e != c.engine)]
    closer = [Case(case.graph, case.law, 1.0) for case in close]
    for case in closer:
        regret(case)
    repeat(closer, 2)
    regrets = {f"{case.graph.name}, {case.law}": regret(case) for case in grid + closer}
    worst = max(regrets, key=regrets.__getitem__)

    points = [(case, 1000) for case in grid]
    points += [(Case(vl.ring(n), w, 0.1, count_flips=True), 1000) for n in SIZES for w in LAWS[:2]]
    points += [(Case(vl.complete(n), w, 0.1, count_flips=True), 1000) for n in SIZES for w in LAWS]
    points += [(Case(vl.complete(200), w, 0.5, rule="voter"), 1000) for w in (POISSON, HEAVY)]
    points += [(Case(vl.ring(100), HEAVY, 1.0), 100_000)]
    ours = sum(runs * case.auto for case, runs in points)
    events = sum(runs * case.mean_time * case.clocks for case, runs in points)
    direct = events * Case(vl.ring(1000), MILD, 0.3).per_event("direct")

    def threads(workers: int) -> float:
        options = {"runs": 1500, "seed": 1, "workers": workers, "progress": False}
        graph = vl.random_regular(1000, 4, seed=1)
        return timed(lambda: vl.simulate(graph, MILD, **options))[0]

    one, two = map(min, zip(*((threads(1), threads(2)) for _ in range(4)), strict=True))
    hours = f"{figure(ours)} s on one thread; {events:.2g} events, or {figure(direct / 3600)} h"
    rows = [
        [
            "two threads against one",
            f"{figure(two)} s and {figure(one)} s",
            times(one / two),
        ],
        ["the whole paper against direct", hours, times(direct / ours)],
        [
            f"`auto` against the best engine, worst of {len(grid)} points",
            worst,
            times(regrets[worst]),
        ],
    ]
    table(["Work", "Measured", "Ratio"], rows)
