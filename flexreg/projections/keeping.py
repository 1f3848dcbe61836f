"""Keeping the projections equal to the records, and finding where they are not."""

from collections.abc import Collection, Sequence
from functools import cache
from itertools import islice

from django.db import connection
from django.db.models import Model, Q

from flexreg import models
from flexreg.models import ControllableUnit
from flexreg.models.prepared import run_prepared
from flexreg.projections.members import LIVE_MEMBERS, MEMBER_BALANCES, USABLE_MEMBERS
from flexreg.projections.names import UNIT_NAMES
from flexreg.projections.notices import UNIT_NOTICES
from flexreg.projections.sight import REACH, SIGHT

PROJECTIONS = (
    SIGHT,
    REACH,
    UNIT_NAMES,
    UNIT_NOTICES,
    LIVE_MEMBERS,
    USABLE_MEMBERS,
    MEMBER_BALANCES,
)
BATCH = 2000
# A plan that is made for a few units serves this many.
FEW = 250

_OF_POINTS = (models.PointArea, models.PointEndUser, models.PointSupplier)
_OF_AREAS = (models.AreaOperator, models.AreaZone, models.BalanceResponsibility)
GRID_TIMELINES = (*_OF_POINTS, *_OF_AREAS)


@cache
def _refreshing(test: str) -> str:
    return f"WITH {', '.join(each.refreshing(test) for each in PROJECTIONS)} SELECT"


def refresh(unit_ids: Collection[int]) -> None:
    """Bring every projection up to date for some units, which the caller has locked."""
    remaining = iter(sorted(unit_ids))
    while batch := list(islice(remaining, BATCH)):
        if len(batch) == 1:
            # Planning this takes ten times as long as running it.
            run_prepared(_refreshing("= %(unit)s::bigint"), {"unit": batch[0]})
        elif len(batch) <= FEW:
            run_prepared(_refreshing("= ANY(%(units)s::bigint[])"), {"units": batch})
        else:
            connection.cursor().execute(_refreshing("= ANY(%(units)s)"), {"units": batch})


def drifted() -> dict[str, list[int]]:
    """For each table that is not what it should be, the units on which it differs."""
    found = {}
    with connection.cursor() as cursor:
        for projection in PROJECTIONS:
            cursor.execute(f"{projection.drifted} ORDER BY 1")
            found[projection.table] = [unit_id for (unit_id,) in cursor.fetchall()]
    return {table: unit_ids for table, unit_ids in found.items() if unit_ids}


def _ids(rows: Sequence[Model], field: str, *kinds: type[Model]) -> set[int]:
    return {getattr(row, field) for row in rows if isinstance(row, kinds)}


def in_grid(rows: Sequence[Model]) -> Q:
    """The units at the points, and in the areas, of those rows that belong to a grid timeline."""
    return in_places(_ids(rows, "point_id", *_OF_POINTS), _ids(rows, "area_id", *_OF_AREAS))


def in_places(points: Collection[int], areas: Collection[int]) -> Q:
    """The units at some points, and those that are ever in some areas."""
    reached = Q()
    if points:
        reached |= Q(point__in=points)
    if areas:
        reached |= Q(point__in=models.PointArea.objects.filter(area__in=areas).values("point"))
    return reached


def units_affected(rows: Sequence[Model]) -> set[int]:
    """The units whose projections the written rows may have changed.

    A unit's own rows are written under its lock. Units reached by a longer way are locked here.
    """
    reached = in_grid(rows)
    if groups := _ids(rows, "shared_group_id", models.Grant):
        reached |= Q(id__in=models.Membership.objects.filter(group__in=groups).values("unit"))

    affected = _ids(rows, "id", ControllableUnit)
    affected |= _ids(rows, "unit_id", models.Contract, models.Membership, models.UnitSuspension)
    if reached:
        units = ControllableUnit.objects.filter(reached).order_by("id")
        affected.update(units.select_for_update(no_key=True).values_list("id", flat=True))
    return affected
