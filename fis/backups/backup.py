"""One backup: its files, and whether they are still as they were written."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

import orjson

from fis.errors import SetupError

VERSION = 1
SNAPSHOT, EXTRAS, KEY = "register.jsonl.gz", "extras.jsonl", "secret_key"
MANIFEST, CHECKSUMS = "backup.json", "SHA256SUMS"
CHECKED = (MANIFEST, KEY, EXTRAS, SNAPSHOT)


class Unusable(SetupError):
    """A backup that cannot be restored."""


@dataclass(frozen=True)
class Manifest:
    taken_at: datetime
    # Tells one register from another, and stays the same through a restore.
    register: str


@dataclass(frozen=True)
class Backup:
    path: Path

    @contextmanager
    def writing(self, name: str) -> Iterator[BinaryIO]:
        descriptor = os.open(self.path / name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with open(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)

    def seal(self, manifest: Manifest) -> None:
        """The checksums are written as `sha256sum` would, so that it can check a copy."""
        with self.writing(MANIFEST) as file:
            file.write(orjson.dumps({"version": VERSION, **asdict(manifest)}) + b"\n")
        with self.writing(CHECKSUMS) as file:
            file.writelines(self._checksum(name) + b"\n" for name in CHECKED)

    def manifest(self) -> Manifest:
        self._check(MANIFEST)
        content = orjson.loads((self.path / MANIFEST).read_bytes())
        if content["version"] != VERSION:
            raise Unusable(f"{self.path} was made by a later FIS. Upgrade this one.")
        return Manifest(datetime.fromisoformat(content["taken_at"]), content["register"])

    def check(self) -> Manifest:
        """Read every byte, and raise `Unusable` unless all is there."""
        manifest = self.manifest()
        for name in CHECKED:
            self._check(name)
        return manifest

    def size(self) -> int:
        return sum(file.stat().st_size for file in self.path.iterdir())

    def _check(self, name: str) -> None:
        try:
            is_intact = self._checksum(name) in (self.path / CHECKSUMS).read_bytes().splitlines()
        except FileNotFoundError as error:
            missing = Path(error.filename).name
            raise Unusable(f"{self.path} is damaged: {missing} is missing.") from None
        except OSError as error:
            raise Unusable(f"{self.path} cannot be read: {error.strerror}.") from None
        if not is_intact:
            raise Unusable(
                f"{self.path} is damaged: {name} does not match {CHECKSUMS}, "
                "so one of them was cut short or altered."
            )

    def _checksum(self, name: str) -> bytes:
        with (self.path / name).open("rb") as file:
            return f"{hashlib.file_digest(file, 'sha256').hexdigest()}  {name}".encode()
