"""What every notebook shares: where runs are kept, where they are computed, where figures go."""

import hashlib
import os
import sys
from pathlib import Path
from typing import Any

from voterlib.inputs import checks
from voterlib.inputs.contacts import Contacts
from voterlib.inputs.graph_adapters import as_graph
from voterlib.inputs.graphs import Graph
from voterlib.inputs.laws import Exponential, Law
from voterlib.inputs.tails import tail_bound
from voterlib.results import statistics
from voterlib.results.csv_files import write_csv
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate
from voterlib.running.averaging import curves
from voterlib.running.cluster import connect
from voterlib.running.precision import mean_time, slowdown
from voterlib.running.replaying import null_models
from voterlib.running.simulation import simulate
from voterlib.suite.parameters import as_int_if_whole, parse, restore_integers

_VARIANT = ("ages", "reset", "opinions", "zealots", "noise")


def listed(value: Any) -> list[Any]:
    """A parameter that is a list of numbers, which `papermill -p` passes as text."""
    if isinstance(value, str | int | float):
        return parse("list", str(value), [0])
    return list(value)


def setting(value: Any) -> Any:
    """A parameter that is not text, such as true or 1e6, which papermill may pass as text."""
    return parse("setting", value, None) if isinstance(value, str) else value


def _restore_the_notebooks_integers() -> None:
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    if shell is not None:
        restore_integers(shell.history_manager.input_hist_raw, shell.user_ns)


class Study:
    """A notebook's settings. An empty `store` means $VOTERLIB_STORE, or else OUT/store.

    Papermill passes `-p n 1e2` as a float. Making a Study turns each such parameter of the running
    notebook into an integer if its default is one, so make it before the parameters are used.
    """

    def __init__(
        self,
        out: str | os.PathLike[str] = "out",
        *,
        store: str | os.PathLike[str] | None = "",
        scheduler: str | None = "",
        seed: int | None = 2011,
        runs: int = 1000,
    ) -> None:
        _restore_the_notebooks_integers()
        self.out = Path(out)
        self.store = Path(store or os.environ.get("VOTERLIB_STORE") or self.out / "store")
        self.scheduler = scheduler
        self.seed = checks.seed(as_int_if_whole(seed))
        self.runs = checks.integer("runs", as_int_if_whole(runs), 1)

    def seed_for(self, *point: object) -> int:
        """A seed for one point of a figure, so that different points are independent."""
        text = "|".join(map(str, (self.seed, *point)))
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:6])

    def simulate(self, graph: Any, law: Law, *, rule: str = "link", **options: Any) -> Runs:
        """`vl.simulate` through the store. Notebooks that ask for the same point share its runs."""
        given = {"runs": self.runs} | self._point(graph := as_graph(graph), law, rule, options)
        return self._call(simulate, graph, law, **given)

    def curves(
        self, graph: Any, law: Law, times: Any, *, rule: str = "link", **options: Any
    ) -> Any:
        """`vl.curves` through the store."""
        given = self._point(graph := as_graph(graph), law, rule, options, "curves")
        return self._call(curves, graph, law, times, **{"runs": self.runs} | given)

    def mean_time(
        self, graph: Any, law: Law, precision: float = 0.01, *, rule: str = "link", **options: Any
    ) -> Estimate:
        """`vl.mean_time` through the store."""
        given = self._point(graph := as_graph(graph), law, rule, options, "mean")
        return self._call(mean_time, graph, law, precision, **given)

    def _point(
        self, graph: Graph, law: Law, rule: str, options: dict[str, Any], *purpose: str
    ) -> dict[str, Any]:
        """The options, with the rule and a seed of this model's own."""
        variant = [options[name] for name in _VARIANT if name in options]
        seed = self.seed_for(
            graph.n_nodes, graph.n_links, graph.name, law, rule, *variant, *purpose
        )
        return {"rule": rule, "seed": seed} | options

    def slowdown(
        self, graph: Any, law: Law, precision: float = 0.01, *, rule: str = "link", **options: Any
    ) -> Estimate:
        """`vl.slowdown` through the store, with a seed for each point.

        A precision of 0 gives the paper's plain average of `runs` runs. Where the variance is
        infinite, a fifth as many are made unless `max_runs` is given.
        """
        graph = as_graph(graph)
        if not precision:
            plain = {k: v for k, v in options.items() if k not in ("max_runs", "method")}
            runs = self.simulate(graph, law, rule=rule, **plain)
            poisson = self.simulate(
                graph, Exponential(law.mean), rule=rule, runs=5 * self.runs, **plain
            )
            return statistics.ratio(runs, poisson, resample=True)
        given = self._point(graph, law, rule, options, "slowdown")
        model = {name: given[name] for name in ("rule", "initial", *_VARIANT) if name in given}
        if tail_bound(graph, law, **model).bound <= 2 and given.get("method") != "limit":
            given.setdefault("max_runs", max(self.runs // 5, 40))
        return self._call(slowdown, graph, law, precision, **given)

    def null_models(self, contacts: Contacts, **options: Any) -> dict[str, Runs]:
        """`vl.null_models` through the store."""
        return self._call(null_models, contacts, **{"seed": self.seed, "runs": self.runs} | options)

    def _call(self, function: Any, *args: Any, **options: Any) -> Any:
        with connect(self.scheduler) as executor:
            return function(*args, **{"store": self.store, "executor": executor} | options)

    def path(self, name: str) -> Path:
        """Where a file of this name belongs, in OUT/figures."""
        (self.out / "figures").mkdir(parents=True, exist_ok=True)
        return self.out / "figures" / name

    def save(self, figure: Any, name: str, table: Any = None) -> None:
        """Write a figure as PNG and PDF, with the plotted numbers as CSV."""
        figure.savefig(self.path(f"{name}.png"), dpi=160, metadata={"Software": None})
        figure.savefig(self.path(f"{name}.pdf"), metadata={"CreationDate": None})
        if table is not None:
            write_csv(table, self.path(f"{name}.csv"))
