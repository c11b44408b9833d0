"""Formulas as MathML, which a browser shows with no script and no network."""

import re
from html import escape
from xml.etree import ElementTree

from latex2mathml.converter import convert


def mathml(latex: str, display: str) -> str:
    """`display` is "inline" or "block". A formula that cannot be converted is shown as code."""
    latex = re.sub(r"\{align(ed)?\}", "{align*}", latex)  # the converter's unnumbered form
    # The converter draws \sim as a small tilde, and leaves no space around a function's name.
    latex = re.sub(r"\\sim\b", r"\\;∼\\;", latex)
    latex = re.sub(r"(\\(?:ln|log|exp))(?![a-z_^])", r"\\,\1\\,", latex)
    try:
        converted = convert(latex, display=display)
        ElementTree.fromstring(converted)  # a stray `<` in \text would swallow the rest of the page
    except Exception:  # the converter's errors share no base class
        return f"<code>{escape(latex)}</code>"
    return converted
