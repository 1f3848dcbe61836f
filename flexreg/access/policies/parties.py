"""Policies on entities, parties, their memberships, clients and identities."""

from django.conf import settings
from django.db.models import Q, QuerySet

from flexreg.access.actor import EVERYONE, PARTIES, Actor, Role
from flexreg.access.facts import Facts
from flexreg.access.matrix import CREATE, HISTORY, READ, UPDATE, WRITE
from flexreg.access.policy import everything, own, reads, visible_to_role, with_history, writes
from flexreg.models import Client, Entity, EntityType, Identity, Party, PartyMembership, PartyType
from flexreg.models.derived import id_among

ENT, FISO, ORG = Role.ENT, Role.FISO, Role.ORG


def _parties_of(entity_id: int | None) -> QuerySet[Party]:
    return Party.objects.filter(Q(entity_id=entity_id))


everything("ENT-FISO001", Entity, FISO, READ, CREATE, UPDATE)


@reads("ENT-ENT001", Entity, EVERYONE)
def itself(actor: Actor) -> Q:
    """The entity that logged in."""
    return Q(id=actor.entity_id)


@reads("ENT-COM001", Entity, PARTIES)
def organisations(actor: Actor) -> Q:
    """Every organisation."""
    return Q(type=EntityType.ORGANISATION)


@reads("ENT-COM002", Entity, PARTIES)
def colleagues(actor: Actor) -> Q:
    """The members of its party."""
    return id_among(PartyMembership.objects.filter(party_id=actor.party).values("entity"))


@reads("ENT-COM003", Entity, PARTIES)
def owner(actor: Actor) -> Q:
    """The owner of its party."""
    return Q(id=actor.owner_id)


@reads("ENT-ORG001", Entity, ORG)
def staff(actor: Actor) -> Q:
    """The members of any party that the organisation owns."""
    members = PartyMembership.objects.filter(party__in=_parties_of(actor.owner_id))
    return id_among(members.values("entity"))


@reads("ENT-ORG002", Entity, ORG)
def pilot_users(actor: Actor) -> Q:
    """In a pilot, everyone who is identified by an email address."""
    return Q(business_id_type="email") if settings.FIS_PILOT else Q(id__in=[])


everything("PTY-FISO001", Party, FISO, READ, CREATE, UPDATE)


@reads("PTY-ENT001", Party, ENT)
def with_readable_membership(actor: Actor) -> Q:
    """Parties with a membership that it can read."""
    return id_among(visible_to_role(actor, PartyMembership).values("party"))


@reads("PTY-ENT002", Party, ENT)
def owned(actor: Actor) -> Q:
    """Parties that it owns."""
    return Q(entity_id=actor.entity_id)


with_history("PTY-COM001", Party, PARTIES, "Parties that it can read now.")


@reads("PTY-COM002", Party, PARTIES)
def companies(actor: Actor) -> Q:
    """Every party that is not an end user."""
    return Q(type__in=[kind for kind in PartyType.values if kind != PartyType.END_USER])


@reads("PTY-COM003", Party, PARTIES)
def current_party(actor: Actor) -> Q:
    """Its own party, and parties with a membership that it can read."""
    return Q(id=actor.party) | with_readable_membership(actor)


everything("PTYM-FISO001", PartyMembership, FISO, READ, *WRITE)
everything("PTYM-FISO002", PartyMembership, FISO, HISTORY)
own("PTYM-COM001", PartyMembership, PARTIES, "party_id", READ)
own("PTYM-COM002", PartyMembership, PARTIES, "party_id", HISTORY)


@reads("PTYM-ENT001", PartyMembership, ENT)
def own_memberships(actor: Actor) -> Q:
    """Its own memberships."""
    return Q(entity_id=actor.entity_id)


@reads("PTYM-ENT002", PartyMembership, ENT)
def of_owned_parties(actor: Actor) -> Q:
    """Memberships of parties that it owns."""
    return Q(party__in=_parties_of(actor.entity_id))


@reads("PTYM-ORG002", PartyMembership, ORG, HISTORY)
@reads("PTYM-ORG001", PartyMembership, ORG)
def of_organisation(actor: Actor) -> Q:
    """Memberships of parties that the organisation owns."""
    return Q(party__in=_parties_of(actor.owner_id))


@writes("PTYM-ORG001", PartyMembership, ORG, *WRITE)
def manages_members(actor: Actor, membership: PartyMembership, facts: Facts) -> bool:
    """Memberships of parties that the organisation owns."""
    party = facts.find(Party, membership.party_id)
    return party is not None and party.entity_id == actor.owner_id


everything("ECL-FISO001", Client, FISO, READ)


@reads("ECL-ENT001", Client, ENT)
def own_clients(actor: Actor) -> Q:
    """Its own clients."""
    return Q(entity_id=actor.entity_id)


@writes("ECL-ENT001", Client, ENT, *WRITE)
def manages_own_clients(actor: Actor, client: Client, facts: Facts) -> bool:
    """Its own clients, unless it logged in through a client that is tied to a party."""
    return client.entity_id == actor.entity_id and actor.client_party_id is None


@reads("ECL-ORG001", Client, ORG)
def organisation_clients(actor: Actor) -> Q:
    """The organisation's clients."""
    return Q(entity_id=actor.owner_id)


@writes("ECL-ORG002", Client, ORG, *WRITE)
def manages_organisation_clients(actor: Actor, client: Client, facts: Facts) -> bool:
    """The organisation's clients, as a person who did not log in through a client."""
    return client.entity_id == actor.owner_id and actor.is_person and actor.client_id is None


everything("ID-ENT001", Identity, ENT, READ)
everything("ID-COM001", Identity, PARTIES, READ)
