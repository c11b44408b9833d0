"""Which parameters made a figure, and whether they are those of the published one.

The published parameters are kept in a file of their own, which `make publish` writes. The notebooks
cannot serve for that, since a reader changes their parameters in place.
"""

import json
import os
import textwrap
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Number
from pathlib import Path
from typing import Any

from voterlib.suite import parameters

PUBLISHED = Path(__file__).with_name("published_parameters.json")
COLUMN_PREFIX = "parameter_"  # of the columns that a table gains
_MARK = "other parameters"  # the id of the note on a figure


@dataclass(frozen=True)
class Provenance:
    """The parameters of a running notebook, beside the published ones."""

    values: dict[str, Any]
    published: dict[str, Any]

    @classmethod
    def of(cls, notebook: str, variables: Mapping[str, Any]) -> "Provenance":
        """Take the parameters of the named notebook from among its variables."""
        by_notebook = json.loads(PUBLISHED.read_text("utf-8"))
        if notebook not in by_notebook:
            hint = parameters.suggestion(notebook, by_notebook)
            raise ValueError(f"no published notebook is called {notebook!r}: {hint}")
        published = by_notebook[notebook]
        values = {
            name: _in_kind_of(default, name, variables[name])
            for name, default in published.items()
            if name in variables  # a copy of the notebook may be older than a parameter
        }
        return cls(values, published)

    def columns(self) -> dict[str, Any]:
        """A column's name and its one value, for each parameter."""
        return {
            COLUMN_PREFIX + name: value if isinstance(value, Number) else str(value)
            for name, value in self.values.items()
        }

    def mark(self, figure: Any) -> None:
        """Write below a figure which parameters differ from the published ones, if any do."""
        for earlier in [text for text in figure.texts if text.get_gid() == _MARK]:
            earlier.remove()
        changes = [
            f"{name} = {value}"
            for name, value in self.values.items()
            if value != self.published[name]
        ]
        if not changes:
            return
        _pin_legends(figure)
        characters_per_line = int(14 * figure.get_figwidth())
        sentence = f"Not the published parameters: {'; '.join(changes)}."
        lines = textwrap.fill(sentence, characters_per_line, max_lines=6, placeholder=" …")
        look = {"size": 8.5, "color": "#8c2d04", "va": "top", "parse_math": False}
        figure.text(0.01, -0.01, lines, gid=_MARK, **look)


def _pin_legends(figure: Any) -> None:
    """Keep legends where they are. One below the axes would follow the edge down, onto the note."""
    if not figure.legends:
        return
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for legend in figure.legends:
        legend.set_bbox_to_anchor((0, 0, 1, 1), figure.transFigure)


def _in_kind_of(default: Any, name: str, value: Any) -> Any:
    """A parameter's value in the form of its default, however it was typed."""
    if isinstance(default, str):
        text = "" if value is None else str(value)
        is_file = os.path.isfile(os.path.expanduser(text))
        return Path(text).name if is_file else text  # a shared figure must not show its folders
    if isinstance(value, str):
        with suppress(ValueError):  # then the notebook judges the text
            return parameters.parse(name, value, default)
        return value
    if hasattr(value, "tolist"):  # a NumPy array or number
        value = value.tolist()
    if isinstance(default, list) and value is not None:
        items = value if isinstance(value, Iterable) else [value]
        return [_in_kind_of(default[0], name, item) for item in items]
    return value if isinstance(default, float) else parameters.as_int_if_whole(value)
