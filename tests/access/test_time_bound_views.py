"""Which versions of a unit and its technical resources a party sees, given its periods."""

from datetime import timedelta

import pytest

from flexreg import models
from flexreg.access import Role
from flexreg.actions.clock import set_to
from tests import builders as build
from tests.builders import day, edit, make, period
from tests.calling import Caller, actor_for, ok, refusal

proves = pytest.mark.proves


def as_provider(world, start, end):
    build.contract(world.unit, world.provider, world.end_user, start, end)
    return world.provider


def as_end_user(world, start, end):
    stay = models.PointEndUser.objects.get(point=world.point)
    edit(stay, **period(start, end))
    return world.end_user


def as_supplier(world, start, end):
    supply = {"point_id": world.point.id, "supplier_id": world.supplier.id}
    make(models.PointSupplier, **supply, **period(start, end))
    return world.supplier


def as_balance_party(world, start, end):
    build.balance(world.area, as_supplier(world, start, None), world.balance_party, end=end)
    return world.balance_party


def through_a_grant(role):
    def relate(world, start, end):
        party = build.party(role)
        as_provider(world, -100, None)
        build.membership(world.unit, world.group, start, end)
        make(models.Grant, content_object_id=world.group.id, party_id=party.id)
        return party

    return relate


def names(rows):
    return [row["name"] for row in rows]


@pytest.mark.parametrize(
    "relate",
    [
        pytest.param(as_provider, marks=proves("CU-SP001", "CU-SP004", "TR-SP002", "TR-SP003")),
        pytest.param(as_end_user, marks=proves("CU-EU001", "CU-EU002", "TR-EU001", "TR-EU002")),
        pytest.param(as_supplier, marks=proves("CU-ES001", "CU-ES002", "TR-ES001", "TR-ES002")),
        pytest.param(
            as_balance_party, marks=proves("CU-BRP001", "CU-BRP002", "TR-BRP001", "TR-BRP002")
        ),
        pytest.param(
            through_a_grant(Role.MO),
            marks=proves("CU-MO001", "CU-MO002", "TR-MO001", "TR-MO002"),
            id="as_market_operator",
        ),
        pytest.param(
            through_a_grant(Role.TP),
            marks=proves("CU-TP001", "CU-TP002", "TR-TP001", "TR-TP002"),
            id="as_third_party",
        ),
    ],
)
def test_party_sees_only_what_was_in_the_register_during_its_period(world, clock, relate):
    unit = world.unit
    kept = build.technical_resource(unit)
    removed_early = build.technical_resource(unit, name="Removed early")
    removed_late = build.technical_resource(unit, name="Removed late")
    elsewhere = build.unit(build.point(world.area))
    party = relate(world, 2, 5)
    caller = Caller(party)

    def rename(name):
        for row in (unit, kept):
            edit(row, name=name)

    rename("At the start")
    build.remove(removed_early)
    assert names(caller.rows("controllable_unit")) == ["At the start"]

    clock.advance(3)
    rename("During")
    clock.advance(3)
    rename("After")
    build.remove(removed_late)
    added_late = build.technical_resource(unit)

    assert names(caller.rows("controllable_unit")) == ["During"]
    assert names(caller.rows("technical_resource")) == ["During", "Removed late"]
    for row in (unit, kept):
        assert ok(caller.read(row))["name"] == "During"
        assert names(caller.versions(row)) == ["At the start", "During"]
    for row in (removed_early, added_late, elsewhere):
        assert not caller.sees(row)
        assert caller.versions(row) == []
    assert Caller(build.party(Role(party.type))).rows("controllable_unit") == []


@pytest.mark.proves("CU-SP001")
def test_filters_order_and_counts_reveal_nothing_of_a_later_version(world, clock):
    units = [build.unit(world.point, name=name) for name in ("Alfa", "Bravo")]
    resources = [build.technical_resource(unit, name=unit.name) for unit in units]
    for unit in units:
        build.contract(unit, world.provider, world.end_user, end=1)
    clock.advance(2)
    edit(units[0], name="Zulu", status="active", maximum_available_capacity=900, ramp_rate=1)
    edit(resources[0], name="Zulu", details="Secret")
    caller = Caller(world.provider)

    def total(resource, **query):
        response = caller.get(resource, headers={"Prefer": "count=exact"}, **query)
        assert response["Content-Range"].endswith(f"/{len(ok(response))}")
        return len(ok(response))

    later = [{"name": "ilike.z*"}, {"recorded_at": f"gte.{day(0).isoformat()}"}]
    later_unit = [
        {"status": "active"},
        {"is_small": "is.false"},
        {"or": "(maximum_available_capacity.gt.11,ramp_rate.not.is.null)"},
    ]
    for resource, rows, queries in [
        ("controllable_unit", units, later + later_unit),
        ("technical_resource", resources, [*later, {"details": "Secret"}]),
    ]:
        for query in queries:
            assert total(resource, **query) == total(f"{resource}_history", **query) == 0, query
        assert total(resource, name="Alfa") == 1
        assert caller.ids(resource, order="name") == [row.id for row in rows]
        assert caller.ids(resource, order="recorded_at.desc") == [rows[1].id, rows[0].id]


def test_version_recorded_as_a_period_ends_is_outside_it(world, clock):
    caller = Caller(as_provider(world, -5, 1))
    resource = build.technical_resource(world.unit)
    with set_to(day(1) - timedelta(microseconds=2)):
        edit(world.unit, name="Last instant")
    with set_to(day(1)):
        edit(world.unit, name="Too late")
    with set_to(day(1)):
        build.remove(resource)
    clock.advance(2)

    assert names(caller.rows("controllable_unit")) == ["Last instant"]
    assert names(caller.versions(world.unit)) == ["Charger", "Last instant"]
    assert caller.sees(resource)


def test_period_that_ended_before_the_unit_was_registered_shows_nothing(world):
    assert not Caller(as_provider(world, -10, 0)).sees(world.unit)


def test_returning_provider_sees_the_present_but_not_the_time_between(world, clock):
    caller = Caller(as_provider(world, -5, 1))
    clock.advance(2)
    edit(world.unit, name="Between")
    edit(world.unit, name="Present")
    as_provider(world, 20, None)

    assert names(caller.rows("controllable_unit")) == ["Present"]
    assert names(caller.versions(world.unit)) == ["Charger", "Present"]


@pytest.mark.proves("CU-SP005")
@pytest.mark.parametrize(
    ("rival_starts", "seen"),
    [
        (None, ["Charger", "Early", "Late"]),
        (2, ["Charger", "Early"]),
        (-3, ["Charger"]),
    ],
)
def test_creator_sees_the_unit_until_a_rival_starts_but_never_its_resources(
    world, clock, rival_starts, seen
):
    unit = build.unit(world.point, by=actor_for(world.provider))
    resource = build.technical_resource(unit)
    edit(unit, name="Early")
    build.contract(unit, world.rival, world.end_user, rival_starts, rival_starts and 3)
    clock.advance(5)
    edit(unit, name="Late")
    caller = Caller(world.provider)

    assert names(caller.rows("controllable_unit")) == seen[-1:]
    assert names(caller.versions(unit)) == seen
    assert not caller.sees(resource)
    assert caller.versions(resource) == []
    assert refusal(caller.patch(unit, name="Mine")) == 403


@pytest.mark.proves("CU-BRP001")
def test_balance_party_needs_the_supplier_and_the_area_to_coincide(world):
    as_supplier(world, -10, None)
    far_area = build.area(world.other_operator)
    build.balance(far_area, world.supplier, world.balance_party)
    build.balance(world.area, build.party(Role.ES), world.balance_party)
    caller = Caller(world.balance_party)
    assert not caller.sees(world.unit)

    duty = build.balance(world.area, world.supplier, world.balance_party, direction="production")
    assert caller.sees(world.unit)

    build.remove(duty)
    assert not caller.sees(world.unit)

    edit(models.PointArea.objects.get(point=world.point), area_id=far_area.id)
    assert caller.sees(world.unit)


@pytest.mark.parametrize(
    ("relate", "timeline"),
    [(as_end_user, models.PointEndUser), (as_supplier, models.PointSupplier)],
)
def test_corrected_grid_data_changes_the_view_at_once(world, clock, relate, timeline):
    unit = world.unit
    caller = Caller(relate(world, -10, None))
    relation = timeline.objects.get(point=world.point)
    clock.advance(5)
    edit(unit, name="Later")
    assert names(caller.rows("controllable_unit")) == ["Later"]

    edit(relation, valid_to=day(-2))
    assert names(caller.rows("controllable_unit")) == ["Charger"]

    neighbour = build.unit(build.point(world.area), name="Neighbour")
    edit(relation, point_id=neighbour.point_id, valid_to=None)
    assert names(caller.rows("controllable_unit")) == ["Neighbour"]

    build.remove(relation)
    assert caller.rows("controllable_unit") == []
