import pytest

from voterlib.suite import sources

REFERENCE = b"# Reference\n\n```{eval-rst}\n.. autofunction:: voterlib.simulate\n```\n"


@pytest.fixture
def short_manual(monkeypatch):
    """A book gets a manual of one function. The tests of the book and of the wheel build it all."""
    texts = {name: text for name, text in sources.texts().items() if not name.startswith("docs/")}
    short = {"docs/model.md": b"# The model\n", "docs/reference.md": REFERENCE}
    monkeypatch.setattr(sources, "texts", lambda: texts | short)
