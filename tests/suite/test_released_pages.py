"""The two functions that released programs call for pages."""

import base64
import io
import re

import pytest
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from voterlib.suite.pages import markdown, render


def notebook(text, *outputs):
    return new_notebook(cells=[new_markdown_cell(text), new_code_cell("x", outputs=list(outputs))])


def test_formulas_become_mathml_even_in_tables():
    html = markdown("| a | b |\n|---|---|\n| $x_1$ | $y_2$ |\n\n$$\n\\frac{1}{2}\n$$")
    assert html.count("<td>") == 2 and html.count("<msub>") == 2
    assert 'display="block"' in html and "<mfrac>" in html and "$" not in html


def test_a_function_has_space_around_it_and_a_tilde_is_the_operator():
    html = markdown(r"$T \sim N \ln 2$")
    assert "∼" in html and re.search(r"<mspace[^>]*/><mi>ln</mi><mspace", html)


def test_code_escaped_dollars_and_broken_formulas_stay_text():
    assert markdown(r"`$a$` costs \$1 or \$2") == "<p><code>$a$</code> costs $1 or $2</p>\n"
    assert "<code>x^</code>" in markdown("$x^$")
    assert "<b" not in markdown(r"$\text{a<b}$")


@pytest.mark.notebooks
def test_pages_link_each_other_and_hold_their_images(tmp_path, short_manual):
    (tmp_path / "private").write_text("nobody else's business")
    picture = io.BytesIO()
    Figure(figsize=(1, 1)).savefig(picture, format="png")
    image = new_output("display_data", {"image/png": base64.b64encode(picture.getvalue()).decode()})
    table = new_output("display_data", {"text/markdown": "[evidence](06_ring.ipynb#result)"})
    include = f"```{{literalinclude}} /{tmp_path}/private\n```"
    site = render(
        {
            "00_claims": notebook("# Claims\n[absent](07_other.ipynb)", table),
            "06_ring": notebook(f"# Ring\n[paper](https://example.org/a.ipynb)\n{include}", image),
        },
        "# Reference\nMy own.",
    )
    assert 'href="06_ring.html#result">evidence</a>' in site["notebooks/00_claims.html"]
    assert "<p>absent</p>" in site["notebooks/00_claims.html"]
    ring = site["notebooks/06_ring.html"]
    assert 'href="https://example.org/a.ipynb"' in ring and 'src="data:image/png' in ring
    assert "business" not in ring
    assert 'href="notebooks/06_ring.html"' in site["index.html"]
    assert "My own." in site["reference.html"]
