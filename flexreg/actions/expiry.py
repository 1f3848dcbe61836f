"""Clearing what has expired."""

from datetime import timedelta
from typing import Any

from django.contrib.sessions.models import Session
from django.db import connection
from django.db.models import Model
from django.utils import timezone

from flexreg import models
from flexreg.actions import jobs, lookup_limit, retries, throttle
from flexreg.actions.webhooks import deliveries
from flexreg.models import record_time
from flexreg.models.jobs import UNENDED, JobState

AT_ONCE = timedelta(0)
# Each model with a time of its rows, and how long after that they go.
LIVES: list[tuple[type[Model], str, timedelta]] = [
    (Session, "expire_date", AT_ONCE),
    (models.LockedAway, "until", AT_ONCE),
    (models.KeptAnswer, "answered_at", retries.LIFE),
    (models.FailedLookup, "time", lookup_limit.WINDOW),
    (models.LoginThrottle, "last_failure", throttle.PRODUCTION.reset),
    # An assertion is refused as too old long before this.
    (models.UsedAssertion, "used_at", timedelta(days=1)),
    (models.Job, "ended_at", jobs.LIFE),
    (models.WebhookAttempt, "time", deliveries.ATTEMPTS_LIFE),
]
FAILED_TASKS_LIFE = timedelta(days=30)


def clear() -> None:
    now = timezone.now()
    for model, time, life in LIVES:
        expired: dict[str, Any] = {f"{time}__lte": now - life}
        model._default_manager.filter(**expired).delete()
    record_time.forget_earlier()
    uploads = models.Upload.objects.exclude(job__state__in=UNENDED)
    uploads.filter(uploaded_at__lte=now - jobs.LIFE).delete()
    # It may hold national ids, and will never be stored.
    uploads.filter(job__state=JobState.CANCELLED, content__isnull=False).update(content=None)
    connection.cursor().execute(
        """
        DELETE FROM procrastinate_jobs task WHERE status IN ('failed', 'aborted', 'cancelled')
        AND NOT EXISTS (SELECT FROM procrastinate_events WHERE job_id = task.id AND at > %s)
        """,
        [now - FAILED_TASKS_LIFE],
    )
