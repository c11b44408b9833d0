import numpy as np
import pytest
from scipy import integrate

import voterlib as vl
from voterlib import theory
from voterlib.theory import exact

LAWS = [vl.Exponential(2.5), vl.PowerLaw(3.5), vl.PowerLaw(4.2, mean=0.3)]


def area(function):
    return integrate.quad(function, 0, np.inf)[0]


@pytest.mark.parametrize("law", LAWS, ids=repr)
@pytest.mark.parametrize("case", ["a", "b"])
def test_sojourn_is_the_rest_of_the_running_interval(law, case):
    pdf, survival = law.pdf, law.survival
    if case == "a":
        pdf, survival = law.equilibrium_pdf, law.equilibrium_survival
    s, ages = np.array([[0], [0.4], [9]]), np.array([0, 1.2, 7])
    assert theory.sojourn_density(law, s, ages, case) == pytest.approx(
        pdf(s + ages) / survival(ages)
    )
    means = [area(lambda s, age=age: survival(s + age) / survival(age)) for age in ages]
    assert theory.sojourn_mean(law, ages, case) == pytest.approx(means)


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_extremal_interval_and_least_wait(law):
    links = np.array([2, 3, 40])
    silent = law.equilibrium_survival
    assert 1 - silent(theory.extremal_interval(law, links)) == pytest.approx(1 / links)
    least = [area(lambda t, e=e: silent(t) ** e) for e in links]
    assert theory.least_wait(law, links) == pytest.approx(least)
    assert theory.extremal_interval(law, 1e15) * 1e15 == pytest.approx(law.mean)


def test_divergences_are_infinite():
    for alpha in 2.5, 3:
        assert theory.sojourn_mean(vl.PowerLaw(alpha), [0, 1], "a").tolist() == [np.inf] * 2
    assert theory.sojourn_mean(vl.PowerLaw(2.5), 1, "b") == 3
    assert theory.least_wait(vl.PowerLaw(2.5), [1, 2, 3]).tolist() == [np.inf, np.inf, 1]
    assert theory.least_wait(vl.PowerLaw(2.2), 5) == np.inf  # 5 * (2.2 - 2) rounds above 1
    assert all(theory.extremal_interval(law, 1) == np.inf for law in LAWS)


@pytest.mark.parametrize("n", [2, 3, 7])
def test_the_chain_equals_the_solve_over_all_states(n):
    def sweeps(initial):
        return exact.mean_time(vl.complete(n), vl.Exponential(), initial=initial) * (n - 1) / 2

    for share in 0.0, 0.3, 0.5, 1.0:
        assert theory.complete_chain_sweeps(n, share) == pytest.approx(sweeps(share))
    for ones in range(n + 1):
        assert theory.complete_chain_sweeps(n, ones) == pytest.approx(sweeps(np.arange(n) < ones))


def test_the_chain_tends_to_eq_22():
    sizes = np.array([10, 100, 1000, 100_000])
    for share in 0.2, 0.5:
        ratio = theory.complete_chain_sweeps(sizes, share) / theory.complete_graph_sweeps(
            sizes, share
        )
        assert np.all((1 - 4 / sizes < ratio) & (ratio < 1))
    assert theory.complete_graph_sweeps(10, [0, 0.5, 1]) == pytest.approx([0, 10 * np.log(2), 0])


def test_flips_and_the_ring():
    assert theory.mean_flips([10, 20], 3).tolist() == [21, 51]
    assert theory.mean_flips(10, 0.3) == pytest.approx(10 * 9 * 0.3 * 0.7)
    assert (theory.mean_flips(10, 1), theory.mean_flips(10, 1.0)) == (9, 0)
    solved = [
        exact.mean_time(vl.ring(7), vl.Exponential(), initial=np.arange(7) < k) for k in range(8)
    ]
    assert theory.ring_domain_time(7, range(8)) == pytest.approx(solved)


@pytest.mark.parametrize(
    ("function", "arguments", "error", "words"),
    [
        (theory.sojourn_mean, (vl.Weibull(2), [1, 99], "b"), ValueError, "a silence of 99 is zero"),
        (theory.least_wait, (vl.Ageing(1), 2), ValueError, "no mean interval"),
        (theory.extremal_interval, ("power", 2), TypeError, "law must be"),
        (theory.sojourn_mean, (LAWS[0], 1, "c"), ValueError, "case"),
        (theory.sojourn_mean, (LAWS[0], [1, -1], "a"), ValueError, "age"),
        (theory.sojourn_density, (LAWS[1], np.nan, 1, "b"), ValueError, "s must"),
        (theory.extremal_interval, (LAWS[1], 0), ValueError, "links"),
        (theory.complete_graph_sweeps, (10, 1.5), ValueError, "m0"),
        (theory.complete_graph_sweeps, ("10",), TypeError, "n must"),
        (theory.complete_chain_sweeps, (10.5,), ValueError, "whole"),
        (theory.complete_chain_sweeps, (10, 11), ValueError, "initial"),
        (theory.mean_flips, (10, 3.0), ValueError, "initial"),
        (theory.mean_flips, (10, True), TypeError, "initial"),
        (theory.ring_domain_time, (5, 6), ValueError, "at most n"),
    ],
)
def test_refusals(function, arguments, error, words):
    with pytest.raises(error, match=words):
        function(*arguments)
