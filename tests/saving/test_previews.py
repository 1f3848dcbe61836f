"""A confirmation binds the records and the versions that its preview showed."""

import pytest

from flexreg import models
from tests import builders as build
from tests.admin.visiting import page_of
from tests.portal.visiting import Visitor
from tests.saving.tabs import Tab

ALL_PENDING = "/units/validate/?scope=all&grid_validation_status=pending"


@pytest.fixture
def units(world):
    return [build.unit(world.point, name=name, maximum_available_capacity=5) for name in "AB"]


@pytest.fixture
def preview(world, units):
    tab = Tab(Visitor(world.operator), ALL_PENDING)
    return tab.press("Continue", grid_validation_status="validated")


def validated():
    rows = models.ControllableUnit.objects.filter(grid_validation_status="validated")
    return sorted(rows.values_list("name", flat=True))


def test_the_preview_lists_the_units_and_saves_nothing(preview):
    assert [link.text for link in preview.html.select("tbody td:first-child a")] == ["A", "B"]
    assert validated() == []


def test_a_unit_that_arrives_after_the_preview_is_left_alone(world, preview):
    build.unit(world.point, name="Late", maximum_available_capacity=900)
    assert "2 units are saved." in preview.press("Save").text
    assert validated() == ["A", "B"]


def test_a_changed_unit_stops_the_confirmation_until_it_is_seen(units, preview):
    build.edit(units[1], maximum_available_capacity=5000)
    assert preview.press("Save").status == 409
    assert "B: Capacity (kW) has changed from “5” to “5,000”." in preview.text
    assert validated() == []
    preview.press("Save")
    assert validated() == ["A", "B"]


def test_a_colleagues_refusal_is_not_overwritten(units, preview):
    build.edit(units[0], grid_validation_status="validation_failed")
    assert "A: Grid validation has changed" in preview.press("Save").text
    assert validated() == []


def test_a_forged_seal_confirms_nothing(preview):
    assert preview.press("Save", preview="forged").status == 409
    assert validated() == []


def test_going_back_keeps_the_decision(preview):
    assert preview.press("Go back").value("grid_validation_status") == "validated"
    assert validated() == []


def test_a_unit_that_may_not_be_changed_is_set_aside_by_name(world):
    ready = build.edit(world.held_unit, status="inactive")
    later = build.unit(world.point, name="Coming")
    build.contract(later, world.provider, world.end_user, 5)
    tab = Tab(Visitor(world.provider), "/units/status/?scope=all")
    assert "Left out: Coming." in tab.press("Continue", status="active").text
    assert "1 unit is saved." in tab.press("Save").text
    assert models.ControllableUnit.objects.get(status="active") == ready


def test_a_unit_that_changes_before_it_joins_a_group_is_shown_again(world):
    path = f"/groups/{world.group.id}/add-units/?id={world.held_unit.id}"
    tab = Tab(Visitor(world.provider), path).press("Continue")
    build.edit(world.held_unit, maximum_available_capacity=900)
    assert "from “11” to “900”" in tab.press("Add").text
    assert not models.Membership.objects.exists()


def test_an_effect_that_would_differ_is_shown_again(world):
    ours = build.contract(world.unit, world.provider, world.end_user, -100, 10)
    tab = Tab(Visitor(world.fiso), page_of(ours)).press("Save", valid_to="2027-06-20")
    rivals = build.contract(world.unit, world.rival, world.end_user, 10)
    tab.press("Confirm and save", valid_to="2027-12-24")
    assert f"New: {world.rival.name} loses" in tab.text
    assert models.Contract.objects.get(id=rivals.id).period == rivals.period


def test_a_change_that_the_reader_cannot_see_is_not_told(world):
    theirs = models.Contract.objects.get(unit=world.held_unit)
    coming = build.contract(world.held_unit, world.rival, world.end_user, 20)
    tab = Tab(Visitor(world.rival), f"/contracts/{coming.id}/withdraw/")
    build.edit(theirs, contract_reference="CONFIDENTIAL")
    assert "The contract is withdrawn." in tab.press("Withdraw the contract").text
    assert "CONFIDENTIAL" not in str(tab.html)
