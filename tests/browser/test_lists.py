"""Ticks and filters in a real browser, with and without scripts."""

import re

import pytest
from playwright.sync_api import expect

from flexreg import models
from flexreg.portal.parts import paging
from tests import builders as build


@pytest.fixture
def units(live_server, world, monkeypatch):
    monkeypatch.setattr(paging, "PAGE_SIZE", 2)
    for name in ("Boiler", "Charger", "Fan", "Pump"):
        build.unit(world.point, name=name)


def box(person, name):
    return person.main.get_by_role("checkbox", name=name, exact=True)


def search(person, text):
    person.main.get_by_label("Search").fill(text)
    person.page.wait_for_url(re.compile(f"q={text}(&|$)"))


def mark_ticked(operator):
    """The names of the units that a bulk decision then reaches."""
    with operator.page.expect_navigation():
        operator.main.locator("button[form=bulk]").first.click()
    operator.choose("Mark as in progress")
    operator.click("Continue", "Save")
    marked = models.ControllableUnit.objects.filter(grid_validation_status="in_progress")
    return sorted(marked.values_list("name", flat=True))


def test_ticks_survive_paging_sorting_searching_and_a_reload(browse, world, units):
    operator = browse(world.operator)
    operator.open("Units")
    box(operator, "Tick every row on this page").check()
    operator.sees("Ticked: 2")
    operator.click("Next")
    box(operator, "Fan").check()
    operator.click("Name")
    expect(box(operator, "Fan")).to_be_checked()
    search(operator, "Nothing")
    operator.sees("not shown here: 3")
    search(operator, "Charger")
    box(operator, "Charger").uncheck()
    operator.page.reload()
    expect(box(operator, "Charger")).not_to_be_checked()
    search(operator, "Pump")
    box(operator, "Pump").check()
    operator.sees("Ticked: 3")
    assert mark_ticked(operator) == ["Boiler", "Fan", "Pump"]


def test_ticks_survive_a_search_without_scripts(browse, world, units):
    operator = browse(world.operator, java_script_enabled=False)
    operator.open("Units")
    box(operator, "Boiler").check()
    operator.fill({"Search": "Pump"})
    operator.click("Filter")
    operator.sees("Ticked: 1")
    box(operator, "Pump").check()
    assert mark_ticked(operator) == ["Boiler", "Pump"]


def test_all_ticks_can_be_taken_back_and_the_search_stays(browse, world, units):
    operator = browse(world.operator)
    operator.open("Units")
    box(operator, "Boiler").check()
    search(operator, "Pump")
    operator.click("Untick all")
    expect(operator.main.get_by_label("Search")).to_have_value("Pump")
    expect(operator.main.locator(".ticked")).to_be_hidden()


def test_a_search_and_its_ticks_survive_a_change_of_language(browse, world, units):
    operator = browse(world.operator)
    operator.open("Units")
    operator.fill({"Search": "Pump"})
    operator.main.get_by_label("Search").press("Enter")
    box(operator, "Pump").check()
    with operator.page.expect_navigation():
        operator.page.get_by_role("button", name="Norsk").click()
    expect(operator.main.get_by_label("Søk")).to_have_value("Pump")
    expect(box(operator, "Pump")).to_be_checked()


def test_acknowledging_returns_to_the_inbox_as_it_is_filtered(browse, world):
    for name in ("Boiler", "Pump"):
        build.edit(world.held_unit, name=name)
    provider = browse(world.provider)
    provider.open("Inbox")
    provider.fill({"State": "Unread"})
    provider.page.wait_for_url(re.compile("state=unread"))
    provider.click("Acknowledge")
    provider.sees("1 message is acknowledged")
    expect(provider.main.get_by_label("State")).to_have_value("unread")
