"""Signing in by password or to the demo, picking a party, and losing it."""

from datetime import timedelta

import pytest
from django.utils import timezone

from flexreg import models
from flexreg.access import Role
from flexreg.demo.cast import TINDRE
from tests import builders as build
from tests.oauth.requests import SECRET, log_in
from tests.portal.people.browsing import Browser, signed_in
from tests.portal.visiting import errors_of, text_of


def test_a_person_with_one_party_lands_where_it_was_going(membership):
    browser = Browser()
    sent_to = browser.get("/units/?status=new").url

    assert browser.page(sent_to).select_one("[name=next]")["value"] == "/units/?status=new"
    assert browser.sign_in(next="/units/?status=new").url == "/units/?status=new"
    assert browser.party_id == membership.party_id


def test_a_wrong_password_an_unknown_name_and_a_closed_login_read_the_same(kari):
    answers = [Browser().sign_in(password="wrong"), Browser().sign_in(username="ola")]
    models.Login.objects.update(is_active=False)
    answers.append(Browser().sign_in())

    for answer in answers:
        assert errors_of(answer) == {"": "The username or the password is wrong."}
        assert not answer.client.is_signed_in


@pytest.mark.parametrize("username", ["", "ka\0ri", "k" * 200])
def test_an_impossible_username_is_an_error_beside_its_field(kari, username):
    assert set(errors_of(Browser().sign_in(username))) == {"username"}


@pytest.mark.parametrize(
    "target",
    ["https://example.org/", "//example.org", "/\\example.org", "/\t/example.org", "javascript:1"],
)
def test_next_never_leads_to_another_site(membership, target):
    browser = Browser()

    assert browser.sign_in(next=target).url == "/"
    assert browser.post("/party/", {"party": membership.party_id, "next": target}).url == "/"


def test_signing_in_needs_the_forms_token(kari):
    browser = Browser(enforce_csrf_checks=True)

    assert browser.sign_in().status_code == 403
    assert not browser.is_signed_in


def test_five_failures_make_even_the_right_password_wait(kari, company, clock):
    browser = Browser()
    for _attempt in range(5):
        assert browser.sign_in(password="wrong").status_code == 400

    waiting = browser.sign_in()
    assert waiting.status_code == 429
    assert 110 < int(waiting["Retry-After"]) <= 122
    assert "Too many failed logins" in text_of(waiting)
    assert not browser.is_signed_in

    assert Browser(REMOTE_ADDR="192.0.2.7").sign_in().status_code == 302
    assert log_in(build.client(company, client_secret=SECRET)).status_code == 200
    clock.move_to(timezone.now() + timedelta(seconds=123))
    assert browser.sign_in().status_code == 302


def test_signing_in_again_gives_a_new_session(membership):
    browser = signed_in()
    earlier = Browser()
    earlier.cookies["sessionid"] = browser.cookies["sessionid"].value

    browser.sign_in()

    assert browser.is_signed_in
    assert not earlier.is_signed_in


def test_signing_out_takes_a_post(membership):
    browser = signed_in()

    assert browser.get("/sign-out/").status_code == 405
    assert browser.is_signed_in
    assert browser.post("/sign-out/").url == "/sign-in/"
    assert not browser.is_signed_in


def test_a_person_with_several_parties_picks_among_those_it_may_act_as(kari, membership):
    home = build.party(Role.EU, kari.entity, name="Hjemme")
    build.party(Role.EU, kari.entity, name="Solgt", status="terminated")
    browser = Browser()

    picker = browser.sign_in(next="/units/").url
    assert [each.text for each in browser.page(picker).select(".doors b")] == ["Fleks", "Hjemme"]
    assert browser.submit(picker, party=home.id).url == f"/as/{home.id}/units/"
    assert browser.party_id == home.id


def test_a_party_of_others_is_refused_like_one_that_is_not_there(membership):
    browser = signed_in()

    for party in (build.party(Role.SO).id, 10**30, "abc"):
        refused = browser.post("/party/", {"party": party})
        assert refused.status_code == 403
        assert "no such party that you may act as" in text_of(refused)
    assert browser.party_id == membership.party_id


def test_a_person_with_no_party_is_told_what_to_do(kari):
    browser = Browser()

    assert "Ask your organisation" in text_of(browser.page(browser.sign_in().url))


@pytest.mark.parametrize("ending", ["removed", "terminated"])
def test_a_session_loses_its_party_at_once(membership, provider, ending):
    browser = signed_in()
    assert browser.get("/units/").status_code == 200

    if ending == "removed":
        build.remove(membership)
    else:
        build.edit(provider, status="terminated")

    assert browser.get("/units/").url == "/party/?next=/units/"
    assert browser.party_id is None


def test_narrowed_scopes_hold_from_the_next_request(membership):
    browser = signed_in()
    assert browser.get("/units/register/").status_code == 200

    build.edit(membership, scopes=["read:data"])

    assert browser.get("/units/register/").status_code == 403


def test_a_session_ends_after_twelve_hours(membership, clock):
    browser = signed_in()

    clock.move_to(timezone.now() + timedelta(hours=12, minutes=1))

    assert not browser.is_signed_in


@pytest.mark.parametrize("is_demo", [True, False])
def test_one_click_signs_in_only_to_the_demo(kari, settings, is_demo):
    settings.FIS_DEMO, settings.FIS_PILOT = is_demo, True
    models.Login.objects.update(username=TINDRE.username)
    browser = Browser()

    assert bool(browser.page("/sign-in/").select(".doors button")) is is_demo
    answer = browser.post("/sign-in/demo/", {"username": TINDRE.username})
    assert answer.status_code == (302 if is_demo else 404)
    assert browser.is_signed_in is is_demo


def test_one_click_is_only_for_the_demos_own_people(kari, settings):
    settings.FIS_DEMO = True

    assert Browser().post("/sign-in/demo/", {"username": "kari"}).status_code == 404
