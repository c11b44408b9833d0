"""The warning that a user's data may mean something other than what they were taken for.

Also the names and words that say that a row is no link, which files and networkx graphs share.
"""

import inspect
import re
import warnings
from collections.abc import Iterable

import numpy as np

from voterlib.arrays import Floats

MISSING_VALUES = {"na", "n/a", "#n/a", "<na>", "nan", "null", "none", "unknown", "-", "?", "\\n"}
MISSING_VALUES |= {"#ref!", "#value!", "#name?", "#div/0!"}  # a spreadsheet's broken cells
_TIE_NAMES = "tie link edge friend friends friendship contact met knows connected linked present"
_SIGN_NAMES = (
    "sign signed polarity valence sentiment rating trust score vote liking affinity "
    "correlation corr cor rho pearson spearman"
)
_TRUTH = dict.fromkeys(("true", "yes", "t", "y", "wahr", "vrai"), 1)
_TRUTH |= dict.fromkeys(("false", "no", "f", "n", "falsch", "faux"), 0)
_SIGNS = dict.fromkeys(("+", "positive", "pos", "friend", "ally", "like"), 1) | {"neutral": 0}
_SIGNS |= dict.fromkeys(("-", "negative", "neg", "enemy", "foe", "dislike"), -1)
_OTHER_ANSWERS = 5  # such as refused, that a column of yes and no may hold


class ReadingWarning(UserWarning):
    """A file, a graph or a record was read in the usual way, but may mean something else.

    `read_graph`, `read_contacts`, `as_graph` and `Contacts.conversations` give this warning, and
    keep its message among the result's `notes`. `timing.fit_laws` and an array as `initial` can
    give it too. It says what was assumed and what settles the question, which is nearly always an
    option.

    Examples
    --------
    >>> import warnings
    >>> import pandas as pd
    >>> links = pd.DataFrame({"source": ["Ann", "Bo"], "target": ["Bo", "NA"]})
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     graph = vl.read_graph(links)
    >>> caught[0].category is vl.ReadingWarning
    True
    >>> print(caught[0].message)
    DataFrame: Took 'NA' for nodes. If that stands for nobody, give ignore=['NA']; ...
    >>> vl.read_graph(links, ignore=["NA"]).labels
    ['Ann', 'Bo']
    """


def warn_of_reading(name: str, note: str) -> None:
    """Warn about the data of this name, pointing at the line from which the library was called."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("voterlib."):
        frame, level = frame.f_back, level + 1
    warnings.warn(f"{name}: {note}", ReadingWarning, stacklevel=level)


def words_of(name: str) -> list[str]:
    """The words and numbers in a name such as FromNodeId or time_2, without any unit."""
    name = re.sub(r"[(\[].*[)\]]", "", name)  # a unit
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[^\W\d_][a-z]*|\d+", name)]


def is_tie(name: str) -> bool:
    """Whether a name such as is_friend or sign says that its values tell friends from others."""
    words = [word for word in words_of(name) if word not in ("is", "are", "has", "edge", "link")]
    return _is_sign(name) or (" ".join(words) or name.lower()) in _TIE_NAMES.split()


def _is_sign(name: str) -> bool:
    return not set(words_of(name)[-1:]).isdisjoint(_SIGN_NAMES.split())


def words_as_numbers(cells: Iterable[str], name: str) -> Floats | None:
    """1 and 0 for true and false, or 1 and -1 for signs; NaN for a gap or another answer.

    Numbers among the words keep their value. If `name` is that of a tie, and all other cells say
    yes, a blank says no. None if the cells are no such words: F alone may be a sex.
    """
    words = [cell.strip().lower().replace("\N{MINUS SIGN}", "-") for cell in cells]
    distinct = set(words)
    digits = {word: float(word) for word in distinct if re.fullmatch(r"[-+]?\d+(\.\d+)?", word)}
    only_ticks = {(_TRUTH | digits).get(word) for word in distinct - {""}} == {1}
    if only_ticks and "" in distinct and is_tie(name) and not _is_sign(name):
        return np.array([bool(word) for word in words], float)
    for meanings in (_TRUTH, _SIGNS):
        # Among numbers, a single character is a gap or a slip.
        known = {w: meanings[w] for w in distinct if w in meanings and (len(w) > 1 or not digits)}
        values = known | digits
        others = distinct - values.keys() - MISSING_VALUES - {""}
        if not known or max(values.values()) <= 0 or any(w[-1].isdecimal() for w in others):
            continue
        if not others or (len(others) <= _OTHER_ANSWERS and min(known.values()) <= 0):
            return np.array([values.get(word, np.nan) for word in words], float)
    return None
