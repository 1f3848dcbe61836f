"""Every route of the portal, as every kind of party, inside and outside the records' circle.

`queries.txt` says which roles each page opens for, and with how many queries. To write it anew,
run this file with `PIN=1` and without xdist, and read the difference.
"""

import os
import re
from pathlib import Path

import pytest
from django.contrib.contenttypes.models import ContentType
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import get_resolver

from flexreg import models
from flexreg.access import Role
from flexreg.actions import jobs
from flexreg.actions.logins import invite
from flexreg.exchange import uploads
from flexreg.portal.history import RESOURCES
from flexreg.portal.parts.pickers import CANDIDATES
from flexreg.vocabulary import FOLDERS
from tests import builders as build
from tests.api.full_register import fill
from tests.calling import actor_for
from tests.portal.visiting import Visitor, text_of

ROLES = sorted(set(Role) - {Role.ENT, Role.SYSTEM})
MISSING = 987_654
PINS = Path(__file__).with_name("queries.txt")
# What is private in the full register: the names of its units, equipment and groups, and so on.
PRIVATE = re.compile(r"Charger(?!\.)|Element|Pool|REF-|Noted")

# The routes that open for nobody here, each with its answer to a GET.
NO_PAGE = {
    # These take only a POST.
    "/inbox/acknowledge/": 405,
    "/language/setlang/": 302,
    "/sign-in/demo/": 404,
    "/sign-out/": 405,
    # These lead to their first tab.
    "/applications/": 302,
    "/suspensions/": 302,
    # This needs a form that was sent when signed out, which `saving/test_nothing_lost.py` has.
    "/unsent/<slug:number>/": 404,
    # These need an identity provider, which `people/test_oidc.py` has.
    "/sign-in/oidc/": 404,
    "/sign-in/oidc/callback/": 404,
    # These need a mail server or an address, which `tests/mail/` has.
    "/account/email/address/": 403,
    "/account/email/confirm/<slug:token>/": 404,
    "/account/email/remove/": 409,
    # This needs a setting, which `test_trouble.py` has.
    "/contracts/<int:id>/revoke/": 403,
    # Every kind of case has this route, but a prequalification has no field for its form.
    "/applications/grid/<int:id>/edit/": 403,
}

OWNERS = {folder: model for model, folder in FOLDERS.items()} | {
    "products": models.Purchase,
    "import": models.Upload,
    "jobs": models.Job,
    "organisation/clients": models.Client,
    "organisation/members": models.PartyMembership,
}
PARTS = {
    "resource_id": (models.TechnicalResource, "unit"),
    "member_id": (models.Membership, "group"),
    "grant_id": (models.Grant, "content_object"),
}
SLUGS = {"<slug:kind>": CANDIDATES, "<slug:resource>": RESOURCES}


def routes(patterns=None, prefix="/"):
    """Every route. One that takes a kind of record counts once for each kind."""
    for each in patterns or get_resolver("flexreg.portal.urls").url_patterns:
        route = prefix + str(each.pattern)
        if hasattr(each, "url_patterns"):
            yield from routes(each.url_patterns, route)
        elif slug := next((slug for slug in SLUGS if slug in route), None):
            yield from (route.replace(slug, name) for name in SLUGS[slug])
        else:
            yield route


def first(model):
    return model.objects.earliest("id")


class Register:
    """The full register, in which a member of the provider has also begun things of its own."""

    def __init__(self):
        callers = fill()
        self.parties = {caller.actor.role: caller.actor.party_id for caller in callers.values()}
        self.provider = Visitor(self.party(Role.SP))
        self.own_client = build.client(self.provider.person)
        sender = actor_for(self.party(Role.SP), self.provider.person)
        uploads.begin(sender, "portfolio", "Pool.csv", b"Name,Group\nCharger,Pool")
        jobs.begin(sender, "export", "Export: Pool")
        models.Job.objects.update(state="done", result={"file": "pool.csv", "bytes": 0})

        unit = first(models.ControllableUnit)
        self.provider.submit(
            "/units/register/",
            accounting_point=unit.point.business_id,
            end_user=self.party(Role.EU).entity.business_id,
        )
        link = invite(callers["FISO"].actor, build.person().id, "invited")
        login_id, token = link.split("/")[-3:-1]
        self.ids = {"point_id": unit.point_id, "unit_id": unit.id}
        self.ids |= {"login_id": login_id, "token": token, "number": "0123"}

    def party(self, role):
        return models.Party.objects.get(id=self.parties[role])

    def insider(self, role):
        return self.provider if role is Role.SP else Visitor(self.party(role))

    def addresses(self, route):
        """The route with the ids of real records: bare, and then with queries."""
        ids = self.ids | (self._record_ids(route) if "<int:id>" in route else {})
        path = re.sub(r"<\w+:(\w+)>", lambda match: str(ids[match[1]]), route)
        if route.startswith(("/pick/", "/history/")):
            return [path]
        choices = f"unit={ids['unit_id']}&group={first(models.Group).id}"
        return [path, f"{path}?export=csv", f"{path}?scope=all&q=r&{choices}"]

    def _record_ids(self, route):
        folder = route.partition("/<int:id>")[0][1:]
        if folder == "account/clients":
            return {"id": self.own_client.id}
        if folder == "webhooks":
            return {"id": models.Webhook.objects.get(party_id=self.parties[Role.SP]).id}
        model = OWNERS.get(folder) or RESOURCES[folder.removeprefix("history/")]
        row = first(model)
        parts = PARTS | {"comment_id": (models.THREADS.get(model), "case")}
        return {"id": row.id} | {
            name: part.objects.filter(**{field: row}).earliest("id").id
            for name, (part, field) in parts.items()
            if name in route
        }


@pytest.fixture
def register(db, clock):
    return Register()


def visit(visitor, path):
    with CaptureQueriesContext(connection) as queries:
        response = visitor.get(path)
        content = b"".join(response) if response.streaming else response.content
    return response, content.decode(errors="replace"), len(queries)


def pinned():
    """For each page, the roles that it opens for, each with the most queries that it takes."""
    lines = map(str.split, PINS.read_text().splitlines())
    return {route: dict(cell.split("=") for cell in cells) for route, *cells in lines}


def pin(role, taken):
    pins, lines = pinned(), []
    for route in sorted(set(routes()) - NO_PAGE.keys()):
        counts = pins.get(route, {}) | {role.name: taken.get(route)}
        cells = [f"{name}={count}" for name, count in sorted(counts.items()) if count]
        lines.append(" ".join([route, *cells]) + "\n")
    PINS.write_text("".join(lines))


@pytest.mark.parametrize("role", ROLES)
def test_a_role_opens_exactly_its_pages_with_the_pinned_number_of_queries(register, role):
    visitor, taken = register.insider(role), {}
    # A process asks for a content type only once, and an earlier test may have done so.
    ContentType.objects.get_for_model(models.Group)
    visit(visitor, "/account/")
    for route in routes():
        visits = [visit(visitor, path) for path in register.addresses(route)]
        status = visits[0][0].status_code
        if route in NO_PAGE:
            assert status == NO_PAGE[route], route
        elif status == 200:
            taken[route] = str(max(queries for _response, _content, queries in visits))

    if os.environ.get("PIN"):
        pin(role, taken)
    assert taken == {route: of[role.name] for route, of in pinned().items() if role.name in of}


def test_every_route_opens_for_some_party():
    assert {route for route, roles in pinned().items() if roles} == set(routes()) - NO_PAGE.keys()
    assert NO_PAGE.keys() <= set(routes())


def test_the_provider_does_see_what_is_private(register):
    pages = ("/units/<int:id>/", "/suspensions/unit/<int:id>/")
    seen = " ".join(visit(register.provider, register.addresses(route)[0])[1] for route in pages)
    assert len(set(PRIVATE.findall(seen))) == 5


@pytest.mark.parametrize("role", [role for role in ROLES if role is not Role.FISO])
def test_an_outsider_learns_nothing_and_cannot_tell_hidden_from_missing(register, role):
    visitor = Visitor(build.party(role))
    # Every party reads companies and what they buy, and every operator the company applications.
    public = ("/products/", "/history/party/", "/history/system_operator_product_type/")
    if role is Role.SO:
        public += ("/applications/company/", "/history/service_provider_product_application/")
    for route in routes():
        for path in register.addresses(route):
            response, content, _queries = visit(visitor, path)
            assert not PRIVATE.search(content), path
            if "<int:id>" in route and not path.startswith(public) and "?" not in path:
                missing = visitor.get(re.sub(r"/[0-9]+/", f"/{MISSING}/", path))
                assert response.status_code == missing.status_code != 200, path
                assert response.status_code == 302 or text_of(response) == text_of(missing), path
                assert visitor.post(path).status_code == missing.status_code, path


def test_nobody_signed_in_is_sent_to_sign_in(register, client):
    open_to_all = ("/sign-in/", "/sign-out/", "/language/", "/password/", "/inbox/acknowledge/")
    for route in routes():
        if not route.startswith(open_to_all):
            response = client.get(register.addresses(route)[0], follow=True)
            assert response.request["PATH_INFO"] == "/sign-in/", route
