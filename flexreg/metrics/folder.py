"""The folder where the processes that share a machine and a data folder keep their counts."""

import fcntl
import os
import shutil
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from django.conf import settings

LEAST_FREE_BYTES = 1024 * 1024


@cache
def join() -> Path:
    """Hold the folder for as long as this process lives. If nobody held it, it starts empty."""
    machines = settings.FIS_DATA_DIR / "metrics"
    machines.mkdir(mode=0o700, parents=True, exist_ok=True)
    with _locked(machines, fcntl.LOCK_EX):
        for folder in machines.iterdir():
            with suppress(OSError), _locked(folder, fcntl.LOCK_EX | fcntl.LOCK_NB):
                shutil.rmtree(folder)
        # Files are named by process id, which two containers on one volume may have in common.
        ours: Path = machines / socket.gethostname()
        ours.mkdir(exist_ok=True)
        fcntl.flock(os.open(ours, os.O_RDONLY), fcntl.LOCK_SH)
    _count_in(ours)
    return ours


def _count_in(folder: Path) -> None:
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = str(folder)
    from prometheus_client import values

    # It chooses between files and memory when first imported, which may have been already.
    values.ValueClass = values.get_value_class()


def has_room() -> bool:
    """The files are mapped into memory, so growing one on a full disk would kill the process."""
    return shutil.disk_usage(join()).free >= LEAST_FREE_BYTES


@contextmanager
def _locked(folder: Path, how: int) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, how)
        yield
    finally:
        os.close(descriptor)
