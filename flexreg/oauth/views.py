"""The answers of `/auth/v0`."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt

from flexreg.access import Actor
from flexreg.actions import identities
from flexreg.models import Identity
from flexreg.oauth import asking, grants, openapi, tokens
from flexreg.oauth.endpoint import endpoint
from flexreg.oauth.errors import INVALID_REQUEST, OAuthError
from flexreg.oauth.tokens import Token
from flexreg.refusals import NOT_FOUND, Refusal
from flexreg.web.errors import error_response

SESSION_COOKIE = "__Host-flex_session"


@endpoint("POST", grants.SCOPE, takes_basic=True)
def token(request: HttpRequest, bearer: Token | None) -> HttpResponse:
    granted = grants.grant(asking.read(request, bearer))
    body = {
        "access_token": tokens.issue(granted.actor, granted.expires_at),
        "token_type": "Bearer",
        "expires_in": _seconds_until(granted.expires_at),
        "issued_token_type": granted.token_type,
    }
    if granted.scopes:
        body["scope"] = " ".join(granted.scopes)
    return JsonResponse(body)


@endpoint("GET", "read:auth:userinfo")
def userinfo(request: HttpRequest, bearer: Token | None) -> HttpResponse:
    actor = tokens.require(bearer).actor
    identity = _identity(actor)
    body: dict[str, Any] = {
        "sub": identity.eid,
        "entity_id": identity.entity.id,
        "entity_name": identity.entity.name,
        "current_role": tokens.role_name(actor),
    }
    if identity.party is not None:
        body |= {"party_id": identity.party.id, "party_name": identity.party.name}
    return JsonResponse(body)


@endpoint("DELETE", "manage:auth:assume")
def leave_party(request: HttpRequest, bearer: Token | None) -> HttpResponse:
    if bearer is None or bearer.actor.party_id is None:
        raise OAuthError(INVALID_REQUEST, _("Leaving a party needs a party token."))
    actor = identities.leave(bearer.actor)
    response = JsonResponse(
        {
            "entity_id": actor.entity_id,
            "entity_name": _identity(actor).entity.name,
            "role": tokens.role_name(actor),
            "exp": int(bearer.expires_at.timestamp()),
        }
    )
    response.set_cookie(
        SESSION_COOKIE,
        tokens.issue(actor, bearer.expires_at),
        max_age=_seconds_until(bearer.expires_at),
        secure=True,
        httponly=True,
        samesite="Strict",
    )
    return response


@endpoint("GET", "read:auth:openapi.json")
def openapi_json(request: HttpRequest, bearer: Token | None) -> HttpResponse:
    return JsonResponse(openapi.document())


@csrf_exempt
def unknown_path(request: HttpRequest) -> HttpResponse:
    hint = _("The paths are listed in /auth/v0/openapi.json.")
    return error_response(Refusal(_("There is no such path."), status=NOT_FOUND, hint=hint))


def _identity(actor: Actor) -> Identity:
    return Identity.objects.select_related("entity", "party").get(id=actor.identity_id)


def _seconds_until(instant: datetime) -> int:
    return max(0, int(instant.timestamp()) - int(timezone.now().timestamp()))
