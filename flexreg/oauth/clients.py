"""Finds a client by its id, and checks its secret."""

import hmac
import re
import secrets

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX, check_password

from flexreg.actions.identities import is_switched_off
from flexreg.models import Client

_UUID = re.compile(r"[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}")

MOST_PROVEN = 10_000
# Both live only in this process's memory.
_KEY = secrets.token_bytes(32)
_proven: set[bytes] = set()


def is_uuid(text: str) -> bool:
    return _UUID.fullmatch(text) is not None


def find(client_id: str) -> Client | None:
    """The client with its entity, and with `is_switched_off` for that entity's login."""
    if not is_uuid(client_id):
        return None
    found = Client.objects.select_related("entity").annotate(is_switched_off=is_switched_off())
    return found.filter(client_id=client_id.lower()).first()


def find_with_secret(client_id: str, *spellings: str, source: str = "") -> Client | None:
    """The slow hash is spared only for a secret that this very source has had right before.

    So a guess never takes less time, and a new secret or a deleted client takes effect at once.
    """
    client = find(client_id)
    # Django hashes once for an unusable password too, so the time taken tells nothing.
    stored = (client and client.client_secret) or UNUSABLE_PASSWORD_PREFIX
    proof = hmac.digest(_KEY, ascii((source, stored, spellings)).encode(), "sha256")
    if proof not in _proven:
        # PBKDF2 pads a secret with NULs, and so cannot tell it from one that ends in them.
        if not any(check_password(secret, stored) and "\0" not in secret for secret in spellings):
            return None
        if len(_proven) >= MOST_PROVEN:
            _proven.clear()
        _proven.add(proof)
    return client
