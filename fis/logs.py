"""Logs that name their request, and hold no secret or national id."""

import logging
import re
import secrets
import time
from collections.abc import Callable
from contextvars import ContextVar
from urllib.parse import quote

from django.conf import settings
from django.http import HttpRequest, HttpResponse

HEADER = "X-Request-ID"
_REQUEST_ID = re.compile(r"[A-Za-z0-9_-]{8,64}")
# A failure may quote the row or the statement that it was about, so the text itself is cleaned.
_SENSITIVE = re.compile(
    r"""
    (?<![0-9a-z])[0-9]{11}(?![0-9a-z])                  # a national id
    | eyJ[\w-]+\.[\w-]+\.[\w-]*                         # a token
    | (?<=/sign-in/password/)\S+                        # a link to choose a password
    | (?<=/account/email/confirm/)\S+                   # one to confirm an address
    | (?:pbkdf2_sha\d+|argon2|scrypt|bcrypt\w*)\$\S+    # a hash
    | (?<=Failing\ row\ contains\ ).*
    """,
    re.VERBOSE,
)

logger = logging.getLogger("fis.requests")
_request_id: ContextVar[str] = ContextVar("request_id", default="-")

Handler = Callable[[HttpRequest], HttpResponse]


class Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        text = _SENSITIVE.sub("[hidden]", super().format(record))
        return f"{self.formatTime(record)} {record.levelname} [{_request_id.get()}] {text}"


def numbering(get_response: Handler) -> Handler:
    """Gives each request an id, or takes the caller's, and returns it with the answer."""

    def middleware(request: HttpRequest) -> HttpResponse:
        given = request.META.get("HTTP_X_REQUEST_ID", "")
        request_id = given if _REQUEST_ID.fullmatch(given) else secrets.token_hex(8)
        # Not reset, since Django logs a failure after the middleware has returned.
        _request_id.set(request_id)
        started = time.perf_counter()
        response = get_response(request)
        response[HEADER] = request_id
        if settings.FIS_ACCESS_LOG:
            taken = (time.perf_counter() - started) * 1000
            # The query is left out, as it may hold a name.
            path = quote(request.path)
            logger.info("%s %s %d %.0f ms", request.method, path, response.status_code, taken)
        return response

    return middleware
