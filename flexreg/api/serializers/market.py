"""Products, applications, prequalifications and their suspensions."""

from flexreg import models
from flexreg.api.serializers.base import AUDIT, ResourceSerializer
from flexreg.api.serializers.fields import WireField


class ProductTypeSerializer(ResourceSerializer):
    class Meta:
        model = models.ProductType
        fields = ["id", "business_id", "name", "service", "products"]


class PurchaseSerializer(ResourceSerializer):
    system_operator_id = WireField(source="operator_id")

    class Meta:
        model = models.Purchase
        fields = ["id", "system_operator_id", "product_type_id", "status", *AUDIT]


class ProviderApplicationSerializer(ResourceSerializer):
    service_provider_id = WireField(source="provider_id")
    system_operator_id = WireField(source="operator_id")

    class Meta:
        model = models.ProviderApplication
        fields = [
            "id",
            "service_provider_id",
            "system_operator_id",
            "product_type_ids",
            "status",
            "qualified_at",
            *AUDIT,
        ]


class ProviderSuspensionSerializer(ResourceSerializer):
    procuring_system_operator_id = WireField(source="operator_id")
    service_provider_id = WireField(source="provider_id")

    class Meta:
        model = models.ProviderSuspension
        fields = [
            "id",
            "procuring_system_operator_id",
            "service_provider_id",
            "product_type_ids",
            "reason",
            *AUDIT,
        ]


class PrequalificationSerializer(ResourceSerializer):
    service_providing_group_id = WireField(source="group_id")
    impacted_system_operator_id = WireField(source="operator_id")

    class Meta:
        model = models.Prequalification
        fields = [
            "id",
            "service_providing_group_id",
            "impacted_system_operator_id",
            "status",
            "prequalified_at",
            *AUDIT,
        ]


class GridSuspensionSerializer(ResourceSerializer):
    impacted_system_operator_id = WireField(source="operator_id")
    service_providing_group_id = WireField(source="group_id")

    class Meta:
        model = models.GridSuspension
        fields = [
            "id",
            "impacted_system_operator_id",
            "service_providing_group_id",
            "reason",
            *AUDIT,
        ]


class GroupApplicationSerializer(ResourceSerializer):
    service_providing_group_id = WireField(source="group_id")
    procuring_system_operator_id = WireField(source="operator_id")

    class Meta:
        model = models.GroupApplication
        fields = [
            "id",
            "service_providing_group_id",
            "procuring_system_operator_id",
            "product_type_ids",
            "status",
            "notes",
            "prequalified_at",
            "verified_at",
            *AUDIT,
        ]


class GroupSuspensionSerializer(ResourceSerializer):
    procuring_system_operator_id = WireField(source="operator_id")
    service_providing_group_id = WireField(source="group_id")

    class Meta:
        model = models.GroupSuspension
        fields = [
            "id",
            "procuring_system_operator_id",
            "service_providing_group_id",
            "product_type_ids",
            "reason",
            *AUDIT,
        ]
