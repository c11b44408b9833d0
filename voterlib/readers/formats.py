"""Telling a format from its text, and reading GML and edge lists by networkx."""

import re
from collections.abc import Callable, Iterator

import networkx as nx

from voterlib.inputs.graph_adapters import networkx_links

from . import source
from .links import Links, from_records, labels_or_ids
from .matrices import read_matrix_market
from .pajek import read_pajek
from .xml_graphs import read_gexf, read_graphml

_GML_START = r"(?<!\S)graph\s*\["
_NODE = r"(\([^()]*\)|\S+)"  # networkx writes the nodes of a grid as (0, 1)
_EDGELIST_ROW = re.compile(rf"\s*{_NODE}\s+{_NODE}\s*?(\s\{{.*)?")
# A line that only such an edge list has: it ends in a dict, or its two nodes are tuples.
_EDGELIST_START = re.compile(
    r"(\S+[ \t]+\S+[ \t]+|[^\t]*[^\t,;|] )\{('.*)?\}|\([^()]*\) \([^()]*\)"
)
_NOT_READ = {  # each with a pattern for how it starts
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
    content = re.sub(r"(?m)^[ \t]*[#%].*", "", start).lstrip()  # without comments
    if re.search(r"(?im)^[ \t]*%+MatrixMarket", start):
        return read_matrix_market
    if content.startswith("<") and re.search(r"<(\w+:)?graphml\b", content):
        return read_graphml
    if content.startswith("<") and re.search(r"<(\w+:)?gexf\b", content):
        return read_gexf
    if re.search(r"(?im)\A\*(vertices|network)\s|^[ \t]*\* ?vertices[ \t]+\d", content):
        return read_pajek
    if re.search(_GML_START + r"\s*(#|\]|\w+[\s\[])", content):
        return _read_gml
    if _EDGELIST_START.fullmatch(content.partition("\n")[0].strip()):
        return _read_edgelist
    suffix = re.search(r"\.(mtx|gml|graphml|gexf)(\.gz|\.bz2|\.xz)?$", name.lower())
    if suffix:
        raise ValueError(
            f"it does not start as a .{suffix[1]} file must; rename it if it is a table"
        )
    for format_name, pattern in _NOT_READ.items():
        if re.match(pattern, content, re.IGNORECASE):
            raise ValueError(
                f"this is {format_name}, which is not read: save it as a list of links, or load it "
                "with another package and call vl.as_graph"
            )
    return None


def _read_gml(text: str, notes: list[str]) -> Links:
    source.check_markup(text, "GML")
    text = re.sub(r"(?m)^[ \t]*#.*", "", text)
    # igraph writes 5e-05, which networkx would read as 5 and an attribute e. Make it 5.0e-05,
    # but leave quoted text alone.
    text = re.sub(
        r'("[^"]*")|(?<!\S)([-+]?\d+)(?=[eE][-+]?\d)', lambda m: m[1] or f"{m[2]}.0", text
    )
    try:
        graph = _parse_gml(text, "multigraph 1")
        is_directed = graph.is_directed()
        if not is_directed and len(graph.edges) > len(set(graph.edges())):
            # Only a directed graph tells a link that is listed both ways from one listed twice.
            graph = _parse_gml(text, "multigraph 1 directed 1")
    except nx.NetworkXError as error:
        reason = re.sub(r"at \((\d+), \d+\)", r"on line \1", str(error))
        raise ValueError(f"not valid GML: {reason}") from error
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError) as error:
        raise ValueError(
            "not valid GML: each node must be a list in brackets with one id, each edge one with "
            "a source and a target, and quotes must pair up"
        ) from error
    names = dict(graph.nodes(data="label"))
    if list(graph) == list(range(len(graph))) and not any(names.values()):
        names = dict(graph.nodes(data="name"))  # igraph numbers the nodes, and writes no labels
    labels = labels_or_ids(names, notes)
    pairs, records = networkx_links(graph)
    return from_records(labels, pairs, records, [is_directed] * len(pairs), notes)


def _parse_gml(text: str, keys: str) -> nx.Graph:
    """The graph, as if it began with these keys and values."""
    text = re.sub(_GML_START, rf"\g<0> {keys} ", text, count=1)
    return nx.parse_gml(text.split("\n"), label=None)


def _read_edgelist(text: str, notes: list[str]) -> Links:
    """What networkx.write_edgelist writes by default: `a b {'weight': 2}`."""
    source.check_markup(text, "networkx edge list")
    number = 0  # of the line that networkx is reading, for its errors

    def lines() -> Iterator[str]:
        """The rows, with a zero byte between their parts, since nodes may hold spaces."""
        nonlocal number
        for line in text.split("\n"):
            number += 1
            if not line.strip() or line.lstrip()[0] in "#%":
                continue
            row = _EDGELIST_ROW.fullmatch(line)
            if not row:
                raise TypeError(  # as networkx does for a bad line
                    "a link needs two nodes. If labels hold spaces, write the file with tabs "
                    "between them, which networkx does if its delimiter is a tab"
                )
            record = re.sub(r"np\.\w+\((.*?)\)", r"\1", row[3] or "{}")  # np.float64(2.0) is 2.0
            yield "\0".join([row[1], row[2], record.strip()])

    try:
        graph = nx.parse_edgelist(
            lines(), comments=None, delimiter="\0", create_using=nx.MultiDiGraph
        )
    except TypeError as error:
        raise ValueError(f"line {number}: {error}") from error
    pairs, records = networkx_links(graph)
    return from_records(list(graph), pairs, records, None, notes)
