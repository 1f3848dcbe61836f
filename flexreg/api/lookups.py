"""The two lookup endpoints."""

from http import HTTPStatus
from typing import Any

from django.core.validators import MinLengthValidator
from django.db import models
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from flexreg.actions import lookups
from flexreg.api.base import Endpoint
from flexreg.api.openapi.extras import EntityLookupSchema, UnitLookupSchema
from flexreg.api.rendering import read_object
from flexreg.api.safety import is_dry_run
from flexreg.api.serializers import StrictField, refuse_unknown, validated
from flexreg.models import EntityType
from flexreg.models.columns import uuid_format
from flexreg.models.identifiers import validate_end_user, validate_gsrn
from flexreg.refusals import Refusal


class EntityLookupBody(serializers.Serializer):
    business_id = StrictField(models.CharField())
    name = StrictField(models.CharField(max_length=128, validators=[MinLengthValidator(1)]))
    type = StrictField(models.CharField(choices=EntityType))


class UnitLookupBody(serializers.Serializer):
    end_user = StrictField(models.CharField(validators=[validate_end_user]))
    controllable_unit = StrictField(
        models.CharField(null=True, validators=uuid_format()), required=False
    )
    accounting_point = StrictField(
        models.CharField(null=True, validators=[validate_gsrn]), required=False
    )


class EntityLookup(Endpoint):
    schema = EntityLookupSchema(EntityLookupBody)

    def check_permissions(self, request: Request) -> None:
        lookups.require_entity_lookup(self.actor)

    def post(self, request: Request) -> Response:
        body = read_object(request._request)
        serializer = EntityLookupBody(data=body)
        refuse_unknown(body, serializer.fields, "the lookup")
        values = validated(serializer)
        entity, is_new = lookups.look_up_entity(self.actor, **values)
        return Response({"entity_id": entity.id}, HTTPStatus.CREATED if is_new else HTTPStatus.OK)


class UnitLookup(Endpoint):
    schema = UnitLookupSchema(UnitLookupBody)

    def check_permissions(self, request: Request) -> None:
        lookups.require_unit_lookup(self.actor)

    def post(self, request: Request) -> Response:
        if is_dry_run(request):
            raise Refusal("The end user is told of every lookup, so it has no dry run.")
        body = {
            name: value
            for name, value in read_object(request._request).items()
            if value is not None and (name, value) != ("accounting_point", "")
        }
        values = validated(UnitLookupBody(data=body))
        unit_uuid, gsrn = values.get("controllable_unit"), values.get("accounting_point")
        if bool(unit_uuid) == bool(gsrn):
            raise Refusal("Give either controllable_unit or accounting_point, and not both.")
        found = lookups.look_up_units(
            self.actor, values["end_user"], unit_uuid=unit_uuid, gsrn=gsrn
        )
        return Response(_answer(found))


def _answer(found: lookups.Found) -> dict[str, Any]:
    resources: dict[int, list[Any]] = {unit.id: [] for unit in found.units}
    for resource in found.technical_resources:
        details = {} if resource.details is None else {"details": resource.details}
        resources[resource.unit_id].append({"id": resource.id, "name": resource.name, **details})
    return {
        "accounting_point": {"id": found.point.id, "business_id": found.point.business_id},
        "end_user": {"id": found.end_user_id},
        "controllable_units": [
            {
                "id": unit.id,
                "business_id": unit.business_id,
                "name": unit.name,
                "technical_resources": resources[unit.id],
            }
            for unit in found.units
        ],
    }
