from functools import cache

import voterlib as vl
from voterlib.suite.claims import ring
from voterlib.suite.flip_waits import measure_waits

from .samples import MILD, POISSON, paths, ratios, runs, sharp, sized


@cache
def ring_waits(law):
    return measure_waits(vl.Study(seed=1), vl.ring(200), law, 100, skipped=1, max_time=1e8)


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
    ring.few_links_explain: lambda: [ring_waits(vl.Gamma(3)), ring_waits(POISSON)],
    ring.fades_with_degree: lambda: [
        "extended ring",
        [dict(zip((2, 10, 100), sharp(1.8, 1.5, 1.3).values(), strict=True))],
    ],
}
