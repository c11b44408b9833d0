"""Run a notebook as a plain program, which saves starting a kernel."""

import ast
import io
import warnings
from contextlib import redirect_stdout
from types import SimpleNamespace
from unittest import mock

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
from IPython.display import Markdown
from matplotlib.figure import Figure
from matplotlib.text import Text

import voterlib as vl
from voterlib.suite import reproduce


def run_notebook(stem, out, **parameters):
    """Run the quick profile with these parameters, and return what a reader would see.

    The result has the `text` of all outputs, the `labels` in all figures, and the names of the
    `saved` figures. Each is drawn, but once and coarsely, in place of being written as PNG and PDF.
    """
    notebook = nbformat.read(reproduce.SOURCE / f"{stem}.ipynb", as_version=4)
    given = notebook.metadata.voterlib.get("quick", {}) | parameters
    real_savefig = Figure.savefig
    names, printed, labels, saved = {}, io.StringIO(), [], []

    def savefig(figure, path, **options):
        if path.suffix != ".png":
            return
        with warnings.catch_warnings(), plt.rc_context({"savefig.bbox": "standard"}):
            warnings.simplefilter("error", UserWarning)  # such as a layout that collapses
            warnings.simplefilter("ignore", DeprecationWarning)  # some are of both kinds
            real_savefig(figure, io.BytesIO(), format="raw", dpi=50)
        saved.append(path.stem)
        labels.extend(text.get_text() for text in figure.findobj(Text))

    plt.switch_backend("agg")
    with (
        mock.patch.object(Figure, "savefig", savefig),
        mock.patch.object(plt, "show", lambda: plt.close("all")),
        warnings.catch_warnings(),
        redirect_stdout(printed),
    ):
        warnings.simplefilter("ignore", vl.InfiniteMeanWarning)
        for cell in notebook.cells:
            if cell.cell_type == "code":
                _run_cell(cell.source, names)
            if "parameters" in cell.metadata.get("tags", ()):
                assert given.keys() <= names.keys()
                names |= given | {"out": out}
    return SimpleNamespace(text=printed.getvalue(), labels="\n".join(labels), saved=saved)


def _run_cell(source, names):
    """As in Jupyter, a last expression is shown."""
    cell = ast.parse(source)
    last = cell.body.pop() if isinstance(cell.body[-1], ast.Expr) else None
    exec(compile(cell, "cell", "exec"), names)
    if last is None:
        return
    value = eval(compile(ast.Expression(last.value), "cell", "eval"), names)
    if isinstance(value, pd.DataFrame):
        print(value.to_string())
    elif isinstance(value, Markdown):
        print(value.data)
    elif value is not None:
        print(value)
