"""Checks the JWT that a client signs to log in with its key (RFC 7523)."""

from dataclasses import dataclass
from hashlib import sha256
from typing import Any

import jwt
from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from flexreg.models import Client, UsedAssertion
from flexreg.models.identifiers import ID_FORMATS
from flexreg.models.parties import PartyIdType
from flexreg.oauth import clients
from flexreg.oauth.errors import INVALID_CLIENT, INVALID_REQUEST, OAuthError

CLOCK_SKEW_SECONDS = 10
LONGEST_LIFE_SECONDS = 120
# What libraries choose by default. It is still good only once, and within seconds of `iat`.
LONGEST_CLIENT_LIFE_SECONDS = 3600


@dataclass(frozen=True)
class Subject:
    """The party that an assertion asks to act as."""

    business_id_type: str
    business_id: str


def audience() -> str:
    return f"{settings.FIS_PUBLIC_URL}/auth/v0/"


def redeem(assertion: str) -> tuple[Client, Subject | None]:
    """Check a grant's assertion and use it up. The order of the checks decides the error."""
    claims = _sound_claims(assertion, LONGEST_LIFE_SECONDS)
    is_for_itself = claims.get("sub", claims["iss"]) == claims["iss"]
    subject = None if is_for_itself else _subject(claims["sub"])
    return _signer(assertion, claims), subject


def authenticate(assertion: str) -> Client:
    """The same for one that stands in for the client's secret."""
    try:
        claims = _sound_claims(assertion, LONGEST_CLIENT_LIFE_SECONDS)
        if claims.get("sub") != claims["iss"]:
            raise _invalid(_("sub must be the client id, as iss is."))
        return _signer(assertion, claims)
    except OAuthError as error:
        raise OAuthError(INVALID_CLIENT, error.description) from None


def _sound_claims(assertion: str, longest_life: int) -> dict[str, Any]:
    claims = _unverified_claims(assertion)
    issuer, jti = claims.get("iss"), claims.get("jti")
    if not (isinstance(issuer, str) and clients.is_uuid(issuer)):
        raise _invalid(_("iss must be the client id, a UUID."))
    if not (isinstance(jti, str) and jti):
        raise _invalid(_("jti must be a string that is not empty."))
    _check_times(claims.get("iat"), claims.get("exp"), longest_life)
    _check_start(claims.get("nbf", 0))
    named = claims.get("aud")
    if not any(
        each in (audience(), f"{audience()}token")
        for each in (named if isinstance(named, list) else [named])
    ):
        raise _invalid(_("aud must be exactly %(audience)s.") % {"audience": audience()})
    return claims


def _signer(assertion: str, claims: dict[str, Any]) -> Client:
    client = clients.find(claims["iss"])
    if client is None or not client.public_key:
        raise OAuthError(INVALID_CLIENT, _("iss must name a client that has a public key."))
    _check_signature(assertion, client.public_key)
    _use_once(client, claims["jti"])
    return client


def _unverified_claims(assertion: str) -> dict[str, Any]:
    try:
        if assertion.count(".") == 2:
            return jwt.decode(assertion, options={"verify_signature": False})
    except (jwt.PyJWTError, ValueError, RecursionError):
        pass
    raise _invalid(_("The assertion must be a JWT of three parts."))


def _check_times(issued: Any, expires: Any, longest_life: int) -> None:
    if type(issued) not in (int, float) or type(expires) not in (int, float):
        raise _invalid(_("iat and exp must be numbers: seconds since 1970."))
    now = timezone.now().timestamp()
    # Comparisons alone, which NaN fails and which no integer is too large for.
    if not now - CLOCK_SKEW_SECONDS <= issued <= now + CLOCK_SKEW_SECONDS:
        raise _invalid(
            _("iat must be within %(seconds)d seconds of our clock, which reads %(now)d.")
            % {"seconds": CLOCK_SKEW_SECONDS, "now": now}
        )
    if not issued < expires <= issued + longest_life:
        raise _invalid(
            _("exp must be after iat, by at most %(seconds)d seconds.") % {"seconds": longest_life}
        )
    if expires <= now:
        raise _invalid(_("The assertion has expired."))


def _check_start(not_before: Any) -> None:
    latest = timezone.now().timestamp() + CLOCK_SKEW_SECONDS
    if type(not_before) not in (int, float) or not not_before <= latest:
        raise _invalid(_("nbf must be a time that has passed."))


def _subject(claim: Any) -> Subject:
    match claim.split(":") if isinstance(claim, str) else None:
        case ["no", "party", id_type, business_id] if id_type in PartyIdType.values:
            if ID_FORMATS[id_type].has_shape(business_id):
                return Subject(id_type, business_id)
    raise _invalid(
        _("sub must be no:party:<business_id_type>:<business_id>, with an id of that type.")
    )


def _check_signature(assertion: str, public_key: str) -> None:
    try:
        jwt.PyJWS().decode(assertion, public_key, ["RS256"])
    except jwt.PyJWTError:
        raise _invalid(_("The assertion must be signed with RS256 and the client's key.")) from None


def _use_once(client: Client, jti: str) -> None:
    # JSON can hold NULs and lone surrogates at any length, and a primary key cannot.
    digest = sha256(f"{client.client_id} {jti}".encode(errors="surrogatepass")).hexdigest()
    _used, is_new = UsedAssertion.objects.get_or_create(digest=digest)
    if not is_new:
        raise _invalid(_("This jti has been used before. Give each assertion a new one."))


def _invalid(description: str) -> OAuthError:
    return OAuthError(INVALID_REQUEST, description)
