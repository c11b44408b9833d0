"""Refusing work that cannot fit in memory, before any of it is taken."""

import math
from contextlib import suppress
from pathlib import Path

SMALL = 2**26  # bytes; a smaller need is not worth asking the system about


def available() -> float:
    """The bytes that this process can still take, within the limits of a container or batch job."""
    import psutil

    process = psutil.Process()
    used = process.memory_info()
    room = [psutil.virtual_memory().available, _group_limit() - used.rss]
    if hasattr(process, "rlimit") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) >= 0:
        room.append(limit - used.vms)
    return max(min(room), 0)


def _group_limit(root: Path = Path("/")) -> float:
    """The least memory limit of this process's Linux control group and those above it."""
    limits = [math.inf]
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controller, group = line.split(":", 2)
            name = "memory.limit_in_bytes" if controller else "memory.max"  # version 1, or 2
            for folder in (Path(f".{group}"), *Path(f".{group}").parents):
                with suppress(OSError, ValueError):  # no such file, or the word "max"
                    path = root / "sys/fs/cgroup" / controller / folder / name
                    limits.append(int(path.read_text()))
    return min(limits)


def require(need: float, what: str, remedy: str, *, copies: int = 1, beside: float = 0) -> int:
    """How many of `copies` fit, with `beside` bytes set aside. Raise MemoryError if none does."""
    if need * copies + beside < SMALL:
        return copies
    if (room := max(available() - beside, 0)) < need:
        sizes = f"about {need / 1e9:,.1f} GB of memory, and {room / 1e9:,.1f} GB is free"
        raise MemoryError(f"{what} would take {sizes}: {remedy}")
    return min(copies, int(room // need))
