"""What has expired is cleared, and nothing else."""

from datetime import timedelta

import pytest
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.utils import timezone
from procrastinate.contrib.django import app

from flexreg import models
from flexreg.actions import jobs
from flexreg.exchange import uploads
from tests.calling import Caller, actor_for, ok
from tests.exchange.spreadsheets import as_csv, new_unit


def clear():
    app.perform_import_paths()
    assert any(name == "clear_expired" for name, _id in app.periodic_registry.periodic_tasks)
    app.tasks["clear_expired"](timestamp=0)


@pytest.fixture
def upload(world):
    file = as_csv([new_unit(world)])
    return lambda: uploads.begin(actor_for(world.provider), "portfolio", "units.csv", file)


def test_sessions_keys_assertions_and_uploads_stay_while_they_count(world, clock, upload):
    SessionStore().create()
    body = {"name": "A", "service_provider_id": world.provider.id, "bidding_zone": "NO1"}
    key = {"Idempotency-Key": "one"}
    ok(Caller(world.provider).call("POST", "service_providing_group", body, headers=key))
    models.UsedAssertion.objects.create(digest="one", used_at=timezone.now())
    upload()
    kept = [Session, models.KeptAnswer, models.UsedAssertion, models.Upload]

    clock.move_to(timezone.now() + timedelta(hours=11))
    clear()
    assert [model.objects.count() for model in kept] == [1] * len(kept)
    clock.advance(2)
    clear()
    assert [model.objects.count() for model in kept] == [0] * len(kept)


def test_a_waiting_import_keeps_its_file_and_a_cancelled_one_does_not(
    world, clock, upload, monkeypatch
):
    monkeypatch.setattr(uploads, "QUICK_ROWS", 0)
    waiting, cancelled = (models.Upload.objects.get(id=upload()) for _upload in range(2))
    jobs.cancel(actor_for(world.provider), cancelled.job_id)
    clear()
    assert list(models.Upload.objects.filter(content__isnull=False)) == [waiting]

    clock.advance(5)
    clear()
    assert list(models.Upload.objects.all()) == [waiting]
    assert list(models.Job.objects.all()) == [waiting.job]
