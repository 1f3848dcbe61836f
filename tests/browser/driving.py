"""Uses the portal as a person does: by the words on the page."""

from django.contrib.auth.hashers import make_password
from playwright.sync_api import expect

from flexreg import models
from tests import builders as build

PASSWORD = "a long enough password"


class Person:
    def __init__(self, page):
        self.page = page
        # Script errors, and whatever the content security policy blocked.
        self.problems = []
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.on("console", self._note)

    def _note(self, message):
        if "Content Security Policy" in message.text:
            self.problems.append(message.text)

    def sign_in(self, party):
        person = build.person()
        build.member(party, person)
        username = f"user{person.id}"
        models.Login.objects.create(
            entity=person, username=username, password=make_password(PASSWORD)
        )
        self.page.goto("/")
        self.page.locator("[name=username]").fill(username)
        self.page.locator("[name=password]").fill(PASSWORD)
        with self.page.expect_navigation():
            self.page.locator("[name=password]").press("Enter")

    @property
    def main(self):
        return self.page.locator("main")

    def open(self, section):
        """A section in the header."""
        with self.page.expect_navigation():
            self.page.locator("header.top").get_by_role("link", name=section).first.click()

    def click(self, *names):
        """Links or buttons in the page, one after another, each leading to a new page."""
        for name in names:
            link = self.main.get_by_role("link", name=name, exact=True)
            button = self.main.get_by_role("button", name=name, exact=True)
            with self.page.expect_navigation():
                link.or_(button).first.click()

    def fill(self, fields):
        """By the start of each label: text to type or to select, or True to tick."""
        for label, value in fields.items():
            field = self.main.get_by_label(label).first
            if value is True:
                field.check()
            elif field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(label=value)
            else:
                field.fill(value)

    def sees(self, text):
        expect(self.main).to_contain_text(text)

    def choose(self, option):
        """A radio button or an entry of the form's only menu, by its whole text."""
        radio = self.main.get_by_role("radio", name=option, exact=True)
        if radio.count():
            radio.check()
        else:
            self.main.locator("select").first.select_option(label=option)

    def card(self, heading):
        return self.main.locator("section", has=self.page.get_by_role("heading", name=heading))
