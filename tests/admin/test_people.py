"""Onboarding a company, and looking after people's logins."""

from urllib.parse import urlsplit

import pytest

from flexreg import models
from flexreg.actions import logins
from tests import builders as build
from tests.admin.visiting import confirm, errors, page_of, send
from tests.portal.visiting import Visitor, main_of, text_of

ONBOARD = "/admin/onboard/"


def company():
    return {
        "company-name": "Nyflex AS",
        "company-business_id": "987 654 321",
        "parties-0-type": "service_provider",
        "parties-0-business_id": build.gs1(13),
        "parties-1-type": "organisation",
        "people-0-name": "Ada Ny",
        "people-0-business_id": "Ada@Nyflex.example",
        "people-0-username": "ada",
        "people-0-access": "admin",
        "people-2-name": "Bo Ny",
        "people-2-business_id": "01819012345",
        "people-2-access": "read",
    }


def invited_by(link):
    *_folder, login_id, token = urlsplit(link).path.strip("/").split("/")
    return logins.invited(int(login_id), token)


def link_in(fiso, response):
    return fiso.page(response.url).code.text


def test_onboarding_makes_the_company_its_parties_members_and_logins(fiso):
    response = send(fiso, ONBOARD, company())
    parties = models.Party.objects.filter(entity__business_id="987654321", status="active")
    assert {party.type for party in parties} == {"service_provider", "organisation"}
    members = models.PartyMembership.objects.filter(party__in=parties)
    assert sorted((each.entity.business_id, "manage:data" in each.scopes) for each in members) == [
        ("01819012345", False),
        *[("ada@nyflex.example", True)] * 2,
    ]
    assert invited_by(link_in(fiso, response)).username == "ada"


@pytest.mark.parametrize(
    ("field", "typed"),
    [
        ("company-business_id", "12"),
        ("parties-0-business_id", "7080000000001"),
        ("parties-0-business_id", ""),
        ("parties-1-business_id", "111111111"),
        ("people-2-business_id", "not an address"),
        ("people-2-business_id", "ada@nyflex.example"),
        ("people-2-username", "ada"),
    ],
)
def test_a_refused_onboarding_marks_the_field_and_stores_nothing(fiso, field, typed):
    entities = models.Entity.objects.count()
    response = send(fiso, ONBOARD, company() | {field: typed})
    assert main_of(response).select(f".errors [name={field}]"), errors(response)
    assert models.Entity.objects.count() == entities


def test_a_company_needs_a_party(fiso):
    typed = {"company-name": "Nyflex AS", "company-business_id": "987654321"}
    assert "required" in errors(send(fiso, ONBOARD, typed))


def test_onboarding_reuses_a_known_person_and_leaves_its_login_alone(fiso):
    known = company() | {"people-0-business_id": fiso.person.business_id}
    assert "already has a login" in errors(send(fiso, ONBOARD, known))
    assert "Test Person" in text_of(send(fiso, ONBOARD, known | {"people-0-username": ""}))
    confirm(fiso, ONBOARD, known | {"people-0-username": ""})
    assert models.PartyMembership.objects.filter(entity=fiso.person).count() == 3


def test_resetting_a_login_ends_its_sessions_and_the_earlier_link(world, fiso):
    member = Visitor(world.provider)
    path = page_of(member.person, "login")
    first, second = (link_in(fiso, fiso.post(path, {"username": "kari"})) for _time in range(2))
    assert invited_by(first) is None
    assert invited_by(second).entity == member.person
    assert member.get("/units/").url.startswith("/sign-in/")
    assert second not in str(Visitor(world.fiso).page(path))


def test_a_taken_username_is_a_form_error(fiso):
    response = fiso.post(page_of(build.person(), "login"), {"username": fiso.person.business_id})
    assert "Another person has this username" in errors(response)
    assert models.Login.objects.count() == 1


def test_fiso_switches_a_login_off_and_on_but_not_its_own(world, fiso):
    person = Visitor(world.provider).person
    for position, is_active in (("off", False), ("on", True)):
        fiso.post(page_of(person, "login"), {"switch": position})
        assert models.Login.objects.get(entity=person).is_active is is_active
    response = fiso.post(page_of(fiso.person, "login"), {"switch": "off"}, follow=True)
    assert "You cannot switch off your own login" in text_of(response)


def test_an_organisation_has_no_login(fiso):
    assert fiso.get(page_of(build.organisation(), "login")).status_code == 404
