"""Brings a register back from a backup, all or nothing."""

from collections.abc import Callable

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from fis import environment, secret_key
from fis.backups import ages
from fis.backups.backup import EXTRAS, KEY, SNAPSHOT, Backup
from fis.errors import SetupError
from flexreg.actions import fingerprint, queue
from flexreg.exchange import snapshot
from flexreg.exchange.snapshot.extras import load_extras
from flexreg.exchange.snapshot.ids import skip_lost_ids


def key_of(backup: Backup) -> str:
    """Refuses one that the servers would not use."""
    key = (backup.path / KEY).read_text()
    if environment.text("FIS_SECRET_KEY") not in ("", key):
        raise SetupError(
            "FIS_SECRET_KEY is not the key that this register had, and its webhooks would stop. "
            f"Unset it, or set it to the content of {backup.path / KEY}."
        )
    return key


def restore(backup: Backup, warn: Callable[[str], None], *, progress: bool = False) -> int:
    """Takes a checked backup and a migrated database. Gives the number of versions."""
    key, taken_at = key_of(backup), backup.manifest().taken_at
    if key != settings.SECRET_KEY and queue.has_worker():
        raise SetupError("FIS is running on this database, with another key. Stop it first.")
    if timezone.now() < taken_at:
        warn("The backup is dated later than this machine's clock. Check the clock.")

    def add_the_rest() -> None:
        load_extras(backup.path / EXTRAS)
        skip_lost_ids(taken_at, timezone.now())
        ages.note(backup.path.parent, taken_at)

    with transaction.atomic():
        try:
            counts = snapshot.load(backup.path / SNAPSHOT, progress=progress, then=add_the_rest)
        except snapshot.SnapshotError as error:
            raise SetupError(f"{backup.path / SNAPSHOT}: {error}") from None
        # Before the commit, so that the records are never there without their key.
        if former := secret_key.put(key):
            warn(f"The data folder had another key, now in {former}. Restart any server.")
        settings.SECRET_KEY = key
        fingerprint.accept_key()
    return sum(counts.values())
