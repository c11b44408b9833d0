"""Which rows at the top of a table name its columns."""

import re
from collections import Counter
from itertools import zip_longest

import numpy as np

from .doubts import MISSING, Doubt
from .names import named_ends, role_of, words_of
from .values import Column, kind_of

_NODE_WORDS = ("vertex", "node", "id", "name", "person", "actor")


def is_wordy(row: list[str]) -> bool:
    return all(kind_of(cell) in ("text", "empty") for cell in row)


def is_header(line: int, top: list[str], body: list[Column], notes: list[str]) -> bool:
    """Whether the first row names the columns: its cells are words, and no node's label."""
    if sum(role_of(cell) in ("i", "j") and len(cell) > 1 for cell in top) > 1:
        return True
    if not len(body[0].codes):
        return is_wordy(top) and any(role_of(cell) in ("t", "w") for cell in top)
    counting = [*map(str, range(len(top)))]  # pandas writes these for a frame without names
    if top == ["", *counting[:-1]] or top == counting and body[0].kind == body[1].kind == "text":
        return True
    if len(body[0].values) == len(body[0].codes) > 2 and {*top[1:]} - {""} == body[0].distinct:
        return True  # the labels of a matrix
    out_of_place = [
        cell
        for cell, column in zip(top, body, strict=False)
        if kind_of(cell) == "text" and column.kind not in ("text", "empty")
    ]
    last_filled = max((k for k, cell in enumerate(top) if cell), default=0)
    if not top[0] and len(out_of_place) == last_filled > 1:
        return True
    if any(role_of(cell) in ("t", "w") for cell in out_of_place) and is_wordy(top):
        return True
    if any(cell in column.values for cell in top if cell for column in body):
        return False
    named = named_ends(top) and (role_of(top[0]) or not _like_codes(top, body))
    if is_wordy(top) and (out_of_place or named):
        return True
    # A link that is apart from all others is plausible only if it looks like them.
    ends = Counter(c.values[code] for c in body[:2] for code in c.codes[:100_000])
    apart = any(
        ends[body[0].values[a]] == ends[body[1].values[b]] == 1
        for a, b in zip(body[0].codes[:100_000], body[1].codes, strict=False)
    )
    odd = is_wordy(top) and not _like_codes(top, body)
    question = f"{line} ({' '.join(top)[:60]!r}) may be a header or a link: "
    question += "give header=True or header=False"
    if odd and not apart or top[0] in out_of_place:
        raise ValueError(f"line {question}")
    if odd:
        notes.append(Doubt(f"Line {question}. It was taken for a link."))
    return False


def names_from_two_rows(
    top: list[str], body: list[Column], settled: bool, notes: list[str]
) -> list[str] | None:
    """The columns' names if the row below `top` is a second header, of names or of units.

    Such a row holds no node's label, and it names a pair of nodes or has words above columns of
    numbers. If the user has `settled` that there is a header, weak evidence is not enough.
    """
    if len(body[0].codes) < 3:
        return None
    second = [column.values[column.codes[0]] for column in body]
    if not is_wordy(top) or not is_wordy(second):
        return None
    below = [column.select(np.arange(1, len(column.codes))) for column in body]
    ends = named_ends(second) or named_ends(top) or range(len(second))
    words = [row[k] for row in (top, second) for k in ends if k < len(row) and row[k]]
    if any(word in column.distinct for word in words for column in below):
        return None
    evidence = _evidence_of_second_header(top, second, below)
    place = body[0].place(0)
    if evidence == "clear":
        notes.append(f"{place.capitalize()} is a second header.")
    elif evidence == "weak" and not settled:
        notes.append(
            Doubt(
                f"Took {place} ({' '.join(second)[:60]!r}) for a second header. If it is one, "
                f"give skip={int(place.split()[-1]) - 1} and header=True; if it is a link, give "
                "header=True alone."
            )
        )
    else:
        return None
    is_fuller = second.count("") < top.count("")
    use_second = not named_ends(top) and (named_ends(second) or is_fuller)
    first_choice, other = (second, top) if use_second else (top, second)
    return [name or spare for name, spare in zip_longest(first_choice, other, fillvalue="")]


def _evidence_of_second_header(top: list[str], second: list[str], below: list[Column]) -> str:
    """One of clear, weak and none."""
    numeric = [k for k, column in enumerate(below) if column.kind not in ("text", "empty")]
    described = [k for k in numeric if second[k] and second[k].lower() not in MISSING]
    if numeric and set(second) <= {"", "-"}:
        return "clear"  # a row for units, which gives none
    ends = named_ends(second)
    if ends and not _like_codes(second, below):
        name = second[ends[0]]
        if described or role_of(name) or not any(top[: ends[1] + 1]):
            return "clear"
        if named_ends(top) and words_of(name)[0] in _NODE_WORDS:
            return "none" if any(name[:-1] in cell for cell in below[ends[0]].values) else "weak"
    if set(named_ends(top) or (0, 1)) <= set(described):
        return "clear"  # words where the nodes are numbers
    if len(described) > 1 and not named_ends(top):
        return "clear"  # names below a row that groups them
    return "weak" if described and named_ends(top) else "none"


def _like_codes(top: list[str], body: list[Column]) -> bool:
    """Whether the row's labels have the form of those below, as x has of a, and n12 of n7."""
    forms = [
        re.sub(r"\d+", "0", cell) if len(cell) > 1 else "a"
        for cell in (*top[:2], *body[0].values[:50])
    ]
    return set(forms[:2]) <= set(forms[2:])


def commented_header(remarks: list[str], delimiter: str, width: int) -> list[str]:
    """The names in a comment such as `# FromNodeId ToNodeId`, if there is one."""
    for remark in reversed(remarks):
        for gap in (delimiter, None):
            names = [name.strip() for name in remark.strip()[1:].split(gap)]
            if len(names) == width and named_ends(names):
                return names
    return []
