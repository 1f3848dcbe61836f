"""Reads and checks the FIS_* environment variables."""

import ipaddress
import os
import sys
from pathlib import Path
from urllib.parse import urlsplit

import platformdirs

from fis.errors import SetupError

# Set by `fis serve` for itself and its workers; not for users.
DEMO = "_FIS_DEMO"
LISTENING_URL = "_FIS_LISTENING_URL"
SUPERVISOR = "_FIS_SUPERVISOR"
RESTARTED = "_FIS_RESTARTED"

_FLAGS = {"1": True, "true": True, "0": False, "false": False, "": False}
_OPEN_TO_THE_DEMO = {
    "FIS_DATA_DIR",
    "FIS_DEBUG",
    "FIS_DISK_RESERVE",
    "FIS_EMAIL_FROM",
    "FIS_EMAIL_URL",
    "FIS_METRICS_TOKEN",
    "FIS_PUBLIC_URL",
    "FIS_SHARE_COSTLY",
    "FIS_SHARE_JOBS",
    "FIS_SHARE_THREADS",
    "FIS_TRUSTED_PROXIES",
    "FIS_WEBHOOK_NETWORKS",
}


def is_demo() -> bool:
    return DEMO in os.environ


def text(name: str) -> str:
    """A variable's value. The demo is blind to a real register's database, key and data hub."""
    if is_demo() and name not in _OPEN_TO_THE_DEMO:
        return ""
    return os.environ.get(name, "").strip()


def token(name: str) -> str:
    """One that goes in a header. An error there would quote it in the log."""
    if not all("!" <= character <= "~" for character in text(name)):
        raise SetupError(f"{name} must be the token alone, in ASCII and with no spaces.")
    return text(name)


def flag(name: str) -> bool:
    try:
        return _FLAGS[text(name).lower()]
    except KeyError:
        raise SetupError(f"{name} is {text(name)!r}. Set it to 1 or 0.") from None


def number(name: str, default: int, *, of: str, least: int = 0) -> int:
    value = text(name) or str(default)
    if not value.isdecimal() or len(value) > 6 or int(value) < least:
        bounds = f"from {least} and below 10^6" if least else "below 10^6"
        raise SetupError(f"{name} is {value!r}. Set it to a whole number of {of}, {bounds}.")
    return int(value)


def folder(name: str) -> Path | None:
    chosen = text(name)
    return Path(os.path.abspath(os.path.expanduser(chosen))) if chosen else None


def url(name: str, *, with_path: bool = True) -> str:
    """An http or https address without its final slash, or "" if the variable is unset."""
    value = text(name).rstrip("/")
    if value and not _is_web_address(value, with_path=with_path):
        example = "https://example.org/path" if with_path else "https://example.org, with no path"
        raise SetupError(f"{name} is {value!r}. Set it to an address such as {example}.")
    return urlsplit(value).geturl()


def _is_web_address(value: str, *, with_path: bool) -> bool:
    try:
        parts = urlsplit(value)
        has_host = bool(parts.hostname) and parts.port != 0 and " " not in value
    except ValueError:
        return False
    has_extras = parts.query or parts.fragment or (parts.path and not with_path)
    return parts.scheme in ("http", "https") and has_host and not has_extras


def networks(name: str) -> list[str]:
    entries = text(name).replace(",", " ").split()
    for entry in entries:
        try:
            ipaddress.ip_network(entry, strict=False)
        except ValueError:
            raise SetupError(
                f"{name} holds {entry!r}. List IP addresses or networks, such as 127.0.0.1,::1."
            ) from None
    return entries


def data_folder() -> Path:
    usual = Path("/var/lib/fis") if os.geteuid() == 0 else platformdirs.user_data_path("fis")
    chosen = folder("FIS_DATA_DIR") or usual
    return chosen / "demo" if is_demo() else chosen


def make_data_folder(path: Path) -> None:
    """Make the folder private if it is new. One that exists keeps its mode."""
    # Only on Linux can root hand `nobody` the database without letting it pass through.
    mode = 0o711 if os.geteuid() == 0 and sys.platform != "linux" else 0o700
    path.mkdir(mode=mode, parents=True, exist_ok=True)
