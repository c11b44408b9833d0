"""Which parameters made a figure, and whether they are those of the published one.

The published parameters are kept in a file of their own, which `make publish` writes. The notebooks
cannot serve for that, since a reader changes their parameters in place.
"""

import hashlib
import json
import os
import re
import textwrap
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from numbers import Number
from pathlib import Path
from typing import Any

from voterlib.inputs.laws import Law
from voterlib.suite import law_parameters, parameters

PUBLISHED = Path(__file__).with_name("published_parameters.json")
COLUMN_PREFIX = "parameter_"  # of the columns that a table gains
_MARK = "other parameters"  # the id of the note on a figure


@dataclass(frozen=True)
class Provenance:
    """The parameters of a running notebook, beside the published ones."""

    values: dict[str, Any]
    published: dict[str, Any]
    files: tuple[str, ...] = ()  # the paths that are among the values

    @classmethod
    def of(
        cls, notebook: str, variables: Mapping[str, Any], given: Collection[str] = ()
    ) -> "Provenance":
        """Take the parameters of the named notebook from among its variables, and check them.

        `given` names those that are known to have been set, if only to their defaults.
        """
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
        if parameters.FOOTNOTE not in variables and isinstance(values.get("law"), Law):
            del values["law"]  # a copy from before both parameters, which has a loop over `law`
        values = law_parameters.reconciled(values, published, given)
        files = []
        for name, value in values.items():
            if not isinstance(published[name], str):
                continue
            values[name] = "" if value is None else str(value)
            if os.path.isfile(path := os.path.expanduser(values[name])):
                files.append(path)
                values[name] = Path(path).name  # a shared figure must not show its folders
        return cls(values, law_parameters.reconciled(published, published), tuple(files))

    def changes(self) -> dict[str, Any]:
        """The parameters that differ from the published ones. A law is given in one way only."""
        changed = {k: v for k, v in self.values.items() if v != self.published[k]}
        for alpha, law in law_parameters.ALTERNATIVES.items():
            if alpha in changed:
                changed.pop(alpha if changed[alpha] == "" else law, None)
        return changed

    def folder(self) -> str:
        """A name for the run, which no run with other parameters or other input files has."""
        changes = self.changes()
        if not changes:
            return "published"
        digest = hashlib.sha256(repr(changes).encode())
        for path in self.files:
            with open(path, "rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        lists_last = sorted(changes.items(), key=lambda item: isinstance(item[1], list))
        words = re.findall(r"[A-Za-z0-9_.]+", str(lists_last))
        return f"{'-'.join(words)[:60].rstrip('-')}-{digest.hexdigest()[:8]}"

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
        changes = [f"{name} = {value}" for name, value in self.changes().items()]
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
        return value
    if isinstance(value, str):
        return parameters.parse(name, value, default)
    if hasattr(value, "tolist"):  # a NumPy array or number
        value = value.tolist()
    if isinstance(default, list) and value is not None:
        items = value if isinstance(value, Iterable) else [value]
        return [_in_kind_of(default[0], name, item) for item in items]
    return value if isinstance(default, float) else parameters.as_int_if_whole(value)
