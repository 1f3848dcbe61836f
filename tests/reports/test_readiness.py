"""Ready for market, check by check."""

from types import SimpleNamespace

import pytest
from django.utils import timezone

from flexreg import models
from flexreg.access import Role
from flexreg.days import day_of
from tests import builders as build
from tests import market_builders as market
from tests.calling import Caller, actor_for, ok, refusal
from tests.portal.visiting import Visitor, text_of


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


def by_hand(ready, operator):
    fiso = actor_for(ready.world.fiso)
    return build.make(
        models.Prequalification, fiso, group_id=ready.group.id, operator_id=operator.id
    )


def move_out(ready, days):
    build.edit(models.PointEndUser.objects.get(point=ready.unit.point_id), valid_to=build.day(days))


def join_elsewhere(ready, start, end=None):
    """A member in another operator's grid, with the prequalification that this opens."""
    world, operator = ready.world, build.party(Role.SO)
    unit = build.unit(build.point(build.area(operator), world.end_user))
    build.contract(unit, world.provider, world.end_user)
    member = build.membership(unit, ready.group, start, end)
    return member, models.Prequalification.objects.get(operator=operator)


SETBACKS = [
    (
        "provider_qualified",
        lambda it: build.edit(it.qualification, status="in_progress", qualified_at=None),
    ),
    ("provider_not_suspended", lambda it: market.provider_suspension(it.world.provider, it.buyer)),
    ("group_active", lambda it: build.edit(it.group, status="inactive")),
    (
        "grid_prequalified",
        lambda it: build.edit(it.prequalification, status="in_progress", prequalified_at=None),
    ),
    ("grid_prequalified", lambda it: by_hand(it, it.buyer)),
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
    ("has_usable_unit", lambda it: move_out(it, 0)),
    *(
        (
            "provider_in_good_standing",
            lambda it, to=status: build.edit(it.world.provider, status=to),
        )
        for status in ("inactive", "suspended")
    ),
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
        "provider_in_good_standing",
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
    assert failing(ready, days=20) == ["grid_prequalified", "has_usable_unit"]


@pytest.mark.parametrize("model", [models.Contract, models.Membership])
def test_with_no_live_member_no_prequalification_of_the_registers_counts(ready, clock, model):
    clock.advance(1)
    build.edit(only(model, ready), valid_to=build.day(0))
    assert failing(ready) == ["grid_prequalified", "has_usable_unit"]
    assert failing(ready, days=-1) == []
    page = Visitor(ready.world.provider).page(f"/groups/{ready.group.id}/readiness/")
    assert "for you: Add a unit that is a member today and under contract." in text_of(page)
    market.decide(by_hand(ready, ready.buyer), "approved")
    assert failing(ready) == ["has_usable_unit"]


def test_a_prequalification_counts_only_while_its_operator_connects_a_live_member(ready, clock):
    _member, case = join_elsewhere(ready, 10, 20)
    # FISO's hand in a later version does not make it FISO's own.
    build.edit(case, actor_for(ready.world.fiso), status="in_progress")
    expected = [[], ["grid_prequalified"], ["grid_prequalified"], []]
    assert [failing(ready, days=days) for days in (9, 10, 19, 20)] == expected
    clock.advance(30)
    assert [failing(ready, days=days - 30) for days in (9, 10, 19, 20)] == expected


@pytest.mark.parametrize("model", [models.Contract, models.Membership])
def test_losing_the_unit_that_awaits_its_operator_brings_the_group_back(ready, model):
    member, _case = join_elsewhere(ready, 0)
    assert failing(ready) == ["grid_prequalified"]
    build.remove(model.objects.get(unit=member.unit_id))
    assert failing(ready) == []


def test_one_made_by_hand_counts_on_every_day_whoever_changes_it(ready, clock):
    build.edit(by_hand(ready, ready.buyer), status="in_progress")
    clock.advance(1)
    assert [failing(ready, days=days) for days in (-1, 0, 400)] == [["grid_prequalified"]] * 3


def test_the_new_operators_verdict_replaces_the_old_ones_on_the_day_of_a_takeover(ready):
    world, successor = ready.world, build.party(Role.SO)
    build.edit(models.AreaOperator.objects.get(area=world.area), valid_to=build.day(10))
    takeover = {"operator_id": successor.id, **build.period(10, None)}
    build.make(models.AreaOperator, area_id=world.area.id, **takeover)
    assert [failing(ready, days=days) for days in (9, 10)] == [[], ["grid_prequalified"]]
    market.prequalification(ready.group, successor, "approved")
    market.decide(ready.prequalification, "not_approved", prequalified_at=None)
    assert [failing(ready, days=days) for days in (9, 10)] == [["grid_prequalified"], []]


def test_the_checklist_points_at_a_prequalification_that_counts(ready):
    _later, idle = join_elsewhere(ready, 10)
    _now, blocking = join_elsewhere(ready, 0)
    page = Visitor(ready.world.provider).page(f"/groups/{ready.group.id}/readiness/")
    links = [link["href"] for link in page.select(".checks a")]
    assert idle.id < blocking.id
    assert links == [f"/applications/grid/{blocking.id}/"]


def test_the_checklist_says_what_a_provider_in_trouble_can_do(ready):
    build.edit(ready.world.provider, status="suspended")
    page = Visitor(ready.world.fiso).page(f"/groups/{ready.group.id}/readiness/")
    assert "takes the matter up with the register's operator" in text_of(page)


def test_a_unit_is_not_usable_while_its_contract_is_abandoned(ready, clock):
    world = ready.world
    move_out(ready, 10)
    stay = {"point_id": ready.unit.point_id}
    newcomer = {"end_user_id": world.other_end_user.id, **build.period(10, 20)}
    build.make(models.PointEndUser, **stay, **newcomer)
    build.make(models.PointEndUser, **stay, end_user_id=world.end_user.id, **build.period(20, None))
    expected = [[], ["has_usable_unit"], ["has_usable_unit"], []]
    assert [failing(ready, days=days) for days in (9, 10, 19, 20)] == expected
    clock.advance(30)
    assert [failing(ready, days=days - 30) for days in (9, 10, 19, 20)] == expected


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
