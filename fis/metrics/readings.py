"""The gauges that are read at each scrape, most of them from the database."""

import logging
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from django.db import Error, connection, transaction

from fis.backups import ages
from fis.database import pulse
from fis.metrics import backlog
from flexreg import disk
from flexreg.actions import fingerprint, operator
from flexreg.models import record_time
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


def _backups() -> Iterator[Reading]:
    if (age := ages.seconds()) is not None:
        yield Reading("fis_backup_age_seconds", "The age of the last good backup.", age)


def _webhooks() -> Iterator[Reading]:
    lag = webhooks.lag()
    yield Reading(
        "fis_webhook_lag_seconds", "The age of the oldest notification to deliver.", lag.seconds
    )
    yield Reading("fis_webhook_waiting_notifications", "Notifications to deliver.", lag.waiting)
    yield Reading("fis_webhooks", "Webhooks, by status.", lag.by_status, "status")


def _faults() -> Iterator[Reading]:
    record_time.read_latest()
    behind = record_time.clock_behind().total_seconds()
    yield Reading("fis_clock_behind_seconds", "How far the latest record is ahead.", behind)
    is_known = int(fingerprint.is_known_key())
    yield Reading("fis_secret_key_matches", "1 if this server has the register's key.", is_known)
    can_act = int(operator.acting_operator() is not None)
    yield Reading("fis_operator_can_act", "1 if someone can act as FISO.", can_act)


def _disk() -> Iterator[Reading]:
    if (free := disk.free_bytes()) is not None:
        yield Reading("fis_disk_free_bytes", "Room on the data folder's disk.", free)
    yield Reading("fis_disk_reserve_bytes", "With less, changes are refused.", disk.reserve_bytes())


READERS: list[Callable[[], Iterator[Reading]]] = [_queues, _jobs, _backups, _webhooks, _faults]


def read() -> list[Reading]:
    """What cannot be read is left out, since a zero would say that all is well."""
    is_up = pulse.fault() is None
    readings = [Reading("fis_database_up", "1 if the database answers.", int(is_up)), *_disk()]
    if not is_up:
        return readings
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
