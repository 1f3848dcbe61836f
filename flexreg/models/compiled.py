"""Querysets that take Django long to build, kept as SQL.

Only the text is kept. Whatever such a queryset needs from the clock or the database, it must ask
for through `fresh`, and that is fetched again for every use.
"""

from collections.abc import Callable, Hashable
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import Any, TypeVar

from django.db import models
from django.utils import timezone

from flexreg.models.derived import Source

K = TypeVar("K", bound=Hashable)

# Of each queryset, in each process. The longest has 30 KB of text.
MOST_KEPT = 256

_is_compiling = ContextVar("is_compiling", default=False)


@dataclass(frozen=True)
class _Fetch:
    function: Callable[..., Any]
    arguments: tuple[Hashable, ...]


class _Parameter(models.Expression):
    def __init__(self, value: Any, output_field: models.Field) -> None:
        super().__init__(output_field)
        self.value = value

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        return f"%s::{self.output_field.db_type(connection)}", [self.value]


def fresh(kind: models.Field, function: Callable[..., Any], *arguments: Hashable) -> Any:
    """A function's result as a value in a query: of this moment, also in a compiled query."""
    value = _Fetch(function, arguments) if _is_compiling.get() else function(*arguments)
    return _Parameter(value, kind)


def now() -> Any:
    return fresh(models.DateTimeField(), timezone.now)


def compiled(build: Callable[[K], models.QuerySet[Any, Any]]) -> Callable[[K], Source]:
    """Make a function give its queryset's SQL, which is built once for each argument."""

    @lru_cache(MOST_KEPT)
    def template(key: K) -> tuple[str, tuple[Any, ...]]:
        outer = _is_compiling.set(True)
        try:
            return build(key).query.sql_with_params()
        finally:
            _is_compiling.reset(outer)

    @wraps(build)
    def source(key: K) -> Source:
        sql, params = template(key)
        if _is_compiling.get():
            # It becomes part of another, which fetches for both.
            return Source(sql, params)
        fetches = {each for each in params if isinstance(each, _Fetch)}
        values = {fetch: fetch.function(*fetch.arguments) for fetch in fetches}
        return Source(sql, [values[each] if isinstance(each, _Fetch) else each for each in params])

    return source
