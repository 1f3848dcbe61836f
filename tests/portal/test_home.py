"""The start page, the inbox, the notices and search."""

import pytest

from flexreg import models
from flexreg.actions.lookups import look_up_units
from flexreg.portal.home.notices import WORDS
from flexreg.reports.notices import EVERY_KIND
from tests import builders as build
from tests import market_builders as market
from tests.api.full_register import fill
from tests.calling import actor_for
from tests.portal.visiting import Visitor, text_of


def card(page, heading):
    return next(each for each in page.select("section.card") if text_of(each).startswith(heading))


def inbox_of(party):
    return [text_of(row.td) for row in Visitor(party).page("/inbox/").select("tbody tr")]


def test_a_providers_totals_count_only_what_it_holds_today(world):
    assert world.held_unit
    build.contract(build.unit(world.point, name="Gone"), world.provider, world.end_user, end=-20)
    build.contract(build.unit(world.point, name="Soon"), world.provider, world.end_user, start=9)
    build.contract(build.unit(world.point, name="Theirs"), world.rival, world.end_user)
    page = Visitor(world.provider).page("/")
    assert (
        text_of(page.select_one(".figures"))
        == "Units held today 1 Active units 1 kW up 11 kW down 0"
    )
    assert text_of(card(page, "Active capacity").table) == "NO1 Up 11 Down 0"
    assert "Soon" in text_of(card(page, "Coming to you"))


def test_a_notice_leads_to_the_page_that_mends_it(world):
    member = build.membership(world.held_unit, world.group)
    build.edit(models.Contract.objects.get(), valid_to=build.day(30))
    provider = Visitor(world.provider)
    to_do = card(provider.page("/"), "What needs doing")
    assert "Charger The membership outlasts the contract" in text_of(to_do)
    assert to_do.a["href"] == f"/groups/{world.group.id}/members/{member.id}/edit/"
    assert "Charger" in text_of(
        provider.page("/notices/", kind="membership.valid_time.outside_contract")
    )
    assert "Charger" not in text_of(provider.page("/notices/", kind="lingering"))


@pytest.mark.parametrize("kind", EVERY_KIND, ids=lambda kind: kind.type)
def test_every_notice_has_its_words(kind):
    assert sum(kind.type.endswith(ending) for ending in WORDS) == 1


def test_an_operators_queues_hold_its_own_work_oldest_first(world, clock):
    assert world.held_unit
    clock.advance(1)
    later = build.unit(world.point, name="A later one")
    build.technical_resource(later)
    build.edit(later, status="active")
    market.provider_application(world.provider, world.other_operator)
    market.provider_application(world.rival, world.operator, status="in_progress")
    page = Visitor(world.operator).page("/")
    assert [link.text for link in card(page, "Units to validate").select("td a")] == [
        "Charger",
        later.name,
    ]
    assert [link.text for link in card(page, "Company applications").select("td a")] == [
        world.rival.name
    ]


def test_an_end_user_sees_who_controls_and_who_has_looked_up_its_units(world):
    assert world.held_unit
    number = world.end_user.entity.business_id
    look_up_units(actor_for(world.rival), number, gsrn=world.point.business_id)
    page = Visitor(world.end_user).page("/")
    assert world.provider.name in text_of(card(page, "Who controls"))
    assert f"{world.rival.name} Charger" in text_of(card(page, "Who has looked"))
    assert inbox_of(world.end_user)[0] == f"{world.rival.name} looked up Charger."


def test_the_inbox_tells_what_each_change_was_at_the_time(world):
    build.edit(world.held_unit, grid_validation_status="in_progress")
    build.edit(world.held_unit, grid_validation_status="validation_failed")
    build.remove(market.unit_suspension(world.held_unit, world.operator))
    assert inbox_of(world.provider)[:4] == [
        f"{world.operator.name} lifted its suspension of Charger.",
        f"{world.operator.name} suspended Charger. Reason: Other.",
        "Grid validation of Charger is now: Validation failed.",
        "Grid validation of Charger is now: In progress.",
    ]


def test_a_former_providers_inbox_keeps_the_name_that_it_knew(world, clock):
    build.contract(world.held_unit, world.rival, world.end_user, start=15)
    clock.advance(20)
    build.edit(world.held_unit, name="Renamed")
    told = " ".join(inbox_of(world.provider))
    assert "on Charger now holds" in told
    assert "Renamed" not in told
    assert world.rival.name not in told


def test_every_kind_of_event_becomes_a_sentence(db, clock):
    fill()
    for model in (models.UnitSuspension, models.GroupSuspension, models.Grant, models.Membership):
        build.remove(model.objects.first())
    parties = models.Party.objects.exclude(type="organisation")
    sentences = [sentence for party in parties for sentence in inbox_of(party)]
    assert len(sentences) > 50
    assert [sentence for sentence in sentences if not sentence.endswith(".")] == []


def test_acknowledging_all_leaves_what_came_after_the_page(world):
    assert world.held_unit
    provider = Visitor(world.provider)
    up_to = provider.page("/inbox/").select_one("[name=up_to]")["value"]
    build.edit(world.held_unit, name="Later")
    provider.post("/inbox/acknowledge/", {"up_to": up_to})
    (unread,) = models.Notification.objects.filter(party=world.provider, acknowledged=False)

    Visitor(world.fiso).post("/inbox/acknowledge/", {"id": unread.id})
    assert "Later" in text_of(provider.page("/inbox/", state="unread"))
    provider.post("/inbox/acknowledge/", {"id": unread.id})
    assert "Later" not in text_of(provider.page("/inbox/", state="unread"))


def test_search_finds_by_name_uuid_point_and_reference(world):
    unit = world.held_unit
    reference = models.Contract.objects.get().contract_reference
    for text in ("charg", unit.business_id.upper(), world.point.business_id, reference):
        assert "Charger" in text_of(Visitor(world.provider).page("/search/", q=text))
        assert "Nothing matches" in text_of(Visitor(world.rival).page("/search/", q=text))


def test_a_version_that_is_gone_is_not_told_as_if_it_held(world):
    build.remove(build.contract(world.unit, world.provider, world.end_user))
    assert "is withdrawn" in inbox_of(world.operator)[0]
    assert inbox_of(world.end_user)[0] == "Contract was changed: Charger."


def test_a_provider_is_told_which_switch_it_has_lost_by_the_name_that_it_last_saw(world):
    unit = world.held_unit
    switch = build.contract(unit, world.rival, world.end_user, 20, 30)
    build.edit(unit, name="Last seen")
    build.remove(switch)
    build.edit(unit, name="Secret")

    told = inbox_of(world.rival)
    days = "5 Jul 2027 to 14 Jul 2027"
    assert told[0] == f"Contract {switch} on Last seen is withdrawn. It held: {days}."
    assert told[-1] == f"{world.rival.name} has a new contract on Last seen: {days}."
    assert not [each for each in told if "Secret" in each or "Not shown" in each]


def test_a_name_given_after_a_contract_ended_is_not_recalled(world, clock):
    contract = build.contract(world.unit, world.provider, world.end_user, 0, 1)
    clock.advance(2)
    build.edit(world.unit, name="Secret")
    build.remove(contract)
    assert inbox_of(world.provider)[0].startswith(f"Contract {contract} on Charger is withdrawn.")


def test_a_unit_that_a_party_never_saw_is_told_by_its_number(world):
    build.contract(world.unit, world.provider, world.end_user, -20, -10)
    assert f"on Unit no. {world.unit.id}:" in inbox_of(world.provider)[0]


def test_a_party_is_told_which_group_is_no_longer_shared(world):
    party = world.market_operator
    build.remove(build.make(models.Grant, content_object_id=world.group.id, party_id=party.id))
    build.edit(world.group, name="Secret")
    assert inbox_of(party)[0] == f"Pool is no longer shared with {party.name}."


def test_an_operator_recalls_a_unit_that_has_left_its_grid(world, clock):
    stop = market.unit_suspension(world.held_unit, world.operator)
    build.edit(world.held_unit, name="Last seen")
    build.edit(models.PointArea.objects.get(), valid_to=build.day(1))
    clock.advance(2)
    build.edit(world.held_unit, name="Secret")
    build.remove(stop)
    lifted = f"{world.operator.name} lifted its suspension of Last seen."
    assert inbox_of(world.operator)[0] == lifted


def test_an_operator_recalls_a_unit_that_it_suspended_through_a_group(world):
    operator, unit = world.other_operator, world.held_unit
    market.prequalification(world.active_group, operator)
    stop = build.make(models.UnitSuspension, actor_for(operator), unit_id=unit.id, reason="other")
    build.remove(models.Membership.objects.get())
    build.edit(unit, name="Secret")
    build.remove(stop)
    assert inbox_of(operator)[0] == f"{operator.name} lifted its suspension of Charger."
