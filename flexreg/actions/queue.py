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
_due: dict[str, str] = {}


def defer(
    task: str, *, lock: str | None = None, wait: timedelta | None = None, **arguments: Any
) -> None:
    """It is queued if this transaction commits. Tasks with one `lock` run singly, in order."""
    later: dict[str, Any] = {"schedule_at": timezone.now() + wait} if wait else {}
    app.configure_task(task, allow_unknown=False, lock=lock, **later).defer(**arguments)


def defer_in_turn(task: str, lock: str, **arguments: Any) -> None:
    """The same, but each `lock` has one task in a round, and the rounds go in order.

    A round is a priority, counted downwards. A lock with nothing queued joins the present round.
    """
    with connection.cursor() as cursor:
        cursor.execute(
            """SELECT coalesce(min(priority) FILTER (WHERE lock = %s) - 1, max(priority), 0)
            FROM procrastinate_jobs WHERE task_name = %s AND status IN ('todo', 'doing')""",
            [lock, task],
        )
        (priority,) = cursor.fetchone()
    app.configure_task(task, allow_unknown=False, lock=lock, priority=priority).defer(**arguments)


def wake(task: str, due: str) -> None:
    """Have the workers queue `task(id=…)` for each id that the SELECT `due` gives at `%(now)s`.

    This is for work that follows a cursor. It costs a write nothing, and no wake-up can be lost.
    The task runs singly for each id, and must end by making the id not due, or it runs again.
    """
    _due[task] = due


def lock_of(task: str, id: int) -> str:
    """While any task with this lock waits or runs, `task` is not woken for the id."""
    return f"{task} {id}"


def unqueued_sql() -> str:
    """Gives the task, id and lock of what is due, and is neither waiting nor running."""
    each = [f"SELECT '{task}', id FROM ({due}) due" for task, due in _due.items()]
    return f"""
        SELECT task, id, task || ' ' || id
        FROM ({" UNION ALL ".join(each) or "SELECT '', 0 WHERE false"}) due (task, id)
        WHERE NOT EXISTS (
            SELECT FROM procrastinate_jobs
            WHERE lock = task || ' ' || due.id AND status IN ('todo', 'doing')
        )
    """


def has_worker() -> bool:
    with connection.cursor() as cursor:
        cursor.execute(LIVE_WORKERS)
        return bool(cursor.rowcount)
