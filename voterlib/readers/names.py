"""What the usual column names mean.

The main roles of columns are i and j (the two nodes), t (the time) and w (the weight).
"""

import re
from collections.abc import Sequence

from voterlib.inputs.reading_warning import words_of as words_of

_ROLES = {
    "i": "i u source src from sender caller ego origin",
    "j": "j v target tgt dst dest destination to receiver recipient callee alter",
    "t": "t ts time times timestamp date datetime unixtime epoch when",
    "w": "w weight weights value count strength freq frequency",
}
_ROLE = {word: role for role, words in _ROLES.items() for word in words.split()}
_TIME_WORDS = {*_ROLES["t"].split(), "start", "begin", "onset", "day", "year", "step", "seconds"}
_MEASURES = {"duration", "dur", "length", "distance", "delay", "latency"}
_SPAN_ENDS = dict.fromkeys(("start", "begin", "onset"), "start")
_SPAN_ENDS |= dict.fromkeys(("end", "stop", "finish", "terminus", "until"), "end")
_SECONDS_IN = {"ms": 1e-3, "second": 1, "sec": 1, "minute": 60, "min": 60}
_SECONDS_IN |= {"hour": 3600, "day": 86_400}
_SECONDS_IN_LETTER = {"s": 1, "h": 3600, "d": 86_400}  # only after a word such as time
_PEOPLE = "user person people customer client actor author student member employee reviewer player"
_THINGS = (
    "item product movie film book song track album artist game video page article paper post "
    "thread topic tag event meeting course club group company board venue business place "
    "location project repo recipe question plant pollinator gene disease drug"
)
_NODE_KINDS = dict.fromkeys(_PEOPLE.split(), "person") | {word: word for word in _THINGS.split()}
_LABEL_WORDS = {"id", "ids", "idx", "index", "key", "code", "no", "nr", "num", "number", "name"}
_GROUPS = {"h", "hh", "hhid", "household", "house", "family", "village", "school", "class"}
_GROUPS |= {"classroom", "colony", "compound", "team"}
_CIRCUMSTANCES = (
    "mutual reciprocal reciprocated same weekend weekday holiday night daytime indoor indoors "
    "outdoor outdoors online lat latitude lon lng longitude altitude elevation temperature"
)
_MEMBERS = {"m", "member", "person", "individual", "pupil", "student"}
_SECOND_OF_PAIR = {"1": "2", "a": "b", "i": "j"}
_STATES = {"age", "x", "y", "lat", "lon", "status", "state", "room", "location", "place"}


def role_of(name: str) -> str:
    """i, j, t or w for a name such as FromNodeId, Target, time (s) or Weight; else empty."""
    stem = re.sub("node|vertex|id$|name$|label$", "", "".join(words_of(name)))
    return _ROLE.get(stem, "")


def is_timely(name: str) -> bool:
    """Whether the name may be that of a time, such as contact_time or day."""
    return role_of(name) == "t" or not _TIME_WORDS.isdisjoint(words_of(name))


def is_measure(name: str) -> bool:
    """Whether the name is that of a weight or a duration, which is neither a node nor a time."""
    return role_of(name) == "w" or not _MEASURES.isdisjoint(words_of(name))


def is_weight(name: str) -> bool:
    """Whether the name is that of a weight, such as value or Edge Weight."""
    return role_of(name) == "w" or words_of(name)[-1:] == ["weight"]


def may_be_weight(name: str) -> bool:
    """Whether a number of this name may be a link's strength, as friends or score may."""
    is_other = is_id(name) or is_timely(name) or is_measure(name) or span_end(name)
    return not (is_other or side_role_of_name(name) or name == "key" or name.startswith("column "))


def side_role_of_name(name: str) -> str:
    """timezone, direction or relation, for a name such as tz, directed or layer; else empty."""
    words = words_of(name)
    joined = "".join(words)
    if "tz" in words or re.search("timezone|^tz|(utc|gmt|zone)offset", joined):
        return "timezone"
    if joined in ("direction", "directed", "isdirected"):
        return "direction"
    return "relation" if re.fullmatch("(relation|layer)(id|name|type)?", joined) else ""


def may_be_relation(name: str, is_numeric: bool) -> bool:
    """Whether a name such as type or edge_kind may be that of a relation, if no other name is."""
    joined = "".join(words_of(name))
    if joined in ("relationship", "interaction"):
        return not is_numeric  # numbers are its count or its strength
    of_links = "edge|link|tie|relation|relationship|interaction|contact"
    return bool(re.fullmatch(f"({of_links})?(type|kind)", joined))


def describes_link(name: str) -> bool:
    """Whether a name such as mutual, weekend or lon says how, when or where a link is."""
    return not set(words_of(name)).isdisjoint(_CIRCUMSTANCES.split())


def kind_of_node(name: str) -> str:
    """What a name such as user_id or movieId counts: person, movie and so on; else empty.

    The last noun decides, since a page_owner is no page.
    """
    nouns = [word for word in words_of(name) if word not in _LABEL_WORDS and not word.isdecimal()]
    noun = nouns[-1].removesuffix("id") if nouns else ""
    return _NODE_KINDS.get(noun) or _NODE_KINDS.get(noun.removesuffix("s"), "")


def is_group(name: str) -> bool:
    """Whether the name is that of a group which may number its members, such as household."""
    return not _GROUPS.isdisjoint(words_of(name)) and not is_member(name)


def is_surname(name: str) -> bool:
    return bool(re.search("surname|lastname|last$", "".join(words_of(name))))


def is_member(name: str) -> bool:
    return not _MEMBERS.isdisjoint(words_of(name))


def describes_people(name: str) -> bool:
    """Whether the name is that of something a person has, such as class1 or age_i."""
    return is_group(name) or not {*_STATES, "sex", "gender"}.isdisjoint(words_of(name))


def may_name_people(name: str) -> bool:
    """Whether a column of this name may be part of a label, unlike an amount or a passing state."""
    words = words_of(name)
    return _STATES.isdisjoint(words) and not any(is_measure(w) or is_timely(w) for w in words)


def is_id(name: str) -> bool:
    """Whether the name is that of an identifier, such as index or message_id."""
    return not is_timely(name) and words_of(name)[-1:] in (["id"], ["index"], ["phone"])


def span_end(name: str) -> str:
    """start or end, for a name such as onset or end_time; else empty."""
    for word in words_of(name):
        if word in _SPAN_ENDS:
            return _SPAN_ENDS[word]
    return {"from": "start", "to": "end"}.get(name.lower(), "")


def unit_of(name: str) -> float | None:
    """The seconds in the unit of a name such as day, time_ms or time (s)."""
    words = words_of(re.sub(r"[()\[\]]", " ", name))
    if not words or (len(words) > 1 and not is_timely(name)):
        return None
    unit = words[-1]
    if is_timely(name) and unit in _SECONDS_IN_LETTER:
        return _SECONDS_IN_LETTER[unit]
    return _SECONDS_IN.get(unit) or _SECONDS_IN.get(unit.removesuffix("s"))


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The positions of a pair such as source and target, id1 and id2, or Person A and Person B."""
    roles = [role_of(name) for name in names]
    if roles.count("i") == roles.count("j") == 1:
        return roles.index("i"), roles.index("j")
    words = [words_of(re.sub(r"(?i)(?<=[\d_ ])[_ ]?id$", "", name)) for name in names]
    pairs = []
    for k, name in enumerate(words):
        if len(name) < 2 or name[-1] not in _SECOND_OF_PAIR or is_timely(names[k]):
            continue
        stem = name[:-1]
        partner = [*stem, _SECOND_OF_PAIR[name[-1]]]
        if partner in words and [*stem, "3"] not in words:  # x1, x2, x3 are a series, not a pair
            pairs.append((k, words.index(partner)))
    if not pairs and words.count(["tail"]) == words.count(["head"]) == 1:
        # Arrows go from tail to head, but in a knowledge graph from head to tail. Keep the order.
        first, second = sorted((words.index(["tail"]), words.index(["head"])))
        return first, second
    return pairs[0] if len(pairs) == 1 else None
