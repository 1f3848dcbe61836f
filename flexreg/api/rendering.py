"""JSON in and out."""

import json
from decimal import Decimal
from typing import Any, NoReturn

import orjson
from django.http import HttpRequest
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.renderers import BaseRenderer

from flexreg.refusals import Refusal

BODY_LIMIT = 100 * 1024


def to_json(content: Any) -> bytes:
    return orjson.dumps(content, default=_plain)


def _plain(value: Any) -> Any:
    # Nine digits survive the trip through a float. What remains is translated text.
    return float(value) if isinstance(value, Decimal) else str(value)


class JsonRenderer(BaseRenderer):
    media_type = "application/json"
    format = "json"
    charset = None

    def render(
        self, data: Any, accepted_media_type: Any = None, renderer_context: Any = None
    ) -> bytes:
        return b"" if data is None else to_json(data)


class AlwaysJson(BaseContentNegotiation):
    """Clients of API v0 send any `Accept` and expect JSON."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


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


def read_object(request: HttpRequest, *, optional: bool = False) -> dict[str, Any]:
    """The request's body as a JSON object, whatever its `Content-Type` says."""
    body = read_body(request)
    if len(body) > BODY_LIMIT:
        raise Refusal("The body is larger than 100 KB.")
    if not body.strip():
        if optional:
            return {}
        raise Refusal("The request has no body.", hint="Send a JSON object.")
    try:
        content = json.loads(body.decode("utf-8-sig"), parse_float=Decimal, parse_constant=_refuse)
    except (ValueError, ArithmeticError, RecursionError) as error:
        cause = error if isinstance(error, ValueError) else "it is too deep or a number too large"
        raise Refusal(f"The body is not valid JSON in UTF-8: {cause}.") from error
    if not isinstance(content, dict):
        raise Refusal("The body must be a JSON object.", hint="Send one record in each request.")
    return content


def _refuse(constant: str) -> NoReturn:
    raise ValueError(f"{constant} is not a JSON value")
