"""The compile cache only ever saves time. The kernel here is the smallest, `fill_slots`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import voterlib as vl
from voterlib.engines import cache, clocks, jit
from voterlib.running import encoding

pytestmark = pytest.mark.slow

CODE = """
import voterlib as vl
from voterlib.engines.network import fill_slots
from voterlib.running import encoding
print(encoding.network(vl.ring(4), "link").slots[0], len(fill_slots.stats.cache_hits))
"""
COMPILED, LOADED = b"[1 0] 0\n", b"[1 0] 1\n"
needs_cache = pytest.mark.skipif(
    not jit.IS_TUNED, reason="nothing is cached with an untested numba"
)


def run(folder, before="", **settings):
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder)} | settings
    return subprocess.check_output([sys.executable, "-c", before + CODE], env=env)


@needs_cache
def test_no_cache_can_be_made(tmp_path):
    (tmp_path / "file").touch()
    assert run(tmp_path / "file" / "cache") == COMPILED


@needs_cache
def test_a_damaged_file_is_replaced(tmp_path):
    assert run(tmp_path) == COMPILED
    (path,) = tmp_path.rglob("*.kernel")
    sound = path.read_bytes()
    machine_code = sound.find(b"\x7fELF") + 64  # zeros there still unpickle, and then crash
    zeroed = sound[:machine_code] + bytes(256) + sound[machine_code + 256 :]
    for damaged in (zeroed, sound[: len(sound) // 2]):
        path.write_bytes(damaged)
        assert run(tmp_path) == COMPILED
    assert run(tmp_path) == LOADED


@needs_cache
def test_no_setting_of_numba_brings_back_the_code_of_an_edited_engine(tmp_path, monkeypatch):
    """numba's own locators look only at the kernel's file, and this edit is to another."""
    shutil.copytree(Path(vl.__file__).parent, tmp_path / "voterlib")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_LOCATOR_CLASSES", "InTreeCacheLocator")
    assert run(tmp_path / "cache") == COMPILED
    with open(tmp_path / "voterlib/engines/random.py", "a") as helper:
        helper.write("# edited\n")
    assert run(tmp_path / "cache") == COMPILED


@needs_cache
def test_a_cache_over_quota_is_left_out(tmp_path):
    quota = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    assert run(tmp_path, f"import sys; sys.dont_write_bytecode = True; {quota}") == COMPILED
    assert not list(tmp_path.rglob("*.fill_slots*"))


@needs_cache
def test_numbas_settings_are_never_touched(tmp_path):
    """Not even for a moment, in which another thread could see or save the change."""
    watch = """
import sys
from numba.core import config
def trace(*_, was=config.CACHE_DIR):
    assert config.CACHE_DIR == was
sys.setprofile(trace)
import voterlib.engines.network
sys.setprofile(None)
"""
    assert run(tmp_path, watch) == COMPILED


@needs_cache
def test_unoptimised_code_is_kept_apart_and_other_threads_or_folders_are_not(tmp_path):
    assert run(tmp_path / "a", NUMBA_OPT="0") == COMPILED
    assert run(tmp_path / "a", NUMBA_OPT="3") == COMPILED
    moved = (tmp_path / "a").rename(tmp_path / "b")
    assert run(moved, NUMBA_OPT="3", NUMBA_NUM_THREADS="7") == LOADED


def test_a_setting_that_numba_may_add_counts(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "folder", lambda: tmp_path)
    before = cache.path_of(clocks.fill, (), "processor")
    assert cache.path_of(clocks.fill, (), "processor") == before
    monkeypatch.setattr(numba.config, "NOT_YET_INVENTED", 1, raising=False)
    assert cache.path_of(clocks.fill, (), "processor") != before


@needs_cache
@pytest.mark.parametrize("step", ["path_of", "read", "write"])
def test_no_failure_of_the_cache_stops_a_kernel(tmp_path, monkeypatch, step):
    failures = []

    def fail(*args):
        failures.append(args)
        raise AttributeError

    monkeypatch.setattr(cache, "folder", lambda: tmp_path)
    monkeypatch.setattr(cache, step, fail)
    fill, out = jit.kernel(clocks.fill.py_func), np.zeros(3)
    fill(encoding.clock(vl.Exponential()), encoding.stream(1), False, out)
    assert failures and (out > 0).all()


def test_a_simulation_is_refused_in_words_if_numba_may_not_compile():
    code = "import voterlib as vl; vl.simulate(vl.ring(4), vl.Exponential())"
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    ended = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
    assert "cannot simulate while NUMBA_DISABLE_JIT is set" in ended.stderr.splitlines()[-1]


def test_a_users_own_kernel_may_be_given_one_array_twice():
    @jit.kernel
    def overwrite(a, b):
        a[0], b[0] = 1.0, 2.0
        return a[0]

    shared = np.zeros(1)
    assert overwrite(shared, shared) == 2
