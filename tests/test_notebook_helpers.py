"""Each name of voterlib that a notebook uses is in the reference, with a description."""

import ast
import inspect
import pkgutil
import re
from typing import Any

import nbformat
import pytest

from voterlib.suite import reproduce

from . import public


def imported_names(tree: ast.AST) -> dict[str, str]:
    """The full path behind each name that an import from voterlib binds."""
    paths = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                paths[alias.asname or alias.name] = f"{node.module}.{alias.name}"
        elif isinstance(node, ast.Import):
            for alias in node.names:
                package = alias.name.partition(".")[0]
                paths[alias.asname or package] = alias.name if alias.asname else package
    return {name: path for name, path in paths.items() if path.partition(".")[0] == "voterlib"}


def used_paths(code: str) -> set[str]:
    """The full paths of the functions, classes and constants of voterlib that the code uses."""
    tree = ast.parse(code)
    imported = imported_names(tree)
    paths = set(imported.values())
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            first, _, rest = ast.unparse(node).partition(".")
            if first in imported and re.fullmatch(r"[\w.]+", rest):
                paths.add(f"{imported[first]}.{rest}")
    return {path for path in paths if is_in_a_module(path)}


def is_in_a_module(path: str) -> bool:
    """Whether the path names something that a module holds, other than a module."""
    if inspect.ismodule(pkgutil.resolve_name(path)):
        return False
    return inspect.ismodule(pkgutil.resolve_name(path.rpartition(".")[0]))


def undocumented(code: str) -> list[str]:
    """A line for each name that the code uses, if the reference lacks it or its description."""
    page = public.REFERENCE + public.HELPERS
    listed = [pkgutil.resolve_name(p) for p in re.findall(r"^\.\. auto\w+:: (\S+)$", page, re.M)]
    constants = re.findall(r"^\.\. py:data:: (\S+)\n\n +\S", page, re.M)
    faults = []
    for path in sorted(used_paths(code) - set(constants)):
        value = pkgutil.resolve_name(path)
        if not any(value is other for other in listed):  # it may be listed under another path
            faults.append(f"{path} is not in docs/helpers.md")
        elif not has_docstring(value):
            faults.append(f"{path} has no docstring")
    return faults


def has_docstring(value: Any) -> bool:
    """A dataclass without a docstring is given its signature as one, which does not count."""
    return bool(value.__doc__) and not value.__doc__.startswith(f"{value.__name__}(")


@pytest.mark.parametrize("path", reproduce.select(()), ids=lambda path: path.stem)
def test_the_reference_describes_all_that_a_notebook_uses(path):
    cells = nbformat.read(path, as_version=4).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    assert used_paths(code)
    assert undocumented(code) == []


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("from voterlib.suite.claims.claim import near as close", "suite.claims.claim.near"),
        ("from voterlib.suite import claims; claims.ring.ALPHA.real", "suite.claims.ring.ALPHA"),
        ("import voterlib as vl; vl.ring(vl.statistics.UPPER_BOUND)", "statistics.UPPER_BOUND"),
        (
            "import voterlib.suite.records; voterlib.suite.records.describe()",
            "suite.records.describe",
        ),
    ],
)
def test_an_unlisted_name_is_noticed(code, name):
    assert undocumented(code) == [f"voterlib.{name} is not in docs/helpers.md"]


def test_a_missing_docstring_is_noticed(monkeypatch):
    monkeypatch.setattr("voterlib.suite.verdicts.word.__doc__", None)
    faults = undocumented("from voterlib.suite.verdicts import word")
    assert faults == ["voterlib.suite.verdicts.word has no docstring"]
