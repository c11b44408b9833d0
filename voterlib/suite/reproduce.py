"""Execute the notebooks into one folder: what `voterlib reproduce` does.

Each notebook draws into a scratch folder, and its files move to the output folder through the
manifest, so that no notebook can overwrite anything. One that fails replaces nothing of an earlier
run that succeeded. Runs go straight to the store, from which an interrupted reproduction resumes.
"""

import math
import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from papermill.translators import translate_parameters

from voterlib.inputs import checks
from voterlib.released import output_folders
from voterlib.running.progress import LOG_SECONDS, Bar
from voterlib.suite import kernels, parameters, report, sources
from voterlib.suite.book import BookError, fixed_pages
from voterlib.suite.book import build as build_book
from voterlib.suite.contents import CLAIMS
from voterlib.suite.manifest import OutputFolder
from voterlib.suite.overrides import checked_values, suited_values
from voterlib.suite.own_run import FAILED, OwnRun

SOURCE = sources.NOTEBOOKS


class NotebookError(RuntimeError):
    """Notebooks failed; the message names each with its cell."""


def reproduce(
    names: Sequence[str] = (),
    *,
    profile: str = "paper",
    out: str | Path = "out",
    overrides: Mapping[str, str] | None = None,
    scheduler: str = "",
    store: str | Path | None = None,
    jobs: int | None = None,
    book: bool = True,
) -> None:
    """Execute the named notebooks (all by default) and write them, their figures and the book.

    `overrides` maps parameter names to values as typed on a command line. `jobs` notebooks run
    at once: one a core in the quick profile, and two in the paper profile, so that one simulates
    while the other starts, compiles or draws. A notebook that fails does not stop the others.
    The report and the book cover all that the folder holds. `book=False` skips the book.
    """
    start = time.monotonic()
    checks.choice("profile", profile, ("quick", "paper"))
    if jobs is None:
        jobs = min(os.cpu_count() or 1, 8 if profile == "quick" else 2)
    checks.integer("jobs", jobs, 1)
    published = {path.stem: nbformat.read(path, as_version=4) for path in select(())}
    notebooks = {path.stem: published[path.stem] for path in select(names)}
    values = checked_values(notebooks, profile, overrides or {})
    if scheduler:
        from voterlib.running.cluster import connect

        with connect(scheduler):  # fail once and now, not in every notebook
            pass
    folder = OutputFolder(Path(out).expanduser())
    expected = [report.PAGE, report.OVERVIEW, *fixed_pages()]
    for stem, notebook in notebooks.items():
        expected += products(stem, notebook)
    folder.check(name for name in expected if book or not name.endswith(".html"))
    store_folder = Path(store or folder.root / "store").expanduser().absolute()
    store_folder.mkdir(parents=True, exist_ok=True)
    stopping = threading.Event()

    def run(stem: str) -> str | None:
        given = values[stem] | {"store": str(store_folder), "scheduler": scheduler}
        return _run(stem, notebooks[stem], given, folder, stopping)

    # The claims come last, since they find the other notebooks' runs in the store.
    others = [stem for stem in notebooks if stem != CLAIMS]
    failures = _run_in_parallel(run, others, jobs, stopping)
    if CLAIMS in notebooks:
        failures += _run_in_parallel(run, [CLAIMS], jobs, stopping)

    result = f"see {folder.root}"
    asked = {stem: suited_values(published[stem], profile, overrides or {}) for stem in published}
    try:
        files = finished_files(folder)
        shown = [stem for stem in published if f"notebooks/{stem}.ipynb" in files]
        executed, failed = _saved(folder, "notebooks", shown), _saved(folder, FAILED, published)
        own = OwnRun(str(out), str(store or ""), published, executed, failed, asked)
        _write_report_and_book(folder, files, own, book)
        if book:
            result = f"open {folder.root / 'index.html'}"
    except (BookError, OSError) as error:
        if not failures:
            raise
        failures.append(str(error))
    print(f"{'total':<28}{time.monotonic() - start:7.1f} s  {result}")
    if failures:
        raise NotebookError("\n".join(failures))


def _run_in_parallel(
    run: Callable[[str], str | None], stems: list[str], jobs: int, stopping: threading.Event
) -> list[str]:
    """Run notebooks `jobs` at a time, and return their failures. Ctrl-C kills their kernels."""
    with ThreadPoolExecutor(jobs) as pool:
        futures = [pool.submit(run, stem) for stem in stems]
        try:
            outcomes = [future.result() for future in futures]
        except BaseException:
            stopping.set()
            running = [future for future in futures if not future.cancel()]
            while wait(running, timeout=0.05).not_done:  # a kernel may only now be starting
                kernels.kill_kernels()
            raise
    return [failure for failure in outcomes if failure]


def finished_files(folder: OutputFolder) -> dict[str, bytes]:
    """The notebooks and figures that this and earlier commands wrote, and nobody has edited."""
    paths = [*folder.root.glob("notebooks/*.ipynb"), *folder.root.glob("figures/*")]
    names = (path.relative_to(folder.root).as_posix() for path in sorted(paths))
    files = {
        name: (folder.root / name).read_bytes()
        for name in names
        if not name.endswith(".html") and folder.owns(name)
    }
    return output_folders.without_outdated(files)


def _saved(folder: OutputFolder, subfolder: str, stems: Iterable[str]) -> dict[str, NotebookNode]:
    """Those of the named notebooks that we saved in a subfolder, and nobody has edited."""
    names = {stem: f"{subfolder}/{stem}.ipynb" for stem in stems}
    return {
        stem: nbformat.read(folder.root / name, as_version=4)
        for stem, name in names.items()
        if folder.owns(name)
    }


def _write_report_and_book(
    folder: OutputFolder, files: dict[str, bytes], own: OwnRun, book: bool
) -> None:
    start = time.monotonic()
    written = report.write(files, own.sources, own)
    folder.write_all(written)
    if book:
        folder.write_all(build_book(files | written, own=own))
        print(f"{'the book':<28}{time.monotonic() - start:7.1f} s")
    elif folder.owns("index.html"):
        print(f"The book in {folder.root} was not rebuilt, and does not show this run.")


def select(names: Iterable[str]) -> list[Path]:
    """The notebooks that have one of `names` as their stem, number or a word; all for none."""
    paths = sorted(SOURCE.glob("[0-9]*.ipynb"))
    if not paths:
        raise FileNotFoundError(f"there are no notebooks in {SOURCE}")
    chosen: set[Path] = set()
    for name in names:
        word = Path(name).name.removesuffix(".ipynb").lower()
        if word.isdigit():
            word = word.zfill(2)
        matches = [path for path in paths if f"_{word}_" in f"_{path.stem}_"]
        if not matches:
            known = {part for path in paths for part in (path.stem, *path.stem.split("_")[1:])}
            hint = parameters.suggestion(word, known)
            raise ValueError(f"no notebook is called {name!r}: {hint}")
        chosen.update(matches)
    return sorted(chosen) or paths


def products(stem: str, notebook: NotebookNode) -> list[str]:
    """The files that a notebook gives. Its cells' metadata name their figure, and other files."""
    names = []
    for cell in notebook.cells:
        if "figure" in cell.metadata:
            names += [f"{cell.metadata.figure.name}.{kind}" for kind in ("png", "pdf", "csv")]
        names += cell.metadata.get("files", [])
    paths = [f"figures/{name}" for name in names] or output_folders.saved_by_code(notebook)
    return [f"notebooks/{stem}.ipynb", f"notebooks/{stem}.html", *paths]


def _run(
    stem: str,
    source: NotebookNode,
    values: dict[str, Any],
    folder: OutputFolder,
    stopping: threading.Event,
) -> str | None:
    """Execute one notebook and move its files into `folder`. Return what failed, if anything."""
    start = time.monotonic()
    declared = parameters.defaults(source)
    with tempfile.TemporaryDirectory(prefix="voterlib-") as scratch:
        given = {k: v for k, v in (values | {"out": scratch}).items() if k in declared}
        with _Status(stem) as status:
            notebook, failure = kernels.execute(source, given, status.forward)
        if stopping.is_set():
            return None
        _forget_the_places(notebook, given)
        kernels.tidy(notebook, {scratch: "out", values["store"]: "out/store"})
        paths = [path for path in sorted(Path(scratch).rglob("*")) if path.is_file()]
        files = {path.relative_to(scratch).as_posix(): path.read_bytes() for path in paths}
    try:
        _save(stem, notebook, files, failure, folder)
    except OSError as error:
        failure = failure or f"to be saved: {error}"
        with suppress(OSError):  # the command names the failure in any case
            _save(stem, notebook, {}, failure, folder)
    line = f"{stem:<28}{time.monotonic() - start:7.1f} s"
    Bar.write(f"{line}  FAILED" if failure else line)
    sys.stdout.flush()
    return f"{stem} failed {failure}" if failure else None


def _save(
    stem: str,
    notebook: NotebookNode,
    files: Mapping[str, bytes],
    failure: str | None,
    folder: OutputFolder,
) -> None:
    """Write a notebook and its files. If it failed, an earlier run that did not stays."""
    if failure:
        notebook.metadata[FAILED] = failure
    content = f"{nbformat.writes(notebook)}\n".encode()
    if failure:
        folder.write(f"{FAILED}/{stem}.ipynb", content)
        earlier = _saved(folder, "notebooks", [stem])
        if earlier and FAILED not in earlier[stem].metadata:
            return
    folder.write_all({f"notebooks/{stem}.ipynb": content, **files})
    if not failure:
        folder.remove(f"{FAILED}/{stem}.ipynb")


def _forget_the_places(notebook: NotebookNode, given: Mapping[str, Any]) -> None:
    """Take this run's folders and scheduler out of papermill's cell.

    The notebook then keeps its own defaults, and writes only below the folder in which it is run.
    """
    shown = {name: value for name, value in given.items() if name not in parameters.PLACES}
    for cell in list(notebook.cells):
        if kernels.INJECTED not in cell.metadata.get("tags", ()):
            continue
        if shown:
            cell.source = translate_parameters("python3", "python", shown).strip()
        else:
            notebook.cells.remove(cell)


class _Status(Bar):
    """A running notebook's line on the terminal. A log gets its progress every half minute."""

    def __init__(self, stem: str) -> None:
        super().__init__(desc=stem, bar_format="{desc}", leave=False, disable=None)
        self._stem = stem
        self._logged_at = -math.inf

    def forward(self, text: str) -> None:
        """Show what the kernel wrote to stderr."""
        bars = [bar for bar in kernels.PROGRESS_BAR.findall(text) if bar.strip()]
        if bars:
            title, _, meter = bars[-1].strip().rpartition(": ")
            line = f"{self._stem}: {meter} {title}"  # a narrow terminal cuts the title
            if not self.disable:  # tqdm disables itself where there is no terminal
                self.set_description_str(line)
            elif time.monotonic() - self._logged_at > LOG_SECONDS:
                self._logged_at = time.monotonic()
                self.write(line, file=sys.stderr)
        if message := kernels.PROGRESS_BAR.sub("", text).strip():
            self.write(f"{self._stem}: {message}", file=sys.stderr)
