"""The commands' flags, and the library's advice spelt as flags."""

import argparse
import ast
import re
import shlex
from pathlib import Path
from typing import Any, NoReturn

import voterlib as vl


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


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


READER_OPTIONS: dict[str, dict[str, Any]] = {
    "largest_component": {"action": "store_true", "help": "keep only the largest component"},
    "strong_component": {"action": "store_true", "help": "keep the largest strong component"},
    "directed": {"action": "store_true", "help": "the second node of a link copies the first"},
    "columns": {"help": "a layout such as 'i j t w' (nodes, time, weight; _ ignores), or names"},
    "header": {"type": _truth, "metavar": "true|false", "help": "whether row 1 names the columns"},
    "delimiter": {"type": _character, "help": r"one character; \t for a tab"},
    "decimal": {"choices": (".", ","), "metavar": "MARK", "help": "a point or a comma"},
    "encoding": {"help": "a Python codec, such as cp1251"},
    "comments": {"help": "the characters that start a comment line (default: #%%)"},
    "skip": {"type": int, "metavar": "N", "help": "lines to ignore at the top"},
    "ignore": {
        "action": "extend",
        "nargs": "*",
        "metavar": "LABEL",
        "help": "drop rows with these labels, as in --ignore -1 NA or --ignore=-1,NA",
    },
    "split": {"metavar": "MARKS", "help": "what separates several labels in one cell"},
    "sheet": {"metavar": "NAME", "help": "the sheet of a workbook"},
    "bipartite": {
        "type": _truth,
        "metavar": "true|false",
        "help": "whether the two node columns hold two kinds of node",
    },
    "literal_labels": {
        "type": _truth,
        "metavar": "true|false",
        "help": "whether labels such as 1e+05 are right as they stand",
    },
    "relation": {
        "action": "append",
        "metavar": "NAME",
        "help": "keep the links of this relation; repeat it to merge several",
    },
    "zero_weights": {"choices": ("drop", "keep"), "help": "what becomes of rows of weight 0"},
    "dayfirst": {"type": _truth, "metavar": "true|false", "help": "whether 01/02 is 1 February"},
}


def as_flags(text: str) -> str:
    """Spell advice such as `header=True` as it is typed in a shell."""

    def ignore(match: re.Match[str]) -> str:
        labels = ast.literal_eval(match[1])
        return f"--ignore={shlex.quote(','.join(labels))}" if labels else "--ignore with no label"

    text = re.sub(r"ignore=(\[(?:'[^'\\]*'(?:, )?)*\])", ignore, text)
    valued = [name for name, keywords in READER_OPTIONS.items() if "action" not in keywords]
    names = "|".join([*valued, "relation", "ages", "reset", "opinions"])
    return re.sub(rf"(?<=[ (])({names})=", lambda match: f"--{match[1].replace('_', '-')}=", text)


def parser() -> argparse.ArgumentParser:
    top = _Parser(prog="voterlib", description="The voter model with bursty clocks.")
    top.add_argument("--version", action="version", version=f"voterlib {vl.__version__}")
    commands = top.add_subparsers(required=True)
    for name, define in (
        ("reproduce", _reproduce),
        ("simulate", _simulate),
        ("replay", _replay),
        ("inspect", _inspect),
    ):
        command = commands.add_parser(name, help=define.__doc__, description=define.__doc__)
        command.set_defaults(command=name)
        define(command)
    return top


def _reproduce(command: argparse.ArgumentParser) -> None:
    """execute the notebooks and write them, their figures and HTML pages to a folder"""
    add = command.add_argument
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


def _simulate(command: argparse.ArgumentParser) -> None:
    """compare consensus times on a network under a law and under exponential clocks"""
    _file(command, "a list of links, an adjacency matrix or a graph file", but="dayfirst")
    _runs(command)
    add = command.add_argument
    add("--law", required=True, help="the law of intervals, such as power:3.5 or weibull:0.5")
    add("--precision", type=_share, metavar="SHARE", help="find the slowdown to 0.01, or 1%%")
    add("--max-runs", type=_whole, metavar="N", help="the cap on runs for --precision")
    add("--survival", type=Path, metavar="CSV", help="write both survival curves")
    add("--rule", choices=("link", "voter", "invasion"), default="link", help="default: link")
    add(
        "--count-flips",
        action="store_true",
        default=argparse.SUPPRESS,
        help="also count changes of opinion",
    )
    add("--engine", choices=("auto", "direct", "thinning", "active", "dual"), default="auto")
    add("--weight", metavar="NAME", help="the column or attribute that scales a link's rate")
    add = command.add_argument_group("variants of the model").add_argument
    add("--ages", choices=("equilibrium", "zero"), default="equilibrium", help="at the start")
    add("--reset", choices=("event", "change"), default="event", help="what resets a node's age")
    add("--opinions", type=_whole, default=2, metavar="N", help="how many (default: 2)")
    add("--zealots", default="", metavar="LIST", help="nodes that never change, as in Ann=1,Bob=0")
    add("--noise", type=float, default=0, metavar="RATE", help="of random opinions at each node")
    add(
        "--times", type=_numbers, metavar="LIST", help="give averages at these times, in place of T"
    )


def _replay(command: argparse.ArgumentParser) -> None:
    """replay a contact log, and find which feature of its timing delays consensus"""
    _file(command, "a table of contacts: two nodes and a time")
    _runs(command)
    add = command.add_argument
    add("--merge", action="store_true", help="only count conversations, not every row as well")
    add("--unit", default="", help="of the times, if the file does not tell: s, min, h or d")
    add("--summary", type=Path, metavar="CSV", help="write the means and the factors")


def _inspect(command: argparse.ArgumentParser) -> None:
    """show how a file is understood, as a network and as contacts; simulate nothing"""
    _file(command, "any file that simulate or replay reads")
    command.add_argument("--merge", action="store_true", help="count conversations, not rows")


def _file(command: argparse.ArgumentParser, what: str, but: str = "") -> None:
    command.add_argument("file", type=Path, metavar="FILE", help=what)
    add = command.add_argument_group("reading FILE").add_argument
    for name, keywords in READER_OPTIONS.items():
        if name != but:
            add(f"--{name.replace('_', '-')}", default=argparse.SUPPRESS, **keywords)


def _runs(command: argparse.ArgumentParser) -> None:
    add, unset = command.add_argument, argparse.SUPPRESS
    add("--max-time", type=float, default=unset, metavar="T", help="censor runs at this clock time")
    add("--runs", type=_whole, default=unset, metavar="N", help="default: 1000")
    add("--out", type=Path, metavar="CSV", help="write one row a run")
    add("--force", action="store_true", help="replace output files that exist")
    add("--seed", type=_whole, help="default: drawn, and printed")
    add(
        "--initial",
        default="0.5",
        help="the chance of opinion 1 (0.5); a file of labels and opinions; 0,1,1,...; or distinct",
    )
    add("--workers", type=_whole, metavar="N", help="threads (default: all cores)")
    add("--store", metavar="DIR", help="keep finished runs here, and reuse them")
    add("--scheduler", default="", metavar="ADDRESS", help="simulate on this Dask scheduler")
