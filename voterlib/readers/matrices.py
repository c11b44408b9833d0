"""Adjacency matrices: Matrix Market files, and square tables with or without labels.

A square of numbers is a matrix if it has labels beside it, or over ten rows. A smaller one may be a
list of links, so it must be symmetric, have an empty diagonal, or hold only 0 and 1.

A symmetric matrix has the same first row and first column whether or not they are labels. They are
weights if the corner is a number too, and labels if it is blank or a word. There is a warning if
the rest of the row says otherwise: if it holds fractions, or whole numbers that are in order, look
like ids or are unlike the other weights. A blank corner of a blank diagonal may be either.
"""

import io
import re
from dataclasses import replace

import numpy as np
import scipy.io
import scipy.sparse

from voterlib.inputs.options import Option

from . import source
from .ambiguities import Ambiguity
from .evidence import raise_unclear_layout
from .links import Links, number_nodes
from .names import role_of
from .table import Table
from .values import NUMERIC, Column

_Line = tuple[int, str]  # a line's number and its text
_WORDS = {"true": "1", "false": "0", "yes": "1", "no": "0"}
_WORDS |= dict.fromkeys(("na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "?", "."), "")


def from_table(table: Table, stated: bool, decimal: str | None, notes: list[str]) -> Links | None:
    """The links of a table that is an adjacency matrix, or that is `stated` to be one."""
    names_a_node = any(role_of(name) in ("i", "j") for name in table.names[:2])
    if names_a_node and not stated and len(table) == len(table.columns):
        return None  # a list of links that happens to be square
    block = _square_block(table, stated)
    if block is None:
        if stated:
            raise ValueError(
                "an adjacency matrix is a square of numbers, with the same labels on both sides"
            )
        return None
    columns, labels = block
    size = len(columns)
    rough = np.nan_to_num(np.column_stack([column.floats for column in columns]))
    if not stated and not _is_matrix(table, rough, notes):
        return None

    if not labels and not columns[0].cell(0) and columns[-1].cell(size - 1):
        Ambiguity(
            "Took the first row and column for the weights of a node, though their corner is "
            "blank. If they are labels, make them the same; if not, put a 0 in the corner."
        ).add_to(notes)

    matrix = np.zeros((size, size))
    for k, column in enumerate(columns):
        filled = column.per_row([bool(cell) for cell in column.values])
        filled[k] = rough[k, k] != 0  # the diagonal may hold a dash
        rows = np.flatnonzero(filled)
        if len(rows):
            matrix[rows, k] = column.select(rows).numbers(decimal, table.usual_decimal, notes)
    notes.append(
        "Read as an adjacency matrix, in which zeros, blanks and NA are no links"
        + ("." if labels else f"; the nodes are 0 to {size - 1}.")
    )
    symmetric = (matrix == matrix.T).all()
    i, j = np.nonzero(np.triu(matrix) if symmetric else matrix)
    labels, index = number_nodes(labels or [*map(str, range(size))])
    pairs, one_way = index[np.column_stack([i, j])], np.full(len(i), not symmetric)
    return Links(labels, pairs, {"weight": matrix[i, j]}, one_way=one_way)


def _is_matrix(table: Table, square: np.ndarray, notes: list[str]) -> bool:
    """Whether the table's square of numbers is an adjacency matrix, and not a list of links."""
    size = len(square)
    has_column_of_labels = len(table.columns) > size
    if has_column_of_labels or size > 10:
        return True
    if size <= 2:
        return False
    if np.isin(square, (0, 1)).all():
        return True
    # A few columns of numbers may well be a short list of links, so they need more evidence.
    is_symmetric = np.allclose(square, square.T, rtol=1e-12, atol=0)  # but for rounding
    has_zero_diagonal = not square.diagonal().any()
    if is_symmetric and (size > 3 or np.allclose(square.diagonal(), square[0, 0], rtol=1e-12)):
        return True
    if has_zero_diagonal and size > 4:
        return True
    if has_zero_diagonal:
        options = [Option("columns", "matrix"), Option("columns", "i j w")]
        raise_unclear_layout(table, "this may be an adjacency matrix", options)
    if size > 4 or is_symmetric:
        Ambiguity(
            "Took this square table for a list of links; if not, give "
            f"{Option('columns', 'matrix')}."
        ).add_to(notes)
    return False


def _square_block(table: Table, stated: bool) -> tuple[list[Column], list[str]] | None:
    """A square block of numbers, with its columns in the order of its rows, and its labels."""
    *others, last = table.columns
    if last.kind == "empty" and not last.name and len(others) >= len(table):
        table = Table(others)  # each row ends in a delimiter
    if abs(len(table) - len(table.columns)) > 1:
        return None
    top = table.names
    has_spare_row = len(table) > max(len(top), 2)
    if not table.has_names and has_spare_row and len(set(table.row(0))) == len(top):
        top, table = table.row(0), table.select(np.arange(1, len(table)))  # numbers as labels
    columns = [_with_words_as_numbers(column) for column in table.columns]
    labels = top if any(top) else []
    if len(columns) == len(table) + 1:  # the first column holds labels
        first, columns = table.columns[0], columns[1:]
        labels = [first.values[code] for code in first.codes]
        has_words_beside = first.kind == "text" and len(table) > 2
        if any(top):
            # R's read.csv turns the header 1 into X1.
            place = {name: k for k, name in enumerate(top[1:])}
            order = [place.get(label, place.get(f"X{label}", -1)) for label in labels]
            if -1 not in order:
                columns = [columns[k] for k in order]
            elif not stated:
                if has_words_beside and _are_numeric(columns):
                    missing = labels[order.index(-1)]
                    condition = "if rows and columns have one order"
                    raise_unclear_layout(
                        table,
                        f"this looks like a matrix, but has no column {missing!r}",
                        [Option("columns", "matrix", condition=condition)],
                    )
                return None
        elif not has_words_beside:
            return None
    if len(columns) != len(table) or len({*labels} - {""}) < len(labels):
        return None
    return (columns, labels) if _are_numeric(columns) else None


def _with_words_as_numbers(column: Column) -> Column:
    """The column with 1 and 0 for true and false, and a blank for a value that is not known."""
    return replace(column, values=[_WORDS.get(cell.lower(), cell) for cell in column.values])


def _are_numeric(columns: list[Column]) -> bool:
    return all(column.kind in (*NUMERIC, "empty") for column in columns)


def read_matrix_market(text: str, notes: list[str]) -> Links:
    """The links of a Matrix Market file, whose nodes are 1 to n."""
    source.require_memory(source.BYTES_PER_LINK * text.count("\n"))
    lines = [line.strip() for line in text.split("\n")]
    banner = next(line for line in lines if re.match("(?i)%+MatrixMarket", line))
    kind = " ".join(banner.lower().split()[1:])  # such as "matrix coordinate real general"
    body = [(k, line) for k, line in enumerate(lines, 1) if line and line[0] not in "%#"]
    if not body or not re.fullmatch(r"\d{1,18}(\s+\d{1,18}){1,2}", body[0][1], re.ASCII):
        raise ValueError(f"line {body[0][0] if body else len(lines)}: expected the matrix's size")
    _check_size(kind, body)
    _check_entries(kind, body)
    matrix = _parse_with_scipy(kind, body)

    kept = matrix.data != 0
    if not kept.all():
        notes.append("Entries of zero are not links.")
    one_way = None
    if "general" not in kind:  # the file holds one triangle, and SciPy has added its mirror image
        kept &= matrix.row >= matrix.col
        one_way = np.full(kept.sum(), False)
    elif (matrix != matrix.T).nnz:
        one_way = np.full(kept.sum(), True)
    weights = {} if "pattern" in kind else {"weight": matrix.data[kept].astype(float)}
    labels = [str(k + 1) for k in range(matrix.shape[0])]
    return Links(labels, np.column_stack([matrix.row, matrix.col])[kept], weights, one_way=one_way)


def _check_size(kind: str, body: list[_Line]) -> None:
    """Check the first line: rows, columns and, unless the matrix is dense, entries."""
    line, size_line = body[0]
    rows, columns, *stated = map(int, size_line.split())
    expected, found = stated[0] if stated else rows * columns, len(body) - 1
    source.check_limit(max(rows, columns), source.MAX_ROWS, "nodes", "the header promises")
    source.check_limit(expected, source.MAX_ROWS, "entries", "the header promises")
    if "coordinate" in kind and (not stated or (rows != columns and expected != found)):
        raise ValueError(f"line {line}: the size line (rows, columns, entries) is missing")
    if rows != columns or not rows or "complex" in kind:
        raise ValueError(f"an adjacency matrix is square and real; this one is {rows} by {columns}")
    if not stated and "general" not in kind:  # one triangle, without the diagonal if skew
        expected = rows * (rows - 1 if "skew" in kind else rows + 1) // 2
    if expected != found:
        raise ValueError(f"line {line} promises {expected:,} entries, but {found:,} follow")


def _check_entries(kind: str, body: list[_Line]) -> None:
    """Check whole lines, because SciPy ignores whatever follows the part that it understands."""
    is_dense = len(body[0][1].split()) == 2
    fields = [] if is_dense else [r"\d+", r"\d+"]
    if "pattern" not in kind:
        fields.append(
            r"[-+]?\d+" if "integer" in kind else r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
        )
    entry = re.compile(r"[ \t]+".join(fields), re.ASCII)
    for line, text in body[1:]:
        if not entry.fullmatch(text):
            raise ValueError(f"line {line}: {text[:60]!r} is no entry of a {kind}")


def _parse_with_scipy(kind: str, body: list[_Line]) -> scipy.sparse.coo_array:
    def line_in_file(match: re.Match[str]) -> str:
        """SciPy counts the lines that it is given: the banner, and then the `body`."""
        position = int(match[1]) - 2
        return f"line {body[position][0]}" if 0 <= position < len(body) else "its header"

    plain = "\n".join([f"%%MatrixMarket {kind}".strip(), *(text for _, text in body), ""])
    plain = plain.replace("+", "")  # SciPy refuses a plus before a number, where it says nothing
    try:
        return scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(plain.encode()), spmatrix=False))
    except (ValueError, OverflowError) as error:
        reason = re.sub(r"Line (\d+)", line_in_file, str(error))
        raise ValueError(f"not valid Matrix Market: {reason}") from error
