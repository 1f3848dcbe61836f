"""Webhooks, which are cursors on a party's notifications, and the attempts to deliver to them."""

from typing import Any

from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from flexreg.models.columns import check, one_of, reference, unique
from flexreg.models.history import Stamped
from flexreg.models.parties import Party

MOST_WEBHOOKS = 5
NO_DELIVERY: dict[str, Any] = {"delivery_id": None, "delivery_end": None}
NO_FAILURES: dict[str, Any] = {"failures": 0, "failing_since": None, "retry_at": None}


class WebhookStatus(models.TextChoices):
    ACTIVE = "active", _("Active")
    PAUSED = "paused", _("Paused")
    FAILED = "failed", _("Failed")


class Webhook(Stamped):
    """An address to which the register posts a party's notifications.

    It has no history, which would keep its secrets for ever and grow with every delivery.
    """

    id: int

    url = models.CharField(max_length=2000)
    party = reference(Party, "party_id", blank=True, db_index=False)
    status = models.CharField(choices=WebhookStatus, default=WebhookStatus.ACTIVE.value)
    last_notification_id = models.BigIntegerField(blank=True, validators=[MinValueValidator(0)])
    edition = models.CharField(db_column="api_version", editable=False)
    # Which of its party's five it is, so that the database itself refuses a sixth.
    slot = models.SmallIntegerField(editable=False)

    # An action makes a new one when this is given as empty.
    secret = models.CharField(db_column="secret_encrypted", blank=True)
    # Each is an encrypted secret, and the Unix time until which it signs.
    old_secrets = models.JSONField(default=list, editable=False)

    # The delivery that is under way: its `webhook-id`, and its last notification.
    delivery_id = models.CharField(null=True, editable=False)
    delivery_end = models.BigIntegerField(null=True, editable=False)
    failures = models.IntegerField(default=0, editable=False)
    failing_since = models.DateTimeField(null=True, editable=False)
    retry_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        db_table = "webhook"
        default_permissions = ()
        constraints = [
            one_of("status", WebhookStatus),
            unique("party", "slot"),
            check("slot", Q(slot__range=(1, MOST_WEBHOOKS))),
        ]

    def __str__(self) -> str:
        """Without the query, which often holds a token."""
        return Truncator(self.url.partition("?")[0].partition("://")[2]).chars(60)


class Outcome(models.TextChoices):
    WAITING = "waiting", _("On its way")
    DELIVERED = "delivered", _("Delivered")
    REFUSED = "refused", _("The answer was not a 2xx")
    REDIRECTED = "redirected", _("Redirects are not followed")
    TIMED_OUT = "timed_out", _("No answer in 10 seconds")
    UNKNOWN_HOST = "unknown_host", _("The host name was not found")
    FORBIDDEN_ADDRESS = "forbidden_address", _("The address is not a public one")
    UNREACHABLE = "unreachable", _("The connection failed")
    UNTRUSTED = "untrusted", _("The certificate or TLS was not accepted")
    LOST_SECRET = "lost_secret", _("The secret cannot be read. Make a new one")
    FAULT = "fault", _("The register could not send it")


class WebhookAttempt(models.Model):
    """One POST to a webhook. Of the answer, only the status is kept."""

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="+", db_index=False)
    delivery_id = models.CharField()
    time = models.DateTimeField(db_index=True)
    # Zero in a test.
    notifications = models.SmallIntegerField(default=0)
    outcome = models.CharField(choices=Outcome)
    http_status = models.SmallIntegerField(null=True)
    milliseconds = models.IntegerField(null=True)

    class Meta:
        db_table = "webhook_attempt"
        default_permissions = ()
        indexes = [models.Index(fields=["webhook", "id"])]
