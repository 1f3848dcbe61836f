"""The body of a webhook's delivery, read as `notification?embed=event` is."""

from typing import Any

from django.db.models import QuerySet
from django.http import QueryDict

from flexreg.access import Actor
from flexreg.access.event_shortcut import notified_events
from flexreg.api.editions import SERVED
from flexreg.api.reading import Reading, Row
from flexreg.models import Notification
from flexreg.web.bodies import to_json


class _ByOnePolicy(Reading):
    """Asking all policies on events costs more with each event that a party has ever had."""

    def _embedded(self, embed: Any) -> QuerySet[Any]:
        events: QuerySet[Any] = embed.relation.target.with_fields(
            self.actor, notified_events(self.actor)
        )
        return events


def delivery_body(actor: Actor, after: int, through: int) -> tuple[bytes, int]:
    """With the number of notifications in it. FISO reads everyone's, and is sent its own."""

    def read(kind: type[Reading]) -> list[Row]:
        resource = SERVED[actor.edition].by_model[Notification]
        reading = kind(resource, actor, QueryDict("embed=event"))
        rows = reading.rows().filter(party_id=actor.party, id__gt=after, id__lte=through)
        return reading.answer(rows.order_by("id"))

    notifications = read(_ByOnePolicy)
    if not all(notification["event"] for notification in notifications):
        notifications = read(Reading)
    return to_json({"type": "notifications", "data": notifications}), len(notifications)
