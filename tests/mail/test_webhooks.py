"""The message that tells a party of a failed webhook."""

import pytest

from tests import builders as build
from tests.jobs.receiver import Receiver
from tests.mail.receiving import links_in, listener
from tests.webhooks.hooking import deliver, hook, notify


@pytest.fixture
def failed(world, smtp, settings):
    settings.FIS_WEBHOOK_NETWORKS = ["127.0.0.1"]
    listener(world.provider, "daily")
    listener(world.rival, address="rival@example.no")
    with Receiver(410) as receiver:
        webhook = hook(world.provider, receiver, url=f"{receiver.url}?token=private")
        notify(world.provider)
        deliver()
    return webhook


def test_its_party_is_told_why_and_where_to_resume_it(world, smtp, failed):
    [message] = smtp.collect()
    assert message["To"] == "kari@example.no"
    assert message["Subject"] == f"{world.provider.name}: A webhook has failed"
    assert "127.0.0.1 answered 410" in message.text
    assert "private" not in message.text
    assert links_in(message)[0] == f"/as/{world.provider.id}/webhooks/{failed.id}/"


def test_nothing_is_sent_of_one_that_is_gone_by_then(smtp, failed):
    build.remove(failed)
    assert smtp.collect() == []
