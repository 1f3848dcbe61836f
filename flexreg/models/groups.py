"""Groups of units, their members, and whom they are shared with."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from django.contrib.auth.models import Group as AuthGroup
from django.contrib.auth.models import Permission
from django.db import connection, models
from guardian.models import GroupObjectPermissionBase

from flexreg.models.columns import one_of, party_reference, reference, unique
from flexreg.models.grid import BiddingZone
from flexreg.models.history import Record
from flexreg.models.parties import PartyType
from flexreg.models.periods import Dated, timeline, whole_days
from flexreg.models.units import ControllableUnit, Status

SHARE_PERMISSION = "view_group"
# django-guardian fixes the names of a grant's fields. Use these where a field must be named.
SHARED_GROUP = "content_object"
SHARED_GROUP_ID = "content_object_id"
# A grant's columns that mean something only to guardian, and that no door shows.
GUARDIAN_COLUMNS = ("auth_group_id", "permission_id")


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

    It is a django-guardian object permission. To guardian, `content_object` is the shared group,
    and `group` is the auth group that stands for the party. No other module says either.
    """

    history_indexes = (SHARED_GROUP,)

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
        constraints = [unique(SHARED_GROUP, "party")]

    @property
    def shared_group_id(self) -> int:
        return self.content_object_id

    def fill_guardian_columns(self) -> None:
        self.group_id = grant_holder(self.party_id).id
        self.permission = share_permission()


def shared_group(group_id: int) -> dict[str, Any]:
    """A grant's group, as a value for its constructor, a filter or an action."""
    return {SHARED_GROUP_ID: group_id}


@cache
def group_reference(model: type[models.Model]) -> str | None:
    """The attribute in which a model's rows name their service-providing group, if they do."""
    references = (field for field in model._meta.fields if field.related_model is Group)
    return next((field.attname for field in references), None)


def grant_holder(party_id: int) -> AuthGroup:
    """The auth group that stands for a party. It has the party's id, so it needs no query."""
    return AuthGroup(id=party_id, name=f"party {party_id}")


def store_grant_holders(party_ids: Iterable[int]) -> None:
    """In SQL, since Django does not know that a migration has widened the id to a party's."""
    holders = [(holder.id, holder.name) for holder in map(grant_holder, party_ids)]
    with connection.cursor() as cursor:
        cursor.executemany(
            "INSERT INTO auth_group (id, name) VALUES (%s, %s) ON CONFLICT DO NOTHING", holders
        )


def share_permission() -> Permission:
    return Permission.objects.get(content_type__app_label="flexreg", codename=SHARE_PERMISSION)
