"""The units that parties lose when the grid's timelines change."""

from flexreg import models
from tests import builders as build
from tests.builders import LONG_AGO, day, edit, make, period, remove
from tests.calling import Caller
from tests.effects.trying import UNSEEN, on, tried
from tests.portal.visiting import Visitor, text_of


def test_an_operator_that_is_removed_loses_every_unit_in_the_area(world):
    for point in (world.point, world.point, build.point(world.area)):
        build.unit(point)
    build.unit(build.point(build.area(world.operator)))
    row = models.AreaOperator.objects.get(area=world.area)

    found = tried(world.fiso, lambda actor: remove(row, actor.trusted()))

    assert found.lines == [
        f"As system operator, {world.operator} loses 3 units from {on(LONG_AGO)}.",
        f"{world.operator} does not operate the grid area {world.area} from {on(LONG_AGO)}.",
    ]
    assert found.versions == {models.AreaOperator: {row.id: row.recorded_at}}
    for reader in (world.operator, world.provider):
        assert tried(reader, lambda actor: remove(row)).lines == [UNSEEN]


def test_a_point_that_moves_within_an_operators_grid_costs_only_its_balance_party(world):
    point = build.point(world.area, supplier=world.supplier)
    build.unit(point)
    build.balance(world.area, world.supplier, world.balance_party)
    row, next_door = models.PointArea.objects.get(point=point), build.area(world.operator)

    def move(actor):
        edit(row, valid_to=day(10))
        make(models.PointArea, point_id=point.id, area_id=next_door.id, **period(10, None))

    assert tried(world.fiso, move).lines == [
        f"As balance responsible party, {world.balance_party} loses 1 unit from {on(10)}.",
        f"Accounting point {point} is not in the grid area {world.area} from {on(10)}.",
    ]


def test_suppliers_and_end_users_lose_units_each_from_their_first_day(world):
    points = [build.point(world.area, world.end_user, world.supplier) for _each in range(2)]
    for point in points:
        build.unit(point)

    def leave(actor):
        for point, last in zip(points, (20, 10), strict=True):
            edit(models.PointSupplier.objects.get(point=point), valid_to=day(last))
        edit(models.PointEndUser.objects.get(point=points[0]), valid_to=day(5))

    assert tried(world.fiso, leave).lines == [
        f"As energy supplier, {world.supplier} loses 2 units, the first on {on(10)}.",
        f"As end user, {world.end_user} loses 1 unit from {on(5)}.",
        f"{world.end_user} is not the end user of accounting point {points[0]} from {on(5)}.",
        f"{world.supplier} does not supply accounting point {points[0]} from {on(20)}.",
        f"{world.supplier} does not supply accounting point {points[1]} from {on(10)}.",
    ]
    # It reads the suppliers in its grid, but only clipped to its own time there.
    assert tried(world.operator, leave).lines == [UNSEEN]


def test_an_area_without_units_loses_only_the_days_of_its_rows(world):
    duty = build.balance(world.area, world.supplier, world.balance_party)

    def end(actor):
        edit(models.AreaZone.objects.get(), valid_to=day(1))
        edit(duty, valid_to=day(1))

    assert tried(world.fiso, end).lines == [
        f"The grid area {world.area} is not in bidding zone NO1 from {on(1)}.",
        f"{world.balance_party} does not answer for the balance of {world.supplier} "
        f"in the grid area {world.area} from {on(1)} (Consumption).",
    ]


def test_a_new_operator_is_asked_and_the_group_waits_for_it(world, ready):
    row, heir = models.AreaOperator.objects.get(), ready.buyer

    def hand_over(actor):
        edit(row, valid_to=day(10))
        make(models.AreaOperator, area_id=row.area_id, operator_id=heir.id, **period(10, None))

    *_others, asked, waits = tried(world.fiso, hand_over).lines

    assert asked == f"{heir} is asked to prequalify the group Pool for its grid."
    assert waits.endswith(f"from {on(10)}. It waits for {heir} to prequalify it.")


def test_an_area_with_units_and_no_operator_is_a_notice_to_fiso_but_not_in_the_api(world, clock):
    fiso, words = Visitor(world.fiso), "has units, but no system operator"
    empty = build.area(world.operator)
    build.point(empty)
    build.unit(world.point)
    for row in models.AreaOperator.objects.all():
        edit(row, valid_to=day(1))
    missing = {"kind": "system_operator.missing"}
    assert not fiso.page("/notices/", **missing).select("tbody tr a")

    clock.advance(1)
    fiso = Visitor(world.fiso)

    [row] = fiso.page("/notices/", **missing).select("tbody tr")
    assert words in text_of(row)
    assert text_of(row.a) == world.area.name
    assert fiso.get(row.a["href"]).status_code == 200
    assert f"grid area {world.area.id}" in text_of(fiso.page("/admin/flexreg/notice/"))
    assert not Visitor(world.operator).page("/notices/", **missing).select("tbody tr a")
    assert not any("grid_area" in each["type"] for each in Caller(world.fiso).rows("notice"))
