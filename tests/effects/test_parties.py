"""The standing and the access that a write takes from parties and people."""

import pytest

from flexreg import models
from flexreg.access import Role
from tests import builders as build
from tests.builders import edit, make, remove
from tests.calling import actor_for
from tests.effects.trying import UNSEEN, on, tried, tried_as


@pytest.fixture
def grant(world):
    return make(models.Grant, content_object_id=world.group.id, party_id=world.third_party.id)


@pytest.fixture
def endings(world, grant):
    """What terminating the provider is said to end."""
    for start, end in [(-5, None), (-5, 30), (-5, 1), (20, None)]:
        build.contract(build.unit(world.point), world.provider, world.end_user, start, end)
    return [
        f"2 running contracts of {world.provider} end at the next midnight.",
        f"1 coming contract of {world.provider} is withdrawn. Days that it took go back.",
        f"1 grant that shares a group of {world.provider} is deleted.",
        "Making it active again brings none of this back.",
    ]


def terminate(provider):
    return lambda actor: edit(provider, actor.trusted(), status="terminated")


def test_a_termination_counts_what_its_later_steps_will_take(world, endings):
    gone = f"{world.provider} is terminated, and nobody can act as it any more."

    assert tried(world.fiso, terminate(world.provider)).lines == [gone, *endings]
    assert tried(world.rival, terminate(world.provider)).lines == [gone, UNSEEN]
    assert models.Grant.objects.exists()


def test_asking_again_counts_what_is_left(world, endings):
    models.Party.objects.filter(id=world.provider.id).update(status="terminated")

    assert tried(world.fiso, terminate(world.provider)).lines == endings
    assert tried(world.fiso, lambda by: edit(world.provider, by, name="Renamed")).lines == []
    edit(world.provider, status="terminated")
    assert tried(world.fiso, terminate(world.provider)).lines == []


def test_a_suspended_provider_loses_its_standing_and_its_groups_their_markets(world, ready):
    found = tried(world.fiso, lambda actor: edit(world.provider, actor, status="suspended"))

    standing, market = found.lines
    assert standing.startswith(f"{world.provider} is no longer in good standing. It can only read")
    assert market.startswith("The group Pool is not ready")
    assert market.endswith(f"from {on(0)}.")


def test_an_end_users_standing_is_told_only_to_those_who_read_it(world):
    end_user = world.end_user

    def suspend(actor):
        edit(end_user, status="suspended")

    assert tried(world.fiso, suspend).lines == [f"{end_user} is no longer in good standing."]
    assert tried(world.provider, suspend).lines == [UNSEEN]


def test_a_deleted_grant_takes_the_group_from_its_holder(world, grant):
    found = tried(world.provider, lambda actor: remove(grant, actor))

    line = f"{world.third_party} no longer sees the group Pool, or what happens to its units."
    assert found.lines == found.direct == [line]
    assert tried(world.rival, lambda actor: remove(grant)).lines == [UNSEEN]


def test_a_removed_colleague_is_named_as_it_was_read_before(world):
    party = build.party(Role.SP, world.organisation.entity)
    membership = build.member(party, build.person("Kari Nordmann"))

    found = tried(world.organisation, lambda actor: remove(membership, actor))

    assert found.lines == found.direct == [f"Kari Nordmann can no longer act as {party}."]
    assert tried(world.rival, lambda actor: remove(membership)).lines == [UNSEEN]


def test_narrower_scopes_are_told_and_wider_ones_are_not(world):
    membership = build.member(world.organisation, scopes=["use:data", "read:auth"])

    def give(*scopes):
        return tried(world.organisation, lambda by: edit(membership, by, scopes=list(scopes))).lines

    assert give("read:data", "read:auth") == [
        f"Test Person loses these scopes in {world.organisation}: use:data."
    ]
    assert give("manage:data", "read:auth") == []


def test_a_client_that_is_deleted_or_narrowed_is_told(world):
    person = build.person()
    owner, client = actor_for(person), build.client(person, name="Robot")

    assert tried_as(owner, lambda actor: remove(client, actor)).direct == [
        "The API client Robot can no longer log in, and its tokens end."
    ]
    assert tried_as(owner, lambda actor: edit(client, actor, scopes=["manage:data"])).direct == [
        "The API client Robot loses these scopes: manage:auth."
    ]
    assert tried(world.provider, lambda actor: remove(client)).lines == [UNSEEN]
