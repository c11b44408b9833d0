"""The `voterlib` command. Heavy modules load inside the commands, so `--help` answers at once."""

import io
import sys
import warnings
from collections.abc import Sequence

from voterlib.inputs.options import spelt_by

from . import commands
from .arguments import as_flag, parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0, 1 for an error, or 130 after Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a label may hold what its encoding cannot
            stream.reconfigure(errors="backslashreplace")
    options = vars(parser().parse_args(argv))
    command = getattr(commands, options.pop("command"))
    try:
        with warnings.catch_warnings(), spelt_by(as_flag):
            warnings.showwarning = _show_warning
            commands.run(command, options)
    except KeyboardInterrupt:
        if command is commands.reproduce or options.get("store"):
            _print_to_stderr("interrupted; the same command resumes from the store")
        else:
            _print_to_stderr("interrupted")
        return 130
    except BrokenPipeError:  # whoever read the output has seen enough
        return 1
    except (ValueError, TypeError, OSError, RuntimeError, ImportError, MemoryError) as error:
        _print_to_stderr(f"error: {str(error) or type(error).__name__}")
        return 1
    return 0


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    """Show a warning without its place in the source."""
    _print_to_stderr(f"warning: {message}")


def _print_to_stderr(message: str) -> None:
    print(f"voterlib: {message}", file=sys.stderr)
