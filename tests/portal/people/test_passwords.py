"""Password links, changing a password, and switching a login off."""

from urllib.parse import urlsplit

import pytest

from flexreg.access import SYSTEM, Role
from flexreg.actions import identities, logins
from flexreg.refusals import Refusal
from tests import builders as build
from tests.portal.people.browsing import PASSWORD, Browser, signed_in
from tests.portal.visiting import Visitor, errors_of, text_of

NEW = "a quiet walk by the fjord"
TWICE = {"password": NEW, "again": NEW}


def link_for(login):
    return urlsplit(logins.invite(SYSTEM, login.entity_id, login.username)).path


def acting_as(role):
    membership = build.member(build.party(role))
    return identities.assume(identities.sign_in(membership.entity), membership.party_id)


def test_a_link_sets_a_password_once(kari):
    link, browser = link_for(kari), Browser()

    assert browser.submit(link, **TWICE).url == "/sign-in/"
    assert browser.post(link, {"password": PASSWORD, "again": PASSWORD}).status_code == 404
    assert browser.sign_in(password=NEW).status_code == 302


def test_a_reset_ends_the_old_password_the_sessions_and_the_earlier_link(kari):
    browser = signed_in()

    earlier, later = link_for(kari), link_for(kari)

    assert not browser.is_signed_in
    assert browser.sign_in().status_code == 400
    assert [browser.get(link).status_code for link in (earlier, later)] == [404, 200]


def test_a_link_works_for_three_days_and_for_its_own_login(kari, clock):
    link = link_for(kari)
    other = logins.invite(SYSTEM, build.person().id, "ola").split("/")[-3]
    assert Browser().get(link.replace(f"/{kari.id}/", f"/{other}/")).status_code == 404

    clock.advance(2)
    assert Browser().get(link).status_code == 200
    clock.advance(2)
    assert "This link does not work" in text_of(Browser().get(link))


@pytest.mark.parametrize("weak", ["short one", "123456789012345", "qwertyuiop123", "long " * 40])
def test_an_unfit_password_is_refused_and_the_link_still_works(kari, weak):
    link, browser = link_for(kari), Browser()

    assert set(errors_of(browser.submit(link, password=weak, again=weak))) == {"password"}
    assert browser.submit(link, **TWICE).status_code == 302


def test_the_two_passwords_must_be_the_same(kari):
    refused = Browser().submit(link_for(kari), password=NEW, again=PASSWORD)

    assert errors_of(refused) == {"again": "The two passwords differ."}


def test_changing_a_password_keeps_this_browser_and_signs_out_the_others(membership):
    here, elsewhere = signed_in(), signed_in()

    assert here.submit("/account/password/", current=PASSWORD, **TWICE).url == "/account/"

    assert here.party_id == membership.party_id
    assert not elsewhere.is_signed_in
    assert elsewhere.sign_in().status_code == 400
    assert elsewhere.sign_in(password=NEW).status_code == 302


def test_guesses_at_the_current_password_are_throttled(kari):
    browser = signed_in()
    for _attempt in range(5):
        refused = browser.submit("/account/password/", current="wrong", **TWICE)
        assert errors_of(refused) == {"current": "This is not your current password."}

    waiting = browser.submit("/account/password/", current=PASSWORD, **TWICE)

    assert "Too many failed logins" in errors_of(waiting)[""]
    kari.refresh_from_db()
    assert kari.check_password(PASSWORD)


def test_a_person_without_a_password_is_not_offered_to_change_it():
    login = logins.vouched_for("pid", build.person().business_id)
    browser = Browser()
    browser.force_login(login)

    assert not browser.page("/account/").select("[href='/account/password/']")
    assert browser.get("/account/password/").status_code == 403


def test_switching_a_login_off_ends_its_sessions_for_good(kari, provider):
    browser, idle, colleague = signed_in(), signed_in(), Visitor(provider)

    logins.set_active(SYSTEM, kari.entity_id, False)
    assert not browser.is_signed_in
    logins.set_active(SYSTEM, kari.entity_id, True)

    assert not idle.is_signed_in
    assert colleague.get("/account/").status_code == 200
    assert idle.sign_in().status_code == 302


def test_switching_a_login_off_ends_its_link_for_good(kari):
    link = link_for(kari)

    logins.set_active(SYSTEM, kari.entity_id, False)
    logins.set_active(SYSTEM, kari.entity_id, True)

    assert Browser().get(link).status_code == 404


def test_only_the_operator_manages_logins(kari):
    with pytest.raises(Refusal, match="Only the register's operator"):
        logins.invite(acting_as(Role.ORG), kari.entity_id, "kari")
    with pytest.raises(Refusal, match="Only the register's operator"):
        logins.set_active(acting_as(Role.SP), kari.entity_id, False)

    assert not logins.set_active(acting_as(Role.FISO), kari.entity_id, False).is_active


def test_an_operator_cannot_switch_off_its_own_login():
    operator = acting_as(Role.FISO)

    with pytest.raises(Refusal, match="your own login"):
        logins.set_active(operator, operator.entity_id, False)
