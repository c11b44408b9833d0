"""Links as a file lists them, and their merging into a simple graph."""

import unicodedata
from dataclasses import dataclass, field, replace

import numpy as np

from voterlib.inputs.graph_adapters import as_graph
from voterlib.inputs.graphs import Graph, pair_codes


@dataclass
class Links:
    """Rows of node indices, which may repeat, go both ways, or join a node to itself."""

    labels: list[str]
    pairs: np.ndarray
    attributes: dict[str, np.ndarray] = field(default_factory=dict)
    timed: bool = False  # each row is one contact
    declared: str = ""  # "directed", "undirected" or "mixed", if the file says

    def without(self, ignored: set[str], notes: list[str]) -> "Links":
        """The links that remain when the nodes with these labels are dropped."""
        stays = np.array([label not in ignored for label in self.labels], bool)
        kept = stays[self.pairs.astype(int)].all(axis=1)
        notes.append(ignoring(ignored, int((~kept).sum())))
        return replace(
            self,
            labels=[label for label in self.labels if label not in ignored],
            pairs=(np.cumsum(stays) - 1)[self.pairs[kept].astype(int)],
            attributes={name: values[kept] for name, values in self.attributes.items()},
        )


def ignoring(ignored: set[str], rows: int) -> str:
    return f"Ignored {rows:,} rows with the label {' or '.join(map(repr, sorted(ignored)))}."


def number_nodes(labels: list[str]) -> tuple[list[str], np.ndarray]:
    """The distinct labels in order (whole numbers by value, then text), and each one's index."""
    distinct = sorted(set(labels))
    whole = [label for label in distinct if label.isdecimal()]
    whole.sort(key=lambda label: label.lstrip("0"))
    whole.sort(key=lambda label: len(label.lstrip("0")))
    ordered = whole + [label for label in distinct if not label.isdecimal()]
    index = {label: k for k, label in enumerate(ordered)}
    return ordered, np.array([index[label] for label in labels], dtype=np.int64)


def odd_labels(labels: list[str]) -> list[str]:
    """Notes on labels that may be slips of the pen. The labels are in `number_nodes` order."""
    notes = []
    words = [label for label in labels[-4:] if not label.isdecimal()]
    if 0 < len(words) < 4 < len(labels):
        notes.append(f"Labels are whole numbers, except {', '.join(map(repr, words))}.")
    seen: dict[str, str] = {}
    for label in labels:
        plain = unicodedata.normalize("NFKC", label).casefold().replace("’", "'")
        if (twin := seen.setdefault(plain.lstrip("0").removesuffix(".0"), label)) != label:
            return [*notes, f"Labels such as {twin!a} and {label!a} are different nodes."]
    return notes


def between_two(pairs: np.ndarray, what: str, notes: list[str]) -> np.ndarray:
    """Mark the rows that join two different nodes, and report the others."""
    kept = pairs[:, 0] != pairs[:, 1]
    if not kept.any():
        raise ValueError("no row joins two different nodes")
    if not kept.all():
        notes.append(f"Dropped {(~kept).sum():,} {what}; their nodes are kept.")
    return kept


def must_mirror(declared: str, directed: bool, notes: list[str]) -> bool:
    """Square what the file says of directions with what was asked. Must each row go both ways?"""
    if not directed and declared in ("directed", "mixed"):
        notes.append("The file is directed, and was read as undirected.")
    if directed and declared == "mixed":
        raise ValueError(
            "it mixes directed and undirected links: list each of the latter both ways"
        )
    return directed and declared == "undirected"


def to_graph(links: Links, name: str, notes: list[str], directed: bool = False) -> Graph:
    """Merge the rows. Values add up within a direction; two directions give their mean."""
    kept = between_two(links.pairs, "self-loops", notes)
    mirror = must_mirror(links.declared, directed, notes)
    if mirror:
        notes.append("The file is undirected, so each link was read as one each way.")
    (i, j), n = links.pairs[kept].astype(np.int64).T, len(links.labels)
    keys, link, rows = np.unique(
        pair_codes(n, links.pairs[kept], directed and not mirror),
        return_inverse=True,
        return_counts=True,
    )
    upward = np.bincount(link, i < j)
    both_ways = (upward > 0) & (upward < rows)
    attributes = {}
    for key, values in links.attributes.items():
        order = np.argsort(values[kept])  # rounding must not depend on the order of the rows
        total = np.bincount(link[order], values[kept][order])
        attributes[key] = total if links.timed else total / (1 + both_ways)
    if len(keys) < len(link):
        notes.append(f"Merged {len(link) - len(keys):,} repeated rows into their links.")
        if attributes:
            mean = both_ways.any() and not links.timed
            rule = ", and the two directions of a link give their mean" if mean else ""
            notes.append(f"Values of repeated rows add up{rule}.")
    if both_ways.any() and not directed:
        notes.append(
            f"Read as undirected: {both_ways.sum():,} links are listed in both directions."
        )
    if links.timed:
        attributes.setdefault("contacts", rows.astype(float))
    if attributes:
        notes.append(f"Link attributes: {', '.join(map(repr, attributes))}.")
    edges = np.column_stack(np.divmod(keys, n))
    graph = Graph(
        n,
        edges,
        labels=links.labels,
        attributes=attributes,
        notes=tuple(dict.fromkeys(map(str, notes))),
        name=name,
        directed=directed and not mirror,
    )
    return as_graph(graph, directed)
