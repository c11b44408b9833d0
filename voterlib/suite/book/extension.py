"""What the book needs beyond Sphinx: links as on GitHub, MathML, and notebooks to download."""

import base64
import posixpath
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from docutils import nodes
from sphinx.application import Sphinx

from voterlib.suite.book import MOVED, page_of
from voterlib.suite.book.mathml import mathml

_ORIGINALS = {moved: original for original, moved in MOVED.items()}


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_html_math_renderer("mathml", (_inline_formula, None), (_block_formula, None))
    app.connect("builder-inited", _forbid_includes)
    app.connect("doctree-read", _resolve_links)
    app.connect("doctree-read", _link_images_to_their_full_size)
    app.connect("doctree-read", _mark_tables_of_verdicts)
    app.connect("html-page-context", _offer_the_notebook)
    return {"parallel_read_safe": True}


def _inline_formula(writer: Any, node: nodes.math) -> None:
    writer.body.append(mathml(node.astext(), "inline"))
    raise nodes.SkipNode


def _block_formula(writer: Any, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="formula">{mathml(node.astext(), "block")}</div>')
    raise nodes.SkipNode


def _forbid_includes(app: Sphinx) -> None:
    """No directive may copy a file of this machine into a page."""
    app.env.settings["file_insertion_enabled"] = False


def _resolve_links(app: Sphinx, doctree: nodes.document) -> None:
    """Point each link to a source at that source's page, and unlink what the book lacks."""
    here = app.env.docname
    written_in = posixpath.dirname(_ORIGINALS.get(f"{here}.md", here))
    for link in list(doctree.findall(nodes.reference)):
        address = urlsplit(link.get("refuri", ""))
        if address.scheme or not address.path:  # on the web, or within this page
            continue
        target = posixpath.normpath(posixpath.join(written_in, address.path))
        if not Path(app.srcdir, MOVED.get(target, target)).is_file():
            link.replace_self(link.children)
            continue
        if target in MOVED or target.endswith((".md", ".ipynb")):
            target = page_of(target)
        fragment = f"#{address.fragment}" if address.fragment else ""
        link["refuri"] = posixpath.relpath(target, posixpath.dirname(here) or ".") + fragment
        link["internal"] = True


def _link_images_to_their_full_size(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx does that for an image with a scale. It also writes the size, so no page jumps."""
    for image in doctree.findall(nodes.image):
        image["scale"] = 100


def _mark_tables_of_verdicts(app: Sphinx, doctree: nodes.document) -> None:
    """On a phone their cells stand below each other, so that the last column stays in view."""
    for table in doctree.findall(nodes.table):
        if table.next_node(nodes.row)[-1].astext() == "Verdict":
            table["classes"].append("verdicts")


def _offer_the_notebook(app: Sphinx, page: str, _: str, context: dict[str, Any], *__: Any) -> None:
    """Put the notebook itself into its link, since a browser downloads no file from file://."""
    path = Path(app.srcdir, f"{page}.download")
    if path.is_file():
        content = base64.b64encode(path.read_bytes()).decode()
        context["notebook_address"] = f"data:application/x-ipynb+json;base64,{content}"
        context["notebook_name"] = f"{path.stem}.ipynb"
