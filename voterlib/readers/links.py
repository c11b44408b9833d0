"""Links as a file lists them, and their merging into a simple graph."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from voterlib.inputs.graphs import Graph, pair_codes
from voterlib.inputs.labels import label_of

from .names import side_named


@dataclass
class Links:
    """Rows of node indices, which may repeat, go both ways, or join a node to itself."""

    labels: list[str]
    pairs: np.ndarray
    attributes: dict[str, np.ndarray] = field(default_factory=dict)
    timed: bool = False  # each row is one contact
    one_way: np.ndarray | None = None  # whether each row has a direction, if the file says
    relations: np.ndarray | None = None  # the name of each row's relation, if the file says
    weight: str = ""  # the attribute that was stated to be the weight
    is_unnamed: bool = False  # only their places say what the columns of values are

    def select(self, rows: np.ndarray) -> "Links":
        """These rows, with all the nodes."""
        return replace(
            self,
            pairs=self.pairs[rows],
            attributes={name: values[rows] for name, values in self.attributes.items()},
            one_way=None if self.one_way is None else self.one_way[rows],
            relations=None if self.relations is None else self.relations[rows],
        )

    def without(self, ignored: set[str], notes: list[str]) -> "Links":
        """The links that remain when the nodes with these labels are dropped."""
        stays = np.array([label not in ignored for label in self.labels], bool)
        kept = stays[self.pairs].all(axis=1)
        notes.append(ignoring(ignored, int((~kept).sum())))
        return replace(
            self.select(kept),
            labels=[label for label in self.labels if label not in ignored],
            pairs=(np.cumsum(stays) - 1)[self.pairs[kept]],
        )


def from_records(
    ids: Sequence[Any],
    labels: list[str],
    ends: Sequence[tuple[Any, Any]],
    records: list[dict[Any, Any]],
    one_way: Sequence[bool] | None,
    notes: list[str],
) -> Links:
    """The links of a graph file, from the ids of each one's `ends` and the record of its values."""
    labels, numbers = number_nodes(labels)
    index = dict(zip(ids, numbers, strict=True))
    pairs = np.array([(index[a], index[b]) for a, b in ends], dtype=np.int64).reshape(-1, 2)
    links = Links(labels, pairs, one_way=None if one_way is None else np.array(one_way, bool))
    for key in sorted(
        {key for record in records for key in record} - {"id", "networkx_key"}, key=str
    ):
        values = [record.get(key) for record in records]
        lacking = sum(not isinstance(value, Real) for value in values)
        if not lacking:
            links.attributes[str(key)] = np.array(values, dtype=float)
        if str(key).lower() == "type" and "Undirected" in values:  # from one of Gephi's tables
            has_direction = np.array([value != "Undirected" for value in values])
            links.one_way = has_direction & (True if links.one_way is None else links.one_way)
        elif side_named(str(key)) == "relation":
            names = ["" if value is None else label_of(value) for value in values]
            links.relations = np.array(names, dtype=object)
        elif lacking:
            notes.append(f"Left out {key!r}: {lacking:,} links have no number for it.")
    return links


def labels_or_ids(labels: Mapping[Any, Any], notes: list[str]) -> list[str]:
    """The labels of the nodes, given by id; or their ids, if the labels do not tell them apart."""
    names = [str(node if label in (None, "") else label) for node, label in labels.items()]
    if len(set(names)) == len(names):
        return names
    notes.append("Labels repeat, so nodes are named by their ids.")
    return [str(node) for node in labels]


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


def note_dropped_directions(links: Links, directed: bool, notes: list[str]) -> None:
    if not directed and links.one_way is not None and links.one_way.any():
        notes.append("The file is directed, and was read as undirected.")


def _with_both_ways(links: Links, notes: list[str]) -> Links:
    """Add the way back for each row that the file calls undirected."""
    if links.one_way is None or links.one_way.all():
        return links
    undirected = np.flatnonzero(~links.one_way)
    notes.append(f"Read {len(undirected):,} undirected rows as a link each way.")
    n, pairs = len(links.labels), links.pairs[undirected]
    is_mirrored = np.isin(pair_codes(n, pairs, True), pair_codes(n, pairs[:, ::-1], True))
    shares = np.ones(len(links.pairs))
    if not links.timed:
        shares[undirected[is_mirrored]] = 0.5  # a link that is listed both ways gets the mean
    rows = np.r_[np.arange(len(links.pairs)), undirected]
    return replace(
        links.select(rows),
        pairs=np.r_[links.pairs, pairs[:, ::-1]],
        attributes={name: (values * shares)[rows] for name, values in links.attributes.items()},
    )


def to_graph(links: Links, name: str, notes: list[str], directed: bool = False) -> Graph:
    """Merge the rows. Values add up within a direction; two directions give their mean."""
    links = links.select(between_two(links.pairs, "self-loops", notes))
    note_dropped_directions(links, directed, notes)
    if directed:
        links = _with_both_ways(links, notes)
    (i, j), n = links.pairs.astype(np.int64).T, len(links.labels)
    keys, link, rows = np.unique(
        pair_codes(n, links.pairs, directed), return_inverse=True, return_counts=True
    )
    upward = np.bincount(link, i < j)
    both_ways = (upward > 0) & (upward < rows)
    attributes = {}
    for key, values in links.attributes.items():
        order = np.argsort(values)  # rounding must not depend on the order of the rows
        total = np.bincount(link[order], values[order])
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
    return Graph(
        n,
        edges,
        labels=links.labels,
        attributes=attributes,
        notes=tuple(dict.fromkeys(map(str, notes))),
        name=name,
        directed=directed,
    )
