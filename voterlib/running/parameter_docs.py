"""The numpydoc entries that several public functions share. See `docstrings.filled_from`."""

PARAMETERS = {
    # The model
    "graph": """
        graph : Graph, networkx.Graph or SciPy sparse array
            The network, which must be connected. A sparse array is its adjacency matrix. For
            directed links, pass `vl.as_graph(graph, directed=True)`.
        """,
    "law": """
        law : Law or SciPy distribution
            The law of the intervals between a clock's events, such as `vl.PowerLaw(3.5)`. All times
            are in *clock time*, the unit of these intervals.
        """,
    "rule": """
        rule : {"link", "voter", "invasion"}, default "link"
            Who copies whom. Under "link", the paper's rule, each link has a clock, and at its event
            a random end copies the other. Under the other two, each node has a clock. At its event
            the node copies a random neighbour ("voter"), or is copied by one ("invasion").
        """,
    "initial": """
        initial : float, array_like or mapping, default 0.5
            The chance that a node starts with opinion 1, drawn anew for each node and run. Or each
            node's opinion: in an array in the order of the graph's labels, or by label in a dict or
            a pandas Series.
        """,
    "max_time": """
        max_time : float, optional
            The clock time at which a run is stopped if the nodes still disagree. Such a run is
            kept, and counts as *censored*. By default there is no limit.
        """,
    "weight": """
        weight : str, optional
            The name of a positive attribute of the links. A link of weight w is used w times as
            often. The entries of a sparse array are named "weight". By default all links are alike.
        """,
    # Variants of the paper's model
    "ages": """
        ages : {"equilibrium", "zero"}, default "equilibrium"
            How the clocks start: as if they had been running for ever, as in the paper, or as if
            each had just fired. A law with an infinite mean needs "zero".
        """,
    "reset": """
        reset : {"event", "change"}, default "event"
            What sets a clock's age back to zero: each of its events, as in the paper, or only a
            change of its node's opinion. "change" needs the voter or the invasion rule, and a law
            that is not `Empirical`.
        """,
    "opinions": """
        opinions : int, default 2
            The number of opinions, which are 0, 1, 2 and so on. More than two start equally likely,
            unless `initial` gives each node's opinion.
        """,
    "zealots": """
        zealots : mapping, optional
            Nodes that never change their opinion, as in `{label: opinion}`. By default there are
            none.
        """,
    "noise": """
        noise : float, default 0
            The rate, per unit of clock time, at which each node that is no zealot draws an opinion
            uniformly at random. It may draw the one that it has.
        """,
    # How the runs are computed
    "runs": """
        runs : int, default 1000
            The number of independent runs.
        """,
    "seed": """
        seed : int, optional
            A whole number from 0 up that fixes the random numbers. By default a new one is drawn.
        """,
    "engine": """
        engine : {"auto", "direct", "thinning", "active", "dual"}, default "auto"
            The algorithm. All are exact, but they differ in speed, in the models that they can
            play, and in the numbers that a seed gives. "auto" picks the one that is expected to be
            fastest, from the arguments alone.
        """,
    "workers": """
        workers : int, optional
            The number of threads. By default there is one for each core. It does not affect the
            result.
        """,
    "store": """
        store : str, path-like or Store, optional
            A folder that keeps finished runs, and supplies them when the same model and seed are
            asked for again. By default nothing is kept.
        """,
    "executor": """
        executor : concurrent.futures.Executor, optional
            Where to compute, such as a pool of processes or Dask's `client.get_executor()`. By
            default it is on threads of this process.
        """,
    "progress": """
        progress : bool, optional
            Whether to show progress: a bar after two seconds, or in a log a line every 30 seconds.
            By default it is shown, unless the environment has VOTERLIB_PROGRESS=0.
        """,
    # `mean_time`, `slowdown` and `sweep`
    "statistic": """
        statistic : {"mean", "median"}, default "mean"
            Which consensus times to compare. Medians have an interval however heavy the tail is.
            They come from plain runs, so take no `method`. For them the law may have an infinite
            mean, and the baseline then has a mean interval of 1.
        """,
    "precision": """
        precision : float, default 0.01
            How far the 95% interval may reach to either side, as a share of the value: 0.01 asks
            for ± 1%. It must lie between 0 and 1.
        """,
    "max_runs": """
        max_runs : int, optional
            The most runs to make, at least 20. The default is usually 10 million. It is 1000 where
            a proved heavy tail or censored runs rule out an interval. It is 20,000 where the tail
            measures too heavy for one, or where rare long silences put the precision out of reach.
        """,
    "fixed_runs": """
        runs : int, optional
            Make exactly this many plain runs, as the paper does, whatever precision they give. It
            excludes `max_runs`, and any method but "plain".
        """,
    "method": """
        method : {"auto", "controls", "dual", "blocked", "plain", "limit"}, default "auto"
            How the runs are turned into a mean. "plain" averages their times. "controls" takes out
            scatter with sums whose means are known, and needs the link rule, two opinions,
            undirected links and no zealots. "dual" averages exactly over the initial opinions, and
            needs the dual engine. "blocked" also replaces the time for which silent clocks block
            the dual by its exact mean, and so can give an interval where the variance is infinite.
            It needs undirected links without weights. These four have no bias, and "auto" picks the
            one with the least expected work. "limit" is an approximation for well-mixed graphs of
            4000 nodes or more.
        """,
    # `replay` and `null_models`
    "contacts": """
        contacts : Contacts
            The record of who met whom and when, as from `vl.read_contacts`. Its graph must be
            connected. All times are in the unit of its time stamps.
        """,
    "merge": """
        merge : bool, default False
            Whether to first join the back-to-back contacts of a link into one conversation.
        """,
    "replay_engine": """
        engine : {"forward", "backward", "auto"}, default "forward"
            "forward" plays every contact. "backward" traces the opinions back through the record,
            which gives the time and the winner the same law, and is faster on large networks. It
            counts no flips or loops, and `initial` must be a chance. "auto" picks the one that is
            expected to be faster.
        """,
    # Raises and Warns
    "invalid_arguments": """
        TypeError, ValueError
            If an argument is not valid, or the graph is not connected.
        """,
    "no_consensus": """
        ValueError
            If the nodes may never agree for good, as with zealots that differ, or a directed graph
            in which two groups copy nobody outside them. `vl.curves` can follow such a model.
        """,
    "endless": """
        ValueError
            If fixed timing can pass opinions round for ever, there is no `max_time`, and a run has
            gone on far too long. Set `max_time` to censor such runs, or to infinity to wait.
        """,
    "cannot_replay": """
        ValueError
            If all contacts have the same time, `initial` holds more than two opinions, or two
            groups of a directed record copy nobody outside them.
        """,
    "MemoryError": """
        MemoryError
            If the work would not fit in the free memory. The message gives its size.
        """,
    "StoreError": """
        StoreError
            If the store cannot be read or written.
        """,
    "InfiniteMeanWarning": """
        InfiniteMeanWarning
            If the mean consensus time is known to be infinite, and there is no `max_time`.
        """,
    "PrecisionWarning": """
        PrecisionWarning
            If the runs stop at their cap, where more of them would have given the precision.
        """,
}
