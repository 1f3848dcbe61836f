"""The register's first days: its parties, their people and clients, and the grid."""

from collections.abc import Iterator

from django.contrib.auth.hashers import make_password

from flexreg import models
from flexreg.access import SYSTEM, Role, scopes
from flexreg.actions import identities
from flexreg.demo import cast, inventions
from flexreg.demo.cast import Area, Character
from flexreg.demo.player import Plot, create, until
from flexreg.demo.state import DemoState

FIRST_DAY = -1300
# Grid data is older than the register.
LONG_AGO = -2000


def founding_plots(demo: DemoState) -> Iterator[Plot[None]]:
    owners: dict[str, models.Entity] = {}
    for character in cast.CAST:
        yield _joins(demo, character, owners)
    for area in cast.AREAS:
        yield _grid_area(demo, area)


def _joins(demo: DemoState, character: Character, owners: dict[str, models.Entity]) -> Plot[None]:
    serial = character.party_id
    person = yield from create(SYSTEM, models.Entity, **inventions.person(character.person, serial))
    if character.role is Role.EU:
        owners[character.name] = person
    elif character.role is not Role.ORG:
        company = inventions.organisation(character.name, serial)
        owners[character.name] = yield from create(SYSTEM, models.Entity, **company)

    # All parties are made first thing on one day, and so get their ids in the cast's order.
    yield from until(FIRST_DAY + 1)
    owner = owners[character.name]
    party = yield from create(
        SYSTEM,
        models.Party,
        entity_id=owner.id,
        name=character.name,
        type=character.role.value,
        role=f"flex_{character.role}",
        status=models.PartyStatus.ACTIVE,
        **_business_id(demo, character, owner),
    )
    access = {"party_id": party.id, "scopes": list(scopes.BROWSER)}
    yield from create(SYSTEM, models.PartyMembership, entity_id=person.id, **access)
    yield from create(
        SYSTEM,
        models.Login,
        entity_id=person.id,
        username=character.username,
        password=make_password(None),
    )
    client = None
    if character.has_client:
        client = yield from create(
            SYSTEM,
            models.Client,
            entity_id=owner.id,
            name=f"Demo client: {character.username}",
            client_id=character.client_id,
            client_secret=cast.CLIENT_SECRET,
            **access,
        )

    # Providers work through their own systems, and the others by hand.
    is_machine = client is not None and character.role is Role.SP
    entity = identities.sign_in(owner, client) if is_machine else identities.sign_in(person)
    demo.actors[character] = identities.assume(entity, character.party_id)


def _business_id(demo: DemoState, character: Character, owner: models.Entity) -> dict[str, str]:
    if character.role is Role.EU:
        kind, business_id = "uuid", inventions.uuid(demo.random)
    elif character.role is Role.ORG:
        kind, business_id = "org", owner.business_id
    elif character is cast.TRANSMISSION:
        kind, business_id = "eic_x", inventions.eic_code("X", character.party_id)
    else:
        kind, business_id = "gln", inventions.gln(character.party_id)
    return {"business_id_type": kind, "business_id": business_id}


def _grid_area(demo: DemoState, area: Area) -> Plot[None]:
    yield from until(FIRST_DAY + 2)
    code = inventions.eic_code("Y", cast.AREAS.index(area) + 1)
    row = yield from create(SYSTEM, models.GridArea, name=area.name, business_id=code)
    demo.area_ids[area] = row.id
    always = {"area_id": row.id, "valid_from": demo.calendar.midnight(LONG_AGO)}
    yield from create(SYSTEM, models.AreaZone, price_area=area.zone, **always)
    yield from create(SYSTEM, models.AreaOperator, operator_id=area.operator.party_id, **always)
    for supplier in cast.SUPPLIERS:
        for direction in models.EnergyDirection:
            yield from create(
                SYSTEM,
                models.BalanceResponsibility,
                supplier_id=supplier.party_id,
                balance_party_id=cast.balance_party(supplier, area.zone).party_id,
                energy_direction=direction,
                **always,
            )
