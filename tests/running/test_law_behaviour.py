"""A law that is written by hand is checked, and stored, by what it does."""

import sys
import warnings
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest

import voterlib as vl
from voterlib.engines import clocks
from voterlib.inputs.model import Model
from voterlib.running import law_behaviour
from voterlib.running.job import Job

UNIFORM = (Path(__file__).parents[1] / "fixtures/released-1.2/own_law.txt").read_text("utf-8")
RIGHT_WAIT = "(1 - math.sqrt(random.uniform(rng)))"
# A discrete law, with intervals of 0 and of 2.
TWO_VALUES = """
class Uniform(vl.Law):
    mean = 1.0
    parameters = lambda self: {}
    survival = lambda self, t: np.where(t < 2, 0.5, 0)
    _equilibrium_survival = lambda self, t: np.maximum(1 - t / 2, 0)

class TwoValues(clocks.Clock, law="Uniform"):
    of = classmethod(lambda cls, law: cls.with_fields())
    interval = jit.inline(lambda self, rng: 2.0 * (random.uniform(rng) < 0.5))
    equilibrium = jit.inline(lambda self, rng: 2 * random.uniform(rng))
"""


@pytest.fixture
def cells(request, monkeypatch):
    """A new module with the manual's law, in which more cells can be run."""
    monkeypatch.setattr(clocks.Clock, "of_users", {})
    monkeypatch.setattr(law_behaviour, "_checked", set())
    module = ModuleType(request.node.name)
    monkeypatch.setitem(sys.modules, module.__name__, module)
    module.run = lambda cell: exec(cell, vars(module))
    module.run(f"import numpy as np\nimport voterlib as vl\n{UNIFORM}")
    return module


def use(law, engine="direct"):
    """The law's code in the store, and the warnings that its use gives."""
    with warnings.catch_warnings(record=True, action="always") as given:
        job = Job.of(Model.checked(vl.complete(2), law, "link", 0.5, None, None), engine, 1)
    return job.law_code, " ".join(str(warning.message) for warning in given)


def test_a_right_law_is_not_accused(cells):
    assert use(cells.Uniform(mean=7e-9), "dual")[1] == ""
    cells.run(TWO_VALUES)
    assert use(cells.Uniform())[1] == ""


def test_a_wrong_first_wait_is_named_once(cells):
    cells.run(UNIFORM.replace(RIGHT_WAIT, "random.uniform(rng)"))
    said = use(cells.Uniform())[1]
    assert (
        "`equilibrium` disagrees with `equilibrium_survival`" in said and "`interval`" not in said
    )
    assert use(cells.Uniform())[1] == ""


def test_a_slightly_wrong_interval_is_named(cells):
    cells.run(UNIFORM.replace("return self.scale * random", "return 1.01 * self.scale * random"))
    said = use(cells.Uniform())[1]
    assert "`interval` disagrees with `survival`" in said and "`equilibrium`" not in said


def test_a_formula_and_a_clock_that_share_a_mistake_are_noticed(cells):
    cells.run(UNIFORM.replace(RIGHT_WAIT, "random.uniform(rng)").replace(", 0) ** 2", ", 0)"))
    said = use(cells.Uniform())[1]
    assert "is not the integral of its `survival`" in said and "the clock's" not in said


def test_a_skip_that_was_inherited_from_another_law_is_noticed(cells):
    cells.run(UNIFORM.replace("(clocks.Clock", "(clocks.ExponentialClock"))
    assert use(cells.Uniform(), "direct")[1] == ""
    assert "`wake` disagrees" in use(cells.Uniform(), "active")[1]


def test_mending_a_helper_of_a_formula_gives_new_runs(cells):
    cells.run("def power(): return 3\n" + UNIFORM.replace("** 2", "** power()"))
    law = cells.Uniform()
    wrong, said = use(law)
    cells.run("def power(): return 2")
    mended, said_now = use(law)
    assert wrong != mended == use(cells.Uniform())[0] and said and not said_now


def test_the_name_of_a_keyword_counts(cells):
    """In a helper, so that the class of the clock stays the same."""
    draw = "@jit.inline\ndef draw(u, scale=1.0, power=1.0): return scale * u**power\n"
    helper = "@jit.inline\ndef helper(u): return draw(u, scale=3.0)\n"
    cells.run(draw + helper + UNIFORM.replace("* random.uniform(rng)", "* helper(0.5)"))
    before, said = use(cells.Uniform())
    cells.run(helper.replace("scale=", "power="))
    after, said_now = use(cells.Uniform())
    assert before != after and "longer than 3," in said and "longer than 0.25," in said_now


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("_silent", lambda law: vl.simulate(vl.ring(4), law)),
        ("_freeze", lambda law: law.survival(1)),
        ("_waits", lambda law: law.sample(1, equilibrium=True)),
        ("interval", lambda law: vl.simulate(vl.ring(4), law)),
        ("equilibrium", lambda law: vl.simulate(vl.ring(4), law)),
        ("of", lambda law: vl.simulate(vl.ring(4), law)),
    ],
)
def test_a_missing_method_is_named(cells, name, call):
    cells.run(UNIFORM.replace(f"def {name}(", "def other("))
    name = name.replace("_silent", "_equilibrium_survival")
    with pytest.raises((TypeError, NotImplementedError), match=f"`{name}`.*ScipyLaw"):
        call(cells.Uniform())


def test_theory_gives_a_parents_formulas_only_to_an_unchanged_subclass():
    @dataclass(frozen=True, repr=False)
    class Renamed(vl.Exponential):
        mean: float = 2.0

    class HalfChanged(vl.Exponential):
        def _freeze(self, stats):
            return stats.uniform(0, 2)

    class Changed(HalfChanged):
        def _equilibrium_survival(self, t):
            return np.maximum(1 - t / 2, 0) ** 2

    assert vl.exact.mean_time(vl.complete(2), Renamed()) == pytest.approx(1)
    assert vl.theory.excess_events(Changed(), 0) == pytest.approx(-1 / 3)
    with pytest.raises(TypeError, match="exact solve needs"):
        vl.exact.mean_time(vl.complete(2), Changed())
    with pytest.raises(TypeError, match="no `_equilibrium_survival` of its own"):
        vl.theory.slowdown(vl.ring(5), HalfChanged())
