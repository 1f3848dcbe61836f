"""The grid prequalifications that the register opens by itself."""

import pytest

from flexreg import models
from flexreg.access import Role
from tests import builders as build
from tests import market_builders as market
from tests.calling import Caller, ok

PREQUALIFICATIONS = "service_providing_group_grid_prequalification"


def held_unit_in(world, area):
    unit = build.unit(build.point(area, world.end_user))
    build.contract(unit, world.provider, world.end_user)
    return unit


def join(world, group, operator, start=-50, end=None):
    return build.membership(held_unit_in(world, build.area(operator)), group, start, end)


def operators_asked(world):
    rows = Caller(world.provider).rows(PREQUALIFICATIONS)
    return [row["impacted_system_operator_id"] for row in rows]


def test_activation_asks_each_operator_of_a_present_or_future_member_once_in_order(world):
    first, second, past = (build.party(Role.SO) for _ in range(3))
    join(world, world.group, second)
    join(world, world.group, second)
    join(world, world.group, first, start=30)
    join(world, world.group, past, end=0)
    provider = Caller(world.provider)
    assert operators_asked(world) == []

    ok(provider.patch(world.group, status="active"))

    assert operators_asked(world) == [first.id, second.id]
    for row in provider.rows(PREQUALIFICATIONS):
        assert (row["status"], row["prequalified_at"], row["recorded_by"]) == ("requested", None, 0)


@pytest.mark.parametrize("status", ["active", "inactive"])
def test_new_member_asks_its_operator_only_while_the_group_is_active(world, status):
    group = build.edit(world.active_group, status=status)
    (approved,) = market.approve(group)
    provider = Caller(world.provider)
    before = ok(provider.read(approved))

    ok(
        provider.post(
            "service_providing_group_membership",
            controllable_unit_id=held_unit_in(world, build.area(world.other_operator)).id,
            service_providing_group_id=group.id,
            valid_from=build.day(0),
        )
    )

    assert (world.other_operator.id in operators_asked(world)) is (status == "active")
    ok(provider.patch(group, status="active"))
    assert operators_asked(world) == [world.operator.id, world.other_operator.id]
    assert ok(provider.read(approved)) == before


def test_changing_a_membership_asks_the_operator_that_has_taken_over_the_area(world):
    membership = models.Membership.objects.get(group=world.active_group)
    build.edit(models.AreaOperator.objects.get(area=world.area), valid_to=build.day(0))
    takeover = {"operator_id": world.other_operator.id, **build.period(0, None)}
    build.make(models.AreaOperator, area_id=world.area.id, **takeover)
    provider = Caller(world.provider)

    ok(provider.patch(world.active_group, name="Renamed"))
    assert operators_asked(world) == [world.operator.id]

    ok(provider.patch(membership, valid_to=build.day(100)))
    assert operators_asked(world) == [world.operator.id, world.other_operator.id]
