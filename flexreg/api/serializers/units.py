"""Units, their technical resources, contracts and suspensions."""

from django.db.models import BooleanField, Q

from flexreg import models
from flexreg.api.serializers.base import AUDIT, PERIOD, ResourceSerializer
from flexreg.api.serializers.fields import Computed, WireField
from flexreg.models.units import SMALL_UNIT_KW


class ControllableUnitSerializer(ResourceSerializer):
    accounting_point_id = WireField(source="point_id")
    is_small = Computed(
        BooleanField(), by=lambda actor: Q(maximum_available_capacity__lte=SMALL_UNIT_KW)
    )

    class Meta:
        model = models.ControllableUnit
        fields = [
            "id",
            "business_id",
            "name",
            "start_date",
            "status",
            "regulation_direction",
            "maximum_available_capacity",
            "minimum_duration",
            "maximum_duration",
            "recovery_duration",
            "ramp_rate",
            "accounting_point_id",
            "grid_node_id",
            "grid_validation_status",
            "grid_validation_notes",
            "validated_at",
            "is_small",
            *AUDIT,
        ]


class TechnicalResourceSerializer(ResourceSerializer):
    controllable_unit_id = WireField(source="unit_id")

    class Meta:
        model = models.TechnicalResource
        fields = ["id", "name", "controllable_unit_id", "details", *AUDIT]


class ContractSerializer(ResourceSerializer):
    controllable_unit_id = WireField(source="unit_id")
    service_provider_id = WireField(source="provider_id")

    class Meta:
        model = models.Contract
        fields = [
            "id",
            "controllable_unit_id",
            "service_provider_id",
            "end_user_id",
            "contract_reference",
            *PERIOD,
            *AUDIT,
        ]


class UnitSuspensionSerializer(ResourceSerializer):
    controllable_unit_id = WireField(source="unit_id")
    impacted_system_operator_id = WireField(source="operator_id")

    class Meta:
        model = models.UnitSuspension
        fields = ["id", "controllable_unit_id", "impacted_system_operator_id", "reason", *AUDIT]
