"""The key that signs tokens: FIS_SECRET_KEY, or one generated once and kept in the data folder."""

import contextlib
import os
import secrets
import tempfile
from pathlib import Path

from fis import environment
from fis.errors import SetupError


def read() -> str:
    """The key. Until `keep` has made one it lasts for this process only, so this writes nothing."""
    if chosen := environment.text("FIS_SECRET_KEY"):
        return chosen
    try:
        key = _path().read_text().strip()
    except FileNotFoundError:
        return _generate()
    except OSError as error:
        raise _unusable(error) from None
    if not key:
        raise SetupError(f"{_path()} is empty. Put the key back, or delete the file for a new one.")
    return key


def is_kept() -> bool:
    return bool(environment.text("FIS_SECRET_KEY")) or _path().exists()


def put(key: str) -> Path | None:
    """Store a restored key. Gives where the one that it displaced now lies, if any."""
    path, former = _path(), None
    if environment.text("FIS_SECRET_KEY") or (path.exists() and read() == key):
        return None
    try:
        if path.exists():
            former = path.rename(path.with_suffix(f".former-{secrets.token_hex(4)}"))
    except OSError as error:
        raise _unusable(error) from None
    keep(key)
    return former


def keep(key: str = "") -> None:
    """Store a key unless there is one. Of two processes that try at once, the first wins."""
    path = _path()
    try:
        if environment.text("FIS_SECRET_KEY") or path.exists():
            return
        environment.make_data_folder(path.parent)
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(key or _generate())
            draft.flush()
            os.fsync(draft.fileno())
            with contextlib.suppress(FileExistsError):
                os.link(draft.name, path)
    except OSError as error:
        raise _unusable(error) from None


def source() -> str:
    return "FIS_SECRET_KEY" if environment.text("FIS_SECRET_KEY") else str(_path())


def _path() -> Path:
    return environment.data_folder() / "secret_key"


def _generate() -> str:
    return secrets.token_urlsafe(48)


def _unusable(error: OSError) -> SetupError:
    return SetupError(
        f"The secret key cannot be kept in {_path().parent}: {error.strerror}. "
        "Set FIS_DATA_DIR to a folder that you can write to."
    )
