"""What a suspension of a provider or a group rests on, and what it leaves alone."""

import pytest

from flexreg import models
from tests import builders as build
from tests import market_builders as market
from tests.calling import Caller, ok, refusal
from tests.market_cases import CASES, body_of, resource_of

proves = pytest.mark.proves


def suspend_like(world, suspension, **changes):
    return Caller(world.operator).post(resource_of(suspension), **body_of(suspension) | changes)


@proves("SPPS-VAL001")
def test_provider_is_suspended_only_for_types_in_force_with_that_operator(world):
    suspension = CASES["SPPS"](world)
    market.decide(market.qualification(world.provider, world.operator, [2]), "in_progress")
    market.provider_application(world.provider, world.operator, [3], "communication_test")
    market.qualification(world.provider, world.other_operator, [3])
    market.qualification(world.rival, world.operator, [3])
    operator = Caller(world.operator)

    ok(suspend_like(world, suspension, product_type_ids=[1, 2]))
    assert refusal(suspend_like(world, suspension, product_type_ids=[1, 3])) == "SPPS-VAL001"
    assert refusal(operator.patch(suspension, product_type_ids=[1, 3])) == "SPPS-VAL001"
    assert refusal(suspend_like(world, suspension, service_provider_id=world.fiso.id)) == 409

    withdrawn = market.qualification(world.provider, world.operator)
    market.decide(withdrawn, "not_qualified", qualified_at=None)
    assert ok(operator.patch(suspension, product_type_ids=[2, 1]))["product_type_ids"] == [2, 1]


@proves("SPGGS-VAL001")
def test_group_is_stopped_only_by_an_operator_whose_prequalification_is_in_force(world):
    suspension = models.GridSuspension(group=world.group, reason="other")
    market.prequalification(world.group, world.other_operator, "approved")
    assert refusal(suspend_like(world, suspension)) == "SPGGS-VAL001"

    case = market.prequalification(world.group, world.operator, "in_progress")
    assert refusal(suspend_like(world, suspension)) == "SPGGS-VAL001"

    build.edit(case, prequalified_at=build.day(0))
    assert suspend_like(world, suspension).status_code == 201


@proves("SPGGS-VAL002")
def test_operator_has_one_stop_on_a_group_at_a_time(world):
    suspension = CASES["SPGGS"](world)
    market.prequalification(world.group, world.other_operator, "approved")
    theirs = body_of(suspension, "impacted_system_operator_id")

    for second in (
        suspend_like(world, suspension),
        Caller(world.operator).post(resource_of(suspension), **theirs),
    ):
        assert (second.status_code, refusal(second)) == (409, "SPGGS-VAL002")
    ok(Caller(world.other_operator).post(resource_of(suspension), **theirs))
    build.remove(suspension)
    ok(suspend_like(world, suspension))


@proves("SPGPS-VAL001")
def test_group_is_suspended_only_for_types_in_force_with_that_operator(world):
    suspension = CASES["SPGPS"](world)
    group, operator = world.active_group, world.operator
    market.group_application(group, operator, [2], "temporary_qualified")
    market.group_application(group, operator, [3], "in_progress", verified_at=build.day(0))
    market.group_application(group, operator, [4], "in_progress")
    market.group_application(group, world.other_operator, [4], "verified")

    ok(suspend_like(world, suspension, product_type_ids=[1, 2, 3]))
    assert refusal(suspend_like(world, suspension, product_type_ids=[1, 4])) == "SPGPS-VAL001"
    assert refusal(Caller(operator).patch(suspension, product_type_ids=[2])) == 403


@pytest.mark.parametrize(
    ("kind", "basis", "withdrawal", "reason"),
    [
        pytest.param(
            "SPPS",
            models.ProviderApplication,
            {"status": "not_qualified", "qualified_at": None},
            "system_issues",
            marks=proves("SPPS-SO001", "SPPS-SO002"),
        ),
        pytest.param(
            "SPGGS",
            models.Prequalification,
            {"status": "not_approved", "prequalified_at": None},
            "breach_of_conditions",
            marks=proves("SPGGS-SO001"),
        ),
        pytest.param(
            "SPGPS",
            models.GroupApplication,
            {"status": "rejected", "prequalified_at": None},
            "failed_verification",
            marks=proves("SPGPS-SO001", "SPGPS-SO002"),
        ),
    ],
)
def test_suspension_outlasts_its_approval_and_can_still_be_edited_and_lifted(
    world, kind, basis, withdrawal, reason
):
    suspension = CASES[kind](world)
    operator = Caller(world.operator)

    ok(operator.patch(basis.objects.get(), **withdrawal))

    assert ok(operator.patch(suspension, reason=reason))["reason"] == reason
    assert operator.delete(suspension).status_code == 204
    assert [version["reason"] for version in operator.versions(suspension)] == ["other", reason]


@pytest.mark.parametrize(
    "key",
    [
        pytest.param(key, marks=proves(key))
        for key in ("SPPS-VAL001", "SPGGS-VAL001", "SPGPS-VAL001")
    ],
)
def test_fiso_cannot_suspend_for_an_operator_that_has_approved_nothing(world, key):
    suspension = CASES[key.partition("-")[0]](world)
    suspension.operator = world.other_operator

    assert refusal(Caller(world.fiso).post(resource_of(suspension), **body_of(suspension))) == key


def test_suspensions_block_no_application_or_decision(world):
    market.approve(world.active_group)
    market.grid_suspension(world.active_group, world.operator)
    CASES["SPPS"](world)
    CASES["SPGPS"](world)
    body = body_of(models.GroupApplication.objects.get(), "prequalified_at")
    resource = resource_of(models.GroupApplication)

    created = ok(Caller(world.provider).post(resource, **body))
    decided = Caller(world.operator).patch(
        f"{resource}/{created['id']}", status="temporary_qualified"
    )

    assert ok(decided)["status"] == "temporary_qualified"


def test_nothing_cascades_to_approvals_or_suspensions(world):
    group = world.active_group
    (prequalification,) = market.approve(group)
    application = market.group_application(group, world.operator, status="verified")
    kept = [prequalification, application, market.group_suspension(group, world.operator)]
    operator, provider = Caller(world.operator), Caller(world.provider)
    before = [ok(operator.read(row)) for row in kept]

    ok(operator.delete(market.grid_suspension(group, world.operator)))
    ok(operator.patch(market.purchase(world.operator), status="inactive"))
    qualification = market.qualification(world.provider, world.operator)
    ok(operator.patch(qualification, status="not_qualified", qualified_at=None))
    ok(provider.delete(models.Membership.objects.get()))
    ok(provider.patch(group, status="terminated"))

    assert [ok(operator.read(row)) for row in kept] == before
