"""An end user revokes its contract, and the provider must take no for an answer."""

from functools import partial

import pytest
from django.core.management import call_command

from flexreg import models
from flexreg.exchange.snapshot import dump, load
from tests import builders as build
from tests.actions.signing import move_out, sign, span, verdict
from tests.actions.test_races import ROUNDS, at_once
from tests.actions.test_termination import WITHDRAWN, told
from tests.builders import day
from tests.calling import Caller, ok, path_of, refusal
from tests.exchange.spreadsheets import blamed, bring_in, on


@pytest.fixture(autouse=True)
def revocation(settings):
    settings.FIS_END_USER_REVOCATION = True


@pytest.fixture
def running(world):
    return build.contract(world.unit, world.provider, world.end_user)


def revoke(contract, by=None, body=None, **headers):
    caller = by or Caller(contract.end_user)
    return caller.call("POST", f"{path_of(contract)}/revoke", body, headers=headers)


@pytest.mark.proves("CUSP-EU003")
def test_a_running_contract_ends_at_the_next_midnight_and_its_provider_is_told(world, running):
    end_user = Caller(world.end_user)
    assert ok(revoke(running)) == ok(end_user.read(running))
    assert (span(running), running.recorded_by) == ((-100, 1), end_user.actor.identity_id)
    ok(revoke(running))
    assert [told(party, running) for party in (world.provider, world.end_user)] == [1, 0]


@pytest.mark.proves("CUSP-EU003")
def test_a_coming_contract_is_withdrawn_and_the_days_go_back(world, running):
    switch = models.Contract.objects.get(id=ok(sign(world, world.rival, 14))["id"])
    answer = ok(revoke(switch))
    assert (answer["id"], answer["valid_from"], answer["valid_to"]) == (switch.id, None, None)
    assert (span(switch), span(running)) == (WITHDRAWN, (-100, None))
    assert (told(world.rival, switch), told(world.provider, running)) == (1, 2)
    assert refusal(revoke(switch)) == 404


@pytest.mark.proves("CUSP-EU003")
def test_only_its_own_end_user_revokes_a_contract(world, running):
    assert refusal(revoke(running, Caller(world.other_end_user))) == 404
    move_out(world, -3)
    for party in (world.other_end_user, world.provider, world.fiso, world.operator):
        answer = revoke(running, Caller(party))
        assert (answer.status_code, refusal(answer)) == (403, "CUSP-EU003")
    reader = build.member(world.end_user, scopes=["read:data"]).entity
    assert refusal(revoke(running, Caller(world.end_user, reader))) == 403
    assert refusal(revoke(running, Caller(None))) == 401
    assert span(running) == (-100, None)
    ok(revoke(running))


def test_without_the_setting_the_route_is_403_and_says_whom_to_ask(running, settings):
    settings.FIS_END_USER_REVOCATION = False
    answer = revoke(running)
    assert (answer.status_code, span(running)) == (403, (-100, None))
    assert "provider" in answer.json()["hint"]


def test_the_end_user_has_no_other_write_and_nothing_to_revoke_in_the_past(world, running):
    end_user = Caller(world.end_user)
    assert refusal(end_user.patch(running, valid_to=day(1))) == 403
    assert refusal(end_user.delete(running)) == 403
    assert refusal(revoke(running, body={"valid_to": day(5)})) == 400
    answer = revoke(build.edit(running, valid_to=day(0)))
    assert (answer.status_code, refusal(answer)) == (400, "CUSP-EU003")


def test_a_dry_run_shows_the_end_and_binds_nobody(world, running):
    assert ok(revoke(running, Prefer="tx=rollback"))["valid_to"] is not None
    assert span(running) == (-100, None)
    ok(Caller(world.provider).patch(build.edit(running, valid_to=day(5)), valid_to=None))


def test_a_retry_with_its_key_gets_the_first_answer(world):
    coming = build.contract(world.unit, world.provider, world.end_user, 5)
    first, again = (revoke(coming, **{"Idempotency-Key": "once"}) for _attempt in range(2))
    assert ok(first) == ok(again)


@pytest.mark.proves("CUSP-VAL006")
def test_for_14_days_the_provider_adds_no_day_with_that_end_user(world, running, clock):
    provider = Caller(world.provider)
    ok(revoke(running))
    assert refusal(provider.patch(running, valid_to=day(2))) == "CUSP-VAL006"
    assert refusal(sign(world, world.provider, 20)) == "CUSP-VAL006"
    row = {"uuid": world.unit.business_id, "valid_to": on(9)}
    assert [rule for *_place, rule in blamed(bring_in(world.provider, [row]))] == ["CUSP-VAL006"]
    ok(provider.patch(running, valid_to=day(0), contract_reference="Revoked"))
    undated = ok(sign(world, world.provider, None))

    clock.advance(13)
    answer = provider.patch(f"{running._meta.db_table}/{undated['id']}", valid_from=day(1))
    assert refusal(answer) == "CUSP-VAL006"
    assert on(1) in answer.json()["hint"]
    clock.advance(1)
    ok(sign(world, world.provider, 0))


@pytest.mark.proves("CUSP-VAL006")
def test_the_bar_binds_no_other_provider_unit_or_end_user_and_not_fiso(world, running):
    ok(revoke(running))
    ok(sign(world, world.provider, 0, unit=build.unit(world.point)))
    ok(Caller(world.fiso).patch(running, valid_to=day(2)))
    move_out(world, 20)
    ok(sign(world, world.provider, 20, end_user=world.other_end_user))
    ok(sign(world, world.rival, 14, 16))


@pytest.mark.proves("CUSP-VAL006")
def test_a_contract_that_already_ends_tonight_is_neither_extended_nor_given_days_back(
    world, running
):
    successor = build.contract(world.unit, world.rival, world.end_user, 1)
    ok(revoke(running))
    assert told(world.provider, running) == 2
    build.remove(successor)
    assert span(running) == (-100, 1)
    assert refusal(Caller(world.provider).patch(running, valid_to=None)) == "CUSP-VAL006"


@pytest.mark.django_db(transaction=True)
def test_the_bar_survives_a_dump_and_load(world, running, tmp_path):
    ok(revoke(running))
    dump(tmp_path / "backup.jsonl")
    call_command("flush", interactive=False)
    load(tmp_path / "backup.jsonl")
    assert refusal(Caller(world.provider).patch(running, valid_to=None)) == "CUSP-VAL006"


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("end", [1, 5])
def test_a_revocation_wins_its_race_with_an_extension(world, end):
    provider, end_user = Caller(world.provider), Caller(world.end_user)
    for _round in range(ROUNDS):
        contract = build.contract(build.unit(world.point), world.provider, world.end_user, -9, end)
        revoked, extended = at_once(
            partial(revoke, contract, end_user), partial(provider.patch, contract, valid_to=None)
        )
        assert (verdict(revoked), span(contract)) == (None, (-9, 1))
        assert verdict(extended) in (None, "CUSP-VAL006")


def test_no_displaced_contract_of_the_provider_returns_in_place_of_a_revoked_one(world):
    holder = build.contract(world.unit, world.rival, world.end_user)
    hidden = build.contract(world.unit, world.provider, world.end_user, 20)
    shown = build.contract(world.unit, world.provider, world.end_user, 14)

    ok(revoke(shown))

    assert [span(row) for row in (holder, hidden, shown)] == [(-100, None), WITHDRAWN, WITHDRAWN]
