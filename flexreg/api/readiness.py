"""The endpoint that says whether a group is ready for market."""

from rest_framework.request import Request
from rest_framework.response import Response

from flexreg.access import READ
from flexreg.api.base import Endpoint
from flexreg.api.openapi.extras import ReadinessSchema
from flexreg.api.permissions import RegisterOperator, ServiceProvider, SystemOperator
from flexreg.api.serializers.base import validated
from flexreg.api.serializers.readiness import ReadinessQuerySerializer, ReadinessSerializer
from flexreg.models import Group
from flexreg.reports.readiness import readable_group, readiness


class GroupReadiness(Endpoint):
    model, operation = Group, READ
    permission_classes = [ServiceProvider | SystemOperator | RegisterOperator]
    serializer_class = ReadinessSerializer
    schema = ReadinessSchema()

    @property
    def wire_names(self) -> dict[str, str]:
        return {"operator_id": "system_operator_id"}

    def explain_denial(self) -> None:
        readable_group(self.actor, self.kwargs["id"])

    def get(self, request: Request, id: int) -> Response:
        readable_group(self.actor, id)
        query = ReadinessQuerySerializer(data=request.query_params)
        self.refuse_parameters_but(query.fields.keys())
        return Response(self.serializer_class(readiness(self.actor, id, **validated(query))).data)
