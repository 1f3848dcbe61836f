"""The question whether a group is ready for market, and its answer."""

from django.db import models
from rest_framework import serializers

from flexreg.api.serializers.fields import Argument
from flexreg.models.values import BIGINT


class ReadinessQuerySerializer(serializers.Serializer):
    system_operator_id = serializers.IntegerField(
        source="operator_id", min_value=BIGINT[0], max_value=BIGINT[-1]
    )
    product_type_id = serializers.IntegerField()
    day = Argument(models.DateField(), required=False)


class _Check(serializers.Serializer):
    name = serializers.CharField()
    passed = serializers.BooleanField()
    description = serializers.CharField()


class ReadinessSerializer(serializers.Serializer):
    ready = serializers.BooleanField()
    day = serializers.DateField()
    checks = _Check(many=True)
    usable_units = serializers.IntegerField()
    capacity_up = serializers.FloatField(help_text="Of the usable units, in kW.")
    capacity_down = serializers.FloatField(help_text="Of the usable units, in kW.")
