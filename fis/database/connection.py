"""A connection that finds the embedded server, and tells when the database has died or frozen."""

import select
import time
from collections.abc import Generator
from contextlib import closing
from typing import Any, ClassVar, Self

import psycopg
from psycopg.errors import ConnectionTimeout

from fis.embedded.membership import is_unheard, join, last_address

CONNECT_SECONDS = 10
# Without a statement timeout: how long a silence is before it is looked into, and that look may be.
COMMAND_PATIENCE_SECONDS = 30
REQUEST_LOOK_SECONDS = 5


class Connection(psycopg.Connection[Any]):
    """A frozen server enforces no statement timeout, so a long silence is looked into from here."""

    # When this process last found the database frozen.
    frozen_at: ClassVar[float] = float("-inf")
    opened_at: float
    # The one that libpq is told of may be a pooler's invention.
    _backend: int | None = None
    _parameters: dict[str, Any]
    _patience: float = COMMAND_PATIENCE_SECONDS
    _look_seconds: int = COMMAND_PATIENCE_SECONDS

    @classmethod
    def connect(cls, conninfo: str = "", **parameters: Any) -> Self:
        """The embedded server's address is new after each of its starts."""
        cluster = parameters.get("embedded")
        if cluster and (host := last_address(cluster)):
            try:
                return cls._open(conninfo, _at(host, parameters))
            except ConnectionTimeout:
                raise
            except psycopg.OperationalError:
                pass
        return cls._open(conninfo, with_embedded_address(parameters))

    @classmethod
    def _open(cls, conninfo: str, parameters: dict[str, Any]) -> Self:
        connection = super().connect(conninfo, **for_libpq(parameters))
        connection.opened_at = time.monotonic()
        connection._parameters = {**parameters, "conninfo": conninfo, "autocommit": True}
        try:
            connection._begin_session(parameters.get("session", {}))
        except BaseException:
            connection.close()
            raise
        return connection

    def _begin_session(self, chosen: dict[str, str]) -> None:
        """By a statement, since a pooler refuses settings that come with the connection itself."""
        self._patience = float(self._parameters.get("connect_timeout", CONNECT_SECONDS))
        sets = "".join(", set_config(%s, %s, false)" for _name in chosen)
        values = [part for setting in chosen.items() for part in setting]
        [(backend, *_set)] = self.execute(f"SELECT pg_backend_pid(){sets}", values)
        self.commit()
        self._backend = backend
        del self._patience

    def expect_answers_within(self, seconds: float) -> None:
        self._patience, self._look_seconds = seconds + 1, REQUEST_LOOK_SECONDS

    def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
        return super().wait(self._watched(gen), *arguments, **options)

    def _watched(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """psycopg wakes a waiting operation ten times a second, even if nothing is ready."""
        deadline = time.monotonic() + self._patience
        try:
            awaited = next(steps)
            while True:
                ready = yield awaited
                if not ready and time.monotonic() > deadline:
                    self._give_up_if_frozen()
                    deadline = time.monotonic() + self._patience
                awaited = steps.send(ready)
        except StopIteration as end:
            return end.value

    def _give_up_if_frozen(self) -> None:
        # The answer may have come while we were asking.
        if self._is_being_served() or _has_input(self):
            return
        Connection.frozen_at = time.monotonic()
        self.pgconn.finish()
        raise ConnectionTimeout(f"PostgreSQL has not answered for over {self._patience:.0f} s.")

    def _is_being_served(self) -> bool:
        """Asked on another connection, since a statement may rightly take hours."""
        if self._backend is None:
            # A pooler has let us in, but has no server for us.
            return False
        parameters: dict[str, Any] = self._parameters | {"connect_timeout": self._look_seconds}
        try:
            with closing(Connection.connect(**parameters)) as other:
                found = other.execute(
                    "SELECT FROM pg_stat_activity WHERE pid = %s AND state LIKE 'idle%%'",
                    [self._backend],
                )
                return not found.rowcount
        except psycopg.OperationalError as error:
            # One that turns newcomers away is at least awake.
            return not is_unheard(error)


def for_libpq(parameters: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in parameters.items() if name != "session"}


def with_embedded_address(parameters: dict[str, Any]) -> dict[str, Any]:
    cluster = parameters.get("embedded")
    return _at(join(cluster), parameters) if cluster else dict(parameters)


def _at(host: str, parameters: dict[str, Any]) -> dict[str, Any]:
    others = {name: value for name, value in parameters.items() if name != "embedded"}
    return {"connect_timeout": CONNECT_SECONDS, **others, "host": host}


def was_hung_up(connection: psycopg.Connection[Any]) -> bool:
    """An idle connection has nothing to read but a goodbye, so this needs no round trip."""
    return _has_input(connection)


def _has_input(connection: psycopg.Connection[Any]) -> bool:
    poller = select.poll()
    poller.register(connection.fileno(), select.POLLIN)
    return bool(poller.poll(0))
