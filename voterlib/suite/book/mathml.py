"""Formulas as MathML, which a browser shows with no script and no network."""

import re
from html import escape
from xml.etree import ElementTree

from latex2mathml.converter import convert


def mathml(latex: str, display: str) -> str:
    """`display` is "inline" or "block". A formula that cannot be converted is shown as code."""
    latex = re.sub(r"\{align(ed)?\}", "{align*}", latex)  # the converter's unnumbered form
    try:
        converted = convert(latex, display=display)
        ElementTree.fromstring(converted)  # a stray `<` in \text would swallow the rest of the page
    except Exception:  # the converter's errors share no base class
        return f"<code>{escape(latex)}</code>"
    return converted
