"""A SciPy distribution as a law: its tables, its tail, its identity, and what is refused."""

import math
import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from scipy import special, stats

import voterlib as vl
from voterlib import cli
from voterlib.engines import active, clocks
from voterlib.inputs.laws import parse_law
from voterlib.running import encoding
from voterlib.suite.law_names import in_words

GAMMA, LOGNORMAL, LOMAX = map(stats.make_distribution, (stats.gamma, stats.lognorm, stats.lomax))
CHANCES = np.geomspace(1e-15, 0.499, 300)


class Logistic(stats.rv_continuous):
    """The log-logistic law, with nothing but a density that overflows."""

    def _pdf(self, x, c):
        return c * x ** (c - 1) / (1 + x**c) ** 2


class Spiked(stats.rv_continuous):
    """An exponential law with a peak that is too narrow to be met by chance."""

    def _pdf(self, x):
        return 0.9 * np.exp(-x) + 0.1 * stats.norm.pdf(x, 7.3, 1e-4)

    def _cdf(self, x):
        return -0.9 * np.expm1(-x) + 0.1 * stats.norm.cdf(x, 7.3, 1e-4)


class Short(stats.rv_continuous):
    def _pdf(self, x):
        return 0.9 * np.exp(-x)


def odds(q):
    return q / (1 - q)


# Each with its quantile at a chance q from below, and from above, in closed form.
QUANTILES = {
    "fisk": (stats.fisk(3), lambda q: odds(q) ** (1 / 3), lambda q: odds(q) ** (-1 / 3)),
    "own class": (Logistic(a=0)(2), lambda q: odds(q) ** 0.5, lambda q: odds(q) ** -0.5),
    "heavy": (
        stats.lomax(1.1),
        lambda q: np.expm1(-np.log1p(-q) / 1.1),
        lambda q: q ** -(1 / 1.1) - 1,
    ),
    "shifted": (stats.pareto(2), lambda q: (1 - q) ** -0.5, lambda q: q**-0.5),
    "bounded": (stats.uniform(0, 2), lambda q: 2 * q, lambda q: 2 - 2 * q),
    "kinked": (
        stats.triang(0.3),
        lambda q: np.where(q < 0.3, np.sqrt(0.3 * q), 1 - np.sqrt(0.7 * (1 - q))),
        lambda q: 1 - np.sqrt(0.7 * q),
    ),
    "two poles": (
        stats.arcsine(loc=1),
        lambda q: 1 + np.sin(np.pi * q / 2) ** 2,
        lambda q: 1 + np.cos(np.pi * q / 2) ** 2,
    ),
    "tiny shape": (
        stats.gamma(0.06),
        lambda q: special.gammaincinv(0.06, q),
        lambda q: special.gammainccinv(0.06, q),
    ),
    "newer": (
        1e-40 * stats.exp(stats.Normal()),
        lambda q: 1e-40 * np.exp(special.ndtri(q)),
        lambda q: 1e-40 * np.exp(-special.ndtri(q)),
    ),
    "gap": (
        stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=5, b=6)]),
        lambda q: 2 * q,
        lambda q: 6 - 2 * q,
    ),
    "histogram": (
        stats.rv_histogram(([1, 0, 3], [0, 1, 2, 4]), density=False),
        lambda q: np.where(q < 0.25, 4 * q, 2 + (q - 0.25) * 8 / 3),
        lambda q: 4 - q * 8 / 3,
    ),
}


@pytest.mark.parametrize("name", QUANTILES)
def test_quantiles_are_right_far_into_both_tails(name):
    distribution, from_below, from_above = QUANTILES[name]
    law = vl.ScipyLaw(distribution)
    np.testing.assert_allclose(law.mean * law._quantiles.at(CHANCES), from_below(CHANCES), 1e-8)
    np.testing.assert_allclose(law.mean * law._quantiles.at(-CHANCES), from_above(CHANCES), 1e-8)
    assert 0 < law.error < 1e-8


def test_compiled_draws_are_the_quantiles_of_the_generators_words():
    law, rng, count = vl.ScipyLaw(stats.fisk(3)), encoding.stream(1), 200_000
    clock, theirs = encoding.clock(law), np.random.SFC64()
    clocks.fill(clock, rng, False, np.empty(0))  # which starts the generator
    theirs.state = theirs.state | {"state": {"state": rng.state.copy()}}
    keys = theirs.random_raw(count).view(np.int64) * 2.0**-64
    clocks.fill(clock, rng, False, draws := np.empty(count))
    expected = odds(np.abs(keys)) ** (np.sign(keys) / 3)
    np.testing.assert_allclose(draws * law.mean, expected, rtol=1e-8)


def test_a_light_and_narrow_part_far_away_is_found():
    parts = [GAMMA(a=1), 1e9 * LOGNORMAL(s=1e-3)]
    law = vl.ScipyLaw(stats.Mixture(parts, weights=[1 - 1e-12, 1e-12]))
    assert law.survival(1e6) == pytest.approx(1e-12, rel=1e-9, abs=0)
    assert law.mean == pytest.approx(1 + 1e-3 * math.exp(5e-7), rel=1e-10)
    assert vl.ScipyLaw(Spiked(a=0)).mean == pytest.approx(0.9 + 0.73, rel=1e-8)


@pytest.mark.parametrize(
    ("distribution", "twin"),
    [
        (stats.lomax(2.5), vl.PowerLaw(3.5, mean=3)),
        (stats.lomax(1.9), vl.PowerLaw(2.9, mean=3)),
        (stats.lomax(2.01), vl.PowerLaw(3.01, mean=3)),
        (stats.weibull_min(0.5), vl.Weibull(0.5, mean=3)),
        (stats.lognorm(1.5), vl.LogNormal(1.5, mean=3)),
    ],
)
def test_its_functions_are_those_of_the_same_built_in_law(distribution, twin):
    law = vl.ScipyLaw(distribution, mean=3)
    times = np.r_[-1, np.geomspace(1e-30, 1e200, 500)]
    for name in ("pdf", "survival", "equilibrium_survival"):
        with np.errstate(over="ignore"):
            expected = getattr(twin, name)(times)
        np.testing.assert_allclose(getattr(law, name)(times), expected, rtol=1e-8, atol=1e-200)
        assert isinstance(getattr(law, name)(1.0), float)
    assert (law.tail, law.variance) == pytest.approx((twin.tail, twin.variance), rel=1e-9)
    assert vl.theory.slowdown(vl.ring(20), law) == pytest.approx(
        vl.theory.slowdown(vl.ring(20), twin), rel=1e-6
    )


def test_the_memory_of_a_law_with_kinks():
    """For intervals that are uniform from 1/2 to 3/2, the transform of the density is known."""
    s = np.array([0.1, 1, 10])
    transform = np.exp(-s / 2) * -np.expm1(-s) / s
    expected = transform / (1 - transform) - 1 / s
    np.testing.assert_allclose(vl.theory.excess_events(stats.uniform(1, 2), s), expected, 1e-8)


@pytest.mark.parametrize(
    ("distribution", "tail"),
    [
        (stats.invgamma(2), 2),
        (stats.burr12(0.7, 7), 4.9),
        (Logistic(a=0)(3), 3),
        (stats.Mixture([LOGNORMAL(s=2), LOMAX(c=2.5)], weights=[1 - 1e-9, 1e-9]), 2.5),
        (stats.lognorm(5), math.inf),
        (stats.weibull_min(0.1), math.inf),
        (stats.truncpareto(0.5, 1e9), math.inf),
    ],
)
def test_it_finds_its_tail(distribution, tail):
    assert vl.ScipyLaw(distribution).tail == tail


def test_a_tail_that_is_no_plain_power_must_be_given():
    power_times_logarithm = stats.exp(GAMMA(a=2) / 3)
    with pytest.raises(ValueError, match="tail=b"):
        vl.ScipyLaw(power_times_logarithm)
    law = vl.ScipyLaw(power_times_logarithm, tail=3)
    assert vl.tails.tail_bound(vl.ring(5), law).bound == 4
    assert law.mean == pytest.approx(9 / 4)


def test_the_tail_decides_what_is_known_of_the_mean():
    with pytest.warns(vl.InfiniteMeanWarning):
        vl.simulate(vl.ring(6), stats.lomax(1.5), engine="dual", runs=1, seed=1)
    found = vl.mean_time(vl.ring(6), stats.lomax(1.75, scale=0.75), 0.05, seed=1)
    twin = vl.mean_time(vl.ring(6), vl.PowerLaw(2.75), 0.05, seed=2)
    assert found.method == "blocked" and found.high < math.inf
    assert abs(found.value - twin.value) < 4 * math.hypot(found.error, twin.error)


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        (stats.norm(100), ValueError, "can be negative"),
        (stats.lomax(1), ValueError, "mean is infinite"),
        (stats.levy, ValueError, "mean is infinite"),
        (stats.lomax(1.01), ValueError, "overflow"),
        (stats.gamma(0.01), ValueError, "underflow"),
        (stats.gamma(-1), ValueError, "not valid"),
        (stats.gamma([1, 2]), ValueError, "single numbers"),
        (Short(a=0), ValueError, "integrates to 0.9"),
        (stats.gamma, TypeError, "lacks its parameters"),
        (stats.Normal, TypeError, "is a class"),
        (stats.poisson(3), TypeError, "discrete.*Empirical"),
        (stats.multivariate_normal(), TypeError, "of one variable"),
        ("fisk", TypeError, "must be a law.*SciPy"),
    ],
)
def test_refusals(given, error, words):
    with pytest.raises(error, match=words):
        vl.simulate(vl.ring(5), given)


def test_what_needs_a_hazard_is_refused():
    with pytest.raises(ValueError, match="bounded hazard"):
        vl.simulate(vl.ring(6), stats.fisk(3), engine="thinning")
    with pytest.raises(ValueError, match="needs a hazard"):
        vl.simulate(vl.ring(6), stats.fisk(3), rule="voter", reset="change")


def test_laws_compare_by_value_and_have_short_names():
    law = vl.ScipyLaw(stats.fisk(3), mean=1)
    assert {law: 1}[parse_law("scipy:fisk,3")] and law == vl.ScipyLaw(stats.fisk(c=3.0), mean=1)
    others = [vl.as_law(stats.fisk(3)), vl.ScipyLaw(stats.fisk(3), 1, tail=4), vl.PowerLaw(3)]
    assert law not in others and vl.as_law(law) is law
    assert (repr(law), in_words(law)) == ("ScipyLaw(fisk(3), mean=1)", "fisk(3)")
    assert in_words(stats.uniform(1, 2)) == "uniform(loc=1, scale=2), mean = 2"

    make = "vl.as_law(stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=5, b=6)]))"
    program = f"import voterlib as vl; from scipy import stats; print({make})"
    env = os.environ | {"PYTHONHASHSEED": "123"}
    printed = subprocess.check_output([sys.executable, "-c", program], env=env, text=True)
    assert printed.strip() == repr(eval(make)) and len(printed) < 40


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("scipy:fisk", "scipy:fisk,C"),
        ("scipy:poisson,3", "no continuous"),
        ("scipy:fisk,x", "read"),
    ],
)
def test_bad_text(text, words):
    with pytest.raises(ValueError, match=words):
        parse_law(text)


def test_the_store_tells_apart_what_has_one_name_and_resumes_the_rest(tmp_path):
    options = {"engine": "active", "seed": 1, "store": tmp_path}
    laws = [vl.ScipyLaw(Logistic(a=0)(3), mean=1), vl.ScipyLaw(stats.lomax(3), mean=1)]
    laws[1].name = laws[0].name
    first, other = (vl.simulate(vl.ring(6), law, runs=5, **options) for law in laws)
    assert not np.array_equal(first.time, other.time)
    more = vl.simulate(vl.ring(6), vl.ScipyLaw(Logistic(a=0)(3), mean=1), runs=8, **options)
    assert np.array_equal(more.time[:5], first.time)
    assert sorted(len(entry.load()) for entry in vl.Store(tmp_path).entries()) == [5, 8]


def test_a_new_law_compiles_nothing():
    options = {"graph": vl.ring(6), "engine": "active", "runs": 5, "seed": 1}
    vl.simulate(law=stats.fisk(3), **options)
    compiled = len(active.run.signatures)
    vl.simulate(law=Logistic(a=0)(4), **options)
    assert len(active.run.signatures) == compiled


def test_every_entry_point_takes_a_distribution(tmp_path, capsys):
    graph, distribution = vl.ring(6), stats.fisk(4, scale=60)
    law = vl.ScipyLaw(distribution)
    for call in (
        lambda law: vl.trajectory(graph, law, seed=1).time,
        lambda law: vl.sojourns(graph, law, runs=3, seed=1).sojourn,
        lambda law: vl.curves(graph, law, [100], engine="active", runs=20, seed=1).interfaces,
        lambda law: vl.slowdown(graph, law, 0.2, engine="dual", seed=1).value,
        lambda law: vl.sweep(graph, law, 0.2, engine="dual", seed=1)[["law", "slowdown"]],
        lambda law: vl.tails.tail_bound(graph, law).bound,
        lambda law: vl.theory.one_link(graph, law),
    ):
        assert np.array_equal(call(distribution), call(law))
    (tmp_path / "links.txt").write_text("0 1\n1 2\n2 0\n")
    flags = ["--law=scipy:fisk,3", "--runs=20", "--seed=1", "--engine=dual"]
    assert cli.main(["simulate", str(tmp_path / "links.txt"), *flags]) == 0
    assert "ScipyLaw(fisk(3), mean=1)" in capsys.readouterr().out


@pytest.mark.parametrize("engine", ["direct", "active", "dual"])
@pytest.mark.parametrize(
    ("graph", "rule", "distribution", "mean", "error"),
    [
        (vl.ring(10), "link", stats.fisk(4), 7.3661, 0.01),
        (nx.petersen_graph(), "voter", stats.burr12(0.7, 7), 1.2732, 0.0017),
        (vl.ring(10), "link", stats.pareto(3.5), 8.5496, 0.012),
        (nx.petersen_graph(), "link", stats.uniform(0, 2), 3.4232, 0.0042),
        (vl.ring(40), "link", stats.lognorm(1.2), 532.25, 3),
    ],
)
def test_means_of_an_independent_simulator(graph, rule, distribution, mean, error, engine):
    count = 2000 if mean > 100 else 40_000
    time = vl.simulate(graph, distribution, rule=rule, engine=engine, runs=count, seed=1).time
    assert abs(time.mean() - mean) < 4 * math.hypot(error, time.std() / math.sqrt(count))
