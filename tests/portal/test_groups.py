"""Groups in the portal: members in bulk, capacity, sharing and the checklist."""

from datetime import date

from flexreg import models
from flexreg.days import OSLO
from flexreg.reports.totals import capacity_over_time
from tests import builders as build
from tests import market_builders as market
from tests.calling import actor_for
from tests.portal.visiting import Visitor, errors_of, form_values, text_of


def iso(offset):
    return build.day(offset).astimezone(OSLO).date().isoformat()


def held(world, name, end=None, area=None, **values):
    unit = build.unit(build.point(area or world.area, world.end_user), name=name, **values)
    build.technical_resource(unit)
    build.contract(unit, world.provider, world.end_user, end=end)
    return build.edit(unit, status="active")


def periods(group):
    members = models.Membership.objects.filter(group=group)
    return {row.unit.name: (row.valid_from, row.valid_to) for row in members}


def test_a_provider_creates_a_group_in_its_own_name(world):
    Visitor(world.provider).submit("/groups/new/", name="Pool", bidding_zone="NO2")
    group = models.Group.objects.get()
    assert (group.provider, group.name, group.bidding_zone) == (world.provider, "Pool", "NO2")
    assert Visitor(world.operator).get("/groups/new/").status_code == 403


def test_candidates_carry_the_reason_that_the_rules_give(world):
    held(world, "Near")
    held(world, "Far", area=build.area(world.operator, "NO4"))
    build.membership(held(world, "Already"), world.group)
    provider, path = Visitor(world.provider), f"/groups/{world.group.id}/candidates/"

    far, near = map(text_of, provider.page(path).select("tbody tr"))
    assert "not in bidding zone NO1" in far
    assert near.endswith("Yes")
    assert "Far" not in text_of(provider.page(path, fits="yes").table)
    assert "Near" not in text_of(provider.page(path, fits="no").table)
    assert list(periods(world.group)) == ["Already"]


def test_adding_shows_who_is_left_out_and_follows_each_contract(world):
    held(world, "Open")
    held(world, "Ending", end=30)
    held(world, "Far", area=build.area(world.operator, "NO4"))
    provider, path = Visitor(world.provider), f"/groups/{world.group.id}/add-units/?scope=all"

    asking = text_of(provider.post(path, form_values(provider.page(path))))
    assert "2 units join Pool." in asking
    assert "Left out: Far. This unit is not in bidding zone NO1" in asking
    assert periods(world.group) == {}

    provider.submit(path)
    today = build.day(0)
    assert periods(world.group) == {"Open": (today, None), "Ending": (today, build.day(30))}
    assert "with none of them. Far" in errors_of(provider.submit(path))[""]


def test_units_ticked_in_the_list_join_only_a_group_of_ones_own(world):
    build.group(world.rival, name="Theirs")
    provider, path = Visitor(world.provider), f"/groups/add-units/?id={world.held_unit.id}"
    assert "group_id" in errors_of(provider.submit(path, group_id="Theirs"))
    provider.submit(path, group_id=world.group.name, valid_to=iso(9))
    assert periods(world.group) == {"Charger": (build.day(0), build.day(10))}


def test_ending_shortens_what_has_begun_and_removes_what_has_not(world):
    build.membership(held(world, "Running"), world.group)
    build.membership(held(world, "Over"), world.group, end=-5)
    build.membership(held(world, "Later"), world.group, start=20)
    path = f"/groups/{world.group.id}/members/end/?scope=all"
    Visitor(world.provider).submit(path, valid_to=iso(3))
    start = build.day(-50)
    assert periods(world.group) == {
        "Running": (start, build.day(4)),
        "Over": (start, build.day(-5)),
    }


def test_a_membership_is_corrected_and_removed_only_through_its_own_group(world):
    member = build.membership(world.held_unit, world.group)
    provider, path = Visitor(world.provider), f"/groups/{world.group.id}/members/{member.id}"
    other = build.group(world.provider)
    assert provider.get(f"/groups/{other.id}/members/{member.id}/edit/").status_code == 404
    assert "SPGM-VAL001" in errors_of(provider.submit(f"{path}/edit/", valid_from=iso(-200)))[""]
    provider.submit(f"{path}/edit/", valid_from=iso(-60))
    assert periods(world.group) == {"Charger": (build.day(-60), None)}
    provider.submit(f"{path}/remove/")
    assert periods(world.group) == {}


def test_activating_says_which_operator_is_asked(world):
    provider, path = Visitor(world.provider), f"/groups/{world.group.id}/status/?status=active"
    assert "SPG-VAL001" in errors_of(provider.submit(path))["status"]
    build.membership(world.held_unit, world.group)
    asking = provider.post(path, form_values(provider.page(path)))
    assert f"{world.operator.name} is asked to prequalify" in text_of(asking)
    assert not models.Prequalification.objects.exists()


def test_sharing_shows_the_group_until_it_is_stopped(world):
    here = f"/groups/{world.active_group.id}/"
    provider, receiver = Visitor(world.provider), Visitor(world.market_operator)
    assert "party_id" in errors_of(provider.submit(f"{here}share/", party_id=world.rival.name))
    provider.submit(f"{here}share/", party_id=world.market_operator.name)
    assert "Members today 1 kW up 11" in text_of(receiver.page(here))
    again = provider.submit(f"{here}share/", party_id=world.market_operator.name)
    assert "already shared" in errors_of(again)["party_id"]

    stop = f"{here}share/{models.Grant.objects.get().id}/stop/"
    assert receiver.get(stop).status_code == 403
    provider.submit(stop)
    assert receiver.get(here).status_code == 404


def test_capacity_follows_memberships_as_far_as_the_contracts_go(world):
    both = held(world, "Battery", regulation_direction="both", maximum_available_capacity=5)
    build.membership(both, world.group, start=-20)
    build.membership(held(world, "Charger"), world.group, start=-10, end=10)
    build.edit(models.Contract.objects.get(unit=both), valid_to=build.day(30))
    levels = capacity_over_time(actor_for(world.provider), world.group)
    assert [(level.day, level.up, level.down) for level in levels] == [
        (date.fromisoformat(iso(offset)), up, down)
        for offset, up, down in [(-20, 5, 5), (-10, 16, 5), (10, 5, 5), (30, 0, 0)]
    ]


def test_the_checklist_names_the_next_step_and_who_must_take_it(world):
    market.provider_application(world.provider, world.operator)
    path = f"/groups/{world.active_group.id}/readiness/"
    page = text_of(Visitor(world.provider).page(path))
    assert "Not ready" in page
    assert f"Next, for {world.operator.name}: The operator takes up the application." in page
    assert "Next, for you: The provider applies to the operator. Apply for a group" in page


def test_an_operator_is_offered_only_its_own_market(world):
    market.group_application(world.active_group, world.other_operator)
    market.purchase(world.operator, 2)
    operator, path = Visitor(world.operator), f"/groups/{world.active_group.id}/readiness/"
    assert [each["value"] for each in operator.page(path).select("option")] == [
        f"{world.operator.id}-2"
    ]
    assert not operator.page(path, market=f"{world.other_operator.id}-1").select(".checks")
