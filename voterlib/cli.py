"""The `voterlib` command. Heavy modules load inside the commands, so `--help` answers at once."""

import argparse
import io
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

import voterlib as vl


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0, 1 for an error, or 130 after Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a label may hold what its encoding cannot
            stream.reconfigure(errors="backslashreplace")
    options = vars(_parser().parse_args(argv))
    command = options.pop("command")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            command(**options)
    except KeyboardInterrupt:
        kept = command is _reproduce or options["store"]
        _say("interrupted" + ("; the same command resumes from the store" if kept else ""))
        return 130
    except (ValueError, TypeError, OSError, RuntimeError, ImportError, MemoryError) as error:
        _say(f"error: {str(error) or type(error).__name__}")
        return 1
    return 0


def _say(message: str) -> None:
    print(f"voterlib: {message}", file=sys.stderr)


def _reproduce(overrides: list[tuple[str, str]], **options: Any) -> None:
    from voterlib.suite.reproduce import reproduce

    reproduce(overrides=dict(overrides), **options)


def _simulate(
    file: Path,
    law: str,
    initial: str,
    out: Path | None,
    survival: Path | None,
    force: bool,
    scheduler: str,
    precision: float | None,
    max_runs: int | None,
    times: list[float] | None,
    zealots: str,
    **options: Any,
) -> None:
    from voterlib.inputs import checks
    from voterlib.inputs.laws import parse_law
    from voterlib.inputs.start import parse_zealots
    from voterlib.results.csv_files import write_csv
    from voterlib.running.cluster import connect
    from voterlib.suite import compare

    if max_runs is not None and precision is None:
        raise ValueError("--max-runs is the cap for --precision; for a fixed number, use --runs")
    if times and (survival or precision is not None or {"max_time", "count_flips"} & set(options)):
        raise ValueError("--times excludes --precision, --survival, --max-time and --count-flips")
    if not times and options.pop("noise"):
        raise ValueError("with --noise no consensus lasts: follow the model with --times")
    paths = {name: path for name, path in {"out": out, "survival": survival}.items() if path}
    _check_outputs(list(paths.values()), file, force)
    clock, tables = parse_law(law), {}
    reading = {name: options.pop(name) for name in _READER_OPTIONS if name in options}
    if options.pop("strong_component"):
        reading["largest_component"] = "strong"
    with _advice_as_flags(), connect(scheduler) as executor:
        graph = vl.read_graph(file, **reading)
        print(_with_flags(repr(graph)), flush=True)
        options |= {"executor": executor, "seed": checks.seed(options["seed"])}
        options["initial"] = range(graph.n_nodes) if initial == "distinct" else _initial(initial)
        options["zealots"] = parse_zealots(zealots, graph.labels)
        of_runs = {name: options.pop(name) for name in ("runs", "count_flips") if name in options}
        if precision is not None:
            compare.by_precision(graph, clock, precision, max_runs=max_runs, **options)
        if times:
            tables = compare.by_times(graph, clock, law, times, **options, **of_runs)
        elif precision is None or paths or of_runs:
            tables = compare.by_runs(graph, clock, law, **options, **of_runs)
    _check_outputs(list(paths.values()), file, force)
    for name, path in paths.items():
        write_csv(tables[name], path)


@contextmanager
def _advice_as_flags() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        text = str(error).replace("vl.curves", "--times")
        text = re.sub(r"graph\.largest_component\(strong.*a file", "--strong-component", text)
        raise ValueError(_with_flags(text)) from None


def _with_flags(text: str) -> str:
    """Spell the reader's advice, such as `header=True`, as it is typed in a shell."""
    valued = [name for name, keywords in _READER_OPTIONS.items() if "action" not in keywords]
    names = "|".join([*valued, "ages", "reset", "opinions"])
    return re.sub(rf"(?<=[ (])({names})=", r"--\1=", text)


def _initial(text: str) -> float | list[int]:
    """A chance, or one opinion a node separated by commas."""
    try:
        return [int(opinion) for opinion in text.split(",")] if "," in text else float(text)
    except ValueError:
        raise ValueError(
            f"--initial must be a chance such as 0.5 or opinions such as 0,1,1, not {text!r}"
        ) from None


def _check_outputs(paths: list[Path], source: Path, force: bool) -> None:
    """Refuse output files that cannot be written, or that would replace something."""
    if len({path.resolve() for path in paths}) < len(paths):
        raise ValueError("--out and --survival name the same file")
    for path in paths:
        if path.is_dir():
            raise IsADirectoryError(f"{path} is a folder; name a file")
        if not path.parent.is_dir():
            raise FileNotFoundError(f"cannot write {path}: there is no folder {path.parent}")
        if not path.exists():
            path.touch()
            path.resolve().unlink()
        elif source.exists() and path.samefile(source):
            raise ValueError(f"{path} is the input file; choose another name")
        elif not force:
            raise FileExistsError(f"{path} exists; choose another name or pass --force")
        else:
            path.open("a").close()


def _whole(text: str) -> int:
    """An integer, which may be written as 1e5."""
    try:
        if text.isdigit() or float(text).is_integer():
            return int(text) if text.isdigit() else int(float(text))
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")


def _share(text: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a share, such as 0.01 or 1%") from None


def _numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no list such as 0,10,100") from None


def _truth(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise argparse.ArgumentTypeError(f"{text!r} is neither true nor false")
    return text.lower() == "true"


def _character(text: str) -> str:
    return text.replace(r"\t", "\t")


_READER_OPTIONS: dict[str, dict[str, Any]] = {
    "largest_component": {"action": "store_true", "help": "keep only the largest component"},
    "directed": {"action": "store_true", "help": "the second node of a link copies the first"},
    "columns": {"help": "a layout such as 'i j w' (nodes, weight; _ ignores), or header names"},
    "header": {"type": _truth, "metavar": "true|false", "help": "whether row 1 names the columns"},
    "delimiter": {"type": _character, "help": r"one character; \t for a tab"},
    "decimal": {"choices": (".", ","), "metavar": "MARK", "help": "a point or a comma"},
    "encoding": {"help": "a Python codec, such as cp1251"},
    "comments": {"help": "the characters that start a comment line (default: #%%)"},
    "skip": {"type": int, "metavar": "N", "help": "lines to ignore at the top"},
}


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="voterlib", description="The voter model with bursty clocks.")
    parser.add_argument("--version", action="version", version=f"voterlib {vl.__version__}")
    commands = parser.add_subparsers(required=True)

    text = "execute the notebooks and write them, their figures and HTML pages to a folder"
    reproduce = commands.add_parser("reproduce", help=text, description=text)
    reproduce.set_defaults(command=_reproduce)
    add = reproduce.add_argument
    add("names", nargs="*", metavar="NAME", help="a stem, number or word: 06, fig4 (default: all)")
    add("--profile", choices=("quick", "paper"), default="paper", help="sizes (default: paper)")
    add("--out", default="out", metavar="DIR", help="the output folder (default: out)")
    add(
        "-p",
        "--parameter",
        dest="overrides",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter in the notebooks that have it, as in -p runs 1e4; repeatable",
    )
    add("--store", metavar="DIR", help="where finished runs are kept (default: OUT/store)")
    add("--scheduler", default="", metavar="ADDRESS", help="simulate on this Dask scheduler")
    add("--jobs", type=_whole, help="notebooks at once (default: 1; one a core when quick)")

    text = "compare consensus times on a network under a law and under exponential clocks"
    simulate = commands.add_parser("simulate", help=text, description=text)
    simulate.set_defaults(command=_simulate)
    add = simulate.add_argument
    add("file", type=Path, metavar="FILE", help="an edge list, GML, GraphML or Matrix Market file")
    add("--law", required=True, help="the law of intervals, such as power:3.5 or weibull:0.5")
    add("--runs", type=_whole, default=argparse.SUPPRESS, metavar="N", help="default: 1000")
    add("--precision", type=_share, metavar="SHARE", help="find the slowdown to 0.01, or 1%%")
    add("--max-runs", type=_whole, metavar="N", help="the cap on runs for --precision")
    add("--out", type=Path, metavar="CSV", help="write one row a run")
    add("--survival", type=Path, metavar="CSV", help="write both survival curves")
    add("--force", action="store_true", help="replace those files if they exist")
    add("--rule", choices=("link", "voter", "invasion"), default="link", help="default: link")
    add("--seed", type=_whole, help="default: drawn, and printed")
    add("--initial", default="0.5", help="the chance of opinion 1 (0.5); 0,1,1,...; or distinct")
    add(
        "--max-time",
        type=float,
        default=argparse.SUPPRESS,
        metavar="T",
        help="censor runs at this clock time",
    )
    add(
        "--count-flips",
        action="store_true",
        default=argparse.SUPPRESS,
        help="also count changes of opinion",
    )
    add("--engine", choices=("auto", "direct", "thinning", "active", "dual"), default="auto")
    add("--workers", type=_whole, metavar="N", help="threads (default: all cores)")
    add("--weight", metavar="NAME", help="the column or attribute that scales a link's rate")
    add("--store", metavar="DIR", help="keep finished runs here, and reuse them")
    add("--scheduler", default="", metavar="ADDRESS", help="simulate on this Dask scheduler")
    add = simulate.add_argument_group("variants of the model").add_argument
    add("--ages", choices=("equilibrium", "zero"), default="equilibrium", help="at the start")
    add("--reset", choices=("event", "change"), default="event", help="what resets a node's age")
    add("--opinions", type=_whole, default=2, metavar="N", help="how many (default: 2)")
    add("--zealots", default="", metavar="LIST", help="nodes that never change, as in Ann=1,Bob=0")
    add("--noise", type=float, default=0, metavar="RATE", help="of random opinions at each node")
    add(
        "--times", type=_numbers, metavar="LIST", help="give averages at these times, in place of T"
    )
    add = simulate.add_argument_group("reading FILE").add_argument
    add("--strong-component", action="store_true", help="keep the largest strongly connected part")
    for name, keywords in _READER_OPTIONS.items():
        add(f"--{name.replace('_', '-')}", default=argparse.SUPPRESS, **keywords)
    return parser
