import numpy as np
import pytest
from scipy import integrate, stats

import voterlib as vl
from voterlib.engines import clocks
from voterlib.inputs.laws import parse_law
from voterlib.running import encoding

LAWS = [
    vl.Exponential(2),
    vl.PowerLaw(2.1),
    vl.PowerLaw(2.5),
    vl.PowerLaw(3.5, mean=0.3),
    vl.Weibull(0.5, mean=2),
    vl.Weibull(3),
    vl.Gamma(0.3),
    vl.Gamma(4, mean=5),
    vl.LogNormal(1.5, mean=3),
    vl.PowerLawCutoff(1.5, 200, mean=2),
    vl.PowerLawCutoff(2, 50),
    vl.PowerLawCutoff(4, 1.5),
    vl.Inertia(0.1),
    vl.Inertia(2, 0.99),
    vl.Ageing(1, 2, 0.05),
    vl.Ageing(1.5, 0.5, 0.1),
    vl.Ageing(3.5, 2),
    vl.ScipyLaw(stats.fisk(4), mean=2),
]


def by_engine(law, size, seed, equilibrium=False):
    clocks.fill(encoding.clock(law), encoding.stream(seed), equilibrium, draws := np.empty(size))
    return draws * law.mean


both_samplers = pytest.mark.parametrize("sample", [vl.Law.sample, by_engine])


@both_samplers
@pytest.mark.parametrize("law", LAWS, ids=str)
@pytest.mark.parametrize("equilibrium", [False, True])
def test_samples_follow_the_law_far_into_the_tail(law, equilibrium, sample):
    count = 20_000 if isinstance(law, vl.PowerLawCutoff) and equilibrium else 1_000_000
    if isinstance(law, vl.Inertia | vl.Ageing) and sample is not by_engine:
        count = 20_000  # by bisection
    survival = law.equilibrium_survival if equilibrium else law.survival
    draws = np.sort(sample(law, count, seed=1, equilibrium=equilibrium))
    ranks = np.unique(np.r_[np.arange(1, 50) * count // 50, count - 10, count - 100, count - 1000])
    # The survival function at the r-th smallest of n draws follows a beta law.
    levels = stats.beta.cdf(survival(draws[ranks - 1]), count + 1 - ranks, ranks)
    assert np.minimum(levels, 1 - levels).min() > 1e-6


@pytest.mark.parametrize("law", LAWS, ids=str)
def test_the_functions_of_a_law_agree(law):
    a, b = 0.2, 3.0
    assert law.equilibrium_survival(0) == pytest.approx(1)
    assert integrate.quad(law.pdf, a, b)[0] == pytest.approx(law.survival(a) - law.survival(b))
    past_a, past_b = law.equilibrium_survival([a, b])
    assert integrate.quad(law.survival, a, b)[0] / law.mean == pytest.approx(past_a - past_b)
    assert (law.pdf(-1), law.equilibrium_pdf(-1)) == (0, 0)
    assert isinstance(law.pdf(a), float) and isinstance(law.equilibrium_pdf(a), float)
    if law.variance < np.inf:
        moment = integrate.quad(lambda t: 2 * t * law.survival(t), 0, np.inf)[0]
        assert law.variance == pytest.approx(moment - law.mean**2, rel=1e-5)


@both_samplers
def test_empirical_law_is_length_biased_at_the_start(sample):
    law = vl.Empirical([1, 3])
    assert (law.mean, law.variance) == (2, 1)
    np.testing.assert_allclose(law.equilibrium_survival([0, 1, 2, 3]), [1, 0.5, 0.25, 0])
    waits = sample(law, 50_000, seed=2, equilibrium=True)
    assert stats.kstest(waits, lambda t: 1 - law.equilibrium_survival(t)).pvalue > 1e-4
    assert set(sample(vl.Empirical([1, 3], mean=4), 100, seed=2)) == {2, 6}


def test_cutoff_law_tends_to_the_papers():
    assert vl.PowerLawCutoff(3.5, 1e9).scale == pytest.approx(1.5)
    assert vl.PowerLawCutoff.from_scale(1.4, 300, 0.2).scale == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: vl.PowerLaw(2), ValueError, "above 2"),
        (lambda: vl.PowerLaw(np.nan), ValueError, "NaN"),
        (lambda: vl.PowerLaw(np.inf), ValueError, "finite"),
        (lambda: vl.PowerLaw("3"), TypeError, "alpha"),
        (lambda: vl.Weibull(0), ValueError, "shape"),
        (lambda: vl.Exponential(mean=-1), ValueError, "mean"),
        (lambda: vl.PowerLawCutoff(1.5, 0.5), ValueError, "cutoff"),
        (lambda: vl.PowerLawCutoff(1, 5), ValueError, "above 1"),
        (lambda: vl.Empirical([]), ValueError, "positive"),
        (lambda: vl.Empirical([1, -1]), ValueError, "negative"),
        (lambda: vl.Empirical([1, np.nan]), ValueError, "NaN"),
        (lambda: parse_law("power"), ValueError, "power:ALPHA"),
        (lambda: parse_law("power:x"), ValueError, "power:ALPHA"),
        (lambda: parse_law("pareto:3"), ValueError, "weibull"),
    ],
)
def test_refusals(make, error, words):
    with pytest.raises(error, match=words):
        make()


def test_parse_law():
    assert parse_law("exponential") == vl.Exponential()
    assert parse_law("Power:3.5") == vl.PowerLaw(3.5)
    assert parse_law("cutoff:1.5,100,2") == vl.PowerLawCutoff(1.5, 100, mean=2)
