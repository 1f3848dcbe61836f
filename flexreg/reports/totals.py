"""Sums over units, by the conditions in `flexreg.standing`."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import Count, Q, QuerySet, Sum
from django.utils import timezone

from flexreg import standing
from flexreg.access import READ, Actor, Role, visible
from flexreg.access.policy import policies_for
from flexreg.days import day_of, end_of_day, midnight
from flexreg.models import (
    Contract,
    ControllableUnit,
    Direction,
    Group,
    Membership,
    PointZone,
    Record,
    UnitSuspension,
    UsableMember,
)
from flexreg.models.periods import holding

_POWER = {"up": standing.power(Direction.UP), "down": standing.power(Direction.DOWN)}
_PERIOD = ("unit_id", "valid_from", "valid_to")
_MEMBERS = "member JOIN unit ON unit.id = member.unit_id JOIN contract USING (unit_id)"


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
    now = timezone.now()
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


def capacity_over_time(actor: Actor, group: Group) -> list[Level]:
    """What the group's members offer, each at its present capacity."""
    members = visible(actor, Membership).filter(group=group).values(*_PERIOD)
    held = visible(actor, Contract).filter(provider_id=group.provider_id)
    rows = _select(
        f"""
        SELECT bound, sum(sum(sign * up)) OVER running, sum(sum(sign * down)) OVER running
        FROM {_MEMBERS}
        CROSS JOIN LATERAL (
            SELECT tstzrange(member.valid_from, member.valid_to)
                * {standing.during(standing.OFFERED)} AS days
        ) counted
        CROSS JOIN LATERAL (VALUES (lower(days), 1), (upper(days), -1)) step (bound, sign)
        WHERE {standing.ever(standing.OFFERED)} AND bound IS NOT NULL
        GROUP BY bound WINDOW running AS (ORDER BY bound) ORDER BY bound
        """,
        member=members,
        unit=visible(actor, ControllableUnit).values("id", "status", **_POWER),
        # Those whom a group is shared with read no contracts, and count by membership alone.
        contract=held.values(*_PERIOD) if policies_for(actor, READ, Contract) else members,
    )
    return [Level(day_of(bound), up, down) for bound, up, down in rows]


def usable_in(group: Group, day: date) -> Usable:
    """Of all the group's members, whoever asks. The caller decides who may know."""
    start = midnight(day)
    if day >= day_of(timezone.now()):
        kept = UsableMember.objects.filter(group_id=group.id, periods__hold=start)
        sums = {"up": capacity(Direction.UP), "down": capacity(Direction.DOWN)}
        return Usable(**kept.aggregate(units=Count("*"), **sums))
    is_usable = standing.at("%s", standing.USABLE)
    [row] = _select(
        f"""
        SELECT count(*), coalesce(sum(up), 0), coalesce(sum(down), 0)
        FROM {_MEMBERS} WHERE {is_usable}
        """,
        *[start] * is_usable.count("%s"),
        member=Membership.objects.filter(holding(start), group=group).values("unit_id"),
        unit=as_on(ControllableUnit, day).annotate(**_POWER),
        contract=Contract.objects.filter(provider_id=group.provider_id).values(*_PERIOD),
        suspension=as_on(UnitSuspension, day).values("unit_id"),
    )
    return Usable(*row)


def as_on(model: type[Record], day: date) -> QuerySet[Any]:
    """Today's records, or for a past day the versions that were current as it ended."""
    if day >= day_of(timezone.now()):
        return model._default_manager.all()
    end = end_of_day(day)
    versions: QuerySet[Any] = model.history.filter(recorded_at__lt=end)
    return versions.filter(Q(replaced_at=None) | Q(replaced_at__gte=end))
