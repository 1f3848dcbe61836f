"""The versions of the API that are served. A record has versions too, so these are editions.

A later edition states only what differs: `V0_API.followed_by(...)` takes the serializers that
replace those of their models, and any further viewsets.
"""

from flexreg.access import V0
from flexreg.api import viewsets
from flexreg.api.resources import ApiEdition

V0_API = ApiEdition(
    V0,
    viewsets=[
        viewsets.ControllableUnitViewSet,
        viewsets.GrantViewSet,
        viewsets.PartyViewSet,
        viewsets.PartyMembershipViewSet,
        viewsets.TechnicalResourceViewSet,
        viewsets.ContractViewSet,
        viewsets.UnitSuspensionViewSet,
        viewsets.GroupViewSet,
        viewsets.MembershipViewSet,
        viewsets.PurchaseViewSet,
        viewsets.ProviderApplicationViewSet,
        viewsets.ProviderSuspensionViewSet,
        viewsets.PrequalificationViewSet,
        viewsets.GridSuspensionViewSet,
        viewsets.GroupApplicationViewSet,
        viewsets.GroupSuspensionViewSet,
        viewsets.UnitSuspensionCommentViewSet,
        viewsets.ProviderApplicationCommentViewSet,
        viewsets.ProviderSuspensionCommentViewSet,
        viewsets.PrequalificationCommentViewSet,
        viewsets.GridSuspensionCommentViewSet,
        viewsets.GroupSuspensionCommentViewSet,
        viewsets.EntityViewSet,
        viewsets.ClientViewSet,
        viewsets.IdentityViewSet,
        viewsets.AccountingPointViewSet,
        viewsets.GridAreaViewSet,
        viewsets.PointAreaViewSet,
        viewsets.PointZoneViewSet,
        viewsets.PointEndUserViewSet,
        viewsets.PointSupplierViewSet,
        viewsets.PointBalancePartyViewSet,
        viewsets.ProductTypeViewSet,
        viewsets.EventViewSet,
        viewsets.NotificationViewSet,
        viewsets.NoticeViewSet,
        viewsets.WebhookViewSet,
    ],
)
# Each has its routes, and words the deliveries of the webhooks that were made through it.
SERVED = {edition.key: edition for edition in [V0_API]}
