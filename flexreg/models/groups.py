"""Groups of units, their members, and whom they are shared with."""

from django.contrib.auth.models import Group as AuthGroup
from django.contrib.auth.models import Permission
from django.db import models
from guardian.models import GroupObjectPermissionBase

from flexreg.models.columns import one_of, party_reference, reference, unique
from flexreg.models.grid import BiddingZone
from flexreg.models.history import Record
from flexreg.models.parties import PartyType
from flexreg.models.periods import Dated, timeline, whole_days
from flexreg.models.units import ControllableUnit, Status

SHARE_PERMISSION = "view_group"


class Group(Record):  # type: ignore[django-manager-missing]
    """Units in one bidding zone that a provider offers to the market together."""

    history_indexes = ("provider",)

    name = models.CharField(max_length=128)
    provider = party_reference("service_provider_id", PartyType.SERVICE_PROVIDER)
    bidding_zone = models.CharField(choices=BiddingZone)
    status = models.CharField(choices=Status, default=Status.NEW.value)

    class Meta:
        db_table = "service_providing_group"
        constraints = [one_of("bidding_zone", BiddingZone), one_of("status", Status)]

    def __str__(self) -> str:
        return self.name


class Membership(Record, Dated):
    """A unit's place in a group for a period."""

    history_indexes = ("unit", "group")

    unit = reference(ControllableUnit, "controllable_unit_id")
    group = reference(Group, "service_providing_group_id")

    class Meta:
        db_table = "service_providing_group_membership"
        constraints = [timeline("unit", "group", rule="SPGM-VAL003"), *whole_days()]


class Grant(Record, GroupObjectPermissionBase):  # type: ignore[django-manager-missing]
    """A group shared with a market operator or a third party.

    It is a django-guardian object permission, and guardian fixes two names: `content_object` is
    the shared group, and `group` is the auth group that stands for the party.
    """

    history_indexes = ("content_object",)

    content_object = models.ForeignKey(
        # Guardian finds this model through the reverse accessor.
        Group,
        models.PROTECT,
        db_column="service_providing_group_id",
        related_name="grants",
        db_index=False,
    )
    party = party_reference("party_id", PartyType.MARKET_OPERATOR, PartyType.THIRD_PARTY)
    group = reference(AuthGroup, "auth_group_id", editable=False)
    permission = reference(Permission, "permission_id", editable=False, db_index=False)

    class Meta:
        db_table = "service_providing_group_grant"
        constraints = [unique("content_object", "party")]


def grant_holder(party_id: int) -> AuthGroup:
    """The auth group that stands for a party. It has the party's id, so it needs no query."""
    return AuthGroup(id=party_id, name=f"party {party_id}")


def share_permission() -> Permission:
    return Permission.objects.get(content_type__app_label="flexreg", codename=SHARE_PERMISSION)
