"""Asks the metering point data hub which grid area an accounting point lies in."""

import json
import socket
from contextlib import closing, suppress
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from threading import Timer
from time import monotonic
from urllib.parse import urlsplit

from django.conf import settings

TIMEOUT_SECONDS = 5.0
ANSWER_LIMIT = 1024 * 1024


class HubUnavailable(Exception):
    """The hub gave no usable answer, so we do not know whether the point exists."""


def grid_area_of(gsrn: str) -> str | None:
    """The EIC code of an active point's grid area. None if there is no such point, or no hub."""
    if not settings.FIS_DATAHUB_URL:
        return None
    status, body = _get(f"{settings.FIS_DATAHUB_URL}/metering-points/{gsrn}")
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        raise HubUnavailable(f"it answered {status}")
    if status != HTTPStatus.OK:
        return None
    try:
        points = json.loads(body)["data"]
        if not isinstance(points, list):
            raise TypeError("data is not a list")
        if len(points) != 1 or points[0]["attributes"]["status"] != "Active":
            return None
        area = points[0]["relationships"]["grid-area"]["data"]["id"]
        if not isinstance(area, str) or not area.isprintable():
            raise TypeError("the grid area is not text")
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise HubUnavailable(f"its answer was malformed ({error!r})") from error
    return area


def _get(url: str) -> tuple[int, bytes]:
    """One request, with no redirect followed and one deadline for all of it."""
    address = urlsplit(url)
    kind = HTTPSConnection if address.scheme == "https" else HTTPConnection
    deadline = monotonic() + TIMEOUT_SECONDS
    try:
        with closing(kind(address.hostname or "", address.port, timeout=TIMEOUT_SECONDS)) as hub:
            hub.connect()
            # A socket's timeout starts again with every byte, so a trickle would never end.
            alarm = Timer(deadline - monotonic(), _hang_up, [hub.sock])
            alarm.start()
            try:
                hub.request("GET", address.path, headers={"Accept": "application/json"})
                with hub.getresponse() as response:
                    return response.status, response.read(ANSWER_LIMIT)
            finally:
                alarm.cancel()
                # Hanging up makes the answer look broken or short, which is not the cause.
                if monotonic() >= deadline:
                    raise HubUnavailable(f"it did not answer within {TIMEOUT_SECONDS:g} seconds")
    except (OSError, HTTPException) as error:
        raise HubUnavailable(f"the request failed ({error!r})") from error


def _hang_up(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
