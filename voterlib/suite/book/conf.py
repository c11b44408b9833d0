"""Sphinx's settings for the book."""

import gc

import voterlib

gc.set_threshold(100_000)  # the pages' nodes stay until the end, so searching them is wasted

project = "voterlib"
author = "the voterlib developers"
release = voterlib.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "voterlib.suite.book.extension",
]
exclude_patterns = ["figures/claims.md"]  # it is a part of the first page
smartquotes_action = "D"  # dashes only: a docstring's "link" must keep its straight quotes

# Papermill executes the notebooks, and Sphinx only shows them.
nb_execution_mode = "off"
# Only the claims and our own links are shown as Markdown. Users' text is printed, or stands in a
# table that pandas escapes, and is never read as markup.
nb_render_markdown_format = "myst"
myst_enable_extensions = ["amsmath", "dollarmath"]
myst_fence_as_directive = ["math"]
myst_all_links_external = True  # the extension resolves them

default_role = "literal"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_title = "voterlib"
html_theme_options = {
    "article_header_end": ["book-buttons.html"],
    "footer_content_items": [],
    "home_page_in_toc": True,
    "navbar_persistent": [],  # a second bar would take the button that opens the menu on a phone
}
html_context = {"default_mode": "light"}  # the figures have white backgrounds
templates_path = ["templates"]
html_static_path = ["static"]
html_css_files = ["book.css"]
html_js_files = ["book.js"]
html_math_renderer = "mathml"  # MathJax would come from the network
html_copy_source = False
html_use_index = False
html_domain_indices = False
html_show_search_summary = False  # it would fetch pages, which file:// forbids
