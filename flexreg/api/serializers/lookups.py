"""What the two lookups take and give."""

from typing import Any

from django.core.validators import MinLengthValidator
from django.db import models
from rest_framework import serializers

from flexreg.api.serializers.fields import Argument
from flexreg.models import EntityType
from flexreg.models.columns import uuid_format
from flexreg.models.identifiers import validate_end_user, validate_gsrn


class EntityLookupSerializer(serializers.Serializer):
    business_id = Argument(models.CharField())
    name = Argument(models.CharField(max_length=128, validators=[MinLengthValidator(1)]))
    type = Argument(models.CharField(choices=EntityType))


class FoundEntitySerializer(serializers.Serializer):
    entity_id = serializers.IntegerField(source="id")


class UnitLookupSerializer(serializers.Serializer):
    end_user = Argument(models.CharField(validators=[validate_end_user]))
    controllable_unit = Argument(
        models.CharField(null=True, validators=uuid_format()), required=False
    )
    accounting_point = Argument(
        models.CharField(null=True, validators=[validate_gsrn]), required=False
    )


class _Point(serializers.Serializer):
    id = serializers.IntegerField()
    business_id = serializers.CharField()


class _EndUser(serializers.Serializer):
    id = serializers.IntegerField(source="end_user_id")


class _TechnicalResource(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    details = serializers.CharField(required=False)

    def to_representation(self, instance: Any) -> dict[str, Any]:
        shown = super().to_representation(instance)
        return {name: value for name, value in shown.items() if value is not None}


class _Unit(serializers.Serializer):
    id = serializers.IntegerField()
    business_id = serializers.CharField()
    name = serializers.CharField()
    technical_resources = _TechnicalResource(many=True)

    def to_representation(self, instance: Any) -> dict[str, Any]:
        found: Any = self.root.instance
        own = [each for each in found.technical_resources if each.unit_id == instance.id]
        return super().to_representation(vars(instance) | {"technical_resources": own})


class FoundUnitsSerializer(serializers.Serializer):
    accounting_point = _Point(source="point")
    end_user = _EndUser(source="*")
    controllable_units = _Unit(source="units", many=True)
