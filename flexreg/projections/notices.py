"""The notices about units, contracts and memberships, of which there are too many to search.

Each is kept with the periods in which it applies, so that none waits for a timer.
"""

from dataclasses import dataclass

from flexreg.models import PointOperator, PointZone, UnitNotice
from flexreg.models.messages import TYPE_PREFIX
from flexreg.models.per_unit import CONTRACTS, at_point, on_unit
from flexreg.projections.projection import Projection


@dataclass(frozen=True)
class UnitKind:
    """A notice about each of a unit's rows, `it`, in the table that the type's first word names."""

    type: str
    description: str
    to: str
    where: str
    join: str
    data: str = "NULL"
    during: str = "'(,)'::tstzrange"

    @property
    def sql(self) -> str:
        table = self.type.partition(".")[0]
        rows = "(SELECT unit.*)" if table == "controllable_unit" else on_unit(table)
        return f"""
            SELECT {self.to} AS party_id, '{TYPE_PREFIX}{self.type}' AS type,
                '/{table}/' || it.id AS source, ({self.data})::jsonb AS data,
                it.id AS record_id, it.recorded_at AS since, {self.during} AS period
            FROM {rows} it {self.join} WHERE {self.where}
        """


def _uncovered(covering_rows: str) -> str:
    """Joins `uncovered.parts`: what is left of its period without those of some other rows."""
    return f"""
        CROSS JOIN LATERAL (
            SELECT multirange(tstzrange(it.valid_from, it.valid_to))
                - coalesce(range_agg(tstzrange(cover.valid_from, cover.valid_to)), '{{}}') AS parts
            FROM {covering_rows}
        ) uncovered
    """


_IS_UNCOVERED = "NOT isempty(uncovered.parts)"
_INVALID_TIMELINE = """
    SELECT jsonb_build_object('invalid_timeline', jsonb_agg(
        jsonb_build_object('valid_from', lower(part), 'valid_to', upper(part)) ORDER BY part
    )) FROM unnest(uncovered.parts) part
"""
_CONNECTION = f"CROSS JOIN {at_point(f'({PointOperator.SQL})')} connection"
_CONNECTED = "tstzrange(connection.valid_from, connection.valid_to)"
_GROUP = "JOIN service_providing_group pool ON pool.id = it.service_providing_group_id"

UNIT_KINDS = [
    UnitKind(
        "controllable_unit.grid_node_id.missing",
        "The unit has no grid node.",
        "connection.system_operator_id",
        join=_CONNECTION,
        where="it.grid_node_id IS NULL",
        during=_CONNECTED,
    ),
    UnitKind(
        "controllable_unit.grid_validation_status.pending",
        "An active unit waits for grid validation.",
        "connection.system_operator_id",
        join=_CONNECTION,
        where="it.status = 'active' AND it.grid_validation_status = 'pending'",
        during=_CONNECTED,
    ),
    UnitKind(
        "controllable_unit.grid_validation_status.incomplete_information",
        "The operator needs more information about an active unit.",
        "contract.service_provider_id",
        join=f"JOIN {CONTRACTS} contract ON contract.valid_from IS NOT NULL",
        where="it.status = 'active' AND it.grid_validation_status = 'incomplete_information'",
        during="tstzrange(contract.valid_from, contract.valid_to)",
    ),
    UnitKind(
        "controllable_unit_service_provider.valid_time.outside_contract",
        "The contract's end user does not hold the accounting point throughout.",
        "it.service_provider_id",
        join=_uncovered(f"""{at_point("accounting_point_end_user")} cover
            WHERE cover.end_user_id = it.end_user_id"""),
        where=f"it.valid_from IS NOT NULL AND {_IS_UNCOVERED}",
        data=_INVALID_TIMELINE,
    ),
    UnitKind(
        "service_providing_group_membership.valid_time.outside_contract",
        "The group's provider does not hold the unit throughout the membership.",
        "pool.service_provider_id",
        join=_GROUP
        + _uncovered(f"""{CONTRACTS} cover
            WHERE cover.service_provider_id = pool.service_provider_id
                AND cover.valid_from IS NOT NULL"""),
        where=_IS_UNCOVERED,
        data=_INVALID_TIMELINE,
    ),
    UnitKind(
        "service_providing_group_membership.bidding_zone_mismatch",
        "The unit is not in the group's bidding zone throughout the membership.",
        "pool.service_provider_id",
        join=_GROUP
        + _uncovered(f"""{at_point(f"({PointZone.SQL})")} cover
            WHERE cover.bidding_zone = pool.bidding_zone"""),
        where=_IS_UNCOVERED,
    ),
]

UNIT_NOTICES = Projection(
    UnitNotice,
    f"""
    SELECT party_id, type, source, data, record_id, since, range_agg(period) AS periods
    FROM ({" UNION ALL ".join(kind.sql for kind in UNIT_KINDS)}) every_kind
    GROUP BY party_id, type, source, data, record_id, since
    """,
)
