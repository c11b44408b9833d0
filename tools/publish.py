"""Refresh the committed notebooks, figures, stored runs, report and the README's findings.

They come from a run at the paper's scale into a folder of its own. Repeating the command resumes
from that folder's store. Nothing in the checkout changes unless every chosen notebook succeeds.
"""

import argparse
import json
import re
import shutil
from collections.abc import Sequence
from pathlib import Path

import nbformat

from voterlib import cli
from voterlib.results.store import Store
from voterlib.suite import kernels, parameters, provenance, report, reproduce
from voterlib.suite.manifest import OutputFolder

ROOT = Path(__file__).resolve().parents[1]


def publish(names: Sequence[str], out: Path, root: Path = ROOT) -> int:
    """Run the named notebooks (all for none) into `out`, then copy from there into `root`."""
    out = out.expanduser()
    data = root / "figures" / "data"
    if out.resolve() == root or out.resolve().is_relative_to(root / "figures"):
        raise SystemExit("publish: --out must be a folder of its own, outside figures/")
    if status := run_as_published(names, out):
        return status

    folder = OutputFolder(out)
    for source in reproduce.select(names):
        notebook = nbformat.read(out / "notebooks" / source.name, as_version=4)
        remove_injected_cell(notebook)
        nbformat.write(notebook, root / "notebooks" / source.name)
    data.parent.mkdir(exist_ok=True)
    for path in sorted(out.glob("figures/*")):
        if path.suffix in (".png", ".pdf", ".csv") and folder.owns(f"figures/{path.name}"):
            shutil.copyfile(path, data.parent / path.name)
    if not names:  # a partial run keeps the other notebooks' runs
        for path in [path for path in data.glob("*") if path.name != "README.md"]:
            (shutil.rmtree if path.is_dir() else Path.unlink)(path)
    shutil.copytree(out / "store", data, dirs_exist_ok=True)
    withhold_contact_records(data)
    leave_out_quick_runs(data)
    refresh_report(root, out / report.FINDINGS)
    return 0


def run_as_published(names: Sequence[str], out: Path) -> int:
    """Make the notebooks' defaults the published parameters, and run them. A failure undoes that.

    In the other order, a figure with a new default would be marked as not the published one.
    """
    before = provenance.PUBLISHED.read_bytes()
    published = json.loads(before)
    for path in reproduce.select(names):
        published[path.stem] = parameters.scientific_defaults(nbformat.read(path, as_version=4))
    lines = [f"{json.dumps(stem)}: {json.dumps(published[stem])}" for stem in sorted(published)]
    status = 1
    try:
        provenance.PUBLISHED.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8", newline="\n")
        status = cli.main(["reproduce", "--profile=paper", "--no-book", f"--out={out}", *names])
    finally:
        if status:
            provenance.PUBLISHED.write_bytes(before)
    return status


def withhold_contact_records(data: Path) -> None:
    """Delete the stored inputs that came from a contact record, which is not ours to pass on.

    The runs stay. Whoever asks for them again has the record, and the store takes it from there.
    """
    entries = Store(data).entries()
    records = [entry.inputs["graph"] for entry in entries if "contacts" in entry.inputs]
    for entry in entries:
        if entry.inputs["graph"] in records:
            for name in re.findall(r'"array": "(\w+)"', json.dumps(entry.inputs)):
                (data / "arrays" / f"{name}.npz").unlink(missing_ok=True)


def leave_out_quick_runs(data: Path) -> None:
    """Delete the runs on tiny graphs, the shortest series, and the arrays that only they used."""
    used = ""
    for entry in Store(data).entries():
        nodes = entry.inputs["graph"]["nodes"]
        if nodes <= 50 or nodes * len(entry.load()) <= 20_000:
            shutil.rmtree(entry.folder)
        else:
            used += json.dumps(entry.inputs)
    for path in data.glob("arrays/*.npz"):
        if path.stem not in used:
            path.unlink()


def remove_injected_cell(notebook: nbformat.NotebookNode) -> None:
    """Leave the notebook as a run at its defaults would."""
    notebook.cells = [
        cell for cell in notebook.cells if kernels.INJECTED not in cell.metadata.get("tags", ())
    ]
    kernels.tidy(notebook, {})
    executed = (cell for cell in notebook.cells if cell.get("execution_count"))
    for count, cell in enumerate(executed, 1):
        for item in (cell, *cell.outputs):
            if "execution_count" in item:
                item.execution_count = count


def refresh_report(root: Path, findings: Path) -> None:
    """Write the report and the README's verdict from the checkout's figures, new and old alike."""
    files = {f"figures/{path.name}": path.read_bytes() for path in root.glob("figures/*.*")}
    notebooks = {path.stem: nbformat.read(path, as_version=4) for path in reproduce.select(())}
    written = report.write(files, notebooks)
    for name, content in written.items():
        (root / name).write_bytes(content)
    readme = report.with_verdict((root / "README.md").read_text("utf-8"), files | written)
    if findings.exists():
        readme = report.with_findings(readme, findings.read_text("utf-8"))
    (root / "README.md").write_text(readme, "utf-8", newline="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="notebooks (default: all)")
    parser.add_argument("--out", type=Path, default=ROOT / "out" / "publish", metavar="DIR")
    raise SystemExit(publish(**vars(parser.parse_args())))
