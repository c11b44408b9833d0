"""A law's name in plain words, for legends and printed sentences."""

from voterlib.inputs.base_law import Law
from voterlib.inputs.laws import Empirical
from voterlib.inputs.scipy_law import ScipyLaw, as_law

_FAMILIES = {
    "PowerLaw": "power law",
    "PowerLawCutoff": "power law",
    "LogNormal": "log-normal",
    "Weibull": "Weibull",
}
_SYMBOLS = {"alpha": "α", "sigma": "σ", "mu": "μ"}


def in_words(law: Law) -> str:
    """A law's name and parameters as text, such as "log-normal, σ = 1.5".

    A mean of 1 goes without saying.
    """
    law = as_law(law)
    if isinstance(law, ScipyLaw):
        shown = {"mean": law.mean} | law._given
        numbers = [f"{name} = {value:.4g}" for name, value in shown.items()]
        return ", ".join([law.name, *(part for part in numbers if part != "mean = 1")])
    if isinstance(law, Empirical):
        return "observed intervals"
    class_name = type(law).__name__
    parts = [_FAMILIES.get(class_name, class_name.lower())]
    for name, value in law.parameters().items():
        if (name, value) != ("mean", 1):
            parts.append(f"{_SYMBOLS.get(name, name)} = {value:.4g}")
    return ", ".join(parts)
