"""Who reads and acknowledges a notification."""

import pytest

from flexreg import models
from tests import market_builders as market
from tests.calling import Caller, ok, refusal

proves = pytest.mark.proves


@pytest.fixture
def notification(world):
    """The provider's, of a new purchase that the rival and the operator hear of too."""
    provider, _rival = world.provider, world.rival
    market.purchase(world.operator)
    return models.Notification.objects.get(party=provider)


@proves("NOT-COM001")
def test_party_reads_and_acknowledges_its_own_notifications_only(world, notification):
    provider, rival = Caller(world.provider), Caller(world.rival)
    (fresh,) = provider.rows("notification")

    assert not rival.sees(notification)
    assert refusal(rival.patch(notification, acknowledged=True)) == 404
    done = ok(provider.patch(notification, acknowledged=True))

    assert (fresh["acknowledged"], fresh["recorded_by"]) == (False, 0)
    assert (done["acknowledged"], done["recorded_by"]) == (True, provider.actor.identity_id)
    assert done["recorded_at"] != fresh["recorded_at"]
    assert [row["acknowledged"] for row in rival.rows("notification")] == [False]


@proves("NOT-FISO001", "NOT-COM001", "NOT-VAL001")
def test_fiso_reads_every_notification_but_acknowledges_only_its_own(world, notification):
    fiso = Caller(world.fiso)
    own = models.Notification.objects.create(party=world.fiso, event=notification.event)

    assert len(fiso.rows("notification")) == 4
    assert refusal(fiso.patch(notification, acknowledged=True)) == 403
    assert ok(fiso.patch(own, acknowledged=True))["acknowledged"] is True
    assert refusal(fiso.patch(own, acknowledged=False)) == "NOT-VAL001"


@proves("NOT-VAL001")
def test_acknowledging_is_final(world, notification):
    provider = Caller(world.provider)
    ok(provider.patch(notification, acknowledged=False))
    ok(provider.patch(notification, acknowledged=True))

    for body in ({"acknowledged": True}, {"acknowledged": False}, {}):
        assert refusal(provider.patch(notification, **body)) == "NOT-VAL001"


def test_notification_offers_nothing_but_acknowledging(world, notification):
    provider = Caller(world.provider)

    assert refusal(provider.patch(notification, party_id=world.rival.id)) == 403
    assert refusal(provider.post("notification", acknowledged=True)) == 405
    assert refusal(provider.delete(notification)) == 405
    assert refusal(provider.get("notification_history")) == 404
