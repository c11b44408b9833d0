import warnings

import numpy as np
import pytest
from scipy import integrate, stats

import voterlib as vl
from voterlib.inputs.laws import NAMES
from voterlib.results.interval_fits import burstiness, fit_laws, survival_curves

# Name: the true parameters, and a sampler that does not use the library.
TRUTH = {
    "exponential": ({"mean": 6}, lambda rng, n: rng.exponential(6, n)),
    "power": ({"alpha": 2.5, "scale": 4}, lambda rng, n: 4 * rng.pareto(1.5, n)),
    "weibull": ({"shape": 0.6, "scale": 5}, lambda rng, n: 5 * rng.weibull(0.6, n)),
    "gamma": ({"shape": 0.5, "scale": 14}, lambda rng, n: rng.gamma(0.5, 14, n)),
    "lognormal": ({"sigma": 1.4, "scale": 3}, lambda rng, n: 3 * rng.lognormal(0, 1.4, n)),
    "cutoff": (
        {"alpha": 1.6, "scale": 1, "cutoff": 25},
        lambda rng, n: np.minimum(rng.pareto(0.6, n), rng.exponential(25, n)),
    ),
}


def record(sampler, seed, links=1500, window=40, step=1.0):
    """A star whose links are watched for a short window, well after their clocks began."""
    times = np.cumsum(sampler(np.random.default_rng(seed), (links, 120)), axis=1) - 20
    assert times[:, -1].min() > window
    seen = (times >= 0) & (times < window)
    leaves = np.nonzero(seen)[0] + 1
    stamps = np.floor(times[seen] / step) * step if step else times[seen]
    return vl.Contacts(stamps, np.column_stack([0 * leaves, leaves]))


def pair(times):
    return vl.Contacts(times, [(0, 1)] * len(times))


def errors_from(truth, estimates):
    """The distance of the mean estimate from the truth, in standard errors."""
    return np.abs(np.mean(estimates, axis=0) - truth) / stats.sem(estimates, axis=0)


def estimates(name, records):
    return [list(fit_laws(r, laws=[name]).parameters[0].values()) for r in records]


@pytest.mark.parametrize("name", TRUTH)
def test_fit_finds_the_truth_despite_rounding_and_a_short_window(name):
    truth, sampler = TRUTH[name]
    found = estimates(name, [record(sampler, seed) for seed in range(12)])
    assert errors_from(list(truth.values()), found).max() < 4


def test_those_records_bias_a_plain_fit():
    gaps = [record(TRUTH["weibull"][1], seed).intervals() for seed in range(6)]
    plain = [stats.weibull_min.fit(g[g > 0], floc=0)[0] for g in gaps]
    assert errors_from(0.6, plain) > 20
    means = [record(TRUTH["exponential"][1], seed).intervals().mean() for seed in range(6)]
    assert errors_from(6, means) > 20


@pytest.mark.parametrize("step", [0, 0.1, 5])
def test_any_resolution(step):
    found = estimates("weibull", [record(TRUTH["weibull"][1], i, step=step) for i in range(12)])
    assert errors_from([0.6, 5], found).max() < 4


def test_merged_conversations_are_not_mistaken_for_a_dead_time():
    # Poisson gaps have no memory, so dropping the one-step gaps leaves the same law above them.
    def without_single_steps(seed):
        steps = np.diff(np.floor(np.cumsum(np.random.default_rng(seed).exponential(3, 4000))))
        return pair(np.cumsum(steps[steps > 1]))

    records = [without_single_steps(seed) for seed in range(12)]
    found = [fit_laws(r, laws="exponential", resolution=1).parameters[0]["mean"] for r in records]
    assert errors_from(3, found) < 4
    steps = np.random.default_rng(1).geometric(1 / 60, 4000)
    talks = vl.Contacts(np.cumsum(steps[steps > 30]), [(0, 1)] * (steps > 30).sum(), gap=30)
    mean = fit_laws(talks, laws="exponential", resolution=1).parameters[0]["mean"]
    assert mean == pytest.approx(60, abs=4 * 60 / np.sqrt(talks.n_contacts))
    merged = record(TRUTH["exponential"][1], 0).conversations()
    assert fit_laws(merged).equals(fit_laws(merged, resolution=1))


@pytest.mark.parametrize("name", TRUTH)
def test_the_fitted_law_has_the_reported_likelihood(name):
    contacts = record(TRUTH[name][1], 1, links=150)
    row = fit_laws(contacts, laws=[name]).iloc[0]
    assert isinstance(row.fitted, NAMES[name])
    reach = np.array([integrate.quad(row.fitted.survival, k, k + 1)[0] for k in range(41)])
    reach /= reach[0]  # reach[k] is the chance that a recorded gap exceeds k
    expected = 0.0
    for link in range(contacts.n_links):
        stamps = np.unique(contacts.times[contacts.link == link]).astype(int)
        gaps = np.diff(stamps)
        expected += np.log(reach[gaps - 1] - reach[gaps]).sum() + np.log(reach[39 - stamps[-1]])
    assert row.log_likelihood == pytest.approx(expected, rel=1e-6)
    assert row.aic == pytest.approx(2 * len(row.parameters) - 2 * expected, rel=1e-6)


@pytest.mark.parametrize("name", ["power", "gamma", "lognormal"])
def test_the_true_law_is_among_the_best(name):
    table = fit_laws(record(TRUTH[name][1], 2, links=6000)).set_index("law")
    assert sorted(table.index) == sorted(NAMES)
    assert table.delta_aic.is_monotonic_increasing and table.delta_aic.iloc[0] == 0
    # A rival with one more parameter gains a chi-squared amount, less 2.
    assert table.delta_aic[name] < stats.chi2.isf(1e-4, 1) - 2
    assert table.delta_aic["exponential"] > 100
    assert table.log_likelihood["cutoff"] > table.log_likelihood["power"] - 1e-3


def test_an_exponent_below_two_is_reported_but_gives_no_law():
    row = fit_laws(record(lambda rng, n: 2 * rng.pareto(0.5, n), 3), laws=["power"]).iloc[0]
    assert row.fitted is None and 1 < row.parameters["alpha"] < 2
    assert "mean interval is infinite" in row.note


def test_boundaries_are_named():
    table = fit_laws(record(lambda rng, n: rng.gamma(4, 2, n), 4)).set_index("law")
    assert "ever larger alpha" in table.note["power"]
    assert "boundary" in table.note["cutoff"]
    assert table.index[0] == "gamma" and table.note["gamma"] == ""


def test_repeated_rows_and_the_time_unit_change_nothing():
    contacts = record(TRUTH["weibull"][1], 5)
    pairs = contacts.graph.edges[contacts.link]
    other = vl.Contacts(1.6e9 + 20 * np.tile(contacts.times, 2), np.tile(pairs, (2, 1)))
    one, two = (fit_laws(c, laws=["weibull"]).iloc[0] for c in (contacts, other))
    assert two.log_likelihood == pytest.approx(one.log_likelihood, abs=1e-4)
    assert two.fitted.mean == pytest.approx(20 * one.fitted.mean, rel=1e-3)


def test_survival_curves_allow_for_the_window():
    records = [record(TRUTH["exponential"][1], seed) for seed in range(12)]
    curves = [survival_curves(r, fit_laws(r, laws=["exponential"])) for r in records]
    for gap in 2, 10, 25:
        assert errors_from(np.exp(-(gap - 1) / 6), [c.loc[gap] for c in curves]).max() < 4


def test_burstiness():
    assert burstiness([3, 3, 3]) == -1
    assert burstiness([0, 2]) == 0
    assert burstiness([0, 0, 0, 0, 5]) == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: burstiness([1]), ValueError, "at least two"),
        (lambda: burstiness([0, 0]), ValueError, "not all zero"),
        (lambda: burstiness([1, -1]), ValueError, "not negative"),
        (lambda: burstiness([1, np.nan]), ValueError, "finite"),
        (lambda: burstiness(["a", "b"]), TypeError, "numbers"),
        (lambda: fit_laws([1, 2, 3]), TypeError, "Contacts"),
        (lambda: fit_laws(pair([1, 1])), ValueError, "one time stamp"),
        (lambda: fit_laws(pair([1, 2, 5])), ValueError, "at least 10"),
        (lambda: fit_laws(pair(range(50))), ValueError, "different lengths"),
        (lambda: fit_laws(pair([1, 2]), laws=["pareto"]), ValueError, "pareto"),
        (lambda: fit_laws(pair([1, 2]), laws=[]), ValueError, "at least one"),
        (lambda: fit_laws(pair([1, 2]), resolution=0), ValueError, "resolution"),
        (lambda: fit_laws(pair([1, 2]), resolution=100), ValueError, "at least 10"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_a_fit_that_cannot_stand_for_the_record_says_what_can():
    contacts = record(lambda rng, n: 2 * rng.pareto(0.5, n), 3)
    notes = fit_laws(contacts, laws=["power", "lognormal", "exponential"]).set_index("law").note
    advice = "vl.Empirical(contacts.intervals(closed=True))"
    assert notes["power"].endswith(advice) and notes["lognormal"].endswith(advice)
    assert notes["exponential"] == ""
    rate = contacts.n_contacts / contacts.n_links / contacts.period
    assert eval(advice).mean == pytest.approx(1 / rate)


@pytest.mark.parametrize("share_off", [0.001, 0.02, 1])
def test_stamps_that_are_slightly_off_their_grid_change_no_fit(share_off):
    rng = np.random.default_rng(1)
    times = 60 * np.unique(np.cumsum(3 * rng.weibull(0.6, 1000)).astype(int))
    is_off = np.arange(len(times)) % round(1 / share_off) == 0
    uneven = pair([*(times + is_off * rng.choice([-1, 1], len(times))), times[-1] + 2])
    with warnings.catch_warnings(action="error"):
        expected = fit_laws(pair(times), laws="weibull").parameters[0]
        assert fit_laws(uneven, laws="weibull", resolution=1).parameters[0] != pytest.approx(
            expected, rel=0.05
        )
    with pytest.warns(vl.ReadingWarning, match="give resolution=60;"):
        assert fit_laws(uneven, laws="weibull").parameters[0] == pytest.approx(expected, rel=1e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("step", [0, 0.1, 1])
@pytest.mark.parametrize("shape", [0.5, 1, 4, 30])
def test_even_stamps_get_no_warning(shape, step):
    gamma = record(lambda rng, n: rng.gamma(shape, 6 / shape, n), 1, links=50, step=step)
    fit_laws(gamma, laws="exponential")
