"""What the usual column names mean."""

import re
from collections.abc import Sequence

_ROLES = {
    "i": "i u source src from sender caller ego origin",
    "j": "j v target tgt dst dest destination to receiver recipient callee alter",
    "t": "t ts time times timestamp date datetime unixtime epoch when",
    "w": "w weight weights value count strength",
}
_ROLE = {word: role for role, words in _ROLES.items() for word in words.split()}
_TIMELY = {*_ROLES["t"].split(), "start", "begin", "onset", "day", "year", "step", "seconds"}


def _words(name: str) -> list[str]:
    name = re.sub(r"[(\[].*[)\]]", "", name)  # a unit
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[^\W\d_][a-z]*|\d+", name)]


def role_of(name: str) -> str:
    """i, j, t or w for a name such as FromNodeId, Target, time (s) or Weight; else empty."""
    return _ROLE.get(re.sub("node|vertex|id$|name$|label$", "", "".join(_words(name))), "")


def is_timely(name: str) -> bool:
    """Whether the name may be that of a time, such as contact_time or day."""
    return role_of(name) == "t" or not _TIMELY.isdisjoint(_words(name))


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The positions of a pair such as source and target, id1 and id2, or Person A and Person B."""
    roles = [role_of(name) for name in names]
    if roles.count("i") == roles.count("j") == 1:
        return roles.index("i"), roles.index("j")
    words = [_words(name) for name in names]
    twins = [
        (k, words.index(twin))
        for k, name in enumerate(words)
        for first, second in ("12", "ab", "ij")
        if len(name) > 1 and name[-1] == first and not is_timely(names[k])
        if (twin := [*name[:-1], second]) in words
    ]
    return twins[0] if len(twins) == 1 else None
