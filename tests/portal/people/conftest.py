"""A person with a password, and an organisation with someone acting for it."""

import pytest
from django.contrib.auth.hashers import make_password

from flexreg import models
from flexreg.access import Role
from flexreg.actions import throttle
from tests import builders as build
from tests.portal.people.browsing import PASSWORD
from tests.portal.visiting import Visitor


@pytest.fixture(autouse=True)
def no_pauses(db, clock, monkeypatch):
    monkeypatch.setattr(throttle, "sleep", lambda seconds: None)


@pytest.fixture
def company():
    return build.organisation("Fleks AS")


@pytest.fixture
def provider(company):
    return build.party(Role.SP, company, name="Fleks")


@pytest.fixture
def head_office(company):
    return build.party(Role.ORG, company, name="Fleks AS")


@pytest.fixture
def manager(head_office):
    return Visitor(head_office)


@pytest.fixture
def kari():
    person = build.person("Kari Prøve")
    return models.Login.objects.create(
        entity=person, username="kari", password=make_password(PASSWORD)
    )


@pytest.fixture
def membership(kari, provider):
    return build.member(provider, kari.entity)
