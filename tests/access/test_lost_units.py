"""A member whose contract with the group's provider has ended: what counts, and who reads it."""

from types import SimpleNamespace

import pytest

from flexreg import models
from flexreg.access import Role
from flexreg.reports.search import search_units
from flexreg.reports.totals import capacity_over_time
from flexreg.vocabulary import address_of
from tests import builders as build
from tests import market_builders as market
from tests.calling import Caller, actor_for, ok, refusal
from tests.portal.visiting import Visitor, text_of

SUSPENSIONS = "controllable_unit_suspension"


@pytest.fixture
def switch(world):
    """The rival takes the group's one member on day 20. `far` reads it only through the group."""
    group, unit, far = world.active_group, world.held_unit, world.other_operator
    market.prequalification(group, far)
    return SimpleNamespace(
        group=group,
        unit=unit,
        far=far,
        member=models.Membership.objects.get(),
        old=models.Contract.objects.get(),
        new=build.contract(unit, world.rival, world.end_user, 20),
    )


def stay_on(world, group):
    """Another member, of 5 kW, which the provider keeps."""
    unit = build.unit(world.point, name="Kept", maximum_available_capacity=5, status="active")
    build.contract(unit, world.provider, world.end_user)
    build.membership(unit, group)


@pytest.mark.proves("SPG-VAL001")
def test_a_group_is_activated_only_with_a_live_member(world, switch, clock):
    provider = Caller(world.provider)
    for days, is_live in [(19, True), (1, False)]:
        clock.advance(days)
        ok(provider.patch(switch.group, status="inactive"))
        assert (provider.patch(switch.group, status="active").status_code == 200) is is_live
    assert refusal(Caller(world.fiso).patch(switch.group, status="active")) == "SPG-VAL001"
    assert ok(provider.read(switch.member))["valid_to"] is None
    stay_on(world, switch.group)
    ok(provider.patch(switch.group, status="active"))


@pytest.mark.proves("CUS-SO001")
def test_only_a_live_member_is_suspended_through_its_group(world, switch, clock):
    far, body = Caller(switch.far), {"controllable_unit_id": switch.unit.id, "reason": "other"}
    clock.advance(19)
    made = ok(far.post(SUSPENSIONS, **body))
    ok(far.delete(f"{SUSPENSIONS}/{made['id']}"))
    clock.advance(1)
    # A coming contract shows the operator the unit, but does not make the membership live.
    build.contract(switch.unit, world.provider, world.end_user, 20)
    assert far.sees(switch.unit)
    assert refusal(far.post(SUSPENSIONS, **body)) == 403
    ok(Caller(world.operator).post(SUSPENSIONS, **body))


def test_a_groups_operators_are_told_of_a_suspension_only_while_it_is_live(world, switch, clock):
    buyer = build.party(Role.SO)
    market.group_application(switch.group, buyer)

    def told():
        event = models.Event.objects.latest("id")
        return {row.party_id for row in models.Notification.objects.filter(event=event)}

    suspension = market.unit_suspension(switch.unit, world.operator)
    assert told() == {world.provider.id, world.operator.id, switch.far.id, buyer.id}
    clock.advance(20)
    build.remove(suspension)
    assert told() == {world.rival.id, world.operator.id}


@pytest.mark.proves("CU-SO002", "CU-SO003", "TR-SO001", "CUSP-SO001", "CUS-SO003")
def test_an_operator_reads_through_a_group_until_the_providers_contract_ends(world, switch, clock):
    others = market.unit_suspension(switch.unit, world.operator)
    rows = [switch.unit, models.TechnicalResource.objects.get(), switch.old, switch.new, others]
    far = Caller(switch.far)
    clock.advance(19)
    assert all(far.sees(row) and far.versions(row) for row in rows)
    assert list(search_units(far.actor, switch.unit.business_id)) == [switch.unit]

    clock.advance(1)
    build.edit(switch.unit, name="The rival's name")

    assert not any(far.sees(row) or far.versions(row) for row in rows)
    assert all(Caller(world.operator).sees(row) for row in rows)
    for text in (switch.unit.business_id, "rival", switch.new.contract_reference):
        assert not search_units(far.actor, text)
    (member,) = far.rows("service_providing_group_membership", embed="controllable_unit")
    assert (member["id"], member["controllable_unit"]) == (switch.member.id, None)
    events = far.ids("event", source=f"eq./controllable_unit/{switch.unit.id}")
    assert set(events) == {row["event_id"] for row in far.rows("notification")} & set(events)
    assert models.Event.objects.latest("id").id not in far.ids("event")


@pytest.mark.proves("CU-SO002")
@pytest.mark.parametrize("days", [(-50, -40), (5, 10)], ids=["past", "future"])
def test_the_membership_may_be_past_or_future_but_the_contract_must_stand(world, days):
    build.membership(world.held_unit, world.group, *days)
    market.prequalification(world.group, world.other_operator)
    far = Caller(world.other_operator)
    assert far.sees(world.held_unit)
    build.remove(models.Contract.objects.get())
    assert not far.sees(world.held_unit)


@pytest.mark.proves("CU-SO002")
def test_a_withdrawn_switch_leaves_the_operator_its_sight(switch, clock):
    build.remove(switch.new)
    clock.advance(30)
    assert Caller(switch.far).sees(switch.unit)


@pytest.mark.proves("CUS-SO001", "CUS-SO002")
@pytest.mark.parametrize("door", ["api", "portal"])
def test_an_operator_keeps_and_lifts_its_own_suspension_of_a_lost_unit(world, switch, clock, door):
    own = market.unit_suspension(switch.unit, switch.far)
    note = market.comment(own, switch.far, shared=True)
    clock.advance(20)
    build.edit(switch.unit, name="Secret name")
    far = Caller(switch.far)
    assert far.sees(own)
    assert far.sees(note)
    if door == "api":
        ok(far.patch(own, reason="compromises_safe_operation"))
        ok(far.delete(own))
    else:
        visitor, here, group = Visitor(switch.far), address_of(own), address_of(switch.group)
        paths = [here, f"{here}edit/", f"{here}lift/", "/suspensions/unit/", "/", "/inbox/"]
        for path in [*paths, group, f"{group}members/"]:
            shown = text_of(visitor.page(path))
            assert "Secret" not in shown
            assert world.rival.name not in shown
        assert visitor.submit(f"{here}lift/").status_code == 302
    assert not models.UnitSuspension.objects.exists()
    assert far.versions(own)


@pytest.mark.parametrize(
    "reader", ["provider", "fiso", "operator", "other_operator", "market_operator"]
)
def test_every_reader_counts_only_live_members(world, switch, clock, reader):
    stay_on(world, switch.group)
    build.make(models.Grant, content_object_id=switch.group.id, party_id=world.market_operator.id)
    party, here = getattr(world, reader), address_of(switch.group)
    levels = capacity_over_time(actor_for(party), switch.group)
    assert [(build.day(level.day), level.up) for level in levels] == [
        (build.day(-50), 16),
        (build.day(20), 5),
    ]
    assert "Members today 2 kW up 16" in text_of(Visitor(party).page(here))

    clock.advance(20)

    visitor = Visitor(party)
    assert "Members today 1 kW up 5" in text_of(visitor.page(here))
    assert "NO1 1 Active" in text_of(visitor.page("/groups/").tbody)
    assert "Charger" not in text_of(visitor.page("/units/", group=switch.group.id))
    for state, word in [("now", "Current"), ("lost", "Without contract")]:
        (line,) = visitor.page(f"{here}members/", state=state).select("tbody tr")
        assert word in text_of(line)
        assert ("Kept" in text_of(line)) is (state == "now")


def test_a_lost_members_balance_party_raises_no_notice(world, switch, clock):
    other_supplier = build.party(Role.ES)
    build.balance(world.area, world.supplier, world.balance_party)
    build.balance(world.area, other_supplier, build.party(Role.BRP))
    supply = {"supplier_id": world.supplier.id, **build.period(-99, None)}
    build.make(models.PointSupplier, point_id=world.point.id, **supply)
    kept = build.unit(build.point(world.area, world.end_user, other_supplier))
    build.contract(kept, world.provider, world.end_user)
    build.membership(kept, switch.group)

    def notices():
        return {row["type"].rpartition(".")[2] for row in Caller(world.provider).rows("notice")}

    assert notices() == {"multiple", "outside_contract"}
    clock.advance(20)
    assert notices() == {"outside_contract"}
