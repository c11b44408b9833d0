"""The laws that a notebook is given: as text in `law`, or as a power law's exponent in `alpha`."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from typing import Any

from voterlib.inputs.laws import Exponential, Law, PowerLaw, parse_law
from voterlib.inputs.scipy_law import as_law

# Each parameter for exponents, and the parameter for laws that can take its place.
ALTERNATIVES = {"alpha": "law", "alphas": "law", "heavy_alpha": "heavy_law"}
_WORD = r"""[^][()'",\s]+"""  # brackets, quotes, commas and spaces stand between words
# An item is a law with the numbers that follow it closely, as in "cutoff:1.5,100", or one word.
_ITEM = re.compile(rf"\w+:\s*{_WORD}(?:,(?![A-Za-z]){_WORD})*|{_WORD}")


def several_laws(value: Any, name: str = "law") -> list[Law]:
    """Read a notebook's parameter as the laws that it sets against exponential clocks.

    It may be text such as "weibull:0.5 gamma:3", or a list. A number stands for the power law of
    that exponent. A law that is given twice counts once. An error calls the parameter `name`.
    """
    try:
        laws = list(dict.fromkeys(map(_law, items_of(value))))
    except (TypeError, ValueError) as error:
        raise ValueError(f"parameter {name}: {error}") from None
    if not laws:
        raise ValueError(f"parameter {name} is empty")
    return laws


def one_law(value: Any, name: str = "law") -> Law:
    """The same as `several_laws`, for a notebook that takes just one."""
    law, *others = several_laws(value, name)
    if others:
        raise ValueError(f"parameter {name}: this notebook takes one law, not {len(others) + 1}")
    return law


def exponents(laws: Iterable[Law]) -> list[float]:
    """The exponent of each law, if all are power laws of mean 1, as in the paper; or else none."""
    laws = list(laws)
    found = [law.alpha for law in laws if type(law) is PowerLaw and law.mean == 1]
    return found if len(found) == len(laws) else []


def reconciled(
    values: Mapping[str, Any], defaults: Mapping[str, Any], given: Collection[str] = ()
) -> dict[str, Any]:
    """A notebook's parameters, in which `law` and `alpha` both describe the laws that will be run.

    The exponent is empty if they are not the paper's power laws. The two conflict if both were set
    and they differ. An exponent was set if it is in `given`, or is not its default.
    """
    values = dict(values)
    for alpha_name, law_name in ALTERNATIVES.items():
        if alpha_name not in values or law_name not in values:
            continue
        alpha, text = values[alpha_name], values[law_name]
        takes_several = isinstance(defaults[alpha_name], list)
        name = law_name if text else alpha_name
        laws = several_laws(values[name], name) if takes_several else [one_law(values[name], name)]
        is_set = alpha_name in given or alpha != defaults[alpha_name]
        if text and is_set and laws != several_laws(alpha, alpha_name):
            raise ValueError(
                f"the parameters {law_name} = {text} and {alpha_name} = {alpha} ask for different "
                "laws: set only one of them"
            )
        alphas = exponents(laws)
        if not alphas:
            values[law_name], values[alpha_name] = _as_text(text), ""
            continue
        values[law_name] = " ".join(f"power:{exponent:.15g}" for exponent in alphas)
        if text:
            values[alpha_name] = alphas if takes_several else alphas[0]
    return values


def items_of(value: Any) -> list[Any]:
    """The laws in a parameter, one by one."""
    if isinstance(value, str):
        value = _ITEM.findall(value)
    items: list[Any] = []
    for item in value if isinstance(value, Iterable) else [value]:
        with suppress(TypeError, ValueError):
            item = float(item)
        # YAML splits [cutoff:1.5,100] at its comma, and a person may put a space there.
        if isinstance(item, float) and items and _lacks_a_number(items[-1]):
            items[-1] += f",{item:.15g}"
        else:
            items.append(item)
    return items


def _lacks_a_number(item: Any) -> bool:
    if not isinstance(item, str):
        return False
    try:
        parse_law(item)
    except ValueError:
        return True
    return False


def _law(item: Any) -> Law:
    if isinstance(item, str):
        law = parse_law(item)
    else:
        law = PowerLaw(item) if isinstance(item, float) else as_law(item)
    if type(law) is Exponential:
        raise ValueError(
            "exponential clocks are the baseline, with which the notebook compares another law. "
            "For a control, gamma:1 has the same intervals"
        )
    if law.mean == math.inf:
        raise ValueError(
            f"{law!r} has no mean interval, which the paper's model needs. Notebook 16 takes such "
            "a law, with ages = zero"
        )
    return law


def _as_text(value: Any) -> str:
    return " ".join(item if isinstance(item, str) else repr(_law(item)) for item in items_of(value))
