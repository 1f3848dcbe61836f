"""Each table's versions, as SELECTs over the plans.

A SELECT gives `n`, the record's number; `at` and `author`, for when and by which party the version
was recorded; and the columns that are not null.
"""

from typing import Any

from flexreg import models
from flexreg.demo.founding import FIRST_DAY, LONG_AGO
from flexreg.demo.nation.plans import chance, day, pick, uuid

PRODUCT = "ARRAY[8]::bigint[]"

_LOADED = f"{day(str(FIRST_DAY + 3))} AS at, NULL::bigint AS author"
_ALWAYS = f"{day(str(LONG_AGO))} AS valid_from"
_MOVED = day("-25")
_PERSON = pick("%(people)s::text[]", chance("person"))
# With 80 added to the month it is nobody's, and the story's years start at 45.
_NATIONAL_ID = """
    to_char(1 + n / 100000 %% 28, 'FM00') || 81 + n / 2800000 || to_char(n %% 45, 'FM00')
        || to_char(n %% 100000, 'FM00000')
"""
# The GSRN is 7091, the number in 13 digits, and a check digit. The first four weigh 49.
_WEIGHED = " + ".join(f"n / {10**place} %% 10 * {1 if place % 2 else 3}" for place in range(8))
_GSRN = f"'7091' || to_char(n, 'FM0000000000000') || (10 - (49 + {_WEIGHED}) %% 10) %% 10"

_POINT = "n + %(accounting_point)s AS accounting_point_id"
_UNIT = "n + %(controllable_unit)s AS controllable_unit_id"
_GROUP = "pool.n + %(service_providing_group)s AS service_providing_group_id"
_APPROVED = "pool.created + interval '2 days'"

VERSIONS: dict[Any, str] = {
    models.Entity: f"""
        SELECT n, {_LOADED}, {_NATIONAL_ID} AS business_id, 'pid' AS business_id_type,
            {_PERSON} AS name, 'person' AS type
        FROM plan""",
    models.Party: f"""
        SELECT n, {_LOADED}, {uuid("party")} AS business_id, 'uuid' AS business_id_type,
            n + %(entity)s AS entity_id, {_PERSON} AS name, 'flex_end_user' AS role,
            'end_user' AS type, 'active' AS status
        FROM plan""",
    models.AccountingPoint: f"SELECT n, {_LOADED}, {_GSRN} AS business_id FROM plan",
    models.PointArea: f"""
        SELECT n, {_LOADED}, {_POINT}, area AS metering_grid_area_id, {_ALWAYS} FROM plan""",
    models.PointEndUser: f"""
        SELECT n, {_LOADED}, {_POINT}, n + %(party)s AS end_user_id, {_ALWAYS},
            CASE WHEN has_moved THEN {_MOVED} END AS valid_to
        FROM plan""",
    models.PointSupplier: f"""
        SELECT n, {_LOADED}, {_POINT}, supplier AS energy_supplier_id, {_ALWAYS} FROM plan""",
    # Registered, activated, judged by the operator, and perhaps renamed by its new provider.
    models.ControllableUnit: f"""
        SELECT n, at, author, {uuid("unit")} AS business_id, {_POINT},
            name || CASE WHEN step = 4 THEN ' B' ELSE '' END AS name,
            CASE WHEN step = 1 THEN 'new' ELSE 'active' END AS status,
            first_day::date AS start_date, direction AS regulation_direction,
            kilowatts AS maximum_available_capacity, kilowatts AS ramp_rate,
            60 AS minimum_duration, 7200 AS maximum_duration, 900 AS recovery_duration,
            first_provider AS created_by_party_id,
            CASE WHEN is_judged THEN verdict ELSE 'pending' END AS grid_validation_status,
            CASE WHEN is_judged THEN {uuid("node")} END AS grid_node_id,
            CASE WHEN is_judged AND verdict = 'validated' THEN created + interval '2 days' END
                AS validated_at
        FROM plan,
        LATERAL (VALUES
            (1, created, first_provider),
            (2, created + interval '3 minutes', first_provider),
            (3, CASE WHEN verdict <> 'pending' THEN created + interval '2 days' END, operator),
            (4, CASE WHEN is_renamed THEN joined - interval '1 hour' END, provider)
        ) version (step, at, author),
        LATERAL (SELECT step > 2 AND verdict <> 'pending' AS is_judged) judged
        WHERE at IS NOT NULL""",
    models.TechnicalResource: f"""
        SELECT n, created + interval '2 minutes' AS at, first_provider AS author, {_UNIT},
            part AS name, details
        FROM plan""",
    # A switch makes a second contract, and ends the first in the register's own name.
    models.Contract: f"""
        SELECT number AS n, at, author, {_UNIT}, holder AS service_provider_id,
            n + %(party)s AS end_user_id, 'K-' || number AS contract_reference, valid_from, valid_to
        FROM plan, LATERAL (VALUES
            (2 * n - 1, created + interval '1 minute', first_provider, first_provider, first_day,
                NULL),
            (2 * n - 1, switch_made, NULL, first_provider, first_day, switch_day),
            (2 * n, switch_made, provider, provider, switch_day, NULL)
        ) version (number, at, author, holder, valid_from, valid_to)
        WHERE at IS NOT NULL""",
    models.ProviderApplication: f"""
        SELECT min(n) AS n, min(created) AS at, provider AS author,
            provider AS service_provider_id, %(buyer)s AS system_operator_id,
            {PRODUCT} AS product_type_ids, 'qualified' AS status, min(created) AS qualified_at
        FROM pool WHERE NOT EXISTS (
            SELECT FROM service_provider_product_application
            WHERE service_provider_id = provider AND system_operator_id = %(buyer)s
        )
        GROUP BY provider""",
    models.Group: """
        SELECT n, created AS at, provider AS author, provider AS service_provider_id,
            split_part(party.name, ' ', 1) || ' ' || zone || '-' || pool_number + 1 AS name,
            zone AS bidding_zone, 'active' AS status
        FROM pool JOIN party ON party.id = provider""",
    models.Membership: f"""
        SELECT plan.n, joined AS at, provider AS author, plan.{_UNIT}, {_GROUP},
            member_from AS valid_from
        FROM plan JOIN pool USING (provider, zone, pool_number)""",
    models.Prequalification: f"""
        SELECT row_number() OVER (ORDER BY pool.n, operator) AS n, {_APPROVED} AS at,
            operator AS author, {_GROUP}, operator AS impacted_system_operator_id,
            'approved' AS status, {_APPROVED} AS prequalified_at
        FROM pool, unnest(operators) operator""",
    models.GroupApplication: f"""
        SELECT n, {_APPROVED} AS at, provider AS author, {_GROUP},
            %(buyer)s AS procuring_system_operator_id, {PRODUCT} AS product_type_ids,
            'prequalified' AS status, {_APPROVED} AS prequalified_at
        FROM pool""",
}
