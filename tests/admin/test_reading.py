"""Search, filters, autocomplete and history, and what the admin never shows."""

import pytest

from flexreg import models
from flexreg.admin.display import address
from tests import builders as build
from tests.admin.visiting import listed, page_of, save
from tests.portal.visiting import text_of

Unit = models.ControllableUnit


def test_a_unit_is_found_by_name_uuid_or_accounting_point(world, fiso):
    other = world.unit
    unit = build.unit(build.point(world.area), name="Heat pump, barn")
    for typed in (" PUMP, b", unit.business_id.upper(), unit.point.business_id):
        assert listed(fiso, Unit, q=typed) == [unit.id]
    assert other.id in listed(fiso, Unit, q=other.id)
    assert listed(fiso, Unit, q="nothing like it") == []


@pytest.mark.parametrize("many", [1, 1000])
def test_a_contract_is_found_by_its_unit_however_many_units_match(world, fiso, monkeypatch, many):
    monkeypatch.setattr("flexreg.admin.search.MANY", many)
    assert world.held_unit.name == "Charger"
    pump = build.unit(world.point, name="Heat pump")
    contract = build.contract(pump, world.provider, world.end_user)
    assert listed(fiso, models.Contract, q="pump") == [contract.id]


def test_lists_filter_by_status_period_and_reference(world, fiso):
    assert world.unit.status == "new"
    active = world.held_unit
    ended = build.contract(world.unit, world.rival, world.end_user, -50, -10)
    assert listed(fiso, Unit, status__exact="active") == [active.id]
    assert listed(fiso, models.Contract, period="past") == [ended.id]
    assert listed(fiso, models.Contract, provider_id=world.rival.id) == [ended.id]


def test_every_related_list_of_a_record_opens(world, fiso):
    for row in (world.active_group, world.held_unit, world.provider, world.area):
        links = fiso.page(page_of(row)).select("nav.related a")
        assert links
        assert {fiso.get(link["href"]).status_code for link in links} == {200}


def test_autocomplete_offers_only_parties_of_the_right_kind(world, fiso):
    assert world.operator
    provider = world.provider
    query = {"app_label": "flexreg", "model_name": "contract", "field_name": "provider"}
    (offered,) = fiso.get("/admin/autocomplete/", query).json()["results"]
    text = f"{provider.name} (Service provider, {provider.business_id})"
    assert offered == {"id": str(provider.id), "text": text}


def test_an_accounting_point_shows_its_bidding_zone_and_balance_party(world, fiso):
    build.balance(world.area, world.supplier, world.balance_party)
    point = build.point(world.area, supplier=world.supplier)
    zones, duties = fiso.page(page_of(point)).select(".derived")
    assert "NO1" in text_of(zones)
    assert f"{world.balance_party.name} Consumption" in text_of(duties)


def test_history_says_who_changed_what_from_what_to_what(world, fiso):
    save(fiso, page_of(world.unit), {"name": "<b>Boiler</b>"})
    changed, created = fiso.page(page_of(world.unit, "history")).select(".versions tbody tr")
    assert f"Test Person, {world.fiso.name} Name: Charger → <b>Boiler</b>" in text_of(changed)
    assert "Created" in text_of(created)


def test_a_deleted_record_keeps_its_history(world, fiso):
    resource = build.technical_resource(world.unit)
    build.remove(resource)
    assert "Deleted" in text_of(fiso.page(page_of(resource, "history")))


def test_no_page_shows_a_secret_or_a_password_hash(world, fiso):
    client = build.client(fiso.person, client_secret="the first secret")
    first = client.client_secret
    second = build.edit(client, client_secret="the second secret").client_secret
    login = models.Login.objects.get()
    login.set_password("a long enough password")
    login.save()
    fiso.force_login(login)
    fiso.post("/party/", {"party": world.fiso.id})
    clients = address(models.Client, "changelist")
    for path in (
        clients,
        page_of(client),
        page_of(client, "history"),
        page_of(fiso.person),
        page_of(fiso.person, "login"),
    ):
        page = str(fiso.page(path))
        assert not [each for each in (first, second, login.password) if each in page]
    assert fiso.get(clients, {"client_secret__startswith": "md5"}).status_code == 400


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("flexreg/party/?entity_id=abc", 302),
        ("flexreg/party/?status__exact=%00", 400),
        ("flexreg/party/?o=99&p=99", 200),
        ("flexreg/partymembership/?scopes=x", 400),
        ("flexreg/event/?record_id=99999999999999999999", 200),
        ("flexreg/contract/?type=x", 302),
        ("flexreg/notice/?q=%00&o=4", 200),
        ("flexreg/party/abc/change/", 302),
        ("flexreg/party/abc/delete/", 403),
        ("flexreg/party/99999999999999999999/history/", 404),
        ("flexreg/entity/99999999999999999999/login/", 404),
        ("flexreg/contract/add/?unit=abc&valid_from=x", 200),
        ("autocomplete/?app_label=flexreg&model_name=group&field_name=grants", 403),
        ("autocomplete/?app_label=flexreg&model_name=group&field_name=provider&term=%00", 200),
        ("nowhere", 404),
    ],
)
def test_a_mangled_address_is_no_crash(fiso, path, status):
    assert fiso.get(f"/admin/{path}").status_code == status
