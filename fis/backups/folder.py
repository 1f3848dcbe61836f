"""A folder of backups. A backup gets its name only once it is whole, and loses it before it goes.

Names end in a running number, which gives their order whatever the clock has said.
"""

import fcntl
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from fis.backups.backup import CHECKSUMS, MANIFEST, Backup, Unusable
from fis.errors import SetupError

NAME = re.compile(r"fis-\d{4}-\d\d-\d\dT\d{6}Z-(\d+)", re.ASCII)
UNVERIFIED = ".unverified"
DRAFT = ".fis-draft-"
LOCK = ".fis-lock"


def newest_first(folder: Path) -> list[Backup]:
    named = [(int(name[1]), name[0]) for name in map(NAME.fullmatch, os.listdir(folder)) if name]
    return [Backup(folder / name) for _number, name in sorted(named, reverse=True)]


@contextmanager
def drafting(folder: Path) -> Iterator[Backup]:
    """Have the folder to oneself, with an empty draft that goes unless it is given a name."""
    with open(os.open(folder / LOCK, os.O_RDWR | os.O_CREAT, 0o600), "rb") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise SetupError(
                f"Another backup is being written to {folder}. Try again when it has ended."
            ) from None
        for abandoned in folder.glob(f"{DRAFT}*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        draft = Path(tempfile.mkdtemp(prefix=DRAFT, dir=folder))
        try:
            yield Backup(draft)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def publish(draft: Backup, taken_at: datetime, *, suffix: str = "") -> Backup:
    folder = draft.path.parent
    numbers = [int(name[1]) for name in map(NAME.match, os.listdir(folder)) if name]
    name = f"fis-{taken_at.astimezone(UTC):%Y-%m-%dT%H%M%SZ}-{max(numbers, default=0) + 1}"
    _sync(draft.path)
    published = draft.path.rename(folder / f"{name}{suffix}")
    _sync(folder)
    return Backup(published)


def set_aside(draft: Backup, taken_at: datetime, register: str) -> Backup:
    """One that failed its trial counts for nothing, but may be all there is of the last days."""
    kept = publish(draft, taken_at, suffix=UNVERIFIED)
    for earlier in map(Backup, kept.path.parent.glob(f"fis-*{UNVERIFIED}")):
        with suppress(Unusable, OSError):
            if earlier != kept and earlier.manifest().register == register:
                _remove(earlier)
    return kept


def prune(folder: Path, keep: int, register: str, warn: Callable[[str], None]) -> list[Backup]:
    """Remove what is older than the register's newest `keep` whole backups. Gives what went."""
    whole, removed = 0, []
    for backup in newest_first(folder):
        try:
            if backup.manifest().register != register:
                warn(f"{backup.path} is of another register, and is left alone.")
            elif whole < keep:
                backup.check()
                whole += 1
            else:
                _remove(backup)
                removed.append(backup)
        except Unusable as error:
            warn(f"{error} It does not count as a backup.")
        except OSError as error:
            warn(f"{backup.path} cannot be removed: {error.strerror}.")
    return removed


def choose(path: Path) -> Backup:
    """The backup at a path, or the newest in it. An older one is never taken unasked."""
    try:
        backups = newest_first(path)
        is_backup = any((path / name).exists() for name in (CHECKSUMS, MANIFEST))
    except NotADirectoryError:
        raise SetupError(
            f"{path} is a file. Name a backup's folder, or use `fis load` for a snapshot."
        ) from None
    except OSError as error:
        raise SetupError(f"{path} cannot be read: {error.strerror}.") from None
    if not backups:
        if not is_backup:
            raise SetupError(f"There is no backup in {path}.")
        backups = [Backup(path)]
    _require_one_register(path, backups)
    try:
        backups[0].check()
    except Unusable as error:
        raise Unusable(f"{error}{_alternative(backups[1:])}") from None
    return backups[0]


def _require_one_register(folder: Path, backups: list[Backup]) -> None:
    newest: dict[str, str] = {}
    for backup in backups:
        with suppress(Unusable):
            newest.setdefault(backup.manifest().register, str(backup.path))
    if len(newest) > 1:
        raise SetupError(
            f"{folder} holds backups of {len(newest)} registers. "
            f"Name one, such as the newest of each: {', '.join(newest.values())}."
        )


def _alternative(older: list[Backup]) -> str:
    for backup in older:
        with suppress(Unusable):
            backup.check()
            return f" The newest whole backup is {backup.path}: name it to restore that."
    return ""


def _remove(backup: Backup) -> None:
    shutil.rmtree(backup.path.rename(backup.path.with_name(f"{DRAFT}{backup.path.name}")))


def _sync(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        # Some network file systems cannot, and have no need to.
        with suppress(OSError):
            os.fsync(descriptor)
    finally:
        os.close(descriptor)
