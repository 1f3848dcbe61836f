"""Makes a backup. Older ones go only after the new one is whole, and has passed any trial."""

import gzip
import hashlib
import shutil
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import orjson
from django.conf import settings
from django.db import Error, transaction
from django.utils import timezone

from fis import secret_key
from fis.backups import ages, folder, trial
from fis.backups.backup import EXTRAS, KEY, SNAPSHOT, Backup, Manifest
from fis.errors import SetupError
from flexreg import disk
from flexreg.actions import fingerprint
from flexreg.disk import MEGABYTE
from flexreg.exchange import snapshot
from flexreg.exchange.snapshot.dump import one_instant
from flexreg.exchange.snapshot.extras import dump_extras
from flexreg.models import Entity


@dataclass(frozen=True)
class Made:
    backup: Backup
    versions: int
    # What the audit of the trial said, if there was one.
    audit: str
    removed: list[Backup]


def make(
    place: Path, keep: int, warn: Callable[[str], None], *, verify: bool, progress: bool = False
) -> Made:
    _require_key()
    try:
        _make_folder(place)
        with folder.drafting(place) as draft:
            _require_room(place)
            manifest, versions = _write(draft, progress)
            audit = _put_to_trial(draft, manifest) if verify else ""
            backup = folder.publish(draft, manifest.taken_at)
            _note(place, manifest, warn)
            return Made(backup, versions, audit, folder.prune(place, keep, manifest.register, warn))
    except OSError as error:
        raise _not_made(place, f"{error.strerror}.") from None
    except snapshot.SnapshotError as error:
        raise _not_made(place, str(error)) from None


def _not_made(place: Path, cause: str) -> SetupError:
    return SetupError(f"No backup was made in {place}: {cause} No older backup was touched.")


def _require_key() -> None:
    if not secret_key.is_kept() or not fingerprint.is_known_key():
        raise SetupError(
            f"A backup needs the register's secret key, which is not in {secret_key.source()}. "
            "Set FIS_SECRET_KEY or FIS_DATA_DIR as for the server. If it is lost, see `fis key`."
        )


def _make_folder(place: Path) -> None:
    """Where a disk is not mounted, a new folder would put the backups on the wrong one."""
    if place.is_dir():
        return
    if place.exists():
        raise _not_made(place, "It is a file. Name a folder.")
    if ages.has_held_backups(place) or not place.parent.is_dir():
        raise _not_made(place, "The folder is missing. Mount its disk, or make the folder.")
    place.mkdir(mode=0o700, exist_ok=True)


def _require_room(place: Path) -> None:
    """Rather than fill the disk to find out, since the database may be on it too."""
    needed = sum(last.size() for last in folder.newest_first(place)[:1])
    if disk.reserve_bytes() and place.stat().st_dev == settings.FIS_DATA_DIR.stat().st_dev:
        needed += disk.reserve_bytes()
    if (free := shutil.disk_usage(place).free) < needed:
        raise _not_made(
            place,
            f"The disk has {free / MEGABYTE:,.1f} MB free, of {needed / MEGABYTE:,.1f} needed.",
        )


def _write(draft: Backup, progress: bool) -> tuple[Manifest, int]:
    with one_instant():
        manifest = Manifest(timezone.now(), _this_register())
        counts = snapshot.dump(draft.path / SNAPSHOT, progress=progress)
        with draft.writing(EXTRAS) as file:
            dump_extras(file)
    with draft.writing(KEY) as file:
        file.write(settings.SECRET_KEY.encode())
    _read_back(draft.path / SNAPSHOT)
    draft.seal(manifest)
    return manifest, sum(counts.values())


def _this_register() -> str:
    """History never changes, so a register is known by how it began."""
    versions = Entity.history.order_by("history_id").values_list("history_id", "recorded_at")
    return hashlib.sha256(orjson.dumps(versions.first())).hexdigest()[:16]


def _read_back(path: Path) -> None:
    """Gzip's own checksum was taken on the way to the disk, and ours is taken from it."""
    try:
        with gzip.open(path) as file:
            while file.read(MEGABYTE):
                pass
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise snapshot.SnapshotError("The disk did not give back what was written.") from None


def _put_to_trial(draft: Backup, manifest: Manifest) -> str:
    try:
        return trial.restore_and_audit(draft)
    except SetupError as error:
        kept = folder.set_aside(draft, manifest.taken_at, manifest.register)
        raise SetupError(
            f"The backup could not be verified:\n{error}\n"
            f"It is kept as {kept.path}, and does not count. No good backup was touched."
        ) from None


def _note(place: Path, manifest: Manifest, warn: Callable[[str], None]) -> None:
    try:
        with transaction.atomic():
            ages.note(place, manifest.taken_at)
    except Error as error:
        warn(f"The backup is good, but the database cannot note it for the metric: {error}")
