"""What the notebooks share, and how they are executed into a folder of figures and a book.

The modules form three groups.

For the notebooks: `study` holds a notebook's settings. `effort` says how many runs it spends,
`figure_files` writes its figures, and `provenance` notes which parameters made them.
`running_notebook` and `law_parameters` read those parameters. `plotting`, `styled_axes`,
`law_names`, `prose` and `verdicts` draw and word the results. `claims` judges the paper's claims,
and `ages`, `experiments`, `flip_waits`, `growth` and `inertia` hold the measurements that the table
of claims shares with the notebooks.

For users' data: `compare` sets a law against exponential clocks for `voterlib simulate`. `networks`
and `network_figures` serve notebook 16. `records` describes a network or a contact record, and
`causes` finds what delays consensus on a record, for notebook 17 and `voterlib replay`.

The runner: `reproduce` executes the notebooks, which `sources` finds and `contents` orders. It
reads their `parameters`, applies a command's `overrides`, runs them in `kernels`, and writes its
files through `manifest`. `report` and `book` then make the replication report and the pages, on
which `own_run` says what a user ran.
"""
