"""Lets one process at a time prepare the database."""

import contextlib
from collections.abc import Iterator

from django.db import Error, connection

PREPARATION_LOCK = int.from_bytes(b"fis:prep")


@contextlib.contextmanager
def preparing_alone() -> Iterator[None]:
    """Wait for any other process that is migrating or filling the demo. May be nested."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [PREPARATION_LOCK])
    try:
        yield
    finally:
        # A broken connection has let go already, and its own error is the one to show.
        with contextlib.suppress(Error), connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [PREPARATION_LOCK])
