"""The three ways to get an access token."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import Any

from django.utils.translation import gettext as _

from flexreg.access import Actor
from flexreg.access.policy import require_scope
from flexreg.actions import identities, throttle
from flexreg.models import Client, Party
from flexreg.oauth import asking, assertions, clients, tokens
from flexreg.oauth.asking import Secret, TokenRequest
from flexreg.oauth.errors import (
    INVALID_CLIENT,
    INVALID_REQUEST,
    INVALID_SCOPE,
    INVALID_TARGET,
    UNSUPPORTED_GRANT_TYPE,
    OAuthError,
    try_later,
)
from flexreg.oauth.tokens import Token
from flexreg.refusals import UNAUTHENTICATED, Refusal

SCOPE = "use:auth:token"

CLIENT_CREDENTIALS = "client_credentials"
TOKEN_EXCHANGE = "urn:ietf:params:oauth:grant-type:token-exchange"
JWT_BEARER = "urn:ietf:params:oauth:grant-type:jwt-bearer"

JWT_TYPE = "urn:ietf:params:oauth:token-type:jwt"
ACCESS_TOKEN_TYPE = "urn:ietf:params:oauth:token-type:access_token"
CLIENT_ASSERTION_TYPE = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"

PARTY_SCOPE = re.compile(r"assume:party:(-?[0-9]{1,19})")


@dataclass(frozen=True)
class Granted:
    actor: Actor
    expires_at: datetime
    token_type: str
    # What the answer says, if the request has narrowed the token.
    scopes: tuple[str, ...] = ()

    def within(self, wanted: list[str], *also: str) -> "Granted":
        """A request that names a scope which we do not know gets all that the caller has."""
        if not asking.are_known(wanted):
            return self
        actor = asking.narrowed(self.actor, wanted)
        return replace(self, actor=actor, scopes=(*also, *actor.scopes))


def grant(asked: TokenRequest) -> Granted:
    run = GRANTS.get(asked.parameter("grant_type"))
    if run is None:
        raise OAuthError(
            UNSUPPORTED_GRANT_TYPE,
            _("grant_type must be one of: %(grants)s.") % {"grants": ", ".join(GRANTS)},
        )
    return run(asked)


def client_credentials(asked: TokenRequest) -> Granted:
    if asked.has("client_assertion"):
        client = _by_assertion(asked)
    elif asked.basic and asked.basic.spellings:
        client = _by_basic(asked, asked.basic)
    else:
        secret = Secret(asked.parameter("client_id"), (asked.parameter("client_secret"),))
        client = _by_secret(asked, secret)
    return Granted(_sign_in(client), tokens.new_expiry(), JWT_TYPE).within(asked.scopes)


def token_exchange(asked: TokenRequest) -> Granted:
    is_as_in_v0 = asked.bearer and asked.form.getlist("actor_token") == [asked.bearer.text]
    is_as_in_v0 = is_as_in_v0 or not asked.has("subject_token")
    token = _actor_token(asked) if is_as_in_v0 else _subject_token(asked)
    asked.parameter("scope")
    if token.actor.party_id is not None:
        raise OAuthError(INVALID_REQUEST, _("Only an entity token can be exchanged."))
    _require_same_client(asked, token.actor.client_id)
    parties = [found for found in map(PARTY_SCOPE.fullmatch, asked.scopes) if found]
    others = [scope for scope in asked.scopes if not PARTY_SCOPE.fullmatch(scope)]
    if len(parties) != 1 or (others and not asking.are_known(others)):
        raise OAuthError(INVALID_SCOPE, _("scope must be assume:party:<party id>."))
    actor = _assume(token.actor, int(parties[0][1]), otherwise=INVALID_TARGET)
    return Granted(actor, token.expires_at, ACCESS_TOKEN_TYPE).within(others, parties[0][0])


def jwt_bearer(asked: TokenRequest) -> Granted:
    assertion = asked.parameter("assertion")
    if asked.bearer is not None:
        raise OAuthError(
            INVALID_CLIENT,
            _("Send the assertion without an access token."),
            status=UNAUTHENTICATED,
            headers={"WWW-Authenticate": "Bearer"},
        )
    client, subject = assertions.redeem(assertion)
    _require_same_client(asked, client.id)
    actor = _sign_in(client)
    if subject is not None:
        party = Party.objects.filter(
            business_id_type=subject.business_id_type, business_id=subject.business_id
        ).first()
        # No party has the id 0, so an unknown party gets the same answer as someone else's.
        actor = _assume(actor, party.id if party else 0, otherwise=INVALID_CLIENT)
    return Granted(actor, tokens.new_expiry(), ACCESS_TOKEN_TYPE).within(asked.scopes)


GRANTS: dict[str, Callable[[TokenRequest], Granted]] = {
    CLIENT_CREDENTIALS: client_credentials,
    TOKEN_EXCHANGE: token_exchange,
    JWT_BEARER: jwt_bearer,
}


def _actor_token(asked: TokenRequest) -> Token:
    """The form of API v0, in which the token is in the header too."""
    token_type, text = asked.parameter("actor_token_type"), asked.parameter("actor_token")
    if token_type != JWT_TYPE and not (
        token_type == ACCESS_TOKEN_TYPE and asked.has("subject_token")
    ):
        raise OAuthError(
            INVALID_REQUEST, _("actor_token_type must be %(type)s.") % {"type": JWT_TYPE}
        )
    if asked.bearer is None or asked.bearer.text != text:
        raise OAuthError(
            INVALID_REQUEST,
            _("Send the same entity token as actor_token and in the Authorization header."),
        )
    return asked.bearer


def _subject_token(asked: TokenRequest) -> Token:
    """The form of RFC 8693."""
    text = asked.parameter("subject_token")
    if asked.parameter("subject_token_type") not in (JWT_TYPE, ACCESS_TOKEN_TYPE):
        sentence = _("subject_token_type must be %(type)s.") % {"type": ACCESS_TOKEN_TYPE}
        raise OAuthError(INVALID_REQUEST, sentence)
    others = {*asked.form.getlist("actor_token"), asked.bearer.text if asked.bearer else ""}
    if others - {text, ""}:
        sentence = _("Nobody acts on another's token here. Send no other than subject_token.")
        raise OAuthError(INVALID_REQUEST, sentence)
    try:
        token = asked.bearer or tokens.verify(text)
    except Refusal as refusal:
        raise OAuthError(INVALID_REQUEST, refusal.message) from None
    require_scope(token.actor, SCOPE)
    return token


def _require_same_client(asked: TokenRequest, client_id: int | None) -> None:
    """These grants need no secret, but stock libraries send theirs with every request."""
    if asked.basic and asked.basic.spellings and _by_basic(asked, asked.basic).id != client_id:
        raise OAuthError(INVALID_REQUEST, _("The request names two different clients."))


def _by_assertion(asked: TokenRequest) -> Client:
    if asked.parameter("client_assertion_type") != CLIENT_ASSERTION_TYPE:
        sentence = _("client_assertion_type must be %(type)s.") % {"type": CLIENT_ASSERTION_TYPE}
        raise OAuthError(INVALID_REQUEST, sentence)
    client = assertions.authenticate(asked.parameter("client_assertion"))
    _require_same_client(asked, client.id)
    _require_agreeing_id(asked, str(client.client_id))
    return client


def _by_basic(asked: TokenRequest, basic: Secret) -> Client:
    _require_agreeing_id(asked, basic.client_id)
    challenge = {"WWW-Authenticate": 'Basic realm="FIS"'}
    return _by_secret(asked, basic, status=UNAUTHENTICATED, headers=challenge)


def _require_agreeing_id(asked: TokenRequest, client_id: str) -> None:
    if asked.has("client_id") and asked.parameter("client_id").lower() != client_id.lower():
        raise OAuthError(INVALID_REQUEST, _("The request names two different clients."))


def _by_secret(asked: TokenRequest, secret: Secret, **if_wrong: Any) -> Client:
    check = partial(
        clients.find_with_secret, secret.client_id, *secret.spellings, source=asked.source
    )
    try:
        client = throttle.attempt(asked.source, check)
    except Refusal as wait:
        raise try_later(wait) from None
    if client is None:
        raise OAuthError(INVALID_CLIENT, _("The client id or the secret is wrong."), **if_wrong)
    return client


def _sign_in(client: Any) -> Actor:
    """For a client from `clients.find` whose secret or key has been checked."""
    if client.is_switched_off:
        raise OAuthError(
            INVALID_CLIENT,
            _("The login of this client's owner is switched off. Ask the register's operator."),
        )
    return identities.sign_in(client.entity, client)


def _assume(actor: Actor, party_id: int, *, otherwise: str) -> Actor:
    try:
        return identities.assume(actor, party_id)
    except identities.NoScopeLeft as refusal:
        raise OAuthError(INVALID_SCOPE, refusal.message) from None
    except Refusal as refusal:
        raise OAuthError(otherwise, refusal.message) from None
