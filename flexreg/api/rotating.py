"""The endpoint that gives a webhook a new secret."""

from http import HTTPStatus
from typing import Any

from rest_framework.request import Request
from rest_framework.response import Response

from flexreg import actions
from flexreg.access import UPDATE
from flexreg.api.base import Endpoint
from flexreg.api.openapi.webhooks import RotateSchema
from flexreg.api.permissions import AnyMarketParty
from flexreg.api.rendering import read_object
from flexreg.api.resources import Resource
from flexreg.api.safety import safe_to_automate
from flexreg.api.selection import Selection
from flexreg.api.views import written
from flexreg.models import Webhook
from flexreg.refusals import Refusal


class Rotate(Endpoint):
    model, operation = Webhook, UPDATE
    permission_classes = [AnyMarketParty]
    schema = RotateSchema()
    answers_secrets = True

    @property
    def resource(self) -> Resource:
        return self.edition.by_model[Webhook]

    @safe_to_automate
    def post(self, request: Request, id: int) -> Response:
        self.refuse_parameters_but(())
        if read_object(request._request, optional=True):
            raise Refusal("A rotation takes no body, or an empty object.")
        serializer: Any = self.resource.serializer(
            data={"secret": None}, partial=True, context={"actor": self.actor}
        )
        serializer.instance = actions.update(self.actor, Webhook, id, serializer.values())
        return written(serializer, Selection(self.resource, []), HTTPStatus.OK)
