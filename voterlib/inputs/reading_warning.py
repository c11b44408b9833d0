"""The warning that a user's data may mean something other than what they were taken for."""

import inspect
import warnings


class ReadingWarning(UserWarning):
    """A file, a graph or a record was read in the usual way, but may mean something else.

    `read_graph`, `read_contacts`, `as_graph` and `Contacts.conversations` give this warning. Its
    message, which is also among the result's `notes`, says what was assumed and what settles the
    question, which is nearly always an option.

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
