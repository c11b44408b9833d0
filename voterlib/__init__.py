"""Exact simulation of the voter model with non-Poissonian interevent intervals.

>>> import voterlib as vl
>>> runs = vl.simulate(vl.ring(100), vl.PowerLaw(alpha=3.5), runs=1000, seed=1)

`simulate` gives the time to consensus of each run, `mean_time` and `slowdown` give means to a
chosen precision, `sweep` gives a table of slowdowns, and `replay` uses a recorded log of contacts.
`read_graph` and `read_contacts` read files.

The simulator is three folders: `inputs` checks a model, `engines` plays it, and `running` joins
the two. Around it are `results`, `theory`, `readers` for users' files, and `suite` for notebooks.

`__init__.pyi` lists the public names. They load on first use, so the command line starts at once.
"""

import os
from importlib import import_module
from typing import Any

import lazy_loader

from voterlib import released

__version__ = "1.6.0"

released.install()
_MODULES = ("exact", "interval_fits", "plotting", "statistics", "tails", "theory", "timing")
if os.environ.get("EAGER_IMPORT"):  # lazy_loader then fetches every name, but imports no submodule
    for _name in _MODULES:
        import_module(f"{__name__}.{_name}")
_load, _, _stub_names = lazy_loader.attach_stub(__name__, __file__)
# The modules are left out, or `from voterlib import *` would load matplotlib.
__all__ = [name for name in _stub_names if name not in _MODULES]


def __getattr__(name: str) -> Any:
    if name in released.MODULES:
        return import_module(f"{__name__}.{name}")
    return _load(name)


def __dir__() -> list[str]:
    return [*__all__, *_MODULES, "__version__"]
