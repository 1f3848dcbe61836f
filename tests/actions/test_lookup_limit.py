"""The limit on naming the wrong end user in a contract."""

from datetime import timedelta

import pytest
from django.utils import timezone

from flexreg import actions, models
from flexreg.access import CREATE
from flexreg.actions import Write, lookup_limit
from tests import builders as build
from tests.actions.signing import sign, values_of
from tests.builders import day
from tests.calling import Caller, actor_for, ok, refusal

LIMIT = 3


@pytest.fixture(autouse=True)
def _low_limit(monkeypatch):
    monkeypatch.setattr(lookup_limit, "LIMIT", LIMIT)


def guess(world, by=None):
    return sign(world, world.provider, 0, by=by, end_user=world.other_end_user)


def exhaust(world, by=None):
    assert {refusal(guess(world, by)) for _ in range(LIMIT)} == {"CUSP-VAL004"}


def test_right_and_wrong_guesses_get_the_same_answer_until_the_hour_has_passed(world, clock):
    exhaust(world)
    clock.move_to(timezone.now() + timedelta(minutes=59))
    for response in (guess(world), sign(world, world.provider, 0)):
        assert refusal(response) == 403
        assert 0 < int(response["Retry-After"]) <= 60
    ok(sign(world, world.rival, -5, 0))

    clock.move_to(timezone.now() + timedelta(minutes=1))
    ok(sign(world, world.provider, 0))


def test_exhausted_provider_can_end_a_contract_but_not_probe_by_moving_its_start(world):
    contract = build.contract(build.unit(world.point), world.provider, world.end_user, 0)
    exhaust(world)
    assert refusal(Caller(world.provider).patch(contract, valid_from=day(1))) == 403
    ok(Caller(world.provider).patch(contract, valid_to=day(1)))


def test_other_refusals_do_not_count_and_at_the_limit_confirm_no_end_user(world):
    for _ in range(LIMIT):
        assert refusal(sign(world, world.provider, -15)) == "CUSP-VAL001"
    exhaust(world)
    assert refusal(sign(world, world.provider, -15)) == 403


def test_fiso_is_not_limited(world):
    exhaust(world, world.fiso)
    ok(sign(world, world.provider, 0, by=world.fiso))


def test_pilot_has_no_limit(world, settings):
    settings.FIS_PILOT = True
    exhaust(world)
    assert refusal(guess(world)) == "CUSP-VAL004"


def test_guesses_count_within_one_batch_and_outlast_a_dry_run(world):
    wrong = values_of(world.unit, world.provider, world.other_end_user, 0)
    writes = [Write(wrong) for _ in range(LIMIT + 1)]
    actor = actor_for(world.provider)
    with actions.together(dry_run=True):
        actions.write_many(actor, CREATE, models.Contract, writes)

    assert [write.refusal.status for write in writes] == [400] * LIMIT + [403]
    assert refusal(sign(world, world.provider, 0)) == 403
