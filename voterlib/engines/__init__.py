"""The compiled simulators. They know arrays, and nothing of files, plots or threads.

Start with `direct`. Shared parts, each written once: `random` (the stream), `clocks` (the laws),
`network` (the update rules), `queue` (the heap), `batch` (how a run begins and ends) and `log`.
Each engine module has a `workspace` that allocates its arrays and a `run` that fills one row of
results for each run. Time is in units of the mean interval, if there is one.
"""

# Raise this whenever a change alters the numbers that a seed gives. Stored runs are filed under it.
STREAM_VERSION = 2
