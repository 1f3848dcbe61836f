"""The latest record time, behind which the register's time never falls, whatever the clock says.

Each write adds a row, so no two writers wait for each other. A request learns the latest with the
query that finds its actor, and a write again once it has its locks.
"""

from contextvars import ContextVar
from datetime import datetime, timedelta

from django.apps import apps
from django.db import connection, models
from django.db.models.expressions import RawSQL
from django.utils import timezone

from flexreg import faults
from flexreg.models.prepared import run_prepared

# Servers that share a database differ a little, and that is no fault.
TOLERANCE = timedelta(seconds=2)

_LATEST = "SELECT max(at) FROM record_time"
LATEST = RawSQL(_LATEST, [], models.DateTimeField())

_latest: ContextVar[datetime | None] = ContextVar("latest_record_time", default=None)


class RecordTime(models.Model):
    """A time at which versions began or ended. Only the latest matters."""

    at = models.DateTimeField(db_index=True)

    class Meta:
        db_table = "record_time"
        default_permissions = ()


def present() -> datetime:
    """The clock, or the latest record time if that is later. Policies and rules go by this."""
    now, latest = timezone.now(), _latest.get()
    return latest if latest and latest > now else now


def clock_behind() -> timedelta:
    now, latest = timezone.now(), _latest.get()
    return max(latest - now, timedelta(0)) if latest else timedelta(0)


def learn(latest: datetime | None) -> None:
    """Take in what a query has given for `LATEST`."""
    _latest.set(latest)
    if (behind := clock_behind()) > TOLERANCE:
        faults.note(
            faults.Fault.CLOCK_BEHIND,
            f"The clock is {behind.total_seconds():.0f} s behind the latest record, of "
            f"{latest:%Y-%m-%d %H:%M:%S} UTC. Record time waits there for the clock to catch up.",
        )


def read_latest() -> datetime | None:
    [(latest,)] = run_prepared(_LATEST, [])
    learn(latest)
    return _latest.get()


def forget_earlier() -> None:
    RecordTime.objects.filter(at__lt=LATEST).delete()


def recall() -> None:
    """Find the latest time in history that was loaded, or written by the released version."""
    ours = apps.get_app_config("flexreg").get_models()
    ends = " UNION ALL ".join(
        f"SELECT max(coalesce(replaced_at, recorded_at)) FROM {model._meta.db_table}"
        for model in ours
        if model._meta.db_table.endswith("_history")
    )
    connection.cursor().execute(f"""
        INSERT INTO record_time (at) SELECT max(at) FROM ({ends}) ends (at)
        WHERE NOT EXISTS (SELECT FROM record_time) HAVING max(at) IS NOT NULL
    """)
