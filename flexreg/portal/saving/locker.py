"""What only one browser may read again, for a short while: a new secret, a lookup, an unsent form.

It is stored encrypted, and the key is in that browser's cookie and nowhere else.
"""

import json
import re
from contextlib import suppress
from datetime import timedelta
from typing import Any

from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils.crypto import salted_hmac

from flexreg.actions import retries
from flexreg.portal.saving.tickets import person_id_of

COOKIE = "locker_key"
# For a secret or a link: long enough for a double click and a reload.
BRIEFLY = timedelta(minutes=5)
_KEY = re.compile(r"[\w-]{43}", re.ASCII)


def put(
    request: HttpRequest, name: str, value: Any, life: timedelta = BRIEFLY, owner: int | None = None
) -> None:
    """For the signed-in person, or for the identity `owner` once it has signed in."""
    content = _cipher(request).encrypt(json.dumps(value).encode())
    retries.lock_away(_slot(owner or person_id_of(request), name), content, life)


def get(request: HttpRequest, name: str, owner: int | None = None) -> Any:
    """None once it has expired, and for any other person or browser."""
    if content := retries.locked_away(_slot(owner or person_id_of(request), name)):
        with suppress(InvalidToken):
            return json.loads(_cipher(request).decrypt(content))
    return None


def key_of(request: HttpRequest) -> str:
    """Call it for the form's own page too, since a double click discards the first answer."""
    key = request.COOKIES.get(COOKIE, "")
    if _KEY.fullmatch(key):
        return key
    return str(request.__dict__.setdefault(COOKIE, Fernet.generate_key().decode().rstrip("=")))


def hand_over_key(request: HttpRequest, response: HttpResponseBase) -> None:
    if new_key := request.__dict__.get(COOKIE):
        secure = settings.SESSION_COOKIE_SECURE
        response.set_cookie(COOKIE, new_key, secure=secure, httponly=True, samesite="Lax")


def _cipher(request: HttpRequest) -> Fernet:
    return Fernet(f"{key_of(request)}=")


def _slot(person_id: int, name: str) -> str:
    return salted_hmac(__name__, f"{person_id} {name}", algorithm="sha256").hexdigest()
