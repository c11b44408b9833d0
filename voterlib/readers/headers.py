"""Which rows at the top of a table name its columns.

Here `top` is the table's first row, and `body` is its columns below that row.
"""

import re
from collections import Counter
from collections.abc import Collection
from itertools import zip_longest

import numpy as np

from voterlib.inputs.options import Option, OptionError

from .ambiguities import Ambiguity
from .names import named_ends, role_of, words_of
from .values import MISSING_VALUES, NUMERIC, Column, kind_of

_NODE_WORDS = ("vertex", "node", "id", "name", "person", "actor")
_SAMPLE_ROWS = 100_000  # that are searched for an isolated link
_HEADER, _NO_HEADER = Option("header", True), Option("header", False)
_FEW_LABELS = 4  # so few numbers may be in order, or of one length, by chance
_MANY_LABELS = 10  # so many whole numbers, beside fractions, are no weights


def has_only_words(row: list[str]) -> bool:
    return all(kind_of(cell) in ("text", "empty") for cell in row)


def find_header(
    line: int,
    top: list[str],
    columns: list[Column],
    header: bool | None,
    wanted: Collection[str],
    notes: list[str],
) -> tuple[list[str] | None, list[Column]]:
    """The names in the header and the columns below it; or None and all rows, if there is none.

    `header` is the user's option, and `wanted` are the names that the option `columns` lists.
    """
    if header is False:
        return None, columns
    body = [column.without_first_row() for column in columns]
    names = _names_from_two_rows(top, body, bool(header), notes)
    if names:
        columns, body = body, [column.without_first_row() for column in body]
    elif header or _holds_names(top, wanted) or _is_header(line, top, body, notes):
        names = top
    else:
        return None, columns
    notes.append(f"Line {line} is the header.")
    # Files that were joined end to end repeat their header.
    equals_header = np.logical_and.reduce([column.codes == column.codes[0] for column in columns])
    if equals_header.sum() > 1:
        notes.append(f"Skipped {equals_header.sum() - 1:,} repeats of the header.")
        body = [column.select(np.flatnonzero(~equals_header)) for column in columns]
    return names, body


def _holds_names(row: list[str], wanted: Collection[str]) -> bool:
    offered = {part.strip() for cell in row for part in cell.split("+")}
    return bool(wanted) and set(wanted) <= offered


def _is_header(line: int, top: list[str], body: list[Column], notes: list[str]) -> bool:
    """Whether the first row names the columns: its cells are words, and no node's label."""
    if sum(role_of(cell) in ("i", "j") and len(cell) > 1 for cell in top) > 1:
        return True  # such as source and target; single letters may be labels
    only_words = has_only_words(top)
    if not len(body[0].codes):
        return _is_lone_header(line, top, notes)
    if _is_pandas_default(top, body):
        return True
    if _repeats_first_column(top, body):
        return _labels_a_matrix(line, top, body, notes)

    words_above_numbers = [
        cell
        for cell, column in zip(top, body, strict=False)
        if kind_of(cell) == "text" and column.kind not in ("text", "empty")
    ]
    last_filled = max((k for k, cell in enumerate(top) if cell), default=0)
    if not top[0] and len(words_above_numbers) == last_filled > 1:
        return True  # a blank above the rows' names, and then only names
    if only_words and any(role_of(cell) in ("t", "w") for cell in words_above_numbers):
        return True
    if any(cell in column.values for cell in top if cell for column in body):
        return False
    unlike_labels = not _looks_like_labels(top, body)
    names_nodes = named_ends(top) and (role_of(top[0]) or unlike_labels)
    if only_words and (words_above_numbers or names_nodes):
        return True

    # As a link, the row would be cut off from all others. That is plausible if its labels look
    # like theirs, and possible if the network has other such links.
    is_suspect = only_words and unlike_labels
    question = f"{line} ({' '.join(top)[:60]!r}) may be a header or a link"
    if top[0] in words_above_numbers or (is_suspect and not _has_isolated_link(body)):
        raise OptionError(f"line {question}", "Give {} or {}", _HEADER, _NO_HEADER)
    if is_suspect:
        advice = f"give {_HEADER} or {_NO_HEADER}"
        Ambiguity(f"Line {question}: {advice}. It was taken for a link.").add_to(notes)
    return False


def _is_pandas_default(top: list[str], body: list[Column]) -> bool:
    """Whether the row is 0, 1, 2, ..., which pandas writes above columns that have no names."""
    numbers = [str(k) for k in range(len(top))]
    if top == ["", *numbers[:-1]]:
        return True
    return top == numbers and body[0].kind == body[1].kind == "text"


def _is_lone_header(line: int, top: list[str], notes: list[str]) -> bool:
    """Whether a file's only row names columns, or the nodes of a matrix whose rows are missing."""
    if has_only_words(top) and any(role_of(cell) in ("t", "w") for cell in top):
        return True
    corner, labels = top[0], [cell for cell in top[1:] if cell]
    if len(labels) > 1 and len(set(map(kind_of, labels))) == 1:
        if not corner and len(labels) > 2:
            return True
        Ambiguity(
            f"Took line {line} ({' '.join(top)[:60]!r}), the only row, for a link. If it is a "
            f"header, the rows below it are missing; if not, give {_NO_HEADER}."
        ).add_to(notes)
    return False


def _repeats_first_column(top: list[str], body: list[Column]) -> bool:
    """Whether the row lists what the first column does below it, each cell once."""
    first = body[0]
    return len(first.values) == len(first.codes) > 2 and set(top[1:]) - {""} == first.distinct


def _labels_a_matrix(line: int, top: list[str], body: list[Column], notes: list[str]) -> bool:
    """Whether a row that repeats the first column holds labels.

    The first row of a symmetric matrix without labels repeats its first column too.
    """
    corner, first = top[0], body[0]
    size = len(first.codes)
    if top[1 : size + 1] != first.values or np.isnan(first.floats).any():
        return True
    inner = np.nan_to_num(np.column_stack([column.floats for column in body[1 : size + 1]]))
    is_mirrored = np.isclose(inner, inner.T)[inner != 0]
    if 2 * is_mirrored.sum() < len(is_mirrored):  # rounding or a slip does not spoil that many
        return True

    # The corner and the rest of the row each speak for labels, for weights, or for neither.
    is_diagonal = kind_of(corner) in NUMERIC or corner == body[1].cell(0)
    is_title = not is_diagonal and corner.lower() not in MISSING_VALUES
    are_whole = not (first.floats % 1).any() and first.floats.min() >= 0
    are_like_labels = are_whole and _are_like_labels(first.floats, inner)
    is_weight = is_diagonal and corner != ""
    are_consecutive = are_whole and (np.diff(first.floats) == 1).all()
    # Above a blank diagonal, a blank corner says nothing, so the row must leave no doubt.
    has_gaps = np.count_nonzero(inner) < size * (size - 1)  # which the first row has not
    is_sure = (
        not is_diagonal
        or are_consecutive
        or has_gaps
        or (size > _MANY_LABELS and (inner % 1).any())
    )
    if (is_title and are_whole) or (are_like_labels and not is_weight and is_sure):
        return True
    if (is_diagonal and not are_whole) or (is_weight and not are_like_labels):
        return False

    # They disagree. A few weights may be in order by chance, but many are not.
    count_the_nodes = are_consecutive and first.floats[0] <= 1
    is_binary = np.unique(inner).tolist() == [0, 1]
    is_header = bool(not is_weight or size > _FEW_LABELS or count_the_nodes or is_binary)
    Ambiguity(
        f"Took line {line} ({' '.join(top)[:60]!r}) and the first column for "
        f"{'the labels of a matrix' if is_header else 'the weights of a node'}. If they are "
        f"labels, give {_HEADER}; if they are weights, {_NO_HEADER}."
    ).add_to(notes)
    return is_header


def _are_like_labels(numbers: np.ndarray, weights: np.ndarray) -> bool:
    """Whether these whole numbers are in order, leave none out, or are unlike the `weights`."""
    are_counted = (np.diff(numbers) > 0).all() or np.ptp(numbers) + 1 == len(numbers)
    are_larger = np.median(numbers) > 2 * weights.max()
    # Ids tend to have one length. Among a few numbers, weights cannot be told from such ids.
    lowest = 10 ** np.floor(np.log10(max(numbers.min(), 100)))
    is_as_long = (weights >= lowest) & (weights < 10 * lowest)
    share_as_long = is_as_long.sum() / max(np.count_nonzero(weights), 1)
    have_one_length = numbers.min() >= lowest and numbers.max() < 10 * lowest
    are_ids = have_one_length and (
        len(numbers) <= _FEW_LABELS or share_as_long ** len(numbers) < 1e-3
    )
    return bool(are_counted or are_larger or are_ids or (weights % 1).any())


def _has_isolated_link(body: list[Column]) -> bool:
    """Whether some row joins two labels that occur in no other row."""
    first, second = ([c.values[code] for code in c.codes[:_SAMPLE_ROWS]] for c in body[:2])
    count = Counter(first + second)
    return any(count[a] == count[b] == 1 for a, b in zip(first, second, strict=True))


def _names_from_two_rows(
    top: list[str], body: list[Column], is_stated: bool, notes: list[str]
) -> list[str] | None:
    """The columns' names if the row below `top` is a second header, of names or of units.

    Such a row holds no node's label, and it names a pair of nodes or has words above columns of
    numbers. If the user has said that there is a header (`is_stated`), weak evidence is not enough.
    """
    if len(body[0].codes) < 3:
        return None
    second = [column.cell(0) for column in body]
    if not has_only_words(top) or not has_only_words(second):
        return None
    below = [column.without_first_row() for column in body]
    ends = named_ends(second) or named_ends(top) or range(len(second))
    words = [row[k] for row in (top, second) for k in ends if k < len(row) and row[k]]
    if any(word in column.distinct for word in words for column in below):
        return None
    evidence = _evidence_of_second_header(top, second, below)
    place = body[0].place(0)
    if evidence == "clear":
        notes.append(f"{str(place).capitalize()} is a second header.")
    elif evidence == "weak" and not is_stated:
        Ambiguity(
            f"Took {place} ({' '.join(second)[:60]!r}) for a second header. If it is one, "
            f"give {Option('skip', place.number - 1)} and {_HEADER}; if it is a link, give "
            f"{_HEADER} alone."
        ).add_to(notes)
    else:
        return None
    is_fuller = second.count("") < top.count("")
    use_second = not named_ends(top) and (named_ends(second) or is_fuller)
    first_choice, other = (second, top) if use_second else (top, second)
    return [name or spare for name, spare in zip_longest(first_choice, other, fillvalue="")]


def _evidence_of_second_header(top: list[str], second: list[str], below: list[Column]) -> str:
    """How strongly the `second` row looks like a header: "clear", "weak" or "none"."""
    numeric = [k for k, column in enumerate(below) if column.kind not in ("text", "empty")]
    described = [k for k in numeric if second[k] and second[k].lower() not in MISSING_VALUES]
    if numeric and set(second) <= {"", "-"}:
        return "clear"  # a row for units, which gives none
    ends = named_ends(second)
    if ends and not _looks_like_labels(second, below):
        name = second[ends[0]]
        if described or role_of(name) or not any(top[: ends[1] + 1]):
            return "clear"
        if named_ends(top) and words_of(name)[0] in _NODE_WORDS:
            # Node1 and Node2 are a link, not a header, if Node7 occurs below.
            stem_recurs = any(name[:-1] in cell for cell in below[ends[0]].values)
            return "none" if stem_recurs else "weak"
    if set(named_ends(top) or (0, 1)) <= set(described):
        return "clear"  # words where the nodes are numbers
    if len(described) > 1 and not named_ends(top):
        return "clear"  # names below a row that groups them
    return "weak" if described and named_ends(top) else "none"


def _looks_like_labels(top: list[str], body: list[Column]) -> bool:
    """Whether the row's labels have the form of those below, as x has of a, and n12 of n7."""
    forms = [
        re.sub(r"\d+", "0", cell) if len(cell) > 1 else "a"
        for cell in (*top[:2], *body[0].values[:50])
    ]
    return set(forms[:2]) <= set(forms[2:])


def commented_header(comments: list[str], delimiter: str, width: int) -> list[str]:
    """The names in a comment such as `# FromNodeId ToNodeId`, if there is one."""
    for comment in reversed(comments):
        for separator in (delimiter, None):
            names = [name.strip() for name in comment.strip()[1:].split(separator)]
            if len(names) == width and named_ends(names):
                return names
    return []
