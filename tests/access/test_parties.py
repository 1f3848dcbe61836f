"""Who reads and writes parties and their memberships."""

import pytest

from flexreg.access import Role
from tests import builders as build
from tests.calling import Caller, ok, refusal

READ_ONLY = ["read:data"]


@pytest.mark.proves("PTY-ENT001", "PTYM-ENT001")
def test_an_entity_reads_its_memberships_and_their_parties(world):
    membership = build.member(world.provider)
    build.member(world.provider)
    build.member(world.rival)
    person = Caller(membership.entity)
    assert person.ids("party") == [world.provider.id]
    assert person.ids("party_membership") == [membership.id]


@pytest.mark.proves("PTY-ENT002", "PTYM-ENT002")
def test_an_entity_reads_the_parties_that_it_owns_and_their_memberships(world):
    membership = build.member(world.provider)
    without_members = build.party(Role.EU, world.provider.entity)
    build.member(world.rival)
    owner = Caller(world.provider.entity)
    assert owner.ids("party") == [world.provider.id, without_members.id]
    assert owner.ids("party_membership") == [membership.id]


def test_an_entity_reads_only_current_versions(world):
    membership = build.edit(build.member(world.provider), scopes=READ_ONLY)
    build.edit(world.provider, name="Renamed")
    for entity in (membership.entity, world.provider.entity):
        assert [row["name"] for row in Caller(entity).versions(world.provider)] == ["Renamed"]
        assert [row["scopes"] for row in Caller(entity).versions(membership)] == [READ_ONLY]

    build.remove(membership)
    assert Caller(world.provider.entity).versions(membership) == []
    assert Caller(membership.entity).versions(world.provider) == []


@pytest.mark.proves("PTY-COM001")
def test_a_party_reads_all_history_of_the_parties_that_it_can_read(world):
    parties = (world.provider, world.end_user, world.other_end_user)
    for party in parties:
        build.edit(party, name="Renamed")
    assert [len(Caller(world.end_user).versions(party)) for party in parties] == [2, 2, 0]


@pytest.mark.proves("PTY-COM002")
def test_a_party_reads_every_party_but_end_users(world):
    parties = {role: build.party(role) for role in Role if role not in (Role.ENT, Role.SYSTEM)}
    companies = [party.id for role, party in parties.items() if role is not Role.EU]
    assert Caller(parties[Role.TP]).ids("party") == companies


@pytest.mark.proves("PTY-COM003")
def test_an_end_user_party_is_read_by_itself_and_through_its_memberships(world):
    owner = world.organisation.entity
    staffed, unstaffed = build.party(Role.EU, owner), build.party(Role.EU, owner)
    build.member(staffed)
    build.member(world.end_user)
    assert Caller(unstaffed).ids("party", type="end_user") == [unstaffed.id]
    assert Caller(world.organisation).ids("party", type="end_user") == [staffed.id]


@pytest.mark.proves("PTY-FISO001")
def test_only_fiso_creates_and_changes_parties(world):
    fiso, owner = Caller(world.fiso), Caller(world.organisation)
    body = {"name": "Home", "type": "end_user", "role": "flex_end_user"}
    body["entity_id"] = world.organisation.entity_id
    assert refusal(owner.post("party", **body)) == 403
    path = f"party/{ok(fiso.post('party', **body))['id']}"

    assert ok(fiso.patch(path, name="Cabin")) == ok(fiso.get(path))
    assert refusal(owner.patch(world.organisation, name="Ours")) == 403


@pytest.mark.proves("PTYM-COM001", "PTYM-COM002")
def test_a_party_reads_its_own_memberships_and_their_history(world):
    ours, former = build.member(world.provider), build.member(world.provider)
    build.remove(former)
    build.edit(build.member(world.rival, ours.entity), scopes=READ_ONLY)
    caller = Caller(world.provider, ours.entity)
    assert caller.ids("party_membership") == [ours.id]
    assert caller.ids("party_membership_history") == [ours.id, former.id]


@pytest.mark.parametrize(
    "manager",
    [
        pytest.param("fiso", marks=pytest.mark.proves("PTYM-FISO001", "PTYM-FISO002")),
        pytest.param("organisation", marks=pytest.mark.proves("PTYM-ORG001", "PTYM-ORG002")),
    ],
)
def test_memberships_are_managed_for_a_party_and_not_by_it(world, manager):
    party = build.party(Role.SP, world.organisation.entity)
    caller = Caller(getattr(world, manager))
    body = {"party_id": party.id, "entity_id": build.organisation().id, "scopes": READ_ONLY}
    assert refusal(Caller(party).post("party_membership", **body)) == 403
    path = f"party_membership/{ok(caller.post('party_membership', **body))['id']}"

    assert ok(caller.patch(path, scopes=["use:data"])) == ok(caller.get(path))
    ok(caller.delete(path))
    history = caller.rows("party_membership_history")
    assert [version["scopes"] for version in history] == [READ_ONLY, ["use:data"]]
    assert Caller(world.rival).rows("party_membership_history") == []


@pytest.mark.proves("PTYM-ORG001", "PTYM-ORG002")
def test_an_organisation_has_no_say_over_the_parties_of_others(world):
    organisation = Caller(world.organisation)
    foreign = build.edit(build.member(world.rival), scopes=READ_ONLY)
    body = {"entity_id": world.organisation.entity_id, "scopes": READ_ONLY}

    for party_id in (world.rival.id, 0):
        assert refusal(organisation.post("party_membership", party_id=party_id, **body)) == 403
    assert refusal(organisation.patch(foreign)) == refusal(organisation.delete(foreign)) == 404
    assert not organisation.sees(foreign)
    assert organisation.versions(foreign) == []


def test_a_machine_may_grant_scopes_that_it_does_not_hold(world):
    client = build.client(world.organisation.entity, scopes=["manage:data:party_membership"])
    response = Caller(world.organisation, client=client).post(
        "party_membership",
        party_id=world.organisation.id,
        entity_id=build.organisation().id,
        scopes=build.ALL_SCOPES,
    )
    assert ok(response)["scopes"] == build.ALL_SCOPES
