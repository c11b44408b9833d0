"""Short module paths, such as `voterlib.laws`, which released programs and pickles use.

Each imports the very module that it stands for, not a copy.
"""

import sys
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
    "symbolic": "theory.symbolic",
    "tables": "results.csv_files",
    "tails": "inputs.tails",
    "timing": "results.interval_fits",
}


class _Importer:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, short = name.partition(".")
        known = package == "voterlib" and short in MODULES
        return ModuleSpec(name, self) if known else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        short = placeholder.__name__.removeprefix("voterlib.")
        module = sys.modules[placeholder.__name__] = import_module(f"voterlib.{MODULES[short]}")
        if short == "model":  # this released method needs the engines, which `inputs` may not know
            module.Start.terms = import_module("voterlib.running.encoding").terms


def install() -> None:
    sys.meta_path.append(_Importer())
