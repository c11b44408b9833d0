import math

import pytest
from nbformat.v4 import new_code_cell, new_notebook

from voterlib.suite.parameters import defaults, parse, restore_integers
from voterlib.suite.study import Study, listed


@pytest.mark.parametrize(
    ("text", "default", "value"),
    [
        ("1e5", 1000, 100_000),
        ("1e-3", 0.5, 0.001),
        ("3.0", 3.5, 3.0),
        ("inf", 1e5, math.inf),
        ("None", 1e5, None),
        ("1e5", None, 100_000),
        ("true", False, True),
        ("False", True, False),
        ("[10, 1e3]", [1, 2], [10, 1000]),
        ("10,20", [1, 2], [10, 20]),
        ("10", (1, 2), [10]),
        ("[2.5, inf]", [3.5], [2.5, math.inf]),
        ("[(10, 2), (20, 4)]", [(1, 2)], [[10, 2], [20, 4]]),
        ("[power:3.5, gamma:2]", ["a"], ["power:3.5", "gamma:2"]),
        ("['a,b', 'c']", ["a"], ["a,b", "c"]),
        ("007", "", "007"),
        ("None", "name", "None"),
        ("1e5", "name", "1e5"),
        ("my $file's\\name.csv", None, "my $file's\\name.csv"),
        ("print(1)", None, "print(1)"),
    ],
)
def test_values_take_the_kind_of_their_default(text, default, value):
    assert repr(parse("x", text, default)) == repr(value)


@pytest.mark.parametrize(
    ("text", "default"), [("ten", 10), ("true", 10), ("maybe", True), ("1,two", [1]), ("", 1.0)]
)
def test_a_value_of_the_wrong_kind_is_refused(text, default):
    with pytest.raises(ValueError, match="parameter x must be"):
        parse("x", text, default)


def test_the_largest_component_may_be_strong():
    assert parse("largest_component", "strong", False) == "strong"
    assert parse("largest_component", "true", False) is True
    with pytest.raises(ValueError, match="true, false or strong"):
        parse("largest_component", "weak", False)
    with pytest.raises(ValueError, match="true or false"):
        parse("directed", "strong", False)


def test_only_injected_floats_with_whole_defaults_become_integers():
    declared = "n = 10\nalpha = 3.5\nnoise = 0\nlater = 1\nown = 1"
    injected = "# Parameters\nn = 100.0\nalpha = 3.0\nnoise = 0.5\nlater = 2.0\n"
    variables = {"n": 100.0, "alpha": 3.0, "noise": 0.5, "later": 7.0, "own": 4.0}
    expected = variables | {"n": 100}
    restore_integers(["", declared, injected, "later, own = 7.0, 4.0"], variables)
    assert repr(variables) == repr(expected)


def test_numbers_that_yaml_leaves_as_text_become_numbers():
    declared = "precision = 0.01\nruns = 10\nlabel = ''\nn = 5"
    given = {"precision": "1e-2", "runs": "1e3", "label": "1e3", "n": "auto"}
    injected = "# Parameters\n" + "".join(f"{name} = {text!r}\n" for name, text in given.items())
    restore_integers([declared, injected], given)
    assert repr(given) == repr({"precision": 0.01, "runs": 1000, "label": "1e3", "n": "auto"})
    assert repr(listed(["1e2", 5, "power:3.5"])) == repr([100, 5, "power:3.5"])


def test_a_study_takes_its_settings_as_people_type_them(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("VOTERLIB_STORE", raising=False)
    study = Study("~/results", runs="1e3", seed="1e2")
    assert (study.store, study.runs, study.seed) == (tmp_path / "results" / "store", 1000, 100)
    assert Study(store="~/runs").store == tmp_path / "runs"


def test_defaults_come_from_the_tagged_cell_alone():
    source = "runs = 10  # at N = 100\nsizes: list = [1, 2]\ncap = 2 * runs"
    cells = [new_code_cell("other = 1"), new_code_cell(source, metadata={"tags": ["parameters"]})]
    assert defaults(new_notebook(cells=cells)) == {"runs": 10, "sizes": [1, 2], "cap": None}
