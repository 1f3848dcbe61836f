"""A displaced contract remembers its period, and grows back when the days are free again."""

import pytest
from django.core.management import call_command

from flexreg import actions, models
from flexreg.access import CREATE, DELETE, Role
from flexreg.exchange.snapshot import dump, load
from tests import builders as build
from tests.actions.signing import CONTRACTS, move_out, sign, span, values_of
from tests.builders import day, edit
from tests.calling import Caller, actor_for, ok

WITHDRAWN = (None, None)


@pytest.fixture
def old(world):
    return build.contract(world.unit, world.provider, world.end_user)


def switch(world, provider, start, end=None, **terms):
    return models.Contract.objects.get(id=ok(sign(world, provider, start, end, **terms))["id"])


def withdraw(contract, by=None):
    ok(Caller(by or contract.provider).delete(contract))


def test_a_withdrawn_switch_gives_the_days_back_in_the_systems_name_and_tells_the_loser(world, old):
    provider, new = Caller(world.provider), switch(world, world.rival, 14)
    assert span(old) == (-100, 14)
    told, rival_was_told = provider.ids("notification"), Caller(world.rival).ids("notification")

    withdraw(new)

    assert span(old) == (-100, None)
    versions = provider.versions(old)
    assert [(each["recorded_by"], each["replaced_by"]) for each in versions[1:]] == [
        (0, 0),
        (0, None),
    ]
    [notification] = provider.rows("notification", id=f"gt.{told[-1]}", embed="event")
    assert notification["event"]["subject"] == f"/{CONTRACTS}/{old.id}"
    assert notification["event"]["data"] == {"updated_fields": ["valid_time_range"]}
    assert Caller(world.rival).ids("notification") == rival_was_told
    assert not models.Displacement.objects.exists()


def test_a_later_start_gives_back_the_days_between_and_an_earlier_end_gives_none(world, old):
    rival, new = Caller(world.rival), switch(world, world.rival, 14)

    ok(rival.patch(new, valid_from=day(20)))
    assert span(old) == (-100, 20)
    ok(rival.patch(new, valid_to=day(30)))
    assert span(old) == (-100, 20)
    withdraw(new)
    assert span(old) == (-100, None)


def test_a_dropped_tail_comes_back_and_no_day_that_it_never_had(world, old):
    edit(old, valid_to=day(60))
    withdraw(switch(world, world.rival, 14, 20))
    assert span(old) == (-100, 60)


def test_days_that_have_passed_go_back_too_whoever_withdraws(world, old, clock):
    new = switch(world, world.rival, 14)
    clock.advance(40)
    withdraw(new, by=world.fiso)
    assert span(old) == (-140, None)


def test_a_contract_that_lost_its_first_days_gets_them_back(world):
    coming = switch(world, world.provider, 20)
    new = switch(world, world.rival, 15, 25)
    assert span(coming) == (25, None)
    withdraw(new)
    assert span(coming) == (20, None)


@pytest.mark.parametrize("third_start", [14, 20])
def test_switches_are_undone_in_the_order_that_they_were_made(world, old, third_start):
    second = switch(world, world.rival, 20)
    third = switch(world, build.party(Role.SP), third_start)
    assert span(second) == WITHDRAWN

    withdraw(third)
    assert (span(old), span(second)) == ((-100, 20), (20, None))
    withdraw(second)
    assert span(old) == (-100, None)


def test_it_grows_only_up_to_the_next_contract(world, old):
    second = switch(world, world.rival, 14)
    switch(world, build.party(Role.SP), 20)
    withdraw(second)
    assert span(old) == (-100, 20)


def test_one_that_was_displaced_whole_stays_so_while_its_first_day_is_taken(world):
    first = switch(world, world.provider, 20)
    new = switch(world, world.rival, 14)

    ok(Caller(world.rival).patch(new, valid_from=day(18), valid_to=day(22)))
    assert span(first) == WITHDRAWN
    ok(Caller(world.rival).patch(new, valid_from=day(21)))
    assert span(first) == (20, 21)


def test_a_far_contract_returns_only_when_no_other_provider_is_left(world):
    parked = switch(world, world.provider, 300)
    second = switch(world, world.rival, 0, 10)
    third = switch(world, build.party(Role.SP), 14, 20)

    withdraw(second)
    assert span(parked) == WITHDRAWN
    withdraw(third)
    assert span(parked) == (300, None)


def test_displacing_a_far_contract_frees_its_days_for_one_that_loses_others_at_once(world):
    coming = switch(world, world.provider, 20)
    far = build.contract(world.unit, build.party(Role.SP), world.end_user, 40)

    switch(world, world.rival, 14, 25)

    assert (span(coming), span(far)) == ((25, None), WITHDRAWN)
    assert coming.history.count() == 3


def test_one_write_can_take_days_from_a_contract_and_give_it_others(world):
    coming, new = switch(world, world.provider, 14), switch(world, world.rival, 14, 20)
    ok(Caller(world.fiso).patch(new, valid_from=day(25), valid_to=day(30)))
    assert (span(coming), span(new)) == ((14, 25), (25, 30))


def test_a_provider_cannot_give_itself_frozen_days_by_withdrawing_another_contract(world, clock):
    far = switch(world, world.provider, 40)
    switch(world, world.rival, 0, 10)
    clock.advance(200)
    withdraw(switch(world, world.provider, 5, 6))
    assert span(far) == WITHDRAWN


def test_it_forgets_when_its_period_is_changed_but_not_when_its_reference_is(world, old):
    provider = Caller(world.provider)
    new = switch(world, world.rival, 14)
    ok(provider.patch(old, contract_reference="Renamed"))
    withdraw(new)
    assert span(old) == (-100, None)

    new = switch(world, world.rival, 14)
    ok(provider.patch(old, valid_to=day(13)))
    withdraw(new)
    assert span(old) == (-100, 13)


def test_it_forgets_when_its_provider_is_terminated_even_if_that_is_undone(world):
    first = switch(world, world.provider, 20)
    new = switch(world, world.rival, 14)
    edit(edit(world.provider, status="terminated"), status="active")
    withdraw(new)
    assert span(first) == WITHDRAWN


def test_it_never_grows_over_days_after_its_end_user_has_moved(world, old):
    new = switch(world, world.rival, 14)
    move_out(world, 18)
    withdraw(new)
    assert span(old) == (-100, 18)


def test_a_batch_remembers_and_gives_back_for_each_unit(world):
    units = [build.unit(world.point) for _unit in range(3)]
    olds = [build.contract(unit, world.provider, world.end_user) for unit in units]
    rival = actor_for(world.rival)
    made = [actions.Write(values_of(unit, world.rival, world.end_user, 14)) for unit in units]
    actions.write_many(rival, CREATE, models.Contract, made)

    actions.write_many(
        rival, DELETE, models.Contract, [actions.Write(id=x.row.id) for x in made[1:]]
    )

    assert [span(old)[1] for old in olds] == [14, None, None]


@pytest.mark.django_db(transaction=True)
def test_the_memory_survives_a_dump_and_load(world, old, tmp_path):
    new = switch(world, world.rival, 14)
    dump(tmp_path / "backup.jsonl")
    call_command("flush", interactive=False)
    load(tmp_path / "backup.jsonl")

    withdraw(new)

    assert span(old) == (-100, None)
