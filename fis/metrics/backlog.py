"""How much work is waiting, and who is there to do it."""

from dataclasses import dataclass
from math import ceil

from django.db import connection
from django.db.models import Count
from django.utils import timezone

from flexreg.actions import queue
from flexreg.jobs.worker import THREADS
from flexreg.models import Job
from flexreg.models.jobs import JobState


@dataclass(frozen=True)
class Queue:
    due: int = 0
    seconds: float = 0
    scheduled: int = 0
    running: int = 0
    failed: int = 0


# A task with no time of its own has been due since it was queued, which only its events tell.
_QUEUES = """
    SELECT queue_name,
        count(*) FILTER (WHERE status = 'todo' AND since <= %(now)s),
        greatest(extract(epoch FROM %(now)s - min(since) FILTER (WHERE status = 'todo')), 0)::float,
        count(*) FILTER (WHERE status = 'todo' AND since > %(now)s),
        count(*) FILTER (WHERE status = 'doing'),
        count(*) FILTER (WHERE status = 'failed')
    FROM procrastinate_jobs task, LATERAL (
        SELECT coalesce(
            scheduled_at,
            least((SELECT min(at) FROM procrastinate_events WHERE job_id = task.id), %(now)s)
        ) AS since
    ) due
    WHERE status IN ('todo', 'doing', 'failed')
    GROUP BY queue_name
"""


def queues() -> dict[str, Queue]:
    with connection.cursor() as cursor:
        cursor.execute(_QUEUES, {"now": timezone.now()})
        found = {name: Queue(*figures) for name, *figures in cursor.fetchall()}
    return dict.fromkeys(THREADS, Queue()) | found


def jobs_by_state() -> dict[str, int]:
    counted = dict(Job.objects.values_list("state").annotate(Count("id")))
    return dict.fromkeys(JobState.values, 0) | counted


def live_workers() -> int:
    """A worker process has a row for each queue."""
    with connection.cursor() as cursor:
        cursor.execute(queue.LIVE_WORKERS)
        return ceil(cursor.rowcount / len(THREADS))
