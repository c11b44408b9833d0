"""An option that a message names, and the error that concerns one.

Messages never spell an option themselves. Python's keywords are the default spelling, and the
command line chooses its flags instead, so no sentence has to be rewritten for it.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Option:
    """An option, with the value that is advised for it, if any. Its text is what a user types."""

    name: str
    value: Any = None
    in_python: str = ""  # what to type there, if that is not the keyword
    condition: str = ""  # under which it is the right one, such as "if it is a list of links"

    def __str__(self) -> str:
        typed = _SPELLING.get()(self)
        return f"{typed}, {self.condition}" if self.condition else typed


def _as_keyword(option: Option) -> str:
    return option.in_python or f"{option.name}={'' if option.value is None else repr(option.value)}"


_SPELLING: ContextVar[Callable[[Option], str]] = ContextVar("spelling", default=_as_keyword)


@contextmanager
def spelt_by(spelling: Callable[[Option], str]) -> Iterator[None]:
    """Within this block, messages name their options as `spelling` writes them."""
    token = _SPELLING.set(spelling)
    try:
        yield
    finally:
        _SPELLING.reset(token)


MAX_RUNS, MAX_TIME = (Option(name, in_python=name) for name in ("max_runs", "max_time"))


class OptionError(ValueError):
    """A refusal that an option can settle. Each {} in `advice` stands for one of the `options`.

    `evidence` is what the refused input looks like, on lines of its own.
    """

    def __init__(self, cause: str, advice: str = "", *options: Option, evidence: str = "") -> None:
        self.cause, self.advice, self.options, self.evidence = cause, advice, options, evidence
        super().__init__(f"{cause}. {evidence}{advice.format(*options)}" if advice else cause)


def concerning(subject: str, error: ValueError) -> ValueError:
    """The same refusal, said of a subject such as a file."""
    if isinstance(error, OptionError):
        cause = f"{subject}: {error.cause}"
        return OptionError(cause, error.advice, *error.options, evidence=error.evidence)
    return ValueError(f"{subject}: {error}")
