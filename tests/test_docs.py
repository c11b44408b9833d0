"""The Python examples of each page run in order, in an empty folder, and its links resolve."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLE = re.compile(r"^( *)```python\n(.*?)^\1```", re.DOTALL | re.MULTILINE)


def script(text):
    """A page's examples on the lines that they have in the page, so tracebacks point into it."""
    lines = [""] * (text.count("\n") + 1)
    for match in EXAMPLE.finditer(text):
        for number, line in enumerate(match[2].splitlines(), text.count("\n", 0, match.start(2))):
            lines[number] = line.removeprefix(match[1])
    return "\n".join(lines)


def test_examples_keep_their_order_and_line_numbers():
    page = "Text\n```python\na = 1\n```\n```sh\nls\n```\n- Item\n  ```python\n  b = a\n  ```\n"
    lines = enumerate(script(page).splitlines(), 1)
    assert {number: line for number, line in lines if line} == {3: "a = 1", 10: "b = a"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples_run(page, tmp_path):
    path, folder = tmp_path / f"{page.stem}_examples.py", tmp_path / "empty"
    path.write_text(script(page.read_text("utf-8")), "utf-8")
    folder.mkdir()
    # Run as by `python -c`, which like a notebook lets examples start processes without a guard.
    code = f"exec(compile(open({str(path)!r}, 'rb').read(), {str(page)!r}, 'exec'))"
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=folder,
        env=os.environ | {"MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    "page", [*PAGES, *ROOT.glob("[fn]*/README.md")], ids=lambda p: str(p.relative_to(ROOT))
)
def test_relative_links_exist(page):
    prose = re.sub(r"(`+).+?\1", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
