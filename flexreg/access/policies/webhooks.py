"""Policies on webhooks and the attempts to deliver to them."""

from django.db.models import Q

from flexreg.access.actor import MARKET_PARTIES, Actor, Role
from flexreg.access.matrix import READ, UPDATE, WRITE
from flexreg.access.policy import everything, own, reads, visible_to_role
from flexreg.models import Webhook, WebhookAttempt

own("WH-COM001", Webhook, MARKET_PARTIES, "party_id", READ, *WRITE)
# WH-VAL005 narrows the update to pausing.
everything("WH-FISO001", Webhook, Role.FISO, READ, UPDATE)


@reads("WHA-COM001", WebhookAttempt, MARKET_PARTIES)
def of_readable_webhooks(actor: Actor) -> Q:
    """Attempts to deliver to the webhooks that it reads."""
    return Q(webhook__in=visible_to_role(actor, Webhook))
