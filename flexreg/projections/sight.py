"""Who sees a unit: each party's periods and version, and the ways that operators reach it.

A party sees a record as it stood in the last instant of its last period, or as it stands if that
period has not ended. Either way it is the latest version recorded before the period's end, which
depends on the data and not on the clock.
"""

from flexreg.models import PointBalanceParty, PointOperator, Reach, Sight
from flexreg.projections.projection import CONTRACTS, MEMBERSHIPS, Projection, at_point

# Every period on `unit`, as (party_id, period, whether it covers technical resources).
_PERIODS = f"""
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
            SELECT min(valid_from) AS rival FROM {CONTRACTS} contract
            WHERE service_provider_id <> unit.created_by_party_id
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
    FROM {at_point(f"({PointBalanceParty.SQL})")} balance

    -- CU-MO001, CU-TP001: where membership, the group provider's contract and a grant coincide.
    UNION ALL
    SELECT share.party_id,
        tstzrange(member.valid_from, member.valid_to)
            * tstzrange(contract.valid_from, contract.valid_to)
            * tstzrange(share.recorded_at, share.replaced_at),
        true
    FROM {MEMBERSHIPS} member
    JOIN service_providing_group_grant_history share USING (service_providing_group_id)
    JOIN service_providing_group pool ON pool.id = member.service_providing_group_id
    JOIN {CONTRACTS} contract USING (service_provider_id)
    WHERE contract.valid_from IS NOT NULL
"""

# The unit's columns that the table repeats.
COPIED = (
    "name",
    "status",
    "grid_validation_status",
    "regulation_direction",
    "maximum_available_capacity",
    "accounting_point_id",
)

SIGHT = Projection(
    Sight,
    f"""
    SELECT * FROM (
        SELECT party_id,
            coalesce(range_agg(period) FILTER (WHERE whole), '{{}}') AS periods,
            range_agg(period) AS unit_periods
        FROM ({_PERIODS}) every_period
        WHERE NOT isempty(period)
        GROUP BY party_id
    ) held
    CROSS JOIN LATERAL (
        SELECT history_id AS version_id, {", ".join(COPIED)} FROM controllable_unit_history
        WHERE id = unit.id AND recorded_at < coalesce(upper(held.unit_periods), 'infinity')
        ORDER BY recorded_at DESC
        LIMIT 1
    ) seen
    """,
)

REACH = Projection(
    Reach,
    f"""
    -- CU-SO001
    SELECT system_operator_id AS operator_id, 0 AS group_id,
        range_agg(tstzrange(valid_from, valid_to)) AS periods
    FROM {at_point(f"({PointOperator.SQL})")} connection GROUP BY system_operator_id
    -- CU-SO002
    UNION ALL
    SELECT DISTINCT 0, service_providing_group_id, '{{(,)}}'::tstzmultirange
    FROM {MEMBERSHIPS} member
    """,
)
