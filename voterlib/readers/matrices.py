"""Adjacency matrices: Matrix Market files, and square tables with or without labels."""

import io
import re

import numpy as np
import scipy.io
import scipy.sparse

from . import source
from .doubts import Doubt
from .evidence import ask
from .links import Links, number_nodes
from .names import role_of
from .table import Table
from .values import NUMERIC, Column


def from_table(table: Table, stated: bool, decimal: str | None, notes: list[str]) -> Links | None:
    """The links of a table that is an adjacency matrix, or that is `stated` to be one."""
    named = any(role_of(column.name) in ("i", "j") for column in table.columns[:2])
    framed = (
        None if named and not stated and len(table) == len(table.columns) else _frame(table, stated)
    )
    if framed is None:
        if stated:
            raise ValueError(
                "an adjacency matrix is a square of numbers, with the same labels on both sides"
            )
        return None
    columns, labels = framed
    size = len(columns)
    rough = np.nan_to_num(np.column_stack([column.floats for column in columns]))
    symmetric, hollow = (rough == rough.T).all(), not rough.diagonal().any()
    # Up to four columns of numbers are as likely a short list of links.
    evident = size > 2 and (np.isin(rough, (0, 1)).all() or symmetric and (hollow or size > 4))
    if not (stated or evident or len(table.columns) > size or hollow and size > 4 or size > 10):
        if hollow and size > 2:
            ask(table, "this may be an adjacency matrix", ["columns='matrix'", "columns='i j w'"])
        if size > 4:
            notes.append(
                Doubt("Took this square table for a list of links; if not, give columns='matrix'.")
            )
        return None

    matrix = np.zeros((size, size))
    for k, column in enumerate(columns):
        filled = np.array([bool(cell) for cell in column.values])[column.codes]
        filled[k] = rough[k, k] != 0  # the diagonal may hold a dash
        if len(rows := np.flatnonzero(filled)):
            matrix[rows, k] = column.select(rows).numbers(decimal, table.usual_decimal, notes)
    notes.append(
        "Read as an adjacency matrix, in which zeros and blanks are no links"
        + ("." if labels else f"; the nodes are 0 to {size - 1}.")
    )
    symmetric = (matrix == matrix.T).all()
    i, j = np.nonzero(np.triu(matrix) if symmetric else matrix)
    labels, index = number_nodes(labels or [*map(str, range(size))])
    pairs, one_way = index[np.column_stack([i, j])], np.full(len(i), not symmetric)
    return Links(labels, pairs, {"weight": matrix[i, j]}, one_way=one_way)


def _frame(table: Table, stated: bool) -> tuple[list[Column], list[str]] | None:
    """A square block of numbers, with its columns in the order of its rows, and its labels."""
    *others, last = table.columns
    if last.kind == "empty" and not last.name and len(others) >= len(table):
        table = Table(others)  # each row ends in a delimiter
    if abs(len(table) - len(table.columns)) > 1:
        return None
    top = [column.name for column in table.columns]
    if not any(top) and len(table) > max(len(top), 2) and len({*table.row(0)}) == len(top):
        top, table = table.row(0), table.select(np.arange(1, len(table)))  # numbers as labels
    columns, labels = table.columns, top * any(top)
    if len(columns) == len(table) + 1:
        side, *columns = columns
        labels = [side.values[code] for code in side.codes]
        if any(top):
            # R's read.csv turns the header 1 into X1.
            place = {name: k for k, name in enumerate(top[1:])}
            order = [place.get(label, place.get(f"X{label}", -1)) for label in labels]
            if -1 not in order:
                columns = [columns[k] for k in order]
            elif not stated:
                if side.kind == "text" and len(table) > 2 and _numeric(columns):
                    cause = (
                        f"this looks like a matrix, but has no column {labels[order.index(-1)]!r}"
                    )
                    ask(table, cause, ["columns='matrix', if rows and columns have one order"])
                return None
        elif side.kind != "text" or len(table) < 3:
            return None
    if len(columns) != len(table) or len({*labels} - {""}) < len(labels):
        return None
    return (columns, labels) if _numeric(columns) else None


def _numeric(columns: list[Column]) -> bool:
    return all(column.kind in (*NUMERIC, "empty") for column in columns)


def matrix_market(text: str, notes: list[str]) -> Links:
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
    if "coordinate" in banner and (not listed or rows != columns and listed != [len(body) - 1]):
        raise ValueError(f"line {body[0][0]}: the size line (rows, columns, entries) is missing")
    if rows != columns or not rows or "complex" in banner:
        raise ValueError(f"an adjacency matrix is square and real; this one is {rows} by {columns}")
    if not listed and "general" not in banner:  # one triangle
        entries = rows * (rows + (-1 if "skew" in banner else 1)) // 2
    if entries != len(body) - 1:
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
    one_way = None
    if "general" not in banner:
        one_way = np.full(kept.sum(), False)
    elif (matrix != matrix.T).nnz:
        one_way = np.full(kept.sum(), True)
    weights = {} if "pattern" in banner else {"weight": matrix.data[kept].astype(float)}
    labels = [str(k + 1) for k in range(rows)]
    return Links(labels, np.column_stack([matrix.row, matrix.col])[kept], weights, one_way=one_way)
