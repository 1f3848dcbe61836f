"""How the admin names and shows a field's value, in lists, forms and history alike."""

import json
from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.contrib.admin.templatetags.admin_urls import admin_urlname
from django.db.models import Field, ForeignKey, Model
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import capfirst

from flexreg import models
from flexreg.days import day_of, last_day
from flexreg.models.alphabet import sort_key
from flexreg.models.groups import GUARDIAN_COLUMNS
from flexreg.models.parties import TOKEN_COLUMNS
from flexreg.portal.parts.cells import plain
from flexreg.portal.parts.markup import as_typed
from flexreg.vocabulary import LABELS, PRODUCTS

NOTHING = "\N{EN DASH}"
# By attribute name or column. A party's role follows from its type.
UNSHOWN = {"client_secret", "role", "recorded_by", *GUARDIAN_COLUMNS, *TOKEN_COLUMNS}
UNSHOWN |= {"secret", "old_secrets", "slot", "delivery_end"}
OWN_LABELS = {
    "area_id": "Grid area",
    "balance_party_id": "Balance responsible party",
    "edition": "API version",
    "http_status": "HTTP status",
    "id": "No.",
    "gln": "GLN",
    "org": "Organisation number",
    "price_area": "Bidding zone",
}


def shown_fields(model: type[Model]) -> list[Field]:
    """A model's own fields, with what it refers to before its period."""
    fields = [
        field
        for field in model._meta.fields
        if not ({field.attname, field.column} & UNSHOWN or field.generated)
        and field.name not in ("id", "recorded_at")
    ]
    return sorted(fields, key=lambda field: field.name in ("valid_from", "valid_to"))


def label_of(field: Field) -> Any:
    if field.model is models.Identity and field.name == "client":
        return "Client"
    labels = LABELS | OWN_LABELS
    return labels.get(field.attname) or capfirst(field.verbose_name)


def address(model: Any, view: str, *arguments: Any) -> str:
    return reverse(admin_urlname(model._meta, view), args=arguments)  # type: ignore[arg-type]


def link(model: Any, row_id: int, text: Any) -> str:
    return format_html('<a href="{}">{}</a>', address(model, "change", row_id), text)


def name_of(row: Any) -> str:
    """A row's own name, or else its kind and number."""
    if "__str__" in vars(type(row)):
        return str(row)
    return f"{capfirst(row._meta.verbose_name)} {row.id}"


def describe(row: Any) -> str:
    """A row among others that may have the same name."""
    name = name_of(row)
    details = [str(row.get_type_display())] if isinstance(row, models.Party) else []
    if (identifier := getattr(row, "business_id", name)) != name:
        details.append(identifier)
    return f"{name} ({', '.join(details)})" if details else name


def shown(field: Field, row: Any) -> Any:
    """A field of a row or of a version. References come from `with_references`."""
    value = getattr(row, field.attname)
    if value is None:
        return "No end" if field.name == "valid_to" and row.valid_from else NOTHING
    if isinstance(field, ForeignKey):
        target = row._state.fields_cache.get(field.name)
        return link(field.related_model, value, name_of(target)) if target else f"No. {value}"
    if field.choices:
        return dict(field.flatchoices)[value]
    match field.name:
        case "valid_from":
            value = day_of(value)
        case "valid_to":
            value = last_day(value)
        case "product_type_ids":
            value = ", ".join(str(PRODUCTS[product]) for product in value)
        case "scopes":
            value = ", ".join(value)
        case "content":
            value = as_typed(value)
        case "data":
            value = json.dumps(value, ensure_ascii=False)
        case "id" | "created_by" | "last_notification_id":
            value = str(value)
    return plain(value).text


def column(field: Field) -> Callable[[Any], Any]:
    """The field as a list's column or a form's read-only line."""
    ordering = None if isinstance(field, ForeignKey) else sort_key(field, field.name)
    declare = admin.display(description=label_of(field), ordering=ordering)
    return declare(lambda row: shown(field, row))
