"""What a party's people are told, when, and what they are not."""

from datetime import timedelta

import pytest

from flexreg import actions, models
from flexreg.access import SYSTEM, Role
from flexreg.actions import logins, mail
from flexreg.actions.mail import subscriptions
from flexreg.portal.mail import news
from tests import builders as build
from tests import market_builders as market
from tests.calling import actor_for
from tests.jobs.running import queued, run_queue
from tests.mail.receiving import CHOICES, links_in, listener, switch, wait
from tests.portal.visiting import Visitor, errors_of, form_values, text_of


@pytest.fixture
def later(smtp, clock):
    def collect():
        wait(clock, seconds=subscriptions.QUIET_SECONDS)
        return smtp.collect()

    return collect


@pytest.fixture
def kari(world, smtp):
    assert world.held_unit
    return listener(world.provider)


def test_a_lost_unit_is_told_with_what_to_do_and_a_link_that_opens(world, kari, later):
    switch(world)
    [message] = later()

    assert message["To"] == "kari@example.no"
    assert message["From"] == "Fleksregisteret på Ås <fis@fis.example>"
    assert message["Subject"] == f"{world.provider.name}: Units that you lose (1)"
    sentence = text_of(kari.page("/inbox/").select_one("tbody td"))
    contract = models.Contract.objects.get(provider=world.provider)
    link = f"https://fis.example/as/{world.provider.id}/contracts/{contract.id}/"
    assert f"{sentence}\n{link}\n" in message.text
    assert "contact the end user" in message.text
    assert world.rival.name not in message.text
    assert [kari.get(path).status_code for path in links_in(message)] == [200] * 3
    assert later() == []


def test_each_person_gets_its_own_language(world, kari, later):
    listener(world.provider, language="nb", address="ola@example.no")
    switch(world)
    texts = {message["To"]: message.text for message in later()}

    assert "to 29 Jun 2027" in texts["kari@example.no"]
    assert "til 29. jun 2027" in texts["ola@example.no"]
    assert "Enheter du mister" in texts["ola@example.no"]


def validation(status):
    return lambda world: build.edit(world.held_unit, grid_validation_status=status)


def suspension(world):
    return market.unit_suspension(world.held_unit, world.operator)


def application(status):
    return lambda world: market.provider_application(world.provider, world.operator, status=status)


def own_contract(world):
    return models.Contract.objects.get(provider=world.provider)


def ended_by_itself(world):
    build.edit(own_contract(world), actor_for(world.provider), valid_to=build.day(30))


@pytest.mark.parametrize(
    ("happening", "subject"),
    [
        (suspension, "Suspensions (1)"),
        (lambda world: build.remove(suspension(world)), "Suspensions (1) · Decisions (1)"),
        (validation("incomplete_information"), "Questions and comments (1)"),
        (validation("validation_failed"), "Decisions (1)"),
        (application("not_qualified"), "Decisions (1)"),
        (lambda world: build.edit(world.held_unit, status="terminated"), "Units that you lose"),
        (lambda world: build.remove(own_contract(world)), "Units that you lose (1)"),
        (validation("in_progress"), None),
        (application("in_progress"), None),
        (lambda world: build.edit(world.held_unit, name="Heater"), None),
        (lambda world: build.edit(own_contract(world), valid_from=build.day(-200)), None),
        (ended_by_itself, None),
    ],
)
def test_only_what_needs_action_comes_at_once(world, kari, later, happening, subject):
    happening(world)
    start = f"{world.provider.name}: {subject}"
    assert [each["Subject"][: len(start)] for each in later()] == ([start] if subject else [])


def test_a_revoked_contract_is_a_lost_unit(world, kari, later, settings):
    settings.FIS_END_USER_REVOCATION = True
    actions.revoke(actor_for(world.end_user), own_contract(world).id)
    [message] = later()
    assert "Units that you lose" in message["Subject"]


def test_an_operator_hears_of_an_application_and_not_of_a_switch(world, smtp, later):
    assert world.held_unit
    listener(world.operator)
    switch(world)
    assert later() == []
    application("requested")(world)
    [message] = later()
    assert message["Subject"].endswith("Waiting for your decision (1)")


def test_a_shared_comment_is_told_without_its_text_and_a_private_one_not(world, kari, later):
    case = suspension(world)
    later()
    market.comment(case, world.operator, "Our secret")
    assert later() == []
    market.comment(case, world.operator, "Which fuse?", shared=True)
    [message] = later()
    assert "Unit suspension has a comment: Charger." in message.text
    assert "fuse" not in message.text


def test_a_rival_hears_nothing_and_a_former_provider_no_new_name(world, kari, later, clock):
    listener(build.party(Role.SP), address="other@example.no")
    switch(world)
    clock.advance(20)
    build.edit(world.held_unit, name="Renamed")
    suspension(world)
    [message] = later()
    assert (message["To"], "Suspensions" in message.text) == ("kari@example.no", False)
    assert "Charger" in message.text


def since_newest(clock, seconds):
    newest = models.Notification.objects.latest("id")
    clock.move_to(newest.recorded_at + timedelta(seconds=seconds))


def test_a_burst_becomes_one_message(world, smtp, clock, later, monkeypatch):
    monkeypatch.setattr(news, "BATCH", 5)
    units = [build.unit(world.point) for _ in range(12)]
    for unit in units:
        build.contract(unit, world.provider, world.end_user)
    listener(world.provider)
    for unit in units:
        switch(world, unit)
        since_newest(clock, 3)
        assert smtp.collect() == []
    [message] = later()
    assert message["Subject"].endswith("(12)")
    assert message.text.count("now holds") == 10
    assert "And 2 more." in message.text


def test_a_burst_that_goes_on_is_told_within_two_minutes(world, kari, smtp, clock):
    switch(world)
    wait(clock, seconds=subscriptions.LONGEST_SECONDS)
    build.edit(world.held_unit, name="Just now")
    since_newest(clock, 0)
    assert len(smtp.collect()) == 1


@pytest.mark.parametrize(("language", "words"), [("en-gb", "Daily digest"), ("nb", "Daglig")])
def test_the_digest_comes_once_each_morning_that_has_news(world, smtp, clock, language, words):
    assert world.held_unit
    clock.move_to("2027-10-30 12:00")
    listener(world.provider, "daily", language=language)
    build.edit(world.held_unit, name="Heater")
    suspension(world)
    # The night on which the clocks go back.
    clock.move_to("2027-10-31 06:50")
    assert smtp.collect() == []
    clock.move_to("2027-10-31 07:00")
    [message] = smtp.collect()
    assert words in message["Subject"]
    assert (message.text.count("Heater"), message.text.count("\n== ")) == (2, 1)
    clock.move_to("2027-11-01 07:00")
    assert smtp.collect() == []
    build.edit(world.held_unit, name="Boiler")
    assert smtp.collect() == []
    clock.move_to("2027-11-02 07:00")
    [message] = smtp.collect()
    assert "Boiler" in message.text


def test_nothing_from_before_the_choice_is_told(world, smtp, later):
    switch(world)
    listener(world.provider)
    assert later() == []


def membership_of(visitor):
    return models.PartyMembership.objects.get(entity=visitor.person)


@pytest.mark.parametrize(
    "end",
    [
        lambda kari, party: build.remove(membership_of(kari)),
        lambda kari, party: build.edit(membership_of(kari), scopes=["manage:auth"]),
        lambda kari, party: build.edit(party, status="terminated"),
        lambda kari, party: logins.set_active(SYSTEM, kari.person.id, False),
        lambda kari, party: kari.submit(CHOICES, **{f"party_{party.id}": "nothing"}),
        lambda kari, party: kari.submit("/account/email/remove/"),
    ],
)
def test_mail_stops_even_if_it_is_queued_already(world, kari, later, clock, end):
    suspension(world)
    wait(clock, minutes=1)
    run_queue(subscriptions.TASK)
    assert queued("send_mail").count() == 1
    end(kari, world.provider)
    assert [message for message in later() if world.provider.name in message["Subject"]] == []


@pytest.mark.parametrize(
    "typed", ["01819012345", "018190 12345", "nr01.81.90-12345", "01819\u200b012345", "9" * 12]
)
def test_no_name_brings_a_national_id_along(world, kari, later, typed):
    build.edit(world.held_unit, name=f"Kari {typed}")
    build.edit(world.provider, name=f"Firma {typed}")
    build.edit(own_contract(world), contract_reference=typed)
    switch(world)
    [message] = later()
    assert message["Subject"].count("[…]") == 1
    assert message.text.count("[…]") == 2
    assert "12345" not in message["Subject"] + message.text


def test_names_stay_text(world, kari, later):
    name = f"<b>%(days)s {world.point.business_id}\nhttps://evil.example/"
    build.edit(world.held_unit, name=name)
    build.edit(world.provider, name="Å\r\nBcc: x@example.no =?utf-8?q?=0Ax?=")
    switch(world)
    [message] = later()
    assert message.get_content_type() == "text/plain"
    assert message["Subject"].startswith("Å Bcc: x@example.no = ?utf-8?q?=0Ax?=: ")
    assert message["Bcc"] is None
    assert name.replace("\n", " ") in message.text


@mail.kind("test_greeting")
def greeting(actor, word):
    return mail.Message(word, [mail.Link("/units/", f"As {actor.role.name}")])


def test_a_party_is_told_through_all_who_have_chosen_mail_if_the_write_stands(world, kari, smtp):
    listener(world.provider, "daily", address="ola@example.no")
    listener(world.provider, "nothing", address="per@example.no")
    listener(world.rival, address="rival@example.no")
    build.remove(membership_of(listener(world.provider, address="gone@example.no")))
    with actions.together(dry_run=True):
        mail.tell_party(world.provider.id, "test_greeting", word="Never")
    mail.tell_party(world.provider.id, "test_greeting", word="Hello")

    messages = smtp.collect()
    assert sorted(each["To"] for each in messages) == ["kari@example.no", "ola@example.no"]
    assert messages[0].text.startswith(f"As SP\nhttps://fis.example/as/{world.provider.id}/units/")


def test_a_person_chooses_only_for_parties_whose_inbox_it_reads(world, smtp):
    visitor, field = Visitor(world.provider, ["manage:auth"]), f"party_{world.provider.id}"
    assert "inbox" in errors_of(visitor.submit(CHOICES, **{field: "daily"}))[field]
    assert field in errors_of(visitor.submit(CHOICES, **{field: "hourly"}))
    visitor.submit(CHOICES, **{f"party_{world.rival.id}": "daily"})
    assert not models.Subscription.objects.exists()


def test_an_old_tab_undoes_no_choice(world, kari):
    old = form_values(kari.page(CHOICES))
    kari.submit(CHOICES, **{f"party_{world.provider.id}": "daily"})
    assert kari.post(CHOICES, old | {"language": "nb"}).status_code == 302
    chosen = models.Subscription.objects.get()
    assert (chosen.pace, chosen.mailbox.language) == ("daily", "nb")
