"""Every page of the admin, as FISO and as everyone else."""

from urllib.parse import urlencode

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from flexreg import models
from flexreg.access import CREATE, DELETE, Role
from flexreg.access.matrix import MATRIX
from flexreg.access.upkeep import upkeep_rights
from flexreg.admin.display import address, shown_fields
from flexreg.admin.resources import site
from tests import builders as build
from tests.api.full_register import fill
from tests.portal.visiting import Visitor

# The most queries that a page of each kind may take. Eight go to the session and the header.
BUDGETS = {
    "index": 8,
    "onboard": 8,
    "grid": 10,
    "login": 10,
    "list": 13,
    "search": 17,
    "add": 12,
    "change": 24,
    "history": 17,
    "delete": 15,
    "autocomplete": 14,
}


def every_page():
    """Each page's kind and address, and the status that FISO gets."""
    yield "index", "/admin/", 200
    yield "onboard", "/admin/onboard/", 200
    yield "grid", "/admin/grid/", 200
    yield "grid", "/admin/grid/1/", 404
    person = models.Entity.objects.filter(type="person").first()
    yield "login", address(models.Entity, "login", person.id), 200
    for model in site._registry:
        yield "list", address(model, "changelist"), 200
        yield "search", address(model, "changelist") + "?q=1", 200
        if model is not models.Notice:
            yield from pages_of_a_record(model)


def pages_of_a_record(model):
    def status(operation):
        return 200 if upkeep_rights(model).allows(Role.FISO, operation) else 403

    row_id = model.objects.earliest("id").id
    yield "add", address(model, "add"), status(CREATE)
    yield "change", address(model, "change", row_id), 200
    yield "delete", address(model, "delete", row_id), status(DELETE)
    yield "history", address(model, "history", row_id), 200 if hasattr(model, "history") else 404
    for field in shown_fields(model):
        if field.is_relation:
            query = {"app_label": "flexreg", "model_name": model._meta.model_name}
            query |= {"field_name": field.name, "term": "1"}
            yield "autocomplete", f"/admin/autocomplete/?{urlencode(query)}", 200


def queries_for(visitor, path, status=200):
    with CaptureQueriesContext(connection) as queries:
        response = visitor.get(path)
    assert response.status_code == status, path
    return len(queries)


@pytest.fixture
def register(db, clock):
    fill()


def party_of(role):
    return models.Party.objects.filter(type=role.value).earliest("id")


def test_every_resource_has_pages_or_a_place_on_its_accounting_point():
    assert MATRIX.keys() - site._registry.keys() == {models.PointZone, models.PointBalanceParty}


def test_fiso_opens_every_page_within_its_budget_of_queries(register):
    fiso = Visitor(party_of(Role.FISO))
    fiso.get("/admin/")
    most = dict.fromkeys(BUDGETS, 0)
    for kind, path, status in every_page():
        most[kind] = max(most[kind], queries_for(fiso, path, status))
    assert {kind: count for kind, count in most.items() if not 0 < count <= BUDGETS[kind]} == {}


def test_more_rows_take_no_more_queries(register):
    fiso = Visitor(party_of(Role.FISO))
    unit, party = models.ControllableUnit.objects.earliest("id"), party_of(Role.ORG)
    paths = [path for kind, path, _status in every_page() if kind == "list"]
    paths += [address(type(row), "change", row.id) for row in (unit, party)]
    fiso.get("/admin/")
    before = {path: queries_for(fiso, path) for path in paths}
    fill()
    for year in range(1, 4):
        build.member(party)
        build.technical_resource(unit)
        build.contract(unit, build.party(Role.SP), party_of(Role.EU), -200 * year, 50 - 200 * year)
    assert {path: queries_for(fiso, path) for path in paths} == before


def test_no_filter_or_select_lists_the_rows_of_a_table(register):
    fiso = Visitor(party_of(Role.FISO))
    names = [row.name for model in (models.Party, models.GridArea) for row in model.objects.all()]
    for kind, path, status in every_page():
        if kind in ("list", "add") and status == 200:
            choices = fiso.page(path).select("option, #changelist-filter li")
            assert not [each for each in choices if any(name in each.text for name in names)], path


def test_every_other_kind_of_party_is_shown_nothing(register):
    paths = [path for _kind, path, _status in every_page()]
    paths += ["/admin/jsi18n/", "/admin/flexreg/", "/admin/login/"]
    for role in set(Role) - {Role.FISO, Role.ENT, Role.SYSTEM}:
        visitor = Visitor(party_of(role))
        for path in paths:
            response = visitor.get(path)
            assert response.status_code == 403, (role, path)
            assert not response.templates[0].name.startswith("admin/"), (role, path)


def test_a_stranger_is_sent_to_sign_in_from_every_page(register):
    stranger = Client()
    for _kind, path, _status in every_page():
        for response in (stranger.get(path), stranger.post(path)):
            assert response.url.startswith("/sign-in/?next=/admin/"), path
            assert response.content == b""
