"""The room on the data folder's disk, and the reserve that the embedded database keeps there."""

import shutil

from django.conf import settings
from django.db import OperationalError
from psycopg.errors import DiskFull

MEGABYTE = 1024 * 1024


def free_bytes() -> int | None:
    """None if there is no data folder, which a server on an external database may do without."""
    try:
        return shutil.disk_usage(settings.FIS_DATA_DIR).free
    except OSError:
        return None


def reserve_bytes() -> int:
    is_embedded = "embedded" in settings.DATABASES["default"]["OPTIONS"]
    return int(settings.FIS_DISK_RESERVE) * MEGABYTE if is_embedded else 0


def shortage() -> str | None:
    """A sentence for the operator, while less than the reserve is free."""
    reserve = reserve_bytes()
    if not reserve or (free := free_bytes()) is None or free >= reserve:
        return None
    return (
        f"The disk of {settings.FIS_DATA_DIR} has {free // MEGABYTE} MB free, and changes are "
        f"refused below FIS_DISK_RESERVE, {settings.FIS_DISK_RESERVE} MB."
    )


def require_room() -> None:
    """Fail as the database would on a full disk, while it still has room to serve reads."""
    if sentence := shortage():
        raise OperationalError(sentence) from DiskFull(sentence)
