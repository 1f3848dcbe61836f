"""When the last good backup was made, and whether the night's is due."""

from datetime import datetime, time, timedelta
from math import inf
from pathlib import Path

from django.conf import settings
from django.db.models import Max
from django.utils import timezone

from flexreg.days import OSLO, day_of
from flexreg.models import BackupFolder

# An hour that Oslo has once in every night.
NIGHT = time(1)
PAUSE = timedelta(hours=1)
# Servers' clocks differ a little. A time further ahead tells nothing of a backup's age.
TOLERANCE = timedelta(minutes=5)


def note(folder: Path, taken_at: datetime) -> None:
    BackupFolder.objects.update_or_create(path=str(folder), defaults={"taken_at": taken_at})


def has_held_backups(folder: Path) -> bool:
    return BackupFolder.objects.filter(path=str(folder), taken_at__isnull=False).exists()


def seconds() -> float | None:
    """Infinite while a backup is expected and there is none, so that an alert on the age fires."""
    now = timezone.now()
    past = BackupFolder.objects.filter(taken_at__lte=now + TOLERANCE)
    if taken_at := past.aggregate(last=Max("taken_at"))["last"]:
        return float(max((now - taken_at).total_seconds(), 0))
    return inf if settings.FIS_BACKUP_DIR or BackupFolder.objects.exists() else None


def claim_the_night(folder: Path) -> bool:
    """Whether the folder lacks last night's backup, and it falls to the caller to try."""
    now = timezone.now()
    night = datetime.combine(day_of(now), NIGHT, OSLO)
    if night > now:
        night -= timedelta(days=1)
    BackupFolder.objects.get_or_create(path=str(folder))
    return bool(
        BackupFolder.objects.filter(path=str(folder))
        .exclude(taken_at__range=(night, now + TOLERANCE))
        .exclude(tried_at__range=(now - PAUSE, now + TOLERANCE))
        .update(tried_at=now)
    )
