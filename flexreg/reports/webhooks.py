"""How far behind the webhooks are."""

from dataclasses import dataclass

from django.db import connection
from django.db.models import Count
from django.utils import timezone

from flexreg.models import Webhook
from flexreg.models.webhooks import WebhookStatus


@dataclass(frozen=True)
class Lag:
    """Over all webhooks. It names no party and no id."""

    # The age of the oldest notification that an active webhook has yet to get, or 0.
    seconds: float
    # Counted once for each active webhook that has yet to get it.
    waiting: int
    by_status: dict[str, int]


# The event has the time, since acknowledging gives a notification a new one.
_BEHIND = """
    SELECT min(event.time), coalesce(sum(behind.count), 0)
    FROM webhook
    JOIN party ON party.id = webhook.party_id AND party.status <> 'terminated'
    CROSS JOIN LATERAL (
        SELECT min(id) AS first, count(*) FROM notification
        WHERE party_id = webhook.party_id AND id > webhook.last_notification_id
    ) behind
    JOIN notification ON notification.id = behind.first
    JOIN event ON event.id = notification.event_id
    WHERE webhook.status = 'active'
"""


def lag() -> Lag:
    with connection.cursor() as cursor:
        cursor.execute(_BEHIND)
        oldest, waiting = cursor.fetchone()
    seconds = max((timezone.now() - oldest).total_seconds(), 0) if oldest else 0
    counted = dict(Webhook.objects.values_list("status").annotate(Count("id")))
    return Lag(seconds, int(waiting), dict.fromkeys(WebhookStatus.values, 0) | counted)
