"""Receivers that misbehave hold up nobody else, and cost no more than an attempt's time."""

import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from django.db import connection

from flexreg.actions.webhooks import deliveries, posting
from flexreg.api.pushing import delivery_body
from tests.actions.test_races import on_its_own_connection
from tests.jobs import receiver as answers
from tests.site.processes import eventually
from tests.webhooks.hooking import deliver, fresh, hook, notify, outcomes


def posts_under_way():
    return [thread for thread in threading.enumerate() if thread.name.endswith("(_talk)")]


@pytest.mark.parametrize("answer", [answers.hang, answers.drip_headers])
def test_an_attempt_ends_with_its_time_and_leaves_no_thread(world, listen, monkeypatch, answer):
    monkeypatch.setattr(posting, "SECONDS", 0.5)
    webhook = hook(world.provider, listen(answer))
    notify(world.provider)
    deliver()

    assert outcomes(webhook) == ["timed_out"]
    assert fresh(webhook).last_notification_id == webhook.last_notification_id
    assert eventually(lambda: not posts_under_way())


def test_a_lookup_that_outlasts_the_attempt_sends_nothing(world, receiver, network, monkeypatch):
    monkeypatch.setattr(posting, "SECONDS", 0.5)
    network.names["slow.test"] = "127.0.0.1"
    webhook = hook(world.provider, receiver, url=f"http://slow.test:{receiver.port}")
    over = threading.Event()
    network.names["slow.test"] = lambda: over.wait() and "127.0.0.1"
    notify(world.provider)
    deliver()
    over.set()

    assert outcomes(webhook) == ["timed_out"]
    assert eventually(lambda: not posts_under_way())
    assert receiver.deliveries == []


@pytest.mark.parametrize("answer", [answers.drip_body, answers.gigabyte])
def test_a_2xx_counts_and_its_endless_body_is_left_unread(world, listen, answer):
    receiver = listen(answer)
    webhook, ids = hook(world.provider, receiver), notify(world.provider, 101)
    deliver()

    assert outcomes(webhook) == ["delivered"] * 2
    assert fresh(webhook).last_notification_id == ids[-1]
    assert eventually(lambda: not posts_under_way())
    # No more than the system's buffers take.
    assert receiver.bytes_sent < answers.GIGABYTE / 16


def test_a_redirect_is_a_failure_and_is_not_followed(world, listen):
    target = listen()
    webhook = hook(world.provider, listen(answers.redirect_to(target.url)))
    notify(world.provider)
    deliver()
    assert (outcomes(webhook), target.deliveries) == (["redirected"], [])


@pytest.mark.parametrize("said", [b"", b"SSH-2.0\r\n", b"HTTP/1.1 99999 Odd\r\n\r\n"])
def test_an_answer_that_is_not_http_is_a_failure(world, listen, said):
    def babble(handler):
        handler.wfile.write(said)
        handler.close_connection = True

    webhook = hook(world.provider, listen(babble))
    notify(world.provider)
    deliver()
    assert outcomes(webhook) == ["unreachable"]


@pytest.mark.django_db(transaction=True)
def test_waiting_on_receivers_holds_no_connection_and_delays_no_other_party(
    world, listen, monkeypatch
):
    monkeypatch.setattr(posting, "SECONDS", 600)
    slow = [listen(answer) for answer in (answers.hang, answers.drip_headers)]
    webhooks = [hook(world.rival, each) for each in slow]
    notify(world.rival)

    def connections():
        with connection.cursor() as cursor:
            cursor.execute("""SELECT count(*) FROM pg_stat_activity
                WHERE datname = current_database() AND backend_type = 'client backend'""")
            return cursor.fetchone()[0]

    with ThreadPoolExecutor() as pool:
        try:
            turns = [
                pool.submit(on_its_own_connection, partial(deliveries.deliver, id, delivery_body))
                for id in (webhook.id for webhook in webhooks)
            ]
            assert eventually(lambda: all(each.deliveries for each in slow))
            assert eventually(lambda: connections() == 1)
            prompt = listen()
            webhook, ids = hook(world.provider, prompt), notify(world.provider)
            deliveries.deliver(webhook.id, delivery_body)
            assert prompt.ids == ids
            assert not any(turn.done() for turn in turns)
        finally:
            for each in slow:
                each.closing.set()
    assert all(len(outcomes(webhook)) == 1 for webhook in webhooks)
