"""The kinds of advisory lock that the register takes, so that no two share a key."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum

from django.db import Error, connection


class Space(IntEnum):
    INBOX = 1
    JOB = 2
    GRID = 3
    PORTFOLIO = 4
    RETRY = 5
    KEEPERS = 6
    WEBHOOKS = 7


def hold(space: Space, key: int = 0, *, shared: bool = False) -> None:
    """Wait for a lock, and keep it until the transaction ends."""
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    connection.cursor().execute(f"SELECT {function}(%s, %s::int)", [space, key % 2**31])


@contextmanager
def attempt(space: Space, key: int) -> Iterator[bool]:
    """Take a lock that outlasts transactions, if it is free. Gives whether it was."""
    lock = [space, key % 2**31]
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s, %s::int)", lock)
        (is_ours,) = cursor.fetchone()
    try:
        yield is_ours
    finally:
        if is_ours:
            # A broken connection has let go already, and its own error is the one to show.
            with suppress(Error):
                connection.cursor().execute("SELECT pg_advisory_unlock(%s, %s::int)", lock)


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
