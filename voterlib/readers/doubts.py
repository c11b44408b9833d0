"""Readings that may be right and may be wrong. They are kept, with a warning."""

import re

MISSING = {"na", "n/a", "#n/a", "<na>", "nan", "null", "none", "unknown", "-", "?", "\\n"}
MISSING |= {"#ref!", "#value!", "#name?", "#div/0!"}  # a spreadsheet's broken cells


class ReadingWarning(UserWarning):
    """A file was read in the usual way, but may mean something else."""


class Doubt(str):
    """A note that is also raised as a `ReadingWarning`. It names the option that settles it."""


def markers(labels: list[str]) -> list[str]:
    """Labels such as -1 and NA, which tend to stand for nobody and would act as hubs."""
    found = [label for label in labels if not label or label.lower() in MISSING]
    negative = [label for label in labels if re.fullmatch(r"-\d+(\.0)?", label)]
    if not (found := found + negative * (len(negative) < 4)):
        return []
    return [
        Doubt(
            f"Took {', '.join(map(repr, found))} for nodes. If that stands for nobody, give "
            f"ignore={found!r}; if not, ignore=[]."
        )
    ]


def lists(labels: list[str]) -> list[str]:
    """Labels that list several addresses, or several other labels."""
    known = set(labels)
    for label in labels:
        for mark in (mark for mark in ",;|" if mark in label):
            parts = [part.strip() for part in label.split(mark)]
            if sum("@" in part for part in parts) > 1 or known.issuperset(parts):
                return [
                    Doubt(
                        f"Took {label[:60]!r} for one node. If it lists several, give "
                        f"split={mark!r}; if not, split=''."
                    )
                ]
    return []


def size_line(top: list[str], line: str, rows: int, nodes: int) -> list[str]:
    """A first row that counts the `nodes` and the `rows` below it."""
    if rows < 2 or len(top) > 3 or not all(cell.isdecimal() and len(cell) < 18 for cell in top):
        return []
    if int(top[0]) < nodes or not any(rows in (int(m), 2 * int(m)) for m in top[1:]):
        return []
    return [
        Doubt(
            f"Took line {line} ({' '.join(top)!r}) for a link. If it counts the nodes and the "
            f"links, give skip={line}; if not, header=False."
        )
    ]
