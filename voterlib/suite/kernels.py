"""Execute notebooks through papermill on this interpreter, and keep only what is repeatable."""

import logging
import os
import re
import site
import sys
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from weakref import WeakSet

import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

# What tqdm writes: a line with a time in it, or one that blanks it, or a move of the cursor up.
PROGRESS_BAR = re.compile(r"\r([^\r\n]*\d\d:\d\d[^\r\n]*| *)|\x1b\[A")
INJECTED = "injected-parameters"  # the tag of the cell that papermill adds
# What matplotlib says of this machine as it loads, of a read-only home and of its font cache, and
# what voterlib says while it compiles.
_MACHINE_NEWS = re.compile(
    r"^(mkdir -p failed for path |Matplotlib created a temporary |Matplotlib is building the font "
    r"|voterlib is compiling "
    r"|Fontconfig error: No writable cache|.* is not a writable directory$).*\n?",
    re.MULTILINE,
)

logging.getLogger("papermill").addHandler(logging.NullHandler())  # `execute` reports failures


class _Kernel(AsyncKernelManager):
    """A kernel on the running interpreter, whatever kernels are registered with Jupyter."""

    started: "WeakSet[_Kernel]" = WeakSet()

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self.started.add(self)
        self._folder = tempfile.TemporaryDirectory(prefix="kernel-")
        self.connection_file = os.path.join(self._folder.name, "connection.json")
        if os.name == "posix" and len(self._folder.name) < 90:  # a socket's path must be short
            self.transport, self.ip = "ipc", os.path.join(self._folder.name, "ipc")

    @property
    def kernel_spec(self) -> KernelSpec:
        options = ["--HistoryManager.enabled=False", "--InteractiveShellApp.ignore_cwd=True"]
        options += ["--log-level=CRITICAL"]  # or an ordinary shutdown may log an interrupt
        # Figures go into the notebook, and no terminal's width cuts a progress bar short.
        env = {"MPLBACKEND": "module://matplotlib_inline.backend_inline", "TQDM_NCOLS": "0"}
        env["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # or an older ipykernel warns of its debugger
        env["VOTERLIB_PROGRESS"] = os.environ.get("VOTERLIB_PROGRESS") or "bar"
        return KernelSpec(
            argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", *options],
            env=env,
            language="python",
        )

    async def cleanup_resources(self, restart: bool = False) -> None:  # type: ignore[override]
        await super().cleanup_resources(restart)
        self._folder.cleanup()


def kill_kernels() -> None:
    """Kill the kernels that `execute` has started, so that its calls return."""
    for kernel in list(_Kernel.started):
        if process := getattr(kernel.provisioner, "process", None):
            with suppress(OSError):
                process.kill()


def execute(
    source: NotebookNode, parameters: Mapping[str, Any], on_stderr: Callable[[str], None]
) -> tuple[NotebookNode, str | None]:
    """Return an executed copy of `source`, and where and why it failed, if it did."""
    # When papermill raises it returns no notebook, so its callbacks note how far it has come.
    progress = SimpleNamespace(notebook=None, started_cells=[])
    source = deepcopy(source)
    for cell in source.cells:  # or a failure would leave old results in the cells after it
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    try:
        executed = papermill.execute_notebook(
            source,
            None,
            dict(parameters),
            kernel_name="python3",
            language="python",
            kernel_manager_class=_Kernel,
            progress_bar=False,
            start_timeout=300,
            stderr_file=SimpleNamespace(write=on_stderr, flush=lambda: None),
            on_notebook_start=lambda notebook: setattr(progress, "notebook", notebook),
            on_cell_execute=lambda cell, cell_index: progress.started_cells.append(cell),
        )
    except papermill.PapermillExecutionError as error:
        cause = f"{error.ename}: {error.evalue}".removesuffix(": ")
    except RuntimeError as error:  # the kernel died, or never started
        if not progress.started_cells:
            return source, f"before its first cell: {error}"
        cause = str(error)
    else:
        return executed, None
    first_line = progress.started_cells[-1].source.strip().partition("\n")[0]
    return progress.notebook, f"in cell [{len(progress.started_cells)}] `{first_line}`: {cause}"


def tidy(notebook: NotebookNode, paths: Mapping[str, str]) -> None:
    """Strip times, random ids, progress bars and this machine's paths, in place.

    `paths` maps further absolute paths to the text that takes their place in outputs.
    """
    roots = [*site.getsitepackages(), str(Path(__file__).parents[2]), os.getcwd(), sys.base_prefix]
    # A root as short as /usr could match text that is no path of this machine.
    replacements = {f"{root}{os.sep}": "" for root in roots if len(Path(root).parts) > 2}
    replacements.update(paths)

    def without_paths(value: Any) -> Any:
        if isinstance(value, list):
            return [without_paths(item) for item in value]
        if isinstance(value, str):
            for path in sorted(replacements, key=len, reverse=True):  # one may contain another
                value = value.replace(path, replacements[path])
            return re.sub(r"\S*ipykernel_\d+[/\\]\d+\.py", "<cell>", value)
        return value

    notebook.metadata.pop("papermill", None)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if not cell.metadata.get("tags"):
            cell.metadata.pop("tags", None)
        if cell.cell_type == "code":
            cell.outputs = _without_bars(cell.outputs)
            for output in cell.outputs:
                for fields in (output, output.get("data", {})):
                    for key in fields.keys() - {"image/png"}:
                        fields[key] = without_paths(fields[key])


def _without_bars(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Drop progress and the like, and join the pieces in which a stream happened to arrive."""
    kept: list[NotebookNode] = []
    for output in outputs:
        if output.get("name") == "stderr":
            output.text = _MACHINE_NEWS.sub("", PROGRESS_BAR.sub("", output.text))
            if not output.text.strip():
                continue
        if output.output_type == "stream" and kept and kept[-1].get("name") == output.name:
            kept[-1].text += output.text
        else:
            kept.append(output)
    return kept
