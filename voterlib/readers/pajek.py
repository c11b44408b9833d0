"""Pajek's .net files and .paj projects.

networkx is not used here: it skips `*Edgeslist` and `*Arcslist` without a word, takes a second
section for more of the first, and merges vertices that share a label.
"""

import html
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from . import source
from .ambiguities import Ambiguity
from .links import Links, labels_or_ids, number_nodes

_LINK_SECTIONS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_VALUE_SECTIONS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_HEADING = re.compile(r"\*\s*([a-zA-Z]*)\s*(?::\s*(\d+))?(.*)")
_LINE_RELATION = re.compile(r"(\d+)\s*:(.*)")
_LABEL = re.compile(r'"([^"]*)"|(?!\[[-\d,* ]+\])(\S+)')  # [1-5] tells when a vertex exists

_Link = tuple[int, int, float, bool, str]
_LINK_FIELDS = np.dtype(
    [("source", int), ("target", int), ("weight", float), ("is_arc", bool), ("relation", object)]
)


@dataclass
class _Section:
    """A heading such as `*Arcs :2 "likes"`, and the lines below it."""

    number: int  # of the heading's line
    kind: str
    relation: str
    rest: str
    lines: list[str] = field(default_factory=list)

    def rows(self) -> Iterator[tuple[int, str]]:
        """The lines that hold something, with their numbers."""
        for number, line in enumerate(self.lines, self.number + 1):
            if line and line[0] not in "%#":
                yield number, line


def read_pajek(text: str, notes: list[str]) -> Links:
    source.check_limit(len(text), source.MAX_MARKUP_BYTES, "bytes of Pajek")
    source.require_memory(source.BYTES_PER_LINK * text.count("\n"))
    vertices, sections = _first_network(_sections(text), notes)
    by_number, n_first_mode = _vertices(vertices)
    matrices = [section for section in sections if section.kind == "matrix"]
    if len(matrices) > 1:  # each is a relation of its own
        for place, section in enumerate(matrices, 1):
            section.relation = section.relation or str(place)

    links: list[_Link] = []
    relation_names = {}
    for section in sections:
        name = section.rest.strip('" ')
        if name and (section.relation or section.rest.startswith('"')):
            section.relation = section.relation or name
            relation_names[section.relation] = name
        if section.kind == "matrix":
            links += _matrix_links(section, len(by_number), n_first_mode)
        else:
            links += _listed_links(section, len(by_number))

    labels, index = number_nodes(labels_or_ids(by_number, notes))
    rows = np.array(links, dtype=_LINK_FIELDS)
    pairs = np.column_stack([index[rows["source"]], index[rows["target"]]])
    found = Links(labels, pairs, {"weight": rows["weight"]}, one_way=rows["is_arc"])
    if any(rows["relation"]):
        names = [relation_names.get(relation, relation) for relation in rows["relation"]]
        found.relations = np.array(names, dtype=object)
    return found


def _sections(text: str) -> list[_Section]:
    """The sections. The `*Vertices` line of a partition or a vector is a part of that section."""
    sections = [_Section(0, "", "", "")]  # for any title
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        heading = _HEADING.match(line) if line.startswith("*") else None
        if heading:
            kind, relation, rest = heading.groups("")
            last = sections[-1]
            if kind.lower() != "vertices" or last.kind not in _VALUE_SECTIONS or any(last.rows()):
                sections.append(_Section(number, kind.lower(), relation, rest.strip()))
                continue
        sections[-1].lines.append(line)
    return sections[1:]


def _first_network(sections: list[_Section], notes: list[str]) -> tuple[_Section, list[_Section]]:
    """Its section of vertices, and its sections of links."""
    vertices = [section for section in sections if section.kind == "vertices"]
    listed = [section for section in sections if section.kind in _LINK_SECTIONS]
    end = vertices[1].number if len(vertices) > 1 else math.inf
    own = [section for section in listed if section.number < end]
    if not vertices or not own:
        raise ValueError(
            "a Pajek network needs *Vertices, and then *Arcs, *Edges, *Arcslist, *Edgeslist "
            "or *Matrix"
        )
    if len(own) < len(listed):
        Ambiguity(
            f"Only the first network was read, up to line {end}. To read another, save it "
            "as a file of its own."
        ).add_to(notes)
    for section in sections:
        if section.kind not in ("network", "vertices", *_LINK_SECTIONS):
            notes.append(f"The section *{section.kind.capitalize()} is not used.")
    return vertices[0], own


def _vertices(section: _Section) -> tuple[dict[int, str], int]:
    """The labels by number, and how many vertices are of the first kind if there are two."""
    counts = re.match(r"(\d{1,18})(?:\s+(\d{1,18}))?(?!\S)", section.rest)
    if not counts:
        raise _invalid(section.number, "*Vertices must be followed by their number")
    size, n_first_mode = int(counts[1]), int(counts[2] or 0)
    source.check_limit(size, source.MAX_ROWS, "nodes", "it promises")
    labels = dict.fromkeys(range(1, size + 1), "")
    for number, line in section.rows():
        word, *rest = line.split(maxsplit=1)
        vertex = _vertex(word, size, number)
        label = _LABEL.match(rest[0]) if rest else None
        if label:  # igraph writes a quotation mark as &#34;
            text = label[1] or label[2] or ""
            labels[vertex + 1] = re.sub(r"&#\d+;", lambda code: html.unescape(code[0]), text)
    return labels, n_first_mode if n_first_mode < size else 0


def _listed_links(section: _Section, size: int) -> Iterator[_Link]:
    is_arc, is_list = section.kind.startswith("arcs"), section.kind.endswith("list")
    for number, line in section.rows():
        relation = section.relation
        numbered = _LINE_RELATION.match(line) if ":" in line else None
        if numbered:
            relation, line = numbered.groups()
        words = line.replace('"', " ").split()
        if is_list and words:
            first, *others = (_vertex(word.removeprefix("-"), size, number) for word in words)
            for other in others:
                yield first, other, 1, is_arc, relation
            continue
        if len(words) < 2:
            raise _invalid(number, "a link needs two vertices")
        first, second = _vertex(words[0], size, number), _vertex(words[1], size, number)
        has_weight = len(words) > 2 and words[2][0] in "+-.0123456789"
        yield first, second, _weight(words[2], number) if has_weight else 1, is_arc, relation


def _matrix_links(section: _Section, size: int, n_first_mode: int) -> Iterator[_Link]:
    """A two-mode matrix has a row for each vertex of one kind, and columns for the others."""
    rows = list(section.rows())
    if not rows:
        return
    is_two_mode = n_first_mode > 0 and len(rows[0][1].split()) != size
    n_rows, first_column = (n_first_mode, n_first_mode) if is_two_mode else (size, 0)
    for vertex, (number, line) in enumerate(rows):
        words = line.split()
        if len(words) != size - first_column:
            raise _invalid(number, f"expected {size - first_column} numbers, found {len(words)}")
        if vertex == n_rows:
            raise _invalid(number, f"the matrix has more than its {n_rows} rows")
        for column, word in enumerate(words, first_column):
            weight = 0 if word == "0" else _weight(word, number)
            if weight:
                yield vertex, column, weight, not is_two_mode, section.relation
    if len(rows) < n_rows:
        raise _invalid(section.number, f"the matrix lacks {n_rows - len(rows):,} row(s)")


def _vertex(word: str, size: int, line: int) -> int:
    number = int(word) if word.isdecimal() and len(word) < 19 else 0
    if not 0 < number <= size:
        raise _invalid(line, f"there is no vertex {word[:60]!r}: they are numbered 1 to {size}")
    return number - 1


def _weight(word: str, line: int) -> float:
    try:
        weight = float(word)
    except ValueError:
        weight = math.nan
    if not math.isfinite(weight):
        raise _invalid(line, f"{word[:60]!r} is not a number")
    return weight


def _invalid(line: int, reason: str) -> ValueError:
    return ValueError(f"line {line} is not valid Pajek: {reason}")
