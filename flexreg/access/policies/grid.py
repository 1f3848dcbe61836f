"""Policies on accounting points, grid areas and their timelines."""

from datetime import timedelta

from django.db.models import Model, OuterRef, QuerySet, Subquery

from flexreg.access.actor import MARKET_PARTIES, Actor, Role
from flexreg.access.matrix import READ
from flexreg.access.policy import everything, reads, visible
from flexreg.days import OSLO
from flexreg.models import (
    AccountingPoint,
    GridArea,
    PointArea,
    PointBalanceParty,
    PointEndUser,
    PointOperator,
    PointSupplier,
    PointZone,
)
from flexreg.models.derived import Source
from flexreg.models.periods import holding
from flexreg.models.record_time import present

HORIZON_DAYS = 14

everything("AP-COM001", AccountingPoint, MARKET_PARTIES, READ)
everything("MGA-COM001", GridArea, MARKET_PARTIES, READ)
everything("APMGA-FISO001", PointArea, Role.FISO, READ)
everything("APBZ-FISO001", PointZone, Role.FISO, READ)
everything("APEU-FISO001", PointEndUser, Role.FISO, READ)
everything("APES-FISO001", PointSupplier, Role.FISO, READ)
everything("APBRP-FISO001", PointBalanceParty, Role.FISO, READ)


def connected_points(actor: Actor) -> QuerySet[AccountingPoint]:
    """The visible points that have a system operator now, each with it as `operator_id`."""
    connections = PointOperator.objects.filter(holding(present()), point_id=OuterRef("id"))
    operator = Subquery(connections.values("operator_id"))
    points = visible(actor, AccountingPoint).annotate(operator_id=operator)
    return points.filter(operator_id__isnull=False)


_AS_OPERATOR = f"SELECT * FROM ({PointOperator.SQL}) connection WHERE system_operator_id = %s"
_AS_PROVIDER = """
    SELECT unit.accounting_point_id, contract.valid_from, contract.valid_to
    FROM controllable_unit_service_provider contract
    JOIN controllable_unit unit ON unit.id = contract.controllable_unit_id
    WHERE contract.service_provider_id = %s AND contract.valid_from IS NOT NULL
"""


def _clipped(model: type[Model], periods: str) -> str:
    """One row for each unbroken piece of a timeline's row that lies within the party's periods."""
    timeline = getattr(model, "SQL", f"SELECT * FROM {model._meta.db_table}")
    columns = ", ".join(
        f"timeline.{field.column}"
        for field in model._meta.concrete_fields
        if field.name not in ("valid_from", "valid_to")
    )
    return f"""
        SELECT {columns}, lower(piece) AS valid_from, upper(piece) AS valid_to
        FROM (
            SELECT accounting_point_id, range_agg(tstzrange(valid_from, valid_to)) AS periods
            FROM ({periods}) period GROUP BY accounting_point_id
        ) held
        JOIN ({timeline}) timeline USING (accounting_point_id)
        CROSS JOIN unnest(
            held.periods * multirange(tstzrange(timeline.valid_from, timeline.valid_to))
        ) piece
    """


@reads("APES-SO001", PointSupplier, Role.SO)
def suppliers_in_its_grid(actor: Actor) -> Source:
    """Rows clipped to the times when it is the point's system operator."""
    return Source(_clipped(PointSupplier, _AS_OPERATOR), [actor.party])


@reads("APBRP-SO001", PointBalanceParty, Role.SO)
def balance_in_its_grid(actor: Actor) -> Source:
    """Rows clipped to the times when it is the point's system operator."""
    return Source(_clipped(PointBalanceParty, _AS_OPERATOR), [actor.party])


@reads("APBRP-SP001", PointBalanceParty, Role.SP)
def balance_under_its_contracts(actor: Actor) -> Source:
    """Rows clipped to its contracts on the point's units, and known only 14 days ahead."""
    # Adding days to an Oslo time keeps its wall clock across a daylight-saving change.
    horizon = present().astimezone(OSLO) + timedelta(days=HORIZON_DAYS)
    sql = f"""
        SELECT accounting_point_id, balance_responsible_party_id, energy_direction, valid_from,
            CASE WHEN valid_to <= %s THEN valid_to END AS valid_to
        FROM ({_clipped(PointBalanceParty, _AS_PROVIDER)}) clipped
        WHERE valid_from < %s
    """
    return Source(sql, [horizon, actor.party_id, horizon])
