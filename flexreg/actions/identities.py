"""Becoming an actor: signing in as an entity, and assuming or leaving one of its parties."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any
from uuid import UUID

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from flexreg.access import Actor, Role, scopes
from flexreg.access.actor import Credential
from flexreg.models import (
    Client,
    Entity,
    EntityType,
    Identity,
    Login,
    Party,
    PartyMembership,
    PartyStatus,
    record_time,
)
from flexreg.models.prepared import run_prepared
from flexreg.refusals import FORBIDDEN, UNAUTHENTICATED, Refusal

_ANY_EID = UUID(int=0)


class NoScopeLeft(Refusal):
    """The party may be assumed, but the login and the membership have no scope in common."""


def sign_in(entity: Entity, client: Client | None = None) -> Actor:
    """The actor for an entity whose credentials are checked: a client's, or else a browser's."""
    client_id = client.id if client else None
    granted = tuple(client.scopes) if client else scopes.BROWSER
    return Actor(
        identity_id=_identity_id(entity.id, None, client_id),
        role=Role.ENT,
        scopes=granted,
        entity_id=entity.id,
        is_person=entity.type == EntityType.PERSON,
        client_id=client_id,
        client_party_id=client.party_id if client else None,
        credential=Credential(granted, client.token_generation if client else 0),
    )


def is_switched_off() -> Exists:
    """For a query on rows with an `entity_id`: whether that is a person whose login is off."""
    return Exists(Login.objects.filter(entity_id=OuterRef("entity_id"), is_active=False))


def assumable_parties(actor: Actor) -> QuerySet[Party]:
    """The parties that the actor's entity owns or belongs to, as far as its client allows."""
    if actor.entity_id is None:
        return Party.objects.none()
    return _assumable(actor.entity_id, actor.client_party_id)


def parties_open_to(entity_id: Any, memberships: QuerySet[PartyMembership]) -> QuerySet[Party]:
    """The parties that an entity owns or, by one of these memberships, belongs to."""
    owned = Party.objects.filter(entity_id=entity_id).values("id")
    joined = memberships.filter(entity_id=entity_id).values("party_id")
    # An OR of the two would read every party, and each end user is one.
    parties = Party.objects.filter(id__in=owned.union(joined, all=True))
    return parties.exclude(status=PartyStatus.TERMINATED)


def _assumable(entity_id: Any, only_party_id: Any) -> QuerySet[Party]:
    """Each argument is an id, or an expression that gives one."""
    parties = parties_open_to(entity_id, PartyMembership.objects.all())
    return parties if only_party_id is None else parties.filter(id=only_party_id)


def assume(
    actor: Actor, party_id: int, *, had: Sequence[str] = (), among: Sequence[Party] | None = None
) -> Actor:
    """Act as a party. A membership narrows the scopes, even for the owner.

    A session that goes on acting as the party gives the scopes that it `had` when it picked it.
    A caller that has just read `assumable_parties` gives them as `among`.
    """
    if actor.role is not Role.ENT or actor.entity_id is None:
        raise Refusal(_("Only an entity that has no party yet can assume one."), status=FORBIDDEN)
    parties = assumable_parties(actor).filter(id=party_id) if among is None else among
    party = next((each for each in parties if each.id == party_id), None)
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
    identity_id = _identity_id(actor.entity_id, party.id, actor.client_id)
    if membership and _may_undo(party.type, identity_id, membership.recorded_by):
        granted += tuple(scope for scope in had if scope not in granted)
    return replace(
        actor,
        identity_id=identity_id,
        role=Role(party.type),
        scopes=granted,
        party_id=party.id,
        owner_id=party.entity_id,
        party_status=party.status,
    )


def _may_undo(party_type: str, identity_id: int, recorded_by: int) -> bool:
    """Nobody else may be able to mend a cut that FISO has made to its own membership."""
    return party_type == Role.FISO and identity_id == recorded_by


def leave(actor: Actor) -> Actor:
    """The entity without its party, with no scope that it lacked before it assumed the party."""
    entity = Entity.objects.filter(id=actor.entity_id).first() if actor.entity_id else None
    client = Client.objects.filter(id=actor.client_id).first() if actor.client_id else None
    if entity is None or (actor.client_id and client is None):
        raise Refusal(_("This login has ended."), status=UNAUTHENTICATED)
    credential = actor.credential
    return replace(sign_in(entity, client), scopes=credential.entity_scopes, credential=credential)


def resume(eid: str, granted: Sequence[str], credential: Credential) -> Actor | None:
    """An identity's actor again, within the scopes that its client and membership have now.

    None if its client is gone or has ended the token, its login is switched off, or its party is
    no longer assumable.
    """
    sql, params = _live_identity()
    rows = run_prepared(sql, [eid if param == _ANY_EID else param for param in params])
    if not rows:
        return None
    [(*found, latest)] = rows
    record_time.learn(latest)
    *who, client_scopes, generation, spared_token, member_scopes, member_recorded_by = found
    identity_id, entity_id, entity_type, party_id, role, status, owner_id, client_id, tied_to = who
    if client_id is not None:
        is_spared = spared_token is not None and spared_token == credential.token_digest
        if credential.generation != generation and not is_spared:
            return None
        granted = scopes.narrow(granted, client_scopes)
        entity_scopes = scopes.narrow(credential.entity_scopes, client_scopes)
        credential = Credential(entity_scopes, generation, credential.token_digest)
    if member_scopes is not None and not _may_undo(role, identity_id, member_recorded_by):
        granted = scopes.narrow(granted, member_scopes)
    return Actor(
        identity_id=identity_id,
        role=Role(role) if role else Role.ENT,
        scopes=tuple(granted),
        entity_id=entity_id,
        is_person=entity_type == EntityType.PERSON,
        party_id=party_id,
        owner_id=owner_id,
        client_id=client_id,
        client_party_id=tied_to,
        party_status=status,
        credential=credential,
    )


@cache
def _live_identity() -> tuple[str, tuple[Any, ...]]:
    """Every request to the API asks this, so its SQL is built once."""
    allowed = Coalesce(OuterRef("client__party_id"), OuterRef("party_id"))
    assumable = _assumable(OuterRef(OuterRef("entity_id")), allowed).filter(id=OuterRef("party_id"))
    membership = PartyMembership.objects.filter(
        party_id=OuterRef("party_id"), entity_id=OuterRef("entity_id")
    )
    identities = Identity.objects.filter(
        Q(client=None) | Q(client__entity_id=F("entity_id")),
        Q(party=None) | Exists(assumable),
        ~is_switched_off(),
        eid=_ANY_EID,
    )
    return identities.values_list(
        "id",
        "entity_id",
        "entity__type",
        "party_id",
        "party__type",
        "party__status",
        "party__entity_id",
        "client_id",
        "client__party_id",
        "client__scopes",
        "client__token_generation",
        "client__spared_token",
        Subquery(membership.values("scopes")),
        Subquery(membership.values("recorded_by")),
        record_time.LATEST,
    ).query.sql_with_params()


def _identity_id(entity_id: int, party_id: int | None, client_id: int | None) -> int:
    named: dict[str, Any] = {"entity_id": entity_id, "party_id": party_id, "client_id": client_id}
    given = {name: value for name, value in named.items() if value is not None}
    sql, places = _known_identity(*given)
    values = list(given.values())
    for identity_id, latest in run_prepared(sql, [values[place] for place in places]):
        record_time.learn(latest)
        return int(identity_id)
    # The loser of a race meets the constraint `identity_once`, and then reads the winner's row.
    identity, _created = Identity.objects.get_or_create(**named)
    record_time.read_latest()
    return identity.id


@cache
def _known_identity(*names: str) -> tuple[str, tuple[Any, ...]]:
    """Every page asks this twice, so its SQL is built once. Each parameter is a name's place."""
    wanted = {"party_id": None, "client_id": None} | {name: at for at, name in enumerate(names)}
    return (
        Identity.objects.filter(**wanted)
        .values_list("id", record_time.LATEST)
        .query.sql_with_params()
    )
