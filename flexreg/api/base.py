"""What every view of the API shares: bearer tokens, JSON, and the order of the first checks."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NoReturn
from urllib.parse import unquote_to_bytes

from django.conf import settings
from django.db.models import Model
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request
from rest_framework.views import APIView

from flexreg.access import Actor, Operation, require
from flexreg.access.policy import scope_for
from flexreg.api.errors import unknown_path
from flexreg.api.preferences import refuse_unserved
from flexreg.api.rendering import AlwaysJson, JsonRenderer
from flexreg.api.resources import ApiEdition
from flexreg.models.values import BIGINT
from flexreg.oauth.tokens import authenticate
from flexreg.refusals import FORBIDDEN, Refusal
from flexreg.web.bodies import BODY_LIMIT
from flexreg.web.errors import UnknownName, as_refusal, error_response, wrong_method

QUERY_LIMIT = 32 * 1024


class BearerToken(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, Actor]:
        view: Any = request.parser_context["view"]
        return None, replace(authenticate(request._request), edition=view.edition.key)


class Endpoint(APIView):
    edition: ApiEdition = None  # type: ignore[assignment]  # Each route gives its own.
    # What the permission classes ask the policies about. A lookup has only a scope.
    model: type[Model]
    operation: Operation | None = None

    authentication_classes = [BearerToken]
    renderer_classes = [JsonRenderer]
    content_negotiation_class = AlwaysJson
    http_method_names = ["get", "head", "post", "patch", "delete"]
    body_limit = BODY_LIMIT
    # False if the view makes its own transactions, and so its own dry runs.
    is_one_transaction = True
    # If so, the answer that is kept for a retry is encrypted.
    answers_secrets = False

    @property
    def actor(self) -> Actor:
        actor: Any = self.request.auth
        return actor

    @property
    def scope(self) -> str:
        assert self.operation is not None
        return scope_for(self.model, self.operation)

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
        if sentence := _fault_in_query(request.META.get("QUERY_STRING", "")):
            return error_response(Refusal(sentence))
        # Django would decode the query by the charset in `Content-Type`.
        request.encoding = "utf-8"
        return super().dispatch(request, *args, **kwargs)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        refuse_unserved(request)

    def permission_denied(self, request: Request, *details: Any, **more: Any) -> NoReturn:
        self.explain_denial()
        raise Refusal(f"The role {self.actor.role} cannot do this.", status=FORBIDDEN)

    def explain_denial(self) -> None:
        """Raise the refusal that says why no permission class let the caller through."""
        assert self.operation is not None
        require(self.actor, self.operation, self.model)

    def refuse_parameters_but(self, known: Collection[str]) -> None:
        for name in self.request.query_params:
            if name not in known:
                raise UnknownName(f"This operation takes no parameter '{name}'.", field=name)

    def handle_exception(self, exc: Exception) -> Any:
        return error_response(as_refusal(exc), self.wire_names)


def _fault_in_query(query: str) -> str | None:
    if len(query) > QUERY_LIMIT:
        return "The query is longer than 32 KB. Ask in several parts."
    if query.count("&") >= (most := settings.DATA_UPLOAD_MAX_NUMBER_FIELDS):
        return f"The query has more than {most:,} parameters. Join values with in.(a,b)."
    try:
        # Django would put a replacement character there, and the filter would match nothing.
        unquote_to_bytes(query.encode("latin-1", errors="ignore")).decode()
    except UnicodeDecodeError:
        return "The query is not UTF-8. Percent-encode its text as UTF-8, and a plain % as %25."
    return None
