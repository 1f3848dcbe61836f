"""Sums over units, by the conditions in `flexreg.standing`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Sum

from flexreg import standing
from flexreg.access import READ, Actor, Role, may, visible
from flexreg.days import Period, day_of, end_of_day, midnight
from flexreg.models import (
    Contract,
    ControllableUnit,
    Direction,
    Group,
    LiveMember,
    Membership,
    PointZone,
    Record,
    UnitSuspension,
    UsableMember,
)
from flexreg.models.periods import holding
from flexreg.models.record_time import present

_POWER = {"up": standing.power(Direction.UP), "down": standing.power(Direction.DOWN)}
_PERIOD = ("unit_id", "valid_from", "valid_to")
_MEMBERS = "member JOIN unit ON unit.id = member.unit_id"


@dataclass(frozen=True)
class Share:
    """The units of a portfolio that are alike in zone, grid validation and being offered."""

    zone: str | None
    is_offered: bool
    validation: str
    units: int
    up: Decimal
    down: Decimal


@dataclass(frozen=True)
class Level:
    """A group's capacity from a day on."""

    day: date
    up: Decimal
    down: Decimal


@dataclass(frozen=True)
class Usable:
    """A group's usable members on one day."""

    units: int
    up: Decimal
    down: Decimal


def capacity(direction: Direction) -> Sum:
    return Sum(
        "maximum_available_capacity", filter=standing.delivers(direction), default=Decimal(0)
    )


def _select(sql: str, *params: Any, **tables: QuerySet[Any, Any]) -> list[Any]:
    """Run a query over named querysets, which is how two policies' rows are joined."""
    try:
        parts = {name: rows.query.sql_with_params() for name, rows in tables.items()}
    except EmptyResultSet:
        return []
    named = ", ".join(f"{name} AS NOT MATERIALIZED ({part[0]})" for name, part in parts.items())
    of_tables = [each for part in parts.values() for each in part[1]]
    with connection.cursor() as cursor:
        cursor.execute(f"WITH {named} {sql}", [*of_tables, *params])
        rows: list[Any] = cursor.fetchall()
    return rows


def portfolio(actor: Actor) -> list[Share]:
    """The units that a provider holds today."""
    assert actor.role is Role.SP
    now = present()
    units = visible(actor, ControllableUnit)
    rows = _select(
        f"""
        SELECT zone.bidding_zone, {standing.ever(standing.OFFERED)}, grid_validation_status,
            count(*), sum(up), sum(down)
        FROM unit JOIN contract ON contract.unit_id = unit.id LEFT JOIN zone USING (point_id)
        GROUP BY 1, 2, 3
        """,
        unit=units.values("id", "point_id", "status", "grid_validation_status", **_POWER),
        contract=visible(actor, Contract).filter(holding(now)).values(*_PERIOD),
        zone=PointZone.objects.filter(holding(now)).values("point_id", "bidding_zone"),
    )
    return [Share(*row) for row in rows]


def _live_members(actor: Actor) -> QuerySet[LiveMember]:
    """Whoever reads a group's memberships may know when they count, but reads no contract by it."""
    members = LiveMember.objects.filter(group_id__in=visible(actor, Group).values("id"))
    return members if may(actor, READ, Membership) else members.none()


def is_live() -> Q:
    """The memberships that are live now, as a filter on those that the asker sees."""
    now = present()
    live = LiveMember.objects.filter(
        group_id=OuterRef("group_id"), unit_id=OuterRef("unit_id"), periods__hold=now
    )
    return holding(now) & Q(Exists(live))


def sizes_today(actor: Actor, groups: Sequence[Group]) -> Counter[int]:
    """By group id, the number of live members."""
    members = _live_members(actor).filter(
        group_id__in=[group.id for group in groups], periods__hold=present()
    )
    return Counter(dict(members.values_list("group_id").annotate(size=Count("*"))))


def capacity_over_time(actor: Actor, group: Group, days: Period | None = None) -> list[Level]:
    """What the group's live members offer, each at the capacity that the actor sees.

    With `days`, the changes before them come as one level at their start, and the later ones
    as one at their end.
    """
    rows = _select(
        f"""
        SELECT edge, sum(sum(sign * up)) OVER running, sum(sum(sign * down)) OVER running
        FROM {_MEMBERS} CROSS JOIN unnest(member.periods) days
        CROSS JOIN LATERAL (VALUES (lower(days), 1), (upper(days), -1)) step (bound, sign)
        CROSS JOIN LATERAL (SELECT least(greatest(bound, %s), %s)) clamped (edge)
        WHERE {standing.ACTIVE.holds} AND bound IS NOT NULL
        GROUP BY edge WINDOW running AS (ORDER BY edge) ORDER BY edge
        """,
        *((days.start, days.end) if days else (None, None)),
        member=_live_members(actor).filter(group_id=group.id).values("unit_id", "periods"),
        unit=visible(actor, ControllableUnit).values("id", "status", **_POWER),
    )
    return [Level(day_of(bound), up, down) for bound, up, down in rows]


def usable_in(group: Group, day: date) -> Usable:
    """Of all the group's members, whoever asks. The caller decides who may know."""
    start = midnight(day)
    if day >= day_of(present()):
        kept = UsableMember.objects.filter(group_id=group.id, periods__hold=start)
        sums = {"up": capacity(Direction.UP), "down": capacity(Direction.DOWN)}
        return Usable(**kept.aggregate(units=Count("*"), **sums))
    is_fit = standing.at("%s", standing.FIT)
    [row] = _select(
        f"""
        SELECT count(*), coalesce(sum(up), 0), coalesce(sum(down), 0)
        FROM {_MEMBERS} WHERE {is_fit}
        """,
        *[start] * is_fit.count("%s"),
        member=LiveMember.objects.filter(group_id=group.id, for_sale__hold=start).values("unit_id"),
        unit=as_on(ControllableUnit, day).annotate(**_POWER),
        suspension=as_on(UnitSuspension, day).values("unit_id"),
    )
    return Usable(*row)


def as_on(model: type[Record], day: date) -> QuerySet[Any]:
    """Today's records, or for a past day the versions that were current as it ended."""
    if day >= day_of(present()):
        return model._default_manager.all()
    end = end_of_day(day)
    versions: QuerySet[Any] = model.history.filter(recorded_at__lt=end)
    return versions.filter(Q(replaced_at=None) | Q(replaced_at__gte=end))
