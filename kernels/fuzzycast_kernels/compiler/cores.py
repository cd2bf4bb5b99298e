"""How many cores the process's surroundings leave it: OpenMP's variable, affinity and quotas."""

import functools
import math
import os
import time
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")
_QUOTA_LIFETIME = 5.0  # seconds for which a quota is believed; a container can be resized


def allowed(most: int) -> int:
    """The tightest of the limits, or `most` if that is lower."""
    limits = (
        most,
        _openmp_limit(),
        _affinity(),
        _recent_quota(time.monotonic() // _QUOTA_LIFETIME),
    )
    return min(limit for limit in limits if limit)


def _openmp_limit() -> int | None:
    """The variable lists a count for each level of nesting. OpenMP passes over a bad one too."""
    outermost = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return int(outermost) if outermost.isdecimal() else None


def _affinity() -> int | None:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None


@functools.lru_cache(maxsize=1)
def _recent_quota(period: float) -> int | None:
    return quota(_PROCESS)


def quota(process: Path) -> int | None:
    """The cores, rounded up, that control groups grant the process with this folder in /proc."""
    try:
        groups = list(_cpu_groups(process))
    except (OSError, ValueError):  # not Linux, or not as we know it
        return None
    return min(filter(None, map(_quota_of, groups)), default=None)


def _cpu_groups(process: Path) -> Iterator[Path]:
    """The folders of the process's groups and of their ancestors, whose quotas bind it too."""
    group_by_kind = {}
    for line in (process / "cgroup").read_text(errors="replace").splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers:
            group_by_kind["cgroup2"] = PurePosixPath(name)
        elif "cpu" in controllers.split(","):
            group_by_kind["cgroup"] = PurePosixPath(name)

    for line in (process / "mountinfo").read_text(errors="replace").splitlines():
        place, _, system = line.partition(" - ")
        kind = system.partition(" ")[0]
        options = system.rpartition(" ")[2].split(",")
        if kind not in group_by_kind or (kind == "cgroup" and "cpu" not in options):
            continue
        root, mount_point = place.split()[3:5]
        yield Path(mount_point)
        group = group_by_kind[kind]
        for ancestor in (group, *group.parents):
            if PurePosixPath(root) in ancestor.parents:  # a container mounts only its own branch
                yield Path(mount_point, ancestor.relative_to(root))


def _quota_of(group: Path) -> int | None:
    """Version 2 keeps the quota and its period in one file, and version 1 in two."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        try:
            granted, period = map(
                int, " ".join((group / name).read_text() for name in names).split()
            )
        except (OSError, ValueError):  # the other version, or "max"
            continue
        if granted > 0 and period > 0:
            return math.ceil(granted / period)
    return None
