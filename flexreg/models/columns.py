"""Kinds of column and constraint that many tables share.

A table is named after its API resource and a column after its API field. The models use the
short names of the trade, so `Contract.unit` is stored as `controllable_unit_id`.
"""

from collections.abc import Iterable
from typing import Any
from uuid import uuid4

from django.core.validators import RegexValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

UUID4 = r"^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$"


def new_uuid() -> str:
    return str(uuid4())


def uuid_format() -> list[RegexValidator]:
    return [RegexValidator(UUID4, _("Must be a version 4 UUID in lower case."))]


def reference(model: Any, column: str, **options: Any) -> Any:
    """A foreign key with no reverse accessor, which would lead round the policies."""
    return models.ForeignKey(model, models.PROTECT, db_column=column, related_name="+", **options)


def party_reference(column: str, *types: str, **options: Any) -> Any:
    """A foreign key to a party of one of the given types."""
    allowed = {"type__in": [str(kind) for kind in types]}
    return reference("flexreg.Party", column, limit_choices_to=allowed, **options)


def one_of(field: str, values: Iterable[str]) -> models.CheckConstraint:
    allowed = [str(value) for value in values]
    return models.CheckConstraint(
        condition=Q(**{f"{field}__in": allowed}), name=f"%(class)s_{field}"
    )


def check(name: str, condition: Q, rule: str | None = None) -> models.CheckConstraint:
    return models.CheckConstraint(
        condition=condition, name=f"%(class)s_{name}", violation_error_code=rule
    )


def unique(*fields: str, rule: str | None = None) -> models.UniqueConstraint:
    return models.UniqueConstraint(
        fields=fields, name=f"%(class)s_one_{fields[-1]}", violation_error_code=rule
    )
