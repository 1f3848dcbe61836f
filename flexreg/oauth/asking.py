"""Reads a token request: its form, the client's credentials, and the scopes that it asks for."""

from base64 import b64decode
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from urllib.parse import unquote_plus

from django.apps import apps
from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext as _

from flexreg.access import Actor, scopes
from flexreg.oauth.errors import INVALID_REQUEST, INVALID_SCOPE, OAuthError
from flexreg.oauth.tokens import Token
from flexreg.refusals import Refusal
from flexreg.web.bodies import read_body
from flexreg.web.source import source_address

FORM_LIMIT = 1024 * 1024
FORM = "application/x-www-form-urlencoded"
MOST_SCOPES = 100
_AUTH_PARTS = ("token", "assume", "userinfo", "openapi.json")


@dataclass(frozen=True)
class Secret:
    client_id: str
    # RFC 6749 has a client form-encode the secret in HTTP Basic, and most libraries do not.
    spellings: tuple[str, ...]


@dataclass(frozen=True)
class TokenRequest:
    form: QueryDict
    bearer: Token | None
    basic: Secret | None
    source: str

    def has(self, name: str) -> bool:
        """A parameter with no value counts as left out."""
        return any(self.form.getlist(name))

    def parameter(self, name: str) -> str:
        match self.form.getlist(name):
            case [value] if value:
                return value
        raise OAuthError(
            INVALID_REQUEST, _("Give the parameter %(name)s once, with a value.") % {"name": name}
        )

    @property
    def scopes(self) -> list[str]:
        named = " ".join(self.form.getlist("scope")).split(" ")
        return list(dict.fromkeys(filter(None, named)))


def read(request: HttpRequest, bearer: Token | None) -> TokenRequest:
    return TokenRequest(_form(request), bearer, basic_of(request), source_address(request))


def basic_of(request: HttpRequest) -> Secret | None:
    scheme, _space, encoded = request.META.get("HTTP_AUTHORIZATION", "").strip().partition(" ")
    if scheme.lower() != "basic":
        return None
    try:
        pair = b64decode(encoded.strip() + "==")
    except ValueError:
        return None
    try:
        text = pair.decode()
    except UnicodeDecodeError:
        # As requests and authlib write it.
        text = pair.decode("latin-1")
    client_id, colon, secret = text.partition(":")
    spellings = tuple(dict.fromkeys([secret, unquote_plus(secret)])) if secret else ()
    return Secret(unquote_plus(client_id), spellings) if colon else None


def _form(request: HttpRequest) -> QueryDict:
    if request.content_type != FORM:
        raise OAuthError(INVALID_REQUEST, _("Send the parameters as %(type)s.") % {"type": FORM})
    try:
        if len(body := read_body(request, FORM_LIMIT)) <= FORM_LIMIT:
            return QueryDict(body, encoding="utf-8")
    except (SuspiciousOperation, Refusal):
        pass
    raise OAuthError(INVALID_REQUEST, _("The body is too large, or was cut short."))


def are_known(wanted: Sequence[str]) -> bool:
    return 0 < len(wanted) <= MOST_SCOPES and _known().issuperset(wanted)


@cache
def _known() -> frozenset[str]:
    tables = [model._meta.db_table for model in apps.get_app_config("flexreg").get_models()]
    parts = [*tables, "entity:lookup", "controllable_unit:lookup"]
    paths = ["data", "auth", *(f"data:{part}" for part in parts)]
    paths += [f"auth:{part}" for part in _AUTH_PARTS]
    return frozenset(f"{verb}:{path}" for verb in scopes.VERBS for path in paths)


def narrowed(actor: Actor, wanted: Sequence[str]) -> Actor:
    """Spelled as they were asked for where they are given whole, since clients compare the two."""
    granted = dict.fromkeys(
        part for scope in wanted for part in scopes.narrow([scope], actor.scopes)
    )
    if not granted:
        raise OAuthError(
            INVALID_SCOPE,
            _("None of these scopes can be given. You have: %(scopes)s.")
            % {"scopes": " ".join(actor.scopes)},
        )
    # Or leaving a party would give the rest back.
    kept = scopes.narrow(actor.credential.entity_scopes, wanted)
    credential = replace(actor.credential, entity_scopes=kept)
    return replace(actor, scopes=tuple(granted), credential=credential)
