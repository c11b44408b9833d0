"""The parameters that a profile, and the `-p` flags of a command, give to each notebook."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from nbformat import NotebookNode

from voterlib.suite import law_parameters, parameters


def checked_values(
    notebooks: Mapping[str, NotebookNode], profile: str, overrides: Mapping[str, str]
) -> dict[str, dict[str, Any]]:
    """Each notebook's parameters: its profile, and over that the overrides that it declares."""
    defaults = {stem: parameters.defaults(notebook) for stem, notebook in notebooks.items()}
    known = {name for names in defaults.values() for name in names}.difference(parameters.PLACES)
    for name in overrides:
        if name in parameters.PLACES:
            raise ValueError(f"set {name} with --{name}, not with -p")
        if name not in known:
            hint = parameters.suggestion(name, known)
            raise ValueError(f"no parameter {name!r} in the chosen notebooks: {hint}")
    values = {}
    for stem, declared in defaults.items():
        preset = parameters.profile(notebooks[stem], profile)
        if unknown := sorted(preset.keys() - declared.keys()):
            raise ValueError(f"the {profile} profile of {stem} sets unknown parameters {unknown}")
        try:
            values[stem] = preset | _overridden(declared, overrides)
        except ValueError as error:
            raise ValueError(f"{stem}: {error}") from None
    return values


def _overridden(defaults: Mapping[str, Any], overrides: Mapping[str, str]) -> dict[str, Any]:
    """The values of those overrides that are among a notebook's parameters, if they suit it."""
    values = {
        name: parameters.parse(name, text, defaults[name])
        for name, text in overrides.items()
        if name in defaults
    }
    law_parameters.reconciled({**defaults, **values}, defaults, given=values)
    return values


def suited_values(
    notebook: NotebookNode, profile: str, overrides: Mapping[str, str]
) -> dict[str, Any]:
    """The parameters that a command would give a notebook, less the overrides that it refuses.

    If it takes one law and the command has several, it gets the first.
    """
    values, defaults = parameters.profile(notebook, profile), parameters.defaults(notebook)
    for name, text in overrides.items():
        first = law_parameters.items_of(text)[:1] if name == "law" else []
        for attempt in [*map(str, first), text]:  # the last that suits it stands
            with suppress(ValueError):
                values |= _overridden(defaults, {name: attempt})
    return values
