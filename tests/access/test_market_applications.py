"""Who reads, makes and decides applications and grid prequalifications."""

import pytest

from tests import builders as build
from tests import market_builders as market
from tests.calling import Caller, ok, refusal
from tests.market_cases import CASES, body_of, resource_of

proves = pytest.mark.proves


def statuses(caller, row):
    return [version["status"] for version in caller.versions(row)]


@pytest.mark.parametrize(
    "kind",
    [
        pytest.param("SPPA", marks=proves("SPPA-SP001", "SPPA-COM001")),
        pytest.param("SPGGP", marks=proves("SPGGP-SP001", "SPGGP-COM001")),
        pytest.param("SPGPA", marks=proves("SPGPA-SP001", "SPGPA-COM001")),
    ],
)
def test_both_sides_and_fiso_read_a_case_with_its_history_and_a_rival_does_not(world, kind):
    case = market.decide(CASES[kind](world), "in_progress")
    rival = Caller(world.rival)

    for party in (world.provider, world.operator, world.fiso):
        caller = Caller(party)
        assert caller.sees(case)
        assert statuses(caller, case) == ["requested", "in_progress"]
    assert not rival.sees(case)
    assert rival.versions(case) == []
    for version in Caller(world.provider).versions(case):
        path = f"{resource_of(case)}_history/{version['id']}"
        assert ok(Caller(world.provider).get(path)) == version
        assert refusal(rival.get(path)) == 404


@pytest.mark.parametrize(
    "kind",
    [
        pytest.param("SPPA", marks=proves("SPPA-SO002", "SPPA-FISO001")),
        pytest.param("SPGGP", marks=proves("SPGGP-SO001", "SPGGP-FISO001")),
        pytest.param("SPGPA", marks=proves("SPGPA-SO002", "SPGPA-FISO001")),
    ],
)
def test_case_is_decided_by_its_operator_or_fiso_and_not_by_one_that_only_reads_it(world, kind):
    case = CASES[kind](world)
    market.prequalification(world.group, world.other_operator)
    market.group_application(world.active_group, world.other_operator)
    reader = Caller(world.other_operator)

    assert reader.sees(case)
    assert refusal(reader.patch(case, status="in_progress")) == 403
    assert refusal(reader.patch(case, status="requested")) == 403
    assert refusal(reader.patch(case)) == 403
    assert ok(Caller(world.operator).patch(case, status="in_progress"))["status"] == "in_progress"
    no = {"SPPA": "not_qualified", "SPGGP": "not_approved", "SPGPA": "rejected"}[kind]
    assert ok(Caller(world.fiso).patch(case, status=no))["status"] == no


@pytest.mark.parametrize(
    "kind",
    [
        pytest.param("SPPA", marks=proves("SPPA-SP001")),
        pytest.param("SPGPA", marks=proves("SPGPA-SP001")),
    ],
)
def test_only_the_provider_itself_applies_and_it_may_do_so_twice(world, kind):
    first = CASES[kind](world)
    resource, body = resource_of(first), body_of(first)
    provider = Caller(world.provider)

    for party in (world.fiso, world.operator, world.rival):
        assert refusal(Caller(party).post(resource, **body)) == 403
    # The rival learns nothing of what the operator buys or has qualified.
    assert refusal(Caller(world.rival).post(resource, **body | {"product_type_ids": [9]})) == 403
    assert refusal(provider.post(resource, **body, status="requested")) == 403
    second = ok(provider.post(resource, **body))

    assert second["status"] == "requested"
    assert provider.ids(resource) == [first.id, second["id"]]
    assert refusal(Caller(world.rival).patch(first, product_type_ids=[1])) == 404


@proves("SPPA-SO001")
def test_any_operator_reads_a_providers_application_and_other_parties_do_not(world):
    application = market.decide(CASES["SPPA"](world), "in_progress")

    assert Caller(world.other_operator).sees(application)
    assert statuses(Caller(world.other_operator), application) == ["requested", "in_progress"]
    assert not Caller(world.market_operator).sees(application)


@pytest.mark.parametrize(
    ("kind", "field", "value"),
    [
        ("SPPA", "status", "in_progress"),
        ("SPPA", "qualified_at", "2027-01-01"),
        ("SPGGP", "status", "in_progress"),
        ("SPGPA", "verified_at", "2027-01-01"),
        ("SPGPA", "notes", "Looks fine"),
    ],
)
def test_provider_cannot_decide_its_own_case(world, kind, field, value):
    assert refusal(Caller(world.provider).patch(CASES[kind](world), **{field: value})) == 403


@proves("SPGGP-FISO001", "SPGGP-SO001")
def test_only_fiso_opens_a_prequalification_by_hand_which_shows_the_operator_the_group(world):
    resource = "service_providing_group_grid_prequalification"
    body = {
        "service_providing_group_id": world.group.id,
        "impacted_system_operator_id": world.operator.id,
    }
    fiso, operator = Caller(world.fiso), Caller(world.operator)

    assert refusal(operator.post(resource, **body)) == 403
    assert refusal(Caller(world.provider).post(resource, **body)) == 403
    assert not operator.sees(world.group)

    assert ok(fiso.post(resource, **body))["status"] == "requested"
    assert operator.sees(world.group)
    assert Caller(world.other_operator).rows(resource) == []
    assert refusal(fiso.post(resource, **body)) == 409
    for name in body:
        assert refusal(fiso.post(resource, **body | {name: 2**40})) == 409


@proves("SPGGP-SO002")
def test_operator_reads_a_groups_other_prequalifications_once_it_has_its_own(world):
    (theirs,) = market.approve(world.active_group)
    elsewhere = market.prequalification(world.group, world.operator)
    market.group_application(world.active_group, world.other_operator, status="verified")
    reader = Caller(world.other_operator)
    assert not reader.sees(theirs)

    market.prequalification(world.active_group, world.other_operator, "not_approved")

    assert reader.sees(theirs)
    assert statuses(reader, theirs) == ["requested", "approved"]
    assert not reader.sees(elsewhere)


@proves("SPGPA-SO001")
def test_operator_reads_a_groups_other_applications_once_one_is_addressed_to_it(world):
    group = world.active_group
    theirs = market.group_application(group, world.other_operator, status="in_progress")
    second_group = build.group(world.provider)
    build.membership(world.held_unit, second_group)
    elsewhere = market.group_application(
        build.edit(second_group, status="active"), world.other_operator
    )
    reader = Caller(world.operator)
    assert not reader.sees(theirs)

    market.group_application(group, world.operator, [2], "rejected")

    assert reader.sees(theirs)
    assert statuses(reader, theirs) == ["requested", "in_progress"]
    assert not reader.sees(elsewhere)
