"""What every notebook shares: where runs are kept, where they are computed, where figures go."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from voterlib.docstrings import filled_from
from voterlib.inputs import checks
from voterlib.inputs.contacts import Contacts
from voterlib.inputs.graph_adapters import as_graph
from voterlib.inputs.graphs import Graph
from voterlib.inputs.laws import Law
from voterlib.inputs.scipy_law import as_law
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate
from voterlib.running.averaging import curves
from voterlib.running.cluster import connect
from voterlib.running.encoding import derived_seed
from voterlib.running.precision import mean_time, slowdown
from voterlib.running.replaying import null_models
from voterlib.running.simulation import simulate
from voterlib.running.sweeping import sweep
from voterlib.suite import effort, running_notebook
from voterlib.suite.figure_files import FigureFiles
from voterlib.suite.parameters import as_int_if_whole, parse
from voterlib.suite.provenance import Provenance

_TEXTS = {
    "model": """
        graph : Graph, networkx graph or SciPy sparse matrix
            The network.
        law : Law or SciPy distribution
            The law of the intervals between a clock's events.
        """,
    "rule": """
        rule : {"link", "voter", "invasion"}, default "link"
            Under "link" each link has a clock, and at its event a random end copies the other.
            Under the other two each node has a clock. At its event the node copies a random
            neighbour ("voter"), or a random neighbour copies it ("invasion").
        """,
}


def listed(value: Any) -> list[Any]:
    """A notebook's parameter as a list, whether it came as a list, one number or text.

    Papermill, which runs the notebooks, may pass a list of numbers as text.
    """
    if isinstance(value, str | int | float):
        return parse("list", str(value), [0])
    return [setting(item) for item in value]


def setting(value: Any) -> Any:
    """The value of a notebook's parameter that may have come as text, such as "true" or "1e6".

    A value that is not text is returned as it is.
    """
    return parse("setting", value, None) if isinstance(value, str) else value


class Study:
    """The settings of a notebook: where its runs are kept and computed, and where figures go.

    Its methods simulate through the store, so a notebook that is run again computes nothing twice.
    Each model gets its own seed, derived from the study's. So the points of a figure are
    independent, and notebooks that ask for the same point share its runs.

    Parameters
    ----------
    out : str or path-like, default "out"
        The output folder. Figures go into its subfolder `figures`.
    store : str or path-like, default ""
        The folder that keeps finished runs. If it is empty or None, that is the folder which the
        environment variable `VOTERLIB_STORE` names, or else the subfolder `store` of `out`.
    scheduler : str, default ""
        The address of a Dask scheduler on which to simulate. If it is empty or None, this machine's
        threads are used.
    seed : int or None, default 2011
        The seed from which the seed of each model is derived. If it is None, one is drawn.
    runs : int, default 1000
        The number of runs for each model, unless a call gives another.
    footnote : bool, default True
        Whether a figure says, in a red line below it, which of the notebook's parameters are not
        the published ones. Its table holds the parameters either way.

    Attributes
    ----------
    out, store : pathlib.Path
        The two folders.
    scheduler : str or None
        The scheduler's address.
    seed, runs : int
        The study's seed, and its number of runs.

    Raises
    ------
    TypeError
        If `seed` or `runs` is not a whole number.
    ValueError
        If `seed` is negative, or `runs` is below 1.

    Notes
    -----
    Papermill passes `-p n 1e2` as a float, and `precision: 1e-2` in YAML as text. Making a study
    turns each such parameter of the running notebook into the kind of number that its default is,
    so make it before the parameters are used.

    Examples
    --------
    >>> study = vl.Study("out", seed=1, runs=50)
    >>> runs = study.simulate(vl.ring(10), vl.PowerLaw(3.5))
    >>> len(runs), len(vl.Store(study.store).entries())
    (50, 1)
    """

    def __init__(
        self,
        out: str | os.PathLike[str] = "out",
        *,
        store: str | os.PathLike[str] | None = "",
        scheduler: str | None = "",
        seed: int | None = 2011,
        runs: int = 1000,
        footnote: bool = True,
    ) -> None:
        running_notebook.restore_numbers()
        self.out = Path(out).expanduser()
        store = store or os.environ.get("VOTERLIB_STORE") or self.out / "store"
        self.store = Path(store).expanduser()
        self.scheduler = scheduler
        self.seed = checks.seed(as_int_if_whole(setting(seed)))
        self.runs = checks.integer("runs", as_int_if_whole(setting(runs)), 1)
        self._files = FigureFiles(checks.flag("footnote", setting(footnote)))

    def record_parameters(self, notebook: str, variables: Mapping[str, Any]) -> None:
        """Note the parameters with which one of voterlib's notebooks is running.

        From then on, each table that the study saves holds them, in columns such as
        `parameter_alpha`. If any differs from its published value, each figure says so.

        Figures and tables are then also kept in a folder for this run, whose name is printed. It
        lies in `out/runs/NOTEBOOK`, and a run with other parameters gets another.

        Parameters
        ----------
        notebook : str
            The name under which the notebook was published, such as "06_fig4_ring".
        variables : mapping
            The notebook's variables, as `globals()` gives them.

        Raises
        ------
        ValueError
            If no published notebook has that name, a parameter cannot be read, or `law` and `alpha`
            ask for different laws.
        """
        if variables.get("seed", 0) is None:  # the seed that was drawn tells this run from others
            variables = {**variables, "seed": self.seed}
        provenance = Provenance.of(notebook, variables, running_notebook.given_parameters())
        self._files = self._files.of_run(notebook, provenance)
        own, latest = ((self.out / folder).as_posix() for folder in self._files.folders)
        print(f"This run's figures and tables are kept in {own}/")
        print(f"Those of the latest run are also in {latest}/")

    def seed_for(self, *point: object) -> int:
        """Derive a seed for one point of a figure, so that different points are independent.

        Parameters
        ----------
        *point : object
            Values that tell the point from the others, such as a name and a size. Only their text
            counts.

        Returns
        -------
        int
            A seed below 2^48, which depends only on these values and the study's seed.
        """
        return derived_seed(self.seed, *point)

    @filled_from(_TEXTS)
    def simulate(self, graph: Any, law: Law, *, rule: str = "link", **options: Any) -> Runs:
        """Run a model to consensus many times, through the study's store.

        Parameters
        ----------
        {model}
        {rule}
        **options
            Further keywords for `vl.simulate`, such as `initial` or `max_time`. If `runs`, `seed`,
            `store` or `executor` is among them, it overrides the study's.

        Returns
        -------
        Runs
            The time to consensus and the winner of each run.
        """
        graph, law = as_graph(graph), as_law(law)
        keywords = {"runs": self.runs} | self._with_seed(graph, law, rule, options)
        return self._call(simulate, graph, law, **keywords)

    @filled_from(_TEXTS)
    def curves(
        self, graph: Any, law: Law, times: Any, *, rule: str = "link", **options: Any
    ) -> Any:
        """Average the state of a model over many runs at given times, through the study's store.

        Parameters
        ----------
        {model}
        times : array_like
            The clock times at which to look, from 0 up.
        {rule}
        **options
            Further keywords for `vl.curves`, such as `initial` or `noise`. If `runs`, `seed`,
            `store` or `executor` is among them, it overrides the study's.

        Returns
        -------
        pandas.DataFrame
            A row for each `time`, with `m`, the share of nodes with opinion 1; `interfaces`, the
            share of links that disagree; their standard errors `m_error` and `interfaces_error`;
            and `ongoing`, the share of runs that have not yet agreed.
        """
        graph, law = as_graph(graph), as_law(law)
        keywords = {"runs": self.runs} | self._with_seed(graph, law, rule, options, "curves")
        return self._call(curves, graph, law, times, **keywords)

    @filled_from(_TEXTS)
    def mean_time(
        self, graph: Any, law: Law, precision: float = 0.01, *, rule: str = "link", **options: Any
    ) -> Estimate:
        """Estimate the mean time to consensus to a given precision, through the study's store.

        Parameters
        ----------
        {model}
        precision : float, default 0.01
            The half-width of the 95% interval that is sought, as a share of the value.
        {rule}
        **options
            Further keywords for `vl.mean_time`, such as `max_runs` or `method`. If `seed`, `store`
            or `executor` is among them, it overrides the study's.

        Returns
        -------
        Estimate
            The mean clock time with its interval, or with the reason why it has none.
        """
        graph, law = as_graph(graph), as_law(law)
        keywords = self._with_seed(graph, law, rule, options, "mean")
        return self._call(mean_time, graph, law, precision, **keywords)

    @filled_from(_TEXTS)
    def slowdown(
        self, graph: Any, law: Law, precision: float = 0.01, *, rule: str = "link", **options: Any
    ) -> Estimate:
        """Estimate by what factor a law slows consensus, through the study's store.

        Parameters
        ----------
        {model}
        precision : float, default 0.01
            The half-width of the 95% interval that is sought, as a share of the value. A precision
            of 0 gives plain runs, as in the paper: the study's number of runs with the law,
            and ten times as many for a baseline that has no closed form.
        {rule}
        **options
            Further keywords for `vl.slowdown`, such as `statistic` or `max_runs`. If `seed`,
            `store` or `executor` is among them, it overrides the study's.

        Returns
        -------
        Estimate
            The mean time to consensus over that for exponential clocks of the same mean.

        Notes
        -----
        Where the variance of the time is proved infinite and the method "blocked" does not help, no
        precision can be reached. The runs then stop at a fifth of the study's number, or at 40 if
        that is more, unless `max_runs` is given or the method is "limit".
        """
        graph, law = as_graph(graph), as_law(law)
        if precision:
            keywords = self._with_seed(graph, law, rule, options, "slowdown")
            keywords = effort.capped_if_hopeless(graph, law, keywords, self.runs)
        else:  # these are the runs of `simulate`
            keywords = self._with_seed(graph, law, rule, options)
        keywords = effort.with_precision(precision, keywords, self.runs)
        return self._call(slowdown, graph, law, **keywords)

    def sweep(self, graphs: Any, laws: Any, precision: float = 0.01, **options: Any) -> Any:
        """Estimate the slowdown for many graphs, laws and rules, through the study's store.

        Sweeps that have a row in common share its runs, if their options are the same.

        Parameters
        ----------
        graphs : mapping or graph
            For each label, a graph, or a list of graphs that were drawn from one family.
        laws : Law, list of Law or mapping
            The laws of the intervals, which a mapping also labels.
        precision : float, default 0.01
            The half-width of the 95% interval that is sought, as a share of the value. A precision
            of 0 gives plain runs: the study's number with each law, and ten times as many
            for a baseline that has no closed form.
        **options
            Further keywords for `vl.sweep`, such as `rule` or `statistic`. If `seed`, `store` or
            `executor` is among them, it overrides the study's.

        Returns
        -------
        pandas.DataFrame
            A row for each graph, law and rule, with the columns that `vl.sweep` describes.
        """
        keywords = effort.with_precision(precision, {"seed": self.seed} | options, self.runs)
        return self._call(sweep, graphs, laws, **keywords)

    def null_models(self, contacts: Contacts, **options: Any) -> dict[str, Runs]:
        """Run the model on a contact record and on its null models, through the study's store.

        Parameters
        ----------
        contacts : Contacts
            The record, as from `vl.read_contacts`.
        **options
            Further keywords for `vl.null_models`, such as `merge` or `max_time`. If `runs`, `seed`,
            `store` or `executor` is among them, it overrides the study's.

        Returns
        -------
        dict of str to Runs
            The runs on the record, under "as recorded", and on each null model, under its name.
        """
        keywords = {"seed": self.seed, "runs": self.runs} | options
        return self._call(null_models, contacts, **keywords)

    def _with_seed(
        self, graph: Graph, law: Law, rule: str, options: dict[str, Any], *purpose: str
    ) -> dict[str, Any]:
        """The options, with the rule and a seed for this model and purpose.

        Changing what goes into the seed would orphan the runs in every store.
        """
        variant = [options[name] for name in effort.VARIANT_OPTIONS if name in options]
        seed = self.seed_for(
            graph.n_nodes, graph.n_links, graph.name, law, rule, *variant, *purpose
        )
        return {"rule": rule, "seed": seed} | options

    def _call(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Call a function that simulates, with the study's store and scheduler."""
        with connect(self.scheduler) as executor:
            keywords = {"store": self.store, "executor": executor} | options
            return function(*arguments, **keywords)

    def path(self, name: str) -> Path:
        """Give the path for a file in the folder of figures, and create that folder if need be.

        Parameters
        ----------
        name : str
            The file's name, with its extension.

        Returns
        -------
        pathlib.Path
            The path of that name in the subfolder `figures` of `out`.
        """
        folder = self.out / "figures"
        folder.mkdir(parents=True, exist_ok=True)
        return folder / name

    def save(self, figure: Any, name: str, table: Any = None) -> None:
        """Write a figure as PNG and PDF, and the plotted numbers as CSV.

        The files go into the subfolder `figures` of `out`, and replace any of the same names.
        After `record_parameters`, the run's own folder gets them too. The PDF embeds TrueType
        fonts, so its text can be edited.

        Parameters
        ----------
        figure : matplotlib.figure.Figure
            The figure.
        name : str
            The name of the files, without an extension.
        table : pandas.DataFrame, optional
            The plotted numbers, which are written without their index. By default there is no CSV
            file.
        """
        self._files.save_figure(figure, self.out, name)
        if table is not None:
            self.save_table(table, name)

    def save_table(self, table: Any, name: str) -> None:
        """Write a table as CSV, into the same folders as `save`.

        Parameters
        ----------
        table : pandas.DataFrame
            The table, which is written without its index.
        name : str
            The name of the file, without an extension.
        """
        self._files.save_table(table, self.out, name)
