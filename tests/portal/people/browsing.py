"""Browsers that sign in through the pages, as people do."""

from django.test import Client

from tests.portal.visiting import Visitor

PASSWORD = "three blue lingonberries"


class Browser(Visitor):
    """Signed in as nobody at first."""

    def __init__(self, **options):
        Client.__init__(self, **options)

    def sign_in(self, username="kari", password=PASSWORD, **more):
        return self.post("/sign-in/", {"username": username, "password": password, **more})

    @property
    def is_signed_in(self):
        return self.get("/account/").status_code == 200

    @property
    def party_id(self):
        """The party that the header says it acts as."""
        party = self.get("/account/").context["header"].party
        return party and party.id


def signed_in():
    browser = Browser()
    assert browser.sign_in().status_code == 302
    return browser
