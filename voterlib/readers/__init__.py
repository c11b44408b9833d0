"""Read networks and contact records from files as people have them.

A file passes through `source` (bytes to text), then `formats`, or else `table` (text to columns),
`layout` (which column is which) and `rows`, with `identity` (who is who). `selection` says which
rows are links, and `links` merges them. Each step adds what it understood to the notes. A reading
without evidence is refused by naming an option, or, if it is the usual one, kept with a warning.
"""

from collections.abc import Iterable
from typing import Any

from voterlib.inputs import checks
from voterlib.inputs.contacts import Contacts
from voterlib.inputs.graphs import Graph

from . import rows, sides
from .doubts import ReadingWarning
from .layout import Columns
from .links import between_two, note_dropped_directions, to_graph
from .reading import Reading, Source
from .table import Table, title
from .times import read_times

__all__ = ["ReadingWarning", "read_contacts", "read_graph"]


def read_graph(
    source: Source,
    *,
    columns: Columns | None = None,
    largest_component: bool | str = False,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    comments: str = "#%",
    skip: int = 0,
    directed: bool = False,
    ignore: Iterable[Any] | None = None,
    split: str | None = None,
    sheet: str | None = None,
    bipartite: bool | None = None,
    literal_labels: bool = False,
    relation: str | int | Iterable[str | int] | None = None,
    zero_weights: str | None = None,
) -> Graph:
    """Read a list of links or contacts, an adjacency matrix, a graph file or a DataFrame.

    Its labels are text as typed, and numeric columns become its `attributes`. Its `notes` say what
    was understood, merged and dropped. What is unclear raises ValueError or a `ReadingWarning`,
    with the option that settles it.

    columns: a layout such as "i j w" or "tij" (nodes i and j, time t, weight w, `_` to ignore),
        header names or positions from 0 (the nodes first), or a dict such as {"i": 2, "j": 0};
        or "matrix". "household1+member1,household2+member2" joins columns into labels.
    largest_component: keep only the largest connected component, or with "strong" the largest
        in which all nodes can reach each other.
    directed: keep the directions: the second node of a row, or the target, copies the first.
    header: whether the first row names the columns.
    delimiter: one character; " " stands for any run of spaces and tabs.
    decimal: "." or ",".
    encoding: a Python codec, such as "cp1251".
    comments: the characters that start a comment line.
    skip: the number of lines to ignore at the top.
    ignore: labels that stand for nobody, such as -1, "NA" or "". Their rows are dropped.
    split: the characters between the labels of a cell that lists several.
    sheet: the name of a workbook's sheet.
    bipartite: whether the two node columns hold two kinds of node, so that equal labels differ.
    literal_labels: keep labels such as 1e+05 as they stand, and do not doubt rounded ones.
    relation: the name of the relation to keep, or several to merge, if the file has some.
    zero_weights: "drop" if a row of weight 0 is no link, or "keep".
    """
    directed, strong = checks.flag("directed", directed), largest_component == "strong"
    job = Reading(
        columns=columns,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        comments=comments,
        skip=skip,
        ignore=ignore,
        split=split,
        sheet=sheet,
        directed=directed,
        bipartite=bipartite,
        literal_labels=literal_labels,
        relation=relation,
        zero_weights=zero_weights,
    )
    with job.named(source) as name:
        data = job.load(source)
        if isinstance(data, Table):
            table, layout, data = job.rows(data, timed=False)
            data.attributes = rows.attributes(table, layout, decimal, job.notes)
            stated = [table.columns[k].name for k in layout.weights]
            data.weight = next((name for name in stated if name in data.attributes), "")
        elif job.ignored:
            data = data.without(job.ignored, job.notes)
        graph = to_graph(job.wanted(data), name, job.notes, directed)
    job.warn(name)
    return graph.largest_component(strong) if largest_component else graph


def read_contacts(
    source: Source,
    columns: Columns | None = None,
    *,
    largest_component: bool | str = False,
    merge: bool = False,
    dayfirst: bool | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    comments: str = "#%",
    skip: int = 0,
    directed: bool = False,
    ignore: Iterable[Any] | None = None,
    split: str | None = None,
    sheet: str | None = None,
    bipartite: bool | None = None,
    literal_labels: bool = False,
    relation: str | int | Iterable[str | int] | None = None,
    zero_weights: str | None = None,
) -> Contacts:
    """Read a table or DataFrame with one contact a row: two nodes and a time.

    Numbers keep their unit; dates become seconds since 1970. The options are those of
    `read_graph`, and:

    merge: count back-to-back rows of a link as one conversation.
    dayfirst: whether 01/02/2024 is the first of February.
    """
    directed, strong = checks.flag("directed", directed), largest_component == "strong"
    if not isinstance(dayfirst, bool | None):
        raise ValueError(f"dayfirst must be True, False or None, not {dayfirst!r}")
    job = Reading(
        columns=columns,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        comments=comments,
        skip=skip,
        ignore=ignore,
        split=split,
        sheet=sheet,
        directed=directed,
        bipartite=bipartite,
        literal_labels=literal_labels,
        relation=relation,
        zero_weights=zero_weights,
    )
    with job.named(source) as name:
        if not isinstance(data := job.load(source), Table):
            raise ValueError(
                "contacts are read from tables with a time; read_graph reads this file"
            )
        table, layout, links = job.rows(data, timed=True)
        notes = job.notes
        times, unit = read_times(table, layout.time, decimal, dayfirst, notes)
        offsets = sides.zone_offsets(table, layout.time, layout.side("timezone"), times, notes)
        links.attributes["time"] = times - offsets
        for k in rows.weight_columns(table, layout)[:1]:
            links.attributes["weight"] = table.columns[k].floats
        used = {*layout.ends, *layout.time, *layout.sides}
        used |= {k for end in layout.ends for k in table.columns[end].parts}
        if unused := sorted({*range(len(table.columns))} - used):
            notes.append(f"Not used: {', '.join(title(table, k) for k in unused)}.")
        links = job.wanted(links, by_row=True)
        links = links.select(between_two(links.pairs, "self-contacts", notes))
        note_dropped_directions(links, directed, notes)
        if directed and links.one_way is not None and not links.one_way.all():
            raise ValueError(
                "the file says that contacts in it have no direction: leave out directed"
            )
        about: dict[str, Any] = {"labels": links.labels, "notes": notes, "name": name, "unit": unit}
        contacts = Contacts(links.attributes["time"], links.pairs, directed=directed, **about)
    job.warn(name)
    if repeats := (contacts.intervals() == 0).sum():
        contacts.notes += (f"Kept {repeats:,} rows that repeat the pair and time of another.",)
    contacts = contacts.largest_component(strong) if largest_component else contacts
    return contacts.conversations() if merge else contacts
