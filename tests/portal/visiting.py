"""Visits the portal over HTTP as a person who acts for a party."""

from bs4 import BeautifulSoup
from django.test import Client

from flexreg import models
from flexreg.portal.session import PARTY
from tests import builders as build


class Visitor(Client):
    """A new member of a party, signed in with that party picked."""

    def __init__(self, party, scopes=build.ALL_SCOPES):
        super().__init__()
        self.person = build.person()
        build.member(party, self.person, scopes)
        login = models.Login.objects.create(entity=self.person, username=self.person.business_id)
        self.force_login(login)
        session = self.session
        session[PARTY] = party.id
        session.save()

    def page(self, path, **query):
        """The main part of a page that must open."""
        response = self.get(path, query or None)
        assert response.status_code == 200, response.status_code
        return main_of(response)

    def submit(self, path, **typed):
        """Open a form and send it, with its own values where nothing is typed, and confirm."""
        return self.post(path, form_values(self.page(path)) | {"confirmed": ""} | typed)


def main_of(response):
    return BeautifulSoup(response.content, "html.parser").main


def text_of(part):
    """The words of a response or a part of one, with single spaces."""
    part = main_of(part) if hasattr(type(part), "status_code") else part
    return " ".join(part.get_text(" ").split())


def form_values(page):
    """What a browser would send for the page's form, untouched."""
    values = {}
    for field in page.select("form[method=post] :is(input, select, textarea)[name]"):
        if field.name == "select":
            value = (field.select_one("[selected]") or field.option).get("value")
        elif field.get("type") in ("checkbox", "radio") and not field.has_attr("checked"):
            continue
        else:
            default = "on" if field.get("type") == "checkbox" else ""
            value = field.text[1:] if field.name == "textarea" else field.get("value", default)
        values.setdefault(field["name"], []).append(value)
    return values


def errors_of(response):
    """The errors of a refused form, by field name. Those above the form are under `""`."""
    assert response.status_code == 400, response.status_code
    page = main_of(response)
    errors = {
        each["id"].removeprefix("id_").removesuffix("_error"): text_of(each)
        for each in page.select(".errorlist[id]")
    }
    above = " ".join(map(text_of, page.select("[role=alert]")))
    return errors | ({"": above} if above else {})
