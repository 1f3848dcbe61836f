"""Webhooks in the portal and the admin, and how a party is told that one has failed."""

import pytest

from flexreg import models
from flexreg.actions.webhooks import deliveries
from flexreg.admin.display import address
from flexreg.refusals import Refusal
from tests.calling import actor_for
from tests.jobs.running import run_queue
from tests.portal.visiting import Visitor, errors_of, form_values, text_of
from tests.webhooks.hooking import ELSEWHERE, deliver, fresh, hook, notify


def page_of(webhook, rest=""):
    return f"/webhooks/{webhook.id}/{rest}"


@pytest.fixture
def visitor(world):
    return Visitor(world.provider)


def test_a_new_secret_is_shown_briefly_to_the_browser_that_made_it(world, visitor, receiver, clock):
    assert "Read by your party and the register operator." in text_of(
        visitor.page("/webhooks/new/")
    )
    here = visitor.submit("/webhooks/new/", url=receiver.url).url
    first = text_of(visitor.page(here).select_one(".secret"))
    visitor.submit(f"{here}secret/")
    receiver.secret = text_of(visitor.page(here).select_one(".secret"))
    ids = notify(world.provider)
    deliver()

    assert receiver.ids == ids
    assert first != receiver.secret
    assert receiver.deliveries[0].is_signed_with(first)
    assert "whsec_" not in text_of(Visitor(world.provider).page(here))
    clock.move_to("2027-06-15 12:10")
    assert "whsec_" not in text_of(visitor.page(here))


def test_a_bad_url_and_a_sixth_webhook_are_explained(world, visitor):
    refused = visitor.submit("/webhooks/new/", url="https://10.0.0.1")
    assert errors_of(refused) == {"url": "Must lead to a public address. (WH-VAL002)"}
    for _number in range(5):
        hook(world.provider)
    assert "at most five" in errors_of(visitor.submit("/webhooks/new/", url=ELSEWHERE))[""]
    assert "New webhook" not in text_of(visitor.page("/webhooks/"))


def test_a_webhook_is_paused_resumed_replayed_and_deleted(world, visitor, receiver):
    webhook, ids = hook(world.provider, receiver), notify(world.provider, 2)
    visitor.submit(page_of(webhook, "pause/"))
    assert deliver() == 0
    assert "Notifications waiting 2" in text_of(visitor.page(page_of(webhook)))
    visitor.submit(page_of(webhook, "resume/"))
    deliver()
    visitor.submit(page_of(webhook, "replay/"), last_notification_id=ids[0])
    deliver()
    assert receiver.ids == ids + ids[1:]
    assert visitor.submit(page_of(webhook, "delete/")).url == "/webhooks/"
    assert not models.WebhookAttempt.objects.exists()


def test_a_delivery_while_the_form_is_open_neither_stops_it_nor_is_undone(world, visitor, receiver):
    webhook = hook(world.provider, receiver)
    sent = form_values(visitor.page(page_of(webhook, "edit/"))) | {"url": ELSEWHERE}
    [newest] = notify(world.provider)
    deliver()
    assert visitor.post(page_of(webhook, "edit/"), sent).status_code == 302
    assert (fresh(webhook).url, fresh(webhook).last_notification_id) == (ELSEWHERE, newest)


def test_a_test_is_signed_and_listed_and_changes_nothing(world, visitor, listen):
    receiver = listen(410)
    webhook = hook(world.provider, receiver)
    visitor.page(page_of(webhook, "test/"))
    assert run_queue(deliveries.TEST_TASK) == 0
    visitor.submit(page_of(webhook, "test/"))
    assert "On its way" in text_of(visitor.page(page_of(webhook)))
    assert "already on its way" in text_of(visitor.page(page_of(webhook, "test/")))
    run_queue(deliveries.TEST_TASK)

    [delivery] = receiver.deliveries
    assert (delivery.is_verified, delivery.content) == (True, {"type": "test", "data": []})
    assert "not a 2xx 410 Test" in text_of(visitor.page(page_of(webhook)))
    assert (fresh(webhook).status, fresh(webhook).failures) == ("active", 0)


def test_a_410_fails_the_webhook_and_only_its_party_is_told_at_home(world, visitor, listen):
    webhook = hook(world.provider, listen(410))
    notify(world.provider)
    assert "has failed" not in text_of(visitor.page("/"))
    deliver()

    assert visitor.page("/").select_one(".note.bad a")["href"] == page_of(webhook)
    assert "has stopped sending" in text_of(visitor.page(page_of(webhook)))
    for party in (world.rival, world.fiso):
        assert "has failed" not in text_of(Visitor(party).page("/"))
    visitor.submit(page_of(webhook, "resume/"))
    assert "has failed" not in text_of(visitor.page("/"))


def test_fiso_is_offered_only_to_pause_anothers(world):
    webhook, fiso = hook(world.provider), Visitor(world.fiso)
    assert world.provider.name in text_of(fiso.page("/webhooks/"))
    assert text_of(fiso.page(page_of(webhook)).select_one(".buttons")) == "Pause"
    for rest in ("edit/", "resume/", "replay/", "secret/", "test/", "delete/"):
        assert fiso.get(page_of(webhook, rest)).status_code == 403
    for party, words in [(world.fiso, "its own party"), (world.rival, "no such")]:
        with pytest.raises(Refusal, match=words):
            deliveries.queue_test(actor_for(party), webhook.id)


def test_the_admin_shows_no_secret_and_pauses(world):
    webhook, fiso = hook(world.provider), Visitor(world.fiso)
    there = address(models.Webhook, "change", webhook.id)
    assert ELSEWHERE in text_of(fiso.page(there))
    assert webhook.secret not in fiso.get(there).content.decode()
    assert fiso.post(there, {"url": "https://other.invalid"}).status_code == 403
    fiso.submit(address(models.Webhook, "pause", webhook.id))
    assert fresh(webhook).status == "paused"
