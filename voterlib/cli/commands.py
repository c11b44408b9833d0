"""What each command does with its flags."""

import os
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import voterlib as vl
from voterlib.inputs.options import OptionError

from .arguments import CONTACT_OPTIONS, READER_OPTIONS

# A command is the same command whatever these are, since they change none of its results.
_INCIDENTAL_OPTIONS = ("store", "workers", "scheduler", "force")


def run(command: Callable[..., None], options: dict[str, Any]) -> None:
    """Call a command. If it has a store and no seed, it resumes an attempt that was cut short."""
    if command not in (simulate, replay) or options["seed"] is not None or not options["store"]:
        command(**options)
        return
    from voterlib.results.store import Store, seed_until_finished

    flags = sorted(item for item in options.items() if item[0] not in _INCIDENTAL_OPTIONS)
    store, identity = Store(options["store"]), f"{command.__name__} {flags}"
    with seed_until_finished(store, identity) as (seed, is_resumed):
        if is_resumed:
            print(f"voterlib: resuming an unfinished command, with seed {seed}", file=sys.stderr)
        command(**options | {"seed": seed})


def reproduce(overrides: list[tuple[str, str]], **options: Any) -> None:
    from voterlib.suite import reproduce

    reproduce.reproduce(overrides=dict(overrides), **options)


def simulate(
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
    noise: float,
    zealots: str,
    **options: Any,
) -> None:
    from voterlib.inputs import checks
    from voterlib.inputs.laws import parse_law
    from voterlib.inputs.start import parse_zealots
    from voterlib.running.cluster import connect
    from voterlib.suite import compare

    if max_runs is not None and precision is None:
        raise ValueError("--max-runs is the cap for --precision; for a fixed number, use --runs")
    if times and (survival or precision is not None or {"max_time", "count_flips"} & set(options)):
        raise ValueError("--times excludes --precision, --survival, --max-time and --count-flips")
    if noise and not times:
        raise ValueError("with --noise no consensus lasts: follow the model with --times")
    paths = _writable_outputs([file, initial], force, out=out, survival=survival)
    clock, tables = parse_law(law), {}
    reading = _pop_reader_options(options)
    with connect(scheduler) as executor:
        graph = vl.read_graph(file, **reading)
        print(repr(graph), flush=True)
        options |= {"executor": executor, "seed": checks.seed(options["seed"])}
        options["initial"] = _read_initial(initial, graph.labels, reading)
        options["zealots"] = parse_zealots(zealots, graph.labels)
        # `by_precision` takes neither of these. Plain runs follow it if one is given, or a file.
        run_options = {
            name: options.pop(name) for name in ("runs", "count_flips") if name in options
        }
        if precision is not None:
            compare.by_precision(graph, clock, precision, max_runs=max_runs, **options)
        if times:
            tables = compare.by_times(
                graph, clock, law, times, noise=noise, **options, **run_options
            )
        elif precision is None or paths or run_options:
            tables = compare.by_runs(graph, clock, law, **options, **run_options)
    _write_tables(tables, paths, file, force)


def replay(
    file: Path,
    initial: str,
    merge: bool,
    unit: str,
    out: Path | None,
    summary: Path | None,
    force: bool,
    scheduler: str,
    **options: Any,
) -> None:
    from voterlib.inputs import checks
    from voterlib.running.cluster import connect
    from voterlib.suite import causes, records

    paths = _writable_outputs([file, initial], force, out=out, summary=summary)
    reading, seed = _pop_reader_options(options), checks.seed(options.pop("seed"))
    with connect(scheduler) as executor:
        contacts = records.in_unit(vl.read_contacts(file, **reading), unit)
        print(repr(contacts), flush=True)
        records.require_playable(contacts, "--largest-component")
        options |= {
            "executor": executor,
            "initial": _read_initial(initial, contacts.labels, reading),
        }
        options["engine"] = "forward" if out else "auto"  # --out gives each run's flips and loops
        options.setdefault("max_time", records.replay_limit(contacts))
        found = {}
        for name, record in records.readings(contacts, merge).items():
            print(f"\n{name.capitalize()}: {records.burstiness(record, seed)}", flush=True)
            models = vl.null_models(record, seed=seed, even=True, activity=True, **options)
            found[name] = causes.Causes(models, contacts.unit, records.within_chance(record))
            print(found[name], flush=True)
    print(f"\n{causes.verdict(found)}\nSeed: {seed}")
    tables = {"out": causes.every_run(found), "summary": causes.summary(found)}
    _write_tables(tables, paths, file, force)


def inspect(file: Path, merge: bool, **options: Any) -> None:
    from voterlib.suite import records

    for_graph = _pop_reader_options(options)
    for_contacts = for_graph | {"merge": merge}
    for name in CONTACT_OPTIONS:
        for_graph.pop(name, None)
    refusals: list[ValueError] = []
    for title, read, reading in (
        ("a network, for voterlib simulate", vl.read_graph, for_graph),
        ("contacts, for voterlib replay", vl.read_contacts, for_contacts),
    ):
        try:
            # The description shows the notes, which include the warnings.
            with warnings.catch_warnings(action="ignore", category=vl.ReadingWarning):
                text = records.describe(read(file, **reading))
        except ValueError as error:
            is_repeat = any(earlier.args == error.args for earlier in refusals)
            text = "Not read, for the same reason." if is_repeat else f"Not read. {error}"
            refusals.append(error)
        print(f"As {title}:\n{text}\n")
    if len(refusals) == 2:
        first = refusals[0]  # whose evidence and advice were printed above
        raise ValueError(first.cause if isinstance(first, OptionError) else first)


def _pop_reader_options(options: dict[str, Any]) -> dict[str, Any]:
    """Take the readers' keywords out of the options."""
    reading = {name: options.pop(name) for name in READER_OPTIONS if name in options}
    if reading.pop("strong_component", False):
        reading["largest_component"] = "strong"
    if "ignore" in reading:
        reading["ignore"] = [label for word in reading["ignore"] for label in word.split(",")]
    return reading


def _read_initial(text: str, labels: Sequence[Any], reading: dict[str, Any]) -> float | list[int]:
    from voterlib.readers.opinions import parse_initial

    initial, notes = parse_initial(text, labels, reading)
    for note in notes:
        print(note, flush=True)
    return initial


def _writable_outputs(
    sources: list[Path | str], force: bool, **flags: Path | None
) -> dict[str, Path]:
    """The files asked for. Refuse those that cannot be written, or would replace something."""
    paths = {name: path for name, path in flags.items() if path}
    if len({path.resolve() for path in paths.values()}) < len(paths):
        raise ValueError(f"--{' and --'.join(paths)} name the same file")
    for path in paths.values():
        if path.is_dir():
            raise IsADirectoryError(f"{path} is a folder; name a file")
        if not path.parent.is_dir():
            raise FileNotFoundError(f"cannot write {path}: there is no folder {path.parent}")
        if not path.exists():
            path.touch()  # fails at once if the folder is read-only
            path.resolve().unlink()
        elif any(_is_same_file(path, source) for source in sources):
            raise ValueError(f"{path} is the input file; choose another name")
        elif not force:
            raise FileExistsError(f"{path} exists; choose another name or pass --force")
        else:
            path.open("a").close()  # fails at once if the file is read-only
    return paths


def _write_tables(
    tables: dict[str, Any], paths: dict[str, Path], source: Path, force: bool
) -> None:
    from voterlib.results.csv_files import write_csv

    # Check again, since a file may have appeared during a long simulation.
    for name, path in _writable_outputs([source], force, **paths).items():
        write_csv(tables[name], path)


def _is_same_file(path: Path, source: Path | str) -> bool:
    source = os.path.expanduser(source)
    return os.path.exists(source) and path.samefile(source)
