"""The book: the report, the notebooks, the manual and the reference, as pages that work offline.

Sphinx and MyST-NB build it from a scratch copy of the sources, laid out as in a checkout, so that a
link which works on GitHub works here too. Nothing is executed. `conf.py` holds the settings, and
`extension.py` what Sphinx does not do by itself.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_output

from voterlib.suite import contents, report, sources
from voterlib.suite.book import fonts
from voterlib.suite.own_run import OwnRun

NOTEBOOK_GUIDE = "notebooks/README.md"
# The sources whose pages are not beside them.
MOVED = {"README.md": "index.md", "docs/reference.md": "reference.md"}
MOVED |= {"LICENSE": "licence.md", "CITATION.cff": "citation.md"}
_PLAIN_TEXTS = {"LICENSE": "Licence", "CITATION.cff": "How to cite"}  # with the pages' titles
_LISTED_PAGE = re.compile(r"^\| \[.+?\]\((docs/[\w-]+\.md)\)", re.MULTILINE)  # in the README
_FIGURE_FILES = {"png": "PNG", "pdf": "PDF", "csv": "the numbers (CSV)"}


class BookError(RuntimeError):
    """Sphinx failed; the message holds what it said."""


def build(
    files: Mapping[str, bytes], *, strict: bool = False, own: OwnRun | None = None
) -> dict[str, bytes]:
    """Map the path of each file of the book to its content.

    `files` holds executed notebooks and figures by their paths, such as `notebooks/NAME.ipynb`.
    The pages link to them there, and the first page gives their verdict and findings. It may also
    hold its own version of the README or of a page of the manual. A link to anything else becomes
    plain text. If `strict`, a warning of Sphinx is an error. If the files are a user's `own`, the
    pages say so.
    """
    texts = sources.texts()
    texts["README.md"] = report.readme_of_run(texts["README.md"].decode(), files, own).encode()
    files = texts | dict(files)
    with tempfile.TemporaryDirectory(prefix="voterlib-book-") as scratch:
        source, site = Path(scratch, "source"), Path(scratch, "site")
        _write_sources(files, source, own)
        command = [sys.executable, "-P", "-m", "sphinx", "--quiet", "--no-color"]
        command += ["--conf-dir", str(Path(__file__).parent)]
        command += ["--doctree-dir", str(Path(scratch, "doctrees")), str(source), str(site)]
        if strict:
            command.append("--fail-on-warning")
        # Sphinx stops if the user's locale is not installed, and the book needs none.
        env = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "1"}
        done = subprocess.run(
            command, capture_output=True, encoding="utf-8", errors="replace", env=env
        )
        if done.returncode:
            raise BookError(f"Sphinx could not build the book:\n{done.stderr.strip()}")
        sys.stderr.write(done.stderr)

        # No page asks for these: translations of the theme, and maps for debugging its scripts.
        shutil.rmtree(site / "_static" / "locales", ignore_errors=True)
        return fonts.files() | {
            path.relative_to(site).as_posix(): path.read_bytes()
            for path in sorted(site.rglob("*"))
            if path.is_file() and path.suffix != ".map" and path.name != ".buildinfo"
        }


def page_of(source: str) -> str:
    """The path of the page that a Markdown file or a notebook becomes."""
    return str(PurePosixPath(MOVED.get(source, source)).with_suffix(".html"))


def fixed_pages() -> list[str]:
    """The pages that do not depend on which notebooks have run."""
    return [page_of(name) for name in (*sources.texts(), report.PAGE, "search.md")]


def _write_sources(files: Mapping[str, bytes], folder: Path, own: OwnRun | None) -> None:
    titles = {}
    for name, content in files.items():
        path = folder / MOVED.get(name, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".ipynb":
            path.with_suffix(".download").write_bytes(content)  # what a reader gets, unchanged
            notebook = nbformat.reads(content.decode(), as_version=4)
            titles[path.stem] = _number_the_title(path.stem, notebook)
            _describe_figures(notebook, path.stem, files)
            if own and path.stem in own.executed:
                note = own.note(path.stem)
                if path.stem == contents.CLAIMS:
                    note += f" {report.doubt_about_evidence(files)}"
                title, _, rest = notebook.cells[0].source.partition("\n")
                notebook.cells[0].source = f"{title}\n\n> {note}\n\n{rest}"
            content = nbformat.writes(notebook).encode()
        if name in _PLAIN_TEXTS:
            text = f"# {_PLAIN_TEXTS[name]}\n\n```text\n{content.decode()}```\n"
            content = f"---\norphan: true\n---\n{text}".encode()  # it is in no menu
        path.write_bytes(content)
    with (folder / "index.md").open("a", encoding="utf-8") as index:
        index.write(_menu(files, titles))


def _number_the_title(stem: str, notebook: NotebookNode) -> str:
    """Put a notebook's number into its first heading, and give that as plain text for the menu."""
    for cell in notebook.cells:
        heading = re.match(r"# +(.+)", cell.source)
        if heading and cell.cell_type == "markdown":
            title = f"{stem.partition('_')[0]} · {heading[1]}"
            cell.source = f"# {title}{cell.source[heading.end() :]}"
            return title.replace("$", "")
    return stem


def _describe_figures(notebook: NotebookNode, stem: str, files: Mapping[str, bytes]) -> None:
    """Give each image its alternative text, and put links to its files below it."""
    for cell in notebook.cells:
        outputs = cell.get("outputs", [])
        images = [k for k, output in enumerate(outputs) if "image/png" in output.get("data", {})]
        if not images:
            continue
        figure = cell.metadata.get("figure", {})
        description = figure.get("description", f"A figure of the notebook {stem}")
        cell.metadata["mystnb"] = {"image": {"alt": description}}
        links = [
            f"[{label}](../{path})"
            for kind, label in _FIGURE_FILES.items()
            if (path := f"figures/{figure.get('name')}.{kind}") in files
        ]
        if links:
            line = f"This figure: {' · '.join(links)}"
            outputs.insert(images[-1] + 1, new_output("display_data", {"text/markdown": line}))


def _menu(files: Mapping[str, bytes], titles: Mapping[str, str]) -> str:
    """The book's contents, as Sphinx's directives. The manual keeps the order of the README."""
    guides = {report.PAGE: "Replication report", NOTEBOOK_GUIDE: "Guide to the notebooks"}
    parts = {"": [f"{title} <{name}>" for name, title in guides.items() if name in files]}
    unlisted = [stem for stem in titles if stem not in contents.ORDER]
    for part, stems in (contents.PARTS | {"Other notebooks": tuple(unlisted)}).items():
        parts[part] = [f"{titles[stem]} <notebooks/{stem}>" for stem in stems if stem in titles]
    for_users, _, for_maintainers = files["README.md"].decode().partition("| For maintainers |")
    manual, further = (_LISTED_PAGE.findall(table) for table in (for_users, for_maintainers))
    others = [name for name in files if name.startswith(("docs/", "figures/data/"))]
    parts["Manual"] = [MOVED.get(name, name) for name in manual]
    parts["For maintainers"] = [
        MOVED.get(name, name) for name in dict.fromkeys(further + others) if name not in manual
    ]
    return "".join(_toctree(part, entries) for part, entries in parts.items() if entries)


def _toctree(caption: str, entries: Iterable[str]) -> str:
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    return "\n".join(["", "```{toctree}", *options, "", *entries, "```", ""])
