"""Sharing a group with a market operator or a third party."""

import pytest

from flexreg import actions, models
from flexreg.access import Role
from flexreg.access.facts import group_id_of
from flexreg.models.groups import grant_holder, shared_group
from tests import builders as build
from tests.builders import edit
from tests.calling import Caller, actor_for, ok, refusal

proves = pytest.mark.proves
GRANTS = "service_providing_group_grant"


def share(by, group, party):
    return Caller(by).post(GRANTS, service_providing_group_id=group.id, party_id=party.id)


def shared(world, party, by=None):
    return models.Grant(id=ok(share(by or world.provider, world.group, party))["id"])


@pytest.mark.parametrize(
    "who",
    [
        pytest.param("provider", marks=proves("SPGG-SP001")),
        pytest.param("fiso", marks=proves("SPGG-FISO001")),
    ],
)
def test_grants_are_given_and_revoked_by_the_groups_provider_and_fiso_only(world, who):
    giver, rival = getattr(world, who), Caller(world.rival)
    held = models.Grant.objects.filter(group=grant_holder(world.third_party.id))
    assert refusal(share(world.rival, world.group, world.third_party)) == 403
    assert refusal(share(world.third_party, world.group, world.third_party)) == 403
    assert refusal(share(giver, world.group, world.rival)) == 409

    grant = shared(world, world.third_party, giver)
    assert [row.permission.codename for row in held] == ["view_group"]
    assert refusal(share(giver, world.group, world.third_party)) == 409
    assert Caller(giver).sees(grant)
    assert not rival.sees(grant)
    assert refusal(rival.delete(grant)) == 404

    ok(Caller(giver).delete(grant))
    assert not held.all()
    assert len(Caller(giver).versions(grant)) == 1
    assert rival.versions(grant) == []


@pytest.mark.parametrize(
    "role",
    [
        pytest.param(Role.MO, marks=proves("SPG-MO001", "SPGM-MO001", "SPGG-MO001")),
        pytest.param(Role.TP, marks=proves("SPG-TP001", "SPGM-TP001", "SPGG-TP001")),
    ],
)
def test_party_reads_the_group_while_the_grant_stands_and_keeps_the_unit_as_it_was(world, role):
    party, unit = build.party(role), world.held_unit
    caller = Caller(party)
    membership = build.membership(unit, world.group)
    build.group(world.provider)
    someone_elses = shared(world, build.party(role))
    assert not any(map(caller.sees, [world.group, membership, unit, someone_elses]))

    grant = shared(world, party)
    edit(unit, name="Shared")
    assert caller.ids("service_providing_group") == [world.group.id]
    assert all(map(caller.sees, [membership, grant]))
    assert refusal(caller.delete(grant)) == 403
    assert caller.rows("controllable_unit_service_provider") == []
    assert not caller.sees(world.end_user)

    ok(Caller(world.provider).delete(grant))
    build.remove(someone_elses)
    edit(unit, name="Private")
    assert not any(map(caller.sees, [world.group, membership, grant]))
    assert caller.versions(world.group) == caller.versions(membership) == []
    assert [len(caller.versions(row)) for row in (grant, someone_elses)] == [1, 0]
    assert ok(caller.read(unit))["name"] == "Shared"
    assert [(row["name"], row["status"]) for row in caller.versions(unit)] == [
        ("Charger", "active"),
        ("Shared", "active"),
    ]


@proves("CU-MO001", "CU-MO002")
def test_grant_shows_no_more_than_the_provider_sees_after_a_switch(world, clock):
    unit, caller = world.held_unit, Caller(world.market_operator)
    shared(world, world.market_operator)
    membership = build.membership(unit, world.group)
    build.contract(unit, world.rival, world.end_user, start=1)
    clock.advance(2)
    edit(unit, name="The rival's")

    assert ok(caller.read(unit)) == ok(Caller(world.provider).read(unit))
    assert {row["name"] for row in caller.versions(unit)} == {"Charger"}

    build.remove(membership)
    assert not caller.sees(unit)


def test_a_grant_answers_to_our_name_for_its_group_and_to_guardians_names(world):
    values = {"content_object_id": world.group.id, "party_id": world.third_party.id}
    grant = actions.create(actor_for(world.provider), models.Grant, values)
    holder = grant_holder(world.third_party.id)

    assert grant.shared_group_id == grant.content_object_id == group_id_of(grant) == world.group.id
    assert (grant.content_object, grant.group) == (world.group, holder)
    assert models.Grant.objects.get(content_object=world.group, group=holder) == grant
    assert models.Grant(**shared_group(world.group.id)).content_object == world.group
