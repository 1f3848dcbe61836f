"""Finds the embedded server for a new connection, and tells when an idle one has died."""

import select
from typing import Any, Self

import psycopg

from fis.embedded.membership import join


class Connection(psycopg.Connection[Any]):
    """What the pool opens. The embedded server's address is new after each of its starts."""

    @classmethod
    def connect(cls, conninfo: str = "", **parameters: Any) -> Self:
        return super().connect(conninfo, **with_embedded_address(parameters))


def with_embedded_address(parameters: dict[str, Any]) -> dict[str, Any]:
    parameters = dict(parameters)
    if cluster := parameters.pop("embedded", None):
        parameters["host"] = join(cluster)
    return parameters


def was_hung_up(connection: psycopg.Connection[Any]) -> bool:
    """An idle connection has nothing to read but a goodbye, so this needs no round trip."""
    poller = select.poll()
    poller.register(connection.fileno(), select.POLLIN)
    return bool(poller.poll(0))
