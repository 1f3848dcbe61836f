"""Who writes units and technical resources, and what operators read of everything on a unit."""

import pytest

from flexreg import models
from tests import builders as build
from tests.builders import day, edit, make
from tests.calling import Caller, ok, refusal

proves = pytest.mark.proves


def register(party, point):
    return Caller(party).post(
        "controllable_unit",
        name="Boiler",
        regulation_direction="down",
        maximum_available_capacity=3.5,
        accounting_point_id=point.id,
    )


def equip(caller, unit):
    return caller.post("technical_resource", name="Pump", controllable_unit_id=unit.id)


@pytest.fixture
def records(world):
    """The held unit, and its resource, contract and suspension, each with an earlier version."""
    unit = world.held_unit
    suspension = make(
        models.UnitSuspension, unit_id=unit.id, operator_id=world.operator.id, reason="other"
    )
    return [
        unit,
        edit(models.TechnicalResource.objects.get(), name="Renamed"),
        edit(models.Contract.objects.get(), contract_reference="Renamed"),
        edit(suspension, reason="compromises_safe_operation"),
    ]


def versions_read(party, records):
    caller = Caller(party)
    return {(caller.sees(row), len(caller.versions(row))) for row in records}


EVERYTHING, NOTHING = {(True, 2)}, {(False, 0)}


@pytest.mark.parametrize(
    "who",
    [
        pytest.param("provider", marks=proves("CU-SP002")),
        pytest.param("fiso", marks=proves("CU-FISO001")),
    ],
)
def test_providers_and_fiso_register_units_and_nobody_deletes_them(world, who):
    party = getattr(world, who)
    unit = ok(register(party, world.point))
    path = f"controllable_unit/{unit['id']}"

    assert ok(Caller(party).read(path)) == unit
    assert (unit["status"], unit["grid_validation_status"]) == ("new", "pending")
    assert "created_by_party_id" not in unit
    assert refusal(Caller(party).delete(path)) == 405
    assert refusal(register(world.operator, world.point)) == 403
    assert refusal(register(world.end_user, world.point)) == 403


@proves("CU-FISO001", "CU-FISO002", "TR-FISO001", "TR-FISO002")
@proves("CUSP-FISO001", "CUSP-FISO002", "CUS-FISO001", "CUS-FISO002")
def test_fiso_reads_every_version_and_a_stranger_none(world, records):
    assert versions_read(world.fiso, records) == EVERYTHING
    assert versions_read(world.rival, records) == NOTHING
    assert ok(Caller(world.fiso).patch(records[0], name="Corrected"))["name"] == "Corrected"
    assert refusal(Caller(world.rival).patch(records[0], name="Taken")) == 404


@proves("CU-SO001", "CU-SO003", "TR-SO001", "TR-SO002", "CUSP-SO001", "CUSP-SO002")
def test_reading_and_updating_a_unit_pass_to_the_operator_that_connects_it_now(
    world, clock, records
):
    unit, parts = records[0], records[:3]
    edit(models.AreaOperator.objects.get(), valid_to=day(1))
    successor = {"area_id": world.area.id, "operator_id": world.other_operator.id}
    make(models.AreaOperator, **successor, valid_from=day(1))
    assert versions_read(world.operator, parts) == EVERYTHING
    assert versions_read(world.other_operator, parts) == NOTHING

    clock.advance(1)
    assert versions_read(world.operator, parts) == NOTHING
    assert versions_read(world.other_operator, parts) == EVERYTHING
    assert refusal(Caller(world.operator).patch(unit, grid_validation_notes="Mine")) == 404
    ok(Caller(world.other_operator).patch(unit, grid_validation_notes="Mine"))


@proves("CU-SO001", "CU-SO002", "CUS-SO003", "CUS-SO004")
@pytest.mark.parametrize(("start", "end"), [(-50, -40), (-50, None), (40, None)])
def test_operator_reads_but_cannot_update_any_member_of_a_group_it_reads(
    world, records, start, end
):
    outsider = world.other_operator
    make(models.Prequalification, group_id=world.group.id, operator_id=outsider.id)
    assert versions_read(outsider, records) == NOTHING

    build.membership(world.held_unit, world.group, start, end)
    assert versions_read(outsider, records) == EVERYTHING
    assert refusal(Caller(outsider).patch(world.held_unit, grid_validation_notes="No")) == 403


@proves("CU-SP003", "TR-SP001")
@pytest.mark.parametrize(("start", "end"), [(-10, 1), (2, None)], ids=["former", "future"])
def test_only_the_current_provider_writes_a_unit_and_its_resources(world, clock, start, end):
    unit = world.unit
    resource = build.technical_resource(unit)
    build.contract(unit, world.rival, world.end_user, start, end)
    build.contract(unit, world.provider, world.end_user, 1, 2)
    clock.advance(1)

    def statuses(party):
        caller = Caller(party)
        responses = [
            caller.patch(unit),
            caller.patch(unit, name="Renamed"),
            equip(caller, unit),
            caller.patch(resource, name="Renamed"),
            caller.delete(resource),
        ]
        return [response.status_code for response in responses]

    assert statuses(world.rival) == [403] * 5
    assert statuses(world.provider) == [200, 200, 201, 200, 204]


@proves("TR-SP001")
def test_former_provider_cannot_tell_that_a_resource_was_deleted(world, clock):
    resource = build.technical_resource(world.unit)
    build.contract(world.unit, world.provider, world.end_user, end=1)
    clock.advance(2)
    build.remove(resource)

    assert refusal(Caller(world.provider).patch(resource, name="Probe")) == 403
    assert refusal(Caller(world.provider).delete(resource)) == 403


@proves("TR-FISO001", "TR-FISO002")
def test_fiso_writes_resources_on_any_unit_and_the_operator_on_none(world):
    fiso = Caller(world.fiso)
    path = f"technical_resource/{ok(equip(fiso, world.unit))['id']}"
    assert refusal(equip(Caller(world.operator), world.unit)) == 403
    assert refusal(Caller(world.operator).delete(path)) == 403

    ok(fiso.patch(path, name="x" * 128))
    assert refusal(fiso.patch(path, name="x" * 129)) == 400
    ok(fiso.delete(path))
    assert refusal(fiso.read(path)) == 404
    assert len(fiso.rows("technical_resource_history")) == 2
