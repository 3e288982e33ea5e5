"""How many workers there should be."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pats_exact.errors import InputError, require_count

_MAX_WORKERS = 1024


def available_cores(root: Path = Path("/")) -> int:
    """The cores that this process may run on, or fewer if a container's quota allows no more."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *(math.ceil(quota) for quota in _quotas(root) if quota > 0)])


def _quotas(root: Path) -> Iterator[float]:
    """The cores granted to each Linux control group that we are in, of either version."""
    mount, folders = root / "sys/fs/cgroup", set()
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = Path(name.lstrip("/"))
                folders |= {mount / controllers / each for each in (group, *group.parents)}
    for folder in folders | {mount, mount / "cpu"}:
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError, ZeroDivisionError):  # "max" is no number
                quota, period = " ".join((folder / name).read_text() for name in names).split()
                yield int(quota) / int(period)


def worker_count(value: int | None) -> int:
    """The number of workers asked for, or else the cores available."""
    if value is None:
        return available_cores()
    require_count("the number of workers", value, least=1)
    if value > _MAX_WORKERS:
        raise InputError(f"the number of workers can be at most {_MAX_WORKERS}")
    return int(value)
