"""Under nbval, each notebook runs in a scratch folder on its own copy of the committed runs."""

import os
import shutil
import tempfile
from pathlib import Path
from unittest import mock

import nbval.plugin

DATA = Path(__file__).resolve().parents[1] / "figures" / "data"
# nbval compares what the cells show, and reads no file. The tests of the quick profile draw the
# figures for their files, and the test of the wheel writes them.
STARTUP = """
import gc
from voterlib.suite.figure_files import FigureFiles

gc.set_threshold(100_000)
FigureFiles.save_figure = lambda *arguments: None
del gc, FigureFiles
"""


def pytest_configure(config):
    start = nbval.plugin.RunningKernel

    def start_in_scratch(kernel_name, cwd, **keywords):
        scratch = tempfile.TemporaryDirectory(prefix="voterlib-nbval-")
        config.add_cleanup(scratch.cleanup)
        store = Path(scratch.name, "store")
        if DATA.is_dir():
            shutil.copytree(DATA, store)
        (startup := Path(scratch.name, "startup.py")).write_text(STARTUP)
        settings = {
            "PYTHONSTARTUP": str(startup),
            "VOTERLIB_STORE": str(store),
            "VOTERLIB_PROGRESS": "0",
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        }
        with mock.patch.dict(os.environ, settings):
            return start(kernel_name, cwd=scratch.name, **keywords)

    nbval.plugin.RunningKernel = start_in_scratch
