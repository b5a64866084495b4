"""These functions report the processor, the usable cores and this process's peak memory."""

import math
import os
import platform
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

COMPILE_ALONE = "TSPPDL_COMPILE_ALONE"
"""This environment variable keeps a process from compiling on other cores too."""


def processor() -> str:
    return _field("/proc/cpuinfo", "model name") or platform.processor() or platform.machine()


def peak_megabytes() -> int | None:
    """Return the peak memory on Linux, else None. `getrusage` would count the parent's too."""
    peak = _field("/proc/self/status", "VmHWM")
    return math.ceil(int(peak.removesuffix("kB")) / 1024) if peak else None


def _field(path: str, name: str) -> str | None:
    with suppress(OSError), Path(path).open(errors="replace") as lines:
        return next((line.split(":")[1].strip() for line in lines if line.startswith(name)), None)
    return None


def usable_cores(root: Path = Path("/")) -> int:
    """Return the least of the CPU affinity and this process's cgroup quotas, but at least 1."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min([allowed or 1, *_quotas(root)]))


def _quotas(root: Path) -> Iterator[int]:
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in memberships):
        if controllers and "cpu" not in controllers.split(","):
            continue
        # Version 2 lists no controllers, and has the quota and its period in one file.
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        own = Path(group.lstrip("/"))
        for level in (own, *own.parents):
            folder = root / "sys/fs/cgroup" / controllers / level
            with suppress(OSError, ValueError):  # no such file, or the quota is "max"
                quota, period = " ".join((folder / name).read_text() for name in names).split()
                if int(quota) > 0:
                    yield int(quota) // int(period)
