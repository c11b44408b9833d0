"""Write a notebook's figures and tables, marked with the parameters that made them."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from voterlib.results.csv_files import write_csv
from voterlib.suite.manifest import write_whole
from voterlib.suite.provenance import Provenance


@dataclass(frozen=True)
class FigureFiles:
    """Where below an output folder the files go, and what they say of their parameters."""

    footnote: bool  # whether a figure names the parameters that are not the published ones
    provenance: Provenance = field(default_factory=lambda: Provenance({}, {}))
    folders: tuple[str, ...] = ("figures",)

    def of_run(self, notebook: str, provenance: Provenance) -> "FigureFiles":
        """The files of one run of a notebook, which also go into a folder of their own."""
        folders = f"runs/{notebook}/{provenance.folder()}", "figures"
        return replace(self, provenance=provenance, folders=folders)

    def save_figure(self, figure: Any, out: Path, name: str) -> None:
        import matplotlib

        if self.footnote:
            self.provenance.mark(figure)
        settings: Any = {"pdf.fonttype": 42, "savefig.bbox": "tight"}
        with self._saving(out, name) as path, matplotlib.rc_context(settings):
            # The version and the date are left out, so that the same figure gives the same bytes.
            figure.savefig(Path(f"{path}.png"), dpi=160, metadata={"Software": None})
            figure.savefig(Path(f"{path}.pdf"), metadata={"CreationDate": None})

    def save_table(self, table: Any, out: Path, name: str) -> None:
        with self._saving(out, name) as path:
            write_csv(table.assign(**self.provenance.columns()), f"{path}.csv")

    @contextmanager
    def _saving(self, out: Path, name: str) -> Iterator[Path]:
        """Give a scratch path with this name, and then copy what was written to each folder.

        Notebooks that run side by side thus never leave a file that is partly each one's.
        """
        with tempfile.TemporaryDirectory(prefix="voterlib-") as scratch:
            yield Path(scratch, Path(name).name)
            for path in Path(scratch).iterdir():
                for folder in self.folders:
                    write_whole((out / folder / name).with_name(path.name), path.read_bytes())
