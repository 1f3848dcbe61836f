"""The grid prequalifications that the register opens by itself."""

from functools import partial

import pytest

from flexreg import models
from flexreg.access import Role
from flexreg.exchange import grid
from tests import builders as build
from tests import market_builders as market
from tests.actions.test_races import at_once
from tests.admin.visiting import new_line, page_of, save
from tests.calling import Caller, actor_for, ok
from tests.exchange.spreadsheets import as_csv, on
from tests.portal.visiting import Visitor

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


def hand_over_area(world, days):
    build.edit(models.AreaOperator.objects.get(area=world.area), valid_to=build.day(days))
    takeover = {"operator_id": world.other_operator.id, **build.period(days, None)}
    build.make(models.AreaOperator, area_id=world.area.id, **takeover)


def move_point_in_the_admin(world, days):
    area, fiso = build.area(world.other_operator), Visitor(world.fiso)
    typed = new_line("pointarea", 1, area=area.id, valid_from=on(days))
    save(fiso, page_of(world.point), typed | {"pointarea-0-valid_to": on(days - 1)})


def load(world, row):
    fiso = actor_for(world.fiso)
    grid.run(fiso, grid.read(fiso, as_csv([row])), dry_run=False)


def import_area(world, days):
    row = {"area": world.area.business_id, "name": world.area.name, "zone": "NO1"}
    load(world, row | {"operator": world.other_operator.business_id, "valid_from": on(days)})


def import_point(world, days):
    row = {"point": f"'{world.point.business_id}", "valid_from": on(days)}
    load(world, row | {"area": build.area(world.other_operator).business_id})


@pytest.mark.parametrize("days", [-5, 30])
@pytest.mark.parametrize(
    "change", [hand_over_area, move_point_in_the_admin, import_area, import_point]
)
def test_a_members_new_operator_is_asked_and_both_sides_are_told(world, change, days):
    (approved,) = market.approve(world.active_group)
    before = ok(Caller(world.provider).read(approved))

    change(world, days)

    old, new = Caller(world.provider).rows(PREQUALIFICATIONS)
    assert old == before
    assert new["impacted_system_operator_id"] == world.other_operator.id
    assert (new["status"], new["recorded_by"]) == ("requested", 0)
    event = models.Event.objects.get(subject=f"/{PREQUALIFICATIONS}/{new['id']}")
    told = models.Notification.objects.filter(event=event).values_list("party_id", flat=True)
    assert set(told) == {world.provider.id, world.other_operator.id}


def test_a_new_operator_is_asked_once_by_each_active_group_that_it_will_touch(world):
    def group_with(*periods, status="active"):
        group = build.group(world.provider)
        for start, end in periods:
            build.membership(held_unit_in(world, world.area), group, start, end)
        return build.edit(group, status=status)

    touched = [
        group_with((-9, None), (-9, None)),
        group_with((-9, 11)),
        group_with((-9, 5), (20, 30)),
    ]
    group_with((-9, 10))
    group_with((-9, None), status="inactive")
    group_with((-9, None), status="new")

    hand_over_area(world, 10)

    cases = models.Prequalification.objects.filter(operator=world.other_operator).order_by("id")
    assert [case.group_id for case in cases] == [group.id for group in touched]


def test_activation_asks_an_operator_that_is_known_to_take_over(world):
    hand_over_area(world, 10)
    assert world.active_group.status == "active"
    assert operators_asked(world) == [world.operator.id, world.other_operator.id]


def test_an_operator_whose_time_is_over_is_not_asked(world):
    hand_over_area(world, -10)
    assert world.active_group.status == "active"
    assert operators_asked(world) == [world.other_operator.id]


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("joins", [True, False], ids=["joining", "activating"])
def test_a_takeover_that_races_a_providers_change_still_asks_the_new_operator(world, joins):
    for _round in range(4):
        area, group, successor = (
            build.area(world.operator),
            build.group(world.provider),
            build.party(Role.SO),
        )
        unit = held_unit_in(world, area)
        build.edit(models.AreaOperator.objects.get(area=area), valid_to=build.day(10))
        build.membership(world.held_unit if joins else unit, group)
        work = partial(build.edit, group, status="active")
        if joins:
            work()
            work = partial(build.membership, unit, group)
        takeover = {"area_id": area.id, "operator_id": successor.id, **build.period(10, None)}

        at_once(work, partial(build.make, models.AreaOperator, **takeover))

        assert models.Prequalification.objects.get(operator=successor).group_id == group.id
