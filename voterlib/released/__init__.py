"""What only programs, notebooks and files from earlier releases need. A reader can skip it all.

`MODULES` holds old paths of modules, such as `voterlib.laws`. Each imports the very module that it
stands for, not a copy. `NAMES` holds the old names of a module, whose code is in this folder. The
module itself only ends with `__getattr__ = old_names(__name__)`.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MODULES = {
    "checks": "inputs.checks",
    "choice": "running.engine_choice",
    "cluster": "running.cluster",
    "contacts": "inputs.contacts",
    "conversion": "inputs.graph_adapters",
    "derivations": "theory.derivations",
    "dispatch": "running.dispatch",
    "encoding": "running.encoding",
    "exact": "theory.exact",
    "graphs": "inputs.graphs",
    "interval_fits": "results.interval_fits",
    "job": "running.job",
    "laws": "inputs.laws",
    "model": "inputs.model",
    "parameters": "suite.parameters",
    "plotting": "suite.plotting",
    "recording": "running.recording",
    "replaying": "running.replaying",
    "runs": "results.runs",
    "simulation": "running.simulation",
    "statistics": "results.statistics",
    "store": "results.store",
    "structure": "inputs.bottlenecks",
    "study": "suite.study",
    "suite.pages": "released.pages",
    "symbolic": "theory.symbolic",
    "tables": "results.csv_files",
    "tails": "inputs.tails",
    "timing": "results.interval_fits",
}
# For a module: the one here that holds its old names, and those names.
NAMES = {
    "engines.machine": ("machine", "local_state"),
    "suite.claims.rules": ("claims", "floor_and_reset"),
    "suite.claims.summary": ("claims", "findings"),
    "suite.claims.tails": ("claims", "diverges_near_two square_at_heavy_tail"),
    "suite.experiments": ("measurements", "near_two"),
    "suite.networks": ("measurements", "regular_twins to_precision"),
}


def old_names(module: str) -> Callable[[str], Any]:
    """A `__getattr__` for the named module, which finds its old names when they are asked for."""
    home, names = NAMES[module.removeprefix("voterlib.")]

    def find(name: str) -> Any:
        if name not in names.split():
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{home}"), name)

    return find


class _Importer:
    """Python's finder and loader for the old paths."""

    def __init__(self) -> None:
        self.own_specs: dict[str, Any] = {}  # of the real modules, by their names

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, short = name.partition(".")
        if package != "voterlib" or short not in MODULES:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        """The real module, fully loaded. Python shows other threads whatever this returns."""
        short = spec.name.removeprefix("voterlib.")
        module = import_module(f"voterlib.{MODULES[short]}")
        if short == "model":
            # Released programs call `Start.terms`. It needs the engines, which `inputs` may not
            # import, so it is attached here.
            module.Start.terms = import_module("voterlib.running.encoding").terms
        self.own_specs.setdefault(module.__name__, module.__spec__)
        return module

    def exec_module(self, module: Any) -> None:
        """Python has just given the module the old path's spec. Put its own back."""
        module.__spec__ = self.own_specs[module.__name__]


def install() -> None:
    """Make the old paths importable."""
    sys.meta_path.append(_Importer())
