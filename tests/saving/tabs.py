"""A browser's tab without JavaScript: a page that stays as it was until something is pressed."""

from copy import copy
from urllib.parse import urljoin

from bs4 import BeautifulSoup

from tests import builders as build
from tests.admin.visiting import values_of
from tests.portal.visiting import Visitor, text_of

NAVIGATING = {"Upgrade-Insecure-Requests": "1"}


class Tab:
    def __init__(self, visitor, address):
        self.visitor = visitor
        self.open(address)

    def open(self, address):
        return self._arrive(address, self.visitor.get(address, headers=NAVIGATING))

    def reload(self):
        return self.open(self.address)

    def follow(self, text):
        link = next(each for each in self.html.select("a") if text_of(each) == text)
        return self.open(urljoin(self.address, link["href"]))

    def press(self, text, **typed):
        """The button with this text, in a form with these values typed."""
        buttons = self.html.select("form button, input[type=submit]")
        button = next(each for each in buttons if text in (text_of(each), each.get("value")))
        form = button.find_parent("form")
        pressed = {button["name"]: button.get("value", "")} if button.has_attr("name") else {}
        values = values_of(BeautifulSoup(str(form), "html.parser")) | pressed | typed
        address = urljoin(self.address, form.get("action", ""))
        return self._arrive(address, self.visitor.post(address, values))

    def twin(self):
        """The same page, to be sent a second time."""
        return copy(self)

    def _arrive(self, address, response):
        if response.status_code == 302:
            return self.open(response.url)
        self.address, self.status = address, response.status_code
        self.html = BeautifulSoup(response.content, "html.parser")
        return self

    @property
    def text(self):
        return text_of(self.html.select_one("#main"))

    @property
    def party(self):
        return text_of(self.html.select_one("header summary span"))

    def value(self, name):
        return values_of(copy(self.html.main))[name][0]


def with_two_parties(first, second):
    visitor = Visitor(first)
    build.member(second, visitor.person)
    return visitor
