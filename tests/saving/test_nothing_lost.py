"""What was typed survives an ended session, an expired lookup, and a record that has changed."""

from datetime import timedelta

import pytest
from django.contrib.auth.hashers import make_password
from django.contrib.sessions.models import Session
from django.test import Client
from django.utils import timezone

from flexreg import models
from flexreg.actions import logins
from tests import builders as build
from tests import market_builders as market
from tests.admin.visiting import page_of
from tests.portal.people.browsing import PASSWORD
from tests.portal.visiting import Visitor
from tests.saving.tabs import Tab

GROUP = {"name": "Night <pool>", "bidding_zone": "NO1"}


def with_password(party):
    visitor = Visitor(party)
    models.Login.objects.filter(entity=visitor.person).update(password=make_password(PASSWORD))
    visitor.handler.enforce_csrf_checks = True
    visitor.credentials = {"username": visitor.person.business_id, "password": PASSWORD}
    Tab(visitor, "/sign-in/").press("Sign in", **visitor.credentials)
    return visitor


def fresh(row):
    return type(row).objects.get(id=row.id)


def test_a_form_is_sent_again_after_signing_in(world):
    visitor = with_password(world.provider)
    tab = Tab(visitor, "/groups/new/")
    Session.objects.all().delete()
    assert "You have been signed out" in tab.press("Create", **GROUP).text
    assert "Night <pool>" in tab.text

    tab.follow("Sign in again").press("Sign in", **visitor.credentials)
    assert "Night <pool>" in tab.text
    assert not models.Group.objects.exists()
    assert "The group is created." in tab.press("Send it again").text
    assert models.Group.objects.get().name == "Night <pool>"


def test_someone_else_who_signs_in_gets_neither_the_text_nor_the_form(world):
    visitor, other = with_password(world.provider), with_password(world.provider)
    tab = Tab(visitor, "/groups/new/")
    Session.objects.all().delete()
    old = tab.twin()
    tab.press("Create", **GROUP).follow("Sign in again").press("Sign in", **other.credentials)
    assert tab.status == 404
    assert "Someone else has signed in" in old.press("Create", **GROUP).text
    assert not models.Group.objects.exists()


def test_a_form_from_before_a_new_sign_in_can_be_sent_again(world):
    visitor = with_password(world.provider)
    tab = Tab(visitor, "/groups/new/")
    Tab(visitor, "/sign-in/").press("Sign in", **visitor.credentials)
    assert tab.press("Create", **GROUP).status == 403
    assert "The group is created." in tab.press("Send it again").text


def test_another_site_gets_no_button_that_sends_its_form(world):
    link = logins.invite(build.SYSTEM, build.person().id, "stranger")
    ticket = Tab(Client(), link[link.index("/sign-in/") :]).value("ticket")
    victim = with_password(world.provider)
    for forged in ({}, {"ticket": ticket}):
        answer = victim.post("/groups/new/", GROUP | forged)
        assert answer.status_code == 403
        assert b"Send it again" not in answer.content


def test_a_password_is_never_shown_or_kept(world):
    tab = Tab(with_password(world.provider), "/account/password/")
    Session.objects.all().delete()
    tab.press("Save the password", current=PASSWORD, password="lingon x", again="lingon x")
    assert "lingon" not in str(tab.html)
    assert not models.LockedAway.objects.exists()


def test_a_registration_outlives_its_lookup(world, clock):
    numbers = {
        "accounting_point": world.point.business_id,
        "end_user": world.end_user.entity.business_id,
    }
    tab = Tab(Visitor(world.provider), "/units/register/").press("Look up", **numbers)
    clock.move_to(timezone.now() + timedelta(hours=2))
    assert "The lookup has expired" in tab.twin().reload().text

    unit = {"name": "Heater", "regulation_direction": "up", "maximum_available_capacity": "2"}
    tab.press("Register", **unit, contract_reference="K-1", resource="Element")
    assert "The lookup has expired" in tab.text
    assert tab.value("name") == "Heater"
    assert tab.press("Continue", **numbers | {"end_user": "01819099999"}).status == 400
    assert "The unit is registered." in tab.press("Continue", **numbers).text
    assert models.TechnicalResource.objects.get().unit.name == "Heater"


def test_a_comment_on_a_lifted_suspension_keeps_its_text(world):
    suspension = market.unit_suspension(world.held_unit, world.operator)
    tab = Tab(Visitor(world.provider), f"/suspensions/unit/{suspension.id}/")
    build.remove(suspension)
    button = tab.html.select_one(".reply button").text
    assert tab.press(button, content="It is mended now.").status == 404
    assert "has been removed" in tab.text
    assert "It is mended now." in tab.text


def test_the_admin_keeps_the_text_for_a_record_that_is_gone(world):
    resource = build.technical_resource(world.unit)
    tab = Tab(Visitor(world.fiso), page_of(resource))
    build.remove(resource)
    assert "A long description" in tab.press("Save", details="A long description").text


@pytest.mark.parametrize("door", ["portal", "admin"])
def test_a_changed_record_is_shown_and_both_changes_can_stand(world, door):
    unit = world.held_unit
    if door == "portal":
        tab = Tab(Visitor(world.provider), f"/units/{unit.id}/edit/")
    else:
        tab = Tab(Visitor(world.fiso), page_of(unit))
    build.edit(unit, maximum_available_capacity=22, regulation_direction="down")
    tab.press("Save", name="Heater")
    assert "Capacity (kW) has changed from “11” to “22”" in tab.text
    assert (tab.value("name"), fresh(unit).name) == ("Heater", "Charger")

    saved = tab.press("Save") and fresh(unit)
    assert (saved.name, saved.maximum_available_capacity) == ("Heater", 22)
    assert saved.regulation_direction == "down"


def test_a_line_that_someone_else_changed_is_not_undone_by_the_admins_save(world):
    resource = build.technical_resource(world.unit)
    tab = Tab(Visitor(world.fiso), page_of(world.unit))
    build.edit(resource, name="Coil")
    assert "from “Element” to “Coil”" in tab.press("Save", name="Heater").text
    tab.press("Save")
    assert (fresh(world.unit).name, fresh(resource).name) == ("Heater", "Coil")


def test_a_login_that_has_changed_is_not_reset_unseen(world):
    person, fiso = build.person(), Visitor(world.fiso)
    tab = Tab(fiso, page_of(person, "login"))
    logins.invite(build.SYSTEM, person.id, "first")
    assert "has changed" in tab.press("Set up the login", username="second").text
    assert models.Login.objects.get(entity=person).username == "first"
