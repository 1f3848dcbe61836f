"""What keeps a switch, a handover and a move safe from a provider that plays for advantage."""

import pytest

from flexreg import models
from flexreg.access import Role
from tests import builders as build
from tests.actions.signing import move_out, sign, span, verdict
from tests.builders import day, edit
from tests.calling import Caller, ok, path_of, refusal

proves = pytest.mark.proves


def held(world, provider, start, end=None):
    return build.contract(world.unit, provider, world.end_user, start, end)


@proves("CUSP-VAL005")
def test_the_holder_cannot_erase_a_switch_but_keeps_the_days_before_it(world):
    old, new = held(world, world.provider, -100), held(world, world.rival, 20)
    ok(Caller(world.provider).patch(old, valid_to=day(13)))

    refused = sign(world, world.provider, 14)
    assert refusal(refused) == refusal(sign(world, world.provider, 25, 26)) == "CUSP-VAL005"
    assert world.rival.name not in refused.text
    ok(sign(world, world.provider, 14, 20))
    assert span(new) == (20, None)


@proves("CUSP-VAL005")
def test_nor_can_one_that_has_held_the_unit_even_by_a_withdrawn_contract_but_a_newcomer_can(world):
    former, undated = build.party(Role.SP), build.party(Role.SP)
    held(world, former, -100, -50)
    build.remove(held(world, world.provider, -5))
    build.remove(held(world, undated, 15))
    new = held(world, world.rival, 20)

    assert (
        refusal(sign(world, former, 14))
        == refusal(sign(world, world.provider, 14))
        == "CUSP-VAL005"
    )
    ok(sign(world, undated, 14))
    assert span(new) == (None, None)


@proves("CUSP-VAL005")
def test_a_former_provider_may_win_the_unit_back_from_its_holder(world):
    held(world, world.provider, -100, -50)
    held(world, world.rival, -50, 15)
    renewal = held(world, world.rival, 16)
    ok(sign(world, world.provider, 14))
    assert span(renewal) == (None, None)


@proves("CUSP-VAL005")
@pytest.mark.parametrize(("rivals", "expected"), [((5, 9), "CUSP-VAL005"), ((-9, 0), None)])
def test_nobody_parks_a_contract_while_another_providers_has_not_ended(world, rivals, expected):
    near = held(world, world.provider, 10, 12)
    held(world, world.rival, *rivals)

    assert (
        verdict(Caller(world.provider).patch(near, valid_from=day(28), valid_to=day(30)))
        == expected
    )
    assert verdict(sign(world, world.provider, 20_000)) == expected
    ok(Caller(world.provider).patch(near, valid_from=day(27), valid_to=day(30)))


@proves("CUSP-VAL005")
def test_nor_by_pushing_one_of_its_own_contracts_ahead_with_another(world):
    held(world, world.rival, -100)
    pushed, pusher = held(world, world.provider, 27), held(world, world.provider, 20, 21)

    assert refusal(Caller(world.provider).patch(pusher, valid_to=day(28))) == "CUSP-VAL005"
    ok(Caller(world.provider).patch(pusher, valid_to=None))
    assert span(pushed) == (None, None)


@proves("CUSP-VAL005")
def test_nor_behind_a_rival_that_it_displaced_and_that_would_return(world):
    displaced, provider = held(world, world.rival, 20), Caller(world.provider)
    new = held(world, world.provider, 14)

    assert refusal(provider.patch(new, valid_from=day(28))) == "CUSP-VAL005"
    assert span(displaced) == (None, None)
    ok(provider.patch(new, valid_from=day(27)))
    assert span(displaced) == (20, 27)
    ok(Caller(world.fiso).patch(new, valid_from=day(28)))


def test_dating_a_contract_displaces_the_far_ones_of_others_and_tells_them(world):
    near, far = held(world, world.rival, 27, 28), held(world, world.rival, 28, 40)
    own = held(world, world.provider, 50)
    told = len(Caller(world.rival).ids("notification"))

    ok(sign(world, world.provider, None))
    ok(sign(world, world.provider, -3, -1, by=world.fiso))
    assert span(far) == (28, 40)
    ok(sign(world, world.provider, 0, 5))

    assert [span(row) for row in (near, far, own)] == [(27, 28), (None, None), (50, None)]
    assert len(Caller(world.rival).ids("notification")) == told + 1


@proves("STATUS-VAL004")
def test_a_unit_with_a_switch_under_way_can_be_made_inactive_but_not_terminated(world):
    unit, provider = world.held_unit, Caller(world.provider)
    build.contract(unit, world.rival, world.end_user, 27)

    assert refusal(provider.patch(unit, status="terminated")) == "STATUS-VAL004"
    ok(provider.patch(unit, status="inactive"))
    ok(Caller(world.fiso).patch(unit, status="terminated"))


@proves("STATUS-VAL004")
def test_a_far_contract_or_its_own_does_not_stop_a_termination(world):
    build.contract(world.held_unit, world.provider, world.end_user, 10)
    build.contract(world.held_unit, world.rival, world.end_user, 28)
    ok(Caller(world.provider).patch(world.held_unit, status="terminated"))


@pytest.mark.parametrize(("start", "told"), [(27, 2), (28, 0)])
def test_a_provider_with_a_near_contract_hears_of_the_unit_and_its_equipment(world, start, told):
    build.contract(world.held_unit, world.rival, world.end_user, start)
    rival = Caller(world.rival)
    last = max(rival.ids("notification"))

    ok(Caller(world.provider).patch(world.held_unit, name="Renamed"))
    build.technical_resource(world.held_unit)

    news = rival.rows("notification", id=f"gt.{last}", embed="event")
    assert [each["event"]["source"] for each in news] == [f"/{path_of(world.held_unit)}"] * told


@proves("CUSP-VAL004")
def test_a_providers_undated_contract_names_todays_end_user(world):
    stranger = {"end_user": world.other_end_user}
    assert refusal(sign(world, world.provider, None, **stranger)) == "CUSP-VAL004"
    ok(sign(world, world.provider, None))
    ok(sign(world, world.provider, None, by=world.fiso, **stranger))


@proves("CUSP-VAL004")
@pytest.mark.parametrize("start", [-50, 0, 40])
def test_a_stranger_learns_only_that_the_end_user_is_wrong(world, start):
    held(world, world.provider, -100)
    assert refusal(sign(world, world.rival, start, end_user=world.other_end_user)) == "CUSP-VAL004"


@proves("CUSP-VAL004")
def test_an_abandoned_contract_can_be_shortened_but_gets_no_new_day_from_today(world):
    old, provider = held(world, world.provider, -100, 10), Caller(world.provider)
    move_out(world, -5)

    assert refusal(provider.patch(old, valid_to=day(11))) == "CUSP-VAL004"
    ok(provider.patch(old, valid_to=day(5), contract_reference="Ending"))
    ok(provider.patch(old, valid_to=day(-9)))
    assert refusal(provider.patch(old, valid_to=day(1))) == "CUSP-VAL004"
    assert refusal(sign(world, world.rival, -7)) == "CUSP-VAL004"
    ok(provider.patch(old, valid_to=day(0)))
    ok(Caller(world.fiso).patch(old, valid_to=None))


@proves("CUSP-VAL004")
def test_a_move_that_lies_ahead_stops_nobody_and_frees_nothing(world):
    old = held(world, world.provider, -100, 10)
    move_out(world, 1)
    ok(Caller(world.provider).patch(old, valid_to=None))
    assert refusal(sign(world, world.rival, 1, end_user=world.other_end_user)) == "CUSP-VAL002"


@proves("CUSP-VAL002", "CUSP-VAL005")
@pytest.mark.parametrize("start", [-5, 0, 40])
def test_the_newcomers_provider_need_give_no_notice(world, start):
    old = held(world, world.provider, -100)
    move_out(world, -5)

    ok(sign(world, world.rival, start, end_user=world.other_end_user))

    assert span(old) == (-100, start)


@proves("CUSP-VAL005")
def test_an_abandoned_contract_keeps_its_days_before_the_move(world):
    held(world, world.provider, -100)
    move_out(world, -5)
    assert refusal(sign(world, world.rival, -8, -6)) == "CUSP-VAL005"


@proves("CUSP-VAL002", "CUSP-VAL005")
def test_a_rescuer_may_start_when_a_terminated_providers_contract_ends(world):
    old = held(world, world.provider, -100, 1)
    assert refusal(sign(world, world.rival, 1)) == "CUSP-VAL002"

    edit(world.provider, status="terminated")

    assert refusal(sign(world, world.rival, 0)) == "CUSP-VAL005"
    ok(sign(world, world.rival, 1))
    assert span(old) == (-100, 1)
    assert not models.Displacement.objects.exists()
