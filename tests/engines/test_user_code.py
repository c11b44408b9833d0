"""A user's own law runs its own code as it is now, wherever it runs and whatever it is called."""

import os
import pickle
import subprocess
import sys
from types import ModuleType

import numpy as np
import pytest

import voterlib as vl
from voterlib.engines import clocks, random
from voterlib.inputs.model import Model
from voterlib.running import encoding
from voterlib.running.job import Job

# These clocks are made to be told apart, and most do not follow their laws.
pytestmark = pytest.mark.filterwarnings("ignore:.* is not consistent")

IMPORTS = """
import math
from dataclasses import dataclass
import numba
import numpy as np
import voterlib as vl
from voterlib.engines import clocks, jit, random
"""
LAW = """
@dataclass(frozen=True, repr=False)
class Mine(vl.Law):
    mean: float = 1.0

    def _equilibrium_survival(self, t):
        return np.maximum(1 - t / (2 * self.mean), 0) ** 2
"""
CLOCK = """
class MyClock(clocks.Clock, law="Mine"):
    @classmethod
    def of(cls, law):
        return cls.with_fields(scale=2)

    @jit.inline
    def interval(self, rng):
        return FACTOR * self.scale * random.uniform(rng)

    equilibrium = interval
"""
# The factor that this gives is a product of all the ways in which a value can reach compiled code.
EVERY_WAY = """
CONSTANT, ARRAY, NESTED = 1.0, np.ones(1), ((1.0, "a"), 2)

@numba.njit
def recursive(n):
    return DEEP if n == 0 else recursive(n - 1)

@numba.njit("float64(int64)")
def declared(n):  # it would never reach 0 from 1.5 if its argument were not made an integer
    return recursive(n)

def enclosing(enclosed):
    @jit.outline
    def helper(default=1.0):
        return enclosed * default * CONSTANT * ARRAY[0] * NESTED[0][0] * declared(1.5)
    return helper

helper = enclosing(1.0)
"""


def with_factor(factor):
    return CLOCK.replace("FACTOR", str(factor))


@pytest.fixture
def notebook(request, monkeypatch):
    """Makes a new module, and runs cells in it."""
    monkeypatch.setattr(clocks.Clock, "of_users", {})

    def new(*cells, name=""):
        module = ModuleType(request.node.name + name)
        monkeypatch.setitem(sys.modules, module.__name__, module)
        module.run = lambda cell: exec(cell, vars(module))
        module.run(IMPORTS + "".join(cells))
        return module

    return new


def draws(clock):
    clocks.fill(clock, encoding.stream(1), False, out := np.empty(5))
    return out


def code(law):
    """What the store files the law's runs under, beside its name and parameters."""
    return Job.of(Model.checked(vl.complete(3), law, "link", 0.5, None, None), "direct", 1).law_code


def played_by(law):
    return type(encoding.clock(law)).__base__


def test_an_edited_law_gives_new_runs_and_a_new_process_finds_the_old_ones(notebook, tmp_path):
    options = {"engine": "direct", "runs": 20, "seed": 1, "store": str(tmp_path)}
    cells = notebook(LAW, with_factor(10))
    slow = vl.simulate(vl.complete(4), cells.Mine(), **options)
    cells.run(LAW + with_factor(1))
    fast = vl.simulate(vl.complete(4), cells.Mine(), **options)
    np.testing.assert_allclose(slow.time, 10 * fast.time)

    use = (
        "from voterlib.running.job import Job; Job.compute = None\n"
        f"print(vl.simulate(vl.complete(4), Mine(), **{options}).time[0])"
    )
    program = f"{IMPORTS}\n# on other lines\n{LAW}{with_factor(10)}{use}"
    env = os.environ | {"PYTHONHASHSEED": "123"}
    assert float(subprocess.check_output([sys.executable, "-c", program], env=env)) == slow.time[0]


def test_runs_that_were_stored_without_the_code_open_and_are_not_reused(notebook, tmp_path):
    law = notebook("class Mine(vl.Exponential): pass").Mine()
    options = {"engine": "direct", "runs": 3, "seed": 1}
    sound = vl.simulate(vl.ring(4), law, store=tmp_path / "new", **options)
    (entry,) = vl.Store(tmp_path / "new").entries()
    inputs = dict(entry.inputs)
    del inputs["code"]
    old = vl.Store(tmp_path / "old").entry(inputs, entry.about)
    old.write_description()
    old.save(0, sound.columns | {"time": 10 * sound.time})
    again = vl.simulate(vl.ring(4), law, store=tmp_path / "old", **options)
    assert np.array_equal(again.time, sound.time)
    assert sorted(vl.Store(tmp_path / "old").to_frame().time) == sorted(
        [*sound.time, *(10 * sound.time)]
    )


def test_all_that_compiled_code_uses_counts_and_reaches_another_process(notebook):
    other = notebook("WIDTH = 1.0\n@jit.inline\ndef width(): return WIDTH", name="other")
    parent = with_factor("helper() * other.width() * other.WIDTH").replace(', law="Mine"', "")
    child = "class Child(MyClock, law='Mine'): pass"
    cells = notebook("DEEP = 1.0", EVERY_WAY, LAW, parent, child)
    cells.other = other
    law = cells.Mine()
    first_clock, codes = encoding.clock(law), [code(law)]
    first = draws(first_clock)
    assert code(law) == codes[0]  # compiling changes nothing
    for edit in (
        "CONSTANT = 2.0",
        "ARRAY[0] = 3",
        "NESTED = ((5.0, 'a'), 2)",
        "DEEP = 7.0",
        "helper = enclosing(11.0)",
        "helper.py_func.__defaults__ = (13.0,)",
        "other.WIDTH = 17.0",
    ):
        cells.run(edit)
        codes.append(code(law))
    assert len(set(codes)) == len(codes)
    expected = 2 * 3 * 5 * 7 * 11 * 13 * 17**2 * first
    np.testing.assert_allclose(draws(encoding.clock(law)), expected)
    assert np.array_equal(draws(first_clock), first)

    program = (
        "import pickle, sys, numpy as np\n"
        "from voterlib.running import encoding\n"
        "from voterlib.engines import clocks\n"
        "clock = pickle.load(sys.stdin.buffer)\n"
        "clocks.fill(clock, encoding.stream(1), False, out := np.empty(1))\n"
        "print(out[0])"
    )
    sent = pickle.dumps(encoding.clock(law))
    printed = subprocess.check_output([sys.executable, "-c", program], input=sent)
    assert float(printed) == pytest.approx(expected[0])


@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        ("scale=2", "scale=3", False),
        ("SCALE = 1", "SCALE = 2", False),  # which only Python code reads
        ("** 2", "** 3", False),
        ("    equilibrium =", "    discrete = True\n    equilibrium =", False),
        ("rng):\n", 'rng):\n        """Words."""\n\n        # More words.\n', True),
        ("UNUSED = 1", "UNUSED = 2", True),
    ],
)
def test_which_edits_change_the_code(notebook, old, new, is_same):
    source = "SCALE = 1\nUNUSED = 1" + LAW + with_factor(1).replace("scale=2", "scale=2 * SCALE")
    before = code(notebook(source, name="before").Mine())
    assert old in source
    assert (code(notebook(source.replace(old, new), name="after").Mine()) == before) == is_same


def test_a_helper_that_cannot_be_copied_may_not_change_unseen(notebook):
    helper = "K = 1.0\n@numba.extending.register_jitable\ndef k(): return K"
    cells = notebook(helper, LAW, with_factor("k()"))
    before = code(cells.Mine())
    cells.K = 2.0
    with pytest.raises(RuntimeError, match="define that function again"):
        code(cells.Mine())
    cells.run(helper.replace("1.0", "2.0"))
    assert code(cells.Mine()) != before


def test_nor_may_a_compiled_helper_behind_it(notebook):
    inner = "@numba.njit\ndef inner(): return K"
    outer = "@numba.extending.register_jitable\ndef k(): return inner()"
    cells = notebook(f"K = 1.0\n{inner}\n{outer}", LAW, with_factor("k()"))
    before = code(cells.Mine())
    cells.K = 2.0
    cells.run(outer)
    with pytest.raises(RuntimeError, match="a value that inner uses"):
        code(cells.Mine())
    cells.run(f"{inner}\n{outer}")
    assert code(cells.Mine()) != before


@pytest.mark.parametrize("cell", [LAW + with_factor(1), with_factor(1) + LAW], ids=["law", "clock"])
def test_each_version_of_a_law_keeps_its_own_clock(notebook, cell):
    one, two = notebook(cell, name="one"), notebook(cell, name="two")
    old_law, old_clock = one.Mine(), one.MyClock
    one.run(cell)
    assert played_by(old_law) is old_clock and played_by(one.Mine()) is one.MyClock
    assert played_by(two.Mine()) is two.MyClock
    for half in (LAW, with_factor(2)):
        one.run(half)
        assert played_by(one.Mine()) is one.MyClock
    with pytest.raises(TypeError, match="Mine has no clock"):
        encoding.clock(notebook(LAW, name="three").Mine())


def test_a_users_names_do_not_reach_the_built_in_laws(notebook):
    cells = notebook(LAW, with_factor(-1).replace("MyClock", "GammaClock"))
    assert (draws(cells.GammaClock.of(None)) < 0).all()
    assert (draws(encoding.clock(vl.Gamma(0.2))) > 0).all()

    with pytest.warns(UserWarning, match="vl.Weibull keeps its built-in clock"):
        cells.run((LAW + with_factor(1)).replace("Mine", "Weibull"))
    assert type(encoding.clock(vl.Weibull(0.5))) is clocks.built_in_clocks()["Weibull"]
    assert played_by(cells.Weibull()) is cells.MyClock and code(vl.Weibull(0.5)) == ""

    cells.run(LAW.replace("Mine", "Exponential"))
    with pytest.raises(TypeError, match="Exponential has no clock"):
        encoding.clock(cells.Exponential())

    cells.run("class Steeper(clocks.PowerClock, law='Steeper'): pass")
    by_code = clocks.Clock(*encoding.clock(vl.PowerLaw(3.5)))
    assert type(by_code) is clocks.PowerClock


def test_a_subclass_of_a_built_in_law_is_a_law_of_the_users(notebook):
    cells = notebook("K = 1\nclass Weibull(vl.Weibull):\n    scale = property(lambda self: K)")
    before = code(cells.Weibull(2))
    cells.K = 2
    assert len({"", before, code(cells.Weibull(2))}) == 3

    cells.run("class Flat(vl.Gamma):\n    def _freeze(self, stats): return stats.uniform(0, 2)")
    with pytest.warns(UserWarning, match="Flat redefines .* drawn by GammaClock"):
        encoding.clock(cells.Flat(2))


def test_the_shortcut_for_exponential_clocks_does_not_pass_over_a_users_code(notebook):
    clock = with_factor(1).replace("clocks.Clock", "clocks.ExponentialClock")
    law = notebook(LAW, clock).Mine()
    model = Model.checked(vl.complete(3), law, "link", 0.5, None, None)
    assert isinstance(Job.of(model, "dual", 1).timing, played_by(law))


def test_python_cannot_call_a_compiled_helper():
    clock, rng = encoding.clock(vl.PowerLaw(3.5)), encoding.stream(1)
    with pytest.raises(TypeError, match="PowerClock.interval can be called only from compiled"):
        clock.interval(rng)
    with pytest.raises(TypeError, match="only from compiled code"):
        random.restart(rng, run=0)
    with pytest.raises(TypeError, match="only from compiled code"):
        clocks.interval(clock, rng)
