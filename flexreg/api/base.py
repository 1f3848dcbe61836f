"""What every view of the API shares: bearer tokens, JSON, and the order of the first checks."""

from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request
from rest_framework.views import APIView

from flexreg.access import Actor
from flexreg.api.errors import as_refusal, error_response, unknown_path, wrong_method
from flexreg.api.rendering import AlwaysJson, JsonRenderer
from flexreg.models.values import BIGINT
from flexreg.oauth.tokens import authenticate


class BearerToken(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, Actor]:
        return None, authenticate(request._request)


class Endpoint(APIView):
    authentication_classes = [BearerToken]
    renderer_classes = [JsonRenderer]
    content_negotiation_class = AlwaysJson
    http_method_names = ["get", "head", "post", "patch", "delete"]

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
        # Django would decode the query by the charset in `Content-Type`.
        request.encoding = "utf-8"
        return super().dispatch(request, *args, **kwargs)

    def handle_exception(self, exc: Exception) -> Any:
        return error_response(as_refusal(exc), self.wire_names)
