"""Signing in through an OpenID Connect provider, by the code flow with PKCE."""

import logging
from http import HTTPStatus
from typing import Any
from urllib.parse import quote_plus

import jwt
import requests
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.cache import cache
from django.core.exceptions import SuspiciousOperation
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from mozilla_django_oidc.auth import OIDCAuthenticationBackend
from mozilla_django_oidc.views import OIDCAuthenticationRequestView

from flexreg.actions import logins
from flexreg.models import Login
from flexreg.portal.people.entering import enter, next_of, turned_away
from flexreg.refusals import FORBIDDEN, Refusal

logger = logging.getLogger(__name__)

# The library looks the route up by this name.
CALLBACK = "oidc_authentication_callback"
TIMEOUT_SECONDS = 5
DISCOVERY_SECONDS = 60 * 60
CLOCK_SKEW_SECONDS = 30
# What the network, or an answer of the wrong shape, raises here and in the library.
FAULTS = (OSError, ValueError, LookupError, TypeError, AttributeError)


def is_configured() -> bool:
    return bool(settings.FIS_OIDC_ISSUER and settings.FIS_OIDC_CLIENT_ID)


def _discover() -> dict[str, Any]:
    """The library's settings, from what the provider says about itself."""
    address = f"{settings.FIS_OIDC_ISSUER}/.well-known/openid-configuration"
    response = requests.get(address, timeout=TIMEOUT_SECONDS)
    response.raise_for_status()
    provider = response.json()
    if provider["issuer"].rstrip("/") != settings.FIS_OIDC_ISSUER:
        raise ValueError(f"the provider calls itself {provider['issuer']!r}")
    offered = provider.get("scopes_supported", ["email"])
    scopes = ["openid", *(scope for scope in ("profile", "email") if scope in offered)]
    methods = provider.get("token_endpoint_auth_methods_supported", [])
    # Basic is what a client is registered with unless it asks otherwise.
    takes_post = "client_secret_post" in methods and "client_secret_basic" not in methods
    return {
        "ISSUER": provider["issuer"],
        "OIDC_OP_AUTHORIZATION_ENDPOINT": provider["authorization_endpoint"],
        "OIDC_OP_TOKEN_ENDPOINT": provider["token_endpoint"],
        "OIDC_OP_JWKS_ENDPOINT": provider["jwks_uri"],
        "OIDC_OP_USER_ENDPOINT": provider.get("userinfo_endpoint"),
        "OIDC_RP_CLIENT_ID": settings.FIS_OIDC_CLIENT_ID,
        "OIDC_RP_CLIENT_SECRET": settings.FIS_OIDC_CLIENT_SECRET or None,
        "OIDC_RP_SCOPES": " ".join(scopes),
        "OIDC_RP_SIGN_ALGO": "RS256",
        "OIDC_TOKEN_USE_BASIC_AUTH": bool(settings.FIS_OIDC_CLIENT_SECRET) and not takes_post,
        "OIDC_TIMEOUT": TIMEOUT_SECONDS,
        "OIDC_USE_PKCE": True,
    }


def _setting(name: str, default: Any = None) -> Any:
    found: Any = cache.get_or_set(f"oidc:{settings.FIS_OIDC_ISSUER}", _discover, DISCOVERY_SECONDS)
    return found.get(name, default)


def _return_address() -> dict[str, str]:
    """The library would take it from the Host header, which a proxy may have changed."""
    return {"redirect_uri": settings.FIS_PUBLIC_URL + reverse(CALLBACK)}


class Departure(OIDCAuthenticationRequestView):
    get_settings = staticmethod(_setting)

    def get_extra_params(self, request: HttpRequest) -> dict[str, str]:
        return _return_address()


class Arrival(OIDCAuthenticationBackend):
    get_settings = staticmethod(_setting)

    def get_token(self, payload: dict[str, Any]) -> Any:
        if _setting("OIDC_TOKEN_USE_BASIC_AUTH"):
            # RFC 6749 2.3.1 asks for this, and the library leaves it out.
            payload = payload | {"client_secret": quote_plus(payload["client_secret"])}
        return super().get_token(payload | _return_address())

    def retrieve_matching_jwk(self, token: str) -> jwt.PyJWK:
        """The library needs a `kid`, which a provider with one signing key may leave out."""
        response = requests.get(self.OIDC_OP_JWKS_ENDPOINT, timeout=TIMEOUT_SECONDS)
        response.raise_for_status()
        wanted = {"kty": "RSA", "use": "sig", "alg": self.OIDC_RP_SIGN_ALGO}
        if kid := jwt.get_unverified_header(token).get("kid"):
            wanted["kid"] = kid
        keys = [
            key
            for key in response.json()["keys"]
            if all(key.get(name, value) == value for name, value in wanted.items())
        ]
        if (count := len({key.get("n") for key in keys})) != 1:
            raise jwt.InvalidTokenError(f"{count} of the provider's keys fit the token")
        return jwt.PyJWK(keys[0])

    def get_payload_data(self, token: str, key: Any) -> dict[str, Any]:
        """The library checks neither the issuer nor the audience."""
        claims: dict[str, Any] = jwt.decode(
            token,
            key,
            algorithms=[self.OIDC_RP_SIGN_ALGO],
            issuer=_setting("ISSUER"),
            audience=self.OIDC_RP_CLIENT_ID,
            leeway=CLOCK_SKEW_SECONDS,
            options={"require": ["sub"]},
        )
        if claims.get("azp", self.OIDC_RP_CLIENT_ID) != self.OIDC_RP_CLIENT_ID:
            raise jwt.InvalidAudienceError("The token was issued to another client")
        return claims

    def get_or_create_user(self, access_token: str, id_token: str, claims: dict[str, Any]) -> Login:
        if "exp" not in claims:
            raise jwt.MissingRequiredClaimError("exp")
        if not claims.get("pid") and self.OIDC_OP_USER_ENDPOINT:
            more = self.get_userinfo(access_token, id_token, claims)
            if more["sub"] != claims["sub"]:
                raise jwt.InvalidTokenError("The user info is about someone else")
            # Never a mix of the two, in which one could vouch for the other's address.
            claims = more if _identifier(more) else claims
        if identifier := _identifier(claims):
            return logins.vouched_for(*identifier)
        sentence = _("The sign-in service gave us no national id and no verified email address.")
        raise Refusal(sentence, status=FORBIDDEN)


def _identifier(claims: dict[str, Any]) -> tuple[str, str] | None:
    if claims.get("pid"):
        return "pid", str(claims["pid"])
    if claims.get("email") and claims.get("email_verified") is True:
        return "email", claims["email"].lower()
    return None


def depart(request: HttpRequest) -> HttpResponse:
    """Reached by a link: the content policy lets no form lead to another site."""
    if not is_configured():
        raise Http404
    try:
        response: HttpResponse = Departure().get(request)
    except FAULTS as error:
        messages.warning(request, _unavailable(error))
        return redirect_to_login(next_of(request))
    request.session["oidc_login_next"] = next_of(request)
    return response


def arrive(request: HttpRequest) -> HttpResponse:
    if not is_configured():
        raise Http404
    try:
        login = _login(request)
    except Refusal as refusal:
        return turned_away(request, _("You are not signed in"), refusal.sentence, refusal.status)
    return enter(request, login, request.session["oidc_login_next"])


def _login(request: HttpRequest) -> Login:
    begun = request.session.get("oidc_states", {}).pop(request.GET.get("state"), None)
    if begun is None:
        raise Refusal(_("This sign-in has expired, or was started in another browser."))
    # Django saves no session along with a 5xx, and a state is good for one try.
    request.session.save()
    if not request.GET.get("code"):
        raise Refusal(_("The sign-in was cancelled, or the sign-in service refused it."))
    try:
        login: Login | None = Arrival().authenticate(request, **begun)
        if login is None:
            # The library swallows the error when it cannot verify signed user info.
            raise jwt.InvalidTokenError("The user info could not be verified")
    except (jwt.PyJWTError, SuspiciousOperation) as error:
        logger.warning("The OpenID provider's token was refused: %r", error)
        sentence = _("The answer from the sign-in service could not be verified.")
        raise Refusal(sentence, status=FORBIDDEN) from error
    except FAULTS as error:
        raise Refusal(_unavailable(error), status=HTTPStatus.BAD_GATEWAY) from error
    return login


def _unavailable(error: Exception) -> str:
    logger.warning("The OpenID provider gave no usable answer: %r", error)
    return _("The sign-in service is not working just now. Try again in a moment.")
