"""The endpoint by which an end user revokes its contract."""

from rest_framework.request import Request
from rest_framework.response import Response

from flexreg.actions import revocation
from flexreg.api import etags
from flexreg.api.base import Endpoint
from flexreg.api.openapi.extras import RevokeSchema
from flexreg.api.permissions import EndUser
from flexreg.api.rendering import read_object
from flexreg.api.resources import Resource
from flexreg.api.safety import safe_to_automate
from flexreg.models import Contract
from flexreg.refusals import Refusal


class Revoke(Endpoint):
    scope = revocation.SCOPE
    permission_classes = [EndUser]
    schema = RevokeSchema()

    @property
    def resource(self) -> Resource:
        return self.edition.resources[Contract._meta.db_table]

    def explain_denial(self) -> None:
        revocation.require_revoking(self.actor)

    @safe_to_automate
    def post(self, request: Request, id: int) -> Response:
        self.refuse_parameters_but(())
        if read_object(request._request, optional=True):
            raise Refusal("A revocation takes no body, or an empty object.")
        contract = revocation.revoke(self.actor, id)
        answer = self.resource.serializer(contract, context={"actor": self.actor})
        return Response(answer.data, headers=etags.tag_of(contract.recorded_at))
