"""Refusing work that cannot fit in memory, before any of it is taken."""

import math
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

SMALL = 2**26  # bytes; a smaller need is not worth asking the system about


class GroupNames(NamedTuple):
    """What a version of Linux's control groups calls its files, and the lines of memory.stat."""

    limit: str
    usage: str
    cached_files: tuple[str, ...]


VERSION_1 = GroupNames(
    "memory.limit_in_bytes", "memory.usage_in_bytes", ("total_inactive_file", "total_active_file")
)
VERSION_2 = GroupNames("memory.max", "memory.current", ("inactive_file", "active_file"))


class ForeseenError(MemoryError):
    """Work was refused before it began, since it would not fit."""


def available() -> float:
    """The bytes that this process can still take, within the limits of a container or batch job."""
    import psutil

    process = psutil.Process()
    used = process.memory_info()
    room = [psutil.virtual_memory().available, _room_in_control_groups(used.rss)]
    if hasattr(process, "rlimit"):  # not every system has it
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit >= 0:  # "no limit" is negative
            room.append(limit - used.vms)
    return max(min(room), 0)


def _room_in_control_groups(own_use: int, root: Path = Path("/")) -> float:
    """The least room in this process's Linux control group and in those above it."""
    room = math.inf
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controller, group = line.split(":", 2)
            names = VERSION_1 if controller else VERSION_2
            own_folder = Path(group.lstrip("/"))
            for folder in (own_folder, *own_folder.parents):
                path = root / "sys/fs/cgroup" / controller / folder
                room = min(room, _room_in_group(path, names, own_use))
    return room


def _room_in_group(folder: Path, names: GroupNames, own_use: int) -> float:
    """A group's limit, less what all its processes hold. Cached files give way, so do not count."""
    try:
        limit = int((folder / names.limit).read_text())
    except (OSError, ValueError):  # no such file, or the word "max"
        return math.inf
    used = own_use
    with suppress(OSError, ValueError):
        used = int((folder / names.usage).read_text())
        counts = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
        used -= sum(int(counts.get(name, 0)) for name in names.cached_files)
    return limit - used


def require(need: float, what: str, remedy: str, *, copies: int = 1, beside: float = 0) -> int:
    """Raise MemoryError unless `need` bytes are free, once `beside` bytes are set aside.

    Return how many times they fit, up to `copies`. The error says that `what` would take too much,
    and offers the `remedy`.
    """
    if need * copies + beside < SMALL:
        return copies
    room = max(available() - beside, 0)
    if room < need:
        sizes = f"about {need / 1e9:,.1f} GB of memory, and {room / 1e9:,.1f} GB is free"
        raise ForeseenError(f"{what} would take {sizes}: {remedy}")
    return min(copies, int(room // need))
