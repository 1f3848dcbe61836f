"""What a receiver gets, and what comes of its answer."""

import os
import re
import subprocess
import sys
from datetime import timedelta
from itertools import pairwise
from pathlib import Path

import psutil
import pytest
import time_machine
from django.utils import timezone

from flexreg import models
from flexreg.access import Edition, Role
from flexreg.actions import expiry
from flexreg.actions.webhooks import deliveries
from flexreg.api import editions, pushing, viewsets
from flexreg.api.resources import ApiEdition
from flexreg.api.serializers.messages import NotificationSerializer
from flexreg.jobs import webhooks as tasks
from flexreg.reports.webhooks import lag
from tests import builders as build
from tests.api.full_register import fill
from tests.calling import Caller, actor_for, ok, path_of
from tests.site.processes import eventually, free_port
from tests.webhooks.hooking import deliver, fresh, hook, notify, outcomes


def test_new_notifications_come_signed_in_order_by_the_hundred_on_one_line(world, receiver):
    notify(world.provider)
    webhook = hook(world.provider, receiver)
    assert deliver() == 0
    ids = notify(world.provider, 250)
    notify(world.rival)

    assert deliver() == 1
    assert receiver.ids == ids
    assert [len(each.ids) for each in receiver.deliveries] == [100, 100, 50]
    assert len({each.id for each in receiver.deliveries}) == 3
    assert len({each.port for each in receiver.deliveries}) < 3
    assert fresh(webhook).last_notification_id == ids[-1]
    assert deliver() == 0


def test_every_kind_of_party_is_sent_exactly_what_it_would_poll(db, clock, listen):
    callers = {role: caller for role, caller in fill().items() if role not in ("ORG", "ENT")}
    receivers = {role: listen() for role in callers}
    for role, caller in callers.items():
        party = models.Party.objects.get(id=caller.actor.party_id)
        hook(party, receivers[role], last_notification_id=0)
    deliver()

    for role, caller in callers.items():
        polled = caller.rows("notification", embed="event", party_id=caller.actor.party_id)
        [delivery] = receivers[role].deliveries
        assert delivery.content == {"type": "notifications", "data": polled}, role
        assert all(row["event"] for row in polled)


def test_an_event_that_the_party_may_not_read_is_not_sent(world, provider, receiver):
    hook(world.provider, receiver)
    build.contract(world.unit, world.rival, world.end_user)
    build.technical_resource(world.unit)
    build.edit(world.unit, status="active")
    stop = {"unit_id": world.unit.id, "operator_id": world.operator.id, "reason": "other"}
    case, thread = build.make(models.UnitSuspension, **stop), models.THREADS[models.UnitSuspension]
    build.make(thread, actor_for(world.rival), case_id=case.id, content="Ours")
    # As a register that was upgraded may hold it.
    event = models.Event.objects.latest("id")
    build.make(models.Notification, event_id=event.id, party_id=world.provider.id)
    deliver()

    [sent] = receiver.deliveries[0].content["data"]
    assert sent["event"] is None
    assert [sent] == provider.rows("notification", embed="event", id=sent["id"])


def test_a_webhook_is_worded_by_the_edition_that_made_it(world, receiver, monkeypatch):
    class Terse(NotificationSerializer):
        class Meta(NotificationSerializer.Meta):
            fields = ["id", "event_id"]

    kept = [each for each in editions.V0_API.viewsets if each is not viewsets.ContractViewSet]
    later = ApiEdition(Edition("v9"), kept, [Terse])
    monkeypatch.setitem(editions.SERVED, later.key, later)
    unit = world.unit
    webhook = hook(world.provider, receiver)
    models.Webhook.objects.update(edition="v9")

    build.contract(unit, world.provider, world.end_user)
    deliver()
    assert receiver.deliveries == []
    assert fresh(webhook).last_notification_id > webhook.last_notification_id
    notify(world.provider)
    deliver()
    assert list(receiver.deliveries[0].content["data"][0]) == ["id", "event_id", "event"]


@pytest.mark.parametrize(("status", "is_sent"), [("suspended", True), ("terminated", False)])
def test_a_party_is_sent_to_for_as_long_as_it_could_poll(world, receiver, status, is_sent):
    webhook = hook(world.operator, receiver)
    notify(world.operator)
    build.edit(world.operator, status=status)

    assert deliver() == is_sent
    deliveries.deliver(webhook.id, pushing.delivery_body)
    assert bool(receiver.deliveries) == is_sent


def test_a_paused_webhook_waits_and_a_lowered_cursor_replays(world, provider, receiver):
    webhook = hook(world.provider, receiver, status="paused")
    ids = notify(world.provider, 3)
    assert deliver() == 0
    ok(provider.patch(webhook, status="active"))
    deliver()
    ok(provider.patch(webhook, last_notification_id=ids[0]))
    deliver()

    assert receiver.ids == ids + ids[1:]
    assert receiver.deliveries[0].id != receiver.deliveries[1].id


def test_a_retry_keeps_its_id_and_range_and_is_read_afresh(world, provider, listen, clock):
    receiver = listen(500)
    webhook = hook(world.provider, receiver)
    ids = notify(world.provider, 2)
    deliver()
    assert fresh(webhook).last_notification_id == webhook.last_notification_id

    later = notify(world.provider)
    ok(provider.patch(f"notification/{ids[0]}", acknowledged=True))
    receiver.answer = 200
    clock.move_to(fresh(webhook).retry_at + timedelta(seconds=1))
    deliver()
    first, retry, rest = receiver.deliveries
    assert (retry.id, retry.ids, rest.ids) == (first.id, ids, later)
    assert retry.content["data"][0]["acknowledged"]
    assert fresh(webhook).failing_since is None


def test_retries_thin_out_for_three_days_and_a_failed_webhook_resumes(world, provider, listen):
    receiver = listen(503)
    webhook = hook(world.provider, receiver)
    ids, times = notify(world.provider), [timezone.now()]
    while fresh(webhook).status == "active":
        with time_machine.travel(times[-1].timestamp() + 0.001, tick=False):
            assert (deliver(), deliver()) == (1, 0)
        times.append(fresh(webhook).retry_at)

    pauses = [after - before for before, after in pairwise(times[:-2])]
    assert pauses[0] < timedelta(seconds=10)
    assert pauses[-1] >= timedelta(hours=6)
    assert timedelta(days=3) <= times[-1] - times[0] < timedelta(days=3, seconds=1)
    assert ok(provider.read(webhook))["status"] == "failed"
    assert len({each.id for each in receiver.deliveries}) == 1

    ok(provider.patch(webhook, status="active"))
    deliver()
    assert (fresh(webhook).status, fresh(webhook).failures) == ("active", 1)
    receiver.answer = 204
    ok(provider.patch(webhook, status="active"))
    deliver()
    assert receiver.ids == ids


def during_the_first_attempt(monkeypatch, change):
    changes = [change]

    def read(*page):
        body = pushing.delivery_body(*page)
        while changes:
            ok(changes.pop()())
        return body

    monkeypatch.setattr(tasks, "delivery_body", read)


@pytest.mark.parametrize("answer", [204, 410])
def test_a_change_of_url_during_an_attempt_wins(world, provider, listen, monkeypatch, answer):
    old = listen(answer)
    webhook = hook(world.provider, old)
    new, ids = listen(secret=old.secret), notify(world.provider, 2)
    during_the_first_attempt(monkeypatch, lambda: provider.patch(webhook, url=new.url))
    deliver()
    assert (new.ids, fresh(webhook).status) == (ids, "active")


@pytest.mark.parametrize("back", [0, 1])
def test_a_cursor_set_during_an_attempt_wins(world, provider, receiver, monkeypatch, back):
    ids = notify(world.provider, 2)
    webhook = hook(world.provider, receiver)
    ids += notify(world.provider)
    cursor = {"last_notification_id": ids[1 - back]}
    during_the_first_attempt(monkeypatch, lambda: provider.patch(webhook, **cursor))
    deliver()
    assert receiver.ids == ids[2:] + ids[2 - back :]


def test_a_pause_or_a_deletion_during_an_attempt_ends_the_turn(
    world, provider, receiver, monkeypatch
):
    webhook, ids = hook(world.provider, receiver), notify(world.provider, 201)
    during_the_first_attempt(monkeypatch, lambda: provider.patch(webhook, status="paused"))
    deliver()
    assert (receiver.ids, fresh(webhook).last_notification_id) == (ids[:100], ids[99])

    ok(provider.patch(webhook, status="active"))
    during_the_first_attempt(monkeypatch, lambda: provider.delete(webhook))
    deliver()
    assert receiver.ids == ids[:200]


def test_a_long_backlog_gives_its_thread_back(world, receiver, monkeypatch):
    monkeypatch.setattr(deliveries, "TURN_SECONDS", 0)
    hook(world.provider, receiver)
    ids = notify(world.provider, 101)
    assert [deliver(), deliver(), deliver()] == [1, 1, 0]
    assert receiver.ids == ids


def test_old_secrets_sign_too_for_a_day(world, provider, receiver, clock):
    webhook = hook(world.provider, receiver)
    secrets = [receiver.secret]
    for _time in range(2):
        secrets.append(ok(provider.post(f"{path_of(webhook)}/rotate"))["secret"])
    receiver.secret, rotated_at = secrets[-1], timezone.now()

    for hours, expected in [(23, [True, True, True]), (25, [False, False, True])]:
        clock.move_to(rotated_at + timedelta(hours=hours))
        notify(world.provider)
        deliver()
        assert list(map(receiver.deliveries[-1].is_signed_with, secrets)) == expected


def test_under_another_key_nothing_is_sent_until_a_rotation(world, receiver, settings, clock):
    webhook, ids = hook(world.provider, receiver), notify(world.provider)
    settings.SECRET_KEY = "another key, which is also long enough to sign tokens with"
    deliver()
    assert (outcomes(webhook), receiver.deliveries) == (["lost_secret"], [])

    receiver.secret = ok(Caller(world.provider).patch(webhook, secret=None))["secret"]
    clock.advance(1)
    deliver()
    assert receiver.ids == ids


def test_a_fault_of_ours_counts_as_a_failed_attempt(world, receiver, caplog):
    webhook = hook(world.provider, receiver)
    models.Webhook.objects.update(edition="gone")
    notify(world.provider)
    deliver()
    assert (outcomes(webhook), fresh(webhook).failures) == (["fault"], 1)
    assert "could not be read" in caplog.text


def test_attempts_go_after_a_week(world, receiver, clock):
    webhook = hook(world.provider, receiver)
    for days in (2, 6):
        notify(world.provider)
        deliver()
        clock.advance(days)
    expiry.clear()
    assert outcomes(webhook) == ["delivered"]


def test_the_lag_is_that_of_the_active_webhooks(world, provider, clock):
    hook(world.provider), hook(world.rival, status="paused")
    assert (lag().seconds, lag().waiting) == (0, 0)
    notify(world.rival)
    clock.advance(1)
    ids = notify(world.provider, 3)
    clock.move_to(timezone.now() + timedelta(hours=1))
    ok(provider.patch(f"notification/{ids[0]}", acknowledged=True))

    assert (lag().seconds // 3600, lag().waiting) == (1, 3)
    assert lag().by_status == {"active": 1, "paused": 1, "failed": 0}


def test_the_guides_receiver_verifies_deliveries(db, network):
    guide = Path(__file__).parents[2].joinpath("docs/webhooks.md").read_text()
    [code] = re.findall(r"```python\n(.*?)```", guide, re.DOTALL)
    assert len(code.splitlines()) < 30
    # By the real clock, which the receiver's process goes by.
    party, port = build.party(Role.SP), free_port()
    network.routes["127.0.0.1", port] = port
    url = f"http://127.0.0.1:{port}"
    made, stranger = (ok(Caller(party).post("webhook", url=url)) for _number in range(2))
    ids = notify(party, 2)

    environment = os.environ | {"WEBHOOK_SECRET": made["secret"]}
    command = [sys.executable, "-c", code, str(port)]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as running:
        try:
            sockets = psutil.Process(running.pid).net_connections
            assert eventually(lambda: any(each.status == "LISTEN" for each in sockets()))
            deliver()
        finally:
            running.terminate()
        printed = running.stdout.read().splitlines()

    assert printed == [f"{id} no.elhub.flex.party.update /party/{party.id}" for id in ids]
    answers = dict(models.WebhookAttempt.objects.values_list("webhook_id", "http_status"))
    assert answers == {made["id"]: 204, stranger["id"]: 401}
