"""The files of an embedded database in the data folder, and the locks taken on them."""

import fcntl
import os
import pwd
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fis.errors import SetupError

# A cluster opens only in the major version that made it.
MAJOR = 18
DATABASE = "fis"
ROLE = "fis"
PORT = 5432  # Only names the socket file: the server does not listen on TCP.


@dataclass(frozen=True)
class Cluster:
    folder: Path
    # For tests: writes are not made durable, and the folder goes when the server stops.
    throwaway: bool = False

    @property
    def data(self) -> Path:
        return self.folder / "postgres"

    @property
    def log(self) -> Path:
        return self.folder / "postgres.log"

    @property
    def address(self) -> Path:
        """Names the folder of the server's socket, while there is one."""
        return self.folder / "postgres.address"

    @property
    def users_lock(self) -> Path:
        """Shared by the users; the keeper's alone while it stops the server."""
        return self.folder / "users.lock"

    @property
    def keeper_lock(self) -> Path:
        return self.folder / "keeper.lock"

    @property
    def server_lock(self) -> Path:
        """Inherited by every process of the server, so free only when all have gone."""
        return self.folder / "server.lock"

    def check_owner(self) -> None:
        """Refuse another account's database, before leaving files that it could not open."""
        if self.data.exists() and self.data.stat().st_uid != server_account():
            raise SetupError(
                f"The database in {self.data} belongs to user id {self.data.stat().st_uid}, but "
                f"would run as user id {server_account()}. Run fis as the user who made it, "
                "change its owner, or set FIS_DATA_DIR to another folder."
            )

    def check_version(self) -> None:
        with suppress(FileNotFoundError):
            if (made_by := (self.data / "PG_VERSION").read_text().strip()) != str(MAJOR):
                raise SetupError(
                    f"The database in {self.data} was made by PostgreSQL {made_by}, and this FIS "
                    f"runs on {MAJOR}. Nothing is changed. Start PostgreSQL {made_by} on it, point "
                    "FIS_DATABASE_URL there and run `fis backup`. Then run `fis restore` with a "
                    'new FIS_DATA_DIR. See "Another major version" in docs/operations.md.'
                )


def server_account() -> int:
    """The user id that the server runs as. PostgreSQL refuses root."""
    if os.geteuid() != 0:
        return os.geteuid()
    try:
        return pwd.getpwnam("nobody").pw_uid
    except KeyError:
        raise SetupError(
            "PostgreSQL does not run as root, and there is no user 'nobody' to run it as. "
            "Run fis as an ordinary user, or set FIS_DATABASE_URL."
        ) from None


def open_private(path: Path) -> int:
    return os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o600)


def lock(path: Path, mode: int) -> int:
    """Wait for a lock. Closing the returned descriptor releases it."""
    descriptor = open_private(path)
    try:
        fcntl.flock(descriptor, mode)
    except BaseException:
        os.close(descriptor)
        raise
    return descriptor


def try_lock(path: Path) -> int | None:
    """Take an exclusive lock if nobody holds the file."""
    try:
        return lock(path, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return None


def is_locked(path: Path) -> bool:
    descriptor = try_lock(path)
    if descriptor is not None:
        os.close(descriptor)
    return descriptor is None
