"""The compiled simulators. They know arrays, and nothing of files, plots or threads.

Start with `direct`, which is the paper's model. It uses `network` (the update rules), `clocks` (the
laws), `queue`, `random` and `batch` (how a run begins and ends). `thinning`, `active` and `dual`
give the same results faster.

Each engine module has a `workspace` that allocates its arrays and a `run` that fills one row of
results for each run. Time is in units of the mean interval, if there is one.
"""

# Raise this whenever a change alters the numbers that a seed gives. Stored runs are filed under it.
STREAM_VERSION = 3
