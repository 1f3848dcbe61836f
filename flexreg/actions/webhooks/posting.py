"""Posting to a receiver, which may do anything, in a fixed time.

A socket's timeout starts afresh with each byte, and a lookup has none. So the exchange runs in a
thread of its own, while the caller keeps the time and hangs up.
"""

import logging
import os
import socket
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from time import monotonic
from typing import Any

import requests
from django.db import connection
from requests_hardened.ip_filter import InvalidIPAddress
from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.exceptions import HTTPError

from flexreg.actions.webhooks.addresses import Guard
from flexreg.models.webhooks import Outcome

logger = logging.getLogger(__name__)

SECONDS = 10.0
# The database connection is let go when the receiver has taken this long. For a quick one, making
# a new connection would cost more than the delivery.
HOLD_SECONDS = 0.25
# A body that is this short and this prompt is read and dropped, so that the line can be used again.
MOST_BYTES, BODY_SECONDS = 16 * 1024, 0.02
HEADERS = {"Content-Type": "application/json", "User-Agent": "FIS-Webhooks"}


@dataclass(frozen=True)
class Answer:
    outcome: Outcome
    http_status: int | None = None


class Poster:
    """Keeps its line open from one post to the next. Close it."""

    def __init__(self) -> None:
        self._line: _Line | None = None

    def post(self, url: str, headers: dict[str, str], body: bytes) -> Answer:
        deadline = monotonic() + SECONDS
        if self._line is None or self._line.url != url or not self._line.is_free():
            self.close()
            self._line = _Line(url)
        answers = self._line.start(headers, body)
        with suppress(Empty):
            return answers.get(timeout=HOLD_SECONDS)
        if not connection.in_atomic_block:
            connection.close()
        with suppress(Empty):
            return answers.get(timeout=max(deadline - monotonic(), 0))
        self.close()
        return Answer(Outcome.TIMED_OUT)

    def close(self) -> None:
        if self._line:
            self._line.hang_up()
        self._line = None


class _Line(Guard):
    """Used without a session, and so without redirects, cookies, proxies or `.netrc`."""

    def __init__(self, url: str) -> None:
        self._is_tls = url.lower().startswith("https:")
        super().__init__(is_https_proto=self._is_tls)
        self.url = url
        self._exchange: Thread | None = None
        self._socket: socket.socket | None = None
        self._is_hung_up = False
        self._lock = Lock()

    def start(self, headers: dict[str, str], body: bytes) -> SimpleQueue[Answer]:
        answers: SimpleQueue[Answer] = SimpleQueue()
        self._exchange = Thread(target=self._talk, args=[headers, body, answers.put], daemon=True)
        self._exchange.start()
        return answers

    def is_free(self) -> bool:
        assert self._exchange is not None
        self._exchange.join(BODY_SECONDS)
        return not self._exchange.is_alive()

    def hang_up(self) -> None:
        with self._lock:
            self._is_hung_up = True
            if self._socket:
                with self._socket, suppress(OSError):
                    self._socket.shutdown(socket.SHUT_RDWR)
        self.close()

    def _talk(self, headers: dict[str, str], body: bytes, tell: Callable[[Answer], None]) -> None:
        try:
            request = requests.Request("POST", self.url, HEADERS | headers, data=body).prepare()
            # Later than the caller's deadline, so that only one clock decides.
            response = self.send(request, stream=True, timeout=SECONDS + 1, verify=_authorities())
        except Exception as error:
            tell(Answer(_outcome_of(error)))
            return
        tell(_answer(response.status_code))
        with response, suppress(OSError, HTTPError):
            response.raw.read(MOST_BYTES, decode_content=False)

    def get_connection_with_tls_context(self, *request: Any, **options: Any) -> Any:
        pool = super().get_connection_with_tls_context(*request, **options)
        pool.ConnectionCls = self._connection
        return pool

    def _connection(self, **options: Any) -> HTTPConnection:
        made: Any = (HTTPSConnection if self._is_tls else HTTPConnection)(**options)
        connect = made._new_conn
        made._new_conn = lambda: self._held(connect())
        return made

    def _held(self, opened: socket.socket) -> socket.socket:
        """Keeps a twin of the socket to hang up with, since TLS takes over the socket itself."""
        with self._lock:
            if self._is_hung_up:
                opened.close()
                raise TimeoutError
            if self._socket:
                self._socket.close()
            self._socket = opened.dup()
        return opened


def _authorities() -> str | bool:
    return os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("SSL_CERT_FILE") or True


def _answer(status: int) -> Answer:
    outcomes = {2: Outcome.DELIVERED, 3: Outcome.REDIRECTED}
    return Answer(outcomes.get(status // 100, Outcome.REFUSED), status)


def _outcome_of(error: Exception) -> Outcome:
    if isinstance(error, InvalidIPAddress):
        return Outcome.FORBIDDEN_ADDRESS
    if isinstance(error.__cause__ or error, socket.gaierror):
        return Outcome.UNKNOWN_HOST
    if isinstance(error, requests.exceptions.SSLError):
        return Outcome.UNTRUSTED
    if isinstance(error, requests.RequestException | HTTPError):
        return Outcome.UNREACHABLE
    logger.error("A post to a webhook failed", exc_info=error)
    return Outcome.FAULT
