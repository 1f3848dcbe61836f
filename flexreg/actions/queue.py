"""Putting a task in the queue. The tasks themselves are in `flexreg/jobs/`."""

from datetime import timedelta
from typing import Any

from django.db import connection
from django.utils import timezone
from procrastinate.contrib.django import app

# Work that keeps a processor busy, and work that mostly waits for someone else's server.
LONG, QUICK = "long", "quick"
HEARTBEAT_SECONDS = 2
# A worker that has been silent for this long is taken to be dead, and its tasks run again.
SILENCE_SECONDS = 8
LIVE_WORKERS = f"""
    SELECT id FROM procrastinate_workers
    WHERE last_heartbeat > now() - interval '{SILENCE_SECONDS} seconds'
"""


def defer(
    task: str, *, lock: str | None = None, wait: timedelta | None = None, **arguments: Any
) -> None:
    """It is queued if this transaction commits. Tasks with one `lock` run singly, in order."""
    later: dict[str, Any] = {"schedule_at": timezone.now() + wait} if wait else {}
    app.configure_task(task, allow_unknown=False, lock=lock, **later).defer(**arguments)


def has_worker() -> bool:
    with connection.cursor() as cursor:
        cursor.execute(LIVE_WORKERS)
        return bool(cursor.rowcount)
