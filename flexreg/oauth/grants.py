"""The three ways to get an access token."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext as _

from flexreg.access import Actor
from flexreg.actions import identities, throttle
from flexreg.models import Party
from flexreg.oauth import assertions, clients, tokens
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
from flexreg.web.bodies import read_body
from flexreg.web.source import source_address

FORM_LIMIT = 1024 * 1024
FORM = "application/x-www-form-urlencoded"

CLIENT_CREDENTIALS = "client_credentials"
TOKEN_EXCHANGE = "urn:ietf:params:oauth:grant-type:token-exchange"
JWT_BEARER = "urn:ietf:params:oauth:grant-type:jwt-bearer"

JWT_TYPE = "urn:ietf:params:oauth:token-type:jwt"
ACCESS_TOKEN_TYPE = "urn:ietf:params:oauth:token-type:access_token"

PARTY_SCOPE = re.compile(r"assume:party:(-?[0-9]{1,19})")


@dataclass(frozen=True)
class TokenRequest:
    form: QueryDict
    bearer: Token | None
    source: str

    def parameter(self, name: str) -> str:
        match self.form.getlist(name):
            case [value] if value:
                return value
        raise OAuthError(
            INVALID_REQUEST, _("Give the parameter %(name)s once, with a value.") % {"name": name}
        )


@dataclass(frozen=True)
class Granted:
    actor: Actor
    expires_at: datetime
    token_type: str


def grant(request: HttpRequest, bearer: Token | None) -> Granted:
    asked = TokenRequest(_form(request), bearer, source_address(request))
    run = GRANTS.get(asked.parameter("grant_type"))
    if run is None:
        raise OAuthError(
            UNSUPPORTED_GRANT_TYPE,
            _("grant_type must be one of: %(grants)s.") % {"grants": ", ".join(GRANTS)},
        )
    return run(asked)


def client_credentials(asked: TokenRequest) -> Granted:
    client_id, secret = asked.parameter("client_id"), asked.parameter("client_secret")
    try:
        check = partial(clients.find_with_secret, client_id, secret, asked.source)
        client = throttle.attempt(asked.source, check)
    except Refusal as wait:
        raise try_later(wait) from None
    if client is None:
        raise OAuthError(INVALID_CLIENT, _("The client id or the secret is wrong."))
    return Granted(_sign_in(client), tokens.new_expiry(), JWT_TYPE)


def token_exchange(asked: TokenRequest) -> Granted:
    token_type = asked.parameter("actor_token_type")
    actor_token = asked.parameter("actor_token")
    scope = asked.parameter("scope")
    if token_type != JWT_TYPE:
        raise OAuthError(
            INVALID_REQUEST, _("actor_token_type must be %(type)s.") % {"type": JWT_TYPE}
        )
    bearer = asked.bearer
    if bearer is None or bearer.text != actor_token or bearer.actor.party_id is not None:
        raise OAuthError(
            INVALID_REQUEST,
            _("Send the same entity token as actor_token and in the Authorization header."),
        )
    wanted = PARTY_SCOPE.fullmatch(scope)
    if wanted is None:
        raise OAuthError(INVALID_SCOPE, _("scope must be assume:party:<party id>."))
    actor = _assume(bearer.actor, int(wanted[1]), otherwise=INVALID_TARGET)
    return Granted(actor, bearer.expires_at, ACCESS_TOKEN_TYPE)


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
    actor = _sign_in(client)
    if subject is not None:
        party = Party.objects.filter(
            business_id_type=subject.business_id_type, business_id=subject.business_id
        ).first()
        # No party has the id 0, so an unknown party gets the same answer as someone else's.
        actor = _assume(actor, party.id if party else 0, otherwise=INVALID_CLIENT)
    return Granted(actor, tokens.new_expiry(), ACCESS_TOKEN_TYPE)


GRANTS: dict[str, Callable[[TokenRequest], Granted]] = {
    CLIENT_CREDENTIALS: client_credentials,
    TOKEN_EXCHANGE: token_exchange,
    JWT_BEARER: jwt_bearer,
}


def _form(request: HttpRequest) -> QueryDict:
    if request.content_type != FORM:
        raise OAuthError(INVALID_REQUEST, _("Send the parameters as %(type)s.") % {"type": FORM})
    try:
        if len(body := read_body(request, FORM_LIMIT)) <= FORM_LIMIT:
            return QueryDict(body, encoding="utf-8")
    except (SuspiciousOperation, Refusal):
        pass
    raise OAuthError(INVALID_REQUEST, _("The body is too large, or was cut short."))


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
