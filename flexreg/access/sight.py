"""The time-bound view: each party's periods on a unit, and the versions that they show.

A party sees a record as it stood in the last instant of its last period, or as it stands if that
period has not ended. Either way it is the latest version recorded before the period's end, which
depends on the data and not on the clock. So the `sight` table can hold the answer, and it stays
true until the next write that concerns the unit, whose own transaction refreshes it.
"""

from collections.abc import Collection, Sequence
from datetime import datetime
from functools import cache
from typing import Any

from django.db import connection
from django.db.models import BooleanField, DateTimeField, Exists, Func, Model, OuterRef, Q
from django.utils import timezone

from flexreg import models
from flexreg.access.actor import Actor
from flexreg.models import ControllableUnit, PointBalanceParty, Sight, TechnicalResource
from flexreg.models.derived import Source
from flexreg.models.periods import Span

# Every period on `unit`, as (party_id, period, whether it covers technical resources).
PERIODS = f"""
    -- CU-SP001: its contracts, future ones included.
    SELECT service_provider_id AS party_id, tstzrange(valid_from, valid_to) AS period, true AS whole
    FROM controllable_unit_service_provider
    WHERE controllable_unit_id = unit.id AND valid_from IS NOT NULL

    -- CU-SP005: from creation until a rival's first contract starts, and at least an instant.
    UNION ALL
    SELECT unit.created_by_party_id, tstzrange(created, CASE
        WHEN rival <= created THEN created + interval '1 microsecond' ELSE rival END), false
    FROM
        (SELECT min(recorded_at) AS created FROM controllable_unit_history WHERE id = unit.id) born,
        (
            SELECT min(valid_from) AS rival FROM controllable_unit_service_provider
            WHERE controllable_unit_id = unit.id AND service_provider_id <> unit.created_by_party_id
        ) switch
    WHERE unit.created_by_party_id IS NOT NULL

    -- CU-EU001, CU-ES001, CU-BRP001: its relation to the accounting point.
    UNION ALL
    SELECT end_user_id, tstzrange(valid_from, valid_to), true
    FROM accounting_point_end_user WHERE accounting_point_id = unit.accounting_point_id
    UNION ALL
    SELECT energy_supplier_id, tstzrange(valid_from, valid_to), true
    FROM accounting_point_energy_supplier WHERE accounting_point_id = unit.accounting_point_id
    UNION ALL
    SELECT balance_responsible_party_id, tstzrange(valid_from, valid_to), true
    FROM ({PointBalanceParty.SQL}) balance WHERE accounting_point_id = unit.accounting_point_id

    -- CU-MO001, CU-TP001: where membership, the group provider's contract and a grant coincide.
    UNION ALL
    SELECT share.party_id,
        tstzrange(member.valid_from, member.valid_to)
            * tstzrange(contract.valid_from, contract.valid_to)
            * tstzrange(share.recorded_at, share.replaced_at),
        true
    FROM service_providing_group_membership member
    JOIN service_providing_group_grant_history share USING (service_providing_group_id)
    JOIN service_providing_group pool ON pool.id = member.service_providing_group_id
    JOIN controllable_unit_service_provider contract
        ON contract.controllable_unit_id = unit.id
        AND contract.service_provider_id = pool.service_provider_id
        AND contract.valid_from IS NOT NULL
    WHERE member.controllable_unit_id = unit.id
"""

COLUMNS = "party_id, unit_id, periods, unit_periods, version_id, name, status"

# What the table should hold, computed from the records.
EXPECTED = f"""
    SELECT held.party_id, unit.id AS unit_id, held.periods, held.unit_periods,
        seen.history_id AS version_id, seen.name, seen.status
    FROM controllable_unit unit
    CROSS JOIN LATERAL (
        SELECT party_id,
            coalesce(range_agg(period) FILTER (WHERE whole), '{{}}') AS periods,
            range_agg(period) AS unit_periods
        FROM ({PERIODS}) every_period
        WHERE NOT isempty(period)
        GROUP BY party_id
    ) held
    CROSS JOIN LATERAL (
        SELECT history_id, name, status FROM controllable_unit_history
        WHERE id = unit.id AND recorded_at < coalesce(upper(held.unit_periods), 'infinity')
        ORDER BY recorded_at DESC
        LIMIT 1
    ) seen
"""

_REFRESH = f"""
    WITH expected AS ({EXPECTED} WHERE unit.id = ANY(%(units)s)),
    lost AS (
        DELETE FROM sight
        WHERE unit_id = ANY(%(units)s) AND NOT EXISTS (
            SELECT FROM expected WHERE (party_id, unit_id) = (sight.party_id, sight.unit_id)
        )
    )
    INSERT INTO sight ({COLUMNS}) SELECT {COLUMNS} FROM expected
    ON CONFLICT (party_id, unit_id) DO UPDATE
    SET (periods, unit_periods, version_id, name, status) = (
        excluded.periods, excluded.unit_periods, excluded.version_id, excluded.name, excluded.status
    )
    WHERE (sight.periods, sight.unit_periods, sight.version_id)
        <> (excluded.periods, excluded.unit_periods, excluded.version_id)
"""


def refresh(unit_ids: Collection[int]) -> None:
    """Bring the table up to date for some units, which the caller has locked."""
    if unit_ids:
        with connection.cursor() as cursor:
            cursor.execute(_REFRESH, {"units": list(unit_ids)})


def rebuild() -> None:
    """Fill the table afresh, after records have been loaded."""
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM sight")
        cursor.execute(f"INSERT INTO sight ({COLUMNS}) {EXPECTED}")


def units_affected(rows: Sequence[Model]) -> set[int]:
    """The units on which written rows may have changed what someone sees.

    A unit's own rows are written under its lock. Units reached by a longer way are locked here.
    """

    def ids(field: str, *kinds: type[Model]) -> set[int]:
        return {getattr(row, field) for row in rows if isinstance(row, kinds)}

    reached = Q()
    if groups := ids("content_object_id", models.Grant):
        reached |= Q(id__in=models.Membership.objects.filter(group__in=groups).values("unit"))
    if points := ids("point_id", models.PointArea, models.PointEndUser, models.PointSupplier):
        reached |= Q(point__in=points)
    if areas := ids("area_id", models.BalanceResponsibility):
        reached |= Q(point__in=models.PointArea.objects.filter(area__in=areas).values("point"))

    affected = ids("id", ControllableUnit) | ids("unit_id", models.Contract, models.Membership)
    if reached:
        units = ControllableUnit.objects.filter(reached).order_by("id")
        affected.update(units.select_for_update(no_key=True).values_list("id", flat=True))
    return affected


@cache
def _seen_units_sql() -> str:
    indexed = {"id": "sight.unit_id AS id", "name": "sight.name", "status": "sight.status"}
    columns = ", ".join(
        indexed.get(field.name, f"version.{field.column}")
        for field in ControllableUnit._meta.fields
    )
    return f"""
        SELECT {columns} FROM sight
        LEFT JOIN controllable_unit_history version ON version.history_id = sight.version_id
        WHERE sight.party_id = %s
    """


@cache
def _seen_resources_sql() -> str:
    columns = ", ".join(f"version.{field.column}" for field in TechnicalResource._meta.fields)
    return f"""
        SELECT {columns} FROM sight
        JOIN technical_resource_history version ON version.controllable_unit_id = sight.unit_id
        WHERE sight.party_id = %s AND NOT isempty(sight.periods)
            AND version.recorded_at < coalesce(upper(sight.periods), 'infinity')
            AND coalesce(version.replaced_at, 'infinity')
                >= coalesce(upper(sight.periods), 'infinity')
    """


def seen_units(actor: Actor) -> Source:
    return Source(_seen_units_sql(), [actor.party])


def seen_resources(actor: Actor) -> Source:
    return Source(_seen_resources_sql(), [actor.party])


def seen_until(actor: Actor, unit_id: int) -> datetime | None:
    """When the party's last period on a unit ended, if it has."""
    end = Func("unit_periods", function="upper", output_field=DateTimeField())
    ours = Sight.objects.filter(party_id=actor.party, unit_id=unit_id).annotate(end=end)
    ended: datetime | None = (
        ours.filter(end__lte=timezone.now()).values_list("end", flat=True).first()
    )
    return ended


def _meets(actor: Actor, unit: str, periods: str, sign: str, time: Any) -> Q:
    test = Func(
        periods, time, template="(%(expressions)s)", arg_joiner=sign, output_field=BooleanField()
    )
    return Q(Exists(Sight.objects.filter(test, party_id=actor.party, unit_id=OuterRef(unit))))


def _record_time() -> Span:
    return Span(OuterRef("recorded_at"), OuterRef("replaced_at"))


def unit_versions(actor: Actor) -> Q:
    """Versions of a unit whose record time overlaps one of the party's periods."""
    return _meets(actor, "id", "unit_periods", " && ", _record_time())


def part_versions(actor: Actor) -> Q:
    """Versions of something on a unit whose record time overlaps one of the party's periods."""
    return _meets(actor, "unit_id", "periods", " && ", _record_time())


def during_periods(actor: Actor, instant: str) -> Q:
    """Rows with an instant that lies in one of the party's periods on their unit."""
    return _meets(actor, "unit_id", "periods", " @> ", OuterRef(instant))
