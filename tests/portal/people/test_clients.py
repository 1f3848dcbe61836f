"""A person's and an organisation's API clients."""

import pytest
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from django.contrib.sessions.models import Session

from flexreg import models
from flexreg.access import Role
from flexreg.models.parties import STORABLE_SCOPES
from flexreg.oauth.clients import find_with_secret
from flexreg.portal.people.access import SCOPES
from tests import builders as build
from tests.oauth.requests import SECRET, call, entity_token, log_in
from tests.portal.people.stand_in import KEY
from tests.portal.visiting import Visitor, errors_of, form_values, text_of

PEM = KEY.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo).decode()
OWN, ORGANISATION = "/account/clients/", "/organisation/clients/"
PAGES = ("", "edit/", "secret/", "secret/remove/", "delete/")


@pytest.fixture(params=[OWN, ORGANISATION])
def folder(request):
    return request.param


@pytest.fixture
def owner(folder, manager, company):
    return manager.person if folder == OWN else company


@pytest.fixture
def machine(owner):
    return build.client(owner, name="Styring", client_secret=SECRET)


def secret_on(page):
    shown = page.select_one(".secret")
    return shown and shown.text


def test_every_scope_that_can_be_stored_has_words():
    assert set(SCOPES) == set(STORABLE_SCOPES)


def test_a_new_clients_secret_is_shown_and_logs_in(manager, folder, owner, head_office):
    made = manager.submit(f"{folder}new/", name="<b>Drift</b>", party_id=head_office.id)
    stored = str([session.get_decoded() for session in Session.objects.all()])
    page = manager.page(made.url)

    client = models.Client.objects.get()
    assert (client.entity, client.party) == (owner, head_office)
    assert client.scopes == ["read:data", "use:auth"]
    assert page.h1.text == "<b>Drift</b>"
    assert client.client_id in text_of(page)
    assert log_in(client, client_secret=secret_on(page)).status_code == 200
    assert secret_on(page) not in stored + client.client_secret


def test_a_client_may_have_a_key_and_no_secret(manager, folder):
    made = manager.submit(f"{folder}new/", public_key=PEM.replace("\n", "\r\n"), wants_secret="")

    client = models.Client.objects.get()
    assert (client.public_key, client.client_secret) == (PEM.strip(), None)
    assert secret_on(manager.page(made.url)) is None


@pytest.mark.parametrize(
    "typed",
    [{"public_key": "ssh-rsa AAAA"}, {"scopes": []}, {"scopes": ["all"]}, {"name": "n" * 257}],
    ids=lambda typed: next(iter(typed)),
)
def test_bad_input_is_named_and_makes_nothing(manager, folder, typed):
    refused = manager.submit(f"{folder}new/", **typed)

    assert set(errors_of(refused)) == set(typed)
    assert not models.Client.objects.exists()
    assert not models.LockedAway.objects.exists()


def test_only_the_owners_parties_are_offered(manager, provider):
    stranger = build.party(Role.SO)

    def offered(folder):
        return [each.text for each in manager.page(f"{folder}new/").select("option")][1:]

    assert offered(OWN) == ["Fleks AS (Organisation)"]
    assert offered(ORGANISATION) == ["Fleks (Service provider)", "Fleks AS (Organisation)"]
    assert set(errors_of(manager.submit(f"{OWN}new/", party_id=stranger.id))) == {"party_id"}


def test_each_list_has_only_its_owners_clients(manager, company):
    build.client(manager.person, name="Mine")
    build.client(company, name="Ours")
    build.client(build.organisation(), name="Theirs")

    def listed(path, **query):
        return [each.text for each in manager.page(path, **query).select("#results td a")]

    assert listed("/account/") == ["Mine"]
    assert listed(ORGANISATION) == ["Ours"]
    assert listed(ORGANISATION, q="mine") == []


def test_editing_keeps_the_secret(manager, folder, machine):
    manager.submit(f"{folder}{machine.id}/edit/", name="Lading", scopes=["use:data"])

    machine.refresh_from_db()
    assert (machine.name, machine.scopes) == ("Lading", ["use:data"])
    assert find_with_secret(machine.client_id, SECRET) == machine


def test_editing_does_not_untie_a_client_from_a_party_that_was_left(manager, provider):
    membership = build.member(provider, manager.person)
    machine = build.client(manager.person, party_id=provider.id)
    build.remove(membership)

    manager.submit(f"{OWN}{machine.id}/edit/", name="Lading")

    machine.refresh_from_db()
    assert (machine.name, machine.party) == ("Lading", provider)


def test_a_new_secret_replaces_the_old_and_a_repeated_form_does_not(manager, folder, machine):
    path = f"{folder}{machine.id}/secret/"
    form = form_values(manager.page(path)) | {"confirmed": ""}
    assert find_with_secret(machine.client_id, SECRET) == machine

    secret = secret_on(manager.page(manager.post(path, form).url))

    assert secret_on(manager.page(manager.post(path, form).url)) == secret
    assert find_with_secret(machine.client_id, SECRET) is None
    assert find_with_secret(machine.client_id, secret) == machine


def test_a_secret_that_was_replaced_before_it_was_seen_is_not_shown(manager, folder, machine):
    renewed = manager.submit(f"{folder}{machine.id}/secret/")
    build.edit(machine, client_secret=SECRET)

    assert secret_on(manager.page(renewed.url)) is None


@pytest.mark.parametrize(("page", "left"), [("secret/remove/", 1), ("delete/", 0)])
def test_removing_the_secret_or_the_client_ends_its_logins(manager, folder, machine, page, left):
    assert manager.submit(f"{folder}{machine.id}/{page}").status_code == 302

    assert log_in(machine).status_code == 400
    assert models.Client.objects.count() == left


def test_a_client_of_another_owner_is_not_found(manager, folder, company):
    other = build.client(company if folder == OWN else manager.person)

    for page in PAGES:
        assert manager.get(f"{folder}{other.id}/{page}").status_code == 404
        assert manager.post(f"{folder}{other.id}/{page}").status_code == 404


def test_a_reader_sees_the_clients_and_why_it_cannot_change_them(head_office, company):
    reader, machine = Visitor(head_office, ["read:data"]), build.client(company)

    assert not reader.page(ORGANISATION).select(".heading .button")
    page = reader.page(f"{ORGANISATION}{machine.id}/")
    assert "but not change them" in text_of(page)
    assert not page.select(".button")
    for path in ("new/", *(f"{machine.id}/{page}" for page in PAGES[1:])):
        assert reader.post(ORGANISATION + path).status_code == 403


def test_nobody_gets_more_through_a_client_than_it_has(head_office, company):
    limited = Visitor(head_office, ["read:data", "manage:data:entity_client"])
    mighty = build.client(company)

    offered = limited.page(f"{ORGANISATION}new/").select("[name=scopes]")
    assert [box["value"] for box in offered] == ["read:data", "manage:data:entity_client"]
    assert "scopes" in errors_of(limited.submit(f"{ORGANISATION}new/", scopes=["manage:data"]))
    assert "may do more than you may" in text_of(limited.page(f"{ORGANISATION}{mighty.id}/"))
    assert limited.post(f"{ORGANISATION}{mighty.id}/secret/").status_code == 403


def test_the_account_page_names_the_persons_parties_and_what_it_may_do(provider):
    visitor = Visitor(provider, ["read:data"])
    build.party(Role.EU, visitor.person, name="Hjemme")

    assert [text_of(row) for row in visitor.page("/account/").select("tbody tr")] == [
        "Fleks Service provider Read data",
        "Hjemme End user Everything, as its owner",
    ]


@pytest.mark.parametrize(
    ("page", "typed", "status"),
    [
        ("secret/", {}, 400),
        ("secret/remove/", {}, 400),
        ("edit/", {"public_key": ""}, 400),
        ("edit/", {"name": "Lading", "public_key": PEM.replace("\n", "\r\n")}, 200),
    ],
    ids=["new secret", "no secret", "no key", "new name"],
)
def test_tokens_end_with_a_secret_or_key(manager, folder, machine, page, typed, status):
    build.edit(machine, public_key=PEM)
    token = entity_token(machine)

    assert manager.submit(f"{folder}{machine.id}/{page}", **typed).status_code == 302

    assert call("GET", "userinfo", token).status_code == status
