"""The kinds of advisory lock that the register takes, so that no two share a key."""

from enum import IntEnum

from django.db import connection


class Space(IntEnum):
    INBOX = 1
    IMPORT = 2
    GRID = 3
    PORTFOLIO = 4
    RETRY = 5


def hold(space: Space, key: int = 0, *, shared: bool = False) -> None:
    """Wait for a lock, and keep it until the transaction ends."""
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    connection.cursor().execute(f"SELECT {function}(%s, %s::int)", [space, key % 2**31])
