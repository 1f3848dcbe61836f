"""Each notice exists exactly while its condition holds, and reaches only its recipient."""

from uuid import uuid4

import pytest

from flexreg import models
from flexreg.access import Role
from tests import builders as build
from tests import market_builders as market
from tests.calling import Caller


def told(world, kind):
    """Every notice of a type, as (recipient, source, data)."""
    rows = Caller(world.fiso).rows("notice", type=f"eq.no.elhub.flex.{kind}")
    return [(row["party_id"], row["source"], row["data"]) for row in rows]


def about(row, party, data=None):
    return [(party.id, f"/{row._meta.db_table}/{row.id}", data)]


def timeline(*periods):
    parts = [build.period(start, end) for start, end in periods]
    return {
        "invalid_timeline": [
            {name: bound and bound.isoformat() for name, bound in part.items()} for part in parts
        ]
    }


@pytest.mark.proves("NOTICE-COM001", "NOTICE-FISO001")
def test_a_party_reads_its_own_notices_and_fiso_reads_all(world):
    assert world.unit
    build.unit(build.point(build.area(world.other_operator)))

    def recipients(party):
        return [row["party_id"] for row in Caller(party).rows("notice")]

    assert recipients(world.operator) == [world.operator.id]
    assert recipients(world.provider) == []
    assert recipients(world.fiso) == [world.operator.id, world.other_operator.id]


def test_the_connecting_operator_is_asked_for_a_grid_node(world):
    kind = "controllable_unit.grid_node_id.missing"
    expected = about(world.unit, world.operator)
    assert told(world, kind) == expected
    build.edit(world.unit, grid_node_id=str(uuid4()))
    assert told(world, kind) == []


@pytest.mark.parametrize(
    ("status", "recipient"), [("pending", "operator"), ("incomplete_information", "provider")]
)
def test_validation_of_an_active_unit_waits_for_one_side(world, status, recipient):
    kind = f"controllable_unit.grid_validation_status.{status}"
    unit = build.edit(world.held_unit, grid_validation_status=status)
    build.contract(unit, world.rival, world.end_user, 20)
    assert told(world, kind) == about(unit, getattr(world, recipient))
    build.edit(unit, status="inactive")
    assert told(world, kind) == []
    build.edit(unit, status="active", grid_validation_status="in_progress")
    assert told(world, kind) == []


def test_a_contract_that_outlasts_its_end_user_shows_the_uncovered_parts(world):
    kind = "controllable_unit_service_provider.valid_time.outside_contract"
    contract = build.contract(world.unit, world.provider, world.end_user)
    assert told(world, kind) == []
    build.edit(models.PointEndUser.objects.get(), valid_to=build.day(5))
    for end_user, days in [(world.other_end_user, (5, 9)), (world.end_user, (9, 30))]:
        stay = {"point_id": world.point.id, "end_user_id": end_user.id, **build.period(*days)}
        build.make(models.PointEndUser, **stay)
    assert told(world, kind) == about(contract, world.provider, timeline((5, 9), (30, None)))
    build.remove(contract)
    assert told(world, kind) == []


def test_a_suspension_of_a_unit_that_is_no_longer_active_is_pointed_out(world):
    kind = "controllable_unit_suspension.not_active"
    suspension = market.unit_suspension(world.held_unit, world.other_operator)
    assert told(world, kind) == []
    build.edit(world.held_unit, status="terminated")
    assert told(world, kind) == about(suspension, world.other_operator)


@pytest.mark.parametrize(
    "suspend",
    [
        lambda world: market.unit_suspension(world.held_unit, world.operator),
        lambda world: market.provider_suspension(world.provider, world.operator),
        lambda world: market.grid_suspension(world.active_group, world.operator),
        lambda world: market.group_suspension(world.active_group, world.operator),
    ],
)
def test_a_suspension_lingers_after_fourteen_days_without_a_word(world, clock, suspend):
    market.approve(world.active_group)
    market.group_application(world.active_group, world.operator, status="verified")
    suspension = suspend(world)
    kind = f"{suspension._meta.db_table}.lingering"
    clock.advance(13)
    assert told(world, kind) == []
    clock.advance(2)
    assert told(world, kind) == about(suspension, world.operator)
    market.comment(suspension, world.provider)
    assert told(world, kind) == []
    clock.advance(15)
    assert told(world, kind) == about(suspension, world.operator)


@pytest.mark.parametrize(
    "request_of",
    [
        lambda world: market.provider_application(world.provider, world.operator),
        lambda world: market.prequalification(world.active_group, world.operator),
        lambda world: market.group_application(world.active_group, world.operator),
    ],
)
def test_a_request_waits_for_its_operator(world, request_of):
    case = request_of(world)
    kind = f"{case._meta.db_table}.status.requested"
    assert told(world, kind) == about(case, world.operator)
    market.decide(case, "in_progress")
    assert told(world, kind) == []


def test_a_provider_suspension_names_the_types_that_are_no_longer_qualified(world):
    kind = "service_provider_product_suspension.product_type.not_qualified"
    market.qualification(world.provider, world.operator, [1])
    market.qualification(world.provider, world.other_operator, [2])
    second = market.qualification(world.provider, world.operator, [2])
    suspension = market.provider_suspension(world.provider, world.operator, [1, 2])
    market.decide(second, "in_progress")
    assert told(world, kind) == []
    market.decide(second, "not_qualified", qualified_at=None)
    assert told(world, kind) == about(suspension, world.operator, {"product_type_ids": [2]})


def test_a_group_suspension_names_the_types_that_are_no_longer_admitted(world):
    kind = "service_providing_group_product_suspension.product_type.not_qualified"
    group = world.active_group
    market.group_application(group, world.operator, [1], "verified")
    second = market.group_application(group, world.operator, [2], "temporary_qualified")
    suspension = market.group_suspension(group, world.operator, [1, 2])
    assert told(world, kind) == []
    market.decide(second, "rejected")
    assert told(world, kind) == about(suspension, world.operator, {"product_type_ids": [2]})


def test_a_grid_suspension_without_its_prequalification_is_pointed_out(world):
    kind = "service_providing_group_grid_suspension.not_grid_prequalified"
    (prequalification,) = market.approve(world.active_group)
    market.prequalification(world.active_group, world.other_operator, "approved")
    suspension = market.grid_suspension(world.active_group, world.operator)
    assert told(world, kind) == []
    market.decide(prequalification, "not_approved", prequalified_at=None)
    assert told(world, kind) == about(suspension, world.operator)


def test_a_group_with_two_balance_parties_now_is_pointed_out(world, clock):
    kind = "service_providing_group.balance_responsible_party.multiple"
    unit = build.unit(build.point(world.area, world.end_user, world.supplier))
    build.contract(unit, world.provider, world.end_user)
    build.membership(unit, world.group, end=10)
    build.balance(world.area, world.supplier, world.balance_party)
    build.balance(world.area, world.supplier, build.party(Role.BRP), 5, direction="production")
    assert told(world, kind) == []
    clock.advance(5)
    assert told(world, kind) == about(world.group, world.provider)
    clock.advance(5)
    assert told(world, kind) == []


def test_a_membership_that_a_switch_has_cut_into_shows_the_uncovered_part(world):
    kind = "service_providing_group_membership.valid_time.outside_contract"
    membership = build.membership(world.held_unit, world.group, end=40)
    assert told(world, kind) == []
    build.contract(world.held_unit, world.rival, world.end_user, 20)
    assert told(world, kind) == about(membership, world.provider, timeline((20, 40)))


def test_a_membership_whose_zone_changes_or_is_unknown_is_pointed_out(world):
    kind = "service_providing_group_membership.bidding_zone_mismatch"
    membership = build.membership(world.held_unit, world.group)
    assert told(world, kind) == []
    build.edit(models.AreaZone.objects.get(), valid_to=build.day(30))
    assert told(world, kind) == about(membership, world.provider)
    build.make(models.AreaZone, area_id=world.area.id, price_area="NO2", **build.period(30, None))
    assert told(world, kind) == about(membership, world.provider)
    build.edit(membership, valid_to=build.day(30))
    assert told(world, kind) == []


def stage(party, **values):
    same = {"gln": party.business_id, "org": party.entity.business_id, "name": party.name}
    return build.make(models.StagedParty, **same | {"type": party.type} | values)


def entity_data(entity):
    return {
        "business_id": entity.business_id,
        "business_id_type": "org",
        "name": entity.name,
        "type": "organisation",
    }


def test_a_staged_party_that_we_lack_is_missing(world):
    stage(world.provider)
    owner, gln = world.provider.entity, build.gs1(13)
    staged = stage(world.provider, gln=gln, name="Ny Flex")
    party = {"business_id": gln, "business_id_type": "gln", "name": "Ny Flex", "type": staged.type}
    known = {"entity": entity_data(owner), "party": party | {"entity_id": owner.id}}
    assert told(world, "party.missing") == [(world.fiso.id, None, known)]
    build.edit(staged, org="811111111")
    unknown = {"entity": {"business_id": "811111111"}, "party": party}
    assert told(world, "party.missing") == [(world.fiso.id, None, unknown)]


def test_a_party_staged_with_another_name_or_owner_is_outdated(world):
    staged, buyer = stage(world.provider), build.organisation()
    assert told(world, "party.outdated") == []
    for name, org, data in [
        ("Nytt Navn", staged.org, {"party": {"name": "Nytt Navn"}}),
        (staged.name, "811111111", {"party": {}, "entity": {"business_id": "811111111"}}),
        (
            staged.name,
            buyer.business_id,
            {"party": {"entity_id": buyer.id}, "entity": entity_data(buyer)},
        ),
    ]:
        build.edit(staged, name=name, org=org)
        assert told(world, "party.outdated") == about(world.provider, world.fiso, data)


def test_a_party_that_is_not_staged_is_residual_once_there_is_a_list(world):
    assert world.provider.id != world.end_user.id
    assert told(world, "party.residual") == []
    stage(world.rival)
    assert world.fiso.business_id_type == "gln"
    assert told(world, "party.residual") == about(world.provider, world.fiso)
    build.edit(world.provider, status="terminated")
    assert told(world, "party.residual") == []
