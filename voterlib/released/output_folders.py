"""Output folders and notebooks from before version 1.4."""

import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode

_FOLDER_ABOVE = rb'"out = \"..\"'  # a line of code, as a notebook's file holds it


def without_outdated(files: dict[str, bytes]) -> dict[str, bytes]:
    """The files of an output folder, less such notebooks and their figures. It prints which.

    Such a notebook would write into the folder above its own, and its tables do not say which
    parameters made them.
    """
    outdated = [name for name in files if name.endswith(".ipynb") and _FOLDER_ABOVE in files[name]]
    left_out = set(outdated)
    for name in outdated:
        left_out.update(saved_by_code(nbformat.reads(files[name].decode(), as_version=4)))
    if outdated:
        numbers = " ".join(Path(name).stem.partition("_")[0] for name in outdated)
        print(
            f"An earlier version ran these notebooks, so run them again to include them: {numbers}"
        )
    return {name: content for name, content in files.items() if name not in left_out}


def saved_by_code(notebook: NotebookNode) -> list[str]:
    """The files of a notebook whose metadata do not name them, by its calls of `Study`."""
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    figures = re.findall(r"""\.save\(\s*[^,\n]+,\s*["']([\w.-]+)["']""", code)
    names = [f"figures/{name}.{kind}" for name in figures for kind in ("png", "pdf", "csv")]
    tables = re.findall(r"""\.save_table\(.+,\s*["']([\w.-]+)["']\)""", code)
    names += [f"figures/{name}.csv" for name in tables if name not in figures]
    names += [f"figures/{name}" for name in re.findall(r"""\.path\(["']([\w.-]+)["']""", code)]
    return names
