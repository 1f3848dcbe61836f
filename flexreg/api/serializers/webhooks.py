"""Webhooks. The secret is no field of theirs, so no list, filter, order or embed can reach it."""

from typing import Any

from flexreg import models
from flexreg.actions.checks import refuse_unwritable
from flexreg.actions.webhooks import signing
from flexreg.api.serializers.base import AUDIT, ResourceSerializer
from flexreg.api.serializers.fields import WireField


class WebhookSerializer(ResourceSerializer):
    api_version = WireField(source="edition")

    # Whether this request makes a secret, and so is shown it.
    makes_secret = False

    class Meta:
        model = models.Webhook
        fields = ["id", "party_id", "url", "status", "last_notification_id", "api_version", *AUDIT]

    def values(self) -> dict[str, Any]:
        self.makes_secret = not self.partial or "secret" in self.initial_data
        if "secret" not in self.initial_data:
            return super().values()
        refuse_unwritable(self.context["actor"], self.operation, models.Webhook, ["secret"])
        given = self.initial_data.pop("secret")
        asks_for_new = given is None or given is True or given in ("new", "rotate")
        return super().values() | {"secret": signing.ROTATE if asks_for_new else given}

    def shown_once(self) -> dict[str, Any]:
        webhook: Any = self.instance
        return {"secret": signing.secret_of(webhook)} if self.makes_secret else {}
