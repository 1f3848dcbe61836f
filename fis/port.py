"""Holds the server's port while the register is being prepared, answering 503 meanwhile."""

import contextlib
import errno
import socket
import socketserver
import threading
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler
from typing import Any

from fis.errors import SetupError


class Starting(BaseHTTPRequestHandler):
    timeout = 1

    def do_GET(self) -> None:
        body = b'{"status": "starting"}'
        self.send_response(503)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Retry-After", "1")
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    do_HEAD = do_POST = do_PUT = do_PATCH = do_DELETE = do_GET

    def log_message(self, format: str, *args: Any) -> None:
        """Say nothing: a supervisor may ask many times a second."""


@contextlib.contextmanager
def held(host: str, port: int) -> Iterator[str]:
    """Yield the host's IP address. Granian alone would share a port with another granian."""
    try:
        family, *_, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))

        class Placeholder(socketserver.TCPServer):
            address_family = family
            allow_reuse_address = True

        placeholder = Placeholder((str(address[0]), port), Starting)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            message = f"Port {port} on {host} is taken. Stop what uses it, or give another --port."
        else:
            message = f"Cannot listen on {host}, port {port}: {error}. Check --host and --port."
        raise SetupError(message) from None
    thread = threading.Thread(target=placeholder.serve_forever, args=[0.05], daemon=True)
    with placeholder:
        thread.start()
        try:
            yield str(address[0])
        finally:
            placeholder.shutdown()
            thread.join()
