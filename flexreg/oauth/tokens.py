"""Access tokens: issuing one for an actor, and finding the actor again from a request."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from hashlib import sha256
from typing import Any
from uuid import uuid4

import jwt
from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from flexreg.access import Actor
from flexreg.access.actor import Credential
from flexreg.actions import identities
from flexreg.models import Identity
from flexreg.refusals import UNAUTHENTICATED, Refusal
from flexreg.shares import caller_name

ALGORITHM = "HS256"
LIFETIME = timedelta(hours=1)


@dataclass(frozen=True, slots=True)
class Token:
    """An access token that is genuine and still alive."""

    text: str
    actor: Actor
    eid: str
    expires_at: datetime


def role_name(actor: Actor) -> str:
    return f"flex_{actor.role}"


def new_expiry() -> datetime:
    """When a login made now ends. `exp` holds whole seconds."""
    return timezone.now().replace(microsecond=0) + LIFETIME


def issue(actor: Actor, expires_at: datetime | None = None) -> str:
    eid = Identity.objects.values_list("eid", flat=True).get(id=actor.identity_id)
    claims: dict[str, Any] = {
        "entity_id": actor.entity_id,
        "eid": str(eid),
        "role": role_name(actor),
        "scope": " ".join(actor.scopes),
        "exp": int((expires_at or new_expiry()).timestamp()),
        # Or two tokens of the same second would be one and the same.
        "jti": uuid4().hex,
        "generation": actor.credential.generation,
    }
    if actor.party_id is not None:
        claims["party_id"] = actor.party_id
        claims["entity_scope"] = " ".join(actor.credential.entity_scopes)
    return jwt.encode(claims, _signing_key(), ALGORITHM)


def authenticate(request: HttpRequest) -> Actor:
    """The caller of the data API, where nobody is anonymous."""
    return require(presented(request)).actor


def require(token: Token | None) -> Token:
    if token is None:
        raise _refusal(_("Send an access token in the header Authorization: Bearer <token>."))
    return token


def presented(request: HttpRequest) -> Token | None:
    """The request's token, or None without an Authorization header. A bad one is refused."""
    header = request.META.get("HTTP_AUTHORIZATION")
    if header is None:
        return None
    scheme, _space, text = header.strip().partition(" ")
    if scheme.lower() != "bearer":
        raise _refusal(_("The Authorization header must read Bearer <token>."))
    return verify(text.strip())


def bearer_name(request: HttpRequest) -> str | None:
    """Whose share a request with a genuine token counts against. It takes no query."""
    text = request.META.get("HTTP_AUTHORIZATION", "").strip().partition(" ")[2].strip()
    try:
        claims = _claims(text)
    except Refusal:
        return None
    return caller_name(claims.get("party_id"), claims.get("entity_id"))


def verify(text: str) -> Token:
    claims = _claims(text)
    # A token from the released version has neither of these claims, and no `jti`.
    credential = Credential(
        entity_scopes=tuple(claims.get("entity_scope", claims["scope"]).split()),
        generation=claims.get("generation", 0),
        token_digest=sha256(text.encode()).hexdigest(),
    )
    actor = identities.resume(claims["eid"], claims["scope"].split(), credential)
    if actor is None:
        raise _refusal(
            _(
                "The token is revoked. Its client is deleted or has lost its secret or key, "
                "its login was switched off, or it may no longer act as its party."
            )
        )
    return Token(text, actor, claims["eid"], datetime.fromtimestamp(claims["exp"], UTC))


def _claims(text: str) -> dict[str, Any]:
    try:
        claims = _signed_claims(text, settings.SECRET_KEY)
        has_expired = int(claims["exp"]) <= timezone.now().timestamp()
    except (jwt.PyJWTError, ValueError, TypeError, OverflowError, RecursionError):
        raise _refusal(_("The access token is not valid.")) from None
    if has_expired:
        raise _refusal(_("The access token has expired."))
    return claims


@lru_cache(maxsize=4096)
def _signed_claims(text: str, _secret_key: str) -> dict[str, Any]:
    """Decoding takes a tenth of a small read. What the token may do is still asked every time."""
    options: Any = {"require": ["eid", "exp", "scope"], "verify_exp": False}
    return jwt.decode(text, _signing_key(), [ALGORITHM], options=options)


def _signing_key() -> str:
    return salted_hmac("flexreg.oauth.tokens", "signing key", algorithm="sha256").hexdigest()


def _refusal(sentence: str) -> Refusal:
    return Refusal(sentence, status=UNAUTHENTICATED, hint=_("Get a token from /auth/v0/token."))
