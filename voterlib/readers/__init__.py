"""Read networks and contact records from files as people have them.

Nothing here is needed to follow a simulation. `reading` holds the options, and takes a file through
the other modules in this order:

1. `source` turns bytes into text: it unpacks, opens a workbook and decodes.
2. `formats` recognises a graph file. It reads GML and networkx's edge lists, and hands the others
   to `pajek`, `xml_graphs` or `matrices`. Such a file goes straight to step 8.
3. `table` splits any other text, or a DataFrame, into columns, and `headers` finds their names.
4. `matrices` takes a table that is an adjacency matrix, which also goes straight to step 8.
5. `layout` says which column is which, from the option `columns`. Without it, `evidence` finds the
   nodes, `side_columns` any time zone, direction or relation, and `times` the time.
6. `nodes` turns labels into nodes, and checks that each label stands for one person.
7. `side_columns` reads the directions. Then `weights` reads the numeric columns of a graph, or
   `times` reads the times of contacts.
8. `links` keeps the wanted relations, `weights` deals with weights of 0 or less, and `links` drops
   self-loops and merges the rows into a Graph. For Contacts the rows stay apart, and `repeats`
   looks for those that were logged twice.

The steps share `values` (a column, and what its cells hold), `dates` (the spellings of dates) and
`names` (what usual column names mean). `opinions` reads another kind of file: initial opinions.

Each step adds what it understood to a list of notes. Where a file can be read in several ways, the
usual reading is kept with a warning (see `ambiguities`); if there is no usual one, the file is
refused. Either message names the option that settles it.
"""

from collections.abc import Iterable
from typing import Any

from voterlib.docstrings import filled_from
from voterlib.inputs import checks
from voterlib.inputs.contacts import Contacts, merge_as_asked
from voterlib.inputs.graphs import Graph

from .ambiguities import ReadingWarning
from .layout import Columns
from .reading import DROP_OR_KEEP, Reading, Source

__all__ = ["ReadingWarning", "read_contacts", "read_graph"]

_SHARED_TEXTS = {
    "columns": """
        columns : str, sequence or dict, optional
            Which column is which. By default it is told from the header and the values. Give

            - a layout of the columns from the left, such as "i j w" or "tij", in which i and j
              are the nodes, t is the time, w is a weight and _ is a column to ignore; or
            - header names, or positions from 0, with the two nodes first; or
            - a dict from roles to names or positions, such as {"i": "caller", "j": 3, "t": 0}.

            A + joins columns into one label, as in "home1+id1,home2+id2". The further roles
            "timezone", "direction" and "relation" mark columns that hold those.
    """,
    "largest_component": """
        largest_component : bool or "strong", default False
            If true, keep only the largest connected component. With "strong", keep the largest
            strongly connected one, whose nodes can all reach each other along directed links.
    """,
    "file_options": """
        header : bool, optional
            Whether the first row names the columns. By default it is told from the content.
        delimiter : str, optional
            The character between cells; " " stands for any run of spaces and tabs. By default
            tabs, semicolons, commas, bars and spaces are recognised.
        decimal : {".", ","}, optional
            The decimal mark. It is needed only if all numbers of a column can be read both ways,
            as 1,250 can.
        encoding : str, optional
            A Python codec, such as "cp1251". By default UTF-8, UTF-16 and UTF-32 are recognised,
            and other text is read as Windows-1252, with a warning if labels go beyond ASCII.
        comments : str, default "#%"
            The characters that start a comment line of a table. Give "" if labels start with one.
        skip : int, default 0
            The number of lines to ignore at the top of the file.
        directed : bool, default False
            If true, keep the directions: the second node of a row, or the target, copies the first.
        ignore : label or iterable of labels, optional
            Labels that stand for nobody, such as [-1, "NA", ""]. Their rows are dropped. An empty
            list says that there are none, and so ends the warning about such labels.
        split : str, optional
            The characters between the labels of a cell that lists several, such as ";". Each label
            gets a row of its own. An empty string says that no cell is a list.
        sheet : str, optional
            The name of a workbook's sheet. It is needed if more than one holds something.
        bipartite : bool, optional
            Whether the two node columns hold two kinds of node, such as users and items. If true,
            labels become "left 1", "right 1" and so on, so that equal ones stay apart. By default
            it is true only for a KONECT file that says so.
        literal_labels : bool, default False
            If true, keep labels such as 1e+05 and 7.0 as they stand, and do not warn of ids that
            look rounded. Otherwise, among whole numbers, those two are read as 100000 and 7, and
            labels that differ only in their spaces, or in how an accent is stored, are one node.
        relation : str, int or iterable of these, optional
            The relation to keep, or several to merge, if the file has several kinds of link. By
            default all are merged, with a warning.
        zero_weights : {"drop", "keep"}, optional
            Whether rows whose weight is 0, false or no are dropped, or count like any other. By
            default they are kept, with a warning if they seem to mean that there is no link.
        negative_weights : {"drop", "keep"}, optional
            The same for rows whose weight or sign is negative. The model knows no enemies: if such
            a row is kept, its nodes copy each other like any others.
    """,
    "errors_and_warnings": """
        Raises
        ------
        ValueError
            If the file is broken, too large or unclear, or an option has a wrong value. The message
            names the line at fault, or the option that settles the question.
        TypeError
            If `source`, `columns` or `directed` has a wrong type.
        MemoryError
            If reading the file would take more memory than is free.
        OSError
            If the file is missing or cannot be opened.
        ImportError
            If the file is a workbook and openpyxl is not installed.

        Warns
        -----
        ReadingWarning
            If the file was read in the usual way, but may mean something else.
    """,
}


@filled_from(_SHARED_TEXTS)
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
    negative_weights: str | None = None,
) -> Graph:
    """Read a network from a list of links or contacts, an adjacency matrix or a graph file.

    Print the result to see what was understood, merged and dropped.

    Parameters
    ----------
    source : str, path or pandas.DataFrame
        A table with one link a row (text or .xlsx), an adjacency matrix, or a Matrix Market, GML,
        GraphML, GEXF, Pajek or networkx edge list file. The format is told from the content. A
        file may be packed with gzip, bzip2, xz or zip.
    {columns}
        "matrix" says that the table is an adjacency matrix.
    {largest_component}
    {file_options}

    Returns
    -------
    Graph
        The network. Its `labels` are text, in order: whole numbers by value, and then the rest.
        Numeric columns become its `attributes`, and its `notes` say how the file was read.

    {errors_and_warnings}

    Notes
    -----
    Self-loops are dropped, but their nodes stay. Repeated links are merged: their values add up
    within a direction, and an undirected link that is listed both ways gets the mean of the two
    sums. If the table has a time column, each row is a contact: all values add up, and the
    attribute "contacts" counts the rows.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("links.csv").write_text("source,target,weight\\nAnn,Bo,2\\nBo,Cy,1\\n")
    >>> graph = vl.read_graph("links.csv")
    >>> graph
    links.csv: 3 nodes, 2 links
      Columns are separated by commas.
      Line 1 is the header.
      ...
    >>> graph.labels, graph.attributes["weight"].tolist()
    (['Ann', 'Bo', 'Cy'], [2.0, 1.0])
    """
    reading = Reading.from_arguments(locals())
    graph = reading.graph()
    reading.warn_of_ambiguities()
    if largest_component:
        graph = graph.largest_component(strong=largest_component == "strong")
    return graph


@filled_from(_SHARED_TEXTS)
def read_contacts(
    source: Source,
    columns: Columns | None = None,
    *,
    largest_component: bool | str = False,
    merge: bool = False,
    gap: float | None = None,
    repeats: str | None = None,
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
    negative_weights: str | None = None,
) -> Contacts:
    """Read a record of contacts from a table in which each row has two nodes and a time.

    Print the result to see what was understood and dropped.

    Parameters
    ----------
    source : str, path or pandas.DataFrame
        The table, as text, an .xlsx workbook or a DataFrame. A file may be packed with gzip,
        bzip2, xz or zip.
    {columns}
    {largest_component}
    merge : bool, default False
        If true, count a run of back-to-back rows of a link as one contact, at its start.
    gap : float, optional
        The longest time between two rows that are back to back, in the unit of the times (seconds
        for dates). It holds here, and when the record is merged later, as by `replay`. By default
        it is the smallest time step in the record, with a warning if that seems too short.
    repeats : {"drop", "keep"}, optional
        Whether rows with the same pair and time count once, or each as a contact. By default they
        are kept, with a warning if contacts seem to be logged twice, as by both ends. Rows that
        mirror another a moment later count as repeats too, if they show that two clocks differ.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February. It is needed if no day is above 12.
    {file_options}

    Returns
    -------
    Contacts
        The record. Times that are numbers keep their unit. Dates become seconds since 1970, in
        UTC unless they give a zone. Its `labels` are text, and its `notes` say how it was read.

    {errors_and_warnings}

    Notes
    -----
    Contacts of a node with itself are dropped, but their nodes stay. A contact with a start and
    an end counts once, at its start.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("log.csv").write_text("time,from,to\\n0,Ann,Bo\\n20,Ann,Bo\\n60,Bo,Cy\\n")
    >>> vl.read_contacts("log.csv")
    log.csv: 3 nodes, 2 links, 3 contacts; resolution 20, period 80
      ...
    >>> vl.read_contacts("log.csv", merge=True).times.tolist()
    [0.0, 60.0]
    """
    reading = Reading.from_arguments(locals())
    if not isinstance(dayfirst, bool | None):
        raise ValueError(f"dayfirst must be True, False or None, not {dayfirst!r}")
    if repeats not in DROP_OR_KEEP:
        raise ValueError(f"repeats must be 'drop' or 'keep', not {repeats!r}")
    if gap is not None:
        checks.not_negative("gap", gap)  # before a long reading
    contacts = reading.contacts(dayfirst, repeats, gap)
    reading.warn_of_ambiguities()
    if largest_component:
        contacts = contacts.largest_component(strong=largest_component == "strong")
    return merge_as_asked(contacts) if merge else contacts
