"""A form that is sent twice takes effect once, and a secret survives that."""

from copy import deepcopy
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.test import Client
from django.utils import timezone

from flexreg import models
from flexreg.actions import logins
from flexreg.portal.saving import locker
from tests import builders as build
from tests.admin.test_people import company, invited_by
from tests.admin.visiting import page_of
from tests.portal.visiting import Visitor
from tests.saving.tabs import Tab

GROUP = {"name": "Night pool", "bidding_zone": "NO1"}


@pytest.fixture
def form(world):
    return Tab(Visitor(world.provider), "/groups/new/")


def test_the_second_sending_gets_the_outcome_of_the_first(form):
    first, second = form.twin().press("Create", **GROUP), form.press("Create", **GROUP)
    assert first.address == second.address == f"/groups/{models.Group.objects.get().id}/"
    assert first.text.count("The group is created.") == 1
    assert second.text.count("The group is created.") == 1


def test_the_message_shows_once_when_the_browser_kept_both_answers(form):
    values = GROUP | {"ticket": form.value("ticket")}
    answers = [form.visitor.post(form.address, values) for _click in range(2)]
    assert form.open(answers[1].url).text.count("The group is created.") == 1


def test_a_double_click_on_a_new_password_leaves_only_that_browser_signed_in(world):
    visitor = Visitor(world.provider)
    login = models.Login.objects.get(entity=visitor.person)
    visitor.force_login(logins.set_password(login, "the first few words"))
    new = "some other few words"
    typed = {"current": "the first few words", "password": new, "again": new}
    values = typed | {"ticket": Tab(visitor, "/account/password/").value("ticket")}
    dropped, stolen = Client(), Client()
    dropped.cookies, stolen.cookies = deepcopy(visitor.cookies), deepcopy(visitor.cookies)

    dropped.post("/account/password/", values)
    second = visitor.post("/account/password/", values, follow=True)
    assert second.request["PATH_INFO"] == "/account/"
    assert "Your password is changed." in second.text
    guess = values | {"current": "a guess"}
    assert stolen.post("/account/password/", guess).status_code == 403
    assert stolen.get("/account/").status_code == 302


def test_back_gives_the_same_form_and_a_new_visit_another(form):
    back = form.address
    form.press("Create", **GROUP).open(back).press("Create", **GROUP)
    assert models.Group.objects.count() == 1
    form.open("/groups/new/").press("Create", **GROUP)
    assert models.Group.objects.count() == 2


def test_other_values_are_saved_only_after_a_question(form):
    back = form.address
    form.press("Create", **GROUP).open(back).press("Create", **GROUP | {"name": "Day pool"})
    assert form.status == 409
    assert "The group is created. “Night pool”" in form.text
    assert "Day pool" in form.text
    assert "Night pool" in form.twin().follow("See what was saved").text
    assert models.Group.objects.count() == 1

    form.twin().press("Save these too")
    form.press("Save these too")
    assert sorted(models.Group.objects.values_list("name", flat=True)) == ["Day pool", "Night pool"]


def test_a_refused_form_can_be_mended_and_sent(form):
    assert form.press("Create", name="Night pool").status == 400
    assert "The group is created." in form.press("Create", bidding_zone="NO1").text


def test_a_second_removal_is_no_404(world):
    resource = build.technical_resource(world.held_unit)
    path = f"/units/{resource.unit_id}/resources/{resource.id}/remove/"
    tab = Tab(Visitor(world.provider), path)
    tab.twin().press("Remove")
    assert "The technical resource is removed." in tab.press("Remove").text


def test_an_inbox_takes_one_button_after_another(world):
    for _unit in range(2):
        build.unit(world.point)
    tab = Tab(Visitor(world.operator), "/inbox/")
    unread = models.Notification.objects.filter(party=world.operator, acknowledged=False)
    for each in unread.all():
        tab.twin().press("Acknowledge all", id=each.id)
    assert not unread.exists()


def test_a_forged_ticket_saves_nothing(form):
    assert form.press("Create", **GROUP, ticket=form.value("ticket")[:-1] + "!").status == 403
    assert not models.Group.objects.exists()


def test_a_secret_survives_a_double_click_and_a_reload_in_that_browser_alone(world, clock):
    owner = Visitor(world.provider)
    tab = Tab(owner, "/account/clients/new/")
    cookies = set(owner.cookies)
    secret = tab.twin().press("Make the client").html.select_one(".secret").text
    # So it does not matter that the browser discards the first answer.
    assert locker.COOKIE in cookies
    assert secret in tab.press("Make the client").text
    assert secret in tab.reload().text
    assert models.Client.objects.count() == 1

    stored = [
        *(bytes(row.content) for row in models.LockedAway.objects.all()),
        *((bytes(row.body), row.headers) for row in models.KeptAnswer.objects.all()),
        *(row.get_decoded() for row in Session.objects.all()),
    ]
    assert secret not in str(stored)
    assert owner.cookies[locker.COOKIE].value not in str(stored)
    elsewhere = Client()
    elsewhere.cookies["sessionid"] = owner.cookies["sessionid"].value
    assert secret not in Tab(elsewhere, tab.address).text

    clock.move_to(timezone.now() + timedelta(minutes=6))
    assert secret not in tab.reload().text


def test_a_password_link_survives_a_double_click_and_a_reload(world):
    tab = Tab(Visitor(world.fiso), page_of(build.person(), "login"))
    link = tab.twin().press("Set up the login", username="kari").html.code.text
    assert tab.press("Set up the login", username="kari").html.code.text == link
    assert tab.reload().html.code.text == link
    assert invited_by(link).username == "kari"


def test_onboarding_twice_makes_one_company_and_shows_its_links(world):
    tab, typed = Tab(Visitor(world.fiso), "/admin/onboard/"), company()
    link = tab.twin().press("Onboard", **typed).html.code.text
    assert tab.press("Onboard", **typed).reload().html.code.text == link
    assert invited_by(link).username == "ada"
    assert models.Entity.objects.filter(name="Nyflex AS").count() == 1


def test_choosing_a_password_twice_does_not_say_that_the_link_is_dead(world):
    link = logins.invite(build.SYSTEM, build.person().id, "kari")
    tab = Tab(Client(), link[link.index("/sign-in/") :])
    typed = dict.fromkeys(["password", "again"], "three blue lingonberries")
    tab.twin().press("Save the password", **typed)
    assert "Your password is saved." in tab.press("Save the password", **typed).text
