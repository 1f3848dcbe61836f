"""Accounting points, grid areas and their timelines."""

from django.db.models import BigIntegerField

from flexreg import models
from flexreg.api.serializers.base import AUDIT, PERIOD, ResourceSerializer
from flexreg.api.serializers.fields import Constant, WireField


class AccountingPointSerializer(ResourceSerializer):
    system_operator_id = WireField(BigIntegerField(), source="operator_id", refers_to=models.Party)

    class Meta:
        model = models.AccountingPoint
        fields = ["id", "business_id", "system_operator_id", *AUDIT]


class GridAreaSerializer(ResourceSerializer):
    business_id_type = Constant("eic_y")

    class Meta:
        model = models.GridArea
        fields = ["id", "business_id", "name", "business_id_type"]


class PointAreaSerializer(ResourceSerializer):
    accounting_point_id = WireField(source="point_id")
    metering_grid_area_id = WireField(source="area_id")

    class Meta:
        model = models.PointArea
        fields = ["accounting_point_id", "metering_grid_area_id", *PERIOD]


class PointZoneSerializer(ResourceSerializer):
    accounting_point_id = WireField(source="point_id")

    class Meta:
        model = models.PointZone
        fields = ["accounting_point_id", "bidding_zone", *PERIOD]


class PointEndUserSerializer(ResourceSerializer):
    accounting_point_id = WireField(source="point_id")

    class Meta:
        model = models.PointEndUser
        fields = ["accounting_point_id", "end_user_id", *PERIOD]


class PointSupplierSerializer(ResourceSerializer):
    accounting_point_id = WireField(source="point_id")
    energy_supplier_id = WireField(source="supplier_id")

    class Meta:
        model = models.PointSupplier
        fields = ["accounting_point_id", "energy_supplier_id", *PERIOD]


class PointBalancePartySerializer(ResourceSerializer):
    accounting_point_id = WireField(source="point_id")
    balance_responsible_party_id = WireField(source="balance_party_id")

    class Meta:
        model = models.PointBalanceParty
        fields = [
            "accounting_point_id",
            "balance_responsible_party_id",
            "energy_direction",
            *PERIOD,
        ]
