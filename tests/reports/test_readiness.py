"""Ready for market, check by check."""

from types import SimpleNamespace

import pytest
from django.utils import timezone

from flexreg import models
from flexreg.days import day_of
from tests import builders as build
from tests import market_builders as market
from tests.calling import Caller, ok, refusal


@pytest.fixture
def ready(world):
    """A group that is ready for product type 1 with `other_operator` as the buyer."""
    unit = build.edit(
        world.held_unit, grid_validation_status="validated", validated_at=timezone.now()
    )
    group, buyer = world.active_group, world.other_operator
    return SimpleNamespace(
        world=world,
        unit=unit,
        group=group,
        buyer=buyer,
        prequalification=market.approve(group)[0],
        qualification=market.qualification(world.provider, buyer, (1, 2)),
        application=market.group_application(group, buyer, (1, 2), "prequalified"),
    )


def ask(ready, who=None, days=None, **query):
    query = {"system_operator_id": ready.buyer.id, "product_type_id": 1} | query
    if days is not None:
        query["day"] = day_of(build.day(days)).isoformat()
    path = f"service_providing_group/{ready.group.id}/readiness"
    return Caller(who or ready.world.provider).get(path, **query)


def failing(ready, **query):
    report = ok(ask(ready, **query))
    failed = [check["name"] for check in report["checks"] if not check["passed"]]
    assert report["ready"] == (not failed)
    return failed


def only(model, ready):
    return model.objects.get(unit=ready.unit)


SETBACKS = [
    (
        "provider_qualified",
        lambda it: build.edit(it.qualification, status="in_progress", qualified_at=None),
    ),
    ("provider_not_suspended", lambda it: market.provider_suspension(it.world.provider, it.buyer)),
    ("group_active", lambda it: build.edit(it.group, status="inactive")),
    ("grid_prequalified", lambda it: market.prequalification(it.group, it.buyer)),
    ("grid_not_suspended", lambda it: market.grid_suspension(it.group, it.world.operator)),
    (
        "group_admitted",
        lambda it: build.edit(it.application, status="rejected", prequalified_at=None),
    ),
    ("group_not_suspended", lambda it: market.group_suspension(it.group, it.buyer)),
    ("has_usable_unit", lambda it: build.edit(it.unit, status="inactive")),
    ("has_usable_unit", lambda it: build.edit(it.unit, start_date=day_of(build.day(1)))),
    (
        "has_usable_unit",
        lambda it: build.edit(it.unit, grid_validation_status="pending", validated_at=None),
    ),
    ("has_usable_unit", lambda it: market.unit_suspension(it.unit, it.buyer)),
    ("has_usable_unit", lambda it: build.edit(only(models.Contract, it), valid_to=build.day(0))),
    ("has_usable_unit", lambda it: build.edit(only(models.Membership, it), valid_to=build.day(0))),
]


@pytest.mark.parametrize(("check", "setback"), SETBACKS)
def test_a_setback_fails_its_own_check_and_leaves_yesterday_as_it_was(ready, clock, check, setback):
    clock.advance(1)
    assert failing(ready) == []
    setback(ready)
    assert failing(ready) == [check]
    assert failing(ready, days=-1) == []


def test_a_day_before_anything_was_recorded_is_not_ready(ready):
    assert failing(ready, days=-1) == [
        "provider_qualified",
        "group_active",
        "grid_prequalified",
        "group_admitted",
        "has_usable_unit",
    ]


def test_a_lifted_suspension_still_counts_on_the_days_that_it_ended(ready, clock):
    suspension = market.grid_suspension(ready.group, ready.world.operator)
    clock.advance(1)
    build.remove(suspension)
    clock.advance(1)
    assert failing(ready, days=-2) == ["grid_not_suspended"]
    assert failing(ready, days=-1) == []


def test_a_unit_stops_counting_on_the_day_that_a_rival_takes_it(ready):
    build.contract(ready.unit, ready.world.rival, ready.world.end_user, 20)
    assert failing(ready, days=19) == []
    assert failing(ready, days=20) == ["has_usable_unit"]


def test_approvals_survive_a_second_review(ready):
    for case in (ready.application, ready.qualification, ready.prequalification):
        build.edit(case, status="in_progress")
    build.edit(ready.unit, grid_validation_status="in_progress")
    assert failing(ready) == []


def test_other_products_and_other_buyers_play_no_part(ready):
    other = ready.world.operator
    market.group_application(ready.group, other, status="temporary_qualified")
    assert failing(ready, system_operator_id=other.id) == []
    market.group_suspension(ready.group, other)
    market.provider_suspension(ready.world.provider, other)
    market.group_suspension(ready.group, ready.buyer, [2])
    build.edit(market.purchase(ready.buyer), status="inactive")
    assert failing(ready) == []
    assert failing(ready, product_type_id=3) == ["provider_qualified", "group_admitted"]


def test_capacity_is_summed_by_direction_over_usable_units(ready):
    world = ready.world
    for direction, capacity, validated_at in [
        ("down", 2, timezone.now()),
        ("both", 5, timezone.now()),
        ("both", 100, None),
    ]:
        unit = build.unit(
            world.point,
            regulation_direction=direction,
            maximum_available_capacity=capacity,
            validated_at=validated_at,
            status="active",
        )
        build.contract(unit, world.provider, world.end_user)
        build.membership(unit, ready.group)
    report = ok(ask(ready))
    assert (report["usable_units"], report["capacity_up"], report["capacity_down"]) == (3, 16, 7)


def test_only_the_provider_fiso_and_the_buyer_get_an_answer(ready):
    world = ready.world
    build.make(models.Grant, content_object_id=ready.group.id, party_id=world.market_operator.id)
    for party in (world.provider, world.fiso, ready.buyer):
        assert ok(ask(ready, party))["ready"]
    assert refusal(ask(ready, world.rival)) == 404
    for party in (world.operator, world.market_operator, world.end_user, world.organisation):
        assert refusal(ask(ready, party)) == 403


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("system_operator_id", "0"),
        ("system_operator_id", "9" * 30),
        ("product_type_id", "10"),
        ("product_type_id", ""),
        ("day", "31.12.2027"),
        ("day", "9999-12-31"),
        ("colour", "red"),
    ],
)
def test_a_bad_question_names_its_parameter(ready, name, value):
    response = ask(ready, **{name: value})
    assert (response.status_code, list(response.json()["errors"])) == (400, [name])
