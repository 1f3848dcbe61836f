"""Notices: what each party should see to, worked out from the register as it stands.

Those about units are kept by `flexreg.projections`, and each other kind is one SELECT. Together
they are a UNION ALL, into whose branches PostgreSQL pushes the filter on the asking party. In the
SQL, `NOW` is the time of the request.
"""

from dataclasses import dataclass
from datetime import timedelta
from functools import cache

from django.db.models import QuerySet

from flexreg.access import READ, Actor, Role, may
from flexreg.access.policy import read_filter
from flexreg.models import Notice, PartyType
from flexreg.models.derived import Source, select_from
from flexreg.models.messages import TYPE_PREFIX
from flexreg.models.record_time import present
from flexreg.projections.notices import UNIT_KINDS, UnitKind

LINGERING = timedelta(days=14)


@dataclass(frozen=True)
class Kind:
    """A notice about each row, called `it`, of the table that the type's first word names."""

    type: str
    description: str
    to: str
    where: str = "true"
    join: str = ""
    data: str = "NULL"

    @property
    def sql(self) -> str:
        table = self.type.partition(".")[0]
        record_id, since = "it.id", "it.recorded_at"
        if self.type == "party.missing":
            table, record_id, since = "party_staging", "NULL::bigint", "NULL::timestamptz"
        return f"""
            SELECT {self.to} AS party_id, '{TYPE_PREFIX}{self.type}'::varchar AS type,
                ('/{table}/' || {record_id})::varchar AS source, ({self.data})::jsonb AS data,
                {record_id} AS record_id, {since} AS since
            FROM {table} it {self.join} WHERE {self.where}
        """


_UNIT = "JOIN controllable_unit unit ON unit.id = it.controllable_unit_id"
_FISO = f"JOIN party fiso ON fiso.type = '{PartyType.FISO}'"
_IMPACTED = "it.impacted_system_operator_id"
_PROCURING = "it.procuring_system_operator_id"
_OWNER_DATA = """
    jsonb_build_object(
        'business_id', staged.org, 'business_id_type', owner.business_id_type,
        'name', owner.name, 'type', owner.type
    )
"""


def _lingering(table: str, to: str) -> Kind:
    since = f"NOW - interval '{LINGERING.total_seconds():.0f} seconds'"
    return Kind(
        f"{table}.lingering",
        "Neither the suspension nor its comments have changed for 14 days.",
        to,
        where=f"""it.recorded_at < {since} AND NOT EXISTS (
            SELECT FROM {table}_comment WHERE {table}_id = it.id AND recorded_at >= {since}
        )""",
    )


def _requested(table: str, to: str) -> Kind:
    description = "The request waits for its operator."
    return Kind(f"{table}.status.requested", description, to, where="it.status = 'requested'")


def _not_qualified(table: str, applications_in_force: str) -> Kind:
    return Kind(
        f"{table}.product_type.not_qualified",
        "A suspended product type is in no application in force.",
        _PROCURING,
        join=f"""CROSS JOIN LATERAL (
            SELECT jsonb_agg(product ORDER BY position) AS ids
            FROM unnest(it.product_type_ids) WITH ORDINALITY listed (product, position)
            WHERE NOT EXISTS (
                SELECT FROM {applications_in_force} AND product = ANY(product_type_ids)
            )
        ) lapsed""",
        where="lapsed.ids IS NOT NULL",
        data="jsonb_build_object('product_type_ids', lapsed.ids)",
    )


_COMPUTED = [
    Kind(
        "controllable_unit_suspension.not_active",
        "The suspended unit is not active.",
        _IMPACTED,
        join=_UNIT,
        where="unit.status <> 'active'",
    ),
    _lingering("controllable_unit_suspension", _IMPACTED),
    _requested("service_provider_product_application", "it.system_operator_id"),
    _not_qualified(
        "service_provider_product_suspension",
        f"""service_provider_product_application
            WHERE service_provider_id = it.service_provider_id
                AND system_operator_id = {_PROCURING} AND qualified_at IS NOT NULL""",
    ),
    _lingering("service_provider_product_suspension", _PROCURING),
    Kind(
        "service_providing_group.balance_responsible_party.multiple",
        "The group's live members have more than one balance responsible party.",
        "it.service_provider_id",
        where="""(
            SELECT min(party_id) < max(party_id) FROM member_balance
            WHERE group_id = it.id AND periods @> NOW
        )""",
    ),
    _requested("service_providing_group_grid_prequalification", _IMPACTED),
    Kind(
        "service_providing_group_grid_suspension.not_grid_prequalified",
        "The operator's prequalification of the suspended group is not in force.",
        _IMPACTED,
        where=f"""NOT EXISTS (
            SELECT FROM service_providing_group_grid_prequalification
            WHERE service_providing_group_id = it.service_providing_group_id
                AND impacted_system_operator_id = {_IMPACTED} AND prequalified_at IS NOT NULL
        )""",
    ),
    _lingering("service_providing_group_grid_suspension", _IMPACTED),
    _requested("service_providing_group_product_application", _PROCURING),
    _not_qualified(
        "service_providing_group_product_suspension",
        f"""service_providing_group_product_application
            WHERE service_providing_group_id = it.service_providing_group_id
                AND procuring_system_operator_id = {_PROCURING}
                AND (status = 'temporary_qualified'
                    OR coalesce(prequalified_at, verified_at) IS NOT NULL)""",
    ),
    _lingering("service_providing_group_product_suspension", _PROCURING),
    Kind(
        "party.missing",
        "A staged GLN is no party's business id.",
        "fiso.id",
        join=f"""{_FISO} JOIN party_staging staged ON staged.id = it.id
            LEFT JOIN entity owner ON owner.business_id = staged.org""",
        where="NOT EXISTS (SELECT FROM party WHERE business_id = it.gln)",
        data=f"""jsonb_strip_nulls(jsonb_build_object(
            'entity', {_OWNER_DATA},
            'party', jsonb_build_object(
                'business_id', it.gln, 'business_id_type', 'gln', 'entity_id', owner.id,
                'name', it.name, 'type', it.type
            )
        ))""",
    ),
    Kind(
        "party.outdated",
        "A party is staged with another name or owner.",
        "fiso.id",
        # One GLN may be staged under several types. The party's own type is the one that counts.
        join=f"""{_FISO} JOIN entity present ON present.id = it.entity_id
            CROSS JOIN LATERAL (
                SELECT * FROM party_staging WHERE gln = it.business_id
                ORDER BY type <> it.type, id LIMIT 1
            ) staged
            LEFT JOIN entity owner ON owner.business_id = staged.org""",
        where="""it.business_id_type = 'gln'
            AND (staged.name, staged.org) <> (it.name, present.business_id)""",
        data=f"""jsonb_strip_nulls(jsonb_build_object(
            'entity', CASE WHEN staged.org <> present.business_id THEN {_OWNER_DATA} END,
            'party', jsonb_build_object(
                'name', nullif(staged.name, it.name), 'entity_id', nullif(owner.id, present.id)
            )
        ))""",
    ),
    Kind(
        "party.residual",
        "A party with a GLN, other than FISO, is not among the staged ones.",
        "fiso.id",
        join=_FISO,
        where="""it.business_id_type = 'gln' AND it.status <> 'terminated'
            AND it.type <> 'flexibility_information_system_operator'
            AND EXISTS (SELECT FROM party_staging)
            AND NOT EXISTS (SELECT FROM party_staging WHERE gln = it.business_id)""",
    ),
]
KINDS: list[Kind | UnitKind] = [*UNIT_KINDS, *_COMPUTED]

# API v0 gains no type, so only the portal and the admin show these.
_UNPUBLISHED = [
    Kind(
        "metering_grid_area.system_operator.missing",
        "The grid area has units, but no system operator today.",
        "fiso.id",
        join=_FISO,
        # In this form, PostgreSQL looks for a unit only in the few areas that have no operator.
        where="""CASE WHEN NOT EXISTS (
            SELECT FROM metering_grid_area_system_operator
            WHERE metering_grid_area_id = it.id AND tstzrange(valid_from, valid_to) @> NOW
        ) THEN (
            SELECT true FROM accounting_point_metering_grid_area
            JOIN controllable_unit USING (accounting_point_id)
            WHERE metering_grid_area_id = it.id AND tstzrange(valid_from, valid_to) @> NOW
            LIMIT 1
        ) END""",
    ),
]
EVERY_KIND = [*KINDS, *_UNPUBLISHED]

_KEPT = (
    "SELECT party_id, type, source, data, record_id, since FROM unit_notice WHERE periods @> NOW"
)


@cache
def _all_kinds(*, with_unpublished: bool) -> str:
    kinds = [*_COMPUTED, *(_UNPUBLISHED if with_unpublished else ())]
    return " UNION ALL ".join([_KEPT, *(kind.sql for kind in kinds)]).replace("NOW", "%s")


def notices(actor: Actor, *, with_unpublished: bool = False) -> QuerySet[Notice]:
    """The notices that the actor may read: those of `KINDS`, or else of `EVERY_KIND`."""
    # They are all for FISO, and others need not pay for planning them.
    sql = _all_kinds(with_unpublished=with_unpublished and actor.role is Role.FISO)
    rows = select_from(Notice, Source(sql, [present()] * sql.count("%s")))
    return rows.filter(read_filter(actor, Notice)) if may(actor, READ, Notice) else rows.none()
