"""What people call each kind of record, field and value, and where a record's page is."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Model
from django.utils.formats import date_format, number_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from flexreg import models
from flexreg.days import FOREVER, Period, day_of, last_day
from flexreg.models.groups import SHARED_GROUP_ID

KINDS: dict[type[Model], Any] = {
    models.ControllableUnit: _("Unit"),
    models.TechnicalResource: _("Technical resource"),
    models.Contract: _("Contract"),
    models.UnitSuspension: _("Unit suspension"),
    models.Group: _("Group"),
    models.Membership: _("Membership"),
    models.Grant: _("Sharing"),
    models.Purchase: _("Product bought"),
    models.ProviderApplication: _("Company application"),
    models.ProviderSuspension: _("Provider suspension"),
    models.Prequalification: _("Grid prequalification"),
    models.GridSuspension: _("Grid suspension"),
    models.GroupApplication: _("Group application"),
    models.GroupSuspension: _("Product suspension"),
    models.Party: _("Party"),
    models.PartyMembership: _("Party membership"),
    **dict.fromkeys(models.THREADS.values(), _("Comment")),
}

# The records that have a page of their own, at `/<folder>/<id>/`.
FOLDERS: dict[type[Model], str] = {
    models.ControllableUnit: "units",
    models.Contract: "contracts",
    models.Group: "groups",
    models.ProviderApplication: "applications/company",
    models.Prequalification: "applications/grid",
    models.GroupApplication: "applications/group",
    models.UnitSuspension: "suspensions/unit",
    models.ProviderSuspension: "suspensions/provider",
    models.GridSuspension: "suspensions/grid",
    models.GroupSuspension: "suspensions/product",
}

LABELS: dict[str, Any] = {
    "bidding_zone": _("Bidding zone"),
    "business_id": _("Identifier"),
    "business_id_type": _("Kind of identifier"),
    "client_id": _("Client id"),
    "content": _("Comment"),
    "contract_reference": _("Contract reference"),
    "details": _("Details"),
    "end_user_id": _("End user"),
    "entity_id": _("Person or organisation"),
    "grid_node_id": _("Grid node"),
    "grid_validation_notes": _("Operator's notes"),
    "grid_validation_status": _("Grid validation"),
    "group_id": _("Group"),
    SHARED_GROUP_ID: _("Group"),
    "last_notification_id": _("Last notification sent"),
    "maximum_available_capacity": _("Capacity (kW)"),
    "maximum_duration": _("Longest activation (s)"),
    "minimum_duration": _("Shortest activation (s)"),
    "name": _("Name"),
    "notes": _("Operator's notes"),
    "operator_id": _("System operator"),
    "party_id": _("Party"),
    "point_id": _("Accounting point"),
    "prequalified_at": _("Prequalified"),
    "product_type_id": _("Product"),
    "product_type_ids": _("Products"),
    "provider_id": _("Service provider"),
    "public_key": _("Public key"),
    "qualified_at": _("Qualified"),
    "ramp_rate": _("Ramp rate (kW/min)"),
    "reason": _("Reason"),
    "recorded_at": _("Last changed"),
    "recovery_duration": _("Recovery time (s)"),
    "regulation_direction": _("Direction"),
    "scopes": _("Scopes"),
    "start_date": _("In use from"),
    "status": _("Status"),
    "type": _("Kind"),
    "unit_id": _("Unit"),
    "url": _("URL"),
    "valid_from": _("First day"),
    "valid_to": _("Last day"),
    "validated_at": _("Validated"),
    "verified_at": _("Verified"),
    "visibility": _("Who can read it"),
}

HELP: dict[str, Any] = {
    "contract_reference": _("Your own reference to the agreement with the end user."),
    "details": _("Such as make, model and rating."),
    "grid_node_id": _("The node's UUID in the operator's grid model."),
    "maximum_available_capacity": _("The most power that the unit can deliver steadily."),
    "regulation_direction": _("Up means less consumption or more production."),
    "url": _("A public address that starts with https://."),
    "valid_to": _("This day is included. Leave it empty for no end."),
}

PRODUCTS: dict[int, Any] = {
    1: _("Manual congestion"),
    2: _("Automatic congestion"),
    3: _("Automatic voltage"),
    4: _("Manual voltage"),
    5: _("Fast frequency (FFR)"),
    6: _("Frequency containment (FCR)"),
    7: _("Automatic frequency restoration (aFRR)"),
    8: _("Manual frequency restoration (mFRR)"),
    9: _("Frequency restoration, disruption (mFRR-D)"),
}

# A status has a tone, which the stylesheet shows as a colour and a sign.
TONES = {
    value: tone
    for tone, values in {
        "good": "active validated qualified approved conditionally_approved prequalified verified",
        "wait": "pending in_progress requested communication_test prequalification_pending",
        "warn": "incomplete_information temporary_qualified suspended",
        "bad": "validation_failed not_qualified not_approved rejected",
        "quiet": "new inactive terminated",
    }.items()
    for value in values.split()
}


def number(value: int | Decimal) -> str:
    plain = Decimal(f"{value.normalize():f}") if isinstance(value, Decimal) else value
    return number_format(plain, use_l10n=True, force_grouping=True)


def spell_day(day: date) -> str:
    # Translators: a date format of Django's.
    return date_format(day, gettext("j M Y"))


def span_of(period: Period) -> str:
    first = spell_day(day_of(period.start))
    if period.end == FOREVER:
        return gettext("from %(first)s") % {"first": first}
    return gettext("%(first)s to %(last)s") % {
        "first": first,
        "last": spell_day(last_day(period.end)),
    }


def address(model: type[Model], row_id: int) -> str | None:
    return f"/{FOLDERS[model]}/{row_id}/" if model in FOLDERS else None


def address_of(row: Any) -> str:
    return f"/{FOLDERS[type(row)]}/{row.id}/"


def history_of(row: Any) -> str:
    return f"/history/{row._meta.db_table}/{row.id}/"
