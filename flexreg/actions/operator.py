"""Opening or rescuing a register: a FISO party, with a person and a client that can act as it."""

import logging
import secrets
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db import connection
from django.db.models import Q
from django.utils.translation import gettext as _

from flexreg.access import SYSTEM, scopes
from flexreg.actions.identities import is_switched_off
from flexreg.actions.logins import check_password, free_username
from flexreg.actions.mail import addresses
from flexreg.actions.transactions import together
from flexreg.actions.write import create, update
from flexreg.models import Client, Entity, Login, Party, PartyMembership, PartyStatus, PartyType
from flexreg.models.identifiers import ID_FORMATS
from flexreg.models.values import problems_with
from flexreg.refusals import CONFLICT, Refusal

logger = logging.getLogger(__name__)

MANAGES_MEMBERS = "manage:data:party_membership"
# The kinds of business id that each detail may be.
ID_TYPES = {"org_number": ("org",), "business_id": ("gln", "eic_x"), "person_id": ("email", "pid")}


@dataclass(frozen=True)
class Details:
    organisation: str
    org_number: str
    business_id: str
    person: str
    person_id: str
    username: str


@dataclass(frozen=True)
class Operator:
    party: Party
    login: Login
    client: Client
    # Only its hash is stored.
    client_secret: str


def create_operator(details: Details, password: str, *, rescue: bool = False) -> Operator:
    """An organisation, a person or a FISO party that the register already knows is used again.

    With `rescue`, it goes on even though someone could act, had they not lost their credentials.
    """
    for name, value in vars(details).items():
        check_detail(name, value)
    check_password(password, details.username)
    with together():
        with connection.cursor() as cursor:
            # Two at once would each find no operator.
            cursor.execute("LOCK TABLE party IN SHARE ROW EXCLUSIVE MODE")
        if not rescue:
            refuse_second_operator()
        is_rescue = Party.objects.filter(type=PartyType.FISO).exists()
        party = _party(details)
        person = _entity("person", details.person, "person_id", details)
        login = _login(person, details.username, password, may_reset=is_rescue)

        access = {"party_id": party.id, "scopes": list(scopes.BROWSER)}
        if membership := PartyMembership.objects.filter(party=party, entity=person).first():
            update(SYSTEM, PartyMembership, membership.id, {"scopes": access["scopes"]})
        else:
            create(SYSTEM, PartyMembership, {"entity_id": person.id, **access})
        secret = secrets.token_hex(24)
        client = create(
            SYSTEM,
            Client,
            {"entity_id": party.entity_id, "name": "Operator", "client_secret": secret, **access},
        )
    if is_rescue:
        logger.warning("The register was rescued: entity %d acts as party %d", person.id, party.id)
    return Operator(party, login, client, secret)


def refuse_second_operator() -> None:
    if party := acting_operator():
        raise Refusal(
            _("This register already has an operator: %(name)s, party %(id)d. It can add others.")
            % {"name": party.name, "id": party.id},
            status=CONFLICT,
        )


def acting_operator() -> Party | None:
    """A FISO party as which some person or client can sign in, and give others access."""
    parties = Party.objects.filter(type=PartyType.FISO).exclude(status=PartyStatus.TERMINATED)
    for party in parties.order_by("id"):
        members = PartyMembership.objects.filter(party=party).values_list("entity_id", "scopes")
        # A membership narrows the scopes, even for the owner.
        allowed = {party.entity_id: scopes.BROWSER, **dict(members)}
        for entity_id, held in _credentials(party, list(allowed)):
            if scopes.covers(scopes.intersect(held, allowed[entity_id]), MANAGES_MEMBERS):
                return party
    return None


def _credentials(party: Party, entity_ids: list[int]) -> Iterator[tuple[int, Sequence[str]]]:
    """The entity and the scopes of each login and client that can ask to act as the party."""
    for login in Login.objects.filter(entity_id__in=entity_ids, is_active=True):
        if login.has_usable_password() or settings.FIS_OIDC_ISSUER:
            yield login.entity_id, scopes.BROWSER
    clients = Client.objects.filter(Q(party=None) | Q(party=party), ~is_switched_off())
    for client in clients.filter(entity_id__in=entity_ids):
        if client.client_secret or client.public_key:
            yield client.entity_id, client.scopes


def check_detail(name: str, value: str) -> None:
    if not value.strip():
        raise Refusal(_("Cannot be empty."), field=name)
    like = (
        Login._meta.get_field("username") if name == "username" else Party._meta.get_field("name")
    )
    if problems := problems_with(like, value):
        raise Refusal(" ".join(problems), field=name)
    if name in ID_TYPES:
        _id_type(name, value)


def _id_type(name: str, value: str) -> str:
    for id_type in ID_TYPES[name]:
        if ID_FORMATS[id_type].accepts(value):
            return id_type
    formats = _(", or ").join(str(ID_FORMATS[each].description) for each in ID_TYPES[name])
    raise Refusal(_("Must be %(format)s.") % {"format": formats}, field=name)


def _entity(kind: str, name: str, detail: str, details: Details) -> Entity:
    business_id = getattr(details, detail).lower()
    identity = {"business_id": business_id, "business_id_type": _id_type(detail, business_id)}
    known = Entity.objects.filter(business_id=business_id).first()
    return known or create(SYSTEM, Entity, {"type": kind, "name": name, **identity})


def _party(details: Details) -> Party:
    namesakes = Party.objects.filter(business_id=details.business_id)
    if known := namesakes.filter(type=PartyType.FISO).first():
        return update(SYSTEM, Party, known.id, {"status": PartyStatus.ACTIVE})
    if namesakes.exists():
        raise Refusal(_("Another party has this id."), status=CONFLICT, field="business_id")
    organisation = _entity("organisation", details.organisation, "org_number", details)
    values = {
        "entity_id": organisation.id,
        "name": details.organisation,
        "type": PartyType.FISO,
        "role": f"flex_{PartyType.FISO}",
        "business_id": details.business_id,
        "business_id_type": _id_type("business_id", details.business_id),
        "status": PartyStatus.ACTIVE,
    }
    return create(SYSTEM, Party, values)


def _login(person: Entity, username: str, password: str, *, may_reset: bool) -> Login:
    known = Login.objects.filter(entity=person).first()
    if known and not may_reset:
        raise Refusal(_("This person already has a login."), status=CONFLICT, field="person_id")
    values = {"username": free_username(username, person.id), "password": make_password(password)}
    if known is None:
        return create(SYSTEM, Login, values | {"entity_id": person.id})
    # As any reset does, or whoever reads its mail could choose another password.
    addresses.change(addresses.locked(known), "")
    return update(SYSTEM, Login, known.id, values | {"is_active": True})
