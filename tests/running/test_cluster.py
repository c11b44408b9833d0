"""Against a real scheduler and two worker processes, all on the loopback address."""

import os
import pickle
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import dask
import numpy as np
import pytest
from distributed import Client, LocalCluster
from scipy import stats

import voterlib as vl
from voterlib import cli
from voterlib.running import cluster, dispatch

pytestmark = pytest.mark.slow

LAW = vl.PowerLaw(3.5)


@pytest.fixture(autouse=True)
def patient_cluster():
    """A local cluster gives up a worker that is absent 15 s after it died, even a restarted one.

    On a busy machine, or if the new worker must compile first, these tests can hit that moment.
    """
    with dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}):
        yield


@pytest.fixture(scope="module")
def client():
    shape = {"n_workers": 2, "threads_per_worker": 1, "processes": True}
    with (
        LocalCluster(host="127.0.0.1", dashboard_address="127.0.0.1:0", **shape) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


def test_the_numbers_equal_the_local_ones_and_the_graph_is_sent_once(client, monkeypatch):
    graph, sent, submit = vl.random_regular(10_000, 4, seed=1), [], client.submit

    def spy(function, *args, **keywords):
        sent.append(len(pickle.dumps(args)))
        return submit(function, *args, **keywords)

    monkeypatch.setattr(client, "submit", spy)
    remote = vl.simulate(graph, LAW, runs=16, seed=1, executor=client.get_executor())
    assert np.array_equal(remote.time, vl.simulate(graph, LAW, runs=16, seed=1).time)
    assert len(sent) > 4 and sent[0] > graph.edges.nbytes > 100 * max(sent[1:])


def test_a_study_and_the_command_line_use_the_scheduler(client, tmp_path):
    def tasks():
        return client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)

    address, before = client.scheduler.address, tasks()
    remote = vl.Study(tmp_path / "a", scheduler=address, runs=20).simulate(vl.ring(9), LAW)
    local = vl.Study(tmp_path / "b", runs=20).simulate(vl.ring(9), LAW)
    assert np.array_equal(remote.time, local.time) and (between := tasks()) > before
    (edges := tmp_path / "edges.txt").write_text("a b\nb c\nc a\n")
    for name, extra in {"remote": ["--scheduler", address], "local": []}.items():
        options = ["--law=power:3.5", "--runs=20", "--seed=1", f"--out={tmp_path / name}.csv"]
        assert cli.main(["simulate", str(edges), *options, *extra]) == 0
    assert (tmp_path / "remote.csv").read_text() == (tmp_path / "local.csv").read_text()
    assert tasks() > between


def test_a_precision_is_met_with_the_same_numbers(client):
    model = vl.extended_ring(20, 4), LAW, 0.03
    assert vl.slowdown(*model, seed=1, executor=client.get_executor()) == vl.slowdown(
        *model, seed=1
    )


def test_curves_of_a_variant_are_the_same(client):
    model, options = (vl.ring(9), LAW, [1, 5]), {"noise": 0.1, "zealots": {0: 2}, "opinions": 3}
    remote = vl.curves(*model, seed=1, executor=client.get_executor(), **options)
    assert remote.equals(vl.curves(*model, seed=1, **options))


def test_a_scipy_distribution_reaches_the_workers(client):
    options = {"graph": vl.ring(6), "law": stats.fisk(3), "engine": "active", "runs": 1, "seed": 1}
    here = vl.simulate(**options)
    assert vl.simulate(executor=client.get_executor(), **options).time == here.time


@pytest.mark.filterwarnings("ignore:.* is not consistent")
def test_a_law_from_a_notebook_reaches_the_workers_and_so_does_an_edit_to_it(client):
    cell = """
import voterlib as vl
from voterlib.engines import clocks, jit, random

class Stretched(vl.Exponential):
    pass

class StretchedClock(clocks.Clock, law="Stretched"):
    of = classmethod(lambda cls, law: cls.with_fields())

    @jit.inline
    def interval(self, rng):
        return FACTOR * random.exponential(rng)

    equilibrium = interval
"""
    exec(cell, names := {"__name__": "__main__"})
    options = {"graph": vl.complete(4), "engine": "direct", "runs": 1, "seed": 1}
    plain = vl.simulate(law=vl.Exponential(), **options).time
    one_worker = client.get_executor(workers=[min(client.nthreads())])
    for names["FACTOR"] in (10, 3):
        remote = vl.simulate(law=names["Stretched"](), executor=one_worker, **options)
        assert remote.time == pytest.approx(names["FACTOR"] * plain)


def test_a_worker_with_another_version_is_named(client):
    def relabel(version):
        import voterlib

        voterlib.__version__ = version

    worker = min(client.nthreads())
    client.run(relabel, "0.0.1", workers=[worker])
    try:
        with pytest.raises(RuntimeError, match=f"{worker} has voterlib 0.0.1"):
            vl.simulate(vl.ring(9), LAW, executor=client.get_executor())
    finally:
        client.run(relabel, vl.__version__, workers=[worker])
    with pytest.raises(RuntimeError, match="same version"):  # a worker that joins later
        client.submit(cluster._batch, "0.0.1", "token", b"", 0, 1).result()


def test_a_worker_killed_midway_changes_nothing(client, tmp_path, monkeypatch):
    monkeypatch.setattr(dispatch, "BATCH_SECONDS", 0.02)
    victim = min(client.run(os.getpid).values())
    options = {"graph": vl.ring(200), "law": LAW, "runs": 3000, "seed": 1}
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(
            vl.simulate, **options, executor=client.get_executor(), store=tmp_path
        )
        while len(list(tmp_path.glob("*/runs-*"))) < 8 and not future.done():
            time.sleep(0.005)
        os.kill(victim, signal.SIGKILL)
        assert not future.done()
        assert np.array_equal(future.result().time, vl.simulate(**options).time)


def test_an_unreachable_scheduler_is_named():
    with socket.socket() as held:  # a port of our own, on which nothing listens
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=address), cluster.connect(address, timeout=0.3):
            pass


def busy_workers(client):
    return sum(client.run(lambda dask_worker: len(dask_worker.state.executing)).values())


def until(condition):
    """The runs in question take hours, so this limit only keeps a failure from hanging."""
    for _ in range(2400):
        if condition():
            return True
        time.sleep(0.05)
    return False


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])  # reproduce kills its kernels
def test_workers_stop_with_their_client(client, how):
    code = (
        "import signal, voterlib as vl; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"vl.Study('.', scheduler={client.scheduler.address!r})"
        ".simulate(vl.ring(300_000), vl.PowerLaw(3.5), store=None)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.DEVNULL) as process:
        assert until(lambda: busy_workers(client) == 2)
        time.sleep(1)
        process.send_signal(how)
    assert until(lambda: busy_workers(client) == 0)


@pytest.mark.parametrize("deaths", [cluster.MOST_LOSSES - 1, 99])
def test_a_batch_that_dask_gave_up_on_is_sent_again(tmp_path, deaths):
    def sabotage():
        from voterlib.running import cluster

        def fatal(*args, sound=cluster.timed_batch):
            if len(list(tmp_path.iterdir())) < deaths:
                (tmp_path / str(os.getpid())).touch()
                os._exit(1)
            return sound(*args)

        cluster.timed_batch = fatal

    shape = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(host="127.0.0.1", silence_logs=50, **shape) as local,
        Client(local, set_as_default=False) as client,
    ):
        local.scheduler.allowed_failures = 0  # so Dask gives up at the first death, not the fourth
        client.register_worker_callbacks(sabotage)
        work = partial(vl.simulate, vl.ring(9), LAW, runs=1, seed=1)
        if deaths < cluster.MOST_LOSSES:
            assert work(executor=client.get_executor()).time == work().time
        else:
            with pytest.raises(RuntimeError, match="workers died.*memory"):
                work(executor=client.get_executor())
    assert len(list(tmp_path.iterdir())) == min(deaths, cluster.MOST_LOSSES)
