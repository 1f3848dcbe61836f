"""Asks the metering point data hub which grid area an accounting point lies in."""

import json
import socket
from base64 import b64encode
from contextlib import closing, suppress
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from importlib.metadata import version
from threading import Timer
from time import monotonic
from urllib.parse import unquote, urlsplit
from urllib.request import getproxies, proxy_bypass

from django.conf import settings

TIMEOUT_SECONDS = 5.0
ANSWER_LIMIT = 1024 * 1024
_ADVICE = {
    **dict.fromkeys((301, 302, 307, 308), ": put its new address in FIS_DATAHUB_URL"),
    **dict.fromkeys((401, 403), ": check FIS_DATAHUB_TOKEN"),
}


class HubUnavailable(Exception):
    """The hub gave no usable answer, so we do not know whether the point exists."""


def grid_area_of(gsrn: str) -> str | None:
    """The EIC code of an active point's grid area. None if there is no such point, or no hub."""
    if not settings.FIS_DATAHUB_URL:
        return None
    status, body = _get(f"{settings.FIS_DATAHUB_URL}/metering-points/{gsrn}")
    if status in (HTTPStatus.NOT_FOUND, HTTPStatus.NO_CONTENT):
        return None
    if status != HTTPStatus.OK:
        raise HubUnavailable(f"it answered {status}{_ADVICE.get(status, '')}")
    try:
        points = json.loads(body)["data"]
        if not isinstance(points, list):
            raise TypeError("data is not a list")
        if len(points) > 1:
            raise ValueError("it names several points")
        if not points or points[0]["attributes"]["status"] != "Active":
            return None
        area = points[0]["relationships"]["grid-area"]["data"]["id"]
        if not isinstance(area, str) or not area.isprintable():
            raise TypeError("the grid area is not text")
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise HubUnavailable(f"its answer was malformed ({error!r})") from error
    return area


def _get(url: str) -> tuple[int, bytes]:
    """One request, with no redirect followed and one deadline for all of it."""
    headers = {"Accept": "application/json", "User-Agent": f"FIS/{version('fis')}"}
    if settings.FIS_DATAHUB_TOKEN:
        headers["Authorization"] = f"Bearer {settings.FIS_DATAHUB_TOKEN}"
    deadline = monotonic() + TIMEOUT_SECONDS
    try:
        hub, target, for_proxy = _route(url)
        # The answer takes the socket over from the connection.
        sockets: list[socket.socket] = []
        # A socket's timeout starts again with every byte, so a trickle would never end.
        alarm = Timer(TIMEOUT_SECONDS, lambda: _hang_up(hub.sock, *sockets))
        alarm.start()
        with closing(hub):
            try:
                hub.request("GET", target, headers=headers | for_proxy)
                sockets.append(hub.sock)
                with hub.getresponse() as response:
                    return response.status, response.read(ANSWER_LIMIT)
            finally:
                alarm.cancel()
                # Hanging up makes the answer look broken or short, which is not the cause.
                if monotonic() >= deadline:
                    raise HubUnavailable(f"it did not answer within {TIMEOUT_SECONDS:g} seconds")
    except (OSError, HTTPException, ValueError) as error:
        raise HubUnavailable(f"the request failed ({error!r})") from error


def _route(url: str) -> tuple[HTTPConnection, str, dict[str, str]]:
    """By `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY`: a connection, what to ask it for, and how."""
    hub = urlsplit(url)
    kind = HTTPSConnection if hub.scheme == "https" else HTTPConnection
    named = getproxies().get(hub.scheme)
    if not named or proxy_bypass(hub.netloc):
        return kind(hub.hostname or "", hub.port, timeout=TIMEOUT_SECONDS), hub.path, {}
    proxy = urlsplit(named if "://" in named else f"http://{named}")
    connection = kind(proxy.hostname or "", proxy.port or 80, timeout=TIMEOUT_SECONDS)
    login = unquote(f"{proxy.username}:{proxy.password or ''}").encode()
    headers = (
        {"Proxy-Authorization": f"Basic {b64encode(login).decode()}"} if proxy.username else {}
    )
    if kind is HTTPConnection:
        return connection, url, headers
    connection.set_tunnel(hub.hostname or "", hub.port or 443, headers)
    return connection, hub.path, {}


def _hang_up(*sockets: socket.socket | None) -> None:
    for each in filter(None, sockets):
        with suppress(OSError):
            each.shutdown(socket.SHUT_RDWR)
