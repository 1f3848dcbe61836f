"""Uploads that run as jobs, on real connections and with no worker alive."""

from threading import Event

import pytest
from django.db import connection

from flexreg import models
from flexreg.actions import jobs
from flexreg.exchange import uploads
from flexreg.exchange.portfolio import importing
from tests import builders as build
from tests.calling import actor_for
from tests.exchange.spreadsheets import as_csv, new_unit
from tests.jobs.running import run_queue, wait_for_threads
from tests.site.processes import PATIENCE_SECONDS, eventually

pytestmark = pytest.mark.django_db(transaction=True)
KIND = "portfolio"


@pytest.fixture
def go_on(monkeypatch):
    """Jobs take one row at a time, and wait for this after the first."""
    event, tell = Event(), jobs.Running.progress

    def pause(running, done):
        tell(running, done)
        assert event.wait(PATIENCE_SECONDS)

    monkeypatch.setattr(uploads, "QUICK_ROWS", 0)
    monkeypatch.setattr(importing, "BATCH", 1)
    monkeypatch.setattr(jobs.Running, "progress", pause)
    yield event
    event.set()
    wait_for_threads()


@pytest.fixture
def provider(world):
    return actor_for(world.provider)


@pytest.fixture
def file(world):
    return as_csv([new_unit(world, name) for name in "ABC"])


def reaches(actor, upload_id, **state):
    def has_state():
        upload = uploads.find(actor, KIND, upload_id)
        return all(getattr(upload, name) == value for name, value in state.items())

    return eventually(has_state)


def test_a_long_file_shows_progress_and_is_stored_once_however_often_confirmed(
    provider, file, go_on
):
    upload_id = uploads.begin(provider, KIND, "units.csv", file)
    assert reaches(provider, upload_id, stage="checking", rows_done=1, rows=3)
    go_on.set()
    assert reaches(provider, upload_id, stage="checked")
    assert not models.ControllableUnit.objects.exists()

    for _click in range(2):
        uploads.confirm(provider, KIND, upload_id)
    assert reaches(provider, upload_id, stage="stored", content=None)
    assert uploads.report_of(uploads.find(provider, KIND, upload_id)).created == 3
    assert models.ControllableUnit.objects.count() == 3


def test_an_import_whose_connection_dies_stores_nothing_and_runs_again(provider, file, go_on):
    upload_id = uploads.begin(provider, KIND, "units.csv", file, uploads.Intent.STORE)
    assert reaches(provider, upload_id, stage="storing", rows_done=1)
    connection.cursor().execute(
        """SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE datname = current_database() AND state = 'idle in transaction'"""
    )
    go_on.set()
    wait_for_threads()
    assert not models.ControllableUnit.objects.exists()

    assert run_queue() == 1
    assert reaches(provider, upload_id, stage="stored")
    assert models.ControllableUnit.objects.count() == 3


def test_an_import_that_is_cancelled_under_way_stores_nothing_and_reads_failed(
    provider, file, go_on
):
    upload_id = uploads.begin(provider, KIND, "units.csv", file, uploads.Intent.STORE)
    assert reaches(provider, upload_id, stage="storing", rows_done=1)
    jobs.cancel(provider, uploads.find(provider, KIND, upload_id).job_id)
    go_on.set()
    wait_for_threads()
    run_queue()
    assert reaches(provider, upload_id, stage="failed", failure="It was cancelled.")
    assert not models.ControllableUnit.objects.exists()


@pytest.mark.parametrize(
    ("change", "is_stored"),
    [
        ({"client_secret": "the secret has leaked"}, False),
        ({"scopes": ["read:data", "manage:auth"]}, False),
        ({"scopes": ["manage:data"]}, True),
    ],
    ids=["secret", "data scope", "other scope"],
)
def test_an_import_stores_nothing_if_its_access_is_revoked_while_it_runs(
    world, file, go_on, change, is_stored
):
    machine = build.client(world.provider.entity, client_secret="a secret that is safe")
    actor = actor_for(world.provider, client=machine)
    upload_id = uploads.begin(actor, KIND, "units.csv", file, uploads.Intent.STORE)
    assert reaches(actor, upload_id, stage="storing", rows_done=1)

    build.edit(machine, **change)
    go_on.set()

    assert reaches(actor, upload_id, stage="stored" if is_stored else "failed")
    assert ("revoked" in (uploads.find(actor, KIND, upload_id).failure or "")) is not is_stored
    assert models.ControllableUnit.objects.count() == (3 if is_stored else 0)


def test_a_file_sent_twice_at_once_registers_its_units_once(provider, file, go_on):
    sent = [
        uploads.begin(provider, KIND, "units.csv", file, uploads.Intent.STORE) for _time in range(2)
    ]
    go_on.set()
    assert all(reaches(provider, upload_id, stage="stored") for upload_id in sent)
    assert models.ControllableUnit.objects.count() == 3
