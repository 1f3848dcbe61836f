"""How long a request waits for a lock, and how a preview gives way to those who wait for it."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from typing import Any
from weakref import WeakKeyDictionary

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, Error, OperationalError, connection, connections
from django.utils.translation import gettext as _
from psycopg.errors import DeadlockDetected, LockNotAvailable, QueryCanceled

from flexreg import shares
from flexreg.actions.locks import Space
from flexreg.refusals import Busy
from flexreg.shares.sizes import LOCK_SECONDS

logger = logging.getLogger(__name__)

LOOK_SECONDS = 0.2
# A statement starts with this if it is content to wait for a preview.
_PATIENT = "/* patient */"
# Ends our own backend if it stands in the way of someone else, however many wait between the two.
_GIVE_WAY = f"""
    WITH RECURSIVE waiting AS MATERIALIZED (
        SELECT pid, query, pg_blocking_pids(pid) AS blockers FROM pg_stat_activity
        WHERE wait_event_type = 'Lock' AND datname = current_database()
    ), behind AS (
        SELECT pid, query FROM waiting WHERE %(pid)s = ANY(blockers)
        UNION SELECT waiting.pid, waiting.query FROM waiting, behind
        WHERE behind.pid = ANY(blockers)
    )
    SELECT pg_terminate_backend(%(pid)s, 5000) WHERE EXISTS (
        SELECT FROM behind
        WHERE NOT starts_with(query, %(own)s) AND NOT starts_with(query, '{_PATIENT}')
        AND pid NOT IN (
            SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND NOT granted
            AND classid IN ({Space.PORTFOLIO}, {Space.RETRY})
        )
    )
"""

_backends: WeakKeyDictionary[Any, int] = WeakKeyDictionary()
_preview: ContextVar["_Preview | None"] = ContextVar("preview", default=None)


class GaveWay(OperationalError):
    """A preview's transaction was ended, since another party's write waited for it."""


class _WaitedTooLong(OperationalError):
    pass


def as_busy(error: BaseException) -> Busy | None:
    """The refusal for an error that says no more than that someone else came first."""
    if isinstance(error, GaveWay):
        sentence = _("This check gave way to someone else's change. Try again in a moment.")
        return shares.busy(shares.Cause.LOCK, sentence)
    if isinstance(error.__cause__, DeadlockDetected):
        return shares.held_up()
    if isinstance(error, _WaitedTooLong) or isinstance(error.__cause__, LockNotAvailable):
        if stay := shares.current_stay():
            stay.note_lock_wait()
        return shares.held_up()
    return None


@contextmanager
def locking_rows(party_id: int | None) -> Iterator[None]:
    """For SELECTs that lock rows. They say whose they are, and a request's wait is bounded.

    `lock_timeout` alone would start afresh for each row, and for each place gained in its line.
    """
    is_request, preview = shares.current_stay() is not None, _preview.get()
    if preview and party_id:
        preview.asked["own"] = _label(party_id)
    # Two long previews would otherwise end each other for ever.
    label = _PATIENT if preview and preview.is_dry() and not is_request else _label(party_id)

    def labelled(execute: Any, sql: str, params: Any, many: bool, context: Any) -> Any:
        if not is_request:
            return execute(f"{label} {sql}", params, many, context)
        limit, usual = "SET LOCAL statement_timeout =", settings.FIS_STATEMENT_TIMEOUT
        bounded = f"{label} {limit} '{LOCK_SECONDS}s'; {sql}; {limit} '{usual}s'"
        try:
            result = execute(bounded, params, many, context)
        except OperationalError as error:
            if isinstance(error.__cause__, QueryCanceled):
                raise _WaitedTooLong from error
            raise
        context["cursor"].nextset()
        return result

    with connection.execute_wrapper(labelled):
        yield


def _label(party_id: int | None) -> str:
    return f"/* party {party_id} */"


class _Preview(threading.Thread):
    def __init__(self, is_dry: Callable[[], bool]) -> None:
        super().__init__(name="preview", daemon=True)
        self.is_dry, self.has_given_way = is_dry, False
        self.ended = threading.Event()
        # It learns its party from the first write. That party's own writes can wait for it.
        self.asked = {"pid": _backend(), "own": _PATIENT}

    def run(self) -> None:
        with closing(connections.create_connection(DEFAULT_DB_ALIAS)) as other:
            while not self.has_given_way and not self.ended.wait(LOOK_SECONDS):
                try:
                    if self.is_dry():
                        self._look(other)
                except Error as error:
                    logger.warning("A preview cannot see who waits for it: %s", error)
                    return

    def _look(self, other: Any) -> None:
        with other.cursor() as cursor:
            cursor.execute(_GIVE_WAY, self.asked)
            self.has_given_way = bool(cursor.rowcount)
        if other.pool:
            other.close()


@contextmanager
def giving_way(is_dry: Callable[[], bool] = lambda: True) -> Iterator[None]:
    """Use inside `together`, round work that will be rolled back whenever `is_dry` says so.

    As soon as another party waits for one of its locks, its connection is ended. Nothing less frees
    the locks at once, whatever the work is doing.
    """
    outer = _preview.get()
    if outer and outer.is_dry():
        yield
        return
    preview = _Preview(is_dry)
    token = _preview.set(preview)
    preview.start()
    try:
        yield
    finally:
        _preview.reset(token)
        preview.ended.set()
        preview.join()
        if preview.has_given_way:
            raise GaveWay


def _backend() -> int:
    """The one that libpq was told of may be a pooler's invention."""
    connection.ensure_connection()
    raw: Any = connection.connection
    if raw not in _backends:
        (_backends[raw],) = raw.execute("SELECT pg_backend_pid()").fetchone()
    return _backends[raw]
