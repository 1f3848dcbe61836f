"""Stores what the policies in `flexreg.access.policies.sight` say of each unit."""

from flexreg.access.policies.sight import WAYS
from flexreg.access.time_bound import PERIODS
from flexreg.models import Reach, Sight
from flexreg.projections.projection import Projection

_EVERY_PERIOD = " UNION ALL ".join(
    f"SELECT *, {periods.covers_parts} FROM ({periods.sql}) declared"
    for periods in dict.fromkeys(PERIODS.values())
)

# The version is the latest one recorded before the last period's end. That depends on the data and
# not on the clock.
SIGHT = Projection(
    Sight,
    f"""
    SELECT * FROM (
        SELECT party_id,
            coalesce(range_agg(period) FILTER (WHERE covers_parts), '{{}}') AS periods,
            range_agg(period) AS unit_periods
        FROM ({_EVERY_PERIOD}) every_period (party_id, period, covers_parts)
        WHERE NOT isempty(period)
        GROUP BY party_id
    ) held
    CROSS JOIN LATERAL (
        SELECT history_id AS version_id, {", ".join(Sight.COPIED)} FROM controllable_unit_history
        WHERE id = unit.id AND recorded_at < coalesce(upper(held.unit_periods), 'infinity')
        ORDER BY recorded_at DESC
        LIMIT 1
    ) seen
    """,
)

REACH = Projection(
    Reach,
    f"SELECT * FROM ({' UNION ALL '.join(WAYS.values())}) way (operator_id, group_id, periods)",
)
