"""JSON schemas of fields, records, request bodies and the error body."""

from collections.abc import Iterable
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.core import validators
from django.db import models
from rest_framework import serializers

from flexreg.access import CREATE, Operation, Role, rights
from flexreg.api.openapi.meanings import MEANINGS
from flexreg.api.resources import Resource
from flexreg.api.serializers.fields import WireField
from flexreg.models.identifiers import ID_FORMATS, validate_gsrn
from flexreg.models.values import BIGINT, is_required

Schema = dict[str, Any]

_TYPES: list[tuple[Any, Schema]] = [
    (models.BooleanField | serializers.BooleanField, {"type": "boolean"}),
    (
        models.IntegerField | models.ForeignKey | serializers.IntegerField,
        {"type": "integer", "format": "int64"},
    ),
    (models.DecimalField | serializers.FloatField, {"type": "number"}),
    (models.DateTimeField, {"type": "string", "format": "date-time"}),
    (models.DateField | serializers.DateField, {"type": "string", "format": "date"}),
    (models.JSONField, {"type": "object", "additionalProperties": True}),
    (ArrayField, {"type": "array", "minItems": 1}),
    (object, {"type": "string"}),
]
_LIMITS = {
    validators.MinValueValidator: "minimum",
    validators.MaxValueValidator: "maximum",
    validators.MinLengthValidator: "minLength",
    validators.MaxLengthValidator: "maxLength",
}

ERROR: Schema = {
    "type": "object",
    "required": ["code", "message"],
    "properties": {
        "code": {"type": "string", "pattern": "^[A-Z0-9]+$", "examples": ["HTTP400"]},
        "message": {"type": "string", "description": "What is wrong."},
        "details": {"type": ["string", "null"]},
        "hint": {"type": ["string", "null"], "description": "What would be accepted."},
        "rule": {"type": ["string", "null"], "description": "The key of the broken rule."},
        "errors": {
            "type": "object",
            "description": "The messages for each bad field.",
            "additionalProperties": {"type": "array", "items": {"type": "string"}},
        },
    },
}


def role_names(roles: Iterable[Role]) -> str:
    return ", ".join(sorted(role.name for role in roles))


def serializer_schema(field: Any) -> Schema:
    """Of a serializer that belongs to no resource, or of one of its fields."""
    if isinstance(field, WireField):
        return field_schema(field.kind)
    if isinstance(field, serializers.Serializer):
        properties = {name: serializer_schema(each) for name, each in field.fields.items()}
        required = [name for name, each in field.fields.items() if each.required]
        schema = {"type": "object", "properties": properties, "required": required}
        return {"anyOf": [schema, {"type": "null"}]} if field.allow_null else schema
    if isinstance(field, serializers.ListSerializer | serializers.ListField):
        return {"type": "array", "items": serializer_schema(field.child)}
    schema = _type_of(field)
    if isinstance(field, serializers.ChoiceField):
        schema["enum"] = list(field.choices)
    if field.help_text:
        schema["description"] = field.help_text
    return schema | ({"type": [schema["type"], "null"]} if field.allow_null else {})


def _type_of(kind: Any) -> Schema:
    return dict(next(schema for types, schema in _TYPES if isinstance(kind, types)))


def field_schema(kind: models.Field) -> Schema:
    schema = _type_of(kind)
    if isinstance(kind, ArrayField):
        schema["items"] = field_schema(kind.base_field)
    if isinstance(kind, models.DecimalField):
        # Not `multipleOf`, which validators check in floating point and get wrong.
        schema["description"] = f"At most {kind.decimal_places} decimals."
    if kind.choices:
        schema["enum"] = [value for value, _label in kind.flatchoices]
    for validator in kind.validators:
        schema |= _limit(validator)
    if kind.null:
        schema["type"] = [schema["type"], "null"]
    return schema


def _limit(validator: Any) -> Schema:
    if validator is validate_gsrn:
        return {"pattern": f"^{ID_FORMATS['gsrn'].shape}$"}
    if isinstance(validator, validators.RegexValidator):
        return {"pattern": validator.regex.pattern}  # type: ignore[union-attr]
    keyword = _LIMITS.get(type(validator))
    if keyword is None or validator.limit_value in (BIGINT[0], BIGINT[-1]):
        return {}
    limit = validator.limit_value
    return {keyword: limit if isinstance(limit, int) else float(limit)}


def _described(name: str, kind: models.Field, *notes: str) -> Schema:
    description = " ".join(text for text in (MEANINGS.get(name), *notes) if text)
    return field_schema(kind) | ({"description": description} if description else {})


def record_schema(resource: Resource) -> Schema:
    properties = {name: _described(name, field.kind) for name, field in resource.fields.items()}
    return {"type": "object", "properties": properties, "required": list(properties)}


def body_schema(resource: Resource, operation: Operation) -> Schema:
    """Defaults are told in words: a generated client would send them, and might not be allowed."""
    matrix = rights(resource.model)
    cells = matrix.create if operation is CREATE else matrix.update
    properties, required = {}, []
    for name, field in resource.fields.items():
        kind = field.kind
        if field.source not in cells:
            continue
        has_default = operation is CREATE and kind.has_default()
        default = f"Left out, it is `{kind.default}`." if has_default else ""
        writers = f"Set by: {role_names(cells[field.source])}."
        properties[name] = _described(name, kind, default, writers)
        if operation is CREATE and is_required(kind):
            required.append(name)
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return schema | ({"required": required} if required else {})
