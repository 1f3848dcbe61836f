"""Querysets that take Django long to build, kept as SQL. PostgreSQL runs them anew each time.

Kept text must not hold a value that can go stale. The time of the call is put in again at each use.
A queryset that holds any other time, or ran a query while it was built, is not kept at all.
"""

from collections.abc import Callable, Hashable
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache, wraps
from typing import Any, TypeVar
from uuid import uuid4

from django.db import connection, models

from flexreg.models.derived import Source
from flexreg.models.record_time import present

K = TypeVar("K", bound=Hashable)
Build = Callable[[K], models.QuerySet[Any, Any]]

# Of each queryset, in each process. The longest has 30 KB of text.
MOST_KEPT = 256
# With fewer, all actors share one text, which can then be a prepared statement.
MANY_PARAMETERS = 50

_is_compiling = ContextVar("is_compiling", default=False)


@dataclass(frozen=True)
class _Blank:
    """A parameter that a function fills in at each use."""

    function: Callable[..., Any]
    arguments: tuple[Hashable, ...] = ()


class _Perishable(Exception):
    """Carries SQL past the cache, since it is right only now."""


class _Parameter(models.Expression):
    def __init__(self, value: Any, output_field: models.Field) -> None:
        super().__init__(output_field)
        self.value = value

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        return f"%s::{self.output_field.db_type(connection)}", [self.value]


def fetched(kind: models.Field, function: Callable[..., Any], *arguments: Hashable) -> Any:
    """A function's result as a value in a query, which can still be kept."""
    value = _Blank(function, arguments) if _is_compiling.get() else function(*arguments)
    return _Parameter(value, kind)


def compiled(build: Build[K]) -> Callable[[K], Source]:
    """Make a function give its queryset's SQL, which is built once for each argument."""
    kept = lru_cache(MOST_KEPT)(lambda key: _with_blanks(build, key))

    @wraps(build)
    def source(key: K) -> Source:
        try:
            template: Source = kept(key)
        except _Perishable as perishable:
            (template,) = perishable.args
        # As part of another, it is filled in with that one.
        return template if _is_compiling.get() else _filled_in(template)

    return source


def _with_blanks(build: Build[K], key: K) -> Source:
    queries = []

    def note(execute: Callable[..., Any], sql: str, *details: Any) -> Any:
        queries.append(sql)
        return execute(sql, *details)

    outer, began = _is_compiling.set(True), present()
    try:
        with connection.execute_wrapper(note):
            sql, params = build(key).query.sql_with_params()
    finally:
        _is_compiling.reset(outer)
    ended = present()

    def is_the_clock(value: Any) -> bool:
        return isinstance(value, datetime) and began <= value <= ended

    template = Source(sql, [_Blank(present) if is_the_clock(each) else each for each in params])
    if queries or any(isinstance(each, date) for each in template.params):
        raise _Perishable(template)
    return _with_constants_quoted(template) if len(params) > MANY_PARAMETERS else template


def _with_constants_quoted(template: Source) -> Source:
    """Or psycopg would quote each of them anew at every use."""
    mark = uuid4().hex
    marked = [mark if isinstance(each, _Blank) else each for each in template.params]
    sql = connection.ops.compose_sql(template.sql, marked)  # type: ignore[attr-defined]
    blanks = [each for each in template.params if isinstance(each, _Blank)]
    return Source(sql.replace("%", "%%").replace(f"'{mark}'", "%s"), blanks)


def _filled_in(template: Source) -> Source:
    blanks = {each for each in template.params if isinstance(each, _Blank)}
    values = {blank: blank.function(*blank.arguments) for blank in blanks}
    params = [values[each] if isinstance(each, _Blank) else each for each in template.params]
    return Source(template.sql, params)
