"""The gauges that are read from the database at each scrape, and so are alike on every server."""

import logging
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from django.db import Error, connection, transaction

from fis.metrics import backlog
from flexreg.reports import webhooks

logger = logging.getLogger(__name__)

# Prometheus gives up on a scrape after ten seconds.
STATEMENT_SECONDS = 2


@dataclass(frozen=True)
class Reading:
    name: str
    meaning: str
    # One figure, or one for each value of `label`.
    figures: float | Mapping[str, float]
    label: str = ""


def _queues() -> Iterator[Reading]:
    queues = backlog.queues()
    for name, meaning, field in [
        ("fis_queue_length", "Tasks that are due and have not begun.", "due"),
        ("fis_queue_age_seconds", "How long the oldest of them has been due.", "seconds"),
        ("fis_queue_scheduled_tasks", "Tasks that wait for a later time.", "scheduled"),
        ("fis_queue_running_tasks", "Tasks that are running.", "running"),
        ("fis_queue_failed_tasks", "Tasks that the queue has given up.", "failed"),
    ]:
        figures = {queue: getattr(state, field) for queue, state in queues.items()}
        yield Reading(name, meaning, figures, "queue")


def _jobs() -> Iterator[Reading]:
    yield Reading("fis_jobs", "The long jobs that are kept.", backlog.jobs_by_state(), "state")
    yield Reading("fis_job_workers", "Job workers that are alive.", backlog.live_workers())


def _webhooks() -> Iterator[Reading]:
    lag = webhooks.lag()
    yield Reading(
        "fis_webhook_lag_seconds", "The age of the oldest notification to deliver.", lag.seconds
    )
    yield Reading("fis_webhook_waiting_notifications", "Notifications to deliver.", lag.waiting)
    yield Reading("fis_webhooks", "Webhooks, by status.", lag.by_status, "status")


READERS: list[Callable[[], Iterator[Reading]]] = [_queues, _jobs, _webhooks]


def read() -> list[Reading]:
    """What cannot be read is left out, since a zero would say that all is well."""
    try:
        connection.cursor().execute("SELECT 1")
    except Error:
        return [_database_up(False)]
    readings = [_database_up(True)]
    for reader in READERS:
        try:
            with transaction.atomic():
                connection.cursor().execute(f"SET LOCAL statement_timeout = '{STATEMENT_SECONDS}s'")
                readings += list(reader())
        except Error as error:
            logger.error("Some metrics could not be read: %s", error)
            if connection.connection is None or connection.connection.closed:
                break
    return readings


def _database_up(is_up: bool) -> Reading:
    return Reading("fis_database_up", "1 if the database answers.", int(is_up))
