"""Where a webhook may lead: to public addresses over https, and to `FIS_WEBHOOK_NETWORKS`."""

import re
import socket
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from threading import Thread
from typing import Any

import requests
from django.conf import settings
from django.utils.translation import gettext as _
from requests.adapters import HTTPAdapter
from requests_hardened.ip_filter import EXTRA_BLOCKED_NET_RANGES, InvalidIPAddress
from requests_hardened.ip_filter_adapter import IPFilterAdapter
from urllib3.util import parse_url

Address = IPv4Address | IPv6Address

LOOKUP_SECONDS = 2
_LOOPBACK = IPv4Address("127.0.0.1")
_NAME = re.compile(r"([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}\.?")


def problem_with(url: str) -> str | None:
    """Why nothing could be delivered to a URL, as far as that can be told at once.

    The name in an https URL is not looked up, since only what it means at each delivery counts.
    """
    malformed = _("Must be a whole URL, such as https://example.com/fis.")
    if not url.isprintable() or re.search(r"[ \\]", url):
        return malformed
    try:
        # As the client will read it: two parsers may disagree on the host.
        parts = parse_url(requests.Request("POST", url).prepare().url)
    except (requests.RequestException, ValueError):
        return malformed
    host = (parts.host or "").strip("[]")
    address = _spelled_by(host)
    is_host = address or _NAME.fullmatch(host)
    if parts.scheme not in ("http", "https") or not is_host or parse_url(url).port == 0:
        return malformed
    if parts.auth is not None:
        return _("Cannot hold a user name or a password. The signature shows who is calling.")
    if address and _is_listed(address):
        return None
    if address and not _is_public(address):
        return _("Must lead to a public address.")
    if parts.scheme == "http" and (address or not _is_listed_name(host)):
        return _("Must start with https://.")
    return None


class Guard(IPFilterAdapter):
    """Connects to the very address that it has checked."""

    def build_connection_pool_key_attributes(
        self, request: Any, verify: Any, cert: Any = None
    ) -> Any:
        where, options = HTTPAdapter.build_connection_pool_key_attributes(self, request, verify)
        host = where["host"]
        if listed := _listed_address_of(host):
            request.headers["Host"] = parse_url(request.url).netloc
            if self._is_https_proto:
                options |= {"assert_hostname": host, "server_hostname": host}
            return where | {"host": str(listed)}, options
        if not self._is_https_proto:
            raise InvalidIPAddress
        where, options = super().build_connection_pool_key_attributes(request, verify)
        if not _is_public(ip_address(where["host"].strip("[]"))):
            raise InvalidIPAddress
        return where, options


def _spelled_by(host: str) -> Address | None:
    """The address of a host that needs no lookup, also in spellings such as 0x7f.1."""
    host = host.removesuffix(".")
    if host.rpartition(".")[2] == "localhost":
        return _LOOPBACK
    with suppress(ValueError):
        return _unmapped(ip_address(host))
    with suppress(OSError):
        return IPv4Address(socket.inet_aton(host))
    return None


def _unmapped(address: Address) -> Address:
    return getattr(address, "ipv4_mapped", None) or address


def _is_public(address: Address) -> bool:
    """The library's filter lets through reserved and site-local IPv6, and this does not."""
    is_special = address.is_multicast or address.is_reserved
    is_special |= isinstance(address, IPv6Address) and address.is_site_local
    is_blocked = any(address in network for network in EXTRA_BLOCKED_NET_RANGES)
    return address.is_global and not (is_special or is_blocked)


def _is_listed(address: Address) -> bool:
    return any(address in ip_network(each, strict=False) for each in settings.FIS_WEBHOOK_NETWORKS)


def _listed_address_of(host: str) -> Address | None:
    if not settings.FIS_WEBHOOK_NETWORKS:
        return None
    found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    addresses = (_unmapped(ip_address(place[0])) for *_kind, place in found)
    # A name such as localhost has both kinds, and more receivers listen on IPv4.
    return min(filter(_is_listed, addresses), key=lambda each: each.version, default=None)


def _is_listed_name(host: str) -> bool:
    """In a thread, since a lookup has no time limit of its own."""
    found: list[Address | None] = []

    def look_up() -> None:
        with suppress(OSError):
            found.append(_listed_address_of(host))

    lookup = Thread(target=look_up, daemon=True)
    lookup.start()
    lookup.join(LOOKUP_SECONDS)
    return any(found)
