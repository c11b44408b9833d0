"""Ctrl-C is heard wherever it lands. Nothing is timed: work that is not stopped takes hours."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from importlib import import_module

import numpy as np
import pytest

import voterlib as vl
from voterlib.engines import jit
from voterlib.engines.batch import new_results
from voterlib.inputs.model import Start
from voterlib.running import encoding

pytestmark = pytest.mark.slow


@contextmanager
def program(code, **settings):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    code = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n{code}"
    command, env = [sys.executable, "-c", code], os.environ | settings
    with subprocess.Popen(command, env=env, start_new_session=True, **pipes) as process:
        watchdog = threading.Timer(300, os.killpg, (process.pid, signal.SIGKILL))
        watchdog.start()  # a failure must not hang
        try:
            yield process
            assert process.wait() == 0, process.stderr.read()
        finally:
            watchdog.cancel()
            process.kill()


ENDLESS = """
import sys, voterlib as vl
law = vl.PowerLaw(3.5)
for engine in ("direct", "thinning", "active", "dual", "precise", None):
    def work(n):
        if engine == "precise":
            vl.slowdown(vl.ring(n), law, 0.2, seed=1)
        elif engine:
            vl.simulate(vl.ring(n), law, engine=engine, runs=2, seed=1)
        else:
            vl.trajectory(vl.ring(n), law, seed=1)
    work(5)
    try:
        print("started", flush=True)
        work(300_000)
    except KeyboardInterrupt:
        print("stopped", flush=True)
"""


def test_ctrl_c_stops_a_run_that_would_take_hours():
    with program(ENDLESS, VOTERLIB_PROGRESS="bar") as process:
        for turn in range(6):
            assert process.stdout.readline() == "started\n"
            if turn == 0:
                # The progress bar. With a cold cache, the notice of a compilation comes first.
                assert any("0/2" in line for line in process.stderr)
            time.sleep(0.4)
            process.send_signal(signal.SIGINT)
            assert process.stdout.readline() == "stopped\n"


COMPILING = """
import os, voterlib as vl
from numba.core.codegen import JITCodeLibrary

hook, sent = JITCodeLibrary._object_compiled_hook, []

def interrupt(*args):  # LLVM calls this back
    if not sent:
        sent.append(os.kill(os.getpid(), signal.SIGINT))
    return hook(*args)

JITCodeLibrary._object_compiled_hook = staticmethod(interrupt)
try:
    vl.simulate(vl.%s(5), vl.Exponential(), engine="direct", runs=2)
except KeyboardInterrupt:
    print("stopped", flush=True)
os._exit(0)
"""


@pytest.mark.skipif(not jit.IS_TUNED, reason="it hooks into a private part of a tested numba")
@pytest.mark.parametrize("graph", ["ring", "complete"])  # the link tables; the engine
def test_ctrl_c_in_a_callback_of_the_compiler_is_heard(tmp_path, graph):
    with program(COMPILING % graph, NUMBA_CACHE_DIR=str(tmp_path)) as process:
        assert process.stdout.read() == "stopped\n"


PROCESSES = """
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
import voterlib as vl

with ProcessPoolExecutor(1, get_context("spawn")) as pool:
    options = {"law": vl.PowerLaw(3.5), "engine": "direct", "executor": pool}
    vl.simulate(vl.ring(5), runs=2, **options)
    try:
        print("started", flush=True)
        vl.simulate(vl.ring(100_000), **options)
    except KeyboardInterrupt:
        print(len(vl.simulate(vl.ring(5), runs=7, **options)))
"""


def test_ctrl_c_frees_a_pool_of_processes(tmp_path):
    with program(PROCESSES, TMPDIR=str(tmp_path)) as process:
        assert process.stdout.readline() == "started\n"
        time.sleep(1.5)
        process.send_signal(signal.SIGINT)
        assert process.stdout.read() == "7\n"
    assert not list(tmp_path.glob("voterlib-*"))


@pytest.mark.parametrize("engine", ["direct", "thinning", "active", "dual"])
def test_a_halted_engine_starts_no_clocks(engine):
    module = import_module(f"voterlib.engines.{engine}")
    net, law = encoding.network(vl.complete(200), "link"), encoding.clock(vl.PowerLaw(3.5))
    rng, terms = encoding.stream(1, np.ones(1, np.uint8)), encoding.terms(Start(0.5, None), 1.0)
    module.run(net, law, terms, rng, module.workspace(net, law), new_results(0, 1))
    assert rng.state[3] < 2 * net.n < net.clocks  # the generator counts its words


# Ctrl-C lands just after a thread has started, or just after a future's lock has been taken.
AT_A_BAD_MOMENT = """
import itertools, threading
from concurrent.futures import _base
import voterlib as vl

def work():
    vl.simulate(vl.ring(5), vl.PowerLaw(3.5), engine="direct", runs=1, workers=1)

work()
kept = []  # as a notebook keeps its last error, and with it every executor in the traceback
for owner, name in ((threading.Thread, "start"), (_base._AcquireFutures, "__enter__")):
    sound = getattr(owner, name)
    for turn in range(3):  # the link tables, the compilation and the batch
        calls = itertools.count()

        def interrupted(self):
            sound(self)
            if next(calls) == turn:
                signal.raise_signal(signal.SIGINT)

        setattr(owner, name, interrupted)
        try:
            work()
        except KeyboardInterrupt as error:
            kept.append(error)
    setattr(owner, name, sound)
for thread in threading.enumerate()[1:]:
    thread.join()
print(len(kept), signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""


def test_ctrl_c_leaves_no_thread_waiting_for_ever():
    with program(AT_A_BAD_MOMENT) as process:
        assert process.stdout.read() == "6 True\n"
