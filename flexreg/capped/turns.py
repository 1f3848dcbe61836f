"""Bounds how many capped children run at once, and how many callers wait for one."""

import fcntl
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TextIO

from django.conf import settings
from django.utils.translation import gettext as _

from flexreg import shares
from flexreg.refusals import Busy

# A process reads one file at a time. Few may wait, since each holds a file and a connection.
MOST_CALLERS = 3
PLACE_SECONDS = 1
TURN_SECONDS = 30

_places, _turn = threading.Semaphore(MOST_CALLERS), threading.Semaphore()


@contextmanager
def of_the_process() -> Iterator[None]:
    with _holding(_places, PLACE_SECONDS), _holding(_turn, TURN_SECONDS):
        yield


@contextmanager
def _holding(semaphore: threading.Semaphore, patience: float) -> Iterator[None]:
    if not semaphore.acquire(timeout=patience):
        raise _busy()
    try:
        yield
    finally:
        semaphore.release()


@contextmanager
def of_the_server() -> Iterator[None]:
    """Among the processes that share the data folder. Without one to write in, each is alone."""
    deadline = time.monotonic() + TURN_SECONDS
    with ExitStack() as held:
        with suppress(OSError):
            lock = held.enter_context((settings.FIS_DATA_DIR / "reading.lock").open("a"))
            while not _try_to_lock(lock):
                if time.monotonic() > deadline:
                    raise _busy()
                time.sleep(0.05)
        yield


def _try_to_lock(file: TextIO) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _busy() -> Busy:
    sentence = _("The register is busy reading other files. Try again in a minute.")
    return shares.busy(shares.Cause.COSTLY, sentence, retry_after=60)
