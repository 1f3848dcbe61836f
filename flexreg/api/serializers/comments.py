"""The six comment threads, which differ only in what they call their case."""

from flexreg import models
from flexreg.api.serializers.base import AUDIT, ResourceSerializer
from flexreg.api.serializers.fields import WireField

COMMENT = ("id", "created_by", "created_at", "visibility", "content")


class UnitSuspensionCommentSerializer(ResourceSerializer):
    controllable_unit_suspension_id = WireField(source="case_id")

    class Meta:
        model = models.UnitSuspensionComment
        fields = [*COMMENT, "controllable_unit_suspension_id", *AUDIT]


class ProviderApplicationCommentSerializer(ResourceSerializer):
    service_provider_product_application_id = WireField(source="case_id")

    class Meta:
        model = models.ProviderApplicationComment
        fields = [*COMMENT, "service_provider_product_application_id", *AUDIT]


class ProviderSuspensionCommentSerializer(ResourceSerializer):
    service_provider_product_suspension_id = WireField(source="case_id")

    class Meta:
        model = models.ProviderSuspensionComment
        fields = [*COMMENT, "service_provider_product_suspension_id", *AUDIT]


class PrequalificationCommentSerializer(ResourceSerializer):
    service_providing_group_grid_prequalification_id = WireField(source="case_id")

    class Meta:
        model = models.PrequalificationComment
        fields = [*COMMENT, "service_providing_group_grid_prequalification_id", *AUDIT]


class GridSuspensionCommentSerializer(ResourceSerializer):
    service_providing_group_grid_suspension_id = WireField(source="case_id")

    class Meta:
        model = models.GridSuspensionComment
        fields = [*COMMENT, "service_providing_group_grid_suspension_id", *AUDIT]


class GroupSuspensionCommentSerializer(ResourceSerializer):
    service_providing_group_product_suspension_id = WireField(source="case_id")

    class Meta:
        model = models.GroupSuspensionComment
        fields = [*COMMENT, "service_providing_group_product_suspension_id", *AUDIT]
