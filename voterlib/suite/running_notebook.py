"""The parameters that papermill gave the notebook in which this code runs, if it runs in one."""

from voterlib.running.progress import ipython_shell
from voterlib.suite.parameters import injected, restore_integers


def given_parameters() -> list[str]:
    """The names of the parameters that papermill has set."""
    shell = ipython_shell()
    return [] if shell is None else list(injected(shell.history_manager.input_hist_raw))


def restore_numbers() -> None:
    """Undo, in the notebook's variables, papermill's reading of `1e2` as a float or as text."""
    shell = ipython_shell()
    if shell is not None:
        restore_integers(shell.history_manager.input_hist_raw, shell.user_ns)
