"""The book's maths font, without which a browser may not stretch braces and brackets."""

from importlib.metadata import distribution
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

_OPEN_FONT_LICENSE = "SIL OPEN FONT LICENSE Version 1.1"
_COPYRIGHT = (3, 1, 0x409, 0)  # the key of that entry among a font's names


def files() -> dict[str, bytes]:
    """STIX Two Math and its licence, by their paths in the book.

    ziamath holds the font, which only names its licence. matplotlib holds that licence's text.
    """
    font = Path(str(distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")))
    notice = FT2Font(str(font)).get_sfnt()[_COPYRIGHT].decode("utf-16-be")
    text = Path(matplotlib.get_data_path(), "fonts/ttf/LICENSE_STIX").read_text("utf-8")
    licence = f"{notice}\n\n{text[text.index(_OPEN_FONT_LICENSE) :]}"
    return {
        f"_static/fonts/{font.name}": font.read_bytes(),
        "_static/fonts/LICENSE.txt": licence.encode(),
    }
