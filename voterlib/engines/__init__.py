"""The compiled simulators. They know arrays, and nothing of files, plots or threads.

Shared parts, each written once: `random` (the stream), `clocks` (the laws), `network` (the update
rules), `queue` (the heap) and `batch` (how a run begins and ends). Each engine module has a
`workspace` that allocates its arrays and a `run` that fills one row of results for each run.
Time is in units of the mean interval.
"""

# Raise this whenever a change alters the numbers that a seed gives. Stored runs are filed under it.
STREAM_VERSION = 2
