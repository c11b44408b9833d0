"""Pajek's .net files.

networkx is not used here: it skips `*Edgeslist` and `*Arcslist` without a word, takes a second
section for more of the first, and merges vertices that share a label.
"""

import html
import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from . import source
from .doubts import Doubt
from .links import Links, labels_or_ids, number_nodes

_LINK_SECTIONS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_HEADING = re.compile(r"\*(?P<section>[a-zA-Z]*)\s*(?::\s*(?P<relation>\d+))?(?P<rest>.*)")
_LINE_RELATION = re.compile(r"(\d+)\s*:(.*)")


class _Link(NamedTuple):
    source: int
    target: int
    weight: float
    is_arc: bool
    relation: str  # its number; empty if it has none


def pajek(text: str, notes: list[str]) -> Links:
    source.check_limit(len(text), source.MAX_MARKUP_BYTES, "bytes of Pajek")
    network, lines = _Network(), [line.strip() for line in text.split("\n")]
    for number, line in enumerate(lines, 1):
        if not line or line[0] in "%#":
            continue
        heading = _HEADING.match(line)
        if heading and network.labels and heading["section"].lower() not in _LINK_SECTIONS:
            notes.append(_note_on_the_rest(lines, number))
            break
        try:
            if heading:
                network.start_section(heading)
            else:
                network.read_line(line)
        except ValueError as error:
            raise ValueError(f"line {number} is not valid Pajek: {error}") from None
    if network.matrix_rows_left:
        raise ValueError(f"not valid Pajek: the matrix lacks {network.matrix_rows_left:,} row(s)")
    return network.to_links(notes)


def _note_on_the_rest(lines: list[str], number: int) -> str:
    """A project file goes on with partitions and vectors, and perhaps with further networks."""
    note = f"Only the first network was read, up to line {number}."
    headings = filter(None, map(_HEADING.match, lines[number:]))
    if any(heading["section"].lower() in _LINK_SECTIONS for heading in headings):
        return Doubt(f"{note} To read another, save it as a file of its own.")
    return note


@dataclass
class _Network:
    """What has been read so far, and the section that is being read."""

    labels: list[str] = field(default_factory=list)
    first_mode: int = 0  # the number of vertices of the first kind, in a two-mode network
    links: list[_Link] = field(default_factory=list)
    relation_names: dict[str, str] = field(default_factory=dict)
    section: str = ""
    relation: str = ""
    matrix_row: int = 0
    matrix_rows_left: int = 0

    def start_section(self, heading: re.Match[str]) -> None:
        if self.matrix_rows_left:
            raise ValueError(f"the matrix above it lacks {self.matrix_rows_left:,} row(s)")
        self.section, self.relation = heading["section"].lower(), heading["relation"] or ""
        self.matrix_row = 0
        name = heading["rest"].strip().strip('"').strip()
        if self.relation and name:
            self.relation_names[self.relation] = name
        if self.section == "vertices":
            counts = re.match(r"\s*(\d{1,18})(?:\s+(\d{1,18}))?(?!\S)", heading["rest"])
            if not counts:
                raise ValueError("*Vertices must be followed by their number")
            size, first_mode = int(counts[1]), int(counts[2] or 0)
            source.check_limit(size, source.MAX_ROWS, "nodes", "it promises")
            self.labels = [str(vertex) for vertex in range(1, size + 1)]
            self.first_mode = first_mode if first_mode < size else 0

    def read_line(self, line: str) -> None:
        relation, is_arc = self.relation, "arcs" in self.section
        numbered = _LINE_RELATION.match(line)
        if numbered and self.section != "vertices":
            relation, line = numbered.groups()
        words = _words(line)
        if self.section == "vertices":
            vertex = self._vertex(words[0])
            if len(words) > 1 and words[1]:  # igraph writes a quotation mark as &#34;
                self.labels[vertex] = re.sub(r"&#\d+;", lambda m: html.unescape(m[0]), words[1])
        elif self.section == "matrix":
            self._read_matrix_row([_number(word) for word in words])
        elif self.section in ("edgeslist", "arcslist") and words:
            first, *others = (self._vertex(word.removeprefix("-")) for word in words)
            self.links += [_Link(first, other, 1, is_arc, relation) for other in others]
        elif self.section not in _LINK_SECTIONS:
            raise ValueError("it stands in no section of vertices or links")
        elif len(words) < 2:
            raise ValueError("a link needs two vertices")
        else:
            has_weight = len(words) > 2 and re.match(r"[-+.\d]", words[2])
            weight = _number(words[2]) if has_weight else 1
            first, second = self._vertex(words[0]), self._vertex(words[1])
            self.links.append(_Link(first, second, weight, is_arc, relation))

    def _read_matrix_row(self, weights: list[float]) -> None:
        """A two-mode matrix has a row for each vertex of one kind, and columns for the others."""
        size = len(self.labels)
        is_two_mode = self.first_mode > 0 and len(weights) != size
        first_column = self.first_mode if is_two_mode else 0
        n_rows = self.first_mode if is_two_mode else size
        if len(weights) != size - first_column:
            raise ValueError(f"expected {size - first_column} numbers, found {len(weights)}")
        if self.matrix_row >= n_rows:
            raise ValueError(f"the matrix has more than its {n_rows} rows")
        for column, weight in enumerate(weights, first_column):
            if weight:
                link = _Link(self.matrix_row, column, weight, not is_two_mode, self.relation)
                self.links.append(link)
        self.matrix_row += 1
        self.matrix_rows_left = n_rows - self.matrix_row

    def _vertex(self, word: str) -> int:
        number = int(word) if word.isdecimal() and len(word) < 19 else 0
        if not 0 < number <= len(self.labels):
            raise ValueError(f"there is no vertex {word[:60]!r}")
        return number - 1

    def to_links(self, notes: list[str]) -> Links:
        by_number = {str(number): label for number, label in enumerate(self.labels, 1)}
        labels, index = number_nodes(labels_or_ids(by_number, notes))
        pairs = np.array([(link.source, link.target) for link in self.links], dtype=np.int64)
        names = [self.relation_names.get(link.relation, link.relation) for link in self.links]
        return Links(
            labels,
            index[pairs.reshape(-1, 2)],
            {"weight": np.array([link.weight for link in self.links], dtype=float)},
            one_way=np.array([link.is_arc for link in self.links]),
            relations=np.array(names, dtype=object) if any(names) else None,
        )


def _words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]


def _number(word: str) -> float:
    try:
        number = float(word)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{word[:60]!r} is not a number")
    return number
