"""The events of the country's units, in time order, and their notifications."""

from flexreg.demo.nation.plans import day
from flexreg.models.messages import TYPE_PREFIX

_JUDGED = """
    CASE WHEN verdict = 'validated' THEN 'grid_node_id grid_validation_status validated_at'
    ELSE 'grid_node_id grid_validation_status' END
"""
_CONTRACT = "controllable_unit_service_provider"
_MEMBERSHIP = "service_providing_group_membership"

# A membership tells only the unit's own operator, where the actions tell all of the group's.
HAPPENINGS = f"""
    CREATE TEMPORARY TABLE happening AS
    SELECT %(event)s + row_number() OVER (ORDER BY at, plan.n, record_id) AS id, happened.*,
        plan.n + %(controllable_unit)s AS unit_id, pool.n + %(service_providing_group)s AS group_id
    FROM plan LEFT JOIN pool USING (provider, zone, pool_number),
    LATERAL (SELECT plan.n + %(party)s AS end_user, 2 * plan.n + %({_CONTRACT})s AS second) ids,
    LATERAL (VALUES
        (plan.created, first_provider, 'controllable_unit', NULL, NULL, ARRAY[operator, end_user]),
        (plan.created + interval '1 minute', first_provider, '{_CONTRACT}', second - 1, NULL,
            ARRAY[operator, end_user]),
        (plan.created + interval '2 minutes', first_provider, 'technical_resource',
            plan.n + %(technical_resource)s, NULL, NULL),
        (plan.created + interval '3 minutes', first_provider, 'controllable_unit', NULL, 'status',
            ARRAY[operator]),
        (CASE WHEN verdict <> 'pending' THEN plan.created + interval '2 days' END, operator,
            'controllable_unit', NULL, {_JUDGED}, ARRAY[first_provider]),
        (switch_made, NULL, '{_CONTRACT}', second - 1, 'valid_time_range',
            ARRAY[first_provider, operator, end_user]),
        (switch_made, provider, '{_CONTRACT}', second, NULL, ARRAY[operator, end_user]),
        (CASE WHEN is_renamed THEN joined - interval '1 hour' END, provider, 'controllable_unit',
            NULL, 'name', ARRAY[operator]),
        (CASE WHEN pool.n IS NOT NULL THEN joined END, provider, '{_MEMBERSHIP}',
            plan.n + %({_MEMBERSHIP})s, NULL, ARRAY[operator])
    ) happened (at, author, resource, record_id, changed, told)
    WHERE at IS NOT NULL
"""

EVENTS = f"""
    INSERT INTO event (id, time, type, source, subject, data, recorded_by)
    SELECT id, at,
        '{TYPE_PREFIX}' || resource || CASE WHEN changed IS NULL THEN '.create' ELSE '.update' END,
        CASE WHEN resource = '{_MEMBERSHIP}' THEN '/service_providing_group/' || group_id
            ELSE '/controllable_unit/' || unit_id END,
        '/' || resource || '/' || record_id,
        CASE WHEN changed IS NOT NULL
            THEN jsonb_build_object('updated_fields', string_to_array(changed, ' ')) END,
        coalesce((%(identities)s::bigint[])[author], 0)
    FROM happening
"""

NOTIFICATIONS = f"""
    SELECT row_number() OVER () AS n, at, NULL::bigint AS author, id AS event_id, party_id,
        at < {day("-35")} AS acknowledged
    FROM happening, unnest(told) party_id
"""
