"""The days that contracts lose and get back, as each reader is told of them."""

import pytest

from flexreg.models import Contract
from tests import builders as build
from tests.builders import day, edit, make, period, remove
from tests.effects.trying import UNSEEN, on, tried

GO_BACK = "If this contract took days from another provider, they go back, and it is told."


@pytest.fixture
def ours(world):
    return build.contract(world.unit, world.provider, world.end_user, end=20)


@pytest.fixture
def theirs(world, ours):
    return build.contract(world.unit, world.rival, world.end_user, start=20, end=200)


def switch(world, unit, start):
    values = {"provider_id": world.rival.id, "end_user_id": world.end_user.id}
    values |= {"unit_id": unit.id, "contract_reference": "NEW", **period(start, None)}
    return lambda actor: make(Contract, actor, **values)


def test_fiso_is_told_that_a_rival_loses_days(world, ours, theirs):
    found = tried(world.fiso, lambda actor: edit(ours, actor, valid_to=day(100)))

    assert found.lines == [
        f"{world.rival} loses the unit Charger from {on(20)} to {on(99)} (contract {theirs})."
    ]
    assert found.direct == []
    assert found.versions == {Contract: {ours.id: ours.recorded_at, theirs.id: theirs.recorded_at}}


def test_fiso_is_told_that_a_coming_contract_is_erased(world, ours, theirs):
    found = tried(world.fiso, lambda actor: edit(ours, actor, valid_to=None))

    assert found.lines == [
        f"{world.rival} loses all of contract {theirs} on the unit Charger, "
        f"from {on(20)} to {on(199)}."
    ]


def test_a_new_provider_learns_nothing_of_the_contract_that_it_shortens(world):
    build.membership(world.held_unit, world.group)

    found = tried(world.rival, switch(world, world.held_unit, 20))

    assert found.lines == [UNSEEN]
    assert found.versions == {}


def test_a_new_provider_cannot_find_a_rivals_last_day_by_trying_first_days(world, ours):
    told = [tried(world.rival, switch(world, world.unit, start)).lines for start in (19, 20, 21)]

    assert told == [[UNSEEN]] * 3


def test_taking_a_free_unit_takes_nothing(world):
    assert tried(world.rival, switch(world, world.unit, 0)).lines == []


def test_ending_its_own_contract_is_direct_but_the_membership_that_stops_counting_is_not(world):
    build.membership(world.held_unit, world.group)
    contract = Contract.objects.get()

    found = tried(world.provider, lambda actor: edit(contract, actor, valid_to=day(10)))

    own = f"{world.provider} loses the unit Charger from {on(10)} (contract {contract})."
    assert found.direct == [own]
    assert found.lines == [
        own,
        f"The unit Charger does not count in the group Pool from {on(10)}, for lack of a contract.",
    ]


def test_an_end_user_is_not_told_which_group_loses_the_unit(world):
    build.membership(world.held_unit, world.group)
    contract = Contract.objects.get()

    found = tried(world.end_user, lambda actor: edit(contract, actor.trusted(), valid_to=day(1)))

    assert found.lines == [*found.direct, UNSEEN]
    assert len(found.direct) == 1


def test_a_membership_that_a_new_contract_of_the_provider_covers_goes_on_counting(world):
    build.membership(world.held_unit, world.group)

    def renew(actor):
        build.contract(world.held_unit, world.provider, world.end_user, start=10)

    [line] = tried(world.fiso, renew).lines

    assert "loses the unit" in line


def test_days_that_did_not_count_before_are_not_told_again(world):
    build.membership(world.held_unit, world.group)
    contract = edit(Contract.objects.get(), valid_to=day(10))

    found = tried(world.provider, lambda actor: edit(contract, actor, valid_to=day(9)))

    assert found.lines[-1] == (
        f"The unit Charger does not count in the group Pool on {on(9)}, for lack of a contract."
    )
    assert tried(world.provider, lambda actor: edit(contract, actor, valid_to=day(11))).lines == []


def test_fiso_is_told_who_gets_days_back(world):
    held = build.contract(world.unit, world.provider, world.end_user)
    coming = build.contract(world.unit, world.rival, world.end_user, start=20)

    found = tried(world.fiso, lambda actor: remove(coming, actor))

    assert found.lines[1:] == [
        f"{world.provider} gets the unit Charger back from {on(20)} (contract {held})."
    ]


@pytest.mark.parametrize("has_rival", [True, False])
def test_a_provider_that_withdraws_is_told_the_same_whether_or_not_days_go_back(world, has_rival):
    if has_rival:
        build.contract(world.unit, world.provider, world.end_user)
    coming = build.contract(world.unit, world.rival, world.end_user, start=20)

    found = tried(world.rival, lambda actor: remove(coming, actor))

    assert found.lines == [*found.direct, GO_BACK]
    assert found.versions == {Contract: {coming.id: coming.recorded_at}}
