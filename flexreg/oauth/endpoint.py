"""What every route here does first: check the method, the caller's token and its scope."""

from collections.abc import Callable
from functools import wraps

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.debug import sensitive_post_parameters, sensitive_variables

from flexreg.access import scopes
from flexreg.access.policy import require_scope
from flexreg.oauth import tokens
from flexreg.oauth.asking import basic_of
from flexreg.oauth.errors import INVALID_REQUEST, OAuthError
from flexreg.oauth.tokens import Token
from flexreg.refusals import FORBIDDEN, Refusal
from flexreg.web.errors import as_refusal, error_response, wrong_method

Handler = Callable[[HttpRequest, Token | None], HttpResponse]
View = Callable[[HttpRequest], HttpResponse]


def endpoint(method: str, scope: str, *, takes_basic: bool = False) -> Callable[[Handler], View]:
    """Make a view of the function below, which also gets the caller's token, if there is one."""

    def as_view(handle: Handler) -> View:
        @csrf_exempt
        @sensitive_post_parameters()
        @sensitive_variables()
        @wraps(handle)
        def view(request: HttpRequest) -> HttpResponse:
            if request.method != method:
                return wrong_method(request.method, [method])
            try:
                is_basic = takes_basic and basic_of(request) is not None
                response = handle(request, None if is_basic else _caller(request, scope))
            except OAuthError as error:
                response = error.response()
            except Exception as error:
                response = error_response(as_refusal(error))
            response["Cache-Control"] = "no-store"
            return response

        return view

    return as_view


def _caller(request: HttpRequest, scope: str) -> Token | None:
    try:
        token = tokens.presented(request)
    except Refusal as refusal:
        challenge = {"WWW-Authenticate": 'Bearer error="invalid_token"'}
        raise OAuthError(INVALID_REQUEST, refusal.message, headers=challenge) from None
    if token is not None:
        require_scope(token.actor, scope)
    elif not scopes.covers(scopes.ANONYMOUS, scope):
        raise Refusal(
            _("This needs an access token with the scope %(scope)s.") % {"scope": scope},
            status=FORBIDDEN,
        )
    return token
