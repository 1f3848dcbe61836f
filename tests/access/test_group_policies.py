"""Who reads and writes groups and their memberships."""

import pytest

from flexreg import models
from flexreg.models.history import save_records
from tests import builders as build
from tests.builders import day, edit
from tests.calling import Caller, ok, refusal

proves = pytest.mark.proves


def found_group(caller, provider):
    body = {"name": "Pool", "bidding_zone": "NO1", "service_provider_id": provider.id}
    return caller.post("service_providing_group", **body)


def enrol(caller, world):
    return caller.post(
        "service_providing_group_membership",
        controllable_unit_id=world.held_unit.id,
        service_providing_group_id=world.group.id,
        valid_from=day(0),
    )


@proves("SPG-SP001", "SPG-COM001")
@pytest.mark.parametrize("who", ["provider", pytest.param("fiso", marks=proves("SPG-FISO001"))])
def test_group_is_managed_by_its_provider_and_fiso_and_hidden_from_a_rival(world, who):
    caller, rival = Caller(getattr(world, who)), Caller(world.rival)
    group = models.Group(id=ok(found_group(caller, world.provider))["id"])
    ok(caller.patch(group, name="Renamed"))
    assert caller.sees(group)
    assert [row["name"] for row in caller.versions(group)] == ["Pool", "Renamed"]
    assert refusal(caller.delete(group)) == 405

    assert not rival.sees(group)
    assert rival.versions(group) == []
    assert refusal(rival.patch(group, name="Taken")) == 404
    assert refusal(found_group(rival, world.provider)) == 403


@pytest.mark.parametrize(
    "who",
    [
        pytest.param("provider", marks=proves("SPGM-SP001", "SPGM-SP002", "SPGM-SP003")),
        pytest.param("fiso", marks=proves("SPGM-FISO001", "SPGM-FISO002")),
    ],
)
def test_membership_is_managed_by_the_groups_provider_and_fiso_only(world, who):
    caller, rival = Caller(getattr(world, who)), Caller(world.rival)
    assert refusal(enrol(rival, world)) == 403
    membership = models.Membership(id=ok(enrol(caller, world))["id"])
    ok(caller.patch(membership, valid_to=day(10)))
    build.contract(world.held_unit, world.rival, world.end_user, start=-1)

    assert caller.sees(membership)
    assert not rival.sees(membership)
    assert refusal(rival.patch(membership, valid_to=day(5))) == 404
    assert refusal(rival.delete(membership)) == 404

    ok(caller.delete(membership))
    assert not caller.sees(membership)
    assert [bool(row["replaced_at"]) for row in caller.versions(membership)] == [True, True]
    assert rival.versions(membership) == []


@proves("SPG-COM001", "SPGM-SO001", "SPGM-SO002")
@pytest.mark.parametrize(
    ("case", "values"),
    [
        pytest.param(models.Prequalification, {}, marks=proves("SPG-SO001")),
        pytest.param(models.GroupApplication, {"product_type_ids": [1]}, marks=proves("SPG-SO002")),
    ],
)
def test_operator_reads_a_group_and_its_members_through_a_case_addressed_to_it(world, case, values):
    membership = edit(build.membership(world.held_unit, world.group), valid_to=day(9))
    edit(world.group, name="Renamed")
    save_records([case(group=world.group, operator=world.other_operator, **values)])
    addressed, connecting = Caller(world.other_operator), Caller(world.operator)

    for row in (world.group, membership):
        assert addressed.sees(row)
        assert len(addressed.versions(row)) == 2
        assert refusal(addressed.patch(row)) == 403
        assert not connecting.sees(row)
        assert connecting.versions(row) == []
    assert addressed.sees(world.held_unit)
    assert not addressed.sees(build.group(world.provider))
