"""Makes webhooks and notifications, and runs what is due."""

from django.utils import timezone

from flexreg import actions, models
from flexreg.access import SYSTEM
from flexreg.actions import events
from flexreg.actions.webhooks import deliveries
from tests.calling import Caller, ok
from tests.jobs.running import run_queue

ELSEWHERE = "https://receiver.invalid/fis"


def hook(party, receiver=None, **values):
    """A party's new webhook, whose secret the receiver is given."""
    url = receiver.url if receiver else ELSEWHERE
    made = ok(Caller(party).post("webhook", **{"url": url} | values))
    if receiver:
        receiver.secret = made["secret"]
    return models.Webhook.objects.get(id=made["id"])


def notify(party, count=1):
    """Gives the ids of the new notifications."""
    kind = {"type": "no.elhub.flex.party.update", "source": f"/party/{party.id}"}
    told = [models.Event(time=timezone.now(), **kind) for _number in range(count)]
    with actions.together():
        events.publish(SYSTEM, [(event, [party.id]) for event in told])
    made = models.Notification.objects.filter(event__in=told).order_by("id")
    return list(made.values_list("id", flat=True))


def deliver():
    return run_queue(deliveries.TASK)


def fresh(webhook):
    return models.Webhook.objects.get(id=webhook.id)


def outcomes(webhook):
    attempts = models.WebhookAttempt.objects.filter(webhook=webhook).order_by("id")
    return list(attempts.values_list("outcome", flat=True))
