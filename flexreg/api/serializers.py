"""Request bodies: JSON values into the values that the actions take."""

from collections.abc import Collection
from typing import Any

from django.db import models
from rest_framework import serializers

from flexreg.access import CREATE, Actor, Operation, rights
from flexreg.actions.checks import refuse_unwritable
from flexreg.api.resources import Resource
from flexreg.instants import parse_day, parse_instant
from flexreg.models.values import is_required, problems_with
from flexreg.refusals import Refusal
from flexreg.web.errors import UnknownName


class StrictField(serializers.Field):
    """Takes what its model field takes, and never turns one JSON type into another."""

    def __init__(self, kind: models.Field, **options: Any) -> None:
        super().__init__(allow_null=kind.null, **options)
        self.kind = kind

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, str) and isinstance(self.kind, models.DateField):
            parse = parse_instant if isinstance(self.kind, models.DateTimeField) else parse_day
            try:
                data = parse(data)
            except ValueError as error:
                raise serializers.ValidationError(str(error)) from error
        if problems := problems_with(self.kind, data):
            raise serializers.ValidationError(problems)
        return data


class BodySerializer(serializers.Serializer):
    """Has the fields that the matrix lets the caller's role write in one operation."""

    def get_fields(self) -> dict[str, serializers.Field]:
        resource, actor, operation = (
            self.context[key] for key in ("resource", "actor", "operation")
        )
        fields: dict[str, serializers.Field] = {}
        for attribute in rights(resource.model).writable(actor.role, operation):
            name = resource.wire_names[attribute]
            kind = resource.fields[name].kind
            fields[name] = StrictField(kind, required=operation is CREATE and is_required(kind))
        return fields


def read_values(
    resource: Resource, actor: Actor, operation: Operation, body: dict[str, Any]
) -> dict[str, Any]:
    """The body's values by attribute name. Unknown fields fail first, then forbidden, then bad."""
    refuse_unknown(body, resource.fields, resource.name)
    attributes = {name: resource.fields[name].kind.attname for name in body}
    refuse_unwritable(actor, operation, resource.model, attributes.values())

    context = {"resource": resource, "actor": actor, "operation": operation}
    values = validated(BodySerializer(data=body, context=context))
    return {attributes[name]: value for name, value in values.items()}


def refuse_unknown(body: dict[str, Any], fields: Collection[str], owner: str) -> None:
    if unknown := {name: ["There is no such field."] for name in body if name not in fields}:
        hint = f"The fields of {owner} are: {', '.join(fields)}."
        raise UnknownName("The body has unknown fields.", errors=unknown, hint=hint)


def validated(serializer: serializers.Serializer) -> dict[str, Any]:
    if not serializer.is_valid():
        errors = {name: [str(text) for text in texts] for name, texts in serializer.errors.items()}
        raise Refusal("Some fields are missing or wrong.", errors=errors)
    return dict(serializer.validated_data)
