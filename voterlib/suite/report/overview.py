"""One picture of all the paper's figures, each under its verdict."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure
from matplotlib.image import imread

COLUMNS = 3
PANEL_INCHES = (4, 2.45)


@dataclass(frozen=True)
class Panel:
    heading: str
    verdict: str
    image: bytes | None  # a PNG file, if the figure was drawn


def draw(panels: Sequence[Panel]) -> bytes:
    """The picture as a PNG file."""
    rows = math.ceil(len(panels) / COLUMNS)
    figure = Figure(figsize=(COLUMNS * PANEL_INCHES[0], rows * PANEL_INCHES[1]))
    cells = figure.subfigures(rows, COLUMNS, squeeze=False).flat
    for cell, panel in zip(cells, panels, strict=False):
        cell.text(0.03, 0.91, panel.heading, size=11.5, weight="bold")
        cell.text(0.03, 0.82, panel.verdict.capitalize(), size=11.5, color="#005a8e")
        ax = cell.add_axes((0.03, 0.03, 0.94, 0.75))
        ax.axis("off")
        if panel.image is None:
            ax.text(0.5, 0.5, "not drawn in this run", ha="center", color="0.4")
        else:
            ax.imshow(imread(io.BytesIO(panel.image)))
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=160, metadata={"Software": None})
    return picture.getvalue()
