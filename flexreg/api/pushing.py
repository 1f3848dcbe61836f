"""The body of a webhook's delivery, read as `notification?embed=event` is."""

from django.http import QueryDict

from flexreg.access import Actor
from flexreg.api.editions import SERVED
from flexreg.api.reading import Reading
from flexreg.models import Notification
from flexreg.web.bodies import to_json


def delivery_body(actor: Actor, after: int, through: int) -> tuple[bytes, int]:
    """With the number of notifications in it. FISO reads everyone's, and is sent its own."""
    resource = SERVED[actor.edition].by_model[Notification]
    reading = Reading(resource, actor, QueryDict("embed=event"))
    rows = reading.rows().filter(party_id=actor.party, id__gt=after, id__lte=through)
    notifications = reading.answer(rows.order_by("id"))
    return to_json({"type": "notifications", "data": notifications}), len(notifications)
