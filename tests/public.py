"""The objects that docs/reference.md lists, and the members of its classes."""

import inspect
import re
from dataclasses import dataclass
from functools import cached_property, reduce
from pathlib import Path
from typing import Any

import voterlib as vl

DOCS = Path(__file__).parents[1] / "docs"
REFERENCE = (DOCS / "reference.md").read_text("utf-8")
# The helpers have short docstrings, without the sections that those of the reference must have.
HELPERS = (DOCS / "helpers.md").read_text("utf-8")


@dataclass(frozen=True)
class Documented:
    """A public function, class, method or property."""

    path: str  # from the package, as in "Runs.first"
    value: Any
    docstring: str
    is_member: bool = False  # of a class

    @property
    def name(self) -> str:
        return self.path.rpartition(".")[2]

    @property
    def is_property(self) -> bool:
        return isinstance(self.value, property | cached_property)

    @property
    def parameters(self) -> list[inspect.Parameter] | None:
        """Those that a caller passes, or None for what is not called: a property, an exception."""
        is_exception = inspect.isclass(self.value) and issubclass(self.value, BaseException)
        if self.is_property or is_exception:
            return None
        return [p for p in inspect.signature(self.value).parameters.values() if p.name != "self"]


def find(path: str) -> Documented:
    value = reduce(getattr, path.split("."), vl)
    return Documented(path, value, inspect.cleandoc(value.__doc__ or ""))


def members(owner: Documented):
    """The public methods and properties of a class, with inherited ones. A function has none."""
    if not inspect.isclass(owner.value):
        return
    bases = [base for base in owner.value.__mro__ if base.__module__.startswith("voterlib.")]
    names = dict.fromkeys(name for base in reversed(bases) for name in vars(base))
    for name in names:
        if name.startswith("_"):
            continue
        value = getattr(owner.value, name)
        if inspect.isroutine(value) or isinstance(value, property | cached_property):
            # An override without a docstring has that of its base. `inspect.getdoc` would do, if
            # it treated a cached property alike in all versions of Python.
            docstrings = [vars(base)[name].__doc__ for base in bases if name in vars(base)]
            docstring = next((text for text in docstrings if text), "")
            yield Documented(f"{owner.path}.{name}", value, inspect.cleandoc(docstring), True)


def public_objects():
    for path in re.findall(r"^\.\. auto\w+:: voterlib\.(\S+)$", REFERENCE, re.M):
        yield (found := find(path))
        yield from members(found)
