"""Stops a process that would sign with another secret key than the register's."""

from contextlib import suppress

from django.conf import settings
from django.db import Error

from fis import secret_key
from fis.errors import SetupError
from flexreg.actions import fingerprint

LOSSES = """\
  - every access token and browser session ends, and forms that are open must be filled in again
  - links that were sent to choose a password or to confirm an address stop working
  - webhooks are not delivered until their owners have rotated their secrets
Passwords, API clients, idempotency keys and all records stay as they are."""


def require() -> None:
    if settings.FIS_DEMO:
        fingerprint.accept_key()
    elif not fingerprint.adopt_key():
        raise SetupError(
            f"The secret key in {secret_key.source()} is not the one that this register has used "
            f"(its fingerprint is {fingerprint.of_key()}, not {fingerprint.remembered()}). "
            f"With this key:\n{LOSSES}\n"
            "Put the old key back, from a backup or another server. "
            "If it is lost, or you mean to change it, run: fis key --accept"
        )


def require_if_reachable() -> None:
    """For another WSGI server, which may start before the database is up or migrated."""
    cluster = settings.DATABASES["default"]["OPTIONS"].get("embedded")
    if cluster and not cluster.data.exists():
        return
    with suppress(Error):
        require()
