"""The commands' flags, and the spelling of the library's options as flags."""

import argparse
import os
import shlex
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import voterlib as vl
from voterlib.inputs.options import Option

# A flag with this default is left out of the options, so that the library's own default holds.
_LIBRARY_DEFAULT = argparse.SUPPRESS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def _whole_number(text: str) -> int:
    """An integer, which may be written as 1e5."""
    with suppress(ValueError):
        if text.isdigit():
            return int(text)  # a float would round a long seed
        if float(text).is_integer():
            return int(float(text))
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


def _true_or_false(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise argparse.ArgumentTypeError(f"{text!r} is neither true nor false")
    return text.lower() == "true"


def _path(text: str) -> Path:
    """A shell leaves ~ alone in quotes, and after the = of a flag."""
    return Path(os.path.expanduser(text))


def _character(text: str) -> str:
    return text.replace(r"\t", "\t")


_TRUE_OR_FALSE = {"type": _true_or_false, "metavar": "true|false"}

# The flags that say how to read FILE, by the reader's keyword, with what `add_argument` takes.
READER_OPTIONS: dict[str, dict[str, Any]] = {
    "largest_component": {
        "action": "store_true",
        "help": "keep only the largest connected component",
    },
    "strong_component": {
        "action": "store_true",
        "help": "keep only the largest set of nodes that can all reach each other along "
        "directed links",
    },
    "directed": {
        "action": "store_true",
        "help": "keep the directions: the second node of a link copies the first",
    },
    "columns": {
        "help": "which column is which: a layout such as 'i j t w' (i and j are the nodes, t the "
        "time, w a weight, and _ is ignored), or header names with the nodes first",
    },
    "header": {**_TRUE_OR_FALSE, "help": "whether the first row names the columns"},
    "delimiter": {"type": _character, "help": r"the character between cells; \t for a tab"},
    "decimal": {"choices": (".", ","), "metavar": "MARK", "help": "the decimal mark: . or ,"},
    "encoding": {"help": "the encoding of the text, such as cp1251"},
    "comments": {"help": "the characters that start a comment line (default: #%%)"},
    "skip": {"type": int, "metavar": "N", "help": "ignore the first N lines"},
    "ignore": {
        "action": "extend",
        "nargs": "*",
        "metavar": "LABEL",
        "help": "drop rows with these labels, as in --ignore -1 NA or --ignore=-1,NA",
    },
    "split": {"metavar": "MARKS", "help": "the characters between several labels in one cell"},
    "sheet": {"metavar": "NAME", "help": "the sheet to read from a workbook"},
    "bipartite": {
        **_TRUE_OR_FALSE,
        "help": "whether the two node columns hold two kinds of node, such as users and items",
    },
    "literal_labels": {
        **_TRUE_OR_FALSE,
        "help": "whether to keep labels such as 1e+05 as they stand, with no warning",
    },
    "relation": {
        "action": "append",
        "metavar": "NAME",
        "help": "keep the links of this relation; repeat the flag to merge several",
    },
    "zero_weights": {
        "choices": ("drop", "keep"),
        "help": "what to do with rows whose weight is 0 or false",
    },
    "negative_weights": {
        "choices": ("drop", "keep"),
        "help": "what to do with rows whose weight or sign is negative",
    },
    "dayfirst": {**_TRUE_OR_FALSE, "help": "whether 01/02/2024 is the first of February"},
    "repeats": {
        "choices": ("drop", "keep"),
        "help": "what to do with rows that repeat a contact, as when both ends log it",
    },
    "gap": {
        "type": float,
        "metavar": "T",
        "help": "the longest time between two rows of one conversation, in the file's unit "
        "(default: the smallest gap between times)",
    },
}
CONTACT_OPTIONS = ("dayfirst", "repeats", "gap")  # those that `read_graph` does not take


def as_flag(option: Option) -> str:
    """An option that a message names, as it is typed in a shell."""
    flag, value = f"--{option.name.replace('_', '-')}", option.value
    if value is None:
        return flag
    if value == []:
        return f"{flag} with no label"
    text = ",".join(value) if isinstance(value, list) else str(value)
    return f"{flag}={shlex.quote(text.lower() if isinstance(value, bool) else text)}"


def parser() -> argparse.ArgumentParser:
    top = _Parser(prog="voterlib", description="The voter model with bursty clocks.")
    top.add_argument("--version", action="version", version=f"voterlib {vl.__version__}")
    commands = top.add_subparsers(required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=summary, description=summary)
        subparser.set_defaults(command=name)
        return subparser

    _add_reproduce_flags(
        command(
            "reproduce",
            "execute the notebooks and write them, their figures and the book to a folder",
        )
    )
    _add_simulate_flags(
        command(
            "simulate",
            "compare consensus times on a network under a law and under exponential clocks",
        )
    )
    _add_replay_flags(
        command(
            "replay", "replay a contact log, and find which feature of its timing delays consensus"
        )
    )
    _add_inspect_flags(
        command(
            "inspect",
            "show how a file is understood, as a network and as contacts; simulate nothing",
        )
    )
    return top


def _add_reproduce_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "names",
        nargs="*",
        metavar="NAME",
        help="a notebook's name, number or a word of its name, such as 06 or fig4 (default: all)",
    )
    add(
        "--profile",
        choices=("quick", "paper"),
        default="paper",
        help="small sizes for a quick look, or the paper's sizes (default: paper)",
    )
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
    add(
        "--jobs",
        type=_whole_number,
        metavar="N",
        help="how many notebooks run at once (default: one for each core, up to 2, or up to 8 "
        "in the quick profile)",
    )
    add(
        "--no-book",
        dest="book",
        action="store_false",
        default=_LIBRARY_DEFAULT,
        help="do not build the book of HTML pages",
    )


def _add_simulate_flags(command: argparse.ArgumentParser) -> None:
    _add_file_flags(command, "a list of links, an adjacency matrix or a graph file", timed=False)
    _add_run_flags(command)
    add = command.add_argument
    add(
        "--law",
        required=True,
        help="the law of the intervals between a clock's events, such as power:3.5, weibull:0.5, "
        "or scipy:fisk,3 for a distribution of scipy.stats with mean 1",
    )
    add(
        "--precision",
        type=_share,
        metavar="SHARE",
        help="run until the 95%% interval of the slowdown reaches no further than this share of "
        "it to either side, such as 0.01 or 1%%",
    )
    add("--max-runs", type=_whole_number, metavar="N", help="the cap on runs for --precision")
    add(
        "--survival",
        type=_path,
        metavar="CSV",
        help="write the share of runs that have no consensus yet, against time, for both laws",
    )
    add(
        "--rule",
        choices=("link", "voter", "invasion"),
        default="link",
        help="link (the default): at a link's event, a random end copies the other; voter: at a "
        "node's event, it copies a random neighbour; invasion: a random neighbour copies it",
    )
    add(
        "--count-flips",
        action="store_true",
        default=_LIBRARY_DEFAULT,
        help="also count changes of opinion",
    )
    add(
        "--engine",
        choices=("auto", "direct", "thinning", "active", "dual"),
        default="auto",
        help="the algorithm; each is exact, and they differ in speed (default: auto)",
    )
    add("--weight", metavar="NAME", help="the column or attribute that scales a link's rate")

    add = command.add_argument_group("variants of the model").add_argument
    add(
        "--ages",
        choices=("equilibrium", "zero"),
        default="equilibrium",
        help="whether at the start the clocks have long been running (equilibrium, the default) "
        "or have all just fired (zero)",
    )
    add(
        "--reset",
        choices=("event", "change"),
        default="event",
        help="whether a node's clock starts afresh at each of its events (the default), or only "
        "when its opinion changes",
    )
    add(
        "--opinions",
        type=_whole_number,
        default=2,
        metavar="N",
        help="the number of opinions (default: 2)",
    )
    add(
        "--zealots",
        default="",
        metavar="LIST",
        help="nodes that never change, with their opinions, as in Ann=1,Bob=0",
    )
    add(
        "--noise",
        type=float,
        default=0,
        metavar="RATE",
        help="the rate at which each node takes a random opinion; needs --times (default: 0)",
    )
    add(
        "--times",
        type=_numbers,
        metavar="LIST",
        help="give averages over the runs at these times, such as 0,10,100, in place of "
        "consensus times",
    )


def _add_replay_flags(command: argparse.ArgumentParser) -> None:
    _add_file_flags(command, "a table of contacts: two nodes and a time")
    _add_run_flags(command)
    add = command.add_argument
    add(
        "--merge",
        action="store_true",
        help="count back-to-back rows of a link as one conversation, and skip the analysis of "
        "the single rows",
    )
    add(
        "--unit",
        default="",
        help="the unit of the file's times: ms, s, min, h or d (default: what the file shows)",
    )
    add(
        "--summary",
        type=_path,
        metavar="CSV",
        help="write the mean consensus times, and the factor due to each feature of the timing",
    )


def _add_inspect_flags(command: argparse.ArgumentParser) -> None:
    _add_file_flags(command, "any file that simulate or replay reads")
    command.add_argument(
        "--merge", action="store_true", help="count back-to-back rows of a link as one conversation"
    )


def _add_file_flags(command: argparse.ArgumentParser, file_help: str, timed: bool = True) -> None:
    command.add_argument("file", type=_path, metavar="FILE", help=file_help)
    add = command.add_argument_group("reading FILE").add_argument
    for name, keywords in READER_OPTIONS.items():
        if timed or name not in CONTACT_OPTIONS:
            add(f"--{name.replace('_', '-')}", default=_LIBRARY_DEFAULT, **keywords)


def _add_run_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "--max-time",
        type=float,
        default=_LIBRARY_DEFAULT,
        metavar="T",
        help="stop a run at this time in the model, and report it as censored",
    )
    add(
        "--runs",
        type=_whole_number,
        default=_LIBRARY_DEFAULT,
        metavar="N",
        help="the number of runs (default: 1000)",
    )
    add("--out", type=_path, metavar="CSV", help="write a table with one row for each run")
    add("--force", action="store_true", help="replace output files that exist")
    add("--seed", type=_whole_number, help="the random seed (default: one is drawn and printed)")
    add(
        "--initial",
        default="0.5",
        help="the opinions at the start: each node's chance of opinion 1 (default: 0.5), a file "
        "of labels and opinions, a list such as 0,1,1, or the word distinct, which gives each "
        "node its own",
    )
    add(
        "--workers",
        type=_whole_number,
        metavar="N",
        help="the number of threads (default: one for each core)",
    )
    add("--store", metavar="DIR", help="keep finished runs here, and reuse them")
    add("--scheduler", default="", metavar="ADDRESS", help="simulate on this Dask scheduler")
