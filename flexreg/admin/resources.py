"""Every resource's place in the admin: its subject, list columns, search and inlines."""

from typing import Any

from flexreg import models
from flexreg.admin.base import RecordAdmin
from flexreg.admin.filters import one_of
from flexreg.admin.inlines import inline
from flexreg.admin.logins import EntityAdmin
from flexreg.admin.notices import NoticeAdmin
from flexreg.admin.parties import PartyAdmin
from flexreg.admin.points import PointAdmin
from flexreg.admin.site import OperatorSite
from flexreg.admin.webhooks import WebhookAdmin
from flexreg.models.groups import SHARED_GROUP
from flexreg.models.messages import EVENT_PARENTS

PARTIES = "Parties and people"
UNITS = "Units"
GROUPS = "Groups"
MARKET = "Market"
COMMENTS = "Comments"
GRID = "Grid data"
MESSAGES = "Messages"

UNIT = "unit__name unit__business_id__exact"
POINT = "point__business_id__exact"
AREA = "area__name area__business_id"
PERIOD = "valid_from valid_to"
OF_PROVIDER = "provider__name operator__name"
OF_GROUP = "group__name operator__name"

site = OperatorSite()


def add(
    subject: str,
    model: Any,
    columns: str,
    search: str,
    *inlines: Any,
    base: type[RecordAdmin] = RecordAdmin,
    **options: Any,
) -> None:
    """Filters follow from the model: its choices, its flags and its period."""
    options |= {"subject": subject, "columns": columns.split(), "search_fields": search.split()}
    site.register(model, base, inlines=inlines, **options)


add(
    PARTIES,
    models.Entity,
    "name type business_id",
    "name business_id",
    inline(models.PartyMembership, "entity"),
    base=EntityAdmin,
)
add(
    PARTIES,
    models.Party,
    "name type status business_id entity",
    "name business_id",
    inline(models.PartyMembership, "party"),
    base=PartyAdmin,
)
add(PARTIES, models.PartyMembership, "party entity scopes", "party__name entity__name")
add(PARTIES, models.Client, "client_id name entity party scopes", "name client_id entity__name")
add(PARTIES, models.Identity, "entity party client", "entity__name party__name")
add(PARTIES, models.StagedParty, "name type gln org", "name gln org")

add(
    UNITS,
    models.ControllableUnit,
    "name point status grid_validation_status maximum_available_capacity",
    f"name business_id__exact {POINT}",
    inline(models.TechnicalResource, "unit"),
    inline(models.Contract, "unit"),
    inline(models.UnitSuspension, "unit"),
)
add(UNITS, models.TechnicalResource, "name unit details", f"name {UNIT}")
add(
    UNITS,
    models.Contract,
    f"contract_reference unit provider end_user {PERIOD}",
    f"contract_reference provider__name {UNIT}",
)
add(UNITS, models.UnitSuspension, "unit operator reason", f"operator__name {UNIT}")

add(
    GROUPS,
    models.Group,
    "name provider bidding_zone status",
    "name provider__name",
)
add(GROUPS, models.Membership, f"unit group {PERIOD}", f"group__name {UNIT}")
add(GROUPS, models.Grant, f"{SHARED_GROUP} party", f"{SHARED_GROUP}__name party__name")
add(GROUPS, models.Prequalification, "group operator status prequalified_at", OF_GROUP)
add(GROUPS, models.GridSuspension, "group operator reason", OF_GROUP)

add(MARKET, models.ProductType, "name service products", "name business_id")
add(MARKET, models.Purchase, "operator product_type status", "operator__name product_type__name")
add(MARKET, models.ProviderApplication, "provider operator product_type_ids status", OF_PROVIDER)
add(MARKET, models.ProviderSuspension, "provider operator product_type_ids reason", OF_PROVIDER)
add(MARKET, models.GroupApplication, "group operator product_type_ids status", OF_GROUP)
add(MARKET, models.GroupSuspension, "group operator product_type_ids reason", OF_GROUP)

add(
    GRID,
    models.AccountingPoint,
    "business_id",
    "business_id business_id__exact",
    inline(models.PointArea, "point"),
    inline(models.PointEndUser, "point"),
    inline(models.PointSupplier, "point"),
    base=PointAdmin,
)
add(GRID, models.PointArea, f"point area {PERIOD}", f"{POINT} {AREA}")
add(GRID, models.PointEndUser, f"point end_user {PERIOD}", f"{POINT} end_user__name")
add(GRID, models.PointSupplier, f"point supplier {PERIOD}", f"{POINT} supplier__name")
add(
    GRID,
    models.GridArea,
    "name business_id",
    "name business_id",
    inline(models.AreaOperator, "area"),
    inline(models.AreaZone, "area"),
)
add(GRID, models.AreaOperator, f"area operator {PERIOD}", f"{AREA} operator__name")
add(GRID, models.AreaZone, f"area price_area {PERIOD}", AREA)
add(
    GRID,
    models.BalanceResponsibility,
    f"area supplier balance_party energy_direction {PERIOD}",
    f"{AREA} supplier__name balance_party__name",
)

for thread in models.THREADS.values():
    add(COMMENTS, thread, "case content visibility", "content")

add(
    MESSAGES,
    models.Event,
    "time type source subject",
    "source__exact subject__exact",
    list_filter=[
        one_of("action", ["create", "update", "delete", "lookup"]),
        one_of("resource", [model._meta.db_table for model in EVENT_PARENTS]),
    ],
)
add(MESSAGES, models.Notification, "party event acknowledged", "party__name")
add(MESSAGES, models.Notice, "", "", base=NoticeAdmin)
add(MESSAGES, models.Webhook, "url party status failures", "url party__name", base=WebhookAdmin)
add(
    MESSAGES,
    models.WebhookAttempt,
    "time webhook outcome http_status notifications milliseconds",
    "webhook__url",
)
