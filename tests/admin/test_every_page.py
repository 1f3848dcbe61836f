"""Every page of the admin, as FISO and as everyone else."""

from urllib.parse import urlencode

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLPattern, resolve

from flexreg import models
from flexreg.access import Role
from flexreg.access.matrix import MATRIX
from flexreg.actions import jobs
from flexreg.admin.display import address, shown_fields
from flexreg.admin.resources import site
from flexreg.api.editions import V0_API
from flexreg.exchange import uploads
from tests import builders as build
from tests.api.full_register import fill
from tests.calling import actor_for
from tests.exchange.spreadsheets import as_csv, on
from tests.portal.visiting import Visitor

# The queries of the heaviest page of each kind. Seven go to the session and the header.
QUERIES = {
    "index": 7,
    "onboard": 9,
    "grid": 8,
    "jobs": 13,
    "login": 10,
    "list": 12,
    "search": 16,
    "add": 8,
    "change": 21,
    "history": 16,
    # It makes the deletion, to show its effect.
    "delete": 39,
    "autocomplete": 14,
}
NEVER_ADDED = {
    models.Client,
    models.Event,
    models.GroupApplication,
    models.Identity,
    models.Login,
    models.Notification,
    models.ProductType,
    models.ProviderApplication,
    models.Webhook,
    models.WebhookAttempt,
}
DELETED = {
    models.AreaOperator,
    models.AreaZone,
    models.BalanceResponsibility,
    models.Contract,
    models.Grant,
    models.GridSuspension,
    models.GroupSuspension,
    models.Membership,
    models.PartyMembership,
    models.PointArea,
    models.PointEndUser,
    models.PointSupplier,
    models.ProviderSuspension,
    models.StagedParty,
    models.TechnicalResource,
    models.UnitSuspension,
}


def every_page():
    """Each page's kind and address, and the status that FISO gets."""
    yield "index", "/admin/", 200
    yield "index", "/admin/flexreg/", 302
    yield "index", "/admin/jsi18n/", 200
    yield "onboard", "/admin/onboard/", 200
    yield "onboard", "/admin/onboard/0123/", 302
    yield "onboard", "/admin/popup/0123/", 404
    yield "list", "/admin/withdrawn-switches/", 200
    yield "grid", "/admin/grid/", 200
    yield "grid", f"/admin/grid/{models.Upload.objects.get().id}/", 200
    yield "jobs", "/admin/jobs/", 200
    yield "jobs", f"/admin/jobs/{models.Job.objects.earliest('id').id}/", 200
    yield "jobs", "/admin/jobs/tasks/1/retry/", 405
    person = models.Entity.objects.filter(type="person").first()
    yield "login", address(models.Entity, "login", person.id), 200
    yield "delete", address(models.Webhook, "pause", models.Webhook.objects.earliest("id").id), 200
    for model in site._registry:
        yield "list", address(model, "changelist"), 200
        if model is models.Notice:
            yield "search", address(model, "changelist") + "?q=party", 200
        else:
            yield from pages_of_a_record(model)


def pages_of_a_record(model):
    row_id = model.objects.earliest("id").id
    # By number, so that a search finds something whichever ids the database has reached.
    yield "search", f"{address(model, 'changelist')}?q={row_id}", 200
    yield "add", address(model, "add"), 403 if model in NEVER_ADDED else 200
    yield "change", address(model, "change", row_id), 200
    yield "delete", address(model, "delete", row_id), 200 if model in DELETED else 403
    yield "history", address(model, "history", row_id), 200 if hasattr(model, "history") else 404
    for field in shown_fields(model):
        if field.is_relation:
            query = {"app_label": "flexreg", "model_name": model._meta.model_name}
            query |= {
                "field_name": field.name,
                "term": field.related_model.objects.earliest("id").id,
            }
            yield "autocomplete", f"/admin/autocomplete/?{urlencode(query)}", 200


def queries_for(visitor, path, status=200):
    with CaptureQueriesContext(connection) as queries:
        response = visitor.get(path)
    assert response.status_code == status, path
    return len(queries)


@pytest.fixture
def fiso(db, clock):
    """In a full register, with a file of grid data that awaits its confirmation."""
    fill()
    visitor = Visitor(party_of(Role.FISO))
    area = models.GridArea.objects.earliest("id")
    row = {"point": f"'{build.gs1(18)}", "area": area.business_id, "valid_from": on(0)}
    sender = actor_for(party_of(Role.FISO), visitor.person)
    uploads.begin(sender, "grid", "Points.csv", as_csv([row]))
    jobs.begin(sender, "export", "Export: Units")
    return visitor


def party_of(role):
    return models.Party.objects.filter(type=role.value).earliest("id")


def test_every_resource_has_pages_or_a_place_on_its_accounting_point():
    unlisted = MATRIX.keys() & V0_API.by_model.keys() - site._registry.keys()
    assert unlisted == {models.PointZone, models.PointBalanceParty}


def test_every_page_beside_those_of_the_models_is_visited(fiso):
    visited = {resolve(path.partition("?")[0]).url_name for _kind, path, _status in every_page()}
    named = {each.name for each in site.get_urls() if isinstance(each, URLPattern) and each.name}
    assert named - visited == set()


def test_fiso_opens_every_page_with_the_pinned_number_of_queries(fiso):
    fiso.get("/admin/")
    most = dict.fromkeys(QUERIES, 0)
    for kind, path, status in every_page():
        most[kind] = max(most[kind], queries_for(fiso, path, status))
    assert most == QUERIES


def test_more_rows_take_no_more_queries(fiso):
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


def test_no_filter_or_select_lists_the_rows_of_a_table(fiso):
    names = [row.name for model in (models.Party, models.GridArea) for row in model.objects.all()]
    found = set()
    for kind, path, status in every_page():
        if kind in ("list", "add") and status == 200:
            choices = fiso.page(path).select("option, #changelist-filter li")
            assert not [each for each in choices if any(name in each.text for name in names)], path
            found |= {each.name for each in choices}
    assert found == {"option", "li"}


def test_every_other_kind_of_party_is_shown_nothing(fiso):
    paths = [path for _kind, path, _status in every_page()]
    paths += ["/admin/login/"]
    for role in set(Role) - {Role.FISO, Role.ENT, Role.SYSTEM}:
        visitor = Visitor(party_of(role))
        for path in paths:
            response = visitor.get(path)
            assert response.status_code == 403, (role, path)
            assert not response.templates[0].name.startswith("admin/"), (role, path)


def test_a_stranger_is_sent_to_sign_in_from_every_page(fiso):
    stranger = Client()
    for _kind, path, _status in every_page():
        for response in (stranger.get(path), stranger.post(path)):
            assert response.url.startswith("/sign-in/?next=/admin/"), path
            assert response.content == b""
