"""Formats that a library parses: GML, GraphML and networkx edge lists, and Matrix Market."""

import io
import re
from collections.abc import Callable, Iterator
from numbers import Real
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np
import scipy.io
import scipy.sparse

from . import source
from .links import Links, number_nodes

_GML_START = r"(?<!\S)graph\s*\["
_NX_ERRORS = (nx.NetworkXError, ParseError, LookupError, TypeError, AttributeError, RecursionError)


def find_format(text: str, name: str) -> Callable[[str, list[str]], Links] | None:
    """The parser for this text, or None for a table."""
    start = text[:100_000]
    content = re.sub(r"(?m)^[ \t]*[#%].*", "", start).lstrip()
    if re.search(r"(?im)^[ \t]*%+MatrixMarket", start):
        return _matrix_market
    if content.startswith("<") and re.search(r"<(\w+:)?graphml\b", content):
        return _graphml
    if re.search(_GML_START + r"\s*(#|\]|\w+[\s\[])", content):
        return _gml
    if re.match(r"\S+[ \t]+\S+[ \t]+\{('.*)?\}[ \t]*(\n|$)", content):
        return _edgelist
    if suffix := re.search(r"\.(mtx|gml|graphml)(\.gz|\.bz2|\.xz)?$", name.lower()):
        raise ValueError(
            f"it does not start as a .{suffix[1]} file must; rename it if it is a table"
        )
    if re.match(r'(?i)\*(vertices|network)\s|<\?xml|<!doctype|<html|<gexf|\[?\s*\{\s*"', content):
        raise ValueError("Pajek, GEXF, HTML and JSON are not read: use networkx, then vl.as_graph")
    return None


def _gml(text: str, notes: list[str]) -> Links:
    source.check_limit(len(text), source.MAX_MARKUP_BYTES, "bytes of GML")
    declared = "directed" if re.search(r"(?<!\S)directed\s+1", text) else "undirected"
    # As a directed multigraph, networkx hands over every edge as it is listed.
    text = re.sub(r"(?m)^[ \t]*#.*", "", text)
    text = re.sub(_GML_START, r"\g<0> directed 1 multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text.split("\n"), label=None)
    except _NX_ERRORS as error:
        reason = re.sub(r"at \((\d+), \d+\)", r"on line \1", str(error))
        raise ValueError(f"not valid GML: {reason}") from error
    labels = [str(data.get("label", node)) for node, data in graph.nodes(data=True)]
    if len(set(labels)) < len(labels):
        notes.append("Labels repeat, so nodes are named by their ids.")
        labels = [str(node) for node in graph]
    return _from_networkx(graph, labels, notes, declared)


def _graphml(text: str, notes: list[str]) -> Links:
    source.check_limit(len(text), source.MAX_MARKUP_BYTES, "bytes of GraphML")
    arrows = re.search(r"edgedefault=.directed|\sdirected=.true", text)
    lines = re.search(r"edgedefault=.undirected|\sdirected=.false", text)
    declared = "undirected" if not arrows else "mixed" if lines else "directed"
    if len(re.findall(r"<graph[\s>]", text)) > 1:
        notes.append("The file holds several graphs, and only the first was read.")
    text = re.sub(r"""\s(edgedefault|directed)=["']\w+["']""", " ", text.lstrip())
    text = re.sub(r"<(\w+:)?graph(?=[\s>])", r'\g<0> edgedefault="directed"', text)
    try:
        graph = nx.parse_graphml(text, force_multigraph=True)
    except (*_NX_ERRORS, ValueError) as error:
        raise ValueError(f"not valid GraphML: {error}") from error
    return _from_networkx(graph, [str(node) for node in graph], notes, declared)


def _edgelist(text: str, notes: list[str]) -> Links:
    """What networkx.write_edgelist writes by default: `a b {'weight': 2}`."""
    source.check_limit(len(text), source.MAX_MARKUP_BYTES, "bytes of networkx edge list")
    number = 0

    def lines() -> Iterator[str]:
        nonlocal number
        for line in text.split("\n"):
            number += 1
            if line.strip() and line.lstrip()[0] not in "#%":
                if len(line.split()) < 2:
                    raise TypeError("a link needs two nodes")
                yield re.sub(r"np\.\w+\((.*?)\)", r"\1", line)

    try:
        graph = nx.parse_edgelist(lines(), comments=None, create_using=nx.MultiDiGraph)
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
    for key in sorted({key for row in data for key in row} - {"id"}, key=str):
        values = [row.get(key) for row in data]
        if not (lacking := sum(not isinstance(value, Real) for value in values)):
            attributes[str(key)] = np.array(values, dtype=float)
        else:
            notes.append(f"Left out {key!r}: {lacking:,} links have no number for it.")
    return Links(labels, pairs, attributes, declared=declared)


def _matrix_market(text: str, notes: list[str]) -> Links:
    lines = [line.strip() for line in text.split("\n")]
    banner = next(line for line in lines if re.match("(?i)%+MatrixMarket", line))
    banner = " ".join(["%%MatrixMarket", *banner.lower().split()[1:]])
    body = [(k, line) for k, line in enumerate(lines, 1) if line and line[0] not in "%#"]
    if not body or not re.fullmatch(r"\d{1,18}(\s+\d{1,18}){1,2}", body[0][1], re.ASCII):
        raise ValueError(f"line {body[0][0] if body else len(lines)}: expected the matrix's size")
    rows, columns, *listed = map(int, body[0][1].split())
    source.check_limit(max(rows, columns), source.MAX_ROWS, "nodes", "the header promises")
    entries = listed[0] if listed else rows * columns
    source.check_limit(entries, source.MAX_ROWS, "entries", "the header promises")
    if rows != columns or not rows or "complex" in banner:
        raise ValueError(f"an adjacency matrix is square and real; this one is {rows} by {columns}")
    if listed and entries != len(body) - 1:
        raise ValueError(
            f"line {body[0][0]} promises {entries:,} entries, but {len(body) - 1:,} follow"
        )
    # SciPy stops reading a line where it stops making sense, so check whole lines first.
    value = r"-?\d+" if "integer" in banner else r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
    fields = [r"\d+"] * 2 * len(listed) + [value] * ("pattern" not in banner)
    entry = re.compile(r"[ \t]+".join(fields), re.ASCII)
    for k, line in body[1:]:
        if not entry.fullmatch(line):
            raise ValueError(f"line {k}: {line[:60]!r} is no entry of a {banner[15:]}")
    try:
        plain = "\n".join([banner, *(line for _, line in body), ""])
        matrix = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(plain.encode()), spmatrix=False))
    except (ValueError, OverflowError) as error:
        where = re.sub(
            r"Line (\d+)",
            lambda m: (
                f"line {body[int(m[1]) - 2][0]}" if 1 < int(m[1]) < len(body) + 2 else "its header"
            ),
            str(error),
        )
        raise ValueError(f"not valid Matrix Market: {where}") from error
    kept = matrix.data != 0
    if not kept.all():
        notes.append("Entries of zero are not links.")
    if "general" not in banner:
        kept &= matrix.row >= matrix.col  # SciPy has added the mirror image
    declared = (
        "undirected" if "general" not in banner else "directed" * bool((matrix != matrix.T).nnz)
    )
    weights = {} if "pattern" in banner else {"weight": matrix.data[kept].astype(float)}
    labels = [str(k + 1) for k in range(rows)]
    return Links(
        labels, np.column_stack([matrix.row, matrix.col])[kept], weights, declared=declared
    )
