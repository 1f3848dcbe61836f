"""The error body, which every failure gets."""

import logging
from collections.abc import Iterable, Mapping
from http import HTTPStatus

from django.core.exceptions import SuspiciousOperation
from django.db import IntegrityError
from django.http import HttpResponse

from flexreg import faults
from flexreg.actions.waiting import as_busy
from flexreg.metrics.refused import count_refusal
from flexreg.refusals import CONFLICT, UNAUTHENTICATED, Refusal
from flexreg.web.bodies import to_json

logger = logging.getLogger(__name__)


class UnknownName(Refusal):
    """A request names a field or parameter that does not exist. It is quoted as it was sent."""


def error_response(
    refusal: Refusal, names: Mapping[str, str] | None = None, *, details: str | None = None
) -> HttpResponse:
    """`names` turns the model's attribute names into the API's field names."""
    count_refusal(refusal)
    if names is None or isinstance(refusal, UnknownName):
        names = {}
    errors = {
        _printable(names.get(name, name)): [_printable(text) for text in messages]
        for name, messages in refusal.errors.items()
    }
    message = _printable(refusal.message)
    if not refusal.field:
        # Many clients show only the message.
        message = " ".join([message, *(f"{name}: {texts[0]}" for name, texts in errors.items())])
    body = {
        "code": f"HTTP{refusal.status.value}",
        "message": message,
        "details": details,
        "hint": refusal.hint,
        "rule": refusal.rule,
        "errors": errors,
    }
    response = HttpResponse(to_json(body), "application/json", refusal.status)
    if refusal.status == UNAUTHENTICATED:
        response["WWW-Authenticate"] = "Bearer"
    if refusal.retry_after is not None:
        response["Retry-After"] = str(refusal.retry_after)
    return response


def _printable(text: str) -> str:
    """An error may quote its request, which may hold half a surrogate pair."""
    return str(text).encode(errors="replace").decode()


def as_refusal(error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if busy := as_busy(error):
        return busy
    if isinstance(error, SuspiciousOperation):
        return Refusal(f"The request is malformed or too large: {error}")
    if isinstance(error, IntegrityError):
        # A reference that is checked only at the commit.
        return Refusal("Someone else changed what this refers to. Try again.", status=CONFLICT)
    logger.error("A request failed", exc_info=error)
    sentence = faults.explain(error) or "The register failed to handle this request."
    return Refusal(sentence, status=HTTPStatus.INTERNAL_SERVER_ERROR)


def wrong_method(method: str | None, allowed: Iterable[str]) -> HttpResponse:
    offered = ", ".join(allowed)
    refusal = Refusal(
        f"{method} is not offered on this path.",
        status=HTTPStatus.METHOD_NOT_ALLOWED,
        hint=f"Use one of: {offered}.",
    )
    response = error_response(refusal)
    response["Allow"] = offered
    return response
