"""What a user's own book says of itself: what was run, by which commands, and what failed.

An output folder may gather the results of several commands. So the parameters of each notebook are
read from its own saved copy.
"""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nbformat import NotebookNode

from voterlib.suite import parameters
from voterlib.suite.prose import code, literal

FAILED = "failed"  # the folder of notebooks that failed, and the key of the cause in their metadata


@dataclass(frozen=True)
class OwnRun:
    """An output folder of `voterlib reproduce`. The notebooks are given by their stems."""

    out: str  # as it was typed
    store: str  # the same; empty for the store within `out`
    sources: Mapping[str, NotebookNode]  # all notebooks, as they were published
    executed: Mapping[str, NotebookNode]
    failed: Mapping[str, NotebookNode]
    asked: Mapping[str, Mapping[str, Any]]  # the parameters that the last command would give each

    def command(self, name: str, stem: str) -> str:
        """As Markdown, the command that repeats a notebook's run, or adds one to this folder."""
        values = _injected(self.executed[stem]) if stem in self.executed else self.asked[stem]
        return self._command([name], self._flags(stem, values))

    def summary(self, root: str = "") -> str:
        """The paragraphs that open the book and the report. `root` leads from there to `out`."""
        by_flags: dict[tuple[str, ...], list[str]] = {}
        for stem, notebook in self.executed.items():
            if FAILED not in notebook.metadata:
                by_flags.setdefault(self._flags(stem, _injected(notebook)), []).append(stem)
        store = code(self.store or f"{self.out.rstrip('/')}/store")
        paragraphs = [
            f"**This book is of your own run**, whose simulations are kept in {store}. It holds "
            "only the notebooks that were run. These commands repeat them, from the same folder:"
        ]
        items = [
            f"- With {'other' if flags else 'the published'} parameters: "
            + self._command([_number(stem) for stem in stems], flags)
            for flags, stems in by_flags.items()
        ]
        paragraphs.append("\n".join(items) or "None has run to its end.")
        return "\n\n".join([*paragraphs, *(self._failure(stem, root) for stem in self.failed)])

    def note(self, stem: str) -> str:
        """The paragraph that opens a notebook's page."""
        text = f"**This page is of your own run:** {self.command(_number(stem), stem)}."
        if self._flags(stem, _injected(self.executed[stem])):
            text += (
                " Its figures, tables and computed sentences are yours. The fixed text was written "
                "for the published parameters, which are those in its cell of parameters."
            )
        if self.out != "out":  # a saved notebook holds no folder of this machine
            text += f" Where it names the folder `out`, yours is {code(self.out)}."
        return f"{text} {self._failure(stem, '../')}" if stem in self.failed else text

    def _failure(self, stem: str, root: str) -> str:
        notebook = self.failed[stem]
        command = self._command([_number(stem)], self._flags(stem, _injected(notebook)))
        text = (
            f"**The last run of notebook {_number(stem)} failed** "
            f"{literal(notebook.metadata[FAILED])}. Its command was {command}, and it is saved as "
            f"`{FAILED}/{stem}.ipynb`."
        )
        if stem in self.executed and FAILED not in self.executed[stem].metadata:
            page = f"{root}notebooks/{stem}.ipynb"
            text += f" [Its page]({page}) and its figures are those of the run before."
        return text

    def _command(self, names: list[str], flags: tuple[str, ...]) -> str:
        places = ["--out", self.out, *(["--store", self.store] if self.store else [])]
        return code(shlex.join(["voterlib", "reproduce", *names, *places, *flags]))

    def _flags(self, stem: str, values: Mapping[str, Any]) -> tuple[str, ...]:
        """The flags that give a notebook these parameters. There are none for its defaults."""
        usual, flags = parameters.defaults(self.sources[stem]), []
        quick = parameters.profile(self.sources[stem], "quick")
        is_quick = [values[name] == quick[name] for name in quick if name in values]
        if len(is_quick) == len(quick) and any(is_quick):
            usual, flags = usual | quick, ["--profile", "quick"]
        for name, value in values.items():
            if value != usual.get(name):
                flags += ["-p", name, _as_typed(value)]
        return tuple(flags)


def _injected(notebook: NotebookNode) -> dict[str, Any]:
    return parameters.injected(cell.source for cell in notebook.cells)


def _number(stem: str) -> str:
    return stem.partition("_")[0]


def _as_typed(value: Any) -> str:
    is_numbers = isinstance(value, list) and all(isinstance(item, int | float) for item in value)
    return ",".join(map(str, value)) if is_numbers and value else str(value)
