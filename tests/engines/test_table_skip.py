"""The skip by the renewal density, against closed forms and against playing every event."""

import numba
import numpy as np
import pytest
from scipy import stats

import voterlib as vl
from voterlib.engines import TABLES_VERSION, clocks, random
from voterlib.engines.table_clock import TableClock
from voterlib.inputs.model import Model
from voterlib.inputs.renewal_density import renewal_table
from voterlib.running import encoding, skipping
from voterlib.running.job import Job

COUNT = 300_000


@numba.njit
def woken(law, rng, gap):
    random.restart(rng, 0)
    out = np.empty((2, COUNT))
    for i in range(COUNT):
        out[0, i], out[1, i] = clocks.wake(law, rng, gap)
    return out


def job_of(law, engine):
    return Job.of(Model.checked(vl.ring(5), law, "link", 0.5, None, None), engine, 1)


def agree(a, b):
    return stats.ks_2samp(a.round(9), b.round(9), method="asymp").pvalue > 1e-4


@pytest.mark.parametrize("shape", [0.2, 3, 30])
def test_the_renewal_density_of_a_gamma_law_is_its_series(shape):
    table, t = renewal_table(vl.ScipyLaw(stats.gamma(shape))._integrals), np.geomspace(2, 100, 200)
    series = stats.gamma.pdf(t[:, None], shape * np.arange(1, 1500), scale=1 / shape).sum(axis=1)
    assert np.abs(table.at(-1 / t) - series).max() < 1e-8 and 0 < table.error < 1e-7
    least, greatest = table.bounds()
    assert least < series.min() and series.max() < greatest


def test_the_renewal_density_of_a_law_with_a_jump():
    """For intervals that are uniform from 0 to 2, u solves u'(t) = (u(t) - u(t - 2)) / 2."""
    table, t = renewal_table(vl.ScipyLaw(stats.uniform(0, 2))._integrals), np.linspace(2, 4, 100)
    expected = (np.exp(t / 2) - t / 2 * np.exp(t / 2 - 1)) / 2
    np.testing.assert_allclose(table.at(-1 / t), expected, atol=1e-8)


@pytest.mark.parametrize(
    "law",
    [
        vl.LogNormal(2.5),
        stats.lomax(1.2),
        stats.pareto(1.5),
        stats.uniform(1, 0.5),
        vl.Ageing(1, 1, 0.01),
    ],
    ids=["log-normal", "heavy", "shifted", "regular", "floored"],
)
@pytest.mark.parametrize("gap", [12.5, 40.0])
def test_a_skipped_sleep_equals_a_played_one(law, gap):
    clock = job_of(law, "active").timing
    assert clock.skip < gap
    skipped = woken(clock, encoding.stream(1), gap)
    played = woken(clock._replace(skip=np.inf), encoding.stream(2), gap)
    assert agree(skipped[0], played[0]) and agree(skipped[1], played[1])
    assert agree(skipped.sum(axis=0), played.sum(axis=0))  # which tests the two together
    if gap < 20:  # the control: the clock has not yet forgotten its event
        clocks.fill(clock, encoding.stream(3), True, in_equilibrium := np.empty(COUNT))
        assert not agree(in_equilibrium, played[1])


def test_a_law_whose_renewal_density_is_out_of_reach_plays_its_events():
    assert job_of(stats.gamma(5000), "active").timing.skip == np.inf
    assert type(job_of(vl.Gamma(0.01), "dual").timing) is clocks.built_in_clocks()["Gamma"]


def test_only_the_engines_that_sleep_use_tables_and_the_store_is_told():
    for engine in ("direct", "thinning", "active", "dual"):
        job, sleeps = job_of(vl.LogNormal(2.5), engine), engine in skipping.SLEEPING_ENGINES
        assert isinstance(job.timing, TableClock) == sleeps
        assert job.law_code == (f"tables {TABLES_VERSION}" if sleeps else "")
    assert job_of(stats.lomax(1.2), "direct").timing.skip == np.inf
    for law in (vl.PowerLaw(3.5), vl.PowerLawCutoff(1.5, 100), vl.Empirical([1, 2])):
        assert job_of(law, "active").law_code == ""
