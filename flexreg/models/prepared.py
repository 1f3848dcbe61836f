"""Statements that run so often, or take so long to plan, that each connection keeps their plans."""

from typing import Any

import psycopg
from django.db import connection


def run_prepared(sql: str, params: Any) -> list[Any]:
    """Django's own cursors fill parameters in before sending, so every statement is a new one."""
    connection.ensure_connection()
    wrap = connection.make_debug_cursor if connection.queries_logged else connection.make_cursor
    raw: Any = connection.connection
    # Only for now: with a threshold, psycopg remembers the text of every statement, however long.
    raw.prepare_threshold = 0
    try:
        with wrap(psycopg.Cursor(raw)) as cursor:  # type: ignore[arg-type]
            cursor.execute(sql, params)
            rows: list[Any] = cursor.fetchall() if cursor.rownumber is not None else []
    finally:
        raw.prepare_threshold = None
    return rows
