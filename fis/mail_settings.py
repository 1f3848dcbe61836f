"""Reads and checks FIS_EMAIL_URL and FIS_EMAIL_FROM. No error repeats the password."""

import ipaddress
import re
from email.utils import parseaddr
from typing import Any
from urllib.parse import unquote, urlsplit

from fis import environment
from fis.errors import SetupError

PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
TIMEOUT_SECONDS = 20


def read() -> dict[str, Any] | None:
    """The server and the sender, or None if the register is to send no mail."""
    url, sender = environment.text("FIS_EMAIL_URL"), environment.text("FIS_EMAIL_FROM")
    if not url and not sender:
        return None
    if not url or not sender:
        raise SetupError("E-mail needs both FIS_EMAIL_URL and FIS_EMAIL_FROM.")
    return _server(url) | _sender(sender)


def _server(url: str) -> dict[str, Any]:
    malformed = SetupError(
        "FIS_EMAIL_URL must be like smtp+tls://user:password@mail.example.org:587, and start with "
        "smtp, smtp+tls or smtps. Percent-encode signs such as / ? # in the password."
    )
    try:
        parts = urlsplit(url)
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port
    except ValueError:
        raise malformed from None
    is_server = parts.scheme in PORTS and re.fullmatch(r"[\w.:-]+", host) and port != 0
    if not is_server or parts.path.strip("/") or parts.fragment:
        raise malformed
    timeout = re.fullmatch("timeout=([1-9][0-9]{0,2})", parts.query)
    if parts.query and not timeout:
        raise SetupError("FIS_EMAIL_URL takes one option, in whole seconds: ?timeout=20.")
    user, password = unquote(parts.username or ""), unquote(parts.password or "")
    if bool(user) != bool(password) or not (user + password).isascii():
        raise SetupError("FIS_EMAIL_URL needs both a user and a password, in ASCII, or neither.")
    if password and parts.scheme == "smtp" and not _is_local(host):
        raise SetupError(
            "FIS_EMAIL_URL would send its password in clear. Start it with smtp+tls or smtps."
        )
    return {
        "scheme": parts.scheme,
        "host": host,
        "port": port or PORTS[parts.scheme],
        "user": user,
        "password": password,
        "timeout": int(timeout[1]) if timeout else TIMEOUT_SECONDS,
    }


def _is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _sender(sender: str) -> dict[str, str]:
    name, address = parseaddr(sender)
    if not sender.isprintable() or not re.fullmatch(r"[\w.+-]+@[\w-]+(\.[\w-]+)*", address, re.A):
        raise SetupError(
            f"FIS_EMAIL_FROM is {sender!r}. Set it to an address such as fis@example.org, "
            "or Register <fis@example.org>."
        )
    return {"sender_name": name, "sender": address}
