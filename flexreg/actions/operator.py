"""Opening a register: its first FISO party, with a person and a client that can act as it."""

import secrets
from dataclasses import dataclass

from django.contrib.auth.hashers import make_password
from django.db import connection
from django.utils.translation import gettext as _

from flexreg.access import SYSTEM, scopes
from flexreg.actions.logins import check_password, free_username
from flexreg.actions.transactions import together
from flexreg.actions.write import create
from flexreg.models import Client, Entity, Login, Party, PartyMembership, PartyStatus, PartyType
from flexreg.models.identifiers import ID_FORMATS
from flexreg.models.values import problems_with
from flexreg.refusals import CONFLICT, Refusal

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


def create_operator(details: Details, password: str) -> Operator:
    """An organisation or a person that the register already knows is used as it stands."""
    for name, value in vars(details).items():
        check_detail(name, value)
    check_password(password, details.username)
    with together():
        with connection.cursor() as cursor:
            # Two at once would each find no operator.
            cursor.execute("LOCK TABLE party IN SHARE ROW EXCLUSIVE MODE")
        refuse_second_operator()
        organisation = _entity("organisation", details.organisation, "org_number", details)
        person = _entity("person", details.person, "person_id", details)
        party = _party(organisation, details)
        login = _login(person, details.username, password)

        access = {"party_id": party.id, "scopes": list(scopes.BROWSER)}
        create(SYSTEM, PartyMembership, {"entity_id": person.id, **access})
        secret = secrets.token_hex(24)
        client = create(
            SYSTEM,
            Client,
            {"entity_id": organisation.id, "name": "Operator", "client_secret": secret, **access},
        )
    return Operator(party, login, client, secret)


def refuse_second_operator() -> None:
    if party := Party.objects.filter(type=PartyType.FISO).order_by("id").first():
        raise Refusal(
            _("This register already has an operator: %(name)s, party %(id)d. It can add others.")
            % {"name": party.name, "id": party.id},
            status=CONFLICT,
        )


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


def _party(organisation: Entity, details: Details) -> Party:
    if Party.objects.filter(business_id=details.business_id).exists():
        raise Refusal(_("Another party has this id."), status=CONFLICT, field="business_id")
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


def _login(person: Entity, username: str, password: str) -> Login:
    if Login.objects.filter(entity=person).exists():
        raise Refusal(_("This person already has a login."), status=CONFLICT, field="person_id")
    username = free_username(username, person.id)
    values = {"entity_id": person.id, "username": username, "password": make_password(password)}
    return create(SYSTEM, Login, values)
