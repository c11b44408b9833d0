"""Telling a format from its text, and reading GML and edge lists by networkx."""

import re
from collections.abc import Callable, Iterator

import networkx as nx

from . import source
from .links import Links, from_records, labels_or_ids
from .matrices import matrix_market
from .pajek import pajek
from .xml_graphs import gexf, graphml

_GML_START = r"(?<!\S)graph\s*\["
_NODE = r"(\([^()]*\)|\S+)"  # networkx writes the nodes of a grid as (0, 1)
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
        return graphml
    if content.startswith("<") and re.search(r"<(\w+:)?gexf\b", content):
        return gexf
    if re.search(r"(?im)\A\*(vertices|network)\s|^[ \t]*\* ?vertices[ \t]+\d", content):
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
    is_directed = bool(re.search(r"(?<!\S)directed\s+1", text))
    # As a directed multigraph, networkx hands over every edge as it is listed.
    text = re.sub(r"(?m)^[ \t]*#.*", "", text)
    # igraph writes 5e-05, which networkx would read as 5 and an attribute e.
    text = re.sub(
        r'("[^"]*")|(?<!\S)([-+]?\d+)(?=[eE][-+]?\d)', lambda m: m[1] or f"{m[2]}.0", text
    )
    text = re.sub(_GML_START, r"\g<0> directed 1 multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text.split("\n"), label=None)
    except nx.NetworkXError as error:
        reason = re.sub(r"at \((\d+), \d+\)", r"on line \1", str(error))
        raise ValueError(f"not valid GML: {reason}") from error
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError) as error:
        raise ValueError(
            "not valid GML: each node must be a list in brackets with one id, each edge one with "
            "a source and a target, and quotes must pair up"
        ) from error
    labels = labels_or_ids(dict(graph.nodes(data="label")), notes)
    return _from_networkx(graph, labels, [is_directed] * graph.number_of_edges(), notes)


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
    return _from_networkx(graph, list(graph), None, notes)


def _from_networkx(
    graph: nx.MultiDiGraph, labels: list[str], one_way: list[bool] | None, notes: list[str]
) -> Links:
    records = [record for *_, record in graph.edges(data=True)]
    return from_records(list(graph), labels, list(graph.edges()), records, one_way, notes)
