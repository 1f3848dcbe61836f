"""Every route of the portal, as every kind of party, inside and outside the records' circle."""

import re
from pathlib import Path

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import get_resolver

from flexreg import models
from flexreg.access import Role
from flexreg.exchange import uploads
from flexreg.portal.history import RESOURCES
from flexreg.portal.parts.pickers import CANDIDATES
from flexreg.portal.vocabulary import FOLDERS
from tests import builders as build
from tests.api.full_register import fill
from tests.portal.visiting import Visitor, text_of

ROLES = sorted(set(Role) - {Role.ENT, Role.SYSTEM})
MISSING = 987_654
# Each route with the most queries that any party's visit takes.
PINNED = Path(__file__).with_name("queries.txt").read_text().splitlines()
BUDGETS = {route: int(count) for count, route in map(str.split, PINNED)}
# What is private in the full register: the names of its units, equipment and groups, and so on.
PRIVATE = re.compile(r"Charger(?!\.)|Element|Pool|REF-|Noted")

OWNERS = {folder: model for model, folder in FOLDERS.items()} | {
    "products": models.Purchase,
    "import": models.Upload,
    "account/clients": models.Client,
    "organisation/clients": models.Client,
    "organisation/members": models.PartyMembership,
}
PARTS = {
    "resource_id": (models.TechnicalResource, "unit"),
    "member_id": (models.Membership, "group"),
    "grant_id": (models.Grant, "content_object"),
}


def routes(patterns=None, prefix="/"):
    for each in patterns or get_resolver("flexreg.portal.urls").url_patterns:
        route = prefix + str(each.pattern)
        yield from routes(each.url_patterns, route) if hasattr(each, "url_patterns") else [route]


def addresses(route):
    """The route with the ids of real records, in each way that it can be filled."""
    if "<slug:kind>" in route:
        return [f"/pick/{kind}/?text=" for kind in CANDIDATES]
    if "<slug:resource>" in route:
        rows = (model.objects.order_by("id").first() for model in RESOURCES.values())
        return [f"/history/{row._meta.db_table}/{row.id}/" for row in rows]
    ids = {"point_id": models.AccountingPoint.objects.first().id, "token": "none"}
    ids["unit_id"] = ids["login_id"] = models.ControllableUnit.objects.order_by("id").first().id
    if model := OWNERS.get(route.partition("/<int:id>")[0][1:] if "<int:id>" in route else None):
        row = model.objects.order_by("id").first()
        ids["id"] = row.id
        parts = PARTS | (
            {"comment_id": (models.THREADS[model], "case")} if model in models.THREADS else {}
        )
        for name, (part, field) in parts.items():
            if name in route:
                ids[name] = part.objects.filter(**{field: row}).first().id
    path = re.sub(r"<\w+:(\w+)>", lambda match: str(ids[match[1]]), route)
    unit, group = ids["unit_id"], models.Group.objects.order_by("id").first().id
    queries = ["", "?export=csv", f"?scope=all&q=r&unit={unit}&group={group}"]
    return [path + query for query in queries]


def visit(visitor, path):
    with CaptureQueriesContext(connection) as queries:
        response = visitor.get(path)
        content = b"".join(response) if response.streaming else response.content
    assert response.status_code in (200, 302, 400, 403, 404, 405), path
    return response, content.decode(errors="replace"), len(queries)


@pytest.fixture
def parties(db, clock):
    actors = {caller.actor.role: caller.actor for caller in fill().values()}
    uploads.begin(actors[Role.SP], "portfolio", "Pool.csv", b"Name,Group\nCharger,Pool")
    return {role: actor.party_id for role, actor in actors.items()}


def test_every_route_has_a_budget():
    assert sorted(BUDGETS) == sorted(routes())


@pytest.mark.parametrize("role", ROLES)
def test_every_page_answers_within_its_budget(parties, role):
    visitor = Visitor(models.Party.objects.get(id=parties[role]))
    visit(visitor, "/account/")
    taken = {route: max(visit(visitor, path)[2] for path in addresses(route)) for route in routes()}
    assert {route: count for route, count in taken.items() if count > BUDGETS[route]} == {}


def test_the_provider_does_see_what_is_private(parties):
    visitor = Visitor(models.Party.objects.get(id=parties[Role.SP]))
    pages = ("/units/<int:id>/", "/suspensions/unit/<int:id>/")
    seen = " ".join(visit(visitor, addresses(route)[0])[1] for route in pages)
    assert len(set(PRIVATE.findall(seen))) == 5


@pytest.mark.parametrize("role", [role for role in ROLES if role is not Role.FISO])
def test_an_outsider_learns_nothing_and_cannot_tell_hidden_from_missing(parties, role):
    visitor = Visitor(build.party(role))
    # Every party reads companies and what they buy, and every operator the company applications.
    public = ("/products/", "/history/party/", "/history/system_operator_product_type/")
    if role is Role.SO:
        public += ("/applications/company/", "/history/service_provider_product_application/")
    for route in routes():
        for path in addresses(route):
            response, content, _queries = visit(visitor, path)
            assert not PRIVATE.search(content), path
            if "<int:id>" in route and not path.startswith(public) and "?" not in path:
                missing = visitor.get(re.sub(r"/[0-9]+/", f"/{MISSING}/", path))
                assert response.status_code == missing.status_code != 200, path
                assert response.status_code == 302 or text_of(response) == text_of(missing), path
                assert visitor.post(path).status_code == missing.status_code, path


def test_nobody_signed_in_is_sent_to_sign_in(parties, client):
    open_to_all = ("/sign-in/", "/sign-out/", "/language/", "/password/", "/inbox/acknowledge/")
    for route in routes():
        if not route.startswith(open_to_all):
            response = client.get(addresses(route)[0], follow=True)
            assert response.request["PATH_INFO"] == "/sign-in/", route
