"""Opens connections: the embedded server starts with the first, and dead ones are passed over."""

import time
from types import SimpleNamespace
from typing import Any, cast

import psycopg
from django.conf import settings
from django.db.backends.postgresql import base
from psycopg.errors import ConnectionTimeout
from psycopg.types.datetime import TimestamptzLoader
from psycopg_pool import ConnectionPool

from fis.database.client import DatabaseClient
from fis.database.connection import Connection, was_hung_up
from fis.errors import SetupError
from flexreg import faults

OLDEST_VERSION = 15
# So long after a freeze, a request that is tidying up does not wait for another connection.
TIDYING_SECONDS = 0.5


class DatabaseWrapper(base.DatabaseWrapper):
    """OPTIONS also takes `embedded`, the cluster to run, and `session`, settings to make."""

    # The driver as Django uses it, opening our kind of connection.
    Database: Any = SimpleNamespace(**vars(psycopg) | {"connect": Connection.connect})
    client_class = DatabaseClient
    pool: ConnectionPool | None

    def get_new_connection(self, conn_params: dict[str, Any]) -> psycopg.Connection[Any]:
        if not self.pool:
            return super().get_new_connection(conn_params)
        if time.monotonic() - Connection.frozen_at < TIDYING_SECONDS:
            raise ConnectionTimeout("PostgreSQL has just been found frozen.")
        while _is_spent(connection := super().get_new_connection(conn_params)):
            connection.close()
            self.pool.putconn(connection)
        if settings.FIS_STATEMENT_TIMEOUT:
            connection.expect_answers_within(settings.FIS_STATEMENT_TIMEOUT)
        return cast(Connection, connection)

    def _commit(self) -> None:
        faults.committing()
        super()._commit()  # type: ignore[misc]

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


def _is_spent(connection: Connection) -> bool:
    """One from before a freeze would cost its request the whole wait again."""
    return connection.opened_at < Connection.frozen_at or was_hung_up(connection)
