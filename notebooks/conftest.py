"""Under nbval, each notebook runs in a scratch folder on its own copy of the committed runs."""

import os
import shutil
import tempfile
from pathlib import Path
from unittest import mock

import nbval.plugin

DATA = Path(__file__).resolve().parents[1] / "figures" / "data"


def pytest_configure(config):
    start = nbval.plugin.RunningKernel

    def start_in_scratch(kernel_name, cwd, **keywords):
        scratch = tempfile.TemporaryDirectory(prefix="voterlib-nbval-")
        config.add_cleanup(scratch.cleanup)
        store = Path(scratch.name, "store")
        if DATA.is_dir():
            shutil.copytree(DATA, store)
        settings = {
            "VOTERLIB_STORE": str(store),
            "VOTERLIB_PROGRESS": "0",
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        }
        with mock.patch.dict(os.environ, settings):
            return start(kernel_name, cwd=scratch.name, **keywords)

    nbval.plugin.RunningKernel = start_in_scratch
