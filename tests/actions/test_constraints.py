"""What the database refuses by itself, and the rules that say it first and name the field."""

from datetime import timedelta

import pytest

from flexreg import models
from flexreg.access import SYSTEM, UPDATE, Role, rights
from flexreg.actions import checks, write
from flexreg.refusals import Refusal
from tests import builders as build
from tests import market_builders as market
from tests.actions.signing import sign, values_of
from tests.builders import day
from tests.calling import Caller, actor_for, ok, refusal
from tests.conftest import START
from tests.market_cases import body_of, resource_of


def switch_off_the_checks(monkeypatch):
    monkeypatch.setattr(write, "check_rules", lambda change, asked: None)
    monkeypatch.setattr(write, "run_effects", lambda stage, change: [])
    monkeypatch.setattr(checks, "refuse_duplicates", lambda change: None)


@pytest.fixture
def fiso(world, monkeypatch):
    """In a register where only the database says no."""
    assert world.active_group
    switch_off_the_checks(monkeypatch)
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


@pytest.mark.proves("SPGGS-VAL002")
def test_database_allows_each_operator_one_stop_on_a_group(world, fiso):
    stop = market.grid_suspension(world.group, world.operator)
    second = fiso.post(resource_of(stop), **body_of(stop))
    assert (second.status_code, refusal(second)) == (409, "SPGGS-VAL002")


def in_a_new_area(**values):
    area = build.make(models.GridArea, name="Bare", business_id=build.eic_y())
    return {"area_id": area.id, "valid_from": day(0), **values}


def at_a_new_point(**values):
    point = build.make(models.AccountingPoint, business_id=build.gs1(18))
    return {"point_id": point.id, "valid_from": day(0), **values}


def applying(world, **values):
    market.qualification(world.provider, world.operator)
    return {"operator_id": world.operator.id, "product_type_ids": [1], **values}


# The values of a row that nothing refuses.
DATED = {
    models.AreaOperator: lambda world: in_a_new_area(operator_id=world.operator.id),
    models.AreaZone: lambda world: in_a_new_area(price_area="NO1"),
    models.BalanceResponsibility: lambda world: in_a_new_area(
        supplier_id=world.supplier.id,
        balance_party_id=world.balance_party.id,
        energy_direction="production",
    ),
    models.Contract: lambda world: values_of(world.unit, world.provider, world.end_user, 0),
    models.Membership: lambda world: {
        "unit_id": world.held_unit.id,
        "group_id": world.group.id,
        "valid_from": day(0),
    },
    models.PointArea: lambda world: at_a_new_point(area_id=world.area.id),
    models.PointEndUser: lambda world: at_a_new_point(end_user_id=world.end_user.id),
    models.PointSupplier: lambda world: at_a_new_point(supplier_id=world.supplier.id),
}
SOUND = DATED | {
    models.ControllableUnit: lambda world: {
        "point_id": world.point.id,
        "name": "Boiler",
        "regulation_direction": "up",
        "maximum_available_capacity": 1,
    },
    models.Entity: lambda world: {
        "name": "Kari",
        "type": "person",
        "business_id_type": "pid",
        "business_id": "01019912345",
    },
    models.GroupApplication: lambda world: applying(world, group_id=world.active_group.id),
    models.Party: lambda world: {
        "name": "Fleks",
        "entity_id": world.fiso.entity_id,
        "type": "third_party",
        "role": "flex_third_party",
        "business_id_type": "gln",
        "business_id": build.gs1(13),
    },
    models.Prequalification: lambda world: {
        "group_id": world.group.id,
        "operator_id": world.operator.id,
    },
    models.ProviderApplication: lambda world: applying(world, provider_id=world.provider.id),
}
TODAY = day(START.date())
HOUR = timedelta(hours=1)
UNIT = models.ControllableUnit


def fault(key, model, field, **values):
    name = f"{key}-{model.__name__}"
    return pytest.param(key, model, field, values, marks=pytest.mark.proves(key), id=name)


def untimed(key, model, status, field):
    return fault(key, model, field, status=status)


def timed(key, model, status, field):
    return fault(key, model, field, status=status, **{field: TODAY})


FAULTS = [
    *(fault("TIME-VAL001", model, "valid_to", valid_to=TODAY + HOUR) for model in DATED),
    *(fault("TIME-VAL002", model, "valid_to", valid_to=TODAY) for model in DATED),
    fault("CU-VAL001", UNIT, "minimum_duration", minimum_duration=5, maximum_duration=5),
    fault("CU-VAL002", UNIT, "validated_at", grid_validation_status="validated"),
    fault(
        "CU-VAL003",
        UNIT,
        "validated_at",
        grid_validation_status="validation_failed",
        validated_at=TODAY,
    ),
    fault("ENT-VAL001", models.Entity, "business_id_type", type="organisation"),
    fault("PTY-VAL001", models.Party, "business_id_type", type="end_user", role="flex_end_user"),
    fault(
        "PTY-VAL003",
        models.Party,
        "business_id_type",
        type="organisation",
        role="flex_organisation",
    ),
    fault("PTY-VAL005", models.Party, "role", role="flex_end_user"),
    untimed("SPPA-VAL002", models.ProviderApplication, "qualified", "qualified_at"),
    timed("SPPA-VAL003", models.ProviderApplication, "not_qualified", "qualified_at"),
    untimed("SPGGP-VAL001", models.Prequalification, "approved", "prequalified_at"),
    timed("SPGGP-VAL002", models.Prequalification, "not_approved", "prequalified_at"),
    untimed("SPGPA-VAL004", models.GroupApplication, "prequalified", "prequalified_at"),
    untimed("SPGPA-VAL005", models.GroupApplication, "verified", "verified_at"),
    timed("SPGPA-VAL006", models.GroupApplication, "rejected", "verified_at"),
]


def refused(write, *arguments, **values):
    with pytest.raises(Refusal) as raised:
        write(*arguments, **values)
    return raised.value.rule, list(raised.value.errors)


@pytest.mark.parametrize("judge", ["rule", "database"])
@pytest.mark.parametrize(("key", "model", "field", "wrong"), FAULTS)
def test_rule_and_database_each_refuse_a_wrong_row(
    world, monkeypatch, judge, key, model, field, wrong
):
    sound = SOUND[model](world)
    # Grid data is written only by the register itself.
    editor = actor_for(world.fiso) if rights(model).allows(Role.FISO, UPDATE) else SYSTEM
    if judge == "database":
        switch_off_the_checks(monkeypatch)
    expected = (key, [field] if judge == "rule" else [])

    assert refused(build.make, model, **sound | wrong) == expected
    row = build.make(model, **sound)
    # Nobody can change what identifies an entity or a party.
    if model not in (models.Entity, models.Party):
        assert refused(build.edit, row, editor, **wrong) == expected


@pytest.mark.parametrize(
    ("key", "end"),
    [
        pytest.param("TIME-VAL001", TODAY + HOUR, marks=pytest.mark.proves("TIME-VAL001")),
        pytest.param("TIME-VAL002", TODAY, marks=pytest.mark.proves("TIME-VAL002")),
    ],
)
def test_database_refuses_to_remember_what_is_no_period(world, key, end):
    contract = build.contract(world.unit, world.provider, world.end_user)
    days = {"contract_id": contract.id, "valid_from": TODAY}

    assert refused(build.make, models.Displacement, valid_to=end, **days) == (key, [])
    assert build.make(models.Displacement, **days)
