"""Sums over the units that a party may read."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import Q, QuerySet, Sum
from django.utils import timezone

from flexreg.access import READ, Actor, Role, visible
from flexreg.access.policy import policies_for
from flexreg.days import day_of
from flexreg.models import (
    Contract,
    ControllableUnit,
    Direction,
    Group,
    Membership,
    PointZone,
    Status,
)
from flexreg.models.periods import holding

_UP = "CASE WHEN regulation_direction <> 'down' THEN maximum_available_capacity ELSE 0 END"
_DOWN = "CASE WHEN regulation_direction <> 'up' THEN maximum_available_capacity ELSE 0 END"
_POWER = ("id", "regulation_direction", "maximum_available_capacity")


@dataclass(frozen=True)
class Share:
    """The units of a portfolio that are alike in zone, status and grid validation."""

    zone: str | None
    status: str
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


def capacity(direction: Direction) -> Sum:
    delivers = Q(regulation_direction__in=[direction, Direction.BOTH])
    return Sum("maximum_available_capacity", filter=delivers, default=Decimal(0))


def _select(sql: str, **tables: QuerySet[Any, Any]) -> list[Any]:
    """Run a query over named querysets, which is how two policies' rows are joined."""
    try:
        parts = {name: rows.query.sql_with_params() for name, rows in tables.items()}
    except EmptyResultSet:
        return []
    named = ", ".join(f"{name} AS NOT MATERIALIZED ({part[0]})" for name, part in parts.items())
    with connection.cursor() as cursor:
        cursor.execute(f"WITH {named} {sql}", [each for part in parts.values() for each in part[1]])
        rows: list[Any] = cursor.fetchall()
    return rows


def portfolio(actor: Actor) -> list[Share]:
    """The units that a provider holds today."""
    assert actor.role is Role.SP
    now = timezone.now()
    units = visible(actor, ControllableUnit)
    rows = _select(
        f"""
        SELECT zone.bidding_zone, status, grid_validation_status, count(*), sum({_UP}), sum({_DOWN})
        FROM unit JOIN contract ON contract.unit_id = unit.id LEFT JOIN zone USING (point_id)
        GROUP BY 1, 2, 3
        """,
        unit=units.values(*_POWER, "point_id", "status", "grid_validation_status"),
        contract=visible(actor, Contract).filter(holding(now)).values("unit_id"),
        zone=PointZone.objects.filter(holding(now)).values("point_id", "bidding_zone"),
    )
    return [Share(*row) for row in rows]


def capacity_over_time(actor: Actor, group: Group) -> list[Level]:
    """Of the group's active members, each at its present capacity, on the days it is held."""
    period = ("unit_id", "valid_from", "valid_to")
    members = visible(actor, Membership).filter(group=group).values(*period)
    held = visible(actor, Contract).filter(provider_id=group.provider_id, valid_from__isnull=False)
    rows = _select(
        f"""
        SELECT bound, sum(sum(sign * {_UP})) OVER running, sum(sum(sign * {_DOWN})) OVER running
        FROM member
        JOIN unit ON unit.id = member.unit_id
        JOIN contract USING (unit_id)
        CROSS JOIN LATERAL (
            SELECT tstzrange(member.valid_from, member.valid_to)
                * tstzrange(contract.valid_from, contract.valid_to) AS days
        ) counted
        CROSS JOIN LATERAL (VALUES (lower(days), 1), (upper(days), -1)) step (bound, sign)
        WHERE bound IS NOT NULL
        GROUP BY bound WINDOW running AS (ORDER BY bound) ORDER BY bound
        """,
        member=members,
        unit=visible(actor, ControllableUnit).filter(status=Status.ACTIVE).values(*_POWER),
        # Those whom a group is shared with read no contracts, and count by membership alone.
        contract=held.values(*period) if policies_for(actor, READ, Contract) else members,
    )
    return [Level(day_of(bound), up, down) for bound, up, down in rows]
