"""Switches that race with withdrawals, terminations and revocations, on real connections.

Each test names what the two one-at-a-time orders leave, sees that they do, and then races them.
"""

from functools import partial
from time import sleep

import pytest

from flexreg import models
from flexreg.access import Role
from flexreg.reports.audit import audit
from tests import builders as build
from tests.actions.signing import CONTRACTS, sign, span, verdict
from tests.actions.test_races import at_once
from tests.calling import Caller, ok, path_of

pytestmark = pytest.mark.django_db(transaction=True)

# Seconds. One request may be the slower to reach its lock, so each is ahead in turn.
HEAD_STARTS = [0, 0.005, -0.005, 0.015, -0.015, 0.03, -0.03]
WITHDRAWN = (None, None)


def outcome(unit, answers):
    """The requests' verdicts, and the periods of the unit's contracts from the oldest on."""
    contracts = models.Contract.objects.filter(unit=unit).order_by("id")
    # A terminated provider is stopped at the door, or by the rule if it was just inside.
    verdicts = ["PTY-VAL006" if each == 401 else each for each in map(verdict, answers)]
    return verdicts, [span(contract) for contract in contracts]


def race(world, prepare, *, in_order, reversed_order):
    """`prepare` takes a new unit, and returns the two requests."""
    unit = build.unit(world.point)
    first, second = prepare(unit)
    assert outcome(unit, [first(), second()]) == in_order

    unit = build.unit(world.point)
    first, second = prepare(unit)
    assert outcome(unit, [second(), first()][::-1]) == reversed_order

    for lead in HEAD_STARTS:
        unit = build.unit(world.point)
        first, second = prepare(unit)
        answers = at_once(partial(after, -lead, first), partial(after, lead, second))
        assert outcome(unit, answers) in (in_order, reversed_order)
    assert list(audit()) == []


def after(seconds, request):
    sleep(max(seconds, 0))
    return request()


def switch(world, unit, provider, start, end=None):
    return partial(sign, world, provider, start, end, unit=unit)


def terminate(world, provider):
    return partial(Caller(world.fiso).patch, provider, status="terminated")


def test_withdrawal_against_a_third_providers_switch(world):
    third = build.party(Role.SP)

    def prepare(unit):
        build.contract(unit, world.provider, world.end_user)
        pending = ok(sign(world, world.rival, 14, unit=unit))
        withdraw = partial(Caller(world.rival).delete, f"{CONTRACTS}/{pending['id']}")
        return withdraw, switch(world, unit, third, 20)

    # Either way, the first provider gets the days up to the third one's start.
    both = [None, None], [(-100, 20), WITHDRAWN, (20, None)]
    race(world, prepare, in_order=both, reversed_order=both)


def test_termination_against_a_switch_by_the_terminated_provider(world):
    def prepare(unit):
        failing = build.party(Role.SP)
        build.contract(unit, world.provider, world.end_user)
        terms = {"controllable_unit_id": unit.id, "service_provider_id": failing.id}
        terms |= {"end_user_id": world.end_user.id, "contract_reference": "K"}
        post = partial(Caller(failing).post, CONTRACTS, valid_from=build.day(14), **terms)
        return terminate(world, failing), post

    race(
        world,
        prepare,
        in_order=([None, "PTY-VAL006"], [(-100, None)]),
        reversed_order=([None, None], [(-100, None), WITHDRAWN]),
    )


def test_termination_against_a_contract_that_fiso_dates_for_the_provider(world):
    def prepare(unit):
        failing = build.party(Role.SP)
        return terminate(world, failing), partial(
            sign, world, failing, -3, by=world.fiso, unit=unit
        )

    race(
        world,
        prepare,
        in_order=([None, "PTY-VAL006"], []),
        reversed_order=([None, None], [(-3, 1)]),
    )


def test_termination_against_a_switch_from_the_terminated_provider(world):
    def prepare(unit):
        failing = build.party(Role.SP)
        build.contract(unit, failing, world.end_user)
        return terminate(world, failing), switch(world, unit, world.rival, 14)

    both = [None, None], [(-100, 1), (14, None)]
    race(world, prepare, in_order=both, reversed_order=both)


def test_termination_against_a_rescue(world):
    def prepare(unit):
        failing = build.party(Role.SP)
        build.contract(unit, failing, world.end_user)
        return terminate(world, failing), switch(world, unit, world.rival, 1)

    race(
        world,
        prepare,
        in_order=([None, None], [(-100, 1), (1, None)]),
        reversed_order=([None, "CUSP-VAL002"], [(-100, 1)]),
    )


def test_termination_against_a_withdrawal_that_would_give_the_provider_days_back(world):
    def prepare(unit):
        failing = build.party(Role.SP)
        build.contract(unit, failing, world.end_user, 20)
        pending = ok(sign(world, world.rival, 14, unit=unit))
        withdraw = partial(Caller(world.rival).delete, f"{CONTRACTS}/{pending['id']}")
        return terminate(world, failing), withdraw

    both = [None, None], [WITHDRAWN, WITHDRAWN]
    race(world, prepare, in_order=both, reversed_order=both)


def test_revocation_against_an_extension(world, settings):
    settings.FIS_END_USER_REVOCATION = True

    def prepare(unit):
        contract = build.contract(unit, world.provider, world.end_user, end=10)
        revoke = partial(Caller(world.end_user).post, f"{path_of(contract)}/revoke")
        return revoke, partial(Caller(world.provider).patch, contract, valid_to=None)

    race(
        world,
        prepare,
        in_order=([None, "CUSP-VAL006"], [(-100, 1)]),
        reversed_order=([None, None], [(-100, 1)]),
    )
