"""How many threads this process may keep busy."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

_MEMBERSHIPS = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")


def default_threads() -> int:
    """The least of the CPU affinity, the container's quota and the SLURM job's allocation."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    return min([cores, *_slurm_allocation(), *_cgroup_quotas()])


def _slurm_allocation() -> Iterator[int]:
    # Not every site binds a job to its cores, so the affinity alone may be the whole node.
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        value = os.environ.get(name, "")
        if value.isdecimal() and int(value) > 0:
            yield int(value)


def _cgroup_quotas() -> Iterator[int]:
    """The quota of this process's control group and of each one above it, in whole cores."""
    for line in _read(_MEMBERSHIPS).splitlines():
        _, controllers, name = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        group = Path(name.lstrip("/"))
        for level in (group, *group.parents):
            folder = _CGROUPS / controllers / level
            files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
            words = " ".join(_read(folder / file) for file in files).split()
            # No quota is spelt "max" in version 2 and -1 in version 1.
            if len(words) == 2 and words[0].isdecimal():
                yield max(1, math.ceil(int(words[0]) / int(words[1])))


def _read(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""
