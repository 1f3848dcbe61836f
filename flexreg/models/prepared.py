"""Statements that run so often, or take so long to plan, that each connection keeps their plans."""

from typing import Any

import psycopg
from django.db import connection


def prepared_cursor() -> Any:
    """Django's own cursors fill parameters in before sending, so every statement is a new one."""
    connection.ensure_connection()
    wrap = connection.make_debug_cursor if connection.queries_logged else connection.make_cursor
    raw: Any = psycopg.Cursor(connection.connection)
    return wrap(raw)
