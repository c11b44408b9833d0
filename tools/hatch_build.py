"""Build hook: put the notebooks and the manual inside the wheel, for `voterlib reproduce`."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PATTERNS = (
    "README.md",
    "LICENSE",
    "CITATION.cff",
    "docs/*.md",
    "notebooks/README.md",
    "notebooks/[0-9]*.ipynb",
)


class NotebooksAndManual(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # such an install reads them from the checkout
            return
        included, root = build_data["force_include"], Path(self.root)
        for pattern in PATTERNS:
            for path in root.glob(pattern):
                included[str(path)] = f"voterlib/_{path.relative_to(root).as_posix()}"
