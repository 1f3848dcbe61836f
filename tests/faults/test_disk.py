"""Below the reserve, changes are refused and everything else goes on. A full disk is named."""

import errno
import os
from unittest.mock import Mock

import pytest
from django.db import OperationalError, connection
from django.test import Client

from fis.database.connection import Connection
from flexreg import disk, faults, models
from flexreg.exchange import uploads
from tests import builders as build
from tests.admin.visiting import confirm
from tests.calling import Caller, ok
from tests.jobs.running import run_queue
from tests.metrics.scraping import Scrape
from tests.portal.visiting import Visitor, text_of

HEADS = "accounting_point,name,regulation_direction,maximum_available_capacity"


@pytest.fixture
def run_low(settings):
    """Puts the reserve above what is free, which to the register is like filling the disk."""
    if not disk.reserve_bytes():
        pytest.skip("Only the embedded database has a reserve.")

    def run_low():
        settings.FIS_DISK_RESERVE = 10 * disk.free_bytes() // disk.MEGABYTE

    return run_low


def spreadsheet(world, rows):
    lines = [f"'{world.point.business_id},Unit {row},Up,2" for row in range(rows)]
    return "\n".join([HEADS, *lines]).encode()


def test_a_write_is_refused_for_the_disk_until_there_is_room(
    world, run_low, settings, counted, caplog
):
    provider, unit = Caller(world.provider), world.held_unit
    run_low()

    refused = provider.patch(unit, name="Renamed")
    assert (refused.status_code, counted()) == (500, {"disk_full": 1})
    assert "disk is full" in refused.json()["message"]
    assert str(settings.FIS_DATA_DIR) not in refused.text
    assert f"Fault disk_full: The disk of {settings.FIS_DATA_DIR}" in caplog.text
    assert 0 < Scrape().sum("fis_disk_free_bytes") < Scrape().sum("fis_disk_reserve_bytes")
    health = Client().get("/healthz")
    assert (health.status_code, health.json()["fault"]) == (200, "disk_full")
    assert ok(provider.read(unit))["name"] == "Charger"

    settings.FIS_DISK_RESERVE = 0
    ok(provider.patch(unit, name="Renamed"))
    assert Client().get("/healthz").json() == {"status": "ok"}


def test_clients_and_people_still_sign_in(world, run_low):
    client = build.client(world.provider.entity, client_secret="a long secret")
    login = models.Login(entity=build.member(world.provider).entity, username="kari")
    login.set_password("three blue lingonberries")
    login.save()
    run_low()

    form = f"grant_type=client_credentials&client_id={client.client_id}&client_secret=a+long+secret"
    assert ok(Client().post("/auth/v0/token", form, "application/x-www-form-urlencoded"))
    typed = {"username": "kari", "password": "three blue lingonberries"}
    assert Client().post("/sign-in/", typed).status_code == 302


@pytest.mark.parametrize(
    ("party", "path", "typed"),
    [
        ("provider", "/groups/new/", {"bidding_zone": "NO1"}),
        (
            "fiso",
            "/admin/flexreg/entity/add/",
            {"type": "person", "business_id_type": "email", "business_id": "kari@example.org"},
        ),
    ],
    ids=["portal", "admin"],
)
def test_a_page_names_the_disk_and_shows_what_was_typed(
    world, run_low, counted, party, path, typed
):
    visitor = Visitor(getattr(world, party))
    visitor.raise_request_exception = False
    run_low()

    page = confirm(visitor, path, {"name": "Night pool", **typed})
    assert (page.status_code, counted()) == (500, {"disk_full": 1})
    assert "disk is full" in text_of(page)
    assert "Night pool" in text_of(page)


def test_a_new_import_is_refused_and_a_queued_one_waits_for_room(world, run_low, settings):
    settings.FIS_EXPECTS_WORKER = True
    provider, file = Caller(world.fiso), spreadsheet(world, uploads.QUICK_ROWS + 1)
    headers = {"Prefer": "respond-async"}
    assert (
        provider.call("POST", "controllable_unit/import", file, headers=headers).status_code == 202
    )
    run_low()

    refused = provider.call("POST", "controllable_unit/import", file, headers=headers)
    assert "disk is full" in refused.json()["message"]
    assert models.Upload.objects.count() == 1
    # The queue runs a task again after this kind of error.
    with pytest.raises(OperationalError, match="FIS_DISK_RESERVE"):
        run_queue()
    assert not models.Job.objects.get().has_ended


def test_a_database_that_has_stopped_on_a_full_disk_is_put_down_to_the_disk(
    db, run_low, monkeypatch
):
    lost = OperationalError("server closed the connection unexpectedly")
    monkeypatch.setattr(Connection, "connect", Mock(side_effect=lost))
    assert faults.find(lost)[0] == Client().get("/healthz").json()["fault"] == "database_away"
    run_low()
    assert faults.find(lost)[0] == Client().get("/healthz").json()["fault"] == "disk_full"


def test_a_file_that_cannot_be_written_is_put_down_to_the_disk():
    assert faults.find(OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)))[0] == "disk_full"
    assert faults.find(OSError(errno.EACCES, os.strerror(errno.EACCES))) is None


def test_an_external_database_names_its_own_full_disk(world, counted):
    provider, unit = Caller(world.provider), world.held_unit
    connection.cursor().execute("""
        CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
        CREATE TRIGGER no_room BEFORE INSERT ON event EXECUTE FUNCTION no_room()
    """)
    assert "disk is full" in provider.patch(unit, name="Renamed").json()["message"]
    assert counted() == {"disk_full": 1}
