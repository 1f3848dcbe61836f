"""A viewset for each resource. Its path is the name of its model's table.

Its base classes give its operations. Each role's permission class decides which of them are open
to that role, and the policies decide on which rows.
"""

from typing import Any

from django.db.models import QuerySet

from flexreg.access import Actor, visible
from flexreg.access.policies.grid import connected_points
from flexreg.api.following import Follows
from flexreg.api.openapi.webhooks import WebhookSchema
from flexreg.api.permissions import AnyMarketParty, AnyRole
from flexreg.api.resources import Resource
from flexreg.api.serializers import (
    comments,
    grid,
    groups,
    market,
    messages,
    parties,
    units,
    webhooks,
)
from flexreg.api.serializers.wording import about_what_is_served
from flexreg.api.views import Creates, Deletes, HasHistory, ListViewSet, RecordViewSet, Updates
from flexreg.models import Event, Notification
from flexreg.reports.notices import notices

# Units


class ControllableUnitViewSet(Creates, Updates, HasHistory):
    """/controllable_unit"""

    serializer_class = units.ControllableUnitSerializer
    permission_classes = [AnyMarketParty]


class TechnicalResourceViewSet(Creates, Updates, Deletes, HasHistory):
    """/technical_resource"""

    serializer_class = units.TechnicalResourceSerializer
    permission_classes = [AnyMarketParty]


class ContractViewSet(Creates, Updates, Deletes, HasHistory):
    """/controllable_unit_service_provider"""

    serializer_class = units.ContractSerializer
    permission_classes = [AnyMarketParty]


class UnitSuspensionViewSet(Creates, Updates, Deletes, HasHistory):
    """/controllable_unit_suspension"""

    serializer_class = units.UnitSuspensionSerializer
    permission_classes = [AnyMarketParty]


# Groups


class GroupViewSet(Creates, Updates, HasHistory):
    """/service_providing_group"""

    serializer_class = groups.GroupSerializer
    permission_classes = [AnyMarketParty]


class MembershipViewSet(Creates, Updates, Deletes, HasHistory):
    """/service_providing_group_membership"""

    serializer_class = groups.MembershipSerializer
    permission_classes = [AnyMarketParty]


class GrantViewSet(Creates, Deletes, HasHistory):
    """/service_providing_group_grant"""

    serializer_class = groups.GrantSerializer
    permission_classes = [AnyMarketParty]


# The way to market


class ProductTypeViewSet(RecordViewSet):
    """/product_type"""

    serializer_class = market.ProductTypeSerializer
    permission_classes = [AnyMarketParty]


class PurchaseViewSet(Creates, Updates, HasHistory):
    """/system_operator_product_type"""

    serializer_class = market.PurchaseSerializer
    permission_classes = [AnyMarketParty]


class ProviderApplicationViewSet(Creates, Updates, HasHistory):
    """/service_provider_product_application"""

    serializer_class = market.ProviderApplicationSerializer
    permission_classes = [AnyMarketParty]


class ProviderSuspensionViewSet(Creates, Updates, Deletes, HasHistory):
    """/service_provider_product_suspension"""

    serializer_class = market.ProviderSuspensionSerializer
    permission_classes = [AnyMarketParty]


class PrequalificationViewSet(Creates, Updates, HasHistory):
    """/service_providing_group_grid_prequalification"""

    serializer_class = market.PrequalificationSerializer
    permission_classes = [AnyMarketParty]


class GridSuspensionViewSet(Creates, Updates, Deletes, HasHistory):
    """/service_providing_group_grid_suspension"""

    serializer_class = market.GridSuspensionSerializer
    permission_classes = [AnyMarketParty]


class GroupApplicationViewSet(Creates, Updates, HasHistory):
    """/service_providing_group_product_application"""

    serializer_class = market.GroupApplicationSerializer
    permission_classes = [AnyMarketParty]


class GroupSuspensionViewSet(Creates, Updates, Deletes, HasHistory):
    """/service_providing_group_product_suspension"""

    serializer_class = market.GroupSuspensionSerializer
    permission_classes = [AnyMarketParty]


# Comments


class UnitSuspensionCommentViewSet(Creates, Updates, HasHistory):
    """/controllable_unit_suspension_comment"""

    serializer_class = comments.UnitSuspensionCommentSerializer
    permission_classes = [AnyMarketParty]


class ProviderApplicationCommentViewSet(Creates, Updates, HasHistory):
    """/service_provider_product_application_comment"""

    serializer_class = comments.ProviderApplicationCommentSerializer
    permission_classes = [AnyMarketParty]


class ProviderSuspensionCommentViewSet(Creates, Updates, HasHistory):
    """/service_provider_product_suspension_comment"""

    serializer_class = comments.ProviderSuspensionCommentSerializer
    permission_classes = [AnyMarketParty]


class PrequalificationCommentViewSet(Creates, Updates, HasHistory):
    """/service_providing_group_grid_prequalification_comment"""

    serializer_class = comments.PrequalificationCommentSerializer
    permission_classes = [AnyMarketParty]


class GridSuspensionCommentViewSet(Creates, Updates, HasHistory):
    """/service_providing_group_grid_suspension_comment"""

    serializer_class = comments.GridSuspensionCommentSerializer
    permission_classes = [AnyMarketParty]


class GroupSuspensionCommentViewSet(Creates, Updates, HasHistory):
    """/service_providing_group_product_suspension_comment"""

    serializer_class = comments.GroupSuspensionCommentSerializer
    permission_classes = [AnyMarketParty]


# Parties


class EntityViewSet(Creates, Updates):
    """/entity"""

    serializer_class = parties.EntitySerializer
    permission_classes = [AnyRole]


class PartyViewSet(Creates, Updates, HasHistory):
    """/party"""

    serializer_class = parties.PartySerializer
    permission_classes = [AnyRole]


class PartyMembershipViewSet(Creates, Updates, Deletes, HasHistory):
    """/party_membership"""

    serializer_class = parties.PartyMembershipSerializer
    permission_classes = [AnyRole]


class ClientViewSet(Creates, Updates, Deletes):
    """/entity_client"""

    serializer_class = parties.ClientSerializer
    permission_classes = [AnyRole]


class IdentityViewSet(RecordViewSet):
    """/identity"""

    serializer_class = parties.IdentitySerializer
    permission_classes = [AnyRole]


# The grid


class AccountingPointViewSet(RecordViewSet):
    """/accounting_point"""

    serializer_class = grid.AccountingPointSerializer
    permission_classes = [AnyMarketParty]

    @staticmethod
    def rows(actor: Actor, resource: Resource) -> QuerySet[Any]:
        return connected_points(actor)


class GridAreaViewSet(RecordViewSet):
    """/metering_grid_area"""

    serializer_class = grid.GridAreaSerializer
    permission_classes = [AnyMarketParty]


class PointAreaViewSet(ListViewSet):
    """/accounting_point_metering_grid_area"""

    serializer_class = grid.PointAreaSerializer
    permission_classes = [AnyMarketParty]
    ordering = ("accounting_point_id", "valid_from")


class PointZoneViewSet(ListViewSet):
    """/accounting_point_bidding_zone"""

    serializer_class = grid.PointZoneSerializer
    permission_classes = [AnyMarketParty]
    ordering = ("accounting_point_id", "valid_from")


class PointEndUserViewSet(ListViewSet):
    """/accounting_point_end_user"""

    serializer_class = grid.PointEndUserSerializer
    permission_classes = [AnyMarketParty]
    ordering = ("accounting_point_id", "valid_from")


class PointSupplierViewSet(ListViewSet):
    """/accounting_point_energy_supplier"""

    serializer_class = grid.PointSupplierSerializer
    permission_classes = [AnyMarketParty]
    ordering = ("accounting_point_id", "valid_from")


class PointBalancePartyViewSet(ListViewSet):
    """/accounting_point_balance_responsible_party"""

    serializer_class = grid.PointBalancePartySerializer
    permission_classes = [AnyMarketParty]
    ordering = ("accounting_point_id", "energy_direction", "valid_from")


# Messages


class EventViewSet(Follows):
    """/event"""

    serializer_class = messages.EventSerializer
    permission_classes = [AnyMarketParty]

    @staticmethod
    def rows(actor: Actor, resource: Resource) -> QuerySet[Any]:
        return visible(actor, Event).filter(about_what_is_served(resource.edition, "resource"))


class NotificationViewSet(Updates):
    """/notification"""

    serializer_class = messages.NotificationSerializer
    permission_classes = [AnyMarketParty]

    @staticmethod
    def rows(actor: Actor, resource: Resource) -> QuerySet[Any]:
        served = about_what_is_served(resource.edition, "event__resource")
        return visible(actor, Notification).filter(served)


class NoticeViewSet(ListViewSet):
    """/notice"""

    serializer_class = messages.NoticeSerializer
    permission_classes = [AnyMarketParty]
    ordering = ("party_id", "type", "source", "data")

    @staticmethod
    def rows(actor: Actor, resource: Resource) -> QuerySet[Any]:
        return notices(actor)


class WebhookViewSet(Creates, Updates, Deletes):
    """/webhook"""

    serializer_class = webhooks.WebhookSerializer
    permission_classes = [AnyMarketParty]
    schema = WebhookSchema()
    answers_secrets = True
