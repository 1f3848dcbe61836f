"""Finds out in bounded time whether the database answers, without a connection from the pool."""

import threading
import time
from contextlib import closing
from typing import Any

from django.db import connection

from fis.database.connection import Connection
from flexreg import disk, faults
from flexreg.faults import Fault

PATIENCE_SECONDS = 3


class _Check(threading.Thread):
    """In a thread, since nothing else bounds a name lookup or a restart of the embedded server."""

    def __init__(self, parameters: dict[str, Any]) -> None:
        super().__init__(name="database pulse", daemon=True)
        self.parameters: dict[str, Any] = parameters | {"autocommit": True}
        self.deadline = time.monotonic() + PATIENCE_SECONDS
        self.trouble: tuple[Fault, str] | None = (
            Fault.DATABASE_FROZEN,
            f"PostgreSQL has not answered a new connection within {PATIENCE_SECONDS} s.",
        )

    def run(self) -> None:
        try:
            with closing(Connection.connect(**self.parameters)) as fresh:
                fresh.expect_answers_within(PATIENCE_SECONDS)
                fresh.execute("SELECT 1")
        except Exception as error:
            self.trouble = faults.find(error) or (Fault.DATABASE_AWAY, str(error))
        else:
            self.trouble = None


_latest: _Check | None = None
_starting = threading.Lock()


def fault() -> Fault | None:
    """Callers at the same time share one check, so a flood of them costs one connection."""
    global _latest
    with _starting:
        if _latest is None or not _latest.is_alive():
            _latest = _Check(connection.get_connection_params())
            _latest.start()
        check = _latest
    check.join(max(check.deadline - time.monotonic(), 0))
    trouble = check.trouble
    if trouble and (shortage := disk.shortage()):
        # It then looks frozen, while it tries again and again to start.
        trouble = Fault.DISK_FULL, shortage
    if trouble:
        faults.note(*trouble)
    return trouble[0] if trouble else None
