"""What a group's members add up to, so that asking about a large group joins nothing."""

from flexreg import standing
from flexreg.models import LiveMember, MemberBalance, PointBalanceParty, PointOperator, UsableMember
from flexreg.models.per_unit import MEMBER_CONTRACTS, at_point
from flexreg.projections.projection import Projection

_STAYS = at_point("accounting_point_end_user")

# The rollup's last row, which names no operator, gets the time that the others leave.
_CONNECTIONS = f"""
    SELECT coalesce(system_operator_id, 0) AS operator_id, CASE
        WHEN system_operator_id IS NOT NULL THEN range_agg(tstzrange(valid_from, valid_to))
        ELSE '{{(,)}}' - coalesce(range_agg(tstzrange(valid_from, valid_to)), '{{}}')
    END AS periods
    FROM {at_point(f"({PointOperator.SQL})")} connection GROUP BY ROLLUP (system_operator_id)
"""

LIVE_MEMBERS = Projection(
    LiveMember,
    f"""
    SELECT group_id, operator_id, live.periods * connection.periods AS periods,
        coalesce(live.for_sale, '{{}}') * connection.periods AS for_sale
    FROM (
        SELECT pool.id AS group_id, range_agg({standing.during(standing.LIVE)}) AS periods,
            range_agg({standing.during(standing.FOR_SALE)})
                FILTER (WHERE {standing.ever(standing.FOR_SALE)}) AS for_sale
        FROM {MEMBER_CONTRACTS} LEFT JOIN {_STAYS} stay ON true
        WHERE {standing.ever(standing.LIVE)}
        GROUP BY pool.id
    ) live
    JOIN ({_CONNECTIONS}) connection ON live.periods && connection.periods
    """,
)

USABLE_MEMBERS = Projection(
    UsableMember,
    f"""
    WITH suspension AS (SELECT controllable_unit_id AS unit_id FROM controllable_unit_suspension)
    SELECT pool.id AS group_id, unit.regulation_direction, unit.maximum_available_capacity,
        range_agg({standing.during(standing.USABLE)}) AS periods
    FROM {MEMBER_CONTRACTS}, {_STAYS} stay
    WHERE {standing.ever(standing.USABLE)}
    GROUP BY pool.id
    """,
)

MEMBER_BALANCES = Projection(
    MemberBalance,
    f"""
    SELECT pool.id AS group_id, balance_responsible_party_id AS party_id, range_agg(
        {standing.during(standing.LIVE)} * tstzrange(balance.valid_from, balance.valid_to)
    ) AS periods
    FROM {MEMBER_CONTRACTS}, {at_point(f"({PointBalanceParty.SQL})")} balance
    WHERE {standing.ever(standing.LIVE)}
    GROUP BY 1, 2
    """,
)
