"""Turns a JSON value into what its column holds, or raises `BadValue`.

`models.values` is the judge. The parsers here only let the plain cases past it, since a large
snapshot has hundreds of millions of values.
"""

import re
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any
from uuid import UUID

import orjson
from django.contrib.auth.hashers import identify_hasher, is_password_usable
from django.core.validators import MaxLengthValidator
from django.db import models
from psycopg.types.json import Jsonb

from flexreg.models.values import YEARS, problems_with

Parser = Callable[[Any], Any]

# An event's path has room for an id of 18 digits.
ID_LIMIT = 10**18
AUTHORS = ("recorded_by", "created_by")
HASHES = ("client_secret_hash", "password")

_INSTANT = re.compile(r"\d{4}-\d\d-\d\d[Tt]\d\d:\d\d:\d\d(\.\d{1,6})?([Zz]|[+-]00:00)", re.ASCII)
_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_ESCAPED_NUL = re.compile(rb"(?<!\\)(\\\\)*\\u0000")


class BadValue(Exception):
    """Says what the value must be."""


def parser_for(field: models.Field) -> Parser:
    """The parser for a field's values other than null."""
    if field.primary_key or field.is_relation:
        return parse_id
    if field.column in AUTHORS:
        return parse_author
    if field.column in HASHES:
        return _hash_parser(field)
    if isinstance(field, models.DateTimeField):
        return parse_instant
    if isinstance(field, models.DateField):
        return _parse_date
    if isinstance(field, models.UUIDField):
        return _parse_uuid
    if isinstance(field, models.JSONField):
        return _parse_object
    if isinstance(field, models.DecimalField | models.IntegerField):
        return _number_parser(field)
    if isinstance(field, models.CharField):
        return _text_parser(field)
    return lambda value: judged(field, value)


def judged(field: models.Field, value: Any) -> Any:
    if problems := problems_with(field, value):
        raise BadValue(" ".join(problems))
    return value


def parse_id(value: Any) -> int:
    if type(value) is int and 0 < value < ID_LIMIT:
        return value
    raise BadValue("Must be an id: a whole number above 0, of at most 18 digits.")


def parse_author(value: Any) -> int:
    if type(value) is int and 0 <= value < ID_LIMIT:
        return value
    raise BadValue("Must be the id of an identity, or 0 for the system.")


def parse_instant(value: Any) -> datetime:
    if type(value) is str and (instant := _instant(value)):
        return instant
    raise BadValue(
        "Must be a time in UTC such as 2025-03-01T09:30:00Z, "
        "with at most six decimals, in the years 1900 to 9998."
    )


@lru_cache(maxsize=8192)
def _instant(text: str) -> datetime | None:
    if not _INSTANT.fullmatch(text):
        return None
    try:
        instant = datetime.fromisoformat(text.upper())
    except ValueError:
        return None
    return instant if instant.year in YEARS else None


def _parse_date(value: Any) -> date:
    try:
        if type(value) is str and _DATE.fullmatch(value):
            return date.fromisoformat(value)
    except ValueError:
        pass
    raise BadValue("Must be a date, as YYYY-MM-DD.")


def _parse_uuid(value: Any) -> UUID:
    try:
        if type(value) is str and str(parsed := UUID(value)) == value:
            return parsed
    except ValueError:
        pass
    raise BadValue("Must be a UUID in lower case.")


def _parse_object(value: Any) -> Jsonb:
    if type(value) is not dict:
        raise BadValue("Must be a JSON object.")
    try:
        text = orjson.dumps(value)
    except orjson.JSONEncodeError:
        raise BadValue("Is nested too deeply.") from None
    if b"\\u0000" in text and _ESCAPED_NUL.search(text):
        raise BadValue("Cannot hold a NUL character.")
    return Jsonb(text, dumps=bytes)


def _number_parser(field: models.Field) -> Parser:
    is_decimal = isinstance(field, models.DecimalField)

    @lru_cache(maxsize=8192, typed=True)
    def parse_number(number: float) -> Any:
        return judged(field, Decimal(repr(number)) if is_decimal else number)

    def parse(value: Any) -> Any:
        return parse_number(value) if type(value) in (int, float) else judged(field, value)

    return parse


def _text_parser(field: models.CharField) -> Parser:
    if field.choices:
        choices = {choice for choice, _label in field.flatchoices}
        return lambda value: (
            value if type(value) is str and value in choices else judged(field, value)
        )
    if not all(isinstance(check, MaxLengthValidator) for check in field.validators):
        return lambda value: judged(field, value)
    longest = field.max_length or ID_LIMIT

    def parse(value: Any) -> Any:
        is_plain = type(value) is str and len(value) <= longest and "\0" not in value
        return value if is_plain else judged(field, value)

    return parse


def _hash_parser(field: models.Field) -> Parser:
    def parse(value: Any) -> Any:
        if is_password_usable(judged(field, value)):
            try:
                identify_hasher(value)
            except ValueError:
                raise BadValue("Must be a hash as `fis dump` writes it.") from None
        return value

    return parse
