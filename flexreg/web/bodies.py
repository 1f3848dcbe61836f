"""Reads a request's body up to a limit, and writes an answer's as JSON."""

from decimal import Decimal
from typing import Any

import orjson
from django.http import HttpRequest

from flexreg.refusals import Refusal

BODY_LIMIT = 100 * 1024


def to_json(content: Any) -> bytes:
    return orjson.dumps(content, default=_plain)


def _plain(value: Any) -> Any:
    # Nine digits survive the trip through a float. What remains is translated text.
    return float(value) if isinstance(value, Decimal) else str(value)


def is_chunked(request: HttpRequest) -> bool:
    return "chunked" in request.META.get("HTTP_TRANSFER_ENCODING", "")


def read_body(request: HttpRequest, limit: int = BODY_LIMIT) -> bytes:
    """The body, cut off one byte past the limit. Asking again gives the same bytes."""
    if "fis.body" not in request.META:
        # Django reads nothing of a body that comes without a length.
        stream = request.META["wsgi.input"] if is_chunked(request) else request
        try:
            request.META["fis.body"] = stream.read(limit + 1)
        except OSError as error:
            raise Refusal("The body was cut short.") from error
    body: bytes = request.META["fis.body"]
    return body
