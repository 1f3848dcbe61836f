"""Entities, parties, their memberships, clients and identities."""

from django.db.models import CharField, Model, OuterRef, Subquery

from flexreg import models
from flexreg.access import Actor
from flexreg.access.policy import visible_to_role
from flexreg.api.serializers.base import AUDIT, ResourceSerializer
from flexreg.api.serializers.fields import Computed, Constant
from flexreg.models.parties import SECRET_MASK


def _name_if_visible(model: type[Model], reference: str) -> Computed:
    def name(actor: Actor) -> Subquery:
        return Subquery(visible_to_role(actor, model).filter(id=OuterRef(reference)).values("name"))

    return Computed(CharField(null=True), by=name)


class EntitySerializer(ResourceSerializer):
    class Meta:
        model = models.Entity
        fields = ["id", "business_id", "business_id_type", "name", "type", *AUDIT]


class PartySerializer(ResourceSerializer):
    history_embeds_record = True

    class Meta:
        model = models.Party
        fields = [
            "id",
            "business_id",
            "business_id_type",
            "entity_id",
            "name",
            "role",
            "type",
            "status",
            *AUDIT,
        ]


class PartyMembershipSerializer(ResourceSerializer):
    class Meta:
        model = models.PartyMembership
        fields = ["id", "party_id", "entity_id", "scopes", *AUDIT]


class ClientSerializer(ResourceSerializer):
    # Every client shows the mask, so that none gives away whether it has a secret.
    client_secret = Constant(SECRET_MASK)

    class Meta:
        model = models.Client
        fields = [
            "id",
            "entity_id",
            "name",
            "client_id",
            "party_id",
            "scopes",
            "public_key",
            "client_secret",
            *AUDIT,
        ]


class IdentitySerializer(ResourceSerializer):
    entity_name = _name_if_visible(models.Entity, "entity_id")
    party_name = _name_if_visible(models.Party, "party_id")

    class Meta:
        model = models.Identity
        fields = ["id", "entity_id", "party_id", "entity_name", "party_name"]
