"""Becoming an actor: signing in as an entity, and assuming or leaving one of its parties."""

from dataclasses import replace

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from flexreg.access import Actor, Role, scopes
from flexreg.models import Client, Entity, EntityType, Identity, Party, PartyMembership, PartyStatus
from flexreg.refusals import FORBIDDEN, UNAUTHENTICATED, Refusal


class NoScopeLeft(Refusal):
    """The party may be assumed, but the login and the membership have no scope in common."""


def sign_in(entity: Entity, client: Client | None = None) -> Actor:
    """The actor for an entity whose credentials are checked: a client's, or else a browser's."""
    client_id = client.id if client else None
    return Actor(
        identity_id=_identity_id(entity.id, None, client_id),
        role=Role.ENT,
        scopes=tuple(client.scopes) if client else scopes.BROWSER,
        entity_id=entity.id,
        is_person=entity.type == EntityType.PERSON,
        client_id=client_id,
        client_party_id=client.party_id if client else None,
    )


def assumable_parties(actor: Actor) -> QuerySet[Party]:
    """The parties that the actor's entity owns or belongs to, as far as its client allows."""
    if actor.entity_id is None:
        return Party.objects.none()
    owned = Party.objects.filter(entity_id=actor.entity_id).values("id")
    joined = PartyMembership.objects.filter(entity_id=actor.entity_id).values("party_id")
    # An OR of the two would read every party, and each end user is one.
    parties = Party.objects.filter(id__in=owned.union(joined)).exclude(
        status=PartyStatus.TERMINATED
    )
    if actor.client_party_id is not None:
        return parties.filter(id=actor.client_party_id)
    return parties


def assume(actor: Actor, party_id: int) -> Actor:
    """Act as a party. A membership narrows the scopes, even for the owner."""
    if actor.role is not Role.ENT or actor.entity_id is None:
        raise Refusal(_("Only an entity that has no party yet can assume one."), status=FORBIDDEN)
    party = assumable_parties(actor).filter(id=party_id).first()
    if party is None:
        raise Refusal(_("There is no such party that you may act as."), status=FORBIDDEN)

    membership = PartyMembership.objects.filter(party=party, entity_id=actor.entity_id).first()
    if membership is None and party.entity_id == actor.entity_id:
        granted = actor.scopes
    else:
        granted = scopes.intersect(actor.scopes, membership.scopes if membership else ())
    if not granted:
        raise NoScopeLeft(
            _("Your login and your membership of this party have no scope in common."),
            status=FORBIDDEN,
        )
    return replace(
        actor,
        identity_id=_identity_id(actor.entity_id, party.id, actor.client_id),
        role=Role(party.type),
        scopes=granted,
        party_id=party.id,
        owner_id=party.entity_id,
    )


def leave(actor: Actor) -> Actor:
    """The entity without its party, with the scopes that a new login would give it."""
    entity = Entity.objects.filter(id=actor.entity_id).first() if actor.entity_id else None
    client = Client.objects.filter(id=actor.client_id).first() if actor.client_id else None
    if entity is None or (actor.client_id and client is None):
        raise Refusal(_("This login has ended."), status=UNAUTHENTICATED)
    return sign_in(entity, client)


def _identity_id(entity_id: int, party_id: int | None, client_id: int | None) -> int:
    # The loser of a race meets the constraint `identity_once`, and then reads the winner's row.
    identity, _created = Identity.objects.get_or_create(
        entity_id=entity_id, party_id=party_id, client_id=client_id
    )
    return identity.id
