"""An organisation manages the members of its parties."""

import pytest

from flexreg import models
from flexreg.access import Role
from tests import builders as build
from tests.portal.people.browsing import Browser, signed_in
from tests.portal.visiting import Visitor, errors_of, form_values, text_of

MEMBERS, NEW = "/organisation/members/", "/organisation/members/new/"


def listed(visitor, **query):
    return [row.td.text for row in visitor.page(MEMBERS, **query).select("tbody tr")]


def test_the_list_has_the_members_of_every_party_of_the_organisation(manager, membership):
    build.member(build.party(Role.SP), build.person("Kari Fremmed"))

    assert listed(manager) == ["Kari Prøve", "Test Person"]
    assert listed(manager, sort="-member") == ["Test Person", "Kari Prøve"]
    assert listed(manager, q="kari") == ["Kari Prøve"]
    assert listed(manager, party=membership.party_id) == ["Kari Prøve"]
    exported = b"".join(manager.get(MEMBERS, {"export": "csv"}).streaming_content).decode()
    assert "Kari Prøve" in exported
    assert "Fremmed" not in exported


@pytest.mark.proves("PTYM-ORG001")
def test_a_new_person_is_added_by_national_id(manager, provider):
    added = manager.submit(NEW, business_id="010190 12345", name="Ola Ny", party_id=provider.id)

    assert "Ola Ny can now act as Fleks (Service provider)." in text_of(manager.page(added.url))
    membership = models.PartyMembership.objects.get(party=provider)
    assert membership.entity.business_id == "01019012345"
    assert membership.scopes == ["read:data", "use:auth"]


def test_a_person_whom_the_register_knows_keeps_its_name(manager, provider, kari):
    manager.submit(NEW, business_id=kari.entity.business_id, name="K", party_id=provider.id)

    assert listed(manager, party=provider.id) == ["Kari Prøve"]
    assert signed_in().party_id == provider.id


def test_another_organisation_is_added_by_its_number(manager, provider):
    manager.submit(
        NEW, business_id=build.organisation("Drift AS").business_id, party_id=provider.id
    )

    assert listed(manager, party=provider.id) == ["Drift AS"]


@pytest.mark.parametrize("is_pilot", [True, False])
def test_a_stranger_is_found_by_email_only_in_a_pilot(manager, provider, settings, is_pilot):
    settings.FIS_PILOT = is_pilot
    identifier = {"business_id_type": "email", "business_id": "ola@example.org"}
    build.make(models.Entity, name="Ola", type="person", **identifier)

    answer = manager.submit(NEW, business_id="Ola@Example.org", party_id=provider.id)

    assert listed(manager, party=provider.id) == (["Ola"] if is_pilot else [])
    assert ("nobody with this email address" in answer.content.decode()) is not is_pilot


@pytest.mark.parametrize(
    "typed",
    [{"business_id": "1019012345"}, {"name": ""}, {"scopes": []}, {"party_id": ""}],
    ids=str,
)
def test_bad_input_is_named_and_registers_nobody(manager, provider, typed):
    good = {"business_id": "01019012345", "name": "Ola Ny", "party_id": provider.id}

    assert set(errors_of(manager.submit(NEW, **good | typed))) == set(typed)
    assert not models.Entity.objects.filter(business_id="01019012345").exists()


def test_nobody_is_added_twice_or_to_a_party_of_others(manager, membership):
    kari = membership.entity.business_id

    twice = manager.submit(NEW, business_id=kari, party_id=membership.party_id)
    elsewhere = manager.submit(NEW, business_id=kari, party_id=build.party(Role.SP).id)

    assert errors_of(twice) == {"business_id": "This is a member of that party already."}
    assert set(errors_of(elsewhere)) == {"party_id"}


def test_adding_a_stranger_needs_the_right_to_look_up(head_office, membership):
    limited = Visitor(head_office, ["read:data", "manage:data:party_membership"])
    typed = {"name": "Ola Ny", "party_id": head_office.id}

    refused = limited.submit(NEW, business_id="01019012345", **typed)

    assert "does not let you look up" in errors_of(refused)["business_id"]
    assert limited.submit(NEW, business_id=membership.entity.business_id, **typed).url == MEMBERS


def test_changed_scopes_are_saved_and_a_stale_form_overwrites_nothing(manager, membership):
    path = f"{MEMBERS}{membership.id}/edit/"
    form = form_values(manager.page(path))
    assert set(form["scopes"]) == set(membership.scopes)

    manager.submit(path, scopes=["read:data"])
    stale = manager.post(path, form | {"scopes": ["use:data"]})

    assert "Someone else changed this" in errors_of(stale)[""]
    membership.refresh_from_db()
    assert membership.scopes == ["read:data"]
    assert "Changed" in text_of(manager.page(f"/history/party_membership/{membership.id}/"))


def test_removing_a_member_asks_first_and_then_shuts_it_out(manager, membership):
    path, member = f"{MEMBERS}{membership.id}/remove/", signed_in()

    assert "Kari Prøve can no longer act as" in text_of(manager.page(path))
    assert member.party_id == membership.party_id
    assert manager.submit(path).url == MEMBERS
    assert member.party_id is None


def test_removing_oneself_is_warned_of(manager):
    own = models.PartyMembership.objects.get(entity=manager.person)
    path = f"{MEMBERS}{own.id}/remove/"

    assert "the membership that you are using" in text_of(manager.page(path))
    assert manager.get(manager.submit(path).url).url.startswith("/party/")


@pytest.mark.parametrize("page", ["edit", "remove"])
def test_a_membership_of_another_organisation_is_not_found(manager, page):
    other = build.member(build.party(Role.SP))

    assert manager.get(f"{MEMBERS}{other.id}/{page}/").status_code == 404
    assert manager.post(f"{MEMBERS}{other.id}/{page}/").status_code == 404


def test_a_reader_is_offered_no_change(head_office, membership):
    reader = Visitor(head_office, ["read:data"])

    links = reader.page(MEMBERS).select(".heading a, td a")
    assert {link.text for link in links} == {"History"}
    for path in ("new/", f"{membership.id}/edit/", f"{membership.id}/remove/"):
        assert reader.post(MEMBERS + path).status_code == 403


@pytest.mark.parametrize("path", [MEMBERS, NEW, "/organisation/clients/"])
def test_these_pages_are_only_for_an_organisation(provider, path):
    assert Visitor(provider).get(path).status_code == 403
    assert Browser().get(path).url == f"/sign-in/?next={path}"
