"""What the database refuses by itself, when the write path's own checks are switched off."""

import pytest

from flexreg import models
from flexreg.actions import checks, write
from tests import builders as build
from tests.actions.signing import sign
from tests.builders import day
from tests.calling import Caller, ok, refusal


@pytest.fixture
def fiso(world, monkeypatch):
    assert world.active_group
    monkeypatch.setattr(write, "check_rules", lambda change, asked: None)
    monkeypatch.setattr(write, "run_effects", lambda timing, change: [])
    monkeypatch.setattr(checks, "refuse_duplicates", lambda change: None)
    return Caller(world.fiso)


def test_database_keeps_two_contracts_off_one_day(world, fiso):
    def sign_until(end):
        return sign(world, world.rival, -200, end, by=world.fiso, unit=world.held_unit)

    overlapping = sign_until(-99)
    assert overlapping.status_code == 400
    assert "contract_timeline" in overlapping.json()["message"]
    ok(sign_until(-100))


@pytest.mark.proves("SPGM-VAL003")
def test_database_keeps_a_unit_from_being_a_member_twice(world, fiso):
    earlier = build.membership(world.held_unit, world.active_group, -60, -51)
    assert refusal(fiso.patch(earlier, valid_to=day(-49))) == "SPGM-VAL003"
    ok(fiso.patch(earlier, valid_to=day(-50)))


@pytest.mark.proves("CUS-VAL002")
def test_database_allows_each_operator_one_suspension_of_a_unit(world, fiso):
    def suspend(operator):
        return fiso.post(
            "controllable_unit_suspension",
            controllable_unit_id=world.held_unit.id,
            impacted_system_operator_id=operator.id,
            reason="other",
        )

    ok(suspend(world.operator))
    ok(suspend(world.other_operator))
    second = suspend(world.operator)
    assert (second.status_code, refusal(second)) == (409, "CUS-VAL002")


def test_database_names_the_rule_behind_each_check(world, fiso):
    unit, contract = world.held_unit, models.Contract.objects.get()
    failed = {"grid_validation_status": "validation_failed", "validated_at": day(0)}
    for key, row, body in [
        ("TIME-VAL001", contract, {"valid_to": "2027-07-01T00:00:00Z"}),
        ("TIME-VAL002", contract, {"valid_to": contract.valid_from}),
        ("CU-VAL001", unit, {"minimum_duration": 5, "maximum_duration": 5}),
        ("CU-VAL002", unit, {"grid_validation_status": "validated"}),
        ("CU-VAL003", unit, failed),
    ]:
        assert refusal(fiso.patch(row, **body)) == key
