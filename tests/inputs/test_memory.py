import threading

import numpy as np
import pytest

import voterlib as vl
from voterlib.inputs import memory
from voterlib.running import dispatch, job

LAW = vl.PowerLaw(3.5)


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (lambda: vl.simulate(vl.complete(60_000), LAW), "14.4 GB.*8.0 GB is free.*fewer links"),
        (lambda: vl.simulate(vl.complete(30_000), LAW, engine="active"), "engine='dual'"),
        (lambda: vl.trajectory(vl.complete(30_000), LAW), "13.0 GB.*smaller graph"),
        (lambda: vl.simulate(vl.ring(9), LAW, runs=10**11), "100,000,000,000 runs.*fewer runs"),
        (lambda: vl.simulate(vl.ring(10**9), LAW), "GB.*smaller graph"),
        (lambda: vl.ring(10**9).edges, "GB.*smaller graph"),
        (lambda: vl.random_regular(10**9, 4), "GB.*smaller n"),
    ],
)
def test_what_cannot_fit_is_refused_with_its_size(monkeypatch, work, words):
    monkeypatch.setattr(memory, "available", lambda: 8e9)
    with pytest.raises(MemoryError, match=words):
        work()


@pytest.mark.parametrize("engine", ["direct", "thinning", "active", "dual"])
def test_fewer_threads_are_used_if_that_is_enough(monkeypatch, engine):
    def spy(work, *args):
        threads.add(threading.get_ident())
        sizes.add(work.workspace_bytes() - job._bytes(work._loop(work.net, work._terms(0, 0))[1]))
        return job.timed_batch(work, *args)

    threads, sizes, options = set(), set(), {"engine": engine, "runs": 12, "seed": 1, "workers": 4}
    graph, each = vl.complete(150), {"direct": 12, "active": 29}.get(engine, 8)
    expected = vl.simulate(graph, LAW, **options).time
    monkeypatch.setattr(dispatch, "timed_batch", spy)
    monkeypatch.setattr(memory, "SMALL", 0)
    monkeypatch.setattr(memory, "available", lambda: 1.9 * each * graph.n_links)
    assert np.array_equal(vl.simulate(graph, LAW, **options).time, expected)
    assert len(threads) == 1 and sizes == {0}


def room(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return memory._room_in_control_groups(20, root)


def test_the_limit_of_a_batch_job_is_found(tmp_path):
    files = {
        "proc/self/cgroup": "0::/job/step\n",
        "sys/fs/cgroup/job/memory.max": "5000\n",
        "sys/fs/cgroup/job/step/memory.max": "max\n",
    }
    assert room(tmp_path, {}) == np.inf
    assert room(tmp_path, files) == 5000 - 20  # with no figure for the group, our own use counts


@pytest.mark.parametrize(
    ("line", "folder", "limit", "usage", "prefix"),
    [
        ("0::/", "", "memory.max", "memory.current", ""),
        ("4:memory:/", "memory/", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    ],
)
def test_what_other_processes_hold_counts_but_cached_files_do_not(
    tmp_path, line, folder, limit, usage, prefix
):
    group = f"sys/fs/cgroup/{folder}"
    files = {"proc/self/cgroup": line, group + limit: "4000\n", group + usage: "3900\n"}
    assert room(tmp_path, files) == 100
    cached = f"anon 2400\n{prefix}inactive_file 1000\n{prefix}active_file 500\n"
    assert room(tmp_path, {group + "memory.stat": cached}) == 1600
