"""What goes wrong in the register's surroundings, named alike in answers, logs and metrics."""

import errno
import logging
import os
import time
from collections.abc import Iterator
from contextvars import ContextVar
from enum import StrEnum, auto
from typing import Any

import psycopg
from django import db
from django.core.signals import request_started
from django.dispatch import receiver
from django.utils.translation import gettext as _
from psycopg import errors

from flexreg import disk
from flexreg.metrics.kinds import Counter
from flexreg.refusals import Busy

logger = logging.getLogger(__name__)

FAULTS = Counter("fis_faults_total", "Times that a fault was met, by cause.", "cause")
QUIET_SECONDS = 10

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_LOST = (db.OperationalError, db.InterfaceError, psycopg.OperationalError, psycopg.InterfaceError)


class Fault(StrEnum):
    DATABASE_AWAY = auto()
    DATABASE_FROZEN = auto()
    STATEMENT_TIMEOUT = auto()
    WRITE_UNKNOWN = auto()
    DISK_FULL = auto()
    CLOCK_BEHIND = auto()


_logged_at: dict[Fault, float] = {}
_may_write = ContextVar("may_write", default=True)
_has_committed = ContextVar("has_committed", default=False)


def note(fault: Fault, detail: object) -> None:
    """Count a fault and log it. One that lasts is logged only now and then, to spare the disk."""
    FAULTS.add(fault)
    now = time.monotonic()
    if fault not in _logged_at or now - _logged_at[fault] >= QUIET_SECONDS:
        _logged_at[fault] = now
        logger.error("Fault %s: %s", fault, detail)


def count_from_zero() -> None:
    """Prometheus misses a series' first rise, and on a full disk none can be begun."""
    for fault in Fault:
        FAULTS.add(fault, amount=0)


def find(error: BaseException) -> tuple[Fault, str] | None:
    """The fault behind an error, with what is known of it. None for a bug of ours."""
    if any(isinstance(cause, Busy) for cause in _chain(error)):
        return None
    # The earliest says most: tidying up after it often fails too.
    for cause in reversed(list(_chain(error))):
        if isinstance(cause, errors.LockNotAvailable | errors.DeadlockDetected):
            return None
        fault = _fault_of(cause)
        if fault is Fault.DATABASE_AWAY and (shortage := disk.shortage()):
            # PostgreSQL stops when it has no room for its log, and cannot say so.
            return Fault.DISK_FULL, f"{shortage} {cause}"
        if fault:
            return fault, str(cause)
    return None


def noted(error: BaseException) -> Fault | None:
    if found := find(error):
        note(*found)
    return found[0] if found else None


def explain(error: BaseException) -> str | None:
    """Note the fault behind a failed request, and say it to whoever asked."""
    if not (fault := noted(error)):
        return None
    if not is_fate_unknown(error):
        return _sentence(fault)
    note(Fault.WRITE_UNKNOWN, "The database was lost during or after a commit.")
    doubt = _("It is not known whether your change was saved, so check before you send it again.")
    return f"{_sentence(fault)} {doubt}"


def is_fate_unknown(error: BaseException) -> bool:
    is_cut_off = isinstance(error, _LOST) and not any(map(_is_verdict, _chain(error)))
    return is_cut_off and _has_committed.get()


def committing() -> None:
    """From here on, a failure no longer means that nothing was saved."""
    _has_committed.set(_may_write.get())


@receiver(request_started)
def _begin_request(environ: dict[str, Any], **details: Any) -> None:
    _may_write.set(environ.get("REQUEST_METHOD") not in ("GET", "HEAD"))
    _has_committed.set(False)


def _sentence(fault: Fault) -> str:
    match fault:
        case Fault.DISK_FULL:
            return _("The register's disk is full. Try again once its operator has made room.")
        case Fault.STATEMENT_TIMEOUT:
            return _("The request took too long and was stopped. Narrow it down and try again.")
        case Fault.DATABASE_FROZEN:
            return _("The database is not available: it has stopped answering. Try again later.")
    return _("The database is not available. Try again shortly.")


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        # An error that was merely being handled has a part only in the database's own.
        error = error.__cause__ or (error.__context__ if isinstance(error, _LOST) else None)


def _fault_of(error: BaseException) -> Fault | None:
    if _is_for_want_of_room(error):
        return Fault.DISK_FULL
    if isinstance(error, errors.QueryCanceled):
        return Fault.STATEMENT_TIMEOUT
    if isinstance(error, errors.ConnectionTimeout):
        return Fault.DATABASE_FROZEN
    return Fault.DATABASE_AWAY if isinstance(error, _LOST) else None


def _is_for_want_of_room(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno in _NO_ROOM
    # PostgreSQL has no code of its own for a quota or a limit on a file's size.
    if isinstance(error, errors.InternalError_):
        return any(os.strerror(number) in str(error) for number in _NO_ROOM)
    return isinstance(error, errors.DiskFull)


def _is_verdict(error: BaseException) -> bool:
    """Whether the database was there to say no, and so has rolled back."""
    code = error.sqlstate if isinstance(error, psycopg.Error) else None
    return code is not None and not code.startswith(("08", "57P"))
