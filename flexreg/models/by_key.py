"""Fetching rows by a key, as every write does several times. It passes no policy."""

from collections.abc import Collection
from functools import cache
from typing import Any, TypeVar

from django.db import connection
from django.db.models import Model, QuerySet

M = TypeVar("M", bound=Model)

_ANY_KEY = -1_234_567


def rows_with(model: type[M], field: str, keys: Collection[Any], *, lock: bool = False) -> list[M]:
    """For one id the query's text is kept, since building it takes longer than running it."""
    if len(keys) == 1 and type(key := next(iter(keys))) is int:
        sql, params = _for_one(model, field, lock)
        with connection.cursor() as cursor:
            cursor.execute(sql, [key if param == _ANY_KEY else param for param in params])
            return [_instance(model, values) for values in cursor.fetchall()]
    return list(_rows(model, field, keys, lock))


def _rows(model: type[M], field: str, keys: Collection[Any], lock: bool) -> QuerySet[M]:
    rows = model._default_manager.filter(**{f"{field}__in": keys})
    return rows.order_by("id").select_for_update(no_key=True) if lock else rows


@cache
def _for_one(model: Any, field: str, lock: bool) -> tuple[str, tuple[Any, ...]]:
    return _rows(model, field, [_ANY_KEY], lock).query.sql_with_params()


def _instance(model: Any, values: tuple[Any, ...]) -> Any:
    """`raw` would do this, but refuses a model whose key has several columns."""
    fields = model._meta.concrete_fields
    converted = [
        field.from_db_value(value, None, connection) if hasattr(field, "from_db_value") else value
        for field, value in zip(fields, values, strict=True)
    ]
    return model.from_db(connection.alias, [field.attname for field in fields], converted)
