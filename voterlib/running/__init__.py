"""From a user's arguments to finished runs.

The paper's plain case goes this way:

1. `simulation.simulate` checks its arguments, which gives a `Model`.
2. `job.Job.of` turns the model into the arrays that an engine takes, with `encoding`.
3. `dispatch.execute` hands out the runs to threads, in batches.
4. `job.Job.compute` calls the engine for one batch. The plainest is `engines.direct.run`.

None of the other modules is needed to follow that. `engine_choice` picks the fastest engine.
`averaging`, `precision`, `sweeping`, `recording` and `replaying` hold the other public functions,
and `parameter_docs` the text that their docstrings share. A `request` asks for a precision or a
number of runs. `mean_search` meets it for a mean, with the `estimators` that `method_choice` picks,
and `median_search` for a median. `cluster`, `interrupts` and `progress` look after Dask, Ctrl-C and
the progress bar.
"""
