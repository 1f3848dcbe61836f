"""What makes a write safe to automate: dry runs and idempotency keys."""

import json
import re
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import wraps
from hashlib import sha256
from typing import Any

from django.http import HttpResponse
from django.utils.crypto import salted_hmac
from rest_framework.request import Request
from rest_framework.response import Response

from flexreg.actions import fingerprint, retries, together, vault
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
    digests = _digests(request, view.body_limit) if key else []
    with retries.holding(actor.identity_id, key) if key else nullcontext() as kept:
        if kept and not _is_same(kept.request.split(), digests):
            raise Refusal("This key was used for another request. Take a new one.", field=KEY)
        if kept:
            headers = kept.headers | {"Idempotent-Replayed": "true"}
            body = _unsealed(bytes(kept.body)) if view.answers_secrets else bytes(kept.body)
            return HttpResponse(body, "application/json", kept.status, headers=headers)
        with together(dry_run=dry_run) if view.is_one_transaction else nullcontext():
            response = write()
            if dry_run:
                response["Preference-Applied"] = "tx=rollback"
            elif key:
                answer = _answer(view, response)
                retries.keep(actor.identity_id, key, request=" ".join(digests), **answer)
    return response


def _key(request: Request) -> str | None:
    key = request.META.get("HTTP_IDEMPOTENCY_KEY") if request.method == "POST" else None
    if key is not None and not re.fullmatch(r"[ -~]{1,255}", key):
        raise Refusal("The key must be 1 to 255 characters of printable ASCII.", field=KEY)
    return key


def _digests(request: Request, body_limit: int) -> list[str]:
    """A keyed digest of the request, its key's fingerprint, and a digest that needs no key.

    A JSON body is the same however its keys are ordered and spaced. The last digest leaves out a
    client's secret, which whoever has the database could otherwise guess at quickly.
    """
    body = harmless = read_body(request._request, body_limit)
    if len(body) <= BODY_LIMIT:
        with suppress(ValueError, RecursionError):
            values = json.loads(body)
            body = json.dumps(values, sort_keys=True).encode()
            if isinstance(values, dict):
                values.pop("client_secret", None)
            harmless = json.dumps(values, sort_keys=True).encode()
    path = f"{request.path.rstrip('/')}?{request.META.get('QUERY_STRING', '')}\n"
    address = path.encode(errors="replace")
    keyed = salted_hmac(__name__, address + body, algorithm="sha256").hexdigest()
    return [keyed, fingerprint.of_key(), sha256(address + harmless).hexdigest()]


def _is_same(kept: list[str], sent: list[str]) -> bool:
    """The released version kept the keyed digest alone."""
    has_key_changed = len(kept) > 1 and kept[1] != sent[1]
    return kept[2] == sent[2] if has_key_changed else kept[0] == sent[0]


def _answer(view: Any, response: Response) -> dict[str, Any]:
    headers = {name: response[name] for name in KEPT_HEADERS if name in response}
    body = _sealed(response.data) if view.answers_secrets else to_json(response.data)
    return {"status": response.status_code, "headers": headers, "body": body}


def _sealed(data: dict[str, Any]) -> bytes:
    """The answer encrypted, and then without its secret, which is lost with the key."""
    return b" ".join([vault.encrypt(to_json(data)), to_json(data | {"secret": None})])


def _unsealed(kept: bytes) -> bytes:
    encrypted, _space, without_secret = kept.partition(b" ")
    return vault.decrypt(encrypted) or without_secret
