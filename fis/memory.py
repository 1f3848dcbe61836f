"""How much memory FIS may use, and living within a limit on address space."""

import ctypes
import os
import resource
import threading
from contextlib import suppress
from pathlib import Path

MEGABYTE = 1024 * 1024
CGROUPS, OUR_CGROUP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_M_ARENA_MAX = -8


def megabytes() -> int:
    """The machine's memory, or the lowest cap that `ulimit -v`, a container or systemd sets."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), _address_space()]
    for file in _cgroup_limits():
        # It says "max" where there is none.
        with suppress(OSError, ValueError):
            limits.append(int(file.read_text()))
    return min(filter(None, limits)) // MEGABYTE


def _address_space() -> int | None:
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if limit == resource.RLIM_INFINITY else limit


def _cgroup_limits() -> list[Path]:
    files = [CGROUPS / "memory/memory.limit_in_bytes"]
    with suppress(OSError):
        ours = Path(OUR_CGROUP.read_text().partition("0::/")[2].strip())
        files += [CGROUPS / group / "memory.max" for group in (ours, *ours.parents)]
    return files


def spare_address_space() -> None:
    """A thread reserves 8 MB of stack and up to 64 MB of heap, which count though unused."""
    if _address_space():
        threading.stack_size(2 * MEGABYTE)
        # Only glibc has this, and only it reserves such heaps.
        with suppress(AttributeError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
