"""Nothing that the released commit offered is gone, and each check notices when something is."""

from types import ModuleType

import pytest
from django.core import management
from django.http import HttpResponse
from django.urls import URLResolver, get_resolver, path
from django.views.decorators.http import require_POST

from fis import environment
from flexreg import access, actions, models
from tests.release import FIXTURES, surface


def released(part):
    return surface.read(FIXTURES / f"{part}.txt")


def gone(part, current):
    return surface.gone(released(part), current)


def newly_gone(part, before, after):
    """So that a test of the check stays green while the check itself is red."""
    return sorted(set(gone(part, after)) - set(gone(part, before)))


@pytest.fixture(scope="module")
def documents():
    return surface.served_documents()


@pytest.mark.django_db
def test_every_released_route_takes_its_methods():
    assert gone("routes", surface.routes(released("routes"))) == []


def test_every_released_field_parameter_relation_and_value_is_in_the_api(documents):
    assert gone("fields", surface.fields(documents)) == []


def test_every_released_command_and_flag_is_there():
    assert gone("commands", surface.commands()) == []


def test_every_released_setting_is_read():
    assert gone("settings", surface.settings()) == []


def test_every_released_python_name_is_exported():
    assert gone("names", surface.names() | surface.wsgi()) == []


def without_route(patterns, unwanted):
    return [
        URLResolver(
            entry.pattern,
            without_route(entry.url_patterns, unwanted),
            entry.default_kwargs,
            entry.app_name,
            entry.namespace,
        )
        if isinstance(entry, URLResolver)
        else entry
        for entry in patterns
        if getattr(entry, "callback", None) is not unwanted
    ]


def route_with(settings, patterns):
    module = ModuleType("routes")
    module.urlpatterns = patterns
    settings.ROOT_URLCONF = module


@pytest.mark.parametrize(
    "address",
    [
        "/api/v0/party/1",
        "/auth/v0/userinfo",
        "/units/1/edit/",
        "/admin/flexreg/party/",
        "/admin/flexreg/party/add/",
        "/admin/flexreg/party/1/history/",
    ],
)
def test_a_route_that_is_gone_is_noticed_though_another_catches_its_address(settings, address):
    assert surface.routes([address])[address] == released("routes")[address]
    resolver = get_resolver()
    route_with(settings, without_route(resolver.url_patterns, resolver.resolve(address).func))

    assert f"{address}: GET" in gone("routes", surface.routes([address]))


@pytest.mark.parametrize("address", ["/api/v0/party", "/units/"])
def test_a_method_that_is_gone_is_noticed(settings, address):
    view = require_POST(lambda request: HttpResponse())
    route_with(settings, [path(address[1:], view), *get_resolver().url_patterns])

    missing = gone("routes", surface.routes([address]))
    assert f"{address}: GET" in missing
    assert f"{address}: POST" not in missing


def scrubbed(part, word):
    """An OpenAPI document in which something has another name."""
    if isinstance(part, dict):
        return {scrubbed(key, word): scrubbed(value, word) for key, value in part.items()}
    if isinstance(part, list):
        return [scrubbed(each, word) for each in part]
    if isinstance(part, str):
        return "other" if part == word else part.replace(f"`{word}`", "`other`")
    return part


@pytest.mark.parametrize(
    "loss",
    [
        "GET /api/v0/controllable_unit/{id} answer: ramp_rate",
        "PATCH /api/v0/controllable_unit/{id} body: ramp_rate",
        "GET /api/v0/controllable_unit query: as_of",
        "GET /api/v0/controllable_unit embed: technical_resource",
        "GET /api/v0/controllable_unit answer.status values: terminated",
        "POST /api/v0/controllable_unit/lookup answer.controllable_units: technical_resources",
        "POST /auth/v0/token body: actor_token",
        "/api/v0 error: hint",
    ],
)
def test_a_loss_from_the_api_is_noticed(documents, loss):
    poorer = scrubbed(documents, loss.rpartition(" ")[2])

    assert loss in newly_gone("fields", surface.fields(documents), surface.fields(poorer))


def test_a_command_a_flag_and_an_argument_that_are_gone_are_noticed(monkeypatch):
    monkeypatch.delitem(management.get_commands(), "grid")
    for name in ("audit", "dump"):
        command = type(management.load_command_class("flexreg", name))
        monkeypatch.setattr(command, "add_arguments", lambda self, parser: None)

    losses = {"fis: grid", "fis audit: --mend-derived", "fis dump: <1>"}
    assert losses <= set(gone("commands", surface.commands()))


def test_a_variable_that_is_no_longer_read_is_noticed(monkeypatch):
    before = surface.settings()
    monkeypatch.setattr(environment, "networks", lambda name: [])

    after = surface.settings()
    assert newly_gone("settings", before, after) == ["environment: FIS_TRUSTED_PROXIES"]


def test_a_setting_that_is_gone_is_noticed(monkeypatch, tmp_path):
    (tmp_path / "settings.py").write_text("from fis.settings import *\ndel FIS_PILOT")
    monkeypatch.setattr("fis.settings.__file__", str(tmp_path / "settings.py"))

    missing = gone("settings", surface.settings())
    assert "fis.settings: FIS_PILOT" in missing
    assert "fis.settings: FIS_DEMO" not in missing


def test_an_export_a_field_and_a_member_that_are_gone_are_noticed(monkeypatch):
    before = surface.names()
    monkeypatch.delattr(actions, "foresee")
    kept = [field for field in models.Contract._meta.fields if field.name != "provider"]
    monkeypatch.setattr(models.Contract._meta, "fields", kept)
    monkeypatch.setattr(models, "Visibility", models.Status)

    assert {
        "flexreg.actions: foresee",
        "flexreg.models.Contract: provider_id",
        "flexreg.models.Visibility: SAME_PARTY=same_party",
    } <= set(newly_gone("names", before, surface.names()))


@pytest.mark.parametrize(
    ("successor", "breaks"),
    [
        (lambda actor, model: None, False),
        (lambda actor, model=None, day=None, *, edition=None: None, False),
        (lambda actor: None, True),
        (lambda model, actor: None, True),
        (lambda actor, kind: None, True),
        (lambda actor, model, day: None, True),
        (lambda actor, model, *, edition: None, True),
    ],
    ids=["same", "optional", "fewer", "swapped", "renamed", "required", "required keyword"],
)
def test_a_change_of_parameters_is_noticed_if_it_breaks_a_call(monkeypatch, successor, breaks):
    monkeypatch.setattr(access, "visible", successor)

    missing = gone("names", surface.names())
    assert ("flexreg.access.visible call: (actor,model)" in missing) == breaks
