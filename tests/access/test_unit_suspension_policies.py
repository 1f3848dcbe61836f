"""Who suspends a unit, and who learns of it."""

import pytest

from flexreg import models
from tests import builders as build
from tests.actions.signing import verdict
from tests.builders import edit, make
from tests.calling import Caller, ok, refusal

UNSAFE = "compromises_safe_operation"


def suspend(world, party, **body):
    unit = {"controllable_unit_id": world.held_unit.id}
    return Caller(party).post("controllable_unit_suspension", reason="other", **unit, **body)


def suspended(world, party, **body):
    return models.UnitSuspension.objects.get(id=ok(suspend(world, party, **body))["id"])


@pytest.mark.proves("CUS-SO001")
def test_operator_suspends_in_its_own_name_only(world):
    naming_another = {"impacted_system_operator_id": world.other_operator.id}
    assert refusal(suspend(world, world.operator, **naming_another)) == 403
    assert refusal(suspend(world, world.other_operator)) == 403
    assert refusal(suspend(world, world.provider)) == 403
    assert suspended(world, world.operator).operator_id == world.operator.id


@pytest.mark.proves("CUS-SO001")
@pytest.mark.parametrize(("start", "end", "expected"), [(0, 1, None), (-5, 0, 403), (1, None, 403)])
def test_other_operator_suspends_a_unit_that_is_now_in_a_group_it_prequalifies(
    world, start, end, expected
):
    build.membership(world.held_unit, world.group, start, end)
    make(models.Prequalification, group_id=world.group.id, operator_id=world.other_operator.id)
    assert verdict(suspend(world, world.other_operator)) == expected


@pytest.mark.proves("CUS-FISO001")
def test_fiso_must_name_an_operator_and_may_name_any(world):
    assert refusal(suspend(world, world.fiso)) == 400
    assert refusal(suspend(world, world.fiso, impacted_system_operator_id=world.rival.id)) == 409
    suspension = suspended(world, world.fiso, impacted_system_operator_id=world.other_operator.id)
    ok(Caller(world.fiso).patch(suspension, reason=UNSAFE))
    ok(Caller(world.fiso).delete(suspension))


@pytest.mark.proves("CUS-SO001", "CUS-SO002", "CUS-SO003", "CUS-SO004")
def test_operator_manages_its_own_suspension_and_only_reads_anothers(world):
    theirs = suspended(world, world.operator)
    ours = suspended(world, world.fiso, impacted_system_operator_id=world.other_operator.id)
    owner, connecting = Caller(world.other_operator), Caller(world.operator)
    assert not owner.sees(world.held_unit)
    assert owner.ids("controllable_unit_suspension") == [ours.id]
    assert connecting.sees(ours)
    assert refusal(connecting.patch(ours, reason=UNSAFE)) == 403
    assert refusal(connecting.delete(ours)) == 403

    ok(owner.patch(ours, reason=UNSAFE))
    ok(owner.delete(ours))
    ok(connecting.delete(theirs))
    assert len(owner.versions(ours)) == len(connecting.versions(ours)) == 2
    assert owner.versions(theirs) == []


@pytest.mark.proves("CUS-SP001", "CUS-SP002")
def test_provider_reads_suspensions_that_were_recorded_during_its_contract(world, clock):
    during = suspended(world, world.operator)
    build.contract(world.held_unit, world.rival, world.end_user, start=2)
    former, successor = Caller(world.provider), Caller(world.rival)
    clock.advance(3)
    after = suspended(world, world.fiso, impacted_system_operator_id=world.other_operator.id)
    assert former.ids("controllable_unit_suspension") == [during.id]
    assert successor.ids("controllable_unit_suspension") == [during.id, after.id]
    assert not Caller(world.end_user).sees(during)

    edit(during, reason=UNSAFE)
    assert former.ids("controllable_unit_suspension", reason=UNSAFE) == []
    build.remove(during)
    assert [row["reason"] for row in former.versions(during)] == ["other"]
    assert [row["reason"] for row in successor.versions(during)] == ["other", UNSAFE]
    assert former.versions(after) == []
