"""The rules on applying, as a provider or for a group, and on deciding a case."""

import pytest

from tests import builders as build
from tests import market_builders as market
from tests.calling import Caller, ok, refusal
from tests.market_cases import CASES, body_of, resource_of

proves = pytest.mark.proves
THEN = "2025-03-01T09:00:00+00:00"


def apply_like(world, application, types):
    body = body_of(application) | {"product_type_ids": types}
    return Caller(world.provider).post(resource_of(application), **body)


def stop_buying(world, product_type=1):
    market.decide(market.purchase(world.operator, product_type), "inactive")


def keyed(key, *values):
    return pytest.param(key, *values, marks=proves(key))


@pytest.mark.parametrize("kind", ["SPPA", "SPGPA", "SPPS", "SPGPS"])
def test_product_types_are_a_list_of_known_ids_without_repeats(world, kind):
    row = CASES[kind](world)
    caller = Caller(world.provider if kind.endswith("A") else world.operator)

    for types in ([], [1, 1], [1, 10], [0], [None], ["1"], [True], [[1]], 1, None):
        response = caller.post(resource_of(row), **body_of(row) | {"product_type_ids": types})
        assert refusal(response) == 400, types
        assert "product_type_ids" in response.json()["errors"]


def test_product_types_keep_their_order_and_an_update_replaces_them_all(world):
    application = market.provider_application(world.provider, world.operator, [3, 1, 2])
    provider = Caller(world.provider)

    assert ok(provider.read(application))["product_type_ids"] == [3, 1, 2]
    ok(provider.patch(application, product_type_ids=[2, 1]))
    assert ok(provider.read(application))["product_type_ids"] == [2, 1]


@pytest.mark.parametrize("kind", ["SPPA", "SPGPA"])
def test_application_is_addressed_to_a_system_operator(world, kind):
    application = CASES[kind](world)
    application.operator_id = world.rival.id

    assert refusal(apply_like(world, application, [1])) == 409


@proves("SPPA-VAL001")
def test_provider_applies_for_and_adds_only_what_the_operator_buys_now(world):
    application = CASES["SPPA"](world)
    market.purchase(world.operator, 2)
    market.purchase(world.other_operator, 3)
    stop_buying(world)
    provider = Caller(world.provider)

    assert refusal(apply_like(world, application, [2, 1])) == "SPPA-VAL001"
    assert refusal(apply_like(world, application, [3])) == "SPPA-VAL001"
    for caller in (provider, Caller(world.fiso)):
        assert refusal(caller.patch(application, product_type_ids=[1, 3])) == "SPPA-VAL001"
    ok(apply_like(world, application, [2]))
    ok(provider.patch(application, product_type_ids=[1, 2]))
    ok(Caller(world.operator).patch(application, status="qualified", qualified_at=THEN))


@pytest.mark.parametrize(
    ("key", "status", "field"),
    [
        keyed("SPPA-VAL002", "qualified", "qualified_at"),
        keyed("SPGGP-VAL001", "approved", "prequalified_at"),
        keyed("SPGGP-VAL001", "conditionally_approved", "prequalified_at"),
        keyed("SPGPA-VAL004", "prequalified", "prequalified_at"),
        keyed("SPGPA-VAL005", "verified", "verified_at"),
    ],
)
def test_approval_needs_its_timestamp_from_the_request_or_the_stored_row(world, key, status, field):
    case = CASES[key.split("-")[0]](world)
    operator = Caller(world.operator)
    other_times = {"prequalified_at", "verified_at"} - {field} if "SPGPA" in key else ()

    assert refusal(operator.patch(case, status=status, **dict.fromkeys(other_times, THEN))) == key
    assert len(operator.versions(case)) == 1
    assert ok(operator.patch(case, **{field: THEN}))["status"] == "requested"
    assert ok(operator.patch(case, status=status))[field] == THEN
    assert refusal(operator.patch(case, **{field: None})) == key
    assert ok(operator.patch(case, status="in_progress"))[field] == THEN


@pytest.mark.parametrize(
    ("key", "status", "field"),
    [
        keyed("SPPA-VAL003", "not_qualified", "qualified_at"),
        keyed("SPGGP-VAL002", "not_approved", "prequalified_at"),
        keyed("SPGPA-VAL006", "rejected", "prequalified_at"),
        keyed("SPGPA-VAL006", "rejected", "verified_at"),
    ],
)
def test_turning_a_case_down_needs_its_timestamp_cleared(world, key, status, field):
    case = build.edit(CASES[key.split("-")[0]](world), **{field: build.day(0)})
    operator = Caller(world.operator)

    assert refusal(operator.patch(case, status=status)) == key
    assert ok(operator.patch(case, status=status, **{field: None}))["status"] == status
    assert refusal(operator.patch(case, **{field: THEN})) == key


def test_approval_timestamp_takes_every_form_of_the_api(world):
    application = CASES["SPPA"](world)
    operator = Caller(world.operator)

    for given, stored in [
        ("2025-03-01T09:00:00", THEN),
        ("2025-03-01T00:00:00+1", "2025-02-28T23:00:00+00:00"),
        ("2025-07-01 Europe/Oslo", "2025-06-30T22:00:00+00:00"),
    ]:
        assert ok(operator.patch(application, qualified_at=given))["qualified_at"] == stored


@proves("STATUS-VAL003")
@pytest.mark.parametrize("kind", ["SPPA", "SPGGP"])
def test_nobody_moves_a_case_back_to_requested(world, kind):
    case = CASES[kind](world)
    operator = Caller(world.operator)

    ok(operator.patch(case, status="requested"))
    ok(operator.patch(case, status="in_progress"))

    for caller in (operator, Caller(world.fiso)):
        assert refusal(caller.patch(case, status="requested")) == "STATUS-VAL003"


@pytest.mark.parametrize(
    ("key", "field"), [keyed("SPPA-SP002", "qualified_at"), keyed("SPGPA-SP002", "verified_at")]
)
def test_provider_changes_product_types_only_until_the_operator_takes_the_case_up(
    world, key, field
):
    market.qualification(world.provider, world.operator, [1, 2])
    application = CASES[key.split("-")[0]](world)
    provider = Caller(world.provider)
    assert ok(provider.patch(application, product_type_ids=[2]))["product_type_ids"] == [2]
    ok(provider.patch(application, product_type_ids=[2]))

    for status, time in [("requested", build.day(0)), ("in_progress", None)]:
        market.decide(application, status, **{field: time})
        assert refusal(provider.patch(application, product_type_ids=[1])) == key
        assert refusal(provider.patch(application, product_type_ids=[2])) == key
    ok(Caller(world.fiso).patch(application, product_type_ids=[1]))


@proves("SPGPA-SP001", "SPGPA-SP002")
def test_providers_only_change_of_status_is_to_resubmit_a_rejected_application(world):
    market.qualification(world.provider, world.operator, [1, 2])
    application = CASES["SPGPA"](world)
    provider = Caller(world.provider)

    for stored, wanted in [
        ("requested", "rejected"),
        ("in_progress", "requested"),
        ("rejected", "temporary_qualified"),
    ]:
        market.decide(application, stored)
        assert refusal(provider.patch(application, status=wanted)) == "SPGPA-SP001"

    assert ok(provider.patch(application, product_type_ids=[1, 2]))["status"] == "rejected"
    again = ok(provider.patch(application, status="requested", product_type_ids=[2]))
    assert (again["status"], again["product_type_ids"]) == ("requested", [2])


@proves("SPGPA-SP001")
def test_buyer_may_move_a_groups_application_back_to_requested(world):
    application = market.decide(CASES["SPGPA"](world), "verified")

    reopened = ok(Caller(world.operator).patch(application, status="requested"))

    assert reopened["status"] == "requested"
    assert reopened["verified_at"] is not None


@proves("SPGPA-VAL001")
def test_group_must_be_active_to_apply_but_not_to_be_decided(world):
    application = CASES["SPGPA"](world)
    ok(apply_like(world, application, [1]))

    build.edit(world.active_group, status="inactive")

    assert refusal(apply_like(world, application, [1])) == "SPGPA-VAL001"
    ok(Caller(world.operator).patch(application, status="temporary_qualified"))


@proves("SPGPA-VAL003")
def test_group_applies_for_types_that_its_providers_qualifications_cover_together(world):
    application = CASES["SPGPA"](world)
    market.qualification(world.provider, world.operator, [2])
    market.qualification(world.provider, world.other_operator, [3])
    market.qualification(world.rival, world.operator, [3])
    market.decide(market.qualification(world.provider, world.operator, [3]), "in_progress")

    assert ok(apply_like(world, application, [2, 1]))["product_type_ids"] == [2, 1]
    assert refusal(apply_like(world, application, [1, 3])) == "SPGPA-VAL003"


@pytest.mark.parametrize("key", [keyed("SPGPA-VAL002"), keyed("SPGPA-VAL003")])
def test_application_that_lost_its_basis_can_be_annotated_and_rejected_but_not_advanced(world, key):
    application = market.decide(CASES["SPGPA"](world), "prequalified", prequalified_at=build.day(0))
    market.qualification(world.provider, world.operator, [2])
    if key == "SPGPA-VAL002":
        stop_buying(world)
    else:
        market.decide(market.qualification(world.provider, world.operator), "in_progress")
    operator = Caller(world.operator)

    for change in [
        {"status": "in_progress"},
        {"prequalified_at": THEN},
        {"verified_at": THEN},
        {"product_type_ids": [1, 2]},
    ]:
        for caller in (operator, Caller(world.fiso)):
            assert refusal(caller.patch(application, **change)) == key
    ok(operator.patch(application, notes="Why", prequalified_at=build.day(0), product_type_ids=[1]))
    ok(operator.patch(application, status="rejected", prequalified_at=None))

    provider = Caller(world.provider)
    assert refusal(provider.patch(application, status="requested")) == key
    body = body_of(application, "prequalified_at")
    assert refusal(provider.post(resource_of(application), **body)) == key
    ok(provider.patch(application, status="requested", product_type_ids=[2]))
