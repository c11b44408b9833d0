import errno
import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import voterlib as vl
from voterlib.running import dispatch
from voterlib.running.job import Job

GRAPH, LAW = vl.random_regular(30, 3, seed=1), vl.PowerLaw(3.5)


def simulate(store, runs=100, **options):
    return vl.simulate(**{"graph": GRAPH, "law": LAW, "seed": 1} | options, runs=runs, store=store)


@pytest.fixture
def computed(monkeypatch):
    """The numbers of the runs that get simulated."""
    numbers, compute = [], Job.compute

    def spy(job, first, count):
        numbers.extend(range(first, first + count))
        return compute(job, first, count)

    monkeypatch.setattr(Job, "compute", spy)
    return numbers


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_only_new_runs_are_computed(tmp_path, computed):
    simulate(tmp_path)
    before = contents(tmp_path)
    fewer, more = simulate(tmp_path, 40), simulate(tmp_path, 150)
    assert sorted(computed) == list(range(150))
    assert before.items() < contents(tmp_path).items()
    fresh = simulate(None, 150)
    assert np.array_equal(more.time, fresh.time) and np.array_equal(fewer.winner, fresh.winner[:40])


def test_every_changed_input_is_another_entry(tmp_path, kite):
    heavier = nx.Graph(kite)
    heavier[0][1]["weight"] = 9
    changes = [
        {},
        {"seed": 2},
        {"graph": vl.random_regular(30, 3, seed=2)},
        {"graph": vl.ring(30)},
        {"graph": vl.extended_ring(30, 4)},
        {"law": vl.PowerLaw(3.5 + 1e-12)},
        {"law": vl.PowerLaw(3.5, mean=2)},
        {"law": vl.Empirical([1, 3])},
        {"law": vl.Empirical([0, 4])},
        {"rule": "voter"},
        {"initial": 0.3},
        {"initial": [0, 1] * 15},
        {"initial": [1, 0] * 15},
        {"max_time": 9},
        {"engine": "direct"},
        {"count_flips": True},
        {"graph": kite},
        {"graph": kite, "weight": "weight"},
        {"graph": heavier, "weight": "weight"},
    ]
    for change in changes:
        simulate(tmp_path, 2, **change)
    assert vl.Store(tmp_path).to_frame().groupby("entry").size().tolist() == [2] * len(changes)


def test_an_older_stream_is_readable_and_never_reused(tmp_path, monkeypatch, computed):
    simulate(tmp_path, 10)
    monkeypatch.setattr(dispatch, "STREAM_VERSION", dispatch.STREAM_VERSION + 1)
    simulate(tmp_path, 10)
    assert len(computed) == 20
    assert vl.Store(tmp_path).to_frame().groupby("stream").size().tolist() == [10, 10]


def test_the_format_needs_only_json_and_numpy(tmp_path):
    runs = simulate(tmp_path)
    (description,), (batch,) = tmp_path.glob("*/entry.json"), tmp_path.glob("*/runs-*.npz")
    inputs = json.loads(description.read_text())["inputs"]
    assert inputs["law"] == {"name": "PowerLaw", "alpha": 3.5, "mean": 1}
    edges = np.load(tmp_path / "arrays" / f"{inputs['graph']['edges']['array']}.npz")["values"]
    assert np.array_equal(edges, GRAPH.edges)
    assert np.array_equal(np.load(batch, allow_pickle=False)["time"], runs.time)


def test_a_version_1_store_opens_whole():
    store = vl.Store(Path(__file__).parents[1] / "fixtures" / "store-v1")
    frame = store.to_frame().sort_values(["seed", "run"])
    assert frame.groupby("engine").size().to_dict() == {"active": 12, "dual": 5, "replay": 4}
    values = frame[["time", "sweeps", "winner"]].to_numpy("<f8").tobytes()
    assert hashlib.sha256(values).hexdigest()[:16] == "fa43b4504229e033"
    by_engine = {entry.about.engine: entry for entry in store.entries()}
    assert by_engine["active"].load().flips.sum() == 146
    assert store.array(by_engine["dual"].inputs["graph"]["edges"]).shape == (15, 2)


@pytest.mark.parametrize("pattern", ["*/runs-*.npz", "*/entry.json", "arrays/*.npz"])
@pytest.mark.parametrize("damage", ["truncate", "empty", "alter"])
def test_damage_is_named_and_mended(tmp_path, pattern, damage, recwarn):
    sound = simulate(tmp_path)
    (path,) = tmp_path.glob(pattern)
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data[: {"truncate": len(data) // 2, "empty": 0, "alter": None}[damage]])
    with pytest.warns(vl.StoreWarning, match=path.name):
        assert np.array_equal(simulate(tmp_path).time, sound.time)
    assert np.array_equal(simulate(tmp_path).time, sound.time)
    assert np.array_equal(vl.Store(tmp_path).to_frame().time, sound.time)
    assert not recwarn.list


def test_a_batch_from_another_entry_is_not_taken(tmp_path):
    simulate(tmp_path / "other", seed=2)
    sound = simulate(tmp_path / "ours")
    (theirs,), (ours,) = (tmp_path.glob(f"{name}/*/runs-*") for name in ("other", "ours"))
    ours.unlink()
    shutil.copy(theirs, ours.parent)
    with pytest.warns(vl.StoreWarning, match=theirs.name):
        assert np.array_equal(simulate(tmp_path / "ours").time, sound.time)


def test_a_newer_format_asks_for_an_upgrade(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("voterlib.results.store.FORMAT", 2)
        simulate(tmp_path)
    with pytest.raises(vl.StoreError, match="upgrade"):
        vl.Store(tmp_path).entries()


def test_a_disk_that_fills_midway_keeps_the_finished_batches(tmp_path, monkeypatch):
    room = iter(range(6))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(vl.StoreError, match="No space left"):
        patch.setattr(os, "fsync", fsync)
        simulate(tmp_path, 10_000)
    assert len(list(tmp_path.glob("*/runs-*"))) == 3 and not list(tmp_path.rglob("*.tmp"))
    assert np.array_equal(simulate(tmp_path).time, simulate(None).time)


UNWRITABLE = """
import encodings.cp437, os, resource, sys, voterlib as vl
def simulate(runs, store="."):
    return vl.simulate(vl.ring(20), vl.PowerLaw(3.5), runs=runs, seed=1, store=store)
simulate(1, None), vl.StoreError
if sys.argv[1] == "full":
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
elif os.geteuid() == 0:
    os.setuid(65534)  # root ignores permissions
print(len(simulate(100)))
try:
    simulate(200)
except vl.StoreError as error:
    print(error)
"""


@pytest.mark.parametrize(("fault", "words"), [("full", "too large"), ("locked", "denied")])
def test_an_unwritable_store_serves_what_it_has_and_refuses_more(tmp_path, fault, words):
    simulate(tmp_path, graph=vl.ring(20))
    before = contents(tmp_path)
    for folder in (tmp_path, *tmp_path.iterdir()):
        folder.chmod(0o555 if fault == "locked" else 0o755)
    command = [sys.executable, "-c", UNWRITABLE, fault]
    served, error = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()
    assert served == "100" and "cannot write to the store" in error and words in error
    assert contents(tmp_path) == before


# Forks keep this quick: each child starts with everything imported and compiled.
KILLER = """
import glob, os, random, signal, sys, time, voterlib as vl
from voterlib.running import dispatch
dispatch.BATCH_SECONDS = 0.002
def simulate(runs, store):
    return vl.simulate(vl.ring(30), vl.PowerLaw(3.5), runs=runs, seed=1, store=store)
simulate(1, None)
random.seed(1)
deadline = time.monotonic() + 300
for runs in range(4000, 124_000, 4000):
    if not (child := os.fork()):
        simulate(runs, sys.argv[1])
        os._exit(0)
    # From halfway, some batch must be on disk before the kill, however slow the machine.
    while runs >= 60_000 and not glob.glob(f"{glob.escape(sys.argv[1])}/*/*-*.npz"):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    time.sleep(random.uniform(0, 0.06))
    os.kill(child, signal.SIGKILL)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""


@pytest.mark.filterwarnings("error")
def test_kill_9_at_thirty_moments_then_resume(tmp_path, computed):
    exits = subprocess.check_output([sys.executable, "-c", KILLER, tmp_path], text=True).split()
    assert set(exits) <= {"0", "-9"} and "-9" in exits
    resumed = simulate(tmp_path, 120_000, graph=vl.ring(30))
    assert len(computed) < 120_000
    unbroken = simulate(None, 120_000, graph=vl.ring(30))
    assert resumed.to_frame().equals(unbroken.to_frame())


SHARER = """
import sys, voterlib as vl
from voterlib.running import dispatch
dispatch.BATCH_SECONDS = 0.002
graph = vl.random_regular(30, 3, seed=1)
vl.simulate(graph, vl.PowerLaw(3.5), runs=1)
print(flush=True), input()
for runs in range(500, 10_001, 500):
    total = vl.simulate(graph, vl.PowerLaw(3.5), runs=runs, seed=1, store=sys.argv[1]).time.sum()
print(total)
"""


@pytest.mark.filterwarnings("error")
def test_two_processes_share_a_store(tmp_path, computed):
    command = [sys.executable, "-W", "error::UserWarning", "-c", SHARER, tmp_path]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen(command, **pipes) as one, subprocess.Popen(command, **pipes) as two:
        one.stdout.readline(), two.stdout.readline()
        one.stdin.write("\n"), two.stdin.write("\n")
        totals = [float(process.stdout.read()) for process in (one, two)]
    stored = simulate(tmp_path, 10_000)
    assert not computed
    assert totals == [stored.time.sum()] * 2 == [simulate(None, 10_000).time.sum()] * 2


def test_the_table_keeps_every_digit_of_a_seed(tmp_path):
    seeds = [1, 2**53 + 1, 2**63 + 1, 2**100 + 1]
    for count, seed in enumerate(seeds, start=1):
        vl.simulate(vl.ring(4), vl.Exponential(), runs=1, seed=seed, store=tmp_path)
        assert sorted(vl.Store(tmp_path).to_frame().seed.tolist()) == seeds[:count]


def test_the_table_tells_graphs_apart_whatever_their_names(tmp_path):
    graphs = [nx.path_graph(4), nx.star_graph(3), nx.cycle_graph(4), nx.cycle_graph(5)]
    graphs += [vl.as_graph(nx.cycle_graph(6), directed=True), vl.ring(4)]
    graphs[2].name = graphs[3].name = np.int64(7)
    graphs[4].name = Path("loop")
    for seed, graph in enumerate(graphs):
        vl.simulate(graph, vl.Exponential(), runs=1, seed=seed, store=tmp_path)
    contacts = vl.Contacts([0, 1], [[0, 1], [1, 2]], name=Path("ward"))
    vl.replay(contacts, runs=1, seed=9, store=tmp_path)
    names = vl.Store(tmp_path).to_frame().sort_values("seed").graph
    assert names.is_unique
    assert names.str.replace(r", \w{8}", "", regex=True).tolist() == [
        *["graph (4 nodes)", "graph (4 nodes)", "7 (4 nodes)", "7 (5 nodes)"],
        *["loop (directed)", "ring(4)", "ward"],
    ]
