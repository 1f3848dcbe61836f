"""What a field accepts, whichever door or file a value comes through."""

import re
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.core.validators import DecimalValidator, RegexValidator
from django.db import models
from django.utils.translation import gettext as _

BIGINT = range(-(2**63), 2**63)
# Far enough from the ends of Python's calendar that any zone can show them.
YEARS = range(1900, 9999)
# PostgreSQL stores no NUL, and half a surrogate pair has no UTF-8.
UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def is_required(field: models.Field) -> bool:
    """A field that is `blank` but not `null` is one that the register can fill in."""
    return field.editable and not (field.null or field.blank or field.has_default())


def problems_with(field: models.Field, value: Any) -> list[str]:
    """Why a field cannot hold a Python value; empty if it can."""
    if value is None:
        return [] if field.null else [_("Cannot be null.")]
    if problem := type_problem(field, value):
        return [problem]
    if isinstance(field, ArrayField):
        if not value:
            return [_("Must list at least one value.")]
        for item in value:
            if problems := problems_with(field.base_field, item):
                return problems
    if field.choices and value not in dict(field.flatchoices):
        allowed = ", ".join(choice for choice, _label in field.flatchoices)
        return [_("Must be one of: %(allowed)s.") % {"allowed": allowed}]
    return [message for check in field.validators for message in _run(check, value)]


def type_problem(field: models.Field, value: Any) -> str | None:
    """Why a value that is not null is of the wrong kind for a field, whatever its limits."""
    if isinstance(field, models.BooleanField):
        return None if isinstance(value, bool) else _("Must be true or false.")
    if isinstance(field, models.IntegerField | models.ForeignKey):
        is_integer = type(value) is int and value in BIGINT
        return None if is_integer else _("Must be a whole number of at most 64 bits.")
    if isinstance(field, models.DecimalField):
        is_number = type(value) is int or (isinstance(value, Decimal) and value.is_finite())
        return None if is_number else _("Must be a number.")
    if isinstance(field, models.DateTimeField):
        is_instant = isinstance(value, datetime) and value.tzinfo and value.year in YEARS
        return None if is_instant else _("Must be a date and time in the years 1900 to 9998.")
    if isinstance(field, models.DateField):
        is_day = type(value) is date and value.year in YEARS
        return None if is_day else _("Must be a date in the years 1900 to 9998, as YYYY-MM-DD.")
    if isinstance(field, ArrayField):
        return None if isinstance(value, list) else _("Must be a list.")
    if isinstance(field, models.CharField | models.TextField):
        if not isinstance(value, str):
            return _("Must be text.")
        if UNSTORABLE.search(value):
            return _("Cannot hold a NUL character or a lone surrogate.")
    return None


def as_stored(field: models.Field, value: Any) -> Any:
    """An accepted value as the database would hand it back."""
    if isinstance(value, datetime):
        return value.astimezone(UTC)
    if isinstance(value, models.TextChoices):
        return value.value
    if value is not None and isinstance(field, models.DecimalField):
        # Adding zero turns -0 into 0.
        return round(Decimal(value), field.decimal_places) + 0
    return value


def _run(validator: Any, value: Any) -> list[str]:
    if isinstance(validator, DecimalValidator):
        return _step_problems(Decimal(value), validator.decimal_places or 0)
    if isinstance(validator, RegexValidator) and value.endswith("\n"):
        # Python's `$` also matches before a final line break.
        return [str(validator.message)]
    try:
        validator(value)
    except ValidationError as error:
        return error.messages
    return []


def _step_problems(number: Decimal, places: int) -> list[str]:
    """Django's own check would refuse 3.5000, which is only 3.5 with zeros after it."""
    _sign, digits, exponent = number.as_tuple()
    excess = -int(exponent) - places
    if excess > 0 and any(digits[-excess:]):
        return [_("Can have at most %(places)d decimals.") % {"places": places}]
    return []
