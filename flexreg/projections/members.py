"""What a group's members add up to, so that asking about a large group joins nothing."""

from flexreg import standing
from flexreg.models import MemberBalance, PointBalanceParty, UsableMember
from flexreg.models.per_unit import CONTRACTS, MEMBERSHIPS, at_point
from flexreg.projections.projection import Projection

_MEMBER = "tstzrange(member.valid_from, member.valid_to)"

USABLE_MEMBERS = Projection(
    UsableMember,
    f"""
    WITH suspension AS (SELECT controllable_unit_id AS unit_id FROM controllable_unit_suspension)
    SELECT pool.id AS group_id, unit.regulation_direction, unit.maximum_available_capacity,
        range_agg({_MEMBER} * {standing.during(standing.USABLE)}) AS periods
    FROM {MEMBERSHIPS} member
    JOIN service_providing_group pool ON pool.id = member.service_providing_group_id
    JOIN {CONTRACTS} contract USING (service_provider_id)
    WHERE {standing.ever(standing.USABLE)}
    GROUP BY pool.id
    """,
)

MEMBER_BALANCES = Projection(
    MemberBalance,
    f"""
    SELECT service_providing_group_id AS group_id, balance_responsible_party_id AS party_id,
        range_agg({_MEMBER} * tstzrange(balance.valid_from, balance.valid_to)) AS periods
    FROM {MEMBERSHIPS} member, {at_point(f"({PointBalanceParty.SQL})")} balance
    GROUP BY 1, 2
    """,
)
