"""The kinds of advisory lock that the register takes, so that no two share a key."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from enum import IntEnum

from django.db import Error, connection

from flexreg import shares

# The locks that outlast a transaction, and so tie their holder to its connection.
_lasting: ContextVar[int] = ContextVar("lasting", default=0)


class Space(IntEnum):
    INBOX = 1
    JOB = 2
    GRID = 3
    PORTFOLIO = 4
    RETRY = 5
    KEEPERS = 6
    WEBHOOKS = 7
    COSTLY = 8
    JOBS_OF_PARTY = 9


def hold(space: Space, key: int = 0, *, shared: bool = False) -> None:
    """Wait for a lock, and keep it until the transaction ends."""
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    connection.cursor().execute(f"SELECT {function}(%s, %s::int)", [space, key % 2**31])


@contextmanager
def attempt(space: Space, key: int | str, *, waits: bool = False) -> Iterator[bool]:
    """Take a lock that outlasts transactions, if it is free or else by waiting. Gives if it did."""
    named = "(%s, hashtext(%s))" if isinstance(key, str) else "(%s, %s::int)"
    lock = (space, key if isinstance(key, str) else key % 2**31)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_{'' if waits else 'try_'}advisory_lock{named}", lock)
        is_ours = waits or cursor.fetchone()[0]
    _lasting.set(_lasting.get() + is_ours)
    try:
        yield is_ours
    finally:
        _lasting.set(_lasting.get() - is_ours)
        if is_ours:
            # A broken connection has let go already, and its own error is the one to show.
            with suppress(Error):
                connection.cursor().execute(f"SELECT pg_advisory_unlock{named}", lock)


@contextmanager
def resting() -> Iterator[None]:
    """For a long sleep. Others get the connection and the turn meanwhile, if no lock needs them."""
    if connection.in_atomic_block or _lasting.get():
        yield
    else:
        connection.close()
        with shares.aside():
            yield


def is_held(space: Space, key: int) -> bool:
    """By anyone. Trying to take it would tell too, but might turn its next holder away."""
    with connection.cursor() as cursor:
        cursor.execute(
            """SELECT FROM pg_locks JOIN pg_database ON pg_database.oid = database
            WHERE locktype = 'advisory' AND (classid, objid, objsubid) = (%s, %s, 2)
                AND datname = current_database()""",
            [space, key % 2**31],
        )
        return bool(cursor.rowcount)
