"""Computed sentences, which a notebook shows as typeset prose."""

import re


class Answer:
    """Paragraphs of Markdown, which a notebook typesets if they are the last value of a cell.

    Formulas stand between dollar signs. Text that a user gave must pass through `literal` first.
    Empty paragraphs are left out.
    """

    def __init__(self, *paragraphs: str) -> None:
        self.paragraphs = [paragraph for paragraph in paragraphs if paragraph]

    def _repr_markdown_(self) -> str:
        return "\n\n".join(self.paragraphs)

    def __repr__(self) -> str:
        return self._repr_markdown_()


def literal(text: object) -> str:
    """A user's text, such as a node's label, as Markdown that shows it and does nothing else."""
    one_line = " ".join(str(text).split())
    escaped = re.sub(r"[!-/:-@\[-`{-~]", lambda mark: f"&#{ord(mark[0])};", one_line)
    # MathJax looks for dollar signs after Markdown has been read, except in these classes.
    return f'<span class="tex2jax_ignore mathjax_ignore">{escaped}</span>'


def code(text: str) -> str:
    """A user's text, such as a command, as Markdown that shows it as code on one line."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    padding = " " if "`" in text else ""  # or a backtick at either end would join the fence
    return f"{fence}{padding}{' '.join(text.splitlines())}{padding}{fence}"
