"""Starts new ids above all that a lost register can have given since its backup.

Nobody knows how far it came, or how often the backup has been restored before. But no register
keeps up `IDS_A_SECOND` in one table, so a count of the clock at that pace is ahead of them all.
"""

from datetime import UTC, datetime, timedelta
from typing import Any

from django.apps import apps
from django.db.models import BigAutoField

from flexreg.exchange.snapshot.fields import ID_LIMIT
from flexreg.exchange.snapshot.format import Resource
from flexreg.exchange.snapshot.staging import execute
from flexreg.exchange.snapshot.storing import restart_ids
from flexreg.models import ProductType
from flexreg.models.projections import Projected

# At this pace ids have at most 15 digits, which a spreadsheet keeps, for 300 years.
IDS_A_SECOND = 100_000
EPOCH = datetime(2025, 1, 1, tzinfo=UTC)
# JavaScript reads a larger number wrongly.
EXACT_LIMIT = 2**53
# How old a backup is taken to be, if the clock says that it is yet to be made.
ASSUMED_AGE = timedelta(days=365)


def numbered_models() -> list[Any]:
    """A version draws its id from its record's sequence, and derived rows show theirs to nobody."""
    return [
        model
        for model in apps.get_app_config("flexreg").get_models()
        if isinstance(model._meta.pk, BigAutoField)
        and model._meta.pk.column == "id"
        and model._meta.managed
        and not issubclass(model, Projected | ProductType)
    ]


def skip_lost_ids(taken_at: datetime, now: datetime) -> None:
    for resource in map(Resource, numbered_models()):
        numbered = "history_id, id" if resource.has_versions else "id"
        [(highest,)] = execute(f"SELECT max(greatest({numbered})) FROM {resource.full_table}")
        restart_ids(resource, next_id(highest or 0, taken_at, now))


def next_id(highest: int, taken_at: datetime, now: datetime) -> int:
    if now < taken_at:
        now = taken_at + ASSUMED_AGE
    # Ids that came from another system may be ahead of the clock's count.
    wanted = max(_ids_in(now - EPOCH), highest + _ids_in(now - taken_at))
    limit = EXACT_LIMIT if highest < EXACT_LIMIT else ID_LIMIT
    return min(wanted, (highest + limit) // 2) + 1


def _ids_in(time: timedelta) -> int:
    return int(time.total_seconds() * IDS_A_SECOND)
