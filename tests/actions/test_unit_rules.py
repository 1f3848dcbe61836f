"""The rules on a unit's values, its status, its suspension and its grid validation."""

import pytest

from flexreg import models
from tests import builders as build
from tests.actions.signing import verdict
from tests.builders import edit
from tests.calling import Caller, ok, refusal

proves = pytest.mark.proves
STATUS = "grid_validation_status"
NOON = "2027-06-01T12:00:00+00:00"


def case(key, stored, refused, accepted):
    return pytest.param(key, stored, refused, accepted, marks=proves(key), id=key)


@pytest.mark.parametrize(
    ("key", "stored", "refused", "accepted"),
    [
        case(
            "CU-VAL001", {"maximum_duration": 1}, {"minimum_duration": 1}, {"minimum_duration": 0}
        ),
        case(
            "CU-VAL001", {"minimum_duration": 0}, {"maximum_duration": 0}, {"maximum_duration": 1}
        ),
        case("CU-VAL002", {}, {STATUS: "validated"}, {STATUS: "validated", "validated_at": NOON}),
        case(
            "CU-VAL002",
            {STATUS: "validated", "validated_at": NOON},
            {"validated_at": None},
            {STATUS: "pending", "validated_at": None},
        ),
        case(
            "CU-VAL003",
            {"validated_at": NOON},
            {STATUS: "validation_failed"},
            {STATUS: "validation_failed", "validated_at": None},
        ),
    ],
)
def test_values_are_judged_on_the_resulting_unit(world, key, stored, refused, accepted):
    fiso = Caller(world.fiso)
    body = {
        "name": "Boiler",
        "regulation_direction": "up",
        "maximum_available_capacity": 1,
        "accounting_point_id": world.point.id,
    } | stored
    assert refusal(fiso.post("controllable_unit", **body | refused)) == key

    path = f"controllable_unit/{ok(fiso.post('controllable_unit', **body))['id']}"
    assert refusal(fiso.patch(path, **refused)) == key
    assert ok(fiso.patch(path, **accepted)).items() >= accepted.items()


def test_unit_is_small_up_to_fifty_kilowatts(world):
    fiso = Caller(world.fiso)
    assert ok(fiso.patch(world.unit, maximum_available_capacity=50))["is_small"]
    assert not ok(fiso.patch(world.unit, maximum_available_capacity=50.001))["is_small"]


@proves("CU-VAL004")
def test_unit_needs_a_technical_resource_at_the_moment_it_becomes_active(world):
    fiso = Caller(world.fiso)
    assert refusal(fiso.patch(world.unit, status="active")) == "CU-VAL004"
    resource = build.technical_resource(world.unit)
    ok(fiso.patch(world.unit, status="active"))

    ok(fiso.delete(resource))
    ok(fiso.patch(world.unit, status="active", name="Emptied"))
    ok(fiso.patch(world.unit, status="inactive"))
    assert refusal(fiso.patch(world.unit, status="active")) == "CU-VAL004"


@proves("STATUS-VAL001", "STATUS-VAL002")
@pytest.mark.parametrize("subject", ["held_unit", "active_group"])
def test_status_never_returns_to_new_and_only_fiso_undoes_a_termination(world, subject):
    row, provider, fiso = getattr(world, subject), Caller(world.provider), Caller(world.fiso)
    steps = [
        (provider, {"status": "new"}, "STATUS-VAL001"),
        (provider, {"status": "inactive"}, None),
        (provider, {"status": "active"}, None),
        (provider, {"status": "terminated"}, None),
        (provider, {"status": "inactive"}, "STATUS-VAL002"),
        (provider, {"status": "terminated", "name": "Still editable"}, None),
        (fiso, {"status": "new"}, "STATUS-VAL001"),
        (fiso, {"status": "active"}, None),
    ]
    for caller, body, expected in steps:
        assert verdict(caller.patch(row, **body)) == expected, body


@proves("CUS-VAL001", "CUS-VAL002")
def test_operator_suspends_an_active_unit_once_and_can_always_lift(world):
    operator, unit = Caller(world.operator), world.held_unit

    def suspend():
        body = {"controllable_unit_id": unit.id, "reason": "other"}
        return operator.post("controllable_unit_suspension", **body)

    suspension = models.UnitSuspension(id=ok(suspend())["id"])
    second = suspend()
    assert (second.status_code, refusal(second)) == (409, "CUS-VAL002")

    edit(unit, status="inactive")
    for caller in (operator, Caller(world.fiso)):
        edited = caller.patch(suspension, reason="compromises_safe_operation")
        assert refusal(edited) == "CUS-VAL001"
    ok(operator.delete(suspension))
    assert refusal(suspend()) == "CUS-VAL001"

    edit(unit, status="active")
    ok(suspend())


def test_only_technical_information_sends_a_unit_back_to_pending(world):
    technical = {
        "regulation_direction": "both",
        "maximum_available_capacity": 12,
        "minimum_duration": 0,
        "maximum_duration": 60,
        "recovery_duration": 0,
        "ramp_rate": 0.5,
    }
    other = {"name": "Renamed", "start_date": "2027-01-01", "status": "inactive"}
    provider = Caller(world.provider)

    def resets(name, value):
        edit(world.held_unit, grid_validation_status="incomplete_information")
        return ok(provider.patch(world.held_unit, **{name: value}))[STATUS] == "pending"

    for name, value in (technical | other).items():
        assert resets(name, value) == (name in technical), name
    assert not resets("ramp_rate", 0.5)


@pytest.mark.parametrize(
    ("before", "body", "after"),
    [
        ("validation_failed", {}, "pending"),
        ("in_progress", {}, "in_progress"),
        ("validated", {}, "validated"),
        ("validation_failed", {STATUS: "validation_failed"}, "validation_failed"),
    ],
)
def test_reset_spares_other_statuses_and_one_that_the_request_sets(world, before, body, after):
    fiso = Caller(world.fiso)
    validated_at = NOON if before == "validated" else None
    ok(fiso.patch(world.unit, grid_validation_status=before, validated_at=validated_at))
    assert ok(fiso.patch(world.unit, ramp_rate=2, **body))[STATUS] == after

    build.technical_resource(world.unit)
    assert ok(fiso.read(world.unit))[STATUS] == ("pending" if body else after)


def test_system_resets_validation_when_a_resource_is_added_removed_or_gets_new_details(world):
    provider, unit = Caller(world.provider), world.held_unit
    resource = models.TechnicalResource.objects.get()

    def after(write):
        edit(unit, by=Caller(world.operator).actor, grid_validation_status="validation_failed")
        ok(write())
        row = ok(provider.read(unit))
        return row[STATUS], row["recorded_by"] == 0

    added = {"controllable_unit_id": unit.id, "name": "Pump"}
    assert after(lambda: provider.patch(resource, name="New")) == ("validation_failed", False)
    assert after(lambda: provider.patch(resource, details="2 kW")) == ("pending", True)
    assert after(lambda: provider.post("technical_resource", **added)) == ("pending", True)
    assert after(lambda: provider.delete(resource)) == ("pending", True)
