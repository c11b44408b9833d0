"""Exact simulation of the voter model with non-Poissonian interevent intervals.

>>> import voterlib as vl
>>> runs = vl.simulate(vl.ring(100), vl.PowerLaw(alpha=3.5), runs=1000, seed=1)

Names load on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

_EXPORTS = {
    "graphs": "Graph complete extended_ring random_regular ring",
    "conversion": "as_graph",
    "laws": "Law Empirical Exponential Gamma LogNormal PowerLaw PowerLawCutoff Weibull",
    "simulation": "simulate",
    "tails": "InfiniteMeanWarning",
    "runs": "Runs",
    "recording": "Trajectory sojourns trajectory",
    "store": "Store StoreError StoreWarning",
    "contacts": "Contacts",
    "replaying": "null_models replay",
    "readers": "read_contacts read_graph",
    "study": "Study",
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names.split()}
_MODULES = ("exact", "plotting", "statistics", "tails", "theory", "timing")
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name in _HOME:
        return getattr(import_module(f"{__name__}.{_HOME[name]}"), name)
    if name in _MODULES:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module 'voterlib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_MODULES, "__version__"]
