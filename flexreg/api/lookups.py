"""The two lookup endpoints."""

from http import HTTPStatus

from rest_framework.request import Request
from rest_framework.response import Response

from flexreg.actions import lookups
from flexreg.api.base import Endpoint
from flexreg.api.openapi.extras import EntityLookupSchema, UnitLookupSchema
from flexreg.api.permissions import Organisation, RegisterOperator, ServiceProvider
from flexreg.api.rendering import read_object
from flexreg.api.safety import is_dry_run, safe_to_automate
from flexreg.api.serializers.base import refuse_unknown, validated
from flexreg.api.serializers.lookups import (
    EntityLookupSerializer,
    FoundEntitySerializer,
    FoundUnitsSerializer,
    UnitLookupSerializer,
)
from flexreg.refusals import Refusal


class EntityLookup(Endpoint):
    scope = lookups.ENTITY_LOOKUP
    permission_classes = [RegisterOperator | Organisation]
    body_serializer_class = EntityLookupSerializer
    serializer_class = FoundEntitySerializer
    schema = EntityLookupSchema()

    def explain_denial(self) -> None:
        lookups.require_entity_lookup(self.actor)

    @safe_to_automate
    def post(self, request: Request) -> Response:
        body = read_object(request._request)
        asked = self.body_serializer_class(data=body)
        refuse_unknown(body, asked.fields, "the lookup")
        entity, is_new = lookups.look_up_entity(self.actor, **validated(asked))
        status = HTTPStatus.CREATED if is_new else HTTPStatus.OK
        return Response(self.serializer_class(entity).data, status)


class UnitLookup(Endpoint):
    scope = lookups.UNIT_LOOKUP
    permission_classes = [ServiceProvider | RegisterOperator]
    body_serializer_class = UnitLookupSerializer
    serializer_class = FoundUnitsSerializer
    schema = UnitLookupSchema()

    def explain_denial(self) -> None:
        lookups.require_unit_lookup(self.actor)

    @safe_to_automate
    def post(self, request: Request) -> Response:
        if is_dry_run(request):
            raise Refusal("The end user is told of every lookup, so it has no dry run.")
        body = {
            name: value
            for name, value in read_object(request._request).items()
            if value is not None and (name, value) != ("accounting_point", "")
        }
        values = validated(self.body_serializer_class(data=body))
        unit_uuid, gsrn = values.get("controllable_unit"), values.get("accounting_point")
        if bool(unit_uuid) == bool(gsrn):
            raise Refusal("Give either controllable_unit or accounting_point, and not both.")
        found = lookups.look_up_units(
            self.actor, values["end_user"], unit_uuid=unit_uuid, gsrn=gsrn
        )
        return Response(self.serializer_class(found).data)
