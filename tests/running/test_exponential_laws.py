"""A law that is exponential under another name is treated as the exponential law everywhere."""

import numpy as np
import pytest
from scipy import stats

import voterlib as vl
from voterlib.inputs.laws import is_exponential


class Renamed(vl.Gamma):
    pass


each_name = pytest.mark.parametrize(
    "law",
    [vl.Gamma(1), vl.Weibull(1), vl.Inertia(0), vl.Ageing(1, 2, 1), stats.expon(), Renamed(1)],
    ids=["gamma", "weibull", "inertia", "ageing", "scipy", "subclass"],
)


@each_name
def test_it_gives_the_results_of_the_exponential_law(law):
    for call in (
        lambda law: vl.mean_time(vl.complete(2), law, 0.05, seed=1).value,
        lambda law: vl.simulate(vl.ring(5), law, rule="voter", reset="change", seed=1).time,
        lambda law: vl.slowdown(vl.ring(5), law, 0.2, statistic="median", seed=1).value,
        lambda law: vl.exact.mean_time(vl.ring(4), law),
        lambda law: vl.theory.excess_events(law, [0, 1]),
    ):
        assert np.array_equal(call(law), call(vl.Exponential()))


@each_name
def test_a_sweep_refuses_the_blocked_method_before_any_run(law, tmp_path):
    with pytest.raises(ValueError, match="exponential clocks have no long first waits"):
        vl.sweep(vl.ring(5), [vl.Gamma(0.5), law], method="blocked", seed=1, store=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_law_that_is_only_nearly_exponential_is_not():
    class Changed(vl.Gamma):
        def _freeze(self, stats):
            return stats.uniform(0, 2)

    nearly = [stats.gamma(1 + 1e-8), stats.expon(loc=1e-8), stats.truncexpon(40)]
    for law in [vl.Gamma(1 + 1e-12), vl.Inertia(1e-9), Changed(1), *map(vl.as_law, nearly)]:
        assert not is_exponential(law)
