"""Every form of the portal and the admin keeps its three promises, for every kind of party.

A new form needs nothing here, unless it cannot be saved with guessed values in the register of
`furnishing.py`. The routes are divided into shares only so that xdist can spread them.
"""

import pytest

from fis import mail_settings
from flexreg.access import Role
from tests.saving.crawling import Crawl
from tests.saving.furnishing import Register
from tests.saving.proving import faults_in
from tests.saving.routes import EXEMPT, left_out, routes_of

ROLES = sorted(set(Role) - {Role.ENT, Role.SYSTEM})
PORTAL, ADMIN = "flexreg.portal.urls", "flexreg.admin.urls"
# A form must be reachable from the start page through the routes of its own share.
SHARES = {
    "applications": ("/applications/", "/products/"),
    "suspensions": ("/suspensions/",),
    "people": ("/account/", "/organisation/", "/sign-in/"),
    "inbox": ("/inbox/", "/notices/", "/jobs/"),
}
REST = "the rest"
ADMIN_SHARES = 4
# The routes that the crawl cannot reach. None has a form of its own.
NO_LINK = {
    # It offers a form of another route again, which `test_nothing_lost.py` has.
    "/unsent/<slug:number>/",
    # It closes a window that a script has opened, which `admin/test_popups.py` has.
    "/admin/popup/<slug:number>/",
    # Every kind of case has this route, but a prequalification has no field for its form.
    "/applications/grid/<int:id>/edit/",
    # These only lead to the admin's index, or are Django's answer for an unknown address.
    "/admin/(?P<app_label>flexreg)/$",
    "/admin/(?P<url>.*)$",
}


@pytest.fixture
def register(transactional_db, clock, settings, monkeypatch):
    # With no worker, jobs and messages stay in the queue, where the crawl counts them.
    settings.FIS_EXPECTS_WORKER = True
    monkeypatch.setenv("FIS_EMAIL_URL", "smtp://mail.invalid")
    monkeypatch.setenv("FIS_EMAIL_FROM", "fis@mail.invalid")
    settings.FIS_EMAIL = mail_settings.read()
    settings.FIS_END_USER_REVOCATION = True
    return Register()


def share_of(route):
    return next((name for name, starts in SHARES.items() if route.startswith(starts)), REST)


def folder_of(route):
    return route.removeprefix("/admin/").removeprefix("flexreg/").partition("/")[0]


def check(register, roles, routes, start, *links):
    faults, crawls = [], []
    for role in roles:
        member = register.member(role)
        mailed = [member.tab + member.confirmation] if links else []
        starts = [member.tab + start, *links, *mailed]
        crawl = Crawl(member, register.samples(role), routes, starts)
        faults += (f"{role.name}: {fault}" for fault in faults_in(crawl))
        member.browser.return_to(crawl.start)
        crawls.append(crawl)
    faults += left_out(set(routes) - NO_LINK, crawls)
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("share", [*SHARES, REST])
def test_every_form_of_the_portal_keeps_its_promises(register, share):
    routes = [route for route in routes_of(PORTAL) if share_of(route) == share]
    if share == "people":
        # A person acts as itself in its account, whatever its party.
        check(register, [Role.ORG], routes, "/", register.invitation, "/sign-in/forgot/")
    else:
        check(register, ROLES, routes, "/")


@pytest.mark.parametrize("share", range(ADMIN_SHARES))
def test_every_form_of_the_admin_keeps_its_promises(register, share):
    folders = sorted(set(map(folder_of, routes_of(ADMIN))))[share::ADMIN_SHARES]
    routes = [route for route in routes_of(ADMIN) if folder_of(route) in folders]
    check(register, [Role.FISO], routes, "/admin/")


def test_every_exception_names_a_route():
    assert NO_LINK | EXEMPT.keys() <= {*routes_of(PORTAL), *routes_of(ADMIN)}
