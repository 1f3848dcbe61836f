"""Rules on entities, parties and clients."""

from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db.models import Q
from django.utils.translation import gettext as _

from flexreg.access import CREATE, Role
from flexreg.access.policy import visible_to_role
from flexreg.actions.change import Change, EffectTiming, effect, rule
from flexreg.models import (
    Client,
    Entity,
    EntityType,
    Introduction,
    Party,
    PartyMembership,
    PartyType,
)
from flexreg.models.columns import new_uuid
from flexreg.models.identifiers import ID_FORMATS
from flexreg.models.parties import SECRET_MASK
from flexreg.refusals import FORBIDDEN, Refusal


@effect(EffectTiming.PREPARE, Entity, on=CREATE)
def lower_email(change: Change[Entity]) -> None:
    if change.row.business_id_type == "email":
        change.row.business_id = change.row.business_id.lower()


@rule("ENT-VAL001", Entity, on=CREATE)
def id_type_fits_entity(change: Change[Entity]) -> None:
    """A person is identified by `pid` or `email`, an organisation by `org`."""
    if (change.row.type == EntityType.ORGANISATION) != (change.row.business_id_type == "org"):
        raise Refusal(
            _("A person is identified by pid or email, and an organisation by org."),
            field="business_id_type",
        )


@effect(EffectTiming.PREPARE, Party, on=CREATE)
def generate_uuid(change: Change[Party]) -> None:
    if change.row.business_id_type == "uuid" and "business_id" not in change.given:
        change.row.business_id = new_uuid()


@rule("PTY-VAL001", Party, on=CREATE)
def uuid_for_end_users(change: Change[Party]) -> None:
    """`business_id_type` is `uuid` exactly for an end user."""
    if (change.row.type == PartyType.END_USER) != (change.row.business_id_type == "uuid"):
        raise Refusal(
            _("An end user is identified by uuid, and no other party is."), field="business_id_type"
        )


@rule("PTY-VAL002", Party, on=CREATE)
def has_a_business_id(change: Change[Party]) -> None:
    """A `uuid` is generated when left out. Any other business id must be given."""
    if not change.row.business_id:
        raise Refusal(_("Give the party's business id."), field="business_id")


@rule("PTY-VAL003", Party, on=CREATE)
def org_for_organisations(change: Change[Party]) -> None:
    """`business_id_type` is `org` exactly for an organisation."""
    if (change.row.type == PartyType.ORGANISATION) != (change.row.business_id_type == "org"):
        raise Refusal(
            _("An organisation is identified by org, and no other party is."),
            field="business_id_type",
        )


@rule("ENT-VAL002", Entity, on=CREATE)
@rule("PTY-VAL004", Party, on=CREATE)
def business_id_is_valid(change: Change[Any]) -> None:
    """The business id has the format of its type."""
    id_format = ID_FORMATS[change.row.business_id_type]
    if not id_format.accepts(change.row.business_id):
        raise Refusal(
            _("The business id must be %(format)s.") % {"format": id_format.description},
            field="business_id",
        )


@rule("PTY-VAL005", Party, on=CREATE)
def role_follows_type(change: Change[Party]) -> None:
    """`role` is `flex_` followed by `type`."""
    role = f"flex_{change.row.type}"
    if change.row.role != role:
        raise Refusal(_("The role must be %(role)s.") % {"role": role}, field="role")


@rule("PTYM-VAL001", PartyMembership, on=CREATE, binds=Role.ORG)
def knows_the_person(change: Change[PartyMembership]) -> None:
    """Outside a pilot, a person with a national id is one that it can read or has looked up."""
    # An organisation reads its members, so it could otherwise read anyone by guessing an id.
    person_id = change.row.entity_id
    person = change.facts.find(Entity, person_id)
    if settings.FIS_PILOT or person is None or person.business_id_type != "pid":
        return
    looked_up = Introduction.objects.filter(
        Q(organisation_id=change.actor.owner_id, person_id=person_id)
    )
    if not (
        looked_up.exists() or visible_to_role(change.actor, Entity).filter(id=person_id).exists()
    ):
        raise Refusal(
            _("Look the person up by national id before making it a member."),
            status=FORBIDDEN,
            field="entity_id",
        )


@effect(EffectTiming.PREPARE, Client)
def hash_secret(change: Change[Client]) -> None:
    """The mask that a client reads back stands for the secret that it has."""
    secret = change.given.get("client_secret")
    if secret == SECRET_MASK:
        if change.before is None:
            raise Refusal(_("The mask cannot be used as a secret."), field="client_secret")
        change.row.client_secret = change.before.client_secret
    elif secret is not None:
        change.row.client_secret = make_password(secret)


@rule("ECL-VAL002", Client, always=True)
def no_escalation(change: Change[Client]) -> None:
    """The writer's own scopes cover the client's, before and after. Refused with 403."""
    scopes = {*change.row.scopes, *(change.before or change.row).scopes}
    if beyond := sorted(scope for scope in scopes if not change.actor.covers(scope)):
        raise Refusal(
            _("You cannot manage a client with scopes that you lack: %(scopes)s.")
            % {"scopes": ", ".join(beyond)},
            status=FORBIDDEN,
            field="scopes",
        )


@rule("ECL-VAL001", Client)
def tied_to_a_party_of_its_entity(change: Change[Client]) -> None:
    """A client's party is one that its entity owns or is a member of."""
    client = change.row
    if client.party_id is None or not change.changed("party_id"):
        return
    owns = Party.objects.filter(id=client.party_id, entity_id=client.entity_id)
    belongs = PartyMembership.objects.filter(party_id=client.party_id, entity_id=client.entity_id)
    if not (owns.exists() or belongs.exists()):
        raise Refusal(
            _("The client's entity must own this party or be a member of it."), field="party_id"
        )
