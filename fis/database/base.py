"""Opens connections: the embedded server starts with the first, and dead ones are passed over."""

from typing import Any

import psycopg
from django.db.backends.postgresql import base
from psycopg.types.datetime import TimestamptzLoader
from psycopg_pool import ConnectionPool

from fis.database.client import DatabaseClient
from fis.database.connection import was_hung_up, with_embedded_address
from fis.errors import SetupError

OLDEST_VERSION = 15


class DatabaseWrapper(base.DatabaseWrapper):
    """Takes one more entry in OPTIONS: `embedded`, the cluster to run and connect to."""

    client_class = DatabaseClient
    pool: ConnectionPool | None

    def get_new_connection(self, conn_params: dict[str, Any]) -> psycopg.Connection[Any]:
        if not self.pool:
            return super().get_new_connection(with_embedded_address(conn_params))
        while was_hung_up(connection := super().get_new_connection(conn_params)):
            connection.close()
            self.pool.putconn(connection)
        return connection

    def create_cursor(self, name: str | None = None) -> Any:
        """Django reads times in Python, to relabel them as UTC, which the session's already are."""
        cursor = super().create_cursor(name)
        cursor.adapters.register_loader("timestamptz", TimestamptzLoader)
        return cursor

    def check_database_version_supported(self) -> None:
        version = self.get_database_version()[0]
        if version < OLDEST_VERSION:
            raise SetupError(
                f"FIS_DATABASE_URL leads to PostgreSQL {version}. Use {OLDEST_VERSION} or later."
            )
