"""A change of the unit of time changes nothing else, for every keyword that holds a time or a rate.

The unit changes by a power of two, which rounds nothing. The runs are therefore the same runs.
"""

import numpy as np
import pytest

import voterlib as vl

RING = vl.Graph(8, vl.ring(8).edges, attributes={"w": np.arange(1.0, 9)})
# Each gives the same law with all its times multiplied by u.
LAWS = {
    "exponential": lambda u: vl.Exponential(3 * u),
    "power": lambda u: vl.PowerLaw(3.5, 3 * u),
    "weibull": lambda u: vl.Weibull(0.5, 3 * u),
    "gamma": lambda u: vl.Gamma(0.5, 3 * u),
    "lognormal": lambda u: vl.LogNormal(1, 3 * u),
    "cutoff": lambda u: vl.PowerLawCutoff(1.5, 30 * u, 3 * u),
    "empirical": lambda u: vl.Empirical(np.array([1, 2, 7]) * u),
    "empirical, rescaled": lambda u: vl.Empirical([1, 2, 7], mean=3 * u),
    "ageing with a floor": lambda u: vl.Ageing(1.5, 2 * u, 0.1 / u),
    "ageing": lambda u: vl.Ageing(2.5, 2 * u),
}
MEANLESS = {"ageing with no mean": lambda u: vl.Ageing(0.8, 2 * u)}


def assert_scales(measure):
    """`measure(u)` gives its results in the unit u."""
    np.testing.assert_allclose(measure(8), measure(1), rtol=1e-9)


@pytest.mark.parametrize("name", LAWS)
def test_the_laws_and_max_time(name):
    def measure(u):
        runs = vl.simulate(RING, LAWS[name](u), max_time=20 * u, engine="active", runs=200, seed=1)
        assert 0 < runs.censored.sum() < 200
        return runs.time / u, runs.sweeps, runs.winner

    assert_scales(measure)


@pytest.mark.parametrize("name", ["power", *MEANLESS])
def test_noise_and_the_times_of_curves(name):
    def measure(u):
        options = {"noise": 0.02 / u, "ages": "zero", "weight": "w", "runs": 200, "seed": 2}
        found = vl.curves(RING, (LAWS | MEANLESS)[name](u), np.array([1, 5, 40]) * u, **options)
        return found.assign(time=found.time / u).to_numpy()

    assert_scales(measure)


def test_a_trajectory_with_noise():
    def measure(u):
        path = vl.trajectory(RING, LAWS["power"](u), noise=0.1 / u, max_time=50 * u, seed=3)
        return np.r_[path.time / u, path.sweeps, path.end / u, path.opinions_at(20 * u)]

    assert_scales(measure)


def test_sojourns():
    def measure(u):
        found = vl.sojourns(RING, LAWS["power"](u), max_time=30 * u, runs=20, seed=4)
        return found[["time", "age", "sojourn"]].to_numpy() / u

    assert_scales(measure)


@pytest.mark.parametrize("name", ["exponential", "power"])
@pytest.mark.parametrize("method", ["controls", "dual"])
def test_means_and_their_intervals(name, method):
    def measure(u):
        options = {"method": method, "max_time": 1e6 * u, "seed": 5}
        mean = vl.mean_time(RING, LAWS[name](u), 0.1, **options)
        ratio = vl.slowdown(RING, LAWS[name](u), 0.1, **options)
        return mean.low / u, mean.high / u, mean.runs, ratio.low, ratio.high

    assert_scales(measure)


def test_a_replay():
    def measure(u):
        contacts = vl.Contacts(np.arange(40) ** 2 * u, np.tile(RING.edges, (5, 1)))
        runs = vl.replay(contacts, max_time=4000 * u, runs=200, seed=6)
        assert 0 < runs.censored.sum() < 200
        return runs.time / u, runs.sweeps

    assert_scales(measure)


@pytest.mark.parametrize("u", [2.0**-330, 2.0**330])
def test_intervals_hold_at_the_ends_of_the_range_of_means(u):
    def measure(u):
        mean = vl.mean_time(RING, LAWS["power"](u), 0.1, method="controls", seed=5)
        return mean.low / u, mean.high / u

    np.testing.assert_allclose(measure(u), measure(1), rtol=1e-6)


@pytest.mark.parametrize("u", [1e-200, 1e200])
def test_times_whose_squares_do_not_fit_in_a_float_are_refused(u):
    refused = {"expected_exception": ValueError, "match": "use another unit of time"}
    for law in (LAWS | MEANLESS).values():
        with pytest.raises(**refused):
            vl.simulate(RING, law(u))
    weighted = vl.Graph(8, RING.edges, attributes={"w": np.full(8, u)})
    with pytest.raises(**refused):
        vl.mean_time(weighted, vl.Exponential(), weight="w")
    with pytest.raises(**refused):
        vl.replay(vl.Contacts(np.arange(8) * u, RING.edges))
