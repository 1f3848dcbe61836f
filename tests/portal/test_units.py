"""A unit's pages: what each party is shown, and changing the unit and its equipment."""

from decimal import Decimal

import pytest

from flexreg import models
from flexreg.days import day_of
from tests import builders as build
from tests import market_builders as market
from tests.portal.visiting import Visitor, errors_of, form_values, main_of, text_of


def stored(row):
    return type(row).objects.get(id=row.id)


def buttons(page):
    return [text_of(button) for button in page.select("a.button")]


def test_each_party_is_offered_only_what_it_may_do(world):
    path = f"/units/{world.held_unit.id}/"
    assert buttons(Visitor(world.provider).page(path)) == [
        *("Change status", "Edit", "History", "Add", "New contract", "Add to a group")
    ]
    assert buttons(Visitor(world.operator).page(path)) == [
        "Suspend",
        "History",
        "Decide",
        "Set grid node",
    ]
    assert buttons(Visitor(world.end_user).page(path)) == ["History"]
    assert buttons(Visitor(world.provider, ["read:data"]).page(path)) == ["History"]
    assert Visitor(world.operator).get(f"{path}edit/").status_code == 403
    assert Visitor(world.end_user).get(f"{path}resources/new/").status_code == 403


def test_a_former_provider_is_told_that_it_sees_the_unit_as_it_left_it(world, clock):
    unit = world.held_unit
    build.contract(unit, world.rival, world.end_user, 20)
    clock.advance(21)
    build.edit(unit, name="Secret name")
    build.technical_resource(unit, name="Secret part")
    market.unit_suspension(unit, world.operator)
    former = Visitor(world.provider)
    words = text_of(former.page(f"/units/{unit.id}/"))
    assert "as it was on 4 Jul 2027, your last day with it" in words
    for path in ("/units/", f"/units/{unit.id}/", f"/history/controllable_unit/{unit.id}/"):
        assert "Secret" not in text_of(former.page(path))
    assert "Suspended" not in words
    assert world.rival.name not in words
    assert "Nothing matches" in text_of(former.page("/units/", q="Secret"))
    assert former.get(f"/units/{unit.id}/edit/").status_code == 403


def test_the_timeline_draws_contracts_memberships_and_lifted_suspensions(world, clock):
    build.membership(world.held_unit, world.group, end=5)
    suspension = market.unit_suspension(world.held_unit, world.operator)
    clock.advance(2)
    build.remove(suspension)
    page = Visitor(world.operator).page(f"/units/{world.held_unit.id}/")
    assert [text_of(title) for title in page.select(".timeline title")] == [
        f"{world.provider.name}, from 7 Mar 2027",
        f"{world.operator.name}, 15 Jun 2027 to 17 Jun 2027",
    ]
    page = Visitor(world.provider).page(f"/units/{world.held_unit.id}/")
    assert "Pool, 26 Apr 2027 to 19 Jun 2027" in text_of(page.select_one(".membership title"))
    assert "Frozen before 3 Jun 2027" in text_of(page)
    assert "A switch can start: 1 Jul 2027 to 14 Jul 2027" in text_of(page)


def test_the_page_shows_the_unit_as_it_was_on_a_day(world, clock):
    unit = world.held_unit
    clock.advance(3)
    build.edit(unit, name="Renamed")
    build.remove(models.TechnicalResource.objects.get())
    provider = Visitor(world.provider)
    then = provider.page(f"/units/{unit.id}/", on=day_of(build.day(-1)))
    assert then.h1.text == "Charger"
    assert "Element" in text_of(then)
    assert buttons(then) == []
    assert "no version" in text_of(provider.page(f"/units/{unit.id}/", on="2020-01-01"))
    assert "is not a day" in text_of(provider.page(f"/units/{unit.id}/", on="soon"))


def test_an_edit_is_saved_and_its_history_says_who_changed_what(world):
    provider, unit = Visitor(world.provider), world.held_unit
    response = provider.submit(f"/units/{unit.id}/edit/", maximum_available_capacity="7.4")
    assert response.status_code == 302
    assert stored(unit).maximum_available_capacity == Decimal("7.4")
    latest = provider.page(f"/history/controllable_unit/{unit.id}/").section
    assert f"Test Person, {world.provider.name}" in text_of(latest)
    assert text_of(latest.dl) == "Capacity (kW) from 11 → to 7.4"


def test_an_untouched_form_changes_nothing(world):
    unit = build.edit(
        world.held_unit, name=" Spaced ", ramp_rate=Decimal("100"), start_date=day_of(build.day(0))
    )
    assert Visitor(world.provider).submit(f"/units/{unit.id}/edit/").status_code == 302
    assert stored(unit).recorded_at == unit.recorded_at


def test_a_broken_rule_sits_beside_its_field_and_keeps_what_was_typed(world):
    typed = {"name": "<b>Typed</b>", "minimum_duration": "9", "maximum_duration": "9"}
    response = Visitor(world.provider).submit(f"/units/{world.held_unit.id}/edit/", **typed)
    assert "CU-VAL001" in errors_of(response)["minimum_duration"]
    assert form_values(main_of(response))["name"] == ["<b>Typed</b>"]
    assert stored(world.held_unit).name == "Charger"


def test_an_edit_overwrites_nothing_that_was_changed_meanwhile(world):
    provider, path = Visitor(world.provider), f"/units/{world.held_unit.id}/edit/"
    opened = form_values(provider.page(path))
    build.edit(world.held_unit, name="Theirs")
    assert "Someone else changed" in errors_of(provider.post(path, opened | {"name": "Mine"}))[""]
    assert stored(world.held_unit).name == "Theirs"


def test_equipment_is_added_edited_and_removed(world):
    provider, here = Visitor(world.provider), f"/units/{world.held_unit.id}/resources/"
    provider.submit(f"{here}new/", name="<i>Pump</i>", details="One\r\nTwo")
    pump = models.TechnicalResource.objects.get(name="<i>Pump</i>", details="One\nTwo")
    assert "<i>Pump</i>" in text_of(provider.page(f"/units/{world.held_unit.id}/"))
    provider.submit(f"{here}{pump.id}/edit/", details="")
    assert stored(pump).details is None
    assert provider.get(f"/units/{world.unit.id}/resources/{pump.id}/edit/").status_code == 404
    provider.submit(f"{here}{pump.id}/remove/")
    assert "Removed" in provider.page(f"/history/technical_resource/{pump.id}/").h2.text


def test_termination_asks_first_and_activation_does_not(world):
    provider, unit = Visitor(world.provider), build.edit(world.held_unit, status="inactive")
    path = f"/units/{unit.id}/status/"
    provider.post(path, form_values(provider.page(path, status="active")))
    assert stored(unit).status == "active"
    asked = provider.post(path, form_values(provider.page(path, status="terminated")))
    assert "undo a termination" in text_of(asked)
    assert stored(unit).status == "active"
    provider.post(path, form_values(main_of(asked)) | {"confirmed": ""})
    assert stored(unit).status == "terminated"


def test_a_bulk_change_of_which_nothing_is_left_is_refused_with_the_reason(world):
    ready = build.edit(world.held_unit, status="inactive")
    build.contract(build.edit(world.unit, name="Bare"), world.provider, world.end_user)
    provider = Visitor(world.provider)
    refused = provider.submit(f"/units/status/?id={world.unit.id}", status="active")
    assert "Bare: Add a technical resource" in errors_of(refused)[""]
    assert "No units" in errors_of(provider.submit("/units/status/", status="active"))[""]
    provider.submit(f"/units/status/?id={ready.id}", status="active")
    assert stored(ready).status == "active"


@pytest.mark.parametrize(
    ("decision", "has_time"),
    [("validated", True), ("validation_failed", False), ("incomplete_information", True)],
)
def test_a_decision_sets_keeps_or_clears_the_time_of_validation(world, decision, has_time):
    unit = build.edit(world.held_unit, validated_at=build.day(-9))
    typed = {"grid_validation_status": decision, "grid_validation_notes": "Because"}
    Visitor(world.operator).submit(f"/units/{unit.id}/validate/", **typed)
    unit = stored(unit)
    assert (unit.grid_validation_status, unit.grid_validation_notes) == (decision, "Because")
    assert (unit.validated_at is not None) == has_time
    assert (unit.validated_at == build.day(-9)) == (decision == "incomplete_information")


def test_asking_for_information_needs_a_question(world):
    path = f"/units/{world.held_unit.id}/validate/"
    response = Visitor(world.operator).submit(path, grid_validation_status="incomplete_information")
    assert list(errors_of(response)) == ["grid_validation_notes"]


def test_an_operator_validates_all_that_match_and_no_others(world):
    waiting, new = build.edit(world.held_unit, grid_validation_notes="Old"), world.unit
    foreign = build.unit(build.point(build.area(world.other_operator)), status="active")
    path = "/units/validate/?scope=all&status=active"
    Visitor(world.operator).submit(path, grid_validation_status="validated")
    statuses = [stored(unit).grid_validation_status for unit in (waiting, new, foreign)]
    assert statuses == ["validated", "pending", "pending"]
    assert stored(waiting).grid_validation_notes is None
