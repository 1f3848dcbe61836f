"""A browser without scripts: its cookies, its pages, and the forms as it would send them."""

import re
from dataclasses import dataclass
from functools import cache, cached_property
from urllib.parse import urlencode, urljoin, urlsplit

from bs4 import BeautifulSoup
from django.contrib import messages
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.handlers.wsgi import WSGIHandler
from django.test import RequestFactory
from django.urls import resolve
from django.utils.html import conditional_escape

from flexreg.portal import tabs
from tests.saving import stored

TICKED = ("checkbox", "radio")


def route_of(address):
    return "/" + resolve(tabs.split(urlsplit(address).path)[1]).route


@dataclass(frozen=True)
class Sending:
    """A POST. A value in bytes is a file."""

    address: str
    values: dict


@dataclass(frozen=True)
class Moment:
    """The database and the cookies, to come back to."""

    rows: frozenset
    cookies: dict


class Page:
    def __init__(self, address, request, response):
        self.address, self.response = address, response
        self.status, self.location = response.status_code, response.get("Location")
        told = messages.get_messages(request)
        self.messages = [(each.level_tag, conditional_escape(each.message)) for each in told]

    @cached_property
    def soup(self):
        is_html = self.response.get("Content-Type", "").startswith("text/html")
        soup = BeautifulSoup(self.response.text if is_html else "", "html.parser")
        # The blank line that the script of an admin's inline copies.
        for template in soup.find_all(class_="empty-form"):
            template.decompose()
        return soup

    @cached_property
    def forms(self):
        """One for each button that makes a difference."""
        controls = self.soup.find_all(["input", "select", "textarea", "button"])
        found = {}
        for form in self.soup.find_all("form"):
            own = [each for each in controls if _belongs(each, form)]
            fields = [each for each in own if each.get("name") and not _is_button(each)]
            buttons = [each for each in own if _is_button(each)]
            for button in buttons or ([] if form.get("method") == "post" else [{}]):
                # The admin's buttons differ only in where they lead afterwards.
                name = re.sub("^_.*", "", button.get("name", ""))
                key = (id(form), button.get("formaction"), name)
                found.setdefault(key, Form(self, form, fields, button))
        return [form for (_id, _action, name), form in found.items() if name != "revise"]

    @property
    def complaints(self):
        notes = self.soup.select(".errorlist, .errornote, .note.bad, .body > p")
        return f"{self.status} " + " ".join(" ".join(each.text.split()) for each in notes)

    @property
    def faulty_fields(self):
        return {each.get("name") for each in self.soup.find_all(attrs={"aria-invalid": "true"})}


def _belongs(control, form):
    if control.has_attr("disabled"):
        return False
    if control.has_attr("form"):
        return control["form"] == form.get("id")
    return control.find_parent("form") is form


def _is_button(control):
    return control.get("type", "submit" if control.name == "button" else "") == "submit"


class Form:
    def __init__(self, page, element, fields, button):
        self.page, self.button = page, button
        self.address = urljoin(page.address, button.get("formaction") or element.get("action", ""))
        self.is_post = element.get("method") == "post"
        self.fields = {}
        for field in fields:
            self.fields.setdefault(field["name"], []).append(field)

    @property
    def untouched(self):
        values = {
            name: [value for field in fields if (value := _value_of(field)) is not None]
            for name, fields in self.fields.items()
        }
        if name := self.button.get("name"):
            values[name] = [self.button.get("value", "")]
        return values

    @property
    def kind(self):
        """The same for one view's forms about different records."""
        names = {re.sub("-[0-9]+-", "-", name) for name in self.untouched}
        return route_of(self.address), frozenset(names)

    def sending(self, typed=()):
        return Sending(self.address, self.untouched | dict(typed))

    def query(self, typed=()):
        values = urlencode(self.untouched | dict(typed), doseq=True)
        return f"{urlsplit(self.address).path}?{values}"


def _value_of(field):
    if field.name == "select":
        option = field.find(selected=True) or field.option
        return option and option.get("value", "")
    if field.name == "textarea":
        return field.text.removeprefix("\n")
    if field.get("type") in TICKED:
        return field.get("value", "on") if field.has_attr("checked") else None
    return field.get("value", "")


@cache
def _site():
    """Not Django's test client, which skips the CSRF check and cannot be used by two threads."""
    return WSGIHandler()


class Browser:
    # The database as it was last read, unless some browser has sent a form since.
    _rows = None

    def __init__(self, cookies=()):
        self.cookies = dict(cookies)

    def get(self, address):
        return self._ask(self._requests().get(address))

    def post(self, sending):
        Browser._rows = None
        data = {
            name: [_as_posted(value) for value in values] for name, values in sending.values.items()
        }
        return self._ask(self._requests().post(sending.address, data))

    def now(self):
        Browser._rows = stored.read()
        return Moment(Browser._rows, dict(self.cookies))

    def return_to(self, moment):
        stored.put_back(moment.rows, Browser._rows or stored.read())
        Browser._rows, self.cookies = moment.rows, dict(moment.cookies)

    def _requests(self):
        cookies = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        return RequestFactory(headers={"Cookie": cookies})

    def _ask(self, request):
        address = request.get_full_path()
        response = _site().get_response(request)
        assert response.status_code < 500, f"{request.method} {address} crashes"
        for name, cookie in response.cookies.items():
            self.cookies[name] = cookie.coded_value
            if not cookie.value:
                del self.cookies[name]
        return Page(address, request, response)


def _as_posted(value):
    return SimpleUploadedFile("sample.csv", value) if isinstance(value, bytes) else value
