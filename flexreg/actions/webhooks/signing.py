"""A webhook's secrets, and signing with them as Standard Webhooks says."""

import secrets
from base64 import b64encode
from datetime import datetime, timedelta
from typing import Any

import standardwebhooks
from django.utils import timezone

from flexreg.actions import vault
from flexreg.models import Webhook

OVERLAP = timedelta(days=1)
# Several, so that a rotation whose answer was lost can be made again without harm.
MOST_OLD_SECRETS = 10
# What an action is given as `secret` to make a new one.
ROTATE = ""


def new_secret() -> str:
    """As it is stored."""
    return vault.encrypt(b"whsec_" + b64encode(secrets.token_bytes(32))).decode()


def with_the_present_one_retired(webhook: Webhook, now: datetime) -> list[Any]:
    retired = [webhook.secret, (now + OVERLAP).timestamp()]
    return [retired, *_still_signing(webhook, now)][:MOST_OLD_SECRETS]


def secret_of(webhook: Webhook) -> str | None:
    """A door shows it only to the caller whose write has just made it."""
    return _decrypted(webhook.secret)


def signed_headers(webhook: Webhook, delivery_id: str, body: bytes) -> dict[str, str]:
    now = timezone.now()
    stored = [webhook.secret, *(secret for secret, _until in _still_signing(webhook, now))]
    signatures = (
        standardwebhooks.Webhook(secret).sign(delivery_id, now, body.decode())
        for secret in map(_decrypted, stored)
        if secret
    )
    return {
        "webhook-id": delivery_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(signatures),
    }


def _still_signing(webhook: Webhook, now: datetime) -> list[Any]:
    return [[secret, until] for secret, until in webhook.old_secrets if until > now.timestamp()]


def _decrypted(stored: str) -> str | None:
    secret = vault.decrypt(stored.encode())
    return secret.decode() if secret else None
