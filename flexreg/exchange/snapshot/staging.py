"""Temporary tables that hold a snapshot's rows, each with its line, while they are checked."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection

from flexreg.exchange.snapshot.format import RESOURCES, Resource
from flexreg.exchange.snapshot.rows import LINE_COLUMNS, Row


def staged(resource: Resource) -> str:
    return f"pg_temp.staged_{RESOURCES.index(resource)}"


def execute(sql: str, params: Any = None) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        return cursor.fetchall() if cursor.description else []


def column_list(columns: Iterable[str]) -> str:
    return ", ".join(f'"{column}"' for column in columns)


@contextmanager
def staging_tables() -> Iterator[None]:
    """Use it in a transaction, whose rollback clears up after a failure."""
    extra = ", ".join(f"NULL::{kind} AS {name}" for name, kind in LINE_COLUMNS.items())
    for resource in RESOURCES:
        execute(
            f"CREATE TABLE {staged(resource)} AS "
            f"SELECT {column_list(resource.columns)}, {extra} FROM {resource.name} WITH NO DATA"
        )
    yield
    execute(f"DROP TABLE {', '.join(map(staged, RESOURCES))}")


def stage(resource: Resource, rows: Iterable[Row]) -> int:
    """Stream rows into the resource's staging table, and count them."""
    table = staged(resource)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT * FROM {table} LIMIT 0")
        types = [column.type_code for column in cursor.description]
        with cursor.copy(f"COPY {table} FROM STDIN (FORMAT BINARY)") as copy:
            copy.set_types(types)
            for row in rows:
                copy.write_row(row)
        count: int = cursor.rowcount
        # Autovacuum never sees a temporary table, and the checks need good plans.
        cursor.execute(f"ANALYZE {table}")
    return count


def first_row(resource: Resource, condition: str, *columns: str) -> tuple[Any, ...] | None:
    """The line, id and given columns of the first staged row, `suspect`, that meets a condition."""
    # With ORDER BY and LIMIT the planner would bet on an early hit, where there is usually none.
    [(line,)] = execute(f"SELECT min(line) FROM {staged(resource)} suspect WHERE {condition}")
    if line is None:
        return None
    wanted = column_list(["line", "id", *columns])
    return tuple(execute(f"SELECT {wanted} FROM {staged(resource)} WHERE line = {line}")[0])
