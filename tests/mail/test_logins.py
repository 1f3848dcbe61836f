"""Confirming an address, invitations and forgotten passwords."""

import re

import pytest
from django.contrib.auth.hashers import make_password
from django.db import connection
from django.test.utils import CaptureQueriesContext

from flexreg import models
from flexreg.access import SYSTEM, Role
from flexreg.actions import logins
from flexreg.refusals import Refusal
from tests import builders as build
from tests.admin.test_people import ONBOARD, company
from tests.admin.visiting import errors, page_of, send
from tests.calling import actor_for
from tests.jobs.running import queued, run_queue
from tests.mail.receiving import ADDRESS, CHOICES, links_in, listener, wait
from tests.portal.people.browsing import PASSWORD, Browser, signed_in
from tests.portal.visiting import Visitor, errors_of, text_of

FORGOT = "/sign-in/forgot/"
NEW = "four yellow cloudberries"


@pytest.fixture
def kari(smtp):
    login = models.Login.objects.create(
        entity=build.person("Kari 01819012345"), username="kari", password=make_password(PASSWORD)
    )
    models.Mailbox.objects.create(login=login, address="kari@example.no", language="en-gb")
    return login


def address_of(login):
    return models.Mailbox.objects.get(login=login).address


def only_link(smtp, to):
    [message] = smtp.collect()
    assert message["To"] == to
    return links_in(message)[0]


def choose_password(link):
    return Browser().submit(link, password=NEW, again=NEW)


def forgot(name, **options):
    return Browser(**options).submit(FORGOT, username=name)


def test_a_new_address_counts_once_its_person_has_confirmed_it(world, smtp, kari):
    browser = signed_in()
    browser.submit(ADDRESS, address=" Ny@Blåbær.example ", current=PASSWORD)
    link = only_link(smtp, "ny@xn--blbr-roah.example")

    assert Browser().get(link).url.startswith("/sign-in/")
    assert Visitor(world.provider).post(link, {"confirmed": ""}).status_code == 404
    assert "will go to ny@" in text_of(browser.page(link))
    assert (address_of(kari), smtp.collect()) == ("kari@example.no", [])

    assert browser.submit(link).status_code == 302
    assert address_of(kari) == "ny@xn--blbr-roah.example"
    [farewell] = smtp.collect()
    assert (farewell["To"], "no longer" in farewell["Subject"]) == ("kari@example.no", True)
    assert browser.get(link).status_code == 404


def test_a_link_to_confirm_expires_is_replaced_and_chooses_no_password(smtp, kari, clock):
    links = []
    for address in ("a@example.no", "b@example.no"):
        signed_in().submit(ADDRESS, address=address, current=PASSWORD)
        links.append(only_link(smtp, address))
    assert [signed_in().get(link).status_code for link in links] == [404, 200]
    assert logins.invited(kari.id, links[1].split("/")[-2]) is None
    wait(clock, hours=24, seconds=1)
    assert signed_in().get(links[1]).status_code == 404


def test_changing_the_address_takes_the_password_of_one_who_has_one(world, smtp, kari):
    refused = signed_in().submit(ADDRESS, address="ny@example.no", current="wrong")
    assert (list(errors_of(refused)), smtp.collect()) == (["current"], [])

    without = Visitor(world.provider)
    login = models.Login.objects.get(entity=without.person)
    login.set_unusable_password()
    login.save()
    without.force_login(login)
    without.post("/language/setlang/", {"language": "nb"})
    without.submit(ADDRESS, address="ny@example.no")
    assert [each["Subject"] for each in smtp.collect()] == ["Bekreft e-postadressen din"]


@pytest.mark.parametrize(
    "typed",
    [
        "kari",
        "a@example.no, b@example.no",
        "a@example.no\r\nBcc: b@example.no",
        "=?utf-8?q?b?=@example.no",
        "å@example.no",
        "a@[127.0.0.1]",
        "a@example..no",
        "a\0@example.no",
        "a" * 250 + "@example.no",
    ],
)
def test_what_is_not_one_plain_address_is_refused(smtp, kari, typed):
    refused = signed_in().submit(ADDRESS, address=typed, current=PASSWORD)
    assert (list(errors_of(refused)), smtp.collect()) == (["address"], [])


def test_nobody_can_have_links_sent_to_strangers_without_end(smtp, kari):
    browser = signed_in()
    for turn in range(5):
        browser.submit(ADDRESS, address=f"a{turn}@example.no", current=PASSWORD)
    refused = browser.submit(ADDRESS, address="b@example.no", current=PASSWORD)
    assert "Too many links" in errors_of(refused)[""]


@pytest.mark.parametrize("name", ["kari", "Kari@Example.no"])
def test_a_forgotten_password_is_replaced_once_through_the_confirmed_address(smtp, kari, name):
    session = signed_in()
    forgot(name, HTTP_HOST="evil.localhost")
    run_queue("mail_resets")
    waiting = str(queued().get().args)
    [message] = smtp.collect()
    [link] = links_in(message)

    assert f"\nhttps://fis.example{link}\n" in message.text
    assert link.split("/")[-2].partition("-")[2] not in waiting
    assert "Hello Kari […]," in message.text
    assert session.is_signed_in
    assert choose_password(link).status_code == 302
    assert Browser().sign_in(password=NEW).status_code == 302
    assert not session.is_signed_in
    assert Browser().get(link).status_code == 404


def test_the_link_for_a_forgotten_password_comes_in_norwegian_too(smtp, kari):
    signed_in().submit(CHOICES, language="nb")
    forgot("kari")
    [message] = smtp.collect()
    assert message["Subject"] == "Nytt passord til fleksibilitetsregisteret"


def test_the_answer_and_the_work_are_the_same_for_a_stranger(smtp, kari):
    def asking(name, source):
        browser = Browser(REMOTE_ADDR=source)
        with CaptureQueriesContext(connection) as queries:
            answer = browser.submit(FORGOT, username=name)
        return answer.status_code, text_of(browser.page(answer.url)), len(queries)

    assert asking("kari", "192.0.2.1") == asking("01819099999", "192.0.2.2")
    assert "01819099999" not in str(list(queued().values_list("args")))
    assert len(smtp.collect()) == 1


@pytest.mark.parametrize(
    "change",
    [
        lambda: models.Login.objects.update(is_active=False),
        lambda: models.Login.objects.update(password=make_password(None)),
        lambda: models.Mailbox.objects.update(address="", unconfirmed="kari@example.no"),
    ],
)
def test_no_link_goes_to_one_who_is_off_or_has_no_password_or_address(smtp, kari, change):
    change()
    assert [forgot(name).status_code for name in ("kari", "kari@example.no")] == [302, 302]
    assert smtp.collect() == []


def off_and_on(login, clock):
    logins.set_active(SYSTEM, login.entity_id, False)
    logins.set_active(SYSTEM, login.entity_id, True)


@pytest.mark.parametrize(
    "end",
    [
        off_and_on,
        lambda login, clock: logins.set_password(login, NEW),
        lambda login, clock: logins.invite(SYSTEM, login.entity_id, "kari"),
        lambda login, clock: signed_in().submit("/account/email/remove/"),
    ],
)
def test_a_link_that_is_ended_neither_works_nor_is_sent(smtp, kari, clock, end):
    forgot("kari")
    link = only_link(smtp, "kari@example.no")
    forgot("kari")
    run_queue("mail_resets")
    end(kari, clock)
    assert Browser().get(link).status_code == 404
    assert [each for each in smtp.collect() if "/sign-in/password/" in each.text] == []


def test_the_link_for_a_forgotten_password_lasts_an_hour(smtp, kari, clock):
    forgot("kari")
    link = only_link(smtp, "kari@example.no")
    wait(clock, minutes=55)
    assert Browser().get(link).status_code == 200
    wait(clock, minutes=6)
    assert Browser().get(link).status_code == 404


def test_asking_is_throttled_for_each_source_and_silently_for_each_person(smtp, kari):
    assert [forgot("nobody").status_code for _ in range(5)] == [302] * 5
    assert "Too many links" in errors_of(forgot("kari"))[""]
    answers = [forgot("kari", REMOTE_ADDR=f"192.0.2.{each}").status_code for each in range(8)]
    assert (answers, len(smtp.collect())) == ([302] * 8, 5)


def test_an_invitation_is_mailed_in_both_languages_and_confirms_its_address(world, smtp):
    fiso, person = Visitor(world.fiso), build.person()
    typed = {"username": person.business_id, "address": "Ola@example.no", "switch": ""}
    page = fiso.page(send(fiso, page_of(person, "login"), typed).url)
    assert "/sign-in/password/" not in str(page)
    assert "A link to ola@example.no has not been used yet." in text_of(page)

    [message] = smtp.collect()
    assert re.search("Your login .* / Innloggingen din", message["Subject"])
    assert person.business_id not in message.text
    login = models.Login.objects.get(entity=person)
    assert address_of(login) == ""
    choose_password(links_in(message)[0])
    assert address_of(login) == "ola@example.no"
    forgot("ola@example.no")
    assert only_link(smtp, "ola@example.no")


def test_onboarding_mails_those_with_an_address_and_shows_the_other_links(world, smtp):
    fiso = Visitor(world.fiso)
    third = {"name": "Cato", "business_id": "01819054321", "username": "cato", "address": "c@"}
    typed = company() | {"people-2-username": "bo"}
    typed |= {f"people-3-{name}": value for name, value in third.items()}
    assert "one e-mail address" in errors(send(fiso, ONBOARD, typed))
    assert smtp.collect() == []

    page = fiso.page(send(fiso, ONBOARD, typed | {"people-3-address": "c@example.no"}).url)
    assert [each["To"] for each in smtp.collect()] == ["ada@nyflex.example", "c@example.no"]
    [shown] = page.select("code")
    assert "Your username is bo." in text_of(Browser().page(shown.text))


def test_an_invitation_to_a_mistyped_address_is_ended_by_the_next(smtp):
    person = build.person()
    logins.invite_by_mail(SYSTEM, person.id, "ola", "sent@example.no")
    first = only_link(smtp, "sent@example.no")
    logins.invite_by_mail(SYSTEM, person.id, "ola", "queued@example.no")
    shown = logins.invite(SYSTEM, person.id, "ola")

    assert (smtp.collect(), Browser().get(first).status_code) == ([], 404)
    choose_password(shown)
    assert address_of(models.Login.objects.get()) == ""


@pytest.mark.parametrize(("to", "kept"), [("kari@example.no",) * 2, ("ny@example.no", "")])
def test_a_reset_by_the_operator_leaves_no_other_address_as_a_way_in(smtp, kari, to, kept):
    logins.invite_by_mail(SYSTEM, kari.entity_id, "kari", to)
    assert address_of(kari) == kept


def test_only_the_operator_invites(smtp, kari):
    with pytest.raises(Refusal, match="Only the register's operator"):
        logins.invite_by_mail(actor_for(build.party(Role.ORG)), kari.entity_id, "k", "a@b.example")


def test_without_a_server_the_pages_say_so_and_send_nothing(world, smtp, settings):
    visitor, fiso = listener(world.provider), Visitor(world.fiso)
    assert visitor.page("/sign-in/").find(href=FORGOT)
    settings.FIS_EMAIL = None

    assert not visitor.page("/sign-in/").find(href=FORGOT)
    for page in (CHOICES, ADDRESS, FORGOT):
        assert "sends no e-mail" in text_of(visitor.post(page, {"username": "kari@example.no"}))
    page = fiso.page(
        send(fiso, page_of(visitor.person, "login"), {"address": "a@b.example", "switch": ""}).url
    )
    assert "sends no e-mail" in text_of(page)
    assert "/sign-in/password/" in page.code.text
    assert not queued().filter(args__kind="invitation").exists()
