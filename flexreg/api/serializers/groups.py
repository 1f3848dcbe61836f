"""Groups, their members, and whom they are shared with."""

from flexreg import models
from flexreg.api.serializers.base import AUDIT, PERIOD, ResourceSerializer
from flexreg.api.serializers.fields import WireField
from flexreg.models.groups import SHARED_GROUP_ID


class GroupSerializer(ResourceSerializer):
    service_provider_id = WireField(source="provider_id")

    class Meta:
        model = models.Group
        fields = ["id", "name", "service_provider_id", "bidding_zone", "status", *AUDIT]


class MembershipSerializer(ResourceSerializer):
    controllable_unit_id = WireField(source="unit_id")
    service_providing_group_id = WireField(source="group_id")

    class Meta:
        model = models.Membership
        fields = ["id", "controllable_unit_id", "service_providing_group_id", *PERIOD, *AUDIT]


class GrantSerializer(ResourceSerializer):
    service_providing_group_id = WireField(source=SHARED_GROUP_ID)

    class Meta:
        model = models.Grant
        fields = ["id", "service_providing_group_id", "party_id", *AUDIT]
