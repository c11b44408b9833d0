"""Every public docstring is complete and true to its signature, and its examples run."""

import ast
import doctest
import inspect
import math
import re

import pytest
from numpydoc.docscrape import NumpyDocString, get_doc_object
from numpydoc.validate import validate

import voterlib as vl
from voterlib.docstrings import filled_from

from . import public

# A docstring that several classes inherit is checked once, unless their signatures differ.
DISTINCT = {}
for found in public.public_objects():
    DISTINCT.setdefault((found.name, found.docstring, str(found.parameters)), found)
PUBLIC = list(DISTINCT.values())
WITH_EXAMPLES = [found for found in PUBLIC if ">>>" in found.docstring]
# Where the summary starts, and the lack of an extended summary or of a See Also section.
IGNORED = {"GL01", "ES01", "SA01"}


def for_each(objects):
    return pytest.mark.parametrize("found", objects, ids=lambda found: found.path)


def test_the_reference_lists_all_that_is_exported():
    exported = [getattr(vl, name) for name in vl.__all__]
    for module in (vl.statistics, vl.theory, vl.timing):
        exported += [getattr(module, name) for name in module.__all__]
    listed = [found.value for found in public.public_objects()]
    needed = [value for value in exported if value is not vl.theory.Values and callable(value)]
    assert [value for value in needed if value not in listed] == []


@for_each(PUBLIC)
def test_the_form(found):
    ignored = set(IGNORED)
    if "." in found.path:  # only the functions and classes of `vl` itself need an example
        ignored.add("EX01")
    if found.is_property:
        ignored.add("RT01")
    assert found.docstring, "there is no docstring"
    errors = validate(get_doc_object(documented_value(found)))["errors"]
    assert [f"{code}: {message}" for code, message in errors if code not in ignored] == []
    unfilled = re.findall(r"^ *\{[A-Za-z_]\w*\} *$", found.docstring, re.MULTILINE)
    assert unfilled == []


@for_each([found for found in PUBLIC if found.parameters is not None])
def test_help_shows_no_private_type_of_numpy(found):
    """They appear if a module evaluates annotations such as ArrayLike."""
    assert not re.search(r"numpy\._|_Supports|_Nested", str(inspect.signature(found.value)))


def documented_value(found):
    """The object that holds the docstring. For an override without one, that is its base's."""
    if not found.is_member or found.value.__doc__:
        return found.value
    owner = public.find(found.path.rpartition(".")[0]).value
    inherited = [getattr(base, found.name) for base in owner.__mro__ if found.name in vars(base)]
    return next(value for value in inherited if value.__doc__)


def states_default(type_line, default):
    """Whether a line such as "int, default 5" is true of a parameter with this default."""
    stated = re.search(r"\bdefault[ :=]+(.+)$", type_line)
    if not stated:
        is_optional = type_line.endswith("optional")
        return default in (None, ()) if is_optional else default is inspect.Parameter.empty
    if stated[1] in ("nan", "inf"):
        return repr(default) == stated[1]
    if stated[1] == f"{type(default).__name__}()":
        return default == type(default)()
    try:
        value = ast.literal_eval(stated[1])
    except (ValueError, SyntaxError):
        return False
    return value == default and isinstance(value, bool) == isinstance(default, bool)


@for_each([found for found in PUBLIC if found.parameters])
def test_the_stated_defaults(found):
    sections = NumpyDocString(found.docstring)
    type_lines = {
        name.strip(" *"): entry.type
        for entry in sections["Parameters"] + sections["Other Parameters"]
        for name in entry.name.split(",")
    }
    wrong = [
        f"{parameter.name} : {type_lines.get(parameter.name)}"
        for parameter in found.parameters
        if parameter.name not in type_lines
        or not states_default(type_lines[parameter.name], parameter.default)
    ]
    assert wrong == []


@pytest.mark.parametrize(
    ("type_line", "right", "wrong"),
    [
        ("int, default 1000", 1000, 100),
        ('{"link", "voter"}, default "link"', "link", "voter"),
        ("bool, default False", False, 0),
        ("float, default nan", math.nan, 0.0),
        ("int, optional", None, 5),
        ("int", inspect.Parameter.empty, None),
    ],
)
def test_a_wrong_default_is_noticed(type_line, right, wrong):
    assert states_default(type_line, right) and not states_default(type_line, wrong)


@for_each([public.Documented("voterlib", vl, vl.__doc__), *WITH_EXAMPLES])
def test_the_examples(found, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("VOTERLIB_STORE", raising=False)
    test = doctest.DocTestParser().get_doctest(found.docstring, {"vl": vl}, found.path, None, 0)
    options = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    report = []
    outcome = doctest.DocTestRunner(verbose=False, optionflags=options).run(test, out=report.append)
    assert outcome.attempted and not outcome.failed, "".join(report)


def test_a_shared_text_takes_the_indent_of_its_placeholder():
    def function():
        pass

    function.__doc__ = "Summary.\n\n  {n}\n  Not {n}.\n  {3}"
    filled_from({"n": "\n    n : int\n        Nodes.\n    "})(function)
    assert function.__doc__ == "Summary.\n\n  n : int\n      Nodes.\n  Not {n}.\n  {3}"
