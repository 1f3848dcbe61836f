"""JSON in and out."""

import json
from decimal import Decimal
from typing import Any, NoReturn

from django.http import HttpRequest
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.renderers import BaseRenderer

from flexreg.api.preferences import strips_nulls
from flexreg.refusals import Refusal
from flexreg.web.bodies import BODY_LIMIT, read_body, to_json


class JsonRenderer(BaseRenderer):
    media_type = "application/json"
    format = "json"
    charset = None

    def render(
        self, data: Any, accepted_media_type: Any = None, renderer_context: Any = None
    ) -> bytes:
        if data is not None and renderer_context and strips_nulls(renderer_context["request"]):
            data = _without_nulls(data)
        return b"" if data is None else to_json(data)


def _without_nulls(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _without_nulls(value) for key, value in data.items() if value is not None}
    return [_without_nulls(each) for each in data] if isinstance(data, list) else data


class AlwaysJson(BaseContentNegotiation):
    """Clients of API v0 send any `Accept` and expect JSON."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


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
