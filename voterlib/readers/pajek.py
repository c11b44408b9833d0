"""Pajek's .net files.

networkx is not used here: it skips `*Edgeslist` and `*Arcslist` without a word, takes a second
section for more of the first, and merges vertices that share a label.
"""

import re

import numpy as np

from . import source
from .links import Links, number_nodes

_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def pajek(text: str, notes: list[str]) -> Links:
    source.check_limit(len(text), source.MAX_MARKUP_BYTES, "bytes of Pajek")
    labels: list[str] = []
    links: list[tuple[int, int, float, bool]] = []  # two vertices, a weight, and is it an arc?
    section, row = "", 0

    def vertex(word: str | int) -> int:
        if not 0 < int(word) <= len(labels):
            raise ValueError(f"there is no vertex {word}")
        return int(word) - 1

    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line.lstrip()[0] in "%#":
            continue
        first, *rest = (a or b for a, b in re.findall(r'"([^"]*)"|(\S+)', line))
        arc = "edges" not in section
        try:
            if first.startswith("*"):
                section, row = first.lower(), 0
                if labels and section not in _LINKS:
                    notes.append(f"Only the first network was read, up to line {number}.")
                    break
                if section == "*vertices":
                    source.check_limit(int(rest[0]), source.MAX_ROWS, "nodes", "it promises")
                    labels += map(str, range(1, int(rest[0]) + 1))
            elif section == "*vertices":
                labels[vertex(first)] = rest[0] if rest and rest[0] else first
            elif section == "*matrix":
                if len(rest) + 1 != len(labels):
                    raise ValueError(f"expected {len(labels)} numbers")
                row, cells = row + 1, enumerate(map(float, [first, *rest]))
                links += [(vertex(row), k, weight, True) for k, weight in cells if weight]
            elif section.endswith("list"):
                links += [(vertex(first), vertex(other), 1, arc) for other in rest]
            else:
                weight = float(rest[1]) if rest[1:] and re.match(r"[-+.\d]", rest[1]) else 1
                links.append((vertex(first), vertex(rest[0]), weight, arc))
        except (ValueError, IndexError) as error:
            reason = "it is cut short" if isinstance(error, IndexError) else error
            raise ValueError(f"line {number} is not valid Pajek: {reason}") from None

    if len(set(labels)) < len(labels):
        notes.append("Labels repeat, so nodes are named by their numbers.")
        labels = [str(k + 1) for k in range(len(labels))]
    labels, index = number_nodes(labels)
    table = np.array(links, dtype=float).reshape(-1, 4)
    arcs = table[:, 3]
    declared = "directed" if arcs.all() else "mixed" if arcs.any() else "undirected"
    return Links(
        labels, index[table[:, :2].astype(int)], {"weight": table[:, 2]}, declared=declared
    )
