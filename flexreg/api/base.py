"""What every view of the API shares: bearer tokens, JSON, and the order of the first checks."""

from functools import partial
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from rest_framework.authentication import BaseAuthentication
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.views import APIView

from flexreg.access import Actor
from flexreg.api.errors import unknown_path
from flexreg.api.rendering import AlwaysJson, JsonRenderer
from flexreg.api.safety import write_safely
from flexreg.models.values import BIGINT
from flexreg.oauth.tokens import authenticate
from flexreg.refusals import Refusal
from flexreg.web.bodies import BODY_LIMIT
from flexreg.web.errors import as_refusal, error_response, wrong_method

QUERY_LIMIT = 32 * 1024


class BearerToken(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, Actor]:
        return None, authenticate(request._request)


class Endpoint(APIView):
    authentication_classes = [BearerToken]
    renderer_classes = [JsonRenderer]
    content_negotiation_class = AlwaysJson
    http_method_names = ["get", "head", "post", "patch", "delete"]
    body_limit = BODY_LIMIT
    # False if the view makes its own transactions, and so its own dry runs.
    is_one_transaction = True

    @property
    def actor(self) -> Actor:
        actor: Any = self.request.auth
        return actor

    @property
    def wire_names(self) -> dict[str, str]:
        return {}

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        """A wrong path or method is named before credentials are asked for."""
        if "id" in kwargs:
            kwargs["id"] = int(kwargs["id"])
            if kwargs["id"] not in BIGINT:
                return unknown_path(request)
        if request.method not in self.allowed_methods:
            return wrong_method(request.method, self.allowed_methods)
        if len(request.META.get("QUERY_STRING", "")) > QUERY_LIMIT:
            return error_response(Refusal("The query is longer than 32 KB. Ask in several parts."))
        # Django would decode the query by the charset in `Content-Type`.
        request.encoding = "utf-8"
        return super().dispatch(request, *args, **kwargs)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if request.method not in SAFE_METHODS:
            # DRF looks the handler up next.
            method = str(request.method).lower()
            write = partial(getattr(self, method), request, *args, **kwargs)
            setattr(self, method, lambda *_, **__: write_safely(request, self.actor, write, self))

    def handle_exception(self, exc: Exception) -> Any:
        return error_response(as_refusal(exc), self.wire_names)
