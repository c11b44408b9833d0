"""GEXF and GraphML, of any version.

networkx is not used here. It knows only some of GEXF's namespaces, passes over nested edges, takes
no mix of directions, and fails on valid parts that do not concern the network, such as spells.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

import numpy as np

from voterlib.inputs.graph_adapters import numbered_pairs

from . import source
from .ambiguities import Ambiguity
from .links import Links, from_records, labels_or_ids
from .names import is_weight

_NUMERIC_TYPES = {"int", "integer", "long", "short", "byte", "float", "double", "boolean"}
_NUMERIC_TYPES |= {"bigdecimal", "biginteger"}
_TRUTH = {"true": 1.0, "false": 0.0}


@dataclass
class _Attribute:
    """What a file declares about one attribute of its links."""

    name: str
    type: str | None = None
    default: str | None = None

    def value(self, text: str | None) -> float | str | None:
        """The number that the text spells, if the attribute may hold one; or else the text."""
        if text is None or not text.strip():
            return None
        if self.type is None or self.type.lower() in _NUMERIC_TYPES or is_weight(self.name):
            try:
                return float(_TRUTH.get(text.strip().lower(), text))
            except ValueError:
                return text
        return text


def read_gexf(text: str, notes: list[str]) -> Links:
    graph = _first_graph(_parse(text, "GEXF"), "GEXF", notes)
    declared = {
        item.get("id"): _Attribute(
            item.get("title") or item.get("id", ""), item.get("type"), item.findtext("default")
        )
        for group in graph.iterfind("attributes[@class='edge']")
        for item in group.iterfind("attribute")
    }
    if "weight" in declared:  # Gephi declares the edges' own weight if it changes over time
        declared["weight"].name = "weight"
    edges = list(graph.iter("edge"))
    ends = [_ends(edge, "GEXF") for edge in edges]
    defaults = _defaults(declared)
    records = [defaults | _gexf_values(edge, declared, notes) for edge in edges]
    if any("weight" in record for record in records):
        records = [{"weight": 1.0} | record for record in records]  # Gephi leaves out a 1
    if graph.get("mode") == "dynamic":
        notes.append("The graph changes over time; every link that ever exists was kept.")

    nodes = {_required(node, "id", "GEXF"): node.get("label") for node in graph.iter("node")}
    _add_undeclared(nodes, ends, notes)
    default_direction = graph.get("defaultedgetype", "undirected")
    one_way = [(edge.get("type") or default_direction).lower() == "directed" for edge in edges]
    labels = labels_or_ids(nodes, notes)
    links = from_records(labels, numbered_pairs(nodes, ends), records, one_way, notes)
    if any(edge.get("kind") for edge in edges):
        links.relations = np.array([edge.get("kind", "") for edge in edges], dtype=object)
    return links


def _gexf_values(
    edge: Element, declared: dict[str | None, _Attribute], notes: list[str]
) -> dict[str, Any]:
    """A link's values by name. Those that an attribute takes at several times add up."""
    found: dict[str, Any] = {}
    for item in edge.iter("attvalue"):
        key = item.get("for") or item.get("id", "")  # GEXF 1.0 says id
        attribute = declared.get(key) or _Attribute(key)
        value = attribute.value(item.get("value"))
        if isinstance(value, float) and isinstance(found.get(attribute.name), float):
            found[attribute.name] += value
            notes.append(f"The values that {attribute.name!r} takes over time add up.")
        elif value is not None:
            found[attribute.name] = value
    for name in ("weight", "start", "end"):
        if name in edge.attrib:
            found.setdefault(name, _Attribute(name).value(edge.get(name)))
    return found


def read_graphml(text: str, notes: list[str]) -> Links:
    root = _parse(text, "GraphML")
    graph = _first_graph(root, "GraphML", notes)
    if graph.find(".//hyperedge") is not None:
        raise ValueError("it has hyperedges, which are not read: list their pairs as edges")
    declared = {
        key.get("id"): _Attribute(
            key.get("attr.name") or key.get("id", ""), key.get("attr.type"), key.findtext("default")
        )
        for key in root.iterfind("key")
        if key.get("for", "all") in ("edge", "all")
    }
    defaults = _defaults(declared)
    ends, records, one_way = [], [], []
    for edge, is_directed in _graphml_edges(graph):
        record = dict(defaults)
        for item in edge.iterfind("data"):
            attribute = declared.get(item.get("key")) or _Attribute(item.get("key", ""))
            value = attribute.value(item.text)
            if value is not None:
                record[attribute.name] = value
        ends.append(_ends(edge, "GraphML"))
        records.append(record)
        one_way.append(is_directed)

    nodes: dict[str, str | None] = {}
    name_keys = {key.get("id") for key in root.iterfind("key[@attr.name='name']")}
    linked = {end for pair in ends for end in pair}
    for node in graph.iter("node"):
        is_group = node.find("graph") is not None
        if is_group:
            notes.append("Nested graphs were merged; a group with no link of its own is no node.")
        if not is_group or node.get("id") in linked:
            names = (item.text for item in node.iterfind("data") if item.get("key") in name_keys)
            nodes[_required(node, "id", "GraphML")] = (next(names, "") or "").strip()
    _add_undeclared(nodes, ends, notes)
    labels = list(nodes)
    # igraph numbers the nodes n0, n1 and so on, and keeps what the user calls them as their name.
    if any(nodes.values()) and labels == [f"n{k}" for k in range(len(labels))]:
        labels = labels_or_ids(nodes, notes)
    return from_records(labels, numbered_pairs(nodes, ends), records, one_way, notes)


def _graphml_edges(top: Element) -> Iterator[tuple[Element, bool]]:
    """Each edge, and whether it is directed: by its own word, or by its graph's default."""
    for graph in top.iter("graph"):
        default_direction = graph.get("edgedefault") or top.get("edgedefault")
        for edge in graph.iterfind("edge"):
            stated = edge.get("directed", "").strip().lower()
            if not stated:
                yield edge, default_direction == "directed"
            elif stated in ("true", "1", "false", "0"):
                yield edge, stated in ("true", "1")
            else:
                raise ValueError(f"not valid GraphML: directed is true or false, not {stated!r}")


def _parse(text: str, format_name: str) -> Element:
    """The document, with the namespace taken off the tags that are its own."""
    source.check_markup(text, format_name)
    start = text.index("<")
    try:
        root = ElementTree.fromstring(text[start:])
    except ElementTree.ParseError as error:
        line = error.position[0] + text.count("\n", 0, start)
        reason = expat.ErrorString(error.code)
        raise ValueError(
            f"not valid {format_name}: the XML breaks on line {line} ({reason})"
        ) from None
    namespace = root.tag[: root.tag.find("}") + 1]
    for element in root.iter():
        element.tag = element.tag.removeprefix(namespace)
    return root


def _first_graph(root: Element, format_name: str, notes: list[str]) -> Element:
    graphs = root.findall("graph")
    if not graphs:
        raise ValueError(f"not valid {format_name}: it has no <graph> element")
    if len(graphs) > 1:
        Ambiguity("The file holds several graphs, and only the first was read.").add_to(notes)
    return graphs[0]


def _required(element: Element, name: str, format_name: str) -> str:
    value = element.get(name)
    if value is None:
        raise ValueError(
            f"not valid {format_name}: the <{element.tag}> {element.attrib} has no {name}"
        )
    return value


def _ends(edge: Element, format_name: str) -> tuple[str, str]:
    return _required(edge, "source", format_name), _required(edge, "target", format_name)


def _defaults(declared: dict[str | None, _Attribute]) -> dict[str, Any]:
    values = {item.name: item.value(item.default) for item in declared.values()}
    return {name: value for name, value in values.items() if value is not None}


def _add_undeclared(
    nodes: dict[str, str | None], ends: list[tuple[str, str]], notes: list[str]
) -> None:
    undeclared = {end: None for pair in ends for end in pair if end not in nodes}
    if undeclared:
        notes.append(f"Added {len(undeclared):,} nodes that only the links name.")
    nodes |= undeclared
