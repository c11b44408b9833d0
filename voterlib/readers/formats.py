"""Telling a format from its text, and reading GML, GraphML, GEXF and edge lists by networkx."""

import io
import re
from collections.abc import Callable, Iterator
from numbers import Real
from xml.etree import ElementTree

import networkx as nx
import numpy as np

from . import source
from .doubts import Doubt
from .links import Links, number_nodes
from .matrices import matrix_market
from .pajek import pajek

_GML_START = r"(?<!\S)graph\s*\["
_NODE = r"(\([^()]*\)|\S+)"  # networkx writes the nodes of a grid as (0, 1)
_NX_ERRORS = (
    nx.NetworkXError,
    ElementTree.ParseError,
    LookupError,
    TypeError,
    AttributeError,
    RecursionError,
)
_NOT_READ = {
    "UCINET's DL layout": r"dl\b[\s,]*(n|nr|nm|format)\s*=",
    "HTML, or XML of an unknown kind": r"<\?xml|<!doctype|<html",
    "JSON": r'\[?\s*\{\s*"',
    "Graphviz's DOT layout": r"(strict\s+)?(di)?graph\s+(\S+\s*)?\{\s",
    "the DIMACS layout": r"(c\b.*\n)*p\s+[a-z]+\s+\d+\s+\d+\s*\n",
    "the GDF or VNA layout": r"nodedef>|\*(node|tie) data",
}


def find_format(text: str, name: str) -> Callable[[str, list[str]], Links] | None:
    """The parser for this text, or None for a table."""
    start = text[:100_000]
    content = re.sub(r"(?m)^[ \t]*[#%].*", "", start).lstrip()
    if re.search(r"(?im)^[ \t]*%+MatrixMarket", start):
        return matrix_market
    if content.startswith("<") and re.search(r"<(\w+:)?graphml\b", content):
        return _graphml
    if content.startswith("<") and re.search(r"<gexf\b", content):
        return _gexf
    if re.match(r"(?i)\*(vertices|network)\s", content):
        return pajek
    if re.search(_GML_START + r"\s*(#|\]|\w+[\s\[])", content):
        return _gml
    first = content.partition("\n")[0].strip()
    if re.fullmatch(r"(\S+[ \t]+\S+[ \t]+|[^\t]*[^\t,;|] )\{('.*)?\}|\([^()]*\) \([^()]*\)", first):
        return _edgelist
    if suffix := re.search(r"\.(mtx|gml|graphml|gexf)(\.gz|\.bz2|\.xz)?$", name.lower()):
        raise ValueError(
            f"it does not start as a .{suffix[1]} file must; rename it if it is a table"
        )
    for layout, start in _NOT_READ.items():
        if re.match(start, content, re.IGNORECASE):
            raise ValueError(
                f"this is {layout}, which is not read: save it as a list of links, or load it "
                "with another package and call vl.as_graph"
            )
    return None


def _gml(text: str, notes: list[str]) -> Links:
    source.check_limit(len(text), source.MAX_MARKUP_BYTES, "bytes of GML")
    declared = "directed" if re.search(r"(?<!\S)directed\s+1", text) else "undirected"
    # As a directed multigraph, networkx hands over every edge as it is listed.
    text = re.sub(r"(?m)^[ \t]*#.*", "", text)
    # igraph writes 5e-05, which networkx would read as 5 and an attribute e.
    text = re.sub(
        r'("[^"]*")|(?<!\S)([-+]?\d+)(?=[eE][-+]?\d)', lambda m: m[1] or f"{m[2]}.0", text
    )
    text = re.sub(_GML_START, r"\g<0> directed 1 multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text.split("\n"), label=None)
    except _NX_ERRORS as error:
        reason = re.sub(r"at \((\d+), \d+\)", r"on line \1", str(error))
        raise ValueError(f"not valid GML: {reason}") from error
    return _from_networkx(graph, _labels(graph, notes), notes, declared)


def _labels(graph: nx.Graph, notes: list[str]) -> list[str]:
    labels = [data.get("label") for _, data in graph.nodes(data=True)]
    labels = [str(node if x in (None, "") else x) for node, x in zip(graph, labels, strict=True)]
    if len(set(labels)) == len(labels):
        return labels
    notes.append("Labels repeat, so nodes are named by their ids.")
    return [str(node) for node in graph]


def _gexf(text: str, notes: list[str]) -> Links:
    source.check_limit(len(text), source.MAX_MARKUP_BYTES, "bytes of GEXF")
    try:
        root = ElementTree.fromstring(text.lstrip())
        kinds = set()
        for top in root.iterfind("{*}graph"):  # as directed, every edge is handed over as listed
            usual = top.get("defaultedgetype", "undirected")
            top.set("defaultedgetype", "directed")
            weighted = top.find(".//{*}edge[@weight]") is not None
            for edge in top.iterfind(".//{*}edge"):
                kinds.add(edge.attrib.pop("type", usual) == "directed")
                if weighted:
                    edge.attrib.setdefault("weight", "1")  # Gephi leaves it out
        graph = nx.read_gexf(io.BytesIO(ElementTree.tostring(root)))
    except (*_NX_ERRORS, ValueError) as error:
        raise ValueError(f"not valid GEXF: {error}") from error
    declared = "mixed" if len(kinds) > 1 else "directed" if True in kinds else "undirected"
    return _from_networkx(graph, _labels(graph, notes), notes, declared)


def _graphml(text: str, notes: list[str]) -> Links:
    source.check_limit(len(text), source.MAX_MARKUP_BYTES, "bytes of GraphML")
    arrows = re.search(r"edgedefault=.directed|\sdirected=.true", text)
    lines = re.search(r"edgedefault=.undirected|\sdirected=.false", text)
    declared = "undirected" if not arrows else "mixed" if lines else "directed"
    text = re.sub(r"""\s(edgedefault|directed)=["']\w+["']""", " ", text.lstrip())
    text = re.sub(r"<(\w+:)?graph(?=[\s>])", r'\g<0> edgedefault="directed"', text)
    try:
        if len(re.findall(r"<(?:\w+:)?graph[\s>]", text)) > 1:
            text = _flattened(text, notes)
        graph = nx.parse_graphml(text, force_multigraph=True)
    except (*_NX_ERRORS, ValueError) as error:
        raise ValueError(f"not valid GraphML: {error}") from error
    return _from_networkx(graph, [str(node) for node in graph], notes, declared)


def _flattened(text: str, notes: list[str]) -> str:
    """GraphML with the nodes and links of nested graphs moved up, where networkx finds them."""
    root = ElementTree.fromstring(text)
    top, *others = root.findall("{*}graph")
    if others:
        notes.append(Doubt("The file holds several graphs, and only the first was read."))
    nodes, edges = top.findall(".//{*}node"), top.findall(".//{*}edge")
    linked = {edge.get(end) for edge in edges for end in ("source", "target")}
    groups = {node for node in nodes if node.find("{*}graph") is not None}
    for group in groups:
        group[:] = group.findall("{*}data")
        group.attrib.pop("yfiles.foldertype", None)
    if groups:
        notes.append("Nested graphs were merged; a group with no link of its own is no node.")
    kept = [node for node in nodes if node not in groups or node.get("id") in linked]
    top[:] = [*top.findall("{*}hyperedge"), *kept, *edges]
    return ElementTree.tostring(root, "unicode")


def _edgelist(text: str, notes: list[str]) -> Links:
    """What networkx.write_edgelist writes by default: `a b {'weight': 2}`."""
    source.check_limit(len(text), source.MAX_MARKUP_BYTES, "bytes of networkx edge list")
    number = 0

    def lines() -> Iterator[str]:
        nonlocal number
        for line in text.split("\n"):
            number += 1
            if line.strip() and line.lstrip()[0] not in "#%":
                if not (row := re.fullmatch(rf"\s*{_NODE}\s+{_NODE}\s*?(\s\{{.*)?", line)):
                    raise TypeError(
                        "a link needs two nodes. If labels hold spaces, write the file with tabs "
                        "between them, as networkx does with delimiter='\\t'"
                    )
                yield "\0".join(
                    [row[1], row[2], re.sub(r"np\.\w+\((.*?)\)", r"\1", row[3] or "{}").strip()]
                )

    try:
        graph = nx.parse_edgelist(
            lines(), comments=None, delimiter="\0", create_using=nx.MultiDiGraph
        )
    except TypeError as error:
        raise ValueError(f"line {number}: {error}") from error
    return _from_networkx(graph, list(graph), notes)


def _from_networkx(
    graph: nx.MultiDiGraph, labels: list[str], notes: list[str], declared: str = ""
) -> Links:
    labels, numbers = number_nodes(labels)
    index = dict(zip(graph, numbers, strict=True))
    pairs = np.array([(index[a], index[b]) for a, b in graph.edges()]).reshape(-1, 2)
    data = [graph.graph.get("edge_default", {}) | row for *_, row in graph.edges(data=True)]
    attributes = {}
    for key in sorted({key for row in data for key in row} - {"id", "networkx_key"}, key=str):
        values = [row.get(key) for row in data]
        if not (lacking := sum(not isinstance(value, Real) for value in values)):
            attributes[str(key)] = np.array(values, dtype=float)
        else:
            notes.append(f"Left out {key!r}: {lacking:,} links have no number for it.")
    return Links(labels, pairs, attributes, declared=declared)
