"""Who reads and writes an entity's clients."""

import pytest

from flexreg.access import Role
from tests import builders as build
from tests.calling import Caller, ok, refusal

MANAGED = [201, 200, 204]
REFUSED = [403, 403, 403]
HIDDEN = [403, 404, 404]


def _manage(caller, entity):
    """The statuses of a create, an update and a delete of the entity's clients."""
    client = build.client(entity)
    answers = (
        caller.post("entity_client", entity_id=entity.id, scopes=["read:data"]),
        caller.patch(client, name="Renamed"),
        caller.delete(client),
    )
    return [answer.status_code for answer in answers]


@pytest.mark.proves("ECL-ENT001")
@pytest.mark.parametrize("make_entity", [build.person, build.organisation])
def test_an_entity_manages_its_own_clients_until_it_assumes_a_party(world, make_entity):
    entity = make_entity()
    client = build.client(entity)
    assert Caller(entity).sees(client)
    assert _manage(Caller(entity), entity) == MANAGED
    assert _manage(Caller(entity, client=client), entity) == MANAGED
    assert _manage(Caller(entity), make_entity()) == HIDDEN

    as_party = Caller(build.party(Role.SP, entity))
    assert as_party.rows("entity_client") == []
    assert _manage(as_party, entity) == REFUSED


@pytest.mark.proves("ECL-ENT001")
def test_a_client_that_is_tied_to_a_party_writes_no_clients(world):
    entity = world.provider.entity
    tied = build.client(entity, party_id=world.provider.id)
    assert _manage(Caller(entity, client=tied), entity) == REFUSED


@pytest.mark.proves("ECL-FISO001")
def test_fiso_reads_every_client_and_writes_none(world):
    fiso = Caller(world.fiso)
    assert fiso.sees(build.client(build.person()))
    assert _manage(fiso, world.fiso.entity) == REFUSED


@pytest.mark.proves("ECL-ORG001")
def test_an_organisation_reads_its_clients_and_not_those_of_its_people(world):
    person = build.member(world.organisation).entity
    ours = build.client(world.organisation.entity)
    build.client(person)
    assert Caller(world.organisation, person).ids("entity_client") == [ours.id]


@pytest.mark.proves("ECL-ORG002")
def test_only_a_human_manages_the_clients_of_an_organisation(world):
    party, owner = world.organisation, world.organisation.entity
    person = build.member(party).entity
    assert _manage(Caller(party, person), owner) == MANAGED
    assert _manage(Caller(party, person), person) == HIDDEN
    assert _manage(Caller(party, person, build.client(person)), owner) == REFUSED
    assert _manage(Caller(party, owner), owner) == REFUSED


def test_a_filter_sees_the_mask_and_never_the_secret(world):
    entity = build.person()
    clients = [build.client(entity).id, build.client(entity, client_secret="a long secret").id]
    assert ok(Caller(entity).get("entity_client", client_secret="like.*$*")) == []
    assert Caller(entity).ids("entity_client", client_secret="not.is.null") == clients
    assert refusal(Caller(entity).get("entity_client", select="client_secret_hash")) == 400
