"""What makes a write safe to automate: dry runs and idempotency keys."""

import json
import re
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import wraps
from typing import Any

from django.http import HttpResponse
from django.utils.crypto import salted_hmac
from rest_framework.request import Request
from rest_framework.response import Response

from flexreg.actions import retries, together, vault
from flexreg.api.preferences import prefers
from flexreg.refusals import Refusal
from flexreg.web.bodies import BODY_LIMIT, read_body, to_json

KEY = "Idempotency-Key"
KEPT_HEADERS = ("ETag", "Location", "Cache-Control")


def is_dry_run(request: Request) -> bool:
    return prefers(request, "tx=rollback")


def safe_to_automate(handler: Callable[..., Response]) -> Callable[..., HttpResponse]:
    """Give a view's method for a write its dry run and its idempotency key."""

    @wraps(handler)
    def safely(view: Any, request: Request, **path: Any) -> HttpResponse:
        return _write(request, view, lambda: handler(view, request, **path))

    return safely


def _write(request: Request, view: Any, write: Callable[[], Response]) -> HttpResponse:
    """Only a success is kept: a refused request has changed nothing, and may be tried again."""
    actor, key = view.actor, _key(request)
    dry_run = is_dry_run(request)
    if key is None and not dry_run:
        return write()
    digest = _digest(request, view.body_limit) if key else ""
    with retries.holding(actor.identity_id, key) if key else nullcontext() as kept:
        if kept and kept.request != digest:
            raise Refusal("This key was used for another request. Take a new one.", field=KEY)
        if kept:
            headers = kept.headers | {"Idempotent-Replayed": "true"}
            body = vault.decrypt(bytes(kept.body)) if view.answers_secrets else bytes(kept.body)
            return HttpResponse(body, "application/json", kept.status, headers=headers)
        with together(dry_run=dry_run) if view.is_one_transaction else nullcontext():
            response = write()
            if dry_run:
                response["Preference-Applied"] = "tx=rollback"
            elif key:
                retries.keep(actor.identity_id, key, request=digest, **_answer(view, response))
    return response


def _key(request: Request) -> str | None:
    key = request.META.get("HTTP_IDEMPOTENCY_KEY") if request.method == "POST" else None
    if key is not None and not re.fullmatch(r"[ -~]{1,255}", key):
        raise Refusal("The key must be 1 to 255 characters of printable ASCII.", field=KEY)
    return key


def _digest(request: Request, body_limit: int) -> str:
    """A JSON body is the same however its keys are ordered and spaced."""
    body = read_body(request._request, body_limit)
    if len(body) <= BODY_LIMIT:
        with suppress(ValueError, RecursionError):
            body = json.dumps(json.loads(body), sort_keys=True).encode()
    address = f"{request.path.rstrip('/')}?{request.META.get('QUERY_STRING', '')}\n"
    content = address.encode(errors="replace") + body
    return salted_hmac(__name__, content, algorithm="sha256").hexdigest()


def _answer(view: Any, response: Response) -> dict[str, Any]:
    headers = {name: response[name] for name in KEPT_HEADERS if name in response}
    body = to_json(response.data)
    kept = vault.encrypt(body) if view.answers_secrets else body
    return {"status": response.status_code, "headers": headers, "body": kept}
