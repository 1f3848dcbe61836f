"""A local receiver of webhooks, which verifies and records what it gets.

    with Receiver() as receiver:  # The register needs FIS_WEBHOOK_NETWORKS=127.0.0.1.
        receiver.secret = make_webhook(receiver.url)["secret"]
        ...
        assert receiver.first_seen == every_notification_id

Set `answer` to a status, or to a function of the request's handler such as `hang`.
"""

import json
import time
from contextlib import suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread

from standardwebhooks import Webhook, WebhookVerificationError

GIGABYTE = 2**30


@dataclass
class Delivery:
    path: str
    headers: dict
    body: bytes
    time: float
    # The sender's port, which tells one connection from another.
    port: int
    is_verified: bool = False
    is_accepted: bool = False

    @property
    def id(self):
        return self.headers["webhook-id"]

    @property
    def content(self):
        return json.loads(self.body)

    @property
    def ids(self):
        return [notification["id"] for notification in self.content["data"]]

    def is_signed_with(self, secret):
        try:
            Webhook(secret).verify(self.body, self.headers, json_parse=False)
        except WebhookVerificationError:
            return False
        return True


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def handle(self):
        with suppress(OSError):
            super().handle()

    def do_POST(self):
        receiver, length = self.server, int(self.headers["Content-Length"])
        body = self.rfile.read(length)
        if len(body) < length:
            return
        headers = {name.lower(): value for name, value in self.headers.items()}
        delivery = Delivery(self.path, headers, body, time.time(), self.client_address[1])
        delivery.is_verified = bool(receiver.secret) and delivery.is_signed_with(receiver.secret)
        answer = receiver.answer if delivery.is_verified else 401
        delivery.is_accepted = answer in range(200, 300)
        receiver.deliveries.append(delivery)
        if callable(answer):
            answer(self)
        else:
            self.reply(answer)

    def reply(self, status, length=0, **headers):
        self.send_response(status)
        for name, value in {"Content-Length": length, **headers}.items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *details):
        pass


class Receiver(ThreadingHTTPServer):
    request_queue_size = 128

    def __init__(self, answer=204, *, secret=None, port=0, tls=None):
        super().__init__(("127.0.0.1", port), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.answer, self.secret = answer, secret
        self.port = self.server_address[1]
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.port}/hook"
        self.deliveries = []
        self.closing = Event()
        # How much of an endless answer has been taken.
        self.bytes_sent = 0

    def __enter__(self):
        Thread(target=self.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *details):
        self.closing.set()
        self.shutdown()
        self.server_close()

    @property
    def ids(self):
        """Of the notifications that it has accepted, as they came, with any repeats."""
        return [id for each in list(self.deliveries) if each.is_accepted for id in each.ids]

    @property
    def first_seen(self):
        return list(dict.fromkeys(self.ids))


def hang(handler):
    handler.server.closing.wait()
    handler.close_connection = True


def _drip(handler):
    while not handler.server.closing.wait(0.05):
        handler.wfile.write(b"x")
        handler.server.bytes_sent += 1
    handler.close_connection = True


def drip_headers(handler):
    handler.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slowly: ")
    _drip(handler)


def drip_body(handler):
    handler.reply(200, 10_000)
    _drip(handler)


def gigabyte(handler):
    handler.reply(200, GIGABYTE)
    while handler.server.bytes_sent < GIGABYTE:
        handler.server.bytes_sent += handler.wfile.write(bytes(2**16))


def redirect_to(url):
    return lambda handler: handler.reply(307, Location=url)
