"""The pages as text, for released programs. `voterlib.suite.book` builds them."""

import base64
import re
from collections.abc import Mapping
from typing import Any

import nbformat
from markdown_it import MarkdownIt
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode

from voterlib.suite import book, contents
from voterlib.suite.book.mathml import mathml

CLAIMS = contents.CLAIMS


def render(notebooks: Mapping[str, NotebookNode], reference: str = "") -> dict[str, str]:
    """Map the path of each page, style sheet and script to its text. The pages hold their images.

    `reference` is Markdown that takes the place of the library's reference.
    """
    texts = {f"notebooks/{stem}.ipynb": nbformat.writes(nb) for stem, nb in notebooks.items()}
    if reference:
        texts["docs/reference.md"] = reference
    site = book.build({name: text.encode() for name, text in texts.items()})

    def embedded(image: re.Match[str]) -> str:
        return f'src="data:image/png;base64,{base64.b64encode(site[image[1]]).decode()}"'

    return {
        name: re.sub(r'src="\.\./(_images/\w+\.png)"', embedded, content.decode())
        for name, content in site.items()
        if name.endswith((".html", ".css", ".js"))
    }


def markdown(text: str) -> str:
    """Markdown as HTML, with its formulas as MathML."""

    def formula(latex: str, options: dict[str, Any]) -> str:
        return mathml(latex, "block" if options["display_mode"] else "inline")

    parser = MarkdownIt().enable(["table", "strikethrough"])
    parser.use(dollarmath_plugin, renderer=formula)
    parser.use(amsmath_plugin, renderer=lambda latex: mathml(latex, "block"))
    return str(parser.render(text))
