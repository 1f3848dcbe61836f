"""The endpoint that says whether a group is ready for market."""

from dataclasses import asdict

from django.db import models
from rest_framework import serializers
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response

from flexreg.api.base import Endpoint
from flexreg.api.openapi.extras import ReadinessSchema
from flexreg.api.serializers import StrictField, validated
from flexreg.models.values import BIGINT
from flexreg.refusals import Refusal
from flexreg.reports.readiness import readable_group, readiness


class ReadinessQuery(serializers.Serializer):
    system_operator_id = serializers.IntegerField(min_value=BIGINT[0], max_value=BIGINT[-1])
    product_type_id = serializers.IntegerField()
    day = StrictField(models.DateField(), required=False)


class GroupReadiness(Endpoint):
    # The report decides who may ask.
    permission_classes = [AllowAny]
    schema = ReadinessSchema()

    @property
    def wire_names(self) -> dict[str, str]:
        return {"operator_id": "system_operator_id"}

    def get(self, request: Request, id: int) -> Response:
        readable_group(self.actor, id)
        query = ReadinessQuery(data=request.query_params)
        for name in request.query_params.keys() - query.fields.keys():
            raise Refusal(f"This operation takes no parameter '{name}'.", field=name)
        asked = validated(query)
        report = readiness(
            self.actor, id, asked["system_operator_id"], asked["product_type_id"], asked.get("day")
        )
        return Response({"ready": report.ready, **asdict(report)})
