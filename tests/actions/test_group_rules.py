"""The rules on groups and memberships, and the prequalifications that the system opens."""

from itertools import product

import pytest

from flexreg import actions, models
from flexreg.access import CREATE, SYSTEM
from flexreg.actions.rules.groups import fits, longest_stay
from tests import builders as build
from tests.builders import day, edit, make, period
from tests.calling import Caller, ok, refusal

proves = pytest.mark.proves


def enrol(world, start, end=None, *, by=None, unit=None, group=None):
    return Caller(by or world.provider).post(
        "service_providing_group_membership",
        controllable_unit_id=(unit or world.unit).id,
        service_providing_group_id=(group or world.group).id,
        **period(start, end),
    )


def hold(world, start=-100, end=None, provider=None):
    return build.contract(world.unit, provider or world.provider, world.end_user, start, end)


def unit_of_the_other_operator(world):
    unit = build.unit(build.point(build.area(world.other_operator), world.end_user))
    build.contract(unit, world.provider, world.end_user)
    return unit


def prequalifications(world):
    rows = Caller(world.provider).rows("service_providing_group_grid_prequalification")
    assert all((row["status"], row["recorded_by"]) == ("requested", 0) for row in rows)
    return [row["impacted_system_operator_id"] for row in rows]


@proves("SPG-VAL001")
def test_group_becomes_active_only_with_a_member_today(world):
    hold(world)
    ok(enrol(world, -5, 0))
    ok(enrol(world, 1))
    assert refusal(Caller(world.fiso).patch(world.group, status="active")) == "SPG-VAL001"
    ok(enrol(world, 0, 1))
    ok(Caller(world.provider).patch(world.group, status="active"))


@proves("SPGM-VAL001")
@pytest.mark.parametrize("who", ["provider", "fiso"])
def test_contracts_of_the_groups_provider_cover_every_day_of_a_membership(world, who):
    party = getattr(world, who)
    for start, end in [(-60, -30), (-30, 10), (11, 20)]:
        hold(world, start, end)
    hold(world, 20, provider=world.rival)

    for start, end in [(-61, 0), (0, 20), (11, 21), (11, None)]:
        assert refusal(enrol(world, start, end, by=party)) == "SPGM-VAL001"
    membership = models.Membership(id=ok(enrol(world, -60, 10, by=party))["id"])
    assert refusal(Caller(party).patch(membership, valid_to=day(11))) == "SPGM-VAL001"


def verdict(world, unit, start, end):
    write = actions.Write({"unit_id": unit.id, "group_id": world.group.id} | period(start, end))
    actions.foresee(SYSTEM, CREATE, models.Membership, [write])
    return write.refusal and write.refusal.rule


def test_the_filter_for_units_that_fit_agrees_with_the_rules_on_every_day(world):
    for start, end, provider in [(-3, -1, None), (0, 2, None), (2, 3, world.rival), (3, 7, None)]:
        hold(world, start, end, provider)
    build.remove(hold(world, 7, 9))
    edit(models.AreaZone.objects.get(), valid_to=day(5))
    make(models.AreaZone, area_id=world.area.id, price_area="NO2", valid_from=day(5))

    verdicts = set()
    for unit, offset in product([world.unit, world.held_unit], range(-4, 9)):
        fitting = fits(world.group, models.Contract.objects.all(), day(offset))
        is_listed = models.ControllableUnit.objects.filter(fitting, id=unit.id).exists()
        verdicts.add((is_listed, verdict(world, unit, offset, offset + 1)))
    assert verdicts == {(True, None), (False, "SPGM-VAL001"), (False, "SPGM-VAL002")}


def test_the_longest_stay_is_the_longest_that_the_rules_accept(world):
    contracts = [hold(world, -5, 3), hold(world, 3, 6), hold(world, 7)]

    assert longest_stay(world.group, contracts, day(0)) == day(6)
    assert verdict(world, world.unit, 0, 6) is None
    assert verdict(world, world.unit, 0, 7) == "SPGM-VAL001"
    assert longest_stay(world.group, contracts, day(7)) is None


@proves("SPGM-VAL002")
@pytest.mark.parametrize("who", ["provider", "fiso"])
def test_unit_is_in_the_groups_zone_on_every_day_of_a_membership(world, who):
    party = getattr(world, who)
    hold(world)
    edit(models.AreaZone.objects.get(), valid_to=day(10))
    make(models.AreaZone, area_id=world.area.id, price_area="NO2", valid_from=day(10))
    southern = build.group(world.provider, bidding_zone="NO2")

    assert refusal(enrol(world, 0, 11, by=party)) == "SPGM-VAL002"
    assert refusal(enrol(world, 9, by=party, group=southern)) == "SPGM-VAL002"
    ok(enrol(world, 0, 10, by=party))
    ok(enrol(world, 10, by=party, group=southern))


@pytest.mark.parametrize(
    ("cover", "key"),
    [
        pytest.param(models.Contract, "SPGM-VAL001", marks=proves("SPGM-VAL001")),
        pytest.param(models.AreaZone, "SPGM-VAL002", marks=proves("SPGM-VAL002")),
    ],
)
def test_membership_that_lost_its_cover_stays_and_can_only_be_shortened(world, cover, key):
    hold(world)
    provider, membership = Caller(world.provider), build.membership(world.unit, world.group)
    edit(cover.objects.get(), valid_to=day(0))

    assert ok(provider.read(membership))["valid_to"] is None
    ok(provider.patch(membership, **period(-40, 30)))
    assert refusal(provider.patch(membership, valid_to=day(31))) == key


@proves("SPGM-VAL003")
@pytest.mark.parametrize("who", ["provider", "fiso"])
def test_unit_is_in_many_groups_but_in_each_once_a_day(world, who):
    party = getattr(world, who)
    hold(world)
    first = build.membership(world.unit, world.group, 0, 10)
    overlapping = enrol(world, 9, by=party)
    second = ok(enrol(world, 10, by=party))
    ok(enrol(world, 0, by=party, group=build.group(world.provider)))
    lengthened = Caller(party).patch(first, valid_to=day(11))

    for response, in_the_way in [(overlapping, first.id), (lengthened, second["id"])]:
        assert refusal(response) == "SPGM-VAL003"
        assert response.json()["hint"] == f"Change membership {in_the_way} instead."


@pytest.mark.parametrize(("start", "end", "is_asked"), [(-5, 0, False), (30, None, True)])
def test_activation_asks_each_operator_of_a_membership_that_has_not_ended(
    world, start, end, is_asked
):
    operators = [world.operator.id, world.other_operator.id]
    ok(enrol(world, start, end, unit=unit_of_the_other_operator(world)))
    ok(enrol(world, 0, unit=world.held_unit))
    assert prequalifications(world) == []

    ok(Caller(world.provider).patch(world.group, status="active"))
    assert prequalifications(world) == (operators if is_asked else operators[:1])


@pytest.mark.parametrize(("status", "is_asked"), [("active", True), ("inactive", False)])
def test_new_or_changed_membership_asks_the_missing_operator_of_an_active_group(
    world, status, is_asked
):
    group = edit(world.active_group, status=status)
    ended = ok(enrol(world, -5, 0, unit=unit_of_the_other_operator(world), group=group))
    assert prequalifications(world) == [world.operator.id]

    ok(Caller(world.provider).patch(models.Membership(id=ended["id"]), valid_to=None))
    assert prequalifications(world)[1:] == [world.other_operator.id] * is_asked
