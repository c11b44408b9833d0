"""The compile cache only ever saves time. The kernel here is the smallest, `fill_slots`."""

import os
import subprocess
import sys

import pytest

CODE = """
import voterlib as vl
from voterlib.engines.network import fill_slots
from voterlib.running import encoding
print(encoding.network(vl.ring(4), "link").slots[0], len(fill_slots.stats.cache_hits))
"""
COMPILED, LOADED = b"[1 0] 0\n", b"[1 0] 1\n"


def run(cache, before=""):
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.check_output([sys.executable, "-c", before + CODE], env=env)


def test_no_cache_can_be_made(tmp_path):
    (tmp_path / "file").touch()
    assert run(tmp_path / "file" / "cache") == COMPILED


@pytest.mark.parametrize(("kind", "share"), [("nbi", 0), ("nbc", 0.5)])
def test_a_damaged_file_is_replaced(tmp_path, kind, share):
    assert run(tmp_path) == COMPILED
    (path,) = tmp_path.rglob(f"*.{kind}")
    os.truncate(path, int(share * path.stat().st_size))
    assert (run(tmp_path), run(tmp_path)) == (COMPILED, LOADED)


def test_a_cache_over_quota_is_left_out(tmp_path):
    quota = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    assert run(tmp_path, f"import sys; sys.dont_write_bytecode = True; {quota}") == COMPILED
    assert not list(tmp_path.rglob("*.nbc"))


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
