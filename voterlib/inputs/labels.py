"""Finding nodes by the labels that a user gives."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np


def is_labelled(values: Any) -> bool:
    """Whether it is a mapping or a pandas Series. Asking pandas would mean loading it."""
    return isinstance(values, Mapping) or (hasattr(values, "items") and hasattr(values, "index"))


def name_some(labels: Sequence[Any]) -> str:
    """The first few labels, for a message."""
    shown = ", ".join(repr(label) for label in labels[:5])
    if len(labels) > 5:
        return f"{shown} and {len(labels) - 5:,} more"
    return shown


class NodeFinder:
    """Looks labels up as they are, or else by their text: files give "7" where a user writes 7."""

    def __init__(self, labels: Sequence[Any]) -> None:
        self._labels = labels
        self._exact = {label: node for node, label in enumerate(labels)}

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        """The labels that are text, gathered by what they are without leading zeros."""
        found = defaultdict(list)
        for label in self._labels:
            if isinstance(label, str):
                found[label.lstrip("0")].append(label)
        return found

    def find(self, label: Any) -> int | None:
        """The node with this label, or None. The number 7 is refused if "7" and "007" exist."""
        if label in self._exact:
            return self._exact[label]
        text = label_of(label)
        if text not in self._exact:
            return None
        same_number = self._spellings[text.lstrip("0")]
        if len(same_number) > 1:
            raise ValueError(
                f"the label {label!r} is ambiguous between the nodes {name_some(same_number)}: "
                "give it as text"
            )
        return self._exact[text]

    def values_by_node(self, name: str, items: Iterable[tuple[Any, Any]]) -> dict[int, Any]:
        """The values of the argument `name` by node. Each label must name a node of its own."""
        found, unknown = {}, []
        for label, value in items:
            node = self.find(label)
            if node is None:
                unknown.append(label)
            elif node in found:
                raise ValueError(f"{name} names the node {self._labels[node]!r} twice")
            else:
                found[node] = value
        if unknown:
            predicate = "is no node" if len(unknown) == 1 else "are no nodes"
            raise ValueError(
                f"in {name}, {name_some(unknown)} {predicate}: labels look like {self._labels[0]!r}"
            )
        return found


def as_seen(label: str) -> str:
    """The label as it looks: with a plain space for any kind of space, and one form of accents."""
    words = label.replace("\N{ZERO WIDTH SPACE}", " ").split()
    return unicodedata.normalize("NFC", " ".join(words))


def label_of(value: object) -> str:
    """A value as a file would spell it.

    2.0 is spelt 2, because pandas turns a column of whole numbers into floats if a cell is empty.
    A float too large to hold every digit keeps its exponent, which shows that it was rounded.
    """
    if isinstance(value, float | np.floating) and value.is_integer() and abs(float(value)) <= 2**53:
        return str(int(value))
    return str(value)
