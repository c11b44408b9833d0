"""Links as a file lists them, the choice among their relations, and their merging into a graph."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from voterlib.inputs.graph_adapters import as_marks
from voterlib.inputs.graphs import Graph, keep_nodes, merge_repeated_links, pair_codes
from voterlib.inputs.labels import label_of, name_some
from voterlib.inputs.options import Option, OptionError

from .ambiguities import Ambiguity
from .names import may_be_relation, side_role_of_name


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
    # Values that are no attributes, being words or having gaps, but may say that a row is no link.
    marks: dict[str, np.ndarray] = field(default_factory=dict)

    @property
    def values(self) -> dict[str, np.ndarray]:
        return self.marks | self.attributes

    def select(self, rows: np.ndarray) -> "Links":
        """These rows, with all the nodes."""
        return replace(
            self,
            pairs=self.pairs[rows],
            attributes={name: values[rows] for name, values in self.attributes.items()},
            marks={name: values[rows] for name, values in self.marks.items()},
            one_way=None if self.one_way is None else self.one_way[rows],
            relations=None if self.relations is None else self.relations[rows],
        )

    def without(self, ignored: set[str], notes: list[str]) -> "Links":
        """The links that remain when the nodes with these labels are dropped."""
        is_kept = np.array([label not in ignored for label in self.labels], bool)
        part = keep_nodes(is_kept, self.labels, self.pairs)
        notes.append(ignored_rows_note(ignored, len(self.pairs) - len(part.pairs)))
        return replace(self.select(part.kept_rows), labels=part.labels, pairs=part.pairs)


def from_records(
    labels: list[str],
    pairs: np.ndarray,
    records: list[dict[Any, Any]],
    one_way: Sequence[bool] | None,
    notes: list[str],
) -> Links:
    """The links of a graph file, from two positions in `labels` and a dict of values for each."""
    labels, index = number_nodes(labels)
    links = Links(labels, index[pairs])
    if one_way is not None:
        links.one_way = np.array(one_way, bool)
    keys = {key for record in records for key in record} - {"id", "networkx_key"}
    relation_key = _relation_key(keys, records)
    for key in sorted(keys, key=str):
        values = [record.get(key) for record in records]
        n_lacking = sum(not isinstance(value, Real) for value in values)
        if not n_lacking:
            links.attributes[str(key)] = np.array(values, dtype=float)
        if str(key).lower() == "type" and "Undirected" in values:  # from one of Gephi's tables
            has_direction = np.array([value != "Undirected" for value in values])
            if links.one_way is not None:
                has_direction &= links.one_way
            links.one_way = has_direction
        elif key == relation_key:
            names = ["" if value is None else label_of(value) for value in values]
            links.relations = np.array(names, dtype=object)
        elif n_lacking:
            notes.append(f"Left out {key!r}: {n_lacking:,} links have no number for it.")
            marks = as_marks(values, str(key))
            if marks is not None:
                links.marks[str(key)] = marks
    return links


def _relation_key(keys: set[Any], records: list[dict[Any, Any]]) -> Any:
    """The attribute that names the links' relations, or None. Gephi's type is a direction."""
    ordered = sorted(keys, key=str)
    named = [key for key in ordered if side_role_of_name(str(key)) == "relation"]
    if named:
        return named[-1]
    for key in ordered:
        values = [record[key] for record in records if key in record]
        is_numeric = all(isinstance(value, Real) for value in values)
        if may_be_relation(str(key), is_numeric) and not any(
            value in ("Directed", "Undirected", "Mutual") for value in values
        ):
            return key
    return None


def labels_or_ids(labels: Mapping[Any, Any], notes: list[str]) -> list[str]:
    """The labels of the nodes, given by id; or their ids, if the labels do not tell them apart."""
    names = [str(node if label in (None, "") else label) for node, label in labels.items()]
    if len(set(names)) == len(names):
        return names
    notes.append("Labels repeat, so nodes are named by their ids.")
    return [str(node) for node in labels]


def ignored_rows_note(ignored: set[str], rows: int) -> str:
    return f"Ignored {rows:,} rows with the label {' or '.join(map(repr, sorted(ignored)))}."


def number_nodes(labels: list[str]) -> tuple[list[str], np.ndarray]:
    """The distinct labels in order (whole numbers by value, then text), and each one's index."""
    distinct = sorted(set(labels))
    whole = [label for label in distinct if label.isdecimal()]
    # By length and then by digits, since `int` refuses very long numbers.
    whole.sort(key=lambda label: (len(label.lstrip("0")), label.lstrip("0")))
    ordered = whole + [label for label in distinct if not label.isdecimal()]
    index = {label: k for k, label in enumerate(ordered)}
    return ordered, np.array([index[label] for label in labels], dtype=np.int64)


def odd_labels(labels: list[str]) -> list[str]:
    """Notes on labels that may be typing errors. The labels are in `number_nodes` order."""
    notes = []
    words = [label for label in labels[-4:] if not label.isdecimal()]
    if 0 < len(words) < 4 < len(labels):
        notes.append(f"Labels are whole numbers, except {', '.join(map(repr, words))}.")
    seen: dict[str, str] = {}
    for label in labels:
        plain = unicodedata.normalize("NFKC", label).casefold().replace("’", "'")
        earlier = seen.setdefault(plain.lstrip("0").removesuffix(".0"), label)
        if earlier != label:
            return [*notes, f"Labels such as {earlier!a} and {label!a} are different nodes."]
    return notes


def keep_relations(links: Links, wanted: list[str] | None, notes: list[str]) -> Links:
    """The rows of the wanted relations; with none named, all of them, and a warning."""
    if links.relations is None:
        if wanted is not None:
            advice = "So {} does not apply. If a column of a table holds them, say which, as in {}"
            options = Option("relation"), Option("columns", "i j relation")
            raise OptionError("the file names no relations", advice, *options)
        return links
    names = pd.unique(links.relations).tolist()
    if wanted is None:
        named = [name for name in names if name]
        if len(named) > 1:
            Ambiguity(
                f"Merged the links of {len(names):,} relations: {name_some(names)}. Keep one, "
                f"as in {Option('relation', named[0])}, or name all that are to be merged."
            ).add_to(notes)
        return links
    unknown = [name for name in wanted if name not in names]
    if unknown:
        cause = f"it has no relation {name_some(unknown)}, only {name_some(names)}"
        raise OptionError(cause, "See {}", Option("relation"))
    kept = pd.Series(links.relations).isin(wanted).to_numpy()
    notes.append(f"Kept the {kept.sum():,} rows of {name_some(wanted)}, and all nodes.")
    return links.select(kept)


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
    edges, link = merge_repeated_links(len(links.labels), links.pairs, directed)
    n_rows = np.bincount(link)
    n_rows_upward = np.bincount(link, links.pairs[:, 0] < links.pairs[:, 1])
    both_ways = (n_rows_upward > 0) & (n_rows_upward < n_rows)
    attributes = {}
    for key, values in links.attributes.items():
        order = np.argsort(values)  # rounding must not depend on the order of the rows
        total = np.bincount(link[order], values[order])
        attributes[key] = total if links.timed else np.where(both_ways, total / 2, total)
    if len(edges) < len(link):
        notes.append(f"Merged {len(link) - len(edges):,} repeated rows into their links.")
        if attributes:
            takes_mean = both_ways.any() and not links.timed
            rule = ", and the two directions of a link give their mean" if takes_mean else ""
            notes.append(f"Values of repeated rows add up{rule}.")
    if both_ways.any() and not directed:
        notes.append(
            f"Read as undirected: {both_ways.sum():,} links are listed in both directions."
        )
    if links.timed:
        attributes.setdefault("contacts", n_rows.astype(float))
    if attributes:
        notes.append(f"Link attributes: {', '.join(map(repr, attributes))}.")
    return Graph(
        len(links.labels),
        edges,
        labels=links.labels,
        attributes=attributes,
        notes=tuple(dict.fromkeys(map(str, notes))),
        name=name,
        directed=directed,
    )
