"""Querysets that read from a SELECT in place of their model's table.

Filters, ordering and counts then act on the rows of that SELECT and can reach nothing behind it.
PostgreSQL folds a plain SELECT into the query around it, so indexes still serve.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NoReturn, TypeVar

from django.contrib.postgres.expressions import ArraySubquery
from django.db import models
from django.db.models.lookups import IsNull
from django.db.models.sql.datastructures import BaseTable

M = TypeVar("M", bound=models.Model)


@dataclass(frozen=True)
class Source:
    """A SELECT that yields a model's columns."""

    sql: str
    params: Sequence[Any] = ()


class _SourceTable(BaseTable):
    def __init__(self, table_name: str, alias: str, source: Source) -> None:
        super().__init__(table_name, alias)
        self.source = source

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        alias = compiler.quote_name_unless_alias(self.table_alias)
        return f"({self.source.sql}) {alias}", list(self.source.params)

    def relabeled_clone(self, change_map: dict[Any, str]) -> "_SourceTable":
        alias = change_map.get(self.table_alias, self.table_alias)
        return _SourceTable(self.table_name, str(alias), self.source)


class _SourceRows(models.QuerySet[M]):
    """Django would do these to the table behind the SELECT, and so reach rows that it hides."""

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise TypeError(
            f"These {self.model.__name__} rows come from a SELECT and can only be read. "
            "To combine conditions, combine Q objects in one filter."
        )

    __or__ = __ror__ = __and__ = __rand__ = __xor__ = __rxor__ = _refuse
    update = delete = select_for_update = _refuse


def select_from(model: type[M], source: Source) -> models.QuerySet[M]:
    """It rests on Django's private `alias_map` and `BaseTable`, as `test_derived.py` shows."""
    rows: models.QuerySet[M] = _SourceRows(model)
    alias = rows.query.get_initial_alias()
    rows.query.alias_map[alias] = _SourceTable(model._meta.db_table, alias, source)
    return rows


class DerivedManager(models.Manager[M]):
    """The manager of a model that has no table, only the SELECT in its `SQL`."""

    def get_queryset(self) -> models.QuerySet[M]:
        model: Any = self.model
        return select_from(model, Source(model.SQL))


def probe(rows: models.QuerySet[Any, Any]) -> models.Q:
    """Like `Exists`, but always looked up row by row: PostgreSQL may else hash them all first."""
    return models.Q(IsNull(models.Subquery(rows.values(one=models.Value(1))[:1]), False))


def id_among(ids: models.QuerySet[Any, Any]) -> models.Q:
    """Like `id__in`, but always looked up in the index: also under an OR, and in the ids' order."""
    return is_any("id", ArraySubquery(ids))


def is_any(field: str, array: Any) -> models.Q:
    test: dict[str, Any] = {"template": "%(expressions)s)", "arg_joiner": " = ANY("}
    return models.Q(models.Func(field, array, output_field=models.BooleanField(), **test))
