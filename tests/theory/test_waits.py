"""The paper's general formulas for the waits, under laws for which it has no closed form."""

import numpy as np
import pytest
from scipy import stats

import voterlib as vl
from voterlib import theory

AGES, LINKS = np.array([0, 0.3, 2, 7]), np.array([1, 2, 3, 40, 10_000])
LAWS = [vl.Weibull(0.5, 3), vl.Gamma(0.2), vl.Gamma(3), vl.LogNormal(1.5), vl.Inertia(0.1)]


def twins(alpha):
    """One law twice: with closed forms, and as a class that has none."""
    return vl.PowerLaw(alpha, 2), vl.Ageing(alpha - 1, 2 * (alpha - 2))


@pytest.mark.parametrize("alpha", [2.2, 2.5, 2.51, 3, 3.01, 3.5, 12])
def test_they_give_the_closed_forms_and_their_infinities(alpha):
    closed, general = twins(alpha)
    calls = [(theory.extremal_interval, [LINKS]), (theory.least_wait, [LINKS])]
    for case in "ab":
        calls.append((theory.sojourn_mean, [AGES, case]))
        calls.append((theory.sojourn_density, [AGES[:, None], AGES, case]))
    for formula, arguments in calls:
        expected = formula(closed, *arguments)
        np.testing.assert_allclose(formula(general, *arguments), expected, rtol=1e-9)


@pytest.mark.parametrize("case", "ab")
@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_the_density_has_the_mass_one_and_that_mean(law, case):
    s, step = np.exp(np.arange(-30, 20, 2.0**-12)), 2.0**-12
    chances = theory.sojourn_density(law, s, 1.5, case) * s * step
    assert chances.sum() == pytest.approx(1, rel=1e-7)
    assert chances @ s == pytest.approx(theory.sojourn_mean(law, 1.5, case), rel=1e-7)


@pytest.mark.parametrize("law", [*LAWS, vl.Empirical([1, 2, 9])], ids=repr)
def test_the_first_of_many_clocks_agrees_with_draws(law):
    """Within four standard errors."""
    waits = law.sample(30_000, seed=1, equilibrium=True)
    first = vl.statistics.sample_mean(waits.reshape(-1, 3).min(axis=1))
    assert theory.least_wait(law, 3) == pytest.approx(first.value, abs=4 * first.error)
    share = vl.statistics.sample_mean(waits < theory.extremal_interval(law, 3))
    assert share.value == pytest.approx(1 / 3, abs=4 * share.error)
    from_an_instant = (law.variance + law.mean**2) / (2 * law.mean)
    assert theory.least_wait(law, 1) == pytest.approx(from_an_instant, rel=1e-6)


def test_a_scipy_distribution_is_taken_as_it_is():
    for formula, arguments in (theory.least_wait, [LINKS]), (theory.sojourn_mean, [AGES, "a"]):
        expected = formula(vl.PowerLaw(3.5), *arguments)
        np.testing.assert_allclose(formula(stats.lomax(2.5, scale=1.5), *arguments), expected, 1e-7)


def test_a_number_gives_a_number():
    law = vl.Weibull(0.5)
    found = [theory.sojourn_mean(law, 1, case) for case in "ab"]
    found += [theory.least_wait(law, 2), theory.extremal_interval(law, 2)]
    assert all(isinstance(value, float) for value in found)


def test_a_changed_subclass_does_not_get_its_parents_formulas():
    class Doubled(vl.Exponential):
        def _equilibrium_survival(self, t):
            return np.exp(-t / 2)

    assert theory.least_wait(Doubled(), 4) == pytest.approx(0.5)
