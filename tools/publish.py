"""Refresh the committed notebooks, figures, stored runs and the README's findings.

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
from voterlib.suite import kernels, reproduce
from voterlib.suite.manifest import OutputFolder

ROOT = Path(__file__).resolve().parents[1]


def publish(names: Sequence[str], out: Path, root: Path = ROOT) -> int:
    """Run the named notebooks (all for none) into `out`, then copy from there into `root`."""
    data = root / "figures" / "data"
    if out.resolve() == root or out.resolve().is_relative_to(root / "figures"):
        raise SystemExit("publish: --out must be a folder of its own, outside figures/")
    if status := cli.main(["reproduce", "--profile=paper", f"--out={out}", *names]):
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
    if (claims := out / "figures" / "claims.md").exists():
        replace_claims(root / "README.md", claims.read_text("utf-8"))
    return 0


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


def replace_claims(readme: Path, table: str) -> None:
    """Put `table` between the README's two markers."""
    text, found = re.subn(
        r"(<!-- claims -->).*?(<!-- /claims -->)",
        lambda match: f"{match[1]}\n{table.strip()}\n{match[2]}",
        readme.read_text("utf-8"),
        flags=re.DOTALL,
    )
    if not found:
        raise SystemExit(f"publish: {readme} lacks <!-- claims --> and <!-- /claims -->")
    readme.write_text(text, "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="notebooks (default: all)")
    parser.add_argument("--out", type=Path, default=ROOT / "out" / "publish", metavar="DIR")
    raise SystemExit(publish(**vars(parser.parse_args())))
