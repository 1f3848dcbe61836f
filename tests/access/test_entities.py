"""Who reads and writes entities, and what an identity shows of them."""

import pytest

from flexreg import models
from flexreg.access import Role
from tests import builders as build
from tests.calling import Caller, ok, refusal

PERSON = {"name": "Kari", "type": "person", "business_id_type": "pid", "business_id": "01019912345"}


@pytest.mark.proves("ENT-ENT001")
def test_an_entity_alone_reads_only_itself(world):
    person = build.member(world.provider).entity
    assert Caller(person).ids("entity") == [person.id]


@pytest.mark.proves("ENT-COM001")
def test_a_party_reads_every_organisation_but_not_every_person(world):
    end_user = Caller(world.end_user)
    assert end_user.sees(build.organisation())
    assert not end_user.sees(build.person())


@pytest.mark.proves("ENT-COM002")
def test_a_party_reads_its_own_members(world):
    provider = Caller(world.provider)
    sister = build.party(Role.SP, world.provider.entity)
    assert provider.sees(build.member(world.provider).entity)
    assert not provider.sees(build.member(sister).entity)


@pytest.mark.proves("ENT-COM003")
def test_a_member_reads_the_owner_of_the_party_that_it_acts_as(world):
    person = build.member(world.end_user).entity
    build.member(world.other_end_user, person)
    caller = Caller(world.end_user, person)
    assert caller.sees(world.end_user.entity)
    assert not caller.sees(world.other_end_user.entity)


@pytest.mark.proves("ENT-FISO001")
def test_only_fiso_creates_and_renames_entities(world):
    fiso, organisation = Caller(world.fiso), Caller(world.organisation)
    assert refusal(organisation.post("entity", **PERSON)) == 403
    path = f"entity/{ok(fiso.post('entity', **PERSON))['id']}"

    assert ok(fiso.patch(path, name="Kari Nordmann")) == ok(fiso.get(path))
    assert refusal(organisation.patch(world.organisation.entity, name="Ours")) == 403


@pytest.mark.proves("ENT-ORG001")
def test_an_organisation_reads_the_members_of_its_parties(world):
    organisation = Caller(world.organisation)
    owned = build.party(Role.SP, world.organisation.entity)
    assert organisation.sees(build.member(owned).entity)
    assert not organisation.sees(build.member(world.rival).entity)


@pytest.mark.proves("ENT-ORG002")
def test_an_organisation_reads_people_known_by_email_only_in_a_pilot(world, settings):
    by_email = {"business_id_type": "email", "business_id": "kari@example.no"}
    person = build.make(models.Entity, **PERSON | by_email)
    organisation = Caller(world.organisation)
    assert not organisation.sees(person)

    settings.FIS_PILOT = True
    assert organisation.sees(person)
    assert not organisation.sees(build.person())
    assert not Caller(world.provider).sees(person)


@pytest.mark.parametrize(
    "as_party",
    [
        pytest.param(False, marks=pytest.mark.proves("ID-ENT001")),
        pytest.param(True, marks=pytest.mark.proves("ID-COM001")),
    ],
)
def test_every_identity_is_listed_with_only_the_names_that_the_caller_may_read(world, as_party):
    caller = Caller(world.end_user if as_party else world.end_user.entity)
    ours, theirs = (Caller(party).actor for party in (world.end_user, world.other_end_user))
    rows = {row["id"]: row for row in caller.rows("identity")}

    assert set(rows) == set(models.Identity.objects.values_list("id", flat=True))
    assert rows[ours.identity_id]["entity_name"] == world.end_user.entity.name
    assert rows[ours.identity_id]["party_name"] == world.end_user.name
    assert rows[theirs.identity_id] == {
        "id": theirs.identity_id,
        "entity_id": theirs.entity_id,
        "entity_name": None,
        "party_id": theirs.party_id,
        "party_name": None,
    }
    assert caller.ids("identity", party_name=f"eq.{world.other_end_user.name}") == []
    assert refusal(caller.get("identity/0")) == 404


def test_each_entity_party_and_client_has_one_identity_which_outlives_the_client(world):
    entity = world.provider.entity
    client = build.client(entity)

    def identities():
        logins = [(who, via) for who in (entity, world.provider) for via in (None, client)]
        return [Caller(who, client=via).actor.identity_id for who, via in logins]

    first = identities()
    assert identities() == first
    ok(Caller(entity).delete(client))
    assert Caller(entity).ids("identity") == sorted(first)


@pytest.mark.proves("PTYM-VAL001")
def test_an_organisation_cannot_read_a_stranger_by_making_it_a_member(world, settings):
    organisation, stranger = Caller(world.organisation), world.end_user.entity
    member = {"party_id": world.organisation.id, "scopes": ["read:data"]}
    refused = organisation.post("party_membership", entity_id=stranger.id, **member)
    assert refusal(refused) == "PTYM-VAL001"
    assert not organisation.sees(stranger)

    known = {"business_id": stranger.business_id, "name": "Kari", "type": "person"}
    ok(Caller(build.party(Role.ORG)).post("entity/lookup", **known))
    refused = organisation.post("party_membership", entity_id=stranger.id, **member)
    assert refusal(refused) == "PTYM-VAL001"
    ok(organisation.post("entity/lookup", **known))
    ok(organisation.post("party_membership", entity_id=stranger.id, **member))

    settings.FIS_PILOT = True
    ok(organisation.post("party_membership", entity_id=build.person().id, **member))
