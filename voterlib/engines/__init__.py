"""The compiled simulators. They know arrays, and nothing of files, plots or threads.

Start with `direct`, which is the paper's model. It uses `batch` (how a run begins and ends),
`network` (the update rules), `clocks` (the laws), `queue` and `random`. `thinning`, `active` and
`dual` sample the same law of the consensus time faster. docs/maintaining.md is a guide to them.

Each engine module has a `workspace` that allocates its arrays, and a `run` that takes:

    net    the graph and the update rule (`network.Network`)
    law    the law of the intervals (`clocks.Clock`), or a contact record for a replay
    terms  how the runs start and stop (`batch.Terms`)
    rng    the random generator, with a flag that abandons the work (`random.Stream`)
    work   the arrays from `workspace`
    out    one row of results for each run (`batch.RESULT`)

Three conventions hold throughout:

- Time is in units of the mean interval, if there is one.
- `ones` is the number of nodes of opinion 1, and a *flip* is a change of one node's opinion.
- `array[uint64(i)]` means `array[i]`. The cast spares numba's test for a negative index.
"""

# Raise this whenever a change alters the numbers that a seed gives. Stored runs are filed under it.
STREAM_VERSION = 3
# Raise this instead if only the runs that draw from tables change. They are filed under both.
TABLES_VERSION = 1
