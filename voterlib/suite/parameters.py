"""A notebook's parameters: their defaults, and values for them typed on a command line."""

import ast
import difflib
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

from nbformat import NotebookNode

PLACES = ("out", "store", "scheduler")  # they say where a notebook works, and change no result
FOOTNOTE = "footnote"  # nor does this
_WORDS = {"true": True, "false": False, "none": None, "null": None, "inf": float("inf")}
_NOT_A_LITERAL = (ValueError, SyntaxError, TypeError)
_THIRD_CHOICE = {"largest_component": "strong"}  # of parameters that are otherwise true or false
_INJECTED = "# Parameters\n"  # how papermill starts the cell that it adds


def defaults(notebook: NotebookNode) -> dict[str, Any]:
    """The names that the `parameters` cell assigns, with their values (None where computed)."""
    found: dict[str, Any] = {}
    for cell in notebook.cells:
        if "parameters" in cell.metadata.get("tags", ()):
            found |= _assignments(cell.source)
    return found


def scientific_defaults(notebook: NotebookNode) -> dict[str, Any]:
    """The defaults of the parameters on which the results depend."""
    return {k: v for k, v in defaults(notebook).items() if k not in (*PLACES, FOOTNOTE)}


def profile(notebook: NotebookNode, name: str) -> dict[str, Any]:
    """The parameters that a profile, such as "quick", sets in a notebook."""
    return dict(notebook.metadata.get("voterlib", {}).get(name, {}))


def injected(cells: Iterable[str]) -> dict[str, Any]:
    """The parameters that papermill has set, from the code of a notebook's cells."""
    found: dict[str, Any] = {}
    for cell in cells:
        if cell.startswith(_INJECTED):
            with suppress(SyntaxError):  # a user's own cell may hold what only IPython understands
                found |= _assignments(cell)
    return found


def _assignments(source: str) -> dict[str, Any]:
    """The names that some code assigns, with their values where those are literals."""
    found: dict[str, Any] = {}
    for line in ast.parse(source).body:
        match line:
            case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)):
                found[name] = None
                with suppress(*_NOT_A_LITERAL):
                    found[name] = ast.literal_eval(_as_literal(line.value))
    return found


def _as_literal(expression: ast.expr | None) -> str:
    """Papermill writes infinity as a call, where a literal that overflows has the same value."""
    return ast.unparse(expression).replace("float('inf')", "1e999") if expression else ""


def as_int_if_whole(value: Any) -> Any:
    """A float such as 1e5 as an integer. Anything else stays as it is."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def restore_integers(cells: Sequence[str], variables: dict[str, Any]) -> None:
    """Give papermill's numbers the kind of their defaults, in `variables`.

    Papermill makes a float of `-p runs 1e2`, and text of `precision: 1e-2` in YAML. `cells` holds
    the code that has run. Papermill's cell follows the one with the defaults, and only a parameter
    that it sets, and whose default is a number, is changed.
    """
    for earlier, cell in pairwise(cells):
        if not cell.startswith(_INJECTED):
            continue
        with suppress(SyntaxError):  # a user's own cell may hold what only IPython understands
            declared = _assignments(earlier)
            for name, value in _assignments(cell).items():
                is_scalar = isinstance(variables.get(name), float | str)
                is_unchanged = is_scalar and variables[name] == value
                default = declared.get(name)
                if not is_unchanged or type(default) not in (int, float):
                    continue
                if isinstance(value, str):
                    value = _literal(value)
                if type(value) in (int, float):
                    variables[name] = as_int_if_whole(value) if type(default) is int else value


def parse(name: str, text: str, default: Any) -> Any:
    """Read `text` as a value of the kind that `default` is. Nothing typed is ever evaluated.

    A text parameter takes it as it stands. A list may omit its brackets. `1e5` is an integer
    unless the default is a float. Where the default is None, whatever is no literal is text.
    """
    if isinstance(default, str) or text == _THIRD_CHOICE.get(name):
        return text
    value = _literal(text)
    if isinstance(default, list | tuple) and value is not None:
        item_default = default[0] if default else None
        return [parse(name, item, item_default) for item in _items(text, value)]
    if isinstance(default, bool):
        if not isinstance(value, bool):
            choices = "true or false"
            if name in _THIRD_CHOICE:
                choices = f"true, false or {_THIRD_CHOICE[name]}"
            raise ValueError(f"parameter {name} must be {choices}, not {text!r}")
    elif isinstance(default, int | float) and isinstance(value, str | bool | list | dict):
        raise ValueError(f"parameter {name} must be a number, not {text!r}")
    return value if isinstance(default, float) else as_int_if_whole(value)


def _items(text: str, value: Any) -> list[str]:
    """The text of each item of a list. `value` is what `_literal` made of the whole text."""
    if isinstance(value, list):
        return [item if isinstance(item, str) else repr(item) for item in value]
    # It is a single item, or no Python literal, as in `power:3.5, weibull:0.5`.
    without_brackets = text.strip().removeprefix("[").removesuffix("]")
    return [item.strip() for item in without_brackets.split(",")]


def _literal(text: str) -> Any:
    """The number, list, truth value or None that `text` spells, or else `text` itself."""
    word = text.strip().lower()
    if word in _WORDS:
        return _WORDS[word]
    with suppress(*_NOT_A_LITERAL):
        value = ast.literal_eval(text.strip())
        if isinstance(value, int | float | list | tuple | dict):
            return _with_lists(value)
    return text


def _with_lists(value: Any) -> Any:
    """Tuples as lists: papermill would turn a tuple into text."""
    if isinstance(value, dict):
        return {key: _with_lists(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_lists(item) for item in value]
    return value


def suggestion(word: str, known: Collection[str]) -> str:
    """What to tell someone who typed `word` for one of `known`."""
    if close := difflib.get_close_matches(word, known, n=1):
        return f"did you mean {close[0]!r}?"
    return f"choose from {', '.join(sorted(known))}" if known else "there are none"
