"""Who reads, makes and lifts suspensions of providers and groups."""

import pytest

from flexreg import models
from flexreg.models.history import save_records
from tests import builders as build
from tests import market_builders as market
from tests.calling import Caller, ok, refusal
from tests.market_cases import CASES, body_of, resource_of

proves = pytest.mark.proves
NEW_REASON = {
    "SPPS": "system_issues",
    "SPGGS": "breach_of_conditions",
    "SPGPS": "failed_verification",
}


def each_kind(*keys):
    kinds = [
        pytest.param(kind, marks=proves(*(f"{kind}-{key}" for key in keys))) for kind in NEW_REASON
    ]
    return pytest.mark.parametrize("kind", kinds)


def operator_field(suspension):
    return suspension._meta.get_field("operator").column


def reasons(caller, suspension):
    return [version["reason"] for version in caller.versions(suspension)]


def approve_for(world, kind, operator, types, status=None, **values):
    """An application to an operator, of the kind that a product suspension rests on."""
    if kind == "SPPS":
        return market.provider_application(
            world.provider, operator, types, status or "qualified", **values
        )
    return market.group_application(
        world.active_group, operator, types, status or "temporary_qualified", **values
    )


@each_kind("FISO001", "FISO002", "SO001", "SO002", "SP001", "SP002")
def test_both_sides_and_fiso_read_a_suspension_and_keep_its_history_and_strangers_do_not(
    world, kind
):
    suspension = build.edit(CASES[kind](world), reason=NEW_REASON[kind])
    insiders = [Caller(party) for party in (world.provider, world.operator, world.fiso)]
    strangers = [Caller(party) for party in (world.rival, world.other_operator)]

    assert all(caller.sees(suspension) for caller in insiders)
    assert not any(caller.sees(suspension) for caller in strangers)
    build.remove(suspension)

    for caller in insiders:
        assert not caller.sees(suspension)
        assert reasons(caller, suspension) == ["other", NEW_REASON[kind]]
    assert [caller.versions(suspension) for caller in strangers] == [[], []]


@each_kind("SO001")
def test_operator_suspends_edits_and_lifts_in_its_own_name_only(world, kind):
    model = CASES[kind](world)
    resource, field = resource_of(model), operator_field(model)
    operator, other = Caller(world.operator), Caller(world.other_operator)
    approve_for(world, kind, world.other_operator, [1])
    market.prequalification(world.group, world.other_operator)

    assert other.sees(model)
    assert refusal(other.post(resource, **body_of(model))) == 403
    assert refusal(other.patch(model, reason="other")) == 403
    assert refusal(other.delete(model)) == 403
    assert ok(operator.patch(model, reason=NEW_REASON[kind]))["reason"] == NEW_REASON[kind]
    assert operator.delete(model).status_code == 204
    assert ok(operator.post(resource, **body_of(model, field)))[field] == world.operator.id


@each_kind("FISO001")
def test_fiso_suspends_in_an_operators_name_and_the_provider_writes_nothing(world, kind):
    model = CASES[kind](world)
    resource, field = resource_of(model), operator_field(model)
    fiso, provider = Caller(world.fiso), Caller(world.provider)

    assert refusal(provider.post(resource, **body_of(model))) == 403
    assert refusal(provider.patch(model, reason="other")) == 403
    assert refusal(provider.delete(model)) == 403
    assert ok(fiso.patch(model, reason=NEW_REASON[kind]))["reason"] == NEW_REASON[kind]
    assert fiso.delete(model).status_code == 204
    assert refusal(fiso.post(resource, **body_of(model, field))) == 400
    assert refusal(fiso.post(resource, **body_of(model) | {field: world.fiso.id})) == 409
    assert ok(fiso.post(resource, **body_of(model)))[field] == world.operator.id


@proves("SPGGS-SO003", "SPGGS-SO004")
@pytest.mark.parametrize("opens", [market.prequalification, market.group_application])
def test_operator_reads_grid_suspensions_once_it_deals_with_the_group(world, opens):
    market.approve(world.active_group)
    lifted = market.grid_suspension(world.active_group, world.operator)
    build.remove(lifted)
    standing = market.grid_suspension(world.active_group, world.operator)
    elsewhere = CASES["SPGGS"](world)
    reader = Caller(world.other_operator)
    assert not reader.sees(standing)
    assert reader.versions(lifted) == []

    opens(world.active_group, world.other_operator)

    assert reader.sees(standing)
    assert reasons(reader, lifted) == ["other"]
    assert not reader.sees(elsewhere)


@proves("SPGGS-SO001", "SPGGS-SO002")
def test_operator_reads_its_own_grid_suspension_even_of_a_group_that_it_cannot_read(world):
    # No write leads here, since a prequalification is never deleted. A loaded register may.
    stop = models.GridSuspension(group=world.group, operator=world.operator, reason="other")
    save_records([stop])
    operator = Caller(world.operator)
    assert not operator.sees(world.group)

    assert operator.sees(stop)
    ok(operator.delete(stop))
    assert reasons(operator, stop) == ["other"]


@proves("SPPS-SO003")
def test_other_buyer_reads_a_providers_suspension_while_it_has_it_qualified_for_the_type(world):
    suspension = CASES["SPPS"](world)
    reader = Caller(world.other_operator)
    market.qualification(world.rival, world.other_operator, [1])
    market.qualification(world.provider, world.other_operator, [2])
    assert not reader.sees(suspension)

    application = market.qualification(world.provider, world.other_operator, [3, 1])
    assert reader.sees(suspension)
    assert reasons(reader, suspension) == ["other"]

    # Still in force, but this policy goes by the status.
    market.decide(application, "in_progress")
    assert not reader.sees(suspension)
    assert reader.versions(suspension) == []


@proves("SPGPS-SO003")
def test_other_buyer_reads_a_groups_suspension_while_it_has_it_admitted_for_the_type(world):
    suspension = CASES["SPGPS"](world)
    reader = Caller(world.other_operator)
    approve_for(world, "SPGPS", world.other_operator, [2])
    application = approve_for(world, "SPGPS", world.other_operator, [3, 1], "requested")
    assert not reader.sees(suspension)

    for status, values, is_seen in [
        ("temporary_qualified", {}, True),
        ("in_progress", {}, False),
        ("in_progress", {"prequalified_at": build.day(0)}, True),
        ("in_progress", {"prequalified_at": None, "verified_at": build.day(0)}, True),
        ("rejected", {"verified_at": None}, False),
    ]:
        market.decide(application, status, **values)
        assert reader.sees(suspension) is is_seen
        assert len(reader.versions(suspension)) == is_seen


@pytest.mark.parametrize(
    "kind",
    [
        pytest.param("SPPS", marks=proves("SPPS-SO004")),
        pytest.param("SPGPS", marks=proves("SPGPS-SO004")),
    ],
)
def test_other_buyer_keeps_the_versions_from_the_time_of_its_approval(world, kind):
    suspension = CASES[kind](world)
    approve_for(world, kind, world.other_operator, [2])
    application = approve_for(world, kind, world.other_operator, [1], "in_progress")
    build.edit(suspension, reason=NEW_REASON[kind])
    market.decide(application, "qualified" if kind == "SPPS" else "temporary_qualified")
    build.edit(suspension, reason="other")
    market.decide(application, "in_progress")
    build.edit(suspension, reason=NEW_REASON[kind])
    build.remove(suspension)

    _before, *during, _after = Caller(world.fiso).versions(suspension)

    assert len(during) == 2
    assert Caller(world.other_operator).versions(suspension) == during
